"""The structural regression, and the trend, seasons and events that all equations share."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.statespace.structural import UnobservedComponents

from nowcast_core import Specification, backtest, contributions, news, nowcast, scores
from nowcast_core.explain.nowcast import bare_forecast
from nowcast_core.models.interface import fit, models
from nowcast_core.models.shared.extension import extension
from nowcast_core.models.shared.residuals import component, generalised
from nowcast_core.models.shared.structural import Prior, improved, structure
from nowcast_core.models.shared.trend import HALF_LIFE_YEARS, indicator_trends
from nowcast_core.preparation.panel import PanelSettings, panel_of

SPEC = Specification()


def panel_for(data, spec=SPEC):
    return panel_of(data, PanelSettings.of(data, spec))


def times(world, log_points, name="gdp", **row):
    return world.add(name, world.series[name] * np.exp(log_points / 100), **row)


def test_the_residuals_forecast_and_trend_are_those_of_statsmodels(economy):
    panel = panel_for(economy().data(), SPEC.changed(clean=False))
    found = structure(panel)
    left = panel.y - found.extension.regressors(panel) @ found.slopes
    rows, variances = found.residuals.rows, found.residuals.variances
    # A random walk, white noise, and the change in an error of the level.
    white = 1 + variances["level"]
    correlation = -variances["level"] / 2 / white
    ma = (1 - np.sqrt(1 - 4 * correlation**2)) / (2 * correlation)
    shock = white / (1 + ma**2)
    oracle = UnobservedComponents(left[rows], "rwalk", autoregressive=2).ssm
    oracle["design"], oracle["transition"] = [[1, 1, ma]], [[1, 0, 0], [0, 0, 0], [0, 1, 0]]
    oracle["state_cov"] = np.diag([variances["trend"] / 4, shock])
    oracle.initialize_known(np.zeros(3), np.diag([1e7, shock, shock]))
    states = oracle.smooth().smoothed_state
    member = fit(economy().data(), SPEC.changed(model="midas", clean=False)).members[0]
    np.testing.assert_allclose(member.rule.explained(panel)[rows, -1], states[0], atol=1e-5)
    forecast = (member.path - found.extension.regressors(panel) @ found.slopes)[rows[-1] + 1 :]
    assert forecast[:2] == pytest.approx(
        states[0, -1] + np.array([ma * states[1, -1], 0]), abs=1e-5
    )


def test_the_newton_steps_reach_the_posterior_mode():
    rng, places, ones = np.random.default_rng(0), np.arange(-79, 1), np.ones((80, 1))
    parts = np.array([component(name, places, places, 4) for name in ("trend", "level", "cycle")])
    y = 2 + rng.multivariate_normal(np.zeros(80), np.eye(80) + np.tensordot([0.1, 2, 1], parts, 1))
    priors, contrasts = [Prior(0.02), Prior(0.4), Prior(0.5)], np.linalg.svd(ones.T)[2][1:]

    def loss(logs):
        covariance = contrasts @ (np.eye(80) + np.tensordot(np.exp(logs), parts, 1)) @ contrasts.T
        squares = contrasts @ y @ np.linalg.solve(covariance, contrasts @ y)
        distance = (logs - np.log([one.usual for one in priors])) / 1.5
        return np.linalg.slogdet(covariance)[1] + 79 * np.log(squares) + distance @ distance

    variances = np.array([one.usual for one in priors])
    for _ in range(30):
        covariance = np.eye(80) + np.tensordot(variances, parts, 1)
        precision = generalised(covariance, ones, np.array([1e9]))[0]
        variances = improved(variances, priors, parts, precision, y, 79)
    np.testing.assert_allclose(np.log(variances), optimize.minimize(loss, np.zeros(3)).x, atol=0.01)


def test_an_indicators_trend_is_its_weighted_mean(economy):
    panel = panel_for(economy().data())
    z, months = panel.z[:, 0], np.arange(len(panel.z))
    weights = 0.5 ** (np.abs(months[:, None] - months) / (12 * HALF_LIFE_YEARS)) * ~np.isnan(z)
    expected = weights @ np.nan_to_num(z) / weights.sum(axis=1)
    np.testing.assert_allclose(indicator_trends(panel)[:, 0], expected, atol=1e-12)


def test_a_series_is_extended_nearly_as_by_statsmodels(economy):
    panel = panel_for(economy().data())
    departures = (panel.z - indicator_trends(panel))[1:200, 0]
    expected = AutoReg(departures, 3, trend="n").fit().forecast(6)
    np.testing.assert_allclose(extension(panel).extend(panel)[200:206, 0], expected, atol=0.05)


@pytest.mark.parametrize("model", ["midas", "targeted", "bridges", "blocks"])
def test_an_error_in_the_level_is_expected_to_reverse(economy, model):
    world = times(economy(), np.random.default_rng(1).normal(0, 1, 66))
    member = fit(world.data(), Specification(model=model)).members[0]
    assert member.rule.residuals.gain(member.panel).weights[0, -1] < -0.3


@pytest.mark.parametrize("model", ["combination", "blocks"])
def test_a_slower_trend_is_no_lasting_drag(economy, model):
    world, spec = economy(months=320), Specification(model=model, exceptional=())
    before = contributions(world.data(), spec).by_block
    for name, values in list(world.series.items()):
        years = (values.index.to_timestamp() - pd.Timestamp("2015-01-01")).days / 365
        times(world, -2 * np.maximum(years.to_numpy(), 0), name)
    moved = (contributions(world.data(), spec).by_block - before).tail(16).mean()
    # About a fixed mean, the trend would take 0.9 of the 2 points and the blocks the rest.
    assert -2.1 < moved["constant"] < -1.4
    assert moved.sum() == pytest.approx(-2, abs=0.15)


@pytest.mark.parametrize(("drift", "lowest", "highest"), [(0, 0, 0.15), (1.5, 0.45, 0.6)])
def test_the_seasons_move_as_fast_as_the_data_say(economy, drift, lowest, highest):
    walks = np.random.default_rng(2).normal(0, drift, (17, 4)).cumsum(axis=0)
    seasons = (walks - walks.mean(axis=1, keepdims=True) + [-8, 0, 2, 6]).ravel()[:66]
    data = times(economy(), seasons, seasonal=True).data()
    weights = {member.name: member.weight for member in fit(data, SPEC).members}
    assert lowest < weights["yearly"] < highest
    assert (weights["blocks"], sum(weights.values())) == pytest.approx((0.2, 1))
    rows = backtest(data, SPEC, "2015-01", "2015-12", models=["combination", "blocks"], fans=False)
    assert (scores(rows.forecasts).query("horizon == 1")["theil"] < 1.05).all()
    moved = news(data.as_of("2015-02"), data.as_of("2015-08"), SPEC, "2015Q3")
    parts = moved.revisions + moved.reestimation + sum(one.impact for one in moved.releases)
    assert moved.new - moved.old == pytest.approx(parts, abs=1e-9)


@pytest.mark.parametrize("model", [name for name, one in models().items() if not one.benchmark])
def test_a_strike_that_is_known_in_advance_enters_every_model(economy, model):
    world, spec = economy(), Specification(model=model)
    calm = bare_forecast(world.data(), spec, calibrate=False).forecasts
    strikes = pd.Series(0.0, pd.period_range("2000-01", "2016-12", freq="M"))
    strikes[["2003-05", "2007-11", "2012-02", "2016-09"]] = 1
    times(world, -2 * strikes.groupby(strikes.index.asfreq("Q")).sum().iloc[:66])
    struck = nowcast(world.add("strike", strikes, form="event").data(), spec, calibrate=False)
    moves = [new.mean - old.mean for new, old in zip(struck.forecasts, calm, strict=True)]
    assert moves[:2] == pytest.approx([-2, 0], abs=0.45)
    assert sum(struck.headline.contributions.values()) == pytest.approx(struck.headline.mean)


def test_a_young_data_set_gets_the_naive_forecast_and_says_so(economy):
    world = economy(months=31)
    for name, values in list(world.series.items()):
        months = 3 if name == "gdp" else 1
        times(world, 5 * np.cos(np.arange(len(values)) * months * np.pi / 6), name, seasonal=True)
    world.add("gdp", world.series["gdp"].iloc[:9], delay=2)
    forecast = nowcast(world.data())
    assert forecast.headline.mean == pytest.approx(forecast.history["2002Q1"])
    assert any("only the naive forecast" in str(one) for one in forecast.warnings)


@pytest.mark.parametrize("missing", [["2015Q1", "2015Q2", "2015Q3", "2015Q4"], ["2015Q2"]])
def test_a_gap_a_year_back_leaves_the_yearly_member_out_and_says_so(economy, missing):
    world = times(economy(), np.tile([-8, 0, 2, 6], 17)[:66], seasonal=True)
    gdp = world.series["gdp"].drop(pd.PeriodIndex(missing, freq="Q"))
    forecast = nowcast(world.add("gdp", gdp).data(), calibrate=False)
    assert set(forecast.headline.members) == {"blocks", "targeted", "midas"}
    said = " ".join(map(str, forecast.warnings))
    assert "does without 'Regression in y/y rates'. A gap in gdp leaves" in said


def test_a_crisis_is_not_repeated_a_year_later(economy):
    walks = np.random.default_rng(2).normal(0, 1.5, (17, 4)).cumsum(axis=0)
    seasons = (walks - walks.mean(axis=1, keepdims=True)).ravel()[:66]
    seasons[63] -= 15
    spec = Specification(exceptional=(("2015-10", "2016-03"),))
    forecast = nowcast(times(economy(), seasons, seasonal=True).data(), spec, calibrate=False)
    assert "yearly" not in forecast.headline.members
    assert {one.period: one.mean for one in forecast.forecasts}["2016Q4"] > 10
