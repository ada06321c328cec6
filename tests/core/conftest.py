import numpy as np
import pandas as pd
import pytest

from nowcast_core import Dataset
from nowcast_core.data.series import SeriesInfo


class Economy:
    """A simulated one-factor economy in levels, whose series and table a test may edit."""

    def __init__(self, seed=0, months=200, indicators=8):
        rng = np.random.default_rng(seed)
        factor = np.convolve(rng.normal(size=months), 0.7 ** np.arange(24))[:months]
        index = pd.period_range("2000-01", periods=months, freq="M")

        def level(noise):
            growth = 0.2 + 0.3 * factor + noise * rng.normal(size=months)
            return pd.Series(100 * np.exp(growth.cumsum() / 100), index)

        self.series = {
            "gdp": level(0.15).groupby(index.asfreq("Q")).mean().iloc[: (months - 1) // 3]
        }
        self.rows = {"gdp": {"frequency": "Q", "block": "target", "delay": 1}}
        for n in range(indicators):
            block = ("real", "prices")[n % 2]
            self.add(f"x{n}", level(0.4).iloc[: months - n % 3 // 2], block=block, delay=n % 3 // 2)

    def add(self, name, values, **row):
        self.series[name] = values
        self.rows[name] = self.rows.get(name, {"block": "real"}) | row
        return self

    def data(self):
        table = [SeriesInfo(series=name, **row) for name, row in self.rows.items()]
        return Dataset.from_series(self.series, table)


@pytest.fixture
def economy():
    return Economy
