import numpy as np
import pytest
from scipy import integrate

from nowcast_core import Specification, backtest, nowcast
from nowcast_core.distribution import Distribution
from nowcast_core.evaluation.fans import Signs, calibrated_scales
from nowcast_core.evaluation.measures import two_piece_crps


def signs(recent_error=0.0, disagreement=0.0, move=0.0):
    return Signs(1.0, recent_error, np.full(2, disagreement), np.full(2, move), np.zeros(2))


@pytest.mark.parametrize("unusual", [{"recent_error": 3}, {"disagreement": 3}, {"move": -10}])
def test_a_fan_widens_with_each_sign_of_trouble(unusual):
    errors = np.random.default_rng(0).standard_t(5, (40, 2))
    usual = calibrated_scales(signs(), [signs()] * 40, errors)
    assert (calibrated_scales(signs(**unusual), [signs()] * 40, errors) > 1.8 * usual).all()


def test_signs_that_have_meant_nothing_do_not_widen_it():
    errors = 0.1 * np.random.default_rng(0).standard_t(5, (40, 2))
    scales = calibrated_scales(signs(move=10), [signs(move=10)] * 40, errors)
    assert scales == pytest.approx(0.1, abs=0.03)


@pytest.mark.parametrize("error", [-2.0, 0.7])
def test_a_two_piece_fans_score_is_its_integral(error):
    fan = Distribution(0, 0.6, 5, low_dof=1.5)
    below = integrate.quad(lambda x: fan.chance_below(x) ** 2, -np.inf, error)[0]
    above = integrate.quad(lambda x: (1 - fan.chance_below(x)) ** 2, error, np.inf)[0]
    assert two_piece_crps(*np.array([[error], [0.6], [5], [1.5]])) == pytest.approx(below + above)
    assert fan.chance_below(fan.quantile(0.03)) == pytest.approx(0.03)


def test_a_recession_stays_possible_after_calm_years(us):
    now, _, third, *_, last = (
        f.distribution for f in nowcast(us, Specification(ahead=4)).forecasts
    )
    assert now.chance_below(0) < 0.01
    assert 0.02 < third.chance_below(0) <= last.chance_below(0) + 0.005 < 0.15
    assert third.quantile(0.5) == third.centre


@pytest.mark.parametrize("form", ["level", "asis"])
def test_the_backtest_scores_the_fans_that_growth_since_january_shows(economy, form):
    data = economy().data().with_row("gdp", form=form)
    spec = Specification(model="bridges", growth="ytd")
    rows = backtest(data, spec, "2013-08", "2013-08").forecasts
    shown = [one.quantiles[0.05] for one in nowcast(data.as_of("2013-08"), spec).forecasts]
    np.testing.assert_allclose(rows["q05"], shown)


def test_late_indicators_widen_it(economy):
    world, spec = economy(), Specification(model="midas")
    usual = nowcast(world.data(), spec).headline.distribution.scale
    for name in [f"x{n}" for n in range(1, 8)]:
        world.add(name, world.series[name].iloc[:-3])
    assert nowcast(world.data(), spec).headline.distribution.scale > 1.2 * usual


def test_a_lone_shock_that_is_followed_widens_it(economy):
    world, spec = economy(), Specification(model="midas", accepted={"x0": ("2016-07",)})
    usual = nowcast(world.data(), spec).headline
    world.add("x0", world.series["x0"] * np.where(np.arange(200) >= 198, 0.85, 1))
    shocked = nowcast(world.data(), spec).headline
    assert shocked.distribution.scale > 0.22 * abs(shocked.mean - usual.mean) > 0.2
