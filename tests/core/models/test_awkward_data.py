"""Odd data either works, with a note on what was left out, or gets a message with the cause."""

import numpy as np
import pandas as pd
import pytest

from nowcast_core import InputError, Specification, contributions, nowcast
from nowcast_core.explain.nowcast import bare_forecast


def notes(world, **settings):
    forecast = nowcast(world.data(), Specification(**settings), calibrate=False)
    assert np.isfinite([list(one.quantiles.values()) for one in forecast.forecasts]).all()
    return " ".join(map(str, forecast.warnings))


@pytest.mark.parametrize(
    ("edit", "reason"),
    [
        (lambda x: 0 * x + 5, "it does not vary"),
        (lambda x: x * np.nan, "it has 0 usable values"),
        (lambda x: x.iloc[-6:], "it has 5 usable values and needs 18"),
        (lambda x: 3 * x, "it duplicates x0"),
        (lambda x: x - x.median(), "it is zero or negative in 2000-01"),
    ],
)
def test_an_unusable_series_is_left_out_and_changes_nothing(economy, edit, reason):
    world = economy()
    before = bare_forecast(world.data(), Specification(), calibrate=False).headline.mean
    world.add("odd", edit(world.series["x0"]))
    assert f"odd is left out: {reason}" in notes(world)
    assert bare_forecast(
        world.data(), Specification(), calibrate=False
    ).headline.mean == pytest.approx(before)


def test_a_stray_zero_counts_as_missing(economy):
    world = economy()
    world.series["x0"].iloc[50] = 0
    assert "x0 is zero or negative in 2004-03; such values count as missing" in notes(world)


@pytest.mark.parametrize("clean", [True, False])
@pytest.mark.parametrize("indicators", [1, 2, 4])
def test_blocks_of_one_or_with_as_many_factors_as_series(economy, indicators, clean):
    assert notes(economy(indicators=indicators), clean=clean) == ""


def test_without_cleaning_a_series_with_a_gap_is_dropped(economy):
    world = economy()
    world.series["x0"].iloc[50] = np.nan
    assert "x0 is left out: it has a gap" in notes(world, clean=False)
    assert notes(world) == ""


def test_a_gap_in_the_target_is_bridged(economy):
    world = economy()
    world.series["gdp"].iloc[-3] = np.nan
    assert "gdp has a gap at 2015Q4" in notes(world)


def test_a_short_sample_is_warned_of_and_its_fan_is_the_models_own(economy):
    forecast = nowcast(economy(months=60).data())
    assert forecast.headline.past_errors == 0
    assert all(text in " ".join(map(str, forecast.warnings)) for text in ("short", "model's own"))


@pytest.mark.parametrize(
    ("months", "edit", "settings", "says"),
    [
        (20, lambda y: y, {}, "Too few periods|none is usable"),
        (200, lambda y: y.iloc[-5:], {}, "Too few periods of gdp to estimate on: 4"),
        (200, lambda y: y.iloc[-1:], {}, "too few values"),
        (200, lambda y: y.iloc[:30], {}, "stops in 2007Q2"),
        (200, lambda y: y - y.median(), {}, "zero or negative in 2000Q1"),
        (200, lambda y: 0 * y + 7, {}, "the same rate in every period"),
        (200, lambda y: y, {"model": "magic"}, "no model 'magic'"),
        (200, lambda y: y, {"target": "cpi"}, "no series 'cpi'"),
        (200, lambda y: y, {"start": "2030-01"}, "none is usable"),
        (200, lambda y: y, {"model": "blocks", "blocks": {"prices": {"use": 3}}}, "has only 2"),
    ],
)
def test_the_cause_is_named(economy, months, edit, settings, says):
    world = economy(months=months)
    with pytest.raises(InputError, match=says):
        notes(world.add("gdp", edit(world.series["gdp"])), **settings)


def test_growth_on_the_quarter_is_not_invented_from_yearly_rates(economy):
    world = economy()
    world.add("gdp", 100 * world.series["gdp"].pct_change(4), form="yoy")
    assert notes(world) == ""
    with pytest.raises(InputError, match="only as growth on a year earlier"):
        notes(world, growth="qoq")


def test_a_late_target_is_backcast_with_a_calibrated_fan(economy):
    world = economy()
    forecast = nowcast(world.add("gdp", world.series["gdp"].iloc[:-1]).data())
    assert [one.horizon for one in forecast.forecasts] == [0, 1, 2, 3]
    assert forecast.headline.period == "2016Q3"
    assert all(one.past_errors for one in forecast.forecasts)


def test_a_monthly_target(us):
    spec = Specification(target="BUSINVx")
    forecast = nowcast(us, spec, calibrate=False)
    assert [one.period for one in forecast.forecasts] == ["2026-07", "2026-08", "2026-09"]
    assert forecast.headline.mean == pytest.approx(forecast.history["2026-06"], abs=1)


@pytest.mark.parametrize("seasonal", [False, True])
def test_contributions_by_year_add_up_to_the_growth_of_annual_totals(economy, seasonal):
    world = economy()
    gdp = world.series["gdp"] * (1 + 0.1 * seasonal * (world.series["gdp"].index.quarter == 4))
    parts = contributions(
        world.add("gdp", gdp, seasonal=seasonal).data(), Specification(), by_year=True
    )
    annual = 100 * gdp.groupby(gdp.index.year.astype(str)).sum().pct_change()
    published = parts.by_block.sum(axis=1).loc[:"2015"]
    pd.testing.assert_series_equal(
        published, annual.loc["2001":"2015"], check_names=False, atol=1e-9
    )
    assert parts.first_forecast == parts.total.index[-1] == "2016"


@pytest.mark.parametrize("indicators", [1, 2, 4, 8])
def test_em_with_block_factors_on_few_series(economy, indicators):
    said = notes(economy(indicators=indicators), model="em", panel={"block_factors": True})
    assert "left out" not in said
