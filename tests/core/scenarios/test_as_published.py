"""A value moves the nowcast alike whether it is published or assumed."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import SeriesInfo
from nowcast_core.explain.nowcast import bare_forecast, nowcast
from nowcast_core.messages import InputError
from nowcast_core.models.interface import completed, fit, models
from nowcast_core.preparation.restate import restate
from nowcast_core.scenarios.baseline import baseline_of
from nowcast_core.scenarios.outcome import run_scenario
from nowcast_core.scenarios.scenario import Assumption, Scenario
from nowcast_core.specification import Specification

MONTHS = pd.period_range("2008-01", "2019-09", freq="M")
STRIKES = ["2010-05", "2012-11", "2015-02", "2017-08", "2019-09"]


def in_form(level, form):
    total = level.groupby(level.index.year).cumsum()
    return {
        "level": level,
        "yoy100": 100 * level / level.shift(12),
        "pop": 100 * level.pct_change(),
        "saar": 100 * (level / level.shift()) ** 12 - 100,
        "ytd_yoy": 100 * total.pct_change(12),
    }[form]


@cache
def economy(form, fall):
    """Six sectors make up GDP. The largest falls by so many per cent in July."""
    rng = np.random.default_rng(0)
    cycle = np.convolve(rng.normal(0, 0.3, len(MONTHS)), 0.7 ** np.arange(12))[: len(MONTHS)]
    levels = {
        f"s{n}": pd.Series(
            np.exp((cycle + rng.normal(0.2, 0.5, len(MONTHS))).cumsum() / 100), MONTHS
        )
        for n in range(6)
    }
    levels["s0"] *= 3 * (1 - fall / 100 * (MONTHS >= "2019-07"))
    strike = pd.Series(1.0 * MONTHS.isin(pd.PeriodIndex(STRIKES, freq="M")), MONTHS)
    gdp = (sum(levels.values()) * (1 - 0.04 * strike)).groupby(MONTHS.asfreq("Q")).sum()
    table = [
        SeriesInfo(series=n, block="real", form=form if n == "s0" else "level") for n in levels
    ]
    table.append(SeriesInfo(series="gdp", frequency="Q", block="target", delay=1))
    table.append(SeriesInfo(series="strike", block="real", form="event"))
    return levels | {"s0": in_form(levels["s0"], form), "gdp": gdp[:-1], "strike": strike}, table


def both_ways(spec, name="s0", months=("2019-07", "2019-08"), form="level", fall=1.5):
    """The forecasts before, with the values assumed, and with them published."""
    series, table = economy(form, fall)
    known, new = series[name][:"2019-06"], series[name][list(months)]
    before, after = (
        Dataset.from_series(series | {name: own}, table) for own in (known, pd.concat([known, new]))
    )
    typed = Assumption(series=name, path=dict(zip(months, new, strict=True)))
    baseline = bare_forecast(before, spec, calibrate=False)
    result = run_scenario(before, spec, Scenario(engine="model", assumptions=(typed,)), baseline)
    published = 0
    for member in fit(before, spec).members:
        later = restate(member.panel, after, after.origin).updated
        shown = later.target.shown(completed(member.rule, later), spec.growth)
        published += member.weight * shown[member.panel.ahead]
    old, assumed = (
        np.array([f.mean for f in one.forecasts]) for one in (baseline, result.forecast)
    )
    return old, assumed, published


@pytest.mark.parametrize("model", [name for name in models() if name != "best_equations"])
def test_in_every_model(model):
    _, assumed, published = both_ways(Specification(model=model))
    np.testing.assert_allclose(assumed, published, atol=1e-6)


@pytest.mark.parametrize("form", ["level", "yoy100", "pop", "saar", "ytd_yoy"])
@pytest.mark.parametrize("basis", ["period", "yoy"])
@pytest.mark.parametrize("fall", [1.5, 12])
def test_in_every_form_and_size(form, basis, fall):
    spec = Specification(model="midas", basis=basis)
    before, assumed, published = both_ways(spec, form=form, fall=fall)
    assert abs(assumed[0] - before[0]) > 0.05
    np.testing.assert_allclose(assumed, published, atol=1e-6)


@pytest.mark.parametrize("form", ["level", "yoy100", "ytd_yoy"])
def test_across_a_gap(form):
    spec = Specification(model="midas", growth="ytd", ahead=5)
    before, assumed, published = both_ways(spec, months=["2019-09"], form=form, fall=5)
    assert len(assumed) == 6
    assert assumed[1] < before[1] - 0.05
    np.testing.assert_allclose(assumed, published, atol=0.02)


def test_for_an_event():
    before, assumed, published = both_ways(Specification(), "strike", ["2019-09"])
    assert assumed[0] < before[0] - 0.5
    np.testing.assert_allclose(assumed, published, atol=1e-6)


@pytest.mark.parametrize("model", ["combination", "blocks", "midas"])
def test_an_outage_does_not_bend_the_model_that_is_fitted_on_it(model):
    spec, (series, table) = Specification(model=model), economy("level", 15)
    before, assumed, _ = both_ways(spec, fall=15)
    published = Dataset.from_series(series | {"s0": series["s0"][:"2019-08"]}, table)
    refitted = [one.mean for one in bare_forecast(published, spec, calibrate=False).forecasts]
    np.testing.assert_allclose(refitted - before, assumed - before, rtol=0.1)


@pytest.mark.parametrize(("ahead", "years"), [(2, [2019]), (5, [2019, 2020])])
def test_a_scenario_moves_the_years_that_it_completes(ahead, years):
    data = Dataset.from_series(*economy("level", 0))
    spec = Specification(model="midas", growth="ytd", ahead=ahead)
    baseline = nowcast(data, spec)
    scenario = Scenario(engine="model", assumptions=(Assumption(series="s0", shift=-3),))
    moved = run_scenario(data, spec, scenario, baseline).forecast
    to_date = {one.period: one.mean for one in moved.forecasts}
    assert [one.year for one in moved.years] == years
    for one, old in zip(moved.years, baseline.years, strict=False):
        assert one.mean == pytest.approx(to_date[f"{one.year}Q4"], abs=1e-3)
        assert one.mean < old.mean - 0.05


def test_a_forecast_that_ends_with_the_figures_leaves_nothing_to_assume():
    series, table = economy("level", 0)
    data, spec = Dataset.from_series(series, table[:-1]), Specification(model="midas", ahead=0)
    with pytest.raises(InputError, match="further ahead"):
        baseline_of(data, spec, "model").example()
    scenario = Scenario(assumptions=(Assumption(series="s0", shift=-3),))
    with pytest.raises(InputError, match="further ahead"):
        run_scenario(data, spec, scenario, nowcast(data, spec, calibrate=False))
