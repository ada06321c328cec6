from datetime import date

import holidays
import numpy as np
import pandas as pd
import pytest
from dateutil.easter import easter
from statsmodels.tsa.statespace.sarimax import SARIMAX

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import SeriesInfo
from nowcast_core.explain.nowcast import nowcast
from nowcast_core.messages import InputError
from nowcast_core.preparation.calendar import WORKING_DAYS, Calendar, regressors
from nowcast_core.preparation.calendar_effects import series_effect
from nowcast_core.specification import Specification

MONTHS = pd.period_range("2009-01", "2024-12", freq="M")
SPEC = Specification(exceptional=())
LEAP = 100 * np.log(MONTHS.days_in_month.to_numpy())


def count(days):
    return np.array([sum(day in days for day in each_day(month)) for month in MONTHS], float)


def each_day(month):
    return pd.date_range(month.start_time, month.end_time).date


WEEKDAYS = count(set(pd.bdate_range("2009", "2025").date))
EASTER = count({easter(year) for year in range(2009, 2025)})


def amounts(effect, seed=0, cycle=0.0, noise=0.4):
    rng = np.random.default_rng(seed)
    season = np.resize(rng.normal(0, 4, 12), len(MONTHS))
    own = rng.normal(0.2, noise, len(MONTHS)).cumsum() + rng.normal(0, noise, len(MONTHS))
    return pd.Series(100 * np.exp((season + own + cycle + effect) / 100), MONTHS)


def alone(series, **row):
    info = SeriesInfo(**{"series": "x", "block": "real", "seasonal": True} | row)
    return Dataset.from_series({"x": series}, [info])


def within_season(values):
    by_year = np.asarray(values).reshape(-1, 12)
    return (by_year - by_year.mean(axis=0)).ravel()


def test_working_days_are_those_that_the_holidays_package_counts():
    causes, x, _ = regressors(Calendar("KZ"), 2010 * 12, len(MONTHS) - 12, 12)
    public = holidays.country_holidays("KZ", years=range(2009, 2025))
    theirs = [sum(map(public.is_working_day, each_day(month))) for month in MONTHS]
    days = x[:, causes.index(WORKING_DAYS)] * 365.25 / 12 * 5 / 7 / 100
    np.testing.assert_allclose(within_season(days), within_season(theirs), atol=0.01)


@pytest.mark.parametrize(
    ("country", "feasts"),
    [
        ("CN", {"the lunar New Year"}),
        ("TR", {"Ramadan and Eid al-Fitr", "Eid al-Adha"}),
        ("KZ", {"Eid al-Adha", "Orthodox Easter"}),
        ("GR", {"Orthodox Easter"}),
        ("IN", {"Ramadan and Eid al-Fitr", "Eid al-Adha", "Diwali"}),
        ("DE", set()),
    ],
)
def test_a_country_brings_the_feasts_that_it_keeps(country, feasts):
    causes = set(map(str, regressors(Calendar(country), 2009 * 12, 12, 12).causes))
    assert causes - {"the leap day", "weekdays", "working days", "Easter"} == feasts


@pytest.mark.parametrize(
    ("effect", "cause"),
    [(LEAP, "the leap day"), (2 * WEEKDAYS, "weekdays"), (-4 * EASTER, "Easter")],
)
@pytest.mark.parametrize("form", ["level", "yoy100", "ytd", "ytd100"])
def test_an_effect_is_found_in_every_form(effect, cause, form):
    level = amounts(effect)
    total = level.groupby(MONTHS.year).cumsum()
    published = {"level": level, "yoy100": 100 * level / level.shift(12), "ytd": total}
    series = published.get(form, 100 * total / total.shift(12))
    found = series_effect(alone(series, form=form), "x", SPEC)
    assert cause in map(str, found.causes)
    error = within_season(found.per_cent)[12:] - within_season(effect[-len(found.per_cent) :])[12:]
    assert error.std() < 0.35 * within_season(effect).std()


def test_the_size_is_that_of_a_regression_with_airline_errors():
    level = amounts(2 * WEEKDAYS)
    y, x = (np.diff(one[12:] - one[:-12]) for one in (100 * np.log(level.to_numpy()), WEEKDAYS))
    theirs = SARIMAX(y, x, order=(0, 0, 1), seasonal_order=(0, 0, 1, 12)).fit(
        disp=False, maxiter=99
    )
    ours = within_season(series_effect(alone(level), "x", SPEC).per_cent)
    assert np.polyfit(within_season(WEEKDAYS), ours, 1)[0] == pytest.approx(theirs.params[0], 0.03)


def test_noise_seldom_passes_for_an_effect_and_adjusted_series_are_left_alone():
    found = [series_effect(alone(amounts(0, seed)), "x", SPEC) for seed in range(100)]
    assert sum(one is not None for one in found) <= 8
    assert series_effect(alone(amounts(LEAP), seasonal=False), "x", SPEC) is None
    assert series_effect(alone(amounts(LEAP)), "x", SPEC.changed(calendar=False)) is None


def test_staffs_own_days_off_count():
    rng = np.random.default_rng(0)
    days = set(rng.choice(pd.bdate_range("2009", "2025").date, 60))
    data = alone(amounts(-3 * count(days) + 3 * WEEKDAYS))
    found = series_effect(data, "x", SPEC.changed(days_off=sorted(days))).per_cent
    truth = within_season(3 * (WEEKDAYS - count(days)))
    assert (within_season(found) - truth).std() < 0.3


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"country": "XX"}, "no calendar for the country 'XX'"),
        ({"days_off": [date(2024, 5, 3)], "days_worked": ["2024-05-03"]}, "2024-05-03 is listed"),
    ],
)
def test_a_faulty_calendar_says_what_is_needed(settings, words):
    with pytest.raises(InputError, match=words):
        Calendar.of(SPEC.changed(**settings))


@pytest.mark.parametrize("basis", ["period", "yoy"])
@pytest.mark.parametrize("adjusted", [True, False])
def test_a_leap_day_reaches_the_forecast_only_if_the_target_has_it(adjusted, basis):
    """The same economy with and without leap days: the forecasts differ as the outturns do."""
    cycle = np.random.default_rng(9).normal(0, 0.5, len(MONTHS)).cumsum()

    def forecast_and_outturn(effect):
        sectors = {f"s{n}": amounts(effect, n, cycle, 0.15) for n in range(6)}
        parts = [amounts(0 if adjusted else effect, n, cycle, 0.15) for n in range(6)]
        gdp = sum(parts).groupby(MONTHS.asfreq("Q")).sum()
        table = [SeriesInfo(series=name, block="real", seasonal=True) for name in sectors]
        target = SeriesInfo(series="gdp", frequency="Q", block="target", seasonal=True, delay=1)
        data = Dataset.from_series(sectors | {"gdp": gdp}, [target, *table]).as_of("2024-03")
        result = nowcast(data, SPEC.changed(model="midas", basis=basis), calibrate=False).headline
        assert result.mean == pytest.approx(sum(result.contributions.values()))
        return np.array([result.mean, 100 * gdp.pct_change(4)["2024Q1"]])

    forecast, outturn = forecast_and_outturn(within_season(LEAP)) - forecast_and_outturn(0)
    assert outturn == pytest.approx(0 if adjusted else 1.2, abs=0.15)
    assert forecast == pytest.approx(outturn, abs=0.3)


def test_a_feast_that_changed_its_quarter_once_explains_no_shock():
    """Eid al-Adha left the fourth quarter in 2015, and did not move again until 2023."""
    level = amounts(6.0 * ((MONTHS.quarter == 3) & (MONTHS.year >= 2015)))[:"2021"]
    quarters = level.groupby(level.index.asfreq("Q")).sum()
    found = series_effect(alone(quarters, frequency="Q"), "x", SPEC.changed(country="KZ"))
    assert found is None or "Eid al-Adha" not in map(str, found.causes)
