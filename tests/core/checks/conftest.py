import numpy as np
import pandas as pd
import pytest

from nowcast_core import Dataset, Specification, nowcast
from nowcast_core.data.series import SeriesInfo
from nowcast_core.explain.what_if import outlook

WEIGHTS = {"mining": 0.3, "industry": 0.15, "retail": 0.15, "building": 0.1, "transport": 0.1}
WEIGHTS["services"] = 1 - sum(WEIGHTS.values())
MONTHS = pd.period_range("2006-01", "2019-09", freq="M")


def in_form(level, form):
    year = 12 if level.index.freqstr == "M" else 4
    base = level.groupby(level.index.year).cumsum() if form.startswith("ytd") else level
    if form in ("level", "ytd"):
        return base
    ratio = base / base.shift(1 if form in ("pop", "pop100", "saar") else year)
    return 100 * ratio ** (year if form == "saar" else 1) - 100 * (not form.endswith("100"))


class Sectors:
    """Six monthly sectors that add up to GDP, so the truth about 2019Q3 is known.

    `levels` are what happened, `published` is what the files say, and `rows` the series table.
    """

    def __init__(self, seed=0, seasons=0.0):
        rng = np.random.default_rng(seed)
        cycle = np.convolve(rng.normal(size=len(MONTHS)), 0.6 ** np.arange(24))[: len(MONTHS)]
        pattern = seasons * (MONTHS.month.to_numpy() - 6.5) / 11
        self.levels = {}
        for name in WEIGHTS:
            growth = 0.25 + 0.3 * cycle + 0.6 * rng.normal(size=len(MONTHS))
            self.levels[name] = pd.Series(100 * np.exp(growth.cumsum() / 100 + pattern), MONTHS)
        self.seasonal = bool(seasons)
        self.publish()

    @property
    def gdp(self):
        monthly = sum(weight * self.levels[name] for name, weight in WEIGHTS.items())
        return monthly.groupby(MONTHS.asfreq("Q")).sum()

    @property
    def truth(self):
        return in_form(self.gdp, "yoy").iloc[-1]

    def shock(self, name, factor, first, last=None):
        self.levels[name].loc[first:last] *= factor
        return self.publish()

    def publish(self, **forms):
        self.published, self.rows = {}, {}
        self.add("gdp", self.gdp.iloc[:-1], forms.get("gdp", "level"), block="target", delay=1)
        for name, level in self.levels.items():
            self.add(name, level, forms.get(name, "level"))
        return self

    def add(self, name, level, form="level", **row):
        self.published[name] = in_form(level, form).copy()
        usual = {"block": "real", "frequency": level.index.freqstr[0], "seasonal": self.seasonal}
        self.rows[name] = usual | {"form": form} | row
        return self

    def data(self):
        table = [SeriesInfo(series=name, **row) for name, row in self.rows.items()]
        return Dataset.from_series(self.published, table)

    def forecast(self, **settings):
        return nowcast(self.data(), Specification(**settings), calibrate=False)

    def mean(self, **settings):
        return outlook(self.data(), Specification(**settings)).mean


@pytest.fixture
def sectors():
    return Sectors
