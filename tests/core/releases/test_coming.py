import numpy as np
import pandas as pd
import pytest

from nowcast_core import InputError, Specification, nowcast
from nowcast_core.releases.coming import coming_releases
from nowcast_core.releases.fresh import try_figures

SPEC = Specification()
FORMS = {
    "level": lambda level: level,
    "yoy100": lambda level: 100 * level / level.shift(12),
    "pop": lambda level: 100 * level.pct_change(),
    "ytd": lambda level: level.groupby(level.index.year).cumsum(),
}


def listed(data, spec=SPEC):
    return {one.series: one for one in coming_releases(data, spec).releases}


@pytest.mark.parametrize("basis", ["period", "yoy"])
@pytest.mark.parametrize("form", FORMS)
def test_the_expected_figure_is_no_news_and_a_surprise_has_its_effect(economy, form, basis):
    made, spec = economy(months=104, indicators=4), Specification(model="bridges", basis=basis)
    data = made.add("x2", FORMS[form](made.series["x2"]), form=form).data()
    release = listed(data, spec)["x2"]
    calm, surprised = (
        try_figures(data, spec, {"x2": release.expected + size}).news.releases[0].impact
        for size in (0, release.surprise)
    )
    assert calm == pytest.approx(0, abs=1e-6)
    assert surprised == pytest.approx(release.effect, rel=0.02)
    assert release.effect > 0


@pytest.mark.parametrize("name", ["pib", "ibc_br", "pim_geral"])
def test_the_default_models_effects_are_those_of_a_refit(brazil, name):
    release = listed(brazil)[name]
    calm, surprised = (
        try_figures(brazil, SPEC, {name: release.expected + size}) for size in (0, release.surprise)
    )
    assert calm.news.new == pytest.approx(calm.news.old, abs=0.25 * release.effect)
    moves = surprised.news.new - calm.news.new, surprised.following.new - calm.following.new
    assert moves == pytest.approx((release.effect, release.next_effect), rel=0.2)


@pytest.mark.parametrize("model", ["blocks", "em", "bvar", "naive"])
def test_unlike_models_list_the_target(economy, model):
    data, spec = economy(months=100, indicators=4).data(), Specification(model=model)
    calendar = coming_releases(data, spec)
    assert calendar.mean == pytest.approx(nowcast(data, spec, calibrate=False).headline.mean)
    assert listed(data, spec)["gdp"].period == "2008Q2"


def test_the_usual_surprise_of_a_random_walk_is_its_step(economy):
    made = economy()
    steps = np.random.default_rng(5).normal(0, 2, 200)
    made.add("walk", pd.Series(steps.cumsum(), made.series["x0"].index), form="rate")
    surprise = listed(made.data(), Specification(model="bridges"))["walk"].surprise
    assert surprise == pytest.approx(steps[-120:].std(), rel=0.05)


def test_releases_are_dated_by_delay_and_day(economy):
    made = economy()
    made.rows["x0"]["release_day"], made.rows["x2"]["release_day"] = 31, 5
    made.series["x1"] = made.series["x1"].iloc[:-20]
    found = listed(made.data(), Specification(model="bridges"))
    dates = [(name, one.period, one.due) for name, one in found.items()]
    assert dates[:2] == [("x2", "2016-08", "2016-10-05"), ("x0", "2016-09", "2016-10-31")]
    assert dates[-1] == ("gdp", "2016Q3", "2016-11")
    assert "x1" not in found


@pytest.mark.parametrize("form", ["ytd", "yoy100"])
def test_a_january_that_is_never_published_is_not_awaited(economy, form):
    made = economy(months=192)
    values = FORMS[form](made.series["x0"])
    data = made.add("x0", values[values.index.month > 1], form=form).data()
    release = listed(data, Specification(model="bridges"))["x0"]
    assert release.period == "2016-02"
    assert release.expected == pytest.approx(values["2015-02"], rel=0.08)


def test_typed_figures_give_the_nowcast_that_loading_them_would(economy):
    whole, made = economy(months=104, indicators=4), economy(months=104, indicators=4)
    for name in ("x0", "x3"):
        made.series[name] = made.series[name].iloc[:-1]
    typed = {name: whole.series[name].iloc[-1] for name in ("x0", "x3")}
    tried = try_figures(made.data(), SPEC, typed)
    assert tried.news.new == pytest.approx(nowcast(whole.data(), calibrate=False).headline.mean)
    assert tried.warnings == ()


def test_a_figure_in_other_units_is_doubted_or_refused(brazil):
    assert "Check its units" in str(try_figures(brazil, SPEC, {"pim_geral": 0.4}).warnings[0])
    with pytest.raises(InputError, match=r"cannot be -0\.4"):
        try_figures(brazil, SPEC, {"pim_geral": -0.4})
    with pytest.raises(InputError, match="not among the coming releases"):
        try_figures(brazil, SPEC, {"fbcf": 180})
