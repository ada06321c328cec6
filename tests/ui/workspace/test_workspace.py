import sqlite3
from concurrent.futures import ThreadPoolExecutor

import pytest

from nowcast_core.data.dataset import Dataset
from nowcast_core.messages import InputError
from nowcast_core.specification import Specification
from nowcast_ui.workspace import Conflict, Missing, Workspace
from nowcast_ui.workspace.database import signed_in_user

AWKWARD = "'); DROP TABLE rounds; -- <b>{x}</b> ../%s"


def edited(data, name, **values):
    return [data.info(name).model_copy(update=values)]


def freeze(workspace, dataset, name="June", **more):
    spec = Specification(model="blocks")
    return workspace.rounds.freeze(
        dataset, None, name=name, specification=spec, results={"mean": 0.1 + 0.2}, **more
    )


def test_data_and_files_survive_a_restart_to_the_last_bit(workspace, small):
    dataset = workspace.data.create(AWKWARD, small, [(AWKWARD, b"\x00\xff")], "2022-01-15")
    data = Workspace(workspace.folder).data
    assert data.load(dataset).key == small.key
    assert data.get(dataset).name == AWKWARD
    (vintage,) = data.vintages(dataset)
    assert (vintage.date, vintage.files) == ("2022-01-15", (AWKWARD,))
    assert data.files(vintage.id) == [(AWKWARD, b"\x00\xff")]


def test_a_demo_is_a_data_set_like_any_other(workspace, us):
    assert [(one.id, one.demo) for one in workspace.data.list()] == [("us", True), ("brazil", True)]
    assert workspace.data.load("us").key == us.key
    workspace.data.save_table("us", edited(us, us.names[1], block="mine"), version=1)
    workspace.data.add_vintage("us", us.as_of("2020-01"), date="2020-02-01")
    assert all("mine" in data.blocks for data in workspace.data.history("us").values())
    assert workspace.data.load("us").origin == us.origin
    with pytest.raises(InputError, match="demo"):
        workspace.trash.delete("dataset", "us")


def test_a_new_vintage_keeps_the_table_and_overwrites_nothing(workspace, small):
    dataset = workspace.data.create("Mine", small.as_of("2021-06"), date="2021-07-01")
    first = workspace.data.vintage(dataset).id
    workspace.data.save_table(dataset, edited(small, "выпуск", form="rate"), version=2)
    before = workspace.data.load(dataset).key
    rows = [small.table[0], *edited(small, "выпуск", series="output", block="other")]
    update = Dataset.from_series(
        {"gdp": small.series("gdp"), "output": small.series("выпуск")}, rows
    )
    workspace.data.add_vintage(dataset, update, renames={"output": "выпуск"})
    workspace.data.add_vintage(dataset, update)

    latest = workspace.data.load(dataset)
    assert latest.names == ("gdp", "выпуск")
    assert (latest.info("выпуск").form, latest.info("выпуск").block) == ("rate", "real")
    assert workspace.data.load(dataset, first).key == before
    assert len(workspace.data.table(dataset)) == 3


def test_two_people_cannot_overwrite_each_other(workspace, small):
    documents, dataset = workspace.documents, workspace.data.create("Mine", small)
    read, version = (
        documents.save(dataset, "scenario", "Oil", 1),
        workspace.data.get(dataset).version,
    )
    token = signed_in_user.set("first editor")
    documents.save(dataset, "scenario", "Oil", 2, read.version)
    workspace.data.save_table(dataset, edited(small, "gdp", delay=3), version)
    signed_in_user.reset(token)

    for stale in (read.version, 0):
        with pytest.raises(Conflict, match="first editor"):
            documents.save(dataset, "scenario", "Oil", 3, stale)
    with pytest.raises(Conflict, match="first editor"):
        workspace.data.save_table(dataset, edited(small, "gdp", delay=4), version)
    assert documents.get(dataset, "scenario", "Oil").body == 2
    assert workspace.data.load(dataset).info("gdp").delay == 3


def test_a_stale_tab_cannot_overwrite_a_namesake_of_a_deleted_document(workspace):
    old = workspace.documents.save("us", "scenario", "Oil", "old")
    workspace.trash.delete("document", old.id)
    workspace.documents.save("us", "scenario", "Oil", "new")
    with pytest.raises(Conflict):
        workspace.documents.save("us", "scenario", "Oil", "stale", old.version)
    workspace.trash.restore("document", old.id)
    kept = {one.name: one.body for one in workspace.documents.list("us", "scenario")}
    assert kept == {"Oil": "new", "Oil (2)": "old"}


def test_updates_from_many_threads_are_all_kept(workspace):
    def append(number):
        workspace.documents.update("us", "pins", "all", lambda body: [*(body or []), number])

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(append, range(24)))
    assert sorted(workspace.documents.get("us", "pins", "all").body) == list(range(24))


def test_a_round_stays_as_frozen_whatever_is_edited_or_deleted(workspace, small):
    dataset = workspace.data.create("Mine", small)
    frozen = freeze(workspace, dataset, note=AWKWARD, as_of="2021-06")
    before = workspace.rounds.get(frozen)
    workspace.data.save_table(dataset, edited(small, "выпуск", delay=5), version=2)
    workspace.data.add_vintage(dataset, small.as_of("2021-01"))
    workspace.trash.delete("vintage", before.vintage)

    rounds = Workspace(workspace.folder).rounds
    assert rounds.get(frozen) == before
    assert (before.results, before.note) == ({"mean": 0.1 + 0.2}, AWKWARD)
    assert before.specification.model == "blocks"
    assert rounds.data(frozen).key == small.as_of("2021-06").key
    with pytest.raises(sqlite3.IntegrityError), workspace.database.write() as db:
        db.execute("UPDATE rounds SET results = '{}'")


def test_deleting_can_be_undone(workspace, small):
    dataset = workspace.data.create("Mine", small)
    frozen = freeze(workspace, dataset)
    with pytest.raises(InputError, match="only vintage"):
        workspace.trash.delete("vintage", workspace.data.vintage(dataset).id)
    for what, item in (("round", frozen), ("dataset", dataset)):
        workspace.trash.delete(what, item)
        with pytest.raises(Missing):
            workspace.rounds.get(frozen)
        assert [(one.what, one.id) for one in workspace.trash.list()] == [(what, item)]
        workspace.trash.restore(what, item)
        assert workspace.rounds.get(frozen).name == "June"


@pytest.mark.parametrize(
    ("name", "date"), [(" ", None), ("x" * 999, None), ("\ud800", None), ("x", "May")]
)
def test_a_bad_name_or_date_stores_nothing(workspace, small, name, date):
    with pytest.raises(InputError):
        workspace.data.create(name, small, date=date)
    assert len(workspace.data.list()) == 2
