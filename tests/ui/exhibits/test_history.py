import re

import pytest

from nowcast_core.scenarios.scenario import Assumption, Scenario
from nowcast_core.transmission.channels import Setup
from nowcast_ui.exhibits.history import events
from nowcast_ui.exhibits.meeting.edits import CURRENT, Edits
from nowcast_ui.language.i18n import speaking
from nowcast_ui.workspace import Workspace


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path)


def changed_scenario(workspace, **changes):
    for version, scenario in enumerate([Scenario(), Scenario(**changes)]):
        workspace.documents.save("us", "scenario", "Oil", scenario.model_dump(mode="json"), version)
    return workspace.history.list()[0]


def test_an_engine_is_named_as_on_its_page(workspace):
    event = changed_scenario(workspace, engine="sequential")
    assert events.details(event) == "Model: Kalman smoother → Sequential factors"


def test_no_key_of_a_policy_decision_is_shown(workspace):
    setup = Setup(
        roles={"rate": "Ставка"},
        order=("gdp", "rate"),
        shock="rate",
        size=0.5,
        prior="holdout",
        identification="signs",
        signs={"prices": "free"},
    )
    assumption = Assumption(series="Ставка", hold=True, accepted=True, policy=setup)
    event = changed_scenario(workspace, assumptions=[assumption])
    assert "Series (Interest rate): Ставка; Recursive order: GDP, Interest" in events.details(event)
    with speaking("ru"):
        assert re.findall("[A-Za-z_]+", events.details(event)) == []


def test_a_users_role_is_a_word(workspace):
    workspace.database.record("edit", "role", "governor", detail="editor → viewer")
    with speaking("ru"):
        assert events.details(workspace.history.list()[0]) == "Редактор → Читатель"


def test_a_series_frequency_and_season_are_words(workspace):
    detail = "CPI frequency: M → Q; CPI seasonal: True → False"
    workspace.database.record("edit", "table", detail=detail)
    told = "CPI · Frequency: Monthly → Quarterly; Seasonal: Yes → No"
    assert events.details(workspace.history.list()[0]) == told


@pytest.mark.parametrize(
    ("key", "name"), [("inflation-track", "Inflation, Accuracy"), ("pin-0a1b", "Pinned slide")]
)
def test_a_slide_is_named_and_not_keyed(workspace, key, name):
    Edits(workspace, "us", CURRENT).retitle(key, "Mine", "Ours", 0)
    event = workspace.history.list()[0]
    assert events.thing(event) == f"Slide: {name}"
    assert events.details(event) == "EN · Title: Mine; Automatic title: Ours"
