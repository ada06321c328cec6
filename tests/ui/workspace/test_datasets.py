from dataclasses import replace

import pytest

from nowcast_core.data.series import Correction, Doubt
from nowcast_core.messages import InputError, msg
from nowcast_core.specification import Specification
from nowcast_ui.workspace.exchange import export_data_set, import_data_set


def test_recipes_reach_later_vintages_and_stay_with_rounds_and_exports(workspace, compact):
    sets, (sales, prices) = workspace.data, compact.names[1::3]
    dataset = sets.create("Mine", compact.as_of("2025-06"), date="2025-07-10")
    sets.set_recipe(
        dataset, compact.with_derived("real", f"deflate: {sales}; {prices}").info("real")
    )
    was = compact.series(sales)["2024-03"]
    sets.correct(dataset, sales, "2024-03", Correction("2024-03", 99.0, "a slip", was))
    frozen = workspace.rounds.freeze(
        dataset, None, name="July", specification=Specification(), results={}
    )
    seen = workspace.rounds.data(frozen).key

    sets.add_vintage(dataset, compact, date="2026-09-01")
    later = sets.load(dataset)
    assert later.series("real").index[-1].year == 2026
    assert later.series("real")["2024-03"] == pytest.approx(9900 / later.series(prices)["2024-03"])
    assert later.published(sales)["2024-03"] == was
    copy = import_data_set(workspace, export_data_set(workspace, dataset), "x", lambda *_: None)
    assert sets.load(copy).key == later.key

    with pytest.raises(InputError, match="cannot be used"):
        event = sets.load(dataset).info(prices).model_copy(update={"form": "event"})
        sets.save_table(dataset, [event], sets.get(dataset).version)
    sets.correct(dataset, sales, "2024-03", None)
    sets.remove_recipe(dataset, "real")
    assert sets.load(dataset).key == compact.key
    assert workspace.rounds.data(frozen).key == seen
    logged = workspace.history.list(action="correct")
    assert "a slip" in logged[0].detail


def test_a_doubt_stays_until_it_is_answered_or_its_row_is_edited(workspace, compact):
    sets, target, other = workspace.data, compact.target(), compact.names[1]
    why = msg("{name}", name="ВВП")
    doubts = (
        Doubt(target.series, "target", other, 0.5, why),
        Doubt(target.series, "form", "ytd", 0.6, why, True),
        Doubt(other, "form", "yoy100", 0.7, why),
    )
    dataset = sets.create("Mine", replace(compact, doubts=doubts).as_of("2025-06"))
    sets.add_vintage(dataset, replace(compact, doubts=doubts[2:]))
    copy = import_data_set(workspace, export_data_set(workspace, dataset), "x", lambda *_: None)
    assert sets.load(copy).doubts == doubts
    assert sets.load(dataset).key != compact.key

    version = sets.save_table(
        dataset, [target], sets.get(dataset).version, {target.series: ["form"]}
    )
    assert sets.load(dataset).doubts == doubts[::2]
    sets.save_table(dataset, [compact.info(other).changed(delay=3)], version)
    assert sets.load(dataset).doubts == doubts[:1]
