from dataclasses import replace

import numpy as np
import pytest

from nowcast_core import Specification, nowcast
from nowcast_core.data.series import Doubt
from nowcast_core.messages import msg


def remedied(world, kind):
    forecast = world.forecast()
    check = next(one for one in forecast.checks if one.kind == kind)
    mended = nowcast(*check.remedies[0].applied(world.data(), Specification()), calibrate=False)
    assert mended.headline.mean == pytest.approx(forecast.headline.mean + check.effect)
    return check, mended


def test_unadjusted_gdp_marked_as_adjusted(sectors):
    world = sectors(seasons=0.3)
    right = world.mean()
    world.rows["gdp"]["seasonal"] = False
    check, mended = remedied(world, "seasonal")
    assert (check.series, mended.headline.mean, mended.checks) == ("gdp", pytest.approx(right), ())


@pytest.mark.parametrize(
    ("form", "marked"),
    [
        ("yoy100", "yoy"),
        ("yoy100", "level"),
        ("yoy", "yoy100"),
        ("level", "yoy100"),
        ("ytd", "level"),
        ("ytd100", "yoy100"),
    ],
)
def test_a_wrong_form_of_the_target_is_found_and_mended(sectors, form, marked):
    world = sectors(1).publish(gdp=form)
    world.published["gdp"] = world.published["gdp"].clip(lower=0.1)
    world.rows["gdp"]["form"] = marked
    check, mended = remedied(world, "form")
    assert (check.series, mended.form) == ("gdp", form)


def test_the_demos_have_at_most_one_check(us, brazil):
    assert all(len(nowcast(data, calibrate=False).checks) <= 1 for data in (us, brazil))


def test_a_forecast_far_outside_the_history_is_told(sectors):
    world = sectors()
    for name in world.levels:
        world.shock(name, 0.8, "2019-07")
    assert world.forecast().checks[-1].kind == "far_outside"


def test_a_model_that_lost_to_the_naive_forecast_is_told(sectors):
    world = sectors()
    gdp = world.published["gdp"]
    gdp *= np.exp(0.001 * np.arange(len(gdp)) ** 2)
    check = next(
        one
        for one in nowcast(world.data(), Specification(model="moving_average")).checks
        if one.kind == "lost_to_naive"
    )
    assert check.effect == pytest.approx(
        world.mean(model="naive") - world.mean(model="moving_average")
    )


def test_an_event_that_never_happened_before_is_told(sectors):
    world = sectors()
    strike = 0 * world.levels["mining"]
    strike["2019-08"] = 1
    world.add("strike", strike).rows["strike"]["form"] = "event"
    assert [one.kind for one in world.forecast().checks] == ["event"]


def test_five_years_tell_a_target_whose_first_quarter_alone_stands_out(sectors):
    world = sectors(seasons=0.2)
    world.published["gdp"] = world.published["gdp"]["2014":]
    world.rows["gdp"]["seasonal"] = False
    assert ("seasonal", "gdp") in [(one.kind, one.series) for one in world.forecast().checks]


def test_a_doubtful_target_is_ranked_by_the_other_ones_forecast(sectors):
    world = sectors()
    world.add("other", world.published["gdp"] * 1.005 ** np.arange(54), block="", delay=1)
    doubt = Doubt("gdp", "target", "other", 0.5, msg("{name}", name="gdp"))
    check = nowcast(replace(world.data(), doubts=(doubt,)), calibrate=False).checks[0]
    assert (check.kind, check.effect) == ("target", pytest.approx(2.06, abs=0.1))
    assert [doubt.settled_by(remedy.table) for remedy in check.remedies] == [True, True]
    assert check.remedies[1].rows(world.data()) == [world.data().target()]
