"""What must hold for any registered model."""

import functools

import numpy as np
import pytest

from nowcast_core import Specification, cache, contributions, news, nowcast
from nowcast_core.explain.nowcast import bare_forecast
from nowcast_core.models.interface import fit, models

pytestmark = pytest.mark.parametrize("model", models())
CASES = [("auto", "yoy"), ("auto", "saar"), ("yoy", "yoy"), ("yoy", "qoq")]


def awkward(economy):
    """With a seasonal series, a y/y index, a rate, a quarterly one, a gap and a late start."""
    world = economy()
    series = world.series
    world.add("x0", series["x0"] * (1 + 0.1 * np.sin(np.arange(200) * np.pi / 6)), seasonal=True)
    world.add("x1", 100 * series["x1"] / series["x1"].shift(12), form="yoy100")
    world.add("x2", series["x2"].drop(series["x2"].index[[70, 71]]))
    world.add("x3", series["x3"] / 20, form="rate", block="financial")
    world.add("x4", series["x4"].iloc[90:])
    world.add(
        "q",
        series["x6"].groupby(series["x6"].index.asfreq("Q")).sum().iloc[:-1],
        frequency="Q",
        delay=2,
    )
    return world


@functools.cache
def awkward_data(economy):
    return awkward(economy).data()


@functools.cache
def revised_data(economy):
    world = awkward(economy)
    for name in ("gdp", "x0", "x1"):
        world.series[name] = world.series[name].copy()
        world.series[name].iloc[-8:] *= 1.004
    del world.rows["x7"]
    return world.data()


@functools.cache
def scrambled_after(economy, origin):
    world, known, rng = (
        awkward(economy),
        awkward_data(economy).as_of(origin),
        np.random.default_rng(1),
    )
    for name, values in world.series.items():
        later = values.index > known.series(name).index[-1]
        world.series[name] = values.mask(later, values * rng.uniform(-1, 3, len(values)))
    return world.data()


@functools.cache
def reordered(economy):
    """The data, and the same in reverse order and other units."""
    world = economy()
    before = world.data()
    world.rows = dict(reversed(world.rows.items()))
    world.series = {name: values * 10.0**n for n, (name, values) in enumerate(world.series.items())}
    return before, world.data()


def numbers(forecast):
    return [[one.mean, *one.quantiles.values()] for one in forecast.forecasts]


@pytest.mark.parametrize(("basis", "growth"), CASES)
def test_contributions_add_up_to_the_published_or_forecast_figure(economy, model, basis, growth):
    data, spec = awkward_data(economy), Specification(model=model, basis=basis, growth=growth)
    forecast, parts = nowcast(data, spec, calibrate=False), contributions(data, spec)
    gdp = data.series("gdp")
    ratio = (
        gdp / gdp.shift(4)
        if growth == "yoy"
        else (gdp / gdp.shift()) ** (1 + 3 * (growth == "saar"))
    )
    figures = {str(period): 100 * (value - 1) for period, value in ratio.items()}
    figures |= {one.period: one.mean for one in forecast.forecasts}
    assert len(parts.total) > 50
    expected = [figures[period] for period in parts.total.index]
    np.testing.assert_allclose(parts.by_block.sum(axis=1), expected, atol=1e-9, rtol=0)
    for block, names in parts.blocks.items():
        np.testing.assert_allclose(parts.by_series[list(names)].sum(axis=1), parts.by_block[block])
    for one in forecast.forecasts:
        assert sum(one.contributions.values()) == pytest.approx(one.mean, abs=1e-9)
        quantiles = list(one.quantiles.values())
        assert sorted(quantiles) == quantiles


@pytest.mark.parametrize(("basis", "growth"), CASES)
def test_news_adds_up(economy, model, basis, growth):
    old, new = awkward_data(economy).as_of("2016-03"), revised_data(economy)
    spec = Specification(model=model, basis=basis, growth=growth)
    moved = news(old, new, spec, "2016Q3")
    parts = moved.revisions + moved.reestimation + sum(one.impact for one in moved.releases)
    assert moved.new - moved.old == pytest.approx(parts, abs=1e-9)
    assert sum(moved.revised_series.values()) == pytest.approx(moved.revisions, abs=1e-9)
    assert moved.old == pytest.approx(bare_forecast(old, spec, calibrate=False).forecasts[-1].mean)
    assert moved.new == pytest.approx(bare_forecast(new, spec, calibrate=False).headline.mean)


def test_later_data_leaves_an_earlier_forecast_unchanged(economy, model):
    spec, origin = Specification(model=model), "2010-05"
    calibrate = model in ("combination", "naive")
    before = nowcast(awkward_data(economy).as_of(origin), spec, calibrate=calibrate)
    cache.clear()
    scrambled = scrambled_after(economy, origin).as_of(origin)
    assert nowcast(scrambled, spec, calibrate=calibrate) == before


def test_order_and_units_do_not_matter(economy, model):
    spec = Specification().changed(model=model, var={"core": ["x1", "x2"]})
    before, after = (bare_forecast(data, spec, calibrate=False) for data in reordered(economy))
    np.testing.assert_allclose(numbers(after), numbers(before), atol=1e-5)


def test_a_cached_fit_is_not_served_for_other_settings(economy, model):
    data, spec = awkward_data(economy), Specification(model=model)
    other = spec.changed(
        target_lag=True, blocks={"real": {"factors": 2}}, panel={"factors": 1}, var={"lags": 1}
    )
    fit(data, spec)
    fresh = fit(data.with_row("x0", source="a copy, which has another key"), other)
    np.testing.assert_allclose(fit(data, other).shown("yoy"), fresh.shown("yoy"))
