import numpy as np
import pandas as pd
import pytest

from nowcast_core import Specification, contributions, news
from nowcast_core.forecast import Check
from nowcast_core.models.interface import fit, models


def first(world, **settings):
    return world.forecast(**settings).checks[0]


def test_clean_data_has_no_check(sectors):
    assert [sectors(seed, seasons=0.1 * (seed % 2)).forecast().checks for seed in range(4)] == [
        ()
    ] * 4


@pytest.mark.parametrize("form", ["level", "yoy", "ytd", "ytd100"])
def test_a_fall_during_an_empty_month_is_kept(sectors, form):
    world = sectors(seasons=0.1)
    calm = world.mean()
    for name in world.levels:
        world.shock(name, 0.95, "2019-07")
    world.publish(**dict.fromkeys(world.levels, form))
    whole = world.mean()
    for name in world.levels:
        world.published[name]["2019-07"] = np.nan
    assert whole < calm - 3.5
    # Half of the fall is put a month late, which is a sixth of it in the quarter.
    assert world.mean() == pytest.approx(whole, abs=1.2)
    if not form.startswith("ytd"):
        check = next(one for one in world.forecast().checks if one.kind == "gap")
        assert check.period == "2019-07"
        assert world.mean() + check.effect == pytest.approx(whole, abs=0.5)


def test_every_model_that_reads_indicators_sees_across_a_gap(sectors):
    calm, world = sectors(), sectors()
    for name in world.levels:
        world.levels[name]["2019-07":] *= 0.95
    world.publish()
    for name in world.levels:
        world.published[name]["2019-07"] = np.nan
    for name in {"blocks", "bridges", "em", "factors", "midas", "targeted"} & models().keys():
        assert world.mean(model=name) < calm.mean(model=name) - 2.5, name


def test_an_outage_is_followed_and_can_be_rejected(sectors):
    calm = sectors().mean()
    world = sectors().shock("mining", 0.85, "2019-07")
    assert abs(world.mean() - world.truth) < (calm - world.truth) / 3
    check = first(world)
    assert (check.kind, check.series, check.period) == ("shock", "mining", "2019-07")
    assert Check.from_json(check.to_json()) == check
    rejected = check.remedies[0].settings
    assert world.mean(**rejected) == pytest.approx(world.mean() + check.effect)
    assert world.mean(**rejected) == pytest.approx(calm, abs=0.4)
    assert not world.forecast(**rejected).checks


@pytest.mark.parametrize("form", ["level", "yoy100", "pop100", "ytd"])
@pytest.mark.parametrize("month", ["2012-05", "2018-08", "2019-07", "2019-09"])
def test_a_slipped_decimal_mark_does_what_an_empty_cell_does(sectors, form, month):
    world = sectors(seasons=0.1).publish(mining=form)
    world.published["mining"][month] *= 10
    slipped = world.mean()
    world.published["mining"][month] = np.nan
    assert slipped == pytest.approx(world.mean(), abs=0.15)


def test_a_last_value_is_limited_until_it_is_confirmed_or_accepted(sectors):
    world = sectors().shock("mining", 0.85, "2019-09")
    check = first(world)
    assert (check.kind, check.period) == ("outlier", "2019-09")
    accepted = world.mean(accepted={"mining": ["2019-09"]})
    assert accepted == pytest.approx(world.mean() + check.effect)
    assert abs(accepted - world.truth) < abs(world.mean() - world.truth)


def test_one_off_outages_are_followed_once_they_have_reached_the_target(sectors):
    world = sectors().shock("mining", 0.85, "2019-08", "2019-08")
    assert first(world).kind == "outlier"
    for month in ("2009-02", "2012-07", "2015-11"):
        world.shock("mining", 0.85, month, month)
    assert first(world).kind == "shock"
    assert world.mean() == pytest.approx(world.truth, abs=0.6)


def test_repeated_values_count_as_unpublished(sectors):
    world = sectors()
    for name in world.levels:
        world.published[name]["2019-07":] = np.nan
    world.add("other", world.levels["retail"] * world.levels["mining"])
    empty = world.mean()
    for name in world.levels:
        world.published[name] = world.published[name].ffill()
    assert world.mean() == pytest.approx(empty)
    check = next(one for one in world.forecast().checks if one.kind == "carried_forward")
    assert check.period == "2019-07"


def test_a_rate_that_often_stands_still_is_not_carried_forward(sectors):
    world = sectors()
    rate = pd.Series(np.repeat(np.arange(17) % 5 + 3.0, 10)[:165], world.levels["mining"].index)
    world.add("rate", rate, seasonal=False).rows["rate"]["form"] = "rate"
    assert not world.forecast().checks


def test_one_wild_quarter_does_not_rewrite_history(sectors):
    def trend(world):
        return contributions(world.data(), Specification()).by_block["constant"]["2015Q4"]

    world = sectors()
    before = trend(world)
    world.published["gdp"]["2019Q1":] *= 0.8
    assert trend(world) == pytest.approx(before, abs=0.3)
    check = next(one for one in world.forecast().checks if one.kind == "target_shock")
    offered = check.remedies[0].settings
    assert (check.period, offered["exceptional"][-1]) == ("2019Q1", ["2019-01", "2019-03"])
    assert "target_shock" not in [one.kind for one in world.forecast(**offered).checks]


@pytest.mark.parametrize("growth", ["yoy", "ytd"])
@pytest.mark.parametrize("basis", ["period", "yoy"])
def test_news_adds_up_across_a_gap_and_a_confirmed_shock(sectors, basis, growth):
    world = sectors(seasons=0.1).shock("mining", 0.85, "2019-07").publish(gdp="ytd100")
    world.published["retail"]["2019-08"] = np.nan
    data, spec = world.data(), Specification(basis=basis, growth=growth)
    for old, period in (("2019-07", "2019Q3"), ("2019-06", "2020Q1")):
        moved = news(data.as_of(old), data, spec, period)
        impacts = sum(one.impact for one in moved.releases)
        assert moved.old + impacts + moved.reestimation == pytest.approx(moved.new, abs=1e-8)
        assert ("retail", "2019-08") not in {(one.series, one.period) for one in moved.releases}


@pytest.mark.parametrize(("form", "gap"), [("level", "2019-06"), ("ytd", "2018-12")])
def test_the_seasons_of_a_gap_are_no_turmoil(sectors, form, gap):
    world = sectors(seasons=0.3)
    world.publish(**dict.fromkeys(world.levels, form))
    for name in world.levels:
        world.published[name][[gap, "2017-12"]] = np.nan
    assert fit(world.data(), Specification()).panel.scaling.turmoil[-60:].max() < 3


def test_a_gap_that_opens_the_last_published_quarter_still_counts(sectors):
    world = sectors()
    for name in world.levels:
        world.shock(name, 1.05, "2019-05")
    for name in world.levels:
        world.published[name]["2019-04"] = np.nan
    assert ("gap", "2019-04") in [(one.kind, one.period) for one in world.forecast().checks]


def test_a_wild_last_total_that_covers_two_months_is_told(sectors):
    world = sectors()
    for name in world.levels:
        world.shock(name, 1.08, "2019-08")
    world.publish(**dict.fromkeys(world.levels, "ytd"))
    for name in world.levels:
        world.published[name][["2019-07", "2019-09"]] = np.nan
    assert ("gap", "2019-07") in [(one.kind, one.period) for one in world.forecast().checks]


def test_a_missing_base_of_the_headline_is_told(sectors):
    world = sectors()
    world.published["gdp"]["2016Q3"] = np.nan
    assert not world.forecast().checks
    world.published["gdp"]["2018Q3"] = np.nan
    check = first(world)
    assert (check.kind, check.series, check.period) == ("gap", "gdp", "2018Q3")


def test_indicators_that_have_mostly_stopped_are_told(sectors):
    world = sectors()
    for count, name in enumerate(list(world.levels)[:4], 1):
        world.published[name]["2019-01":] = np.nan
        assert ("stale" in [one.kind for one in world.forecast().checks]) == (count == 4)


def test_rounded_indices_since_january_that_all_repeat_are_carried_forward(sectors):
    world = sectors(3, seasons=0.1)
    world.publish(**dict.fromkeys(world.levels, "ytd100"))
    for name in world.levels:
        world.published[name] = world.published[name].round(1)
    assert not world.forecast().checks
    for name in world.levels:
        world.published[name]["2019-09"] = world.published[name]["2019-08"]
    assert first(world).kind == "carried_forward"
