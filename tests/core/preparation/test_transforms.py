import numpy as np
import pandas as pd
import pytest

from nowcast_core import Dataset, InputError
from nowcast_core.data.series import SeriesInfo
from nowcast_core.preparation.transforms import growth, levels

MONTHS = pd.period_range("2000-01", periods=180, freq="M")
LEVEL = pd.Series(100 * np.exp(np.random.default_rng(0).normal(0.003, 0.01, 180).cumsum()), MONTHS)
TO_DATE = LEVEL.groupby(MONTHS.year).cumsum()
PUBLISHED = {
    "level": LEVEL,
    "ytd": TO_DATE,
    "yoy": 100 * LEVEL.pct_change(12),
    "yoy100": 100 * LEVEL / LEVEL.shift(12),
    "pop": 100 * LEVEL.pct_change(),
    "pop100": 100 * LEVEL / LEVEL.shift(),
}


def one(values, **row):
    return Dataset.from_series({"x": values}, [SeriesInfo(series="x", block="real", **row)])


@pytest.mark.parametrize("form", PUBLISHED)
def test_every_form_gives_the_same_yearly_growth(form):
    found = growth(one(PUBLISHED[form], form=form), "x", "yoy")
    pd.testing.assert_series_equal(found, PUBLISHED["yoy"].dropna(), check_names=False)


@pytest.mark.parametrize("form", ["yoy", "yoy100", "ytd", "pop100"])
def test_period_growth_is_rebuilt_from_any_form(form):
    """Adjustment removes the unknown first year along with the pattern, and a little noise."""
    found = growth(one(PUBLISHED[form], form=form), "x", "period")
    assert found.corr(PUBLISHED["pop"]) > 0.92
    assert found.mean() == pytest.approx(PUBLISHED["pop"].loc[found.index].mean(), abs=0.02)


def test_a_year_to_date_index_is_exact_when_last_years_periods_were_equal():
    amounts = pd.Series(
        [10.0] * 4 + [11, 12, 10.5, 13], pd.period_range("2020Q1", periods=8, freq="Q")
    )
    to_date = amounts.groupby(amounts.index.year).cumsum()
    data = one(100 * to_date / to_date.shift(4), form="ytd100", frequency="Q")
    np.testing.assert_allclose(growth(data, "x", "yoy"), [10, 20, 5, 30])


def test_a_rate_is_differenced_and_asis_is_not():
    np.testing.assert_allclose(growth(one(LEVEL, form="rate"), "x", "yoy"), LEVEL.diff(12).dropna())
    np.testing.assert_allclose(
        growth(one(LEVEL, form="rate"), "x", "period"), LEVEL.diff().dropna()
    )
    np.testing.assert_allclose(growth(one(LEVEL, form="asis"), "x", "period"), LEVEL)


def test_seasonal_adjustment_follows_a_moving_pattern_and_ignores_an_outlier():
    pattern = np.sin(np.arange(180) * np.pi / 6) * np.linspace(0.05, 0.15, 180)
    seasonal = LEVEL * np.exp(pattern)
    seasonal.iloc[90:] *= 1.5
    data = one(seasonal, seasonal=True)
    misses = (growth(data, "x", "period") - PUBLISHED["pop"]).drop(MONTHS[90])
    assert misses.std() < 0.2 * (100 * np.diff(pattern)).std()
    assert np.log(levels(data, "x") / LEVEL).iloc[:90].std() < 0.25 * pattern.std()


def test_a_cut_respects_each_delay(us):
    view = us.as_of("2007-11")
    last = {name: str(view.series(name).index[-1]) for name in ("GDPC1", "INDPRO", "BUSINVx")}
    assert last == {"GDPC1": "2007Q3", "INDPRO": "2007-11", "BUSINVx": "2007-10"}
    assert str(us.as_of("2007-12").series("GDPC1").index[-1]) == "2007Q3"
    with pytest.raises(InputError, match="from 1984-01 to 2007-11"):
        view.as_of("2008-01")
