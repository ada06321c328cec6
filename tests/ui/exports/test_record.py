"""The record, and what staff add to it."""

import json

import pytest
from flask import Flask

from nowcast_core.explain.nowcast import nowcast
from nowcast_core.messages import InputError
from nowcast_core.models import interface
from nowcast_ui.dashboard.meeting import stage
from nowcast_ui.dashboard.meeting.source import Source
from nowcast_ui.dashboard.rounds.current import current_record
from nowcast_ui.dashboard.shell import pins
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.drawing.charts import Table
from nowcast_ui.drawing.slide import Slide
from nowcast_ui.exhibits.meeting.edits import CURRENT, Edits, automatic_title
from nowcast_ui.exhibits.meeting.gather import refitted
from nowcast_ui.exhibits.meeting.sheets import sheets
from nowcast_ui.exhibits.meeting.slides import deck, slides
from nowcast_ui.exhibits.rounds.soundness import validate
from nowcast_ui.language.i18n import _, speaking
from nowcast_ui.workspace import Workspace
from nowcast_ui.workspace.database import Conflict
from nowcast_ui.workspace.shapes.record import Record


@pytest.fixture
def workspace(tmp_path):
    flask = Flask(__name__)
    flask.config.update(WORKSPACE=Workspace(tmp_path))
    with flask.app_context():
        yield flask.config["WORKSPACE"]


@pytest.fixture
def early(spec):
    """A short history makes a whole round quick."""
    return Choices(spec=spec.changed(start=None), as_of="1991-02")


def test_a_stored_record_gives_the_same_pack_without_any_model(record, monkeypatch):
    stored, before = json.dumps(record.stored(), allow_nan=False), deck(record)
    monkeypatch.setattr(interface, "models", dict)
    reopened = Record.read(json.loads(stored))
    assert list(before.slides) == ["headline", "contributions", "changes", "indicators", "track"]
    assert deck(reopened) == before
    assert sheets(reopened, before) == sheets(record, before)


@pytest.mark.parametrize("split", [True, False])
def test_the_slide_adds_judgement_and_draws_a_round_without_the_split(record, split):
    now = record.result().headline
    judged = record.changed(
        adjustments=[record.adjustments[0] | {"value": 0.5}],
        carried_over=record.carried_over if split else None,
    )
    chart, figures = slides(judged, "contributions")["contributions"].parts
    rows = dict(figures.rows)
    assert ("Carried over" in rows, "Other" in rows) == (split, not split)
    assert sum(list(rows.values())[:-3]) == pytest.approx(now.mean)
    assert chart.layers[-1].values[chart.x.index(now.period)] == pytest.approx(now.mean + 0.5)


def test_a_record_is_in_no_one_language(workspace, early):
    english = current_record(early)
    with speaking("ru"):
        assert current_record(early) == english


@pytest.mark.parametrize(
    "damage",
    [
        {"forecast": {}},
        {"by_block": {"index": ["soon"], "columns": ["a"], "data": [["text"]]}},
        {"adjustments": [{"value": 1}]},
        {"data_date": "yesterday"},
        {"pins": [{}]},
    ],
)
def test_a_damaged_record_is_refused(record, damage):
    with pytest.raises(InputError, match="damaged"):
        validate(record.stored() | damage)


def test_a_newer_record_asks_for_an_upgrade(record):
    with pytest.raises(InputError, match="Upgrade"):
        validate(record.stored() | {"format": 2})


def test_a_pin_is_kept_once_and_speaks_both_languages(workspace, early, monkeypatch):
    monkeypatch.setattr(pins.ui, "notify", lambda text: None)
    table = Table(columns=["x"], rows=[[1.5]])
    for _click in range(2):
        pins.pin(Choices(as_of="2025-01"), lambda: Slide(title=_("Meeting"), parts=[table]))
    made = Record.read(current_record(early))
    (key,) = (pin.key for pin in made.pins)
    assert deck(made).slides[key].title == "Meeting"
    assert "as of Jan 2025. The other slides use different data" in deck(made).slides[key].note
    with speaking("ru"):
        assert deck(made).slides[key].title == "Заседание"


@pytest.mark.parametrize("body", [{"key": "pin-1", "slides": {}}, [], None])
def test_a_damaged_pin_is_left_out_and_can_be_deleted(workspace, early, body):
    document = workspace.documents.save("us", pins.KIND, "Oil", body)
    source = Source(early, None)
    assert source.record.pins == []
    assert stage.drawn(source)
    assert document.id in repr(stage.remarks(source))


def test_a_live_lag_moves_the_fan_and_keeps_its_width(record, us, spec):
    other = spec.with_block("real", lag=2)
    before, after = record.result().headline, refitted(record, us, other).result().headline
    assert after.mean == nowcast(us, other, calibrate=False).headline.mean != before.mean
    moved = [edge + after.mean - before.mean for edge in before.distribution.band(0.9)]
    assert after.distribution.band(0.9) == pytest.approx(moved)


def test_a_title_is_set_aside_when_its_finding_changes(workspace, record):
    over = automatic_title(record, "headline")
    Edits(workspace, "us", CURRENT).retitle("headline", " Growth\nslows ", over, 0)
    edits = Edits(workspace, "us", CURRENT)
    assert deck(edits.apply(record)).slides["headline"].title == "Growth slows"
    moved = record.changed(adjustments=[])
    assert deck(edits.apply(moved)) == deck(moved)
    assert edits.written("headline") == "Growth slows"
    with speaking("ru"):
        assert deck(edits.apply(record)) == deck(record)


def test_edits_lie_over_a_round_and_never_overwrite_each_other(workspace, record):
    frozen = record.changed(titles={"en": {"track": "Frozen title"}}, skipped=["changes"])
    first, second = Edits(workspace, "us", "round"), Edits(workspace, "us", "round")
    first.retitle("track", "", "An older wording", 0)
    first.skip("changes", False)
    with pytest.raises(Conflict):
        second.retitle("track", "Mine", "An older wording", 0)
    assert deck(Edits(workspace, "us", "round").apply(frozen)) == deck(record)
    assert "changes" not in deck(frozen).slides
