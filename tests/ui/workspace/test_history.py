import csv
import sqlite3
from contextlib import contextmanager

import pytest

from nowcast_core.messages import InputError
from nowcast_core.specification import Specification
from nowcast_ui.cli import execute
from nowcast_ui.exhibits.history import events
from nowcast_ui.language.i18n import speaking
from nowcast_ui.workspace import Conflict
from nowcast_ui.workspace.database import signed_in_user
from nowcast_ui.workspace.exchange import export_data_set, import_data_set
from nowcast_ui.workspace.history import differences


@contextmanager
def acting(user):
    before = signed_in_user.set(user)
    yield
    signed_in_user.reset(before)


def freeze(workspace, dataset):
    spec = Specification()
    return workspace.rounds.freeze(dataset, None, name="June", specification=spec, results={})


def test_a_round_replaced_under_its_name_is_on_the_record(workspace, small):
    dataset = workspace.data.create("Mine", small)
    with acting("first"):
        original = freeze(workspace, dataset)
    with acting("second"):
        workspace.trash.delete("round", original)
        workspace.trash.delete("round", original)
        replacement = freeze(workspace, dataset)
    with acting("first"):
        workspace.trash.restore("round", original)
    found = [one for one in reversed(workspace.history.list()) if one.what == "round"]
    assert [(one.user, one.action, one.name, one.item) for one in found] == [
        ("first", "freeze", "June", original),
        ("second", "delete", "June", original),
        ("second", "freeze", "June", replacement),
        ("first", "restore", "June (2)", original),
    ]
    assert {one.dataset_name for one in found} == {"Mine"}
    assert [one.item for one in workspace.history.list("second", "freeze")] == [replacement]


@pytest.mark.parametrize("query", ["UPDATE history SET user = 'other'", "DELETE FROM history"])
def test_an_event_can_be_neither_changed_nor_removed(workspace, query):
    workspace.documents.save("us", "scenario", "Slump", {})
    with pytest.raises(sqlite3.IntegrityError), workspace.database.write() as db:
        db.execute(query)


def test_an_edit_shows_what_changed_and_a_refused_one_why(workspace):
    def save(value, version):
        body = {"format": 1, "adjustments": [{"period": "2026Q3", "value": value}]}
        workspace.documents.save("us", "judgement", "current", body, version)

    save(0.3, 0)
    save(0.5, 1)
    with pytest.raises(Conflict):
        save(0.7, 1)
    refused, edit, _first = workspace.history.list()
    assert (edit.detail, edit.failure) == ("adjustments 2026Q3 value: 0.3 → 0.5", "")
    assert workspace.history.list(action="failed") == [refused]
    assert (refused.number, "was changed by" in events.details(refused)) == (3, True)
    with speaking("ru"):
        assert "was changed" not in events.details(refused)


def test_a_change_that_is_rolled_back_is_not_recorded_as_done(workspace):
    with pytest.raises(ZeroDivisionError), workspace.database.write():
        workspace.documents.save("us", "scenario", "Slump", {})
        raise ZeroDivisionError
    assert not workspace.history.list()


def test_imports_are_recorded_with_their_file(workspace, small):
    file = export_data_set(workspace, workspace.data.create("Mine", small))
    import_data_set(workspace, file, "good.nowcast", lambda *_: None)
    with pytest.raises(InputError):
        import_data_set(workspace, file[:-9], "bad\ud800.nowcast", lambda *_: None)
    bad, good = workspace.history.list(action="import")
    assert (good.name, good.failure) == ("Mine (2)", "") and "good.nowcast (SHA-256" in good.detail
    assert "damaged" in str(bad.failure)


def test_rows_are_compared_by_name_whatever_their_order():
    before = [{"series": "a", "delay": 1}, {"series": "b", "delay": 0}]
    assert differences(before, before[::-1]) == ""
    assert differences(before, [before[1] | {"delay": 2}]) == "b delay: 0 → 2; a delay: 1 → –"


def test_the_command_prints_no_live_formula(workspace, capsys):
    with acting("@user"):
        workspace.documents.save("us", "scenario", "=1+1", {})
    assert execute(["history", "--workspace", str(workspace.folder)]) == 0
    (row,) = csv.DictReader(capsys.readouterr().out.splitlines())
    assert (row["user"], row["action"], row["name"]) == ("'@user", "edit", "'=1+1")


def test_changes_are_told_in_words(workspace):
    entry = {"period": "2026Q3", "value": 0.3, "reason": "Oil; a strike", "growth": "ytd"}
    workspace.documents.save("us", "judgement", "current", {"adjustments": [entry]})
    for version, band in enumerate(([4.0, 6.0], [1.5, 4.5])):
        workspace.documents.save("us", "yardsticks", "current", {"band": band}, version)
    band, _first, judgement = workspace.history.list()
    told = "2026Q3 · Value: 0.3; Reason: Oil; a strike; Growth: % y/y since January"
    assert events.details(judgement) == told
    with speaking("ru"):
        assert events.details(band) == "Цель по инфляции: 4,0 … 6,0 → 1,5 … 4,5"
