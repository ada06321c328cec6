import pytest

from nowcast_core.explain.what_if import with_members
from nowcast_core.progress import silent
from nowcast_core.specification import BlockSpec, FactorSpec, Specification, VarSpec
from nowcast_ui.dashboard.model.baseline import baseline_of
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.exhibits.model import comparison
from nowcast_ui.exhibits.model.comparison import Comparison
from nowcast_ui.exhibits.model.settings import OF_BLOCK, SETTINGS, differences

BLOCKS = Specification(model="blocks")


def test_every_setting_of_a_model_has_a_control():
    keys = {f"panel.{key}" for key in FactorSpec.model_fields}
    keys |= {f"var.{key}" for key in VarSpec.model_fields} - {"var.core"}
    assert keys <= SETTINGS.keys()
    assert OF_BLOCK.keys() == BlockSpec.model_fields.keys() - {"series"}


def test_every_choice_on_offer_is_a_valid_specification():
    for key, setting in SETTINGS.items():
        section, _dot, name = key.rpartition(".")
        for value in (*setting.words, *setting.numbers):
            values = {section: {name: value}} if section else {name: value}
            assert Specification.from_dict(values)


def test_differences_name_what_changed_and_nothing_else(us):
    assert differences(us, BLOCKS, BLOCKS.with_block("real", lag=0)) == []
    changed = with_members(us, BLOCKS, "Oil", us.blocks["prices"][:1])
    changed = changed.with_block("prices", lag=2, var_lags=1).changed(start="1995-01")
    assert differences(us, BLOCKS, changed) == [
        "Prices: series removed 1, VAR lags 2 → 1, lag 0 → 2",
        "Oil: series added 1",
        "Sample start: All history → Jan 1995",
    ]


@pytest.mark.parametrize("stored", [None, "junk", {"us": {"blocks": 3}}, {"brazil": {"window": 9}}])
def test_without_a_readable_baseline_the_defaults_stand_in(stored):
    choices = Choices(spec=Specification(growth="saar", window=5))
    assert baseline_of(choices, stored) == Specification(growth="saar")


def test_a_baseline_that_cannot_be_fitted_leaves_the_nowcast_standing(us):
    both = Comparison(us, BLOCKS, BLOCKS.with_block("prices", use=9))
    assert comparison.finding(both).endswith("the baseline cannot be fitted.")
    assert [line.name for line in comparison.chart(both, None).layers] == ["Outturn", "Headline"]


def test_the_slide_has_the_calibrated_fan_and_both_sets_of_figures(us):
    short = BLOCKS.changed(start="2010-01")
    both = Comparison(us, short.with_block("real", lag=1), short)
    checked = both.check(silent)
    slide, now = comparison.slide(both, checked), checked.forecast.headline
    chart, table = slide.parts
    widest, place = chart.layers[0], chart.x.index(now.period)
    assert (widest.low[place], widest.high[place]) == pytest.approx(now.distribution.band(0.9))
    assert table.rows[0][2] == pytest.approx(now.mean)
    assert table.rows[0][1] != pytest.approx(now.mean)
    assert slide.points == ["Real activity: lag 0 → 1"]
