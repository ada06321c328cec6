"""From files to a data set."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import SeriesInfo


def load(files: Sequence[str | Path], series: str | Path, target: str | None = None) -> Dataset:
    """Read a wide monthly table and its series table."""
    frame = pd.read_csv(files[0], index_col=0)
    frame.index = pd.PeriodIndex(frame.index, freq="M")
    table = [SeriesInfo(**row) for row in pd.read_csv(series).fillna("").to_dict("records")]
    return Dataset.from_series(dict(frame.items()), table)
