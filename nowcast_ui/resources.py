"""The folders that stand beside the package in a checkout, and inside it in a wheel."""

import csv
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Literal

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


@cache
def demo_labels() -> tuple[str, ...]:
    """The demos' names for their series: our own texts, which are translated like any other."""
    tables = (folder("data") / name / "series.csv" for name in DEMOS)
    rows = (row for path in tables for row in csv.DictReader(path.read_text("utf-8").splitlines()))
    return tuple(dict.fromkeys(row["label"] for row in rows))


@cache
def demo(name: str) -> "Dataset":
    from nowcast_core.reading.load import load

    return load([folder("data") / name / "data.csv"], folder("data") / name / "series.csv")
