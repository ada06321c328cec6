"""The exported file and the stored formats.

The fixtures were written by the version that introduced their format. Never write them again:
add a pair for each new format instead.
"""

import gzip
import json
import os
import random
import sqlite3
from contextlib import closing
from functools import cache
from pathlib import Path

import pytest

from nowcast_core.messages import InputError
from nowcast_core.reading import Options
from nowcast_core.scenarios.scenario import Scenario
from nowcast_core.specification import Specification
from nowcast_ui.cli import execute
from nowcast_ui.dashboard.data import vintages
from nowcast_ui.dashboard.rounds import frozen
from nowcast_ui.dashboard.shell import draft_judgement
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.exhibits.history import events
from nowcast_ui.exhibits.meeting.edits import Edits
from nowcast_ui.exhibits.meeting.slides import deck
from nowcast_ui.exhibits.rounds.soundness import check_stored
from nowcast_ui.exhibits.rounds.tables import Frozen, differing_settings
from nowcast_ui.language.i18n import LANGUAGES, speaking
from nowcast_ui.workspace import Workspace, exchange, schema
from nowcast_ui.workspace.exchange import export_data_set, import_data_set, seal
from nowcast_ui.workspace.shapes.record import Record

FIXTURES = Path(__file__).parents[2] / "fixtures" / "formats"
FROZEN_FIGURE = 3.2397738303694448
ODD = [None, True, -1, 0, 1e308, 10**30, "", "x", "{x!r}", "2999-12", "1000", [], [None], {}]


def fixture(name):
    return gzip.decompress((FIXTURES / f"{name}.gz").read_bytes())


@cache
def check_once(kind, text):
    """Most files here share their rounds, and checking one builds all its slides."""
    check_stored(kind, json.loads(text))


def imported(workspace, file):
    return import_data_set(
        workspace, file, "mine.nowcast", lambda kind, body: check_once(kind, json.dumps(body))
    )


def open_everything(workspace, dataset):
    """What the pages do with a data set. Returns the slides of its last round."""
    choices, slides = Choices(dataset=dataset), None
    vintages.panel(choices)
    draft_judgement.draft(choices)
    rounds = [Frozen.of(one) for one in workspace.rounds.list(dataset)]
    frozen.round_list(rounds)
    frozen.score(rounds, dataset)
    for one in rounds:
        frozen.reopened(one)
        differing_settings(rounds[0], one)
        workspace.rounds.data(one.round.id)
        slides = deck(Edits(workspace, dataset, one.round.id).apply(Record.read(one.round.results)))
    return slides


def check_the_fixture(workspace, dataset):
    for code in LANGUAGES:
        with speaking(code):
            slides = open_everything(workspace, dataset)
        assert ("An edited title" in str(slides)) == (code == "en")
    first, _, *of_format_2 = workspace.rounds.list(dataset)
    for one in of_format_2:
        data = workspace.rounds.data(one.id)
        assert data.series("INDPRO")["2019-06"] == 102.5
        assert data.series("Ratio")["2019-06"] == 102.5 / data.series("IPMANSICS")["2019-06"]
    assert Frozen.of(first).totals["2026Q1"] == FROZEN_FIGURE
    assert [one.date for one in workspace.data.vintages(dataset)] == ["2026-03-10", "2026-04-10"]
    saved = workspace.documents.get
    spec = Specification.from_dict(saved(dataset, "specification", "Lagged").body["specification"])
    assert spec.block("real").lag == 1
    assert Scenario.from_dict(saved(dataset, "scenario", "Slump").body, "Slump") != Scenario()
    assert Options(**saved(dataset, "import", "recipe").body["options"]).decimal == ","


@pytest.mark.parametrize("number", range(1, len(schema.MIGRATIONS) + 1))
def test_a_workspace_of_every_format_opens(serving, number):
    serving.database.path.write_bytes(fixture(f"workspace-{number}.sqlite"))
    upgraded = type(serving)(serving.folder)
    check_the_fixture(upgraded, upgraded.data.list()[-1].id)
    assert upgraded.users.sign_in("analyst", "correct horse battery")
    assert upgraded.users.viewers() == ["governor"] * (number > 1)
    assert events.whole_table(upgraded.history.list()).rows[-1][0] == 1
    assert [one.name for one in upgraded.trash.list()] == ["Discarded"]


def test_format_1_is_backed_up_and_then_migrated_whole(tmp_path):
    def dump(path):
        with closing(sqlite3.connect(path)) as db:
            tables = ("datasets", "vintages", "files", "documents", "rounds", "users")
            rows = [db.execute(f"SELECT * FROM {table}").fetchall() for table in tables]
            return db.execute("PRAGMA user_version").fetchone()[0], rows

    (path := tmp_path / "workspace.sqlite").write_bytes(fixture("workspace-1.sqlite"))
    before = dump(path)
    assert execute(["backup", str(tmp_path / "own"), "--workspace", str(tmp_path)]) == 0
    assert dump(path) == dump(tmp_path / "own") == before

    Workspace(tmp_path)
    upgraded, (copy,) = Workspace(tmp_path), tmp_path.glob("backup-of-format-1-*.sqlite")
    assert dump(copy) == before and dump(path) == (2, before[1])
    assert upgraded.users.role("analyst") == "editor"
    upgrade, *earlier = upgraded.history.list()
    assert (upgrade.action, upgrade.detail) == ("upgrade", copy.name)
    assert [one.name for one in earlier if one.action == "delete"] == ["Discarded"]
    rounds = upgraded.rounds.list(upgraded.data.list()[-1].id)
    frozen_by = {(one.item, one.user, one.time) for one in earlier if one.action == "freeze"}
    assert frozen_by >= {(one.id, one.author, one.created) for one in rounds}


@pytest.mark.parametrize("number", range(1, exchange.FORMAT + 1))
def test_an_exported_file_of_every_format_opens(serving, number):
    check_the_fixture(serving, imported(serving, fixture(f"data-set-{number}.nowcast")))


def test_an_export_comes_back_whole_beside_the_original(serving):
    def seen(dataset):
        rounds = serving.rounds.list(dataset)
        return (
            [(r.name, r.note, r.author, r.created, r.program, r.results) for r in rounds],
            [(r.specification, serving.rounds.data(r.id).key) for r in rounds],
            [serving.data.files(one.id) for one in serving.data.vintages(dataset)],
        )

    original = imported(serving, fixture("data-set-1.nowcast"))
    serving.trash.delete("vintage", serving.data.vintages(original)[0].id)
    copy = imported(serving, export_data_set(serving, original))
    assert seen(copy) == seen(original)
    assert serving.data.get(copy).name == serving.data.get(original).name + " (2)"


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda file: file[:-100], "damaged"),
        (lambda file: file.replace(b'"value":0.3', b'"value":0.4'), "SHA-256"),
        (lambda file: file.replace(b'"format":1', b'"format":9', 1), "newer Nowcast"),
        (lambda file: file[:60] + b"[" * 10**5, "damaged"),
        (lambda file: file + bytes(2**21), "larger than"),
        (lambda file: b"PK\x03\x04", "Data page"),
    ],
)
def test_a_spoilt_file_is_explained(serving, spoil, cause, monkeypatch):
    monkeypatch.setattr(exchange, "MAX_BYTES", 2**21)
    with pytest.raises(InputError, match=cause) as refusal:
        imported(serving, spoil(fixture("data-set-1.nowcast")))
    assert "mine.nowcast" in str(refusal.value)
    assert len(serving.data.list()) == 2


@pytest.mark.parametrize("template", ["{name.__class__}", "{name:999999999}", "{other}", "{"])
def test_a_stored_message_may_hold_only_plain_fields(serving, template):
    content = json.loads(fixture("data-set-1.nowcast"))["content"]
    content["vintages"][0]["content"]["notes"] = [{"template": template, "values": {"name": "x"}}]
    with pytest.raises(InputError, match="damaged"):
        imported(serving, seal(content))


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ('"text":"An edited title",', ""),
        ('"contributions":{', '"contributions":{"real estate":"x",'),
        ('"value":0.3', '"value":"0.3"'),
        ('"shapes":', '"forms":'),
        ('"first":"2014-01"', '"first":"2999-01"'),
        ('"date":"2026-03-10"', '"date":"2026-02-30"'),
    ],
)
def test_a_part_that_could_not_be_shown_is_refused(serving, before, after):
    sealed = json.loads(fixture("data-set-1.nowcast").decode().replace(before, after))
    with pytest.raises(InputError, match="damaged"):
        imported(serving, seal(sealed["content"]))


@pytest.mark.parametrize(
    "spoil",
    [
        lambda results: results["inflation"]["specification"].update(blocks=0),
        lambda results: results["forecast"]["history"].update({"2025Q1": 1e308}),
        lambda results: results["specification"].update(window="1000"),
        lambda results: results["indicators"]["index"].__setitem__(7, "x"),
    ],
)
def test_a_round_that_could_not_be_drawn_is_refused(serving, spoil):
    content = json.loads(fixture("data-set-2.nowcast"))["content"]
    spoil(content["rounds"][-1]["results"])
    with pytest.raises(InputError, match="damaged"):
        imported(serving, seal(content))


def mutate(content, rng):
    """Replace, remove or repeat one part at a random depth."""
    node = content
    while True:
        key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if not (node[key] and isinstance(node[key], dict | list)) or rng.random() < 0.1:
            break
        node = node[key]
    if rng.random() < 0.2:
        del node[key]
    elif isinstance(node, list) and rng.random() < 0.2:
        node.append(node[key])
    else:
        node[key] = rng.choice(ODD)


@pytest.mark.parametrize("seed", range(int(os.environ.get("FUZZ_CASES", 6))))
def test_an_altered_file_is_refused_whole_or_opens(serving, seed):
    file, rng = fixture(f"data-set-{1 + seed % exchange.FORMAT}.nowcast"), random.Random(seed)
    content = json.loads(file)["content"]
    results = content["rounds"][-1]["results"]
    tables = [content["series_table"], content["rounds"][-1]["series_table"]]
    mutate(rng.choice([content, content["documents"], results, results["forecast"], tables]), rng)
    try:
        dataset = imported(serving, seal(content))
    except InputError:
        assert len(serving.data.list()) == 2
    else:
        open_everything(serving, dataset)
        assert len(serving.data.list()) == 3
