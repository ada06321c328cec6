import json

import dash
import pytest
from dash import ALL, Input, State, html

from nowcast_core.messages import InputError
from nowcast_ui.dashboard.shell import actions
from nowcast_ui.dashboard.shell.actions import Trigger


@pytest.fixture
def app(monkeypatch):
    app = dash.Dash(__name__, suppress_callback_exceptions=True)
    app.layout = html.Div()
    monkeypatch.setattr(actions, "callback", app.callback)
    # An app's first request would take the pages' own callbacks from Dash.
    app.server.before_request_funcs.clear()
    return app


def sent(id, property, value=None):
    return {"id": id, "property": property, "value": value}


def answer(app, inputs, changed, states=()):
    """What the one callback answers to a request as the browser writes it."""

    def name(one):
        id = json.dumps(one["id"], ensure_ascii=False, sort_keys=True, separators=(",", ":"))
        return f"{id.strip(chr(34))}.{one['property']}"

    request = {
        "output": "out.children",
        "outputs": {"id": "out", "property": "children"},
        "inputs": inputs,
        "state": [*states, sent("choices", "data", {"dataset": "brazil"})],
        "changedPropIds": list(map(name, changed)),
    }
    response = app.server.test_client().post("/_dash-update-component", json=request)
    return response.json if response.status_code == 200 else response.status_code


def shown(response):
    return response["response"]["out"]["children"]


def test_a_callback_gets_the_choices_and_the_values_but_not_its_triggers(app):
    @actions.on_change("out", Trigger("open"), Input("lag", "value"), State("name", "value"))
    def draw(choices, lag, name):
        return [choices.dataset, lag, name]

    inputs = [sent("open", "data", 1), sent("lag", "value", "2")]
    response = answer(app, inputs, inputs, [sent("name", "value", "x")])
    assert shown(response) == ["brazil", "2", "x"]


@pytest.mark.parametrize("name", ["INDPRO", "Добыча нефти, млн. т"])
def test_a_click_counts_whatever_the_buttons_name_and_whatever_appears_with_it(app, name):
    @actions.on_click({"remove": ALL}, "out")
    def remove(choices, button):
        return button["remove"]

    new, pressed = sent({"remove": "new"}, "n_clicks"), sent({"remove": name}, "n_clicks", 1)
    assert shown(answer(app, [[new, pressed]], [pressed])) == name
    assert shown(answer(app, [[new, pressed]], [new, pressed])) == name
    assert answer(app, [[new, pressed]], [new]) == 204


def test_an_upload_is_decoded_and_emptied_and_its_fault_is_shown_in_place(app):
    @actions.on_upload("upload", "out")
    def take(choices, files):
        raise InputError("{name}: {text}", name=files[0].name, text=files[0].content.decode())

    for contents, text in ("data:,b2s=", "a.csv: ok"), ("data:,b2s", "did not arrive whole"):
        inputs = [sent("upload", "contents", contents)]
        response = answer(app, inputs, inputs, [sent("upload", "filename", "a.csv")])
        assert text in shown(response)["props"]["children"]
        assert response["sideUpdate"] == {"upload": {"contents": None}}
