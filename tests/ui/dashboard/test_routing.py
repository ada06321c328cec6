import dash
import pytest
from dash import html

from nowcast_ui.dashboard.shell import routing
from nowcast_ui.dashboard.shell.session import Choices

AT = {"path": "/data", "search": ""}


@pytest.fixture(autouse=True)
def registry(monkeypatch):
    pages = {}
    monkeypatch.setattr(dash, "register_page", lambda module, **page: pages.update(page))
    monkeypatch.setattr(routing, "set_props", lambda *_: None)
    monkeypatch.setattr(routing, "remount", lambda component: component)
    monkeypatch.setattr(Choices, "recovered", lambda self: (self, []))
    return pages


def test_a_page_that_cannot_be_loaded_stays_listed_and_fails_aloud(tmp_path, caplog, registry):
    file = tmp_path / "damaged.py"
    file.write_text("import not_installed")
    routing.load(file)
    assert (registry["path"], "damaged.py" in caplog.text) == ("/damaged", True)
    assert "note-error" in str(registry["layout"](AT, None, None, None))
    assert isinstance(caplog.records[-1].exc_info[1], ImportError)


def test_a_page_gets_only_the_query_that_it_takes():
    draw = routing.page("Data", None, lambda choices, tab="edge": html.P(tab))["layout"]
    for query, tab in [({"other": "x"}, "edge"), ({"tab": ""}, "edge"), ({"tab": ["a", "b"]}, "b")]:
        assert draw(AT, None, None, None, **query).children.children == tab


@pytest.mark.parametrize("follows", [True, False])
def test_other_data_redraws_only_a_page_that_follows_it(follows):
    draw = routing.page("Data", None, lambda choices: html.P(), follows)["layout"]
    assert (draw(AT, None, None, AT | {"data": ["brazil"]}) is not dash.no_update) == follows
    assert draw(AT, None, None, {"path": "/", "search": ""}) is not dash.no_update
