import pytest

from nowcast_core.data.series import Correction
from nowcast_core.messages import InputError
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
