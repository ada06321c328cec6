import numpy as np
import pandas as pd
import pytest

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import SeriesInfo
from nowcast_ui.workspace import Workspace


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "workspace")


@pytest.fixture(scope="session")
def small():
    rng = np.random.default_rng(0)
    months = pd.period_range("2020-01", periods=24, freq="M")
    series = {
        "gdp": pd.Series(rng.normal(size=8), pd.period_range("2020Q1", periods=8, freq="Q")),
        "выпуск": pd.Series(rng.normal(size=24), months).mask(months == "2020-05"),
        "empty": pd.Series(np.nan, months),
    }
    table = [
        SeriesInfo(series="gdp", frequency="Q", block="target", delay=1),
        SeriesInfo(series="выпуск", block="real"),
        SeriesInfo(series="empty"),
    ]
    return Dataset.from_series(series, table)
