import pytest
from flask import Flask

from nowcast_core.messages import InputError, msg
from nowcast_core.specification import Specification
from nowcast_ui.dashboard.shell.problems import explain
from nowcast_ui.dashboard.shell.session import Choices, cached
from nowcast_ui.language.i18n import language, speaking
from nowcast_ui.workspace import Workspace


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    flask = Flask(__name__)
    flask.config.update(WORKSPACE=Workspace(tmp_path_factory.mktemp("workspace")), BUILD="1")
    return flask


@pytest.fixture(autouse=True)
def _inside(server):
    with server.app_context():
        yield


@pytest.mark.parametrize("stored", [None, [], "text", {"format": 99, "as_of": "soon", "new": 1}])
def test_unreadable_choices_fall_back_on_the_defaults(stored):
    assert Choices.of(stored) == Choices()


def test_one_unreadable_choice_does_not_lose_the_others():
    stored = {"dataset": "brazil", "spec": {"from_another_version": 1}}
    assert Choices.of(stored) == Choices(dataset="brazil")


def test_each_data_set_keeps_its_own_specification():
    us = Choices(as_of="2015-01", spec=Specification().with_block("real", lag=2))
    brazil = Choices.of(us.changed(dataset="brazil").stored())
    assert (brazil.spec, brazil.as_of) == (Specification(), None)
    assert brazil.changed(dataset="us").spec == us.spec


@pytest.mark.parametrize(
    ("stale", "word"),
    [
        ({"dataset": "deleted"}, "data set"),
        ({"vintage": "deleted"}, "vintage"),
        ({"as_of": "2999-01"}, "2999-01"),
        ({"spec": {"target": "renamed"}}, "renamed"),
        ({"spec": {"model": "withdrawn"}}, "withdrawn"),
    ],
)
def test_a_stale_tab_recovers_and_is_told_why(stale, word):
    choices, reasons = Choices.of(stale).recovered()
    assert choices.key() == Choices().key()
    assert [word in str(reason) for reason in reasons] == [True]
    assert choices.recovered() == (choices, [])


def test_cached_results_are_kept_apart_by_key_and_language():
    assert cached(("a",), language) == cached(("a",), lambda: "again") == "en"
    assert cached(("b",), lambda: "other") == "other"
    with speaking("ru"):
        assert cached(("a",), language) == "ru"


def test_a_fault_is_logged_and_shown_only_by_its_reference(caplog):
    assert explain(InputError(msg("Choose another."))) == "Choose another."
    shown = explain(KeyError("internals"))
    assert "internals" not in shown
    assert "internals" in caplog.text
    assert caplog.records[0].args[0] in shown
