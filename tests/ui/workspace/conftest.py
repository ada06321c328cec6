import numpy as np
import pandas as pd
import pytest
from flask import Flask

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


@pytest.fixture
def serving(workspace):
    """The workspace, as a page's callback sees it."""
    server = Flask(__name__)
    server.config.update(WORKSPACE=workspace)
    with server.app_context():
        yield workspace


@pytest.fixture(scope="session")
def compact(us):
    """Six US series since 2014, on which everything is computed in a moment."""
    kept = [us.target().series, *us.blocks["real"][:3], *us.blocks["prices"][:2]]
    series = {name: us.series(name)["2014":] for name in kept}
    return Dataset.from_series(series, map(us.info, kept))
