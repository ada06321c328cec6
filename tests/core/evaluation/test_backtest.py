import datetime

import numpy as np
import pytest

from nowcast_core import InputError, Specification, backtest, nowcast, scores
from nowcast_core.evaluation.scores import calibration, cumulative_gain, league
from nowcast_core.progress import Cancelled

SPEC = Specification()


@pytest.mark.parametrize(
    ("demo", "first", "last", "naive"),
    [
        ("us", "2005-01", "2019-12", 0.85),
        ("us", "2022-07", "2026-06", 0.52),
        ("brazil", "2013-01", "2019-12", 1.24),
        ("brazil", "2022-07", "2026-06", 0.72),
    ],
)
def test_the_defaults_beat_the_naive_forecast(request, demo, first, last, naive):
    data = request.getfixturevalue(demo)
    result = backtest(data, SPEC, first, last, models=["combination", "blocks"], fans=False)
    table = scores(result.forecasts).query("horizon == 1")
    assert not result.failures
    np.testing.assert_allclose(table["naive_rmse"], naive, atol=0.005)
    assert (table["theil"] < 0.9).all()
    # Every month's data moves the nowcast, the quarter's third included.
    assert result.forecasts.query("horizon == 1")["mean"].diff().abs().min() > 1e-6


def test_a_row_is_what_the_nowcast_said_at_that_origin(economy):
    data = economy(indicators=4).data()
    rows = backtest(data, SPEC, "2012-05", "2012-05").forecasts
    said = nowcast(data.as_of("2012-05")).forecasts
    expected = [[one.mean, one.quantiles[0.05], one.quantiles[0.75]] for one in said]
    np.testing.assert_allclose(rows[["mean", "q05", "q75"]], expected)
    assert list(rows["horizon"]) == [1, 2, 3]
    assert all(one.past_errors for one in said)


def test_calibrated_fans_hold_what_they_say(economy):
    spec = Specification(model="bridges", ahead=0)
    rows = backtest(economy(months=380, indicators=4).data(), spec, "2011-01", "2030-12").forecasts
    shares = calibration(rows.query("horizon == 1"))
    np.testing.assert_allclose(shares, shares.index, atol=0.08)
    best = league(rows).iloc[0]
    assert best["cover_90"] == pytest.approx(shares[0.9])
    assert best["dm"] < -2 and best["sign"] < -2 and best["direction"] > 0.7
    gain = best["forecasts"] * (best["naive_rmse"] ** 2 - best["rmse"] ** 2)
    assert cumulative_gain(rows)["bridges"].iloc[-1] == pytest.approx(gain)


def test_failed_fits_are_reported_beside_the_scores(economy):
    result = backtest(economy().data(), Specification(model="blocks"), "2001-01", "2003-12")
    assert result.failures[0].origin == "2001-01"
    assert len(result.failures) + result.forecasts["origin"].nunique() == 36
    with pytest.raises(InputError):
        backtest(economy().data(), SPEC, "2000-03", "2000-06")


def test_a_rolling_window_forgets_the_distant_past(economy):
    world, spec = economy(), Specification(window=8)
    before = nowcast(world.data(), spec, calibrate=False).headline.mean
    for values in world.series.values():
        values.iloc[:12] *= np.linspace(0.5, 1, 12)
    assert nowcast(world.data(), spec, calibrate=False).headline.mean == pytest.approx(before)
    assert nowcast(world.data(), calibrate=False).headline.mean != pytest.approx(before)


def test_true_vintages_are_scored_on_first_or_latest_outturns(economy):
    world = economy()
    vintages = {datetime.date(2016, m, 28): world.data().as_of(f"2016-0{m}") for m in (2, 4)}
    first = 100 * world.series["gdp"].pct_change(4)["2016Q1"]
    world.series["gdp"].loc["2016Q1"] *= 1.01
    vintages[datetime.date(2016, 8, 28)] = world.data()

    def row(outturn):
        return backtest(vintages, SPEC, "2016-01", "2016-03", outturn=outturn).forecasts.iloc[0]

    assert row("first")["actual"] == pytest.approx(first)
    assert row("latest")["actual"] == pytest.approx((100 + first) * 1.01 - 100)
    then = nowcast(vintages[datetime.date(2016, 2, 28)]).headline
    assert tuple(row("latest")[["mean", "q05"]]) == pytest.approx((then.mean, then.quantiles[0.05]))


def test_it_can_be_cancelled(economy):
    def cancel(done, total):
        raise Cancelled

    with pytest.raises(Cancelled):
        backtest(economy().data(), SPEC, "2010-01", "2015-12", progress=cancel)
