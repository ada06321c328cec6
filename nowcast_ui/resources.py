"""The folders that stand beside the package in a checkout, and inside it in a wheel."""

import csv
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from nowcast_core.messages import msg

if TYPE_CHECKING:
    from nowcast_core.data.dataset import Dataset

DEMO_NAMES = {"us": msg("United States (demo)"), "brazil": msg("Brazil (demo)")}
DEMOS = tuple(DEMO_NAMES)
PLOTLY = "plotly/plotly-cartesian.min.js"
"""In assets/: plotly.js with only the kinds of chart that we draw. `make plotly` builds it."""


def folder(name: Literal["pages", "assets", "data"]) -> Path:
    package = Path(__file__).resolve().parent
    return package / name if (package / name).is_dir() else package.parent / name


def _demo_table(name: str) -> list[dict[str, Any]]:
    text = (folder("data") / name / "series.csv").read_text("utf-8")
    return list(csv.DictReader(text.splitlines()))


@cache
def demo_labels() -> tuple[str, ...]:
    """The demos' names for their series: our own texts, which are translated like any other."""
    return tuple(dict.fromkeys(row["label"] for name in DEMOS for row in _demo_table(name)))


@cache
def demo(name: str) -> "Dataset":
    """What `load` makes of its files, but sooner: they are tidy, and leave nothing to infer."""
    import pandas as pd

    from nowcast_core.data.dataset import Dataset
    from nowcast_core.data.series import SeriesInfo

    figures = pd.read_csv(folder("data") / name / "data.csv", index_col=0, dtype=str).astype(float)
    series = dict(figures.set_axis(pd.PeriodIndex(figures.index, freq="M")).items())
    return Dataset.from_series(series, (SeriesInfo(**row) for row in _demo_table(name)))
