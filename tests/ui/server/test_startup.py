from werkzeug import Response
from werkzeug.test import Client

from nowcast_ui.resources import PLOTLY
from nowcast_ui.server import startup
from nowcast_ui.server.access import Access
from nowcast_ui.workspace import Workspace

BROWSER = {"Sec-Fetch-Dest": "document"}


def test_until_it_is_built_the_server_gives_only_the_starting_screen(tmp_path, monkeypatch):
    monkeypatch.setattr(startup, "_HOLD_SECONDS", 0)
    gate = startup.Gate(Workspace(tmp_path), Access())
    client = Client(gate)
    assert client.get("/").status_code == 503
    first, second = (client.get("/model", headers=BROWSER) for _ in range(2))
    assert (first.status_code, second.status_code) == (200, 503)
    assert f'src="/assets/{PLOTLY}"' in first.text
    with client.get(f"/assets/{PLOTLY}") as script:
        assert "plotly.js (cartesian" in script.text[:100]
    assert client.get("/assets/frame.js").status_code == 503

    gate._server = Response("the dashboard")
    gate._opened.set()
    assert client.get("/", headers=BROWSER).text == "the dashboard"
