import re

from werkzeug import Response
from werkzeug.test import Client

from nowcast_ui.server import factory, startup
from nowcast_ui.server.access import Access
from nowcast_ui.workspace import Workspace


def test_until_it_is_built_the_server_gives_only_the_starting_screen(tmp_path, monkeypatch):
    monkeypatch.setattr(startup, "_HOLD_SECONDS", 0)
    gate = startup.Gate(Workspace(tmp_path), Access())
    client = Client(gate)
    assert client.get("/").status_code == client.get("/assets/frame.js").status_code == 503

    gate._server = Response("the dashboard")
    gate._opened.set()
    assert client.get("/").text == "the dashboard"


def test_the_shell_gives_the_page_and_its_scripts_and_holds_all_else(tmp_path, monkeypatch):
    monkeypatch.setattr(factory, "_LONGEST_START_SECONDS", 0)
    client = factory.Shell(Workspace(tmp_path), Access()).server.test_client()

    def fetched(path, kind, **headers):
        with client.get(path, headers={"Sec-Fetch-Dest": kind} | headers) as response:
            response.get_data()
            return response

    page = fetched("/model", "document")
    assert "script-src 'self';" in page.headers["Content-Security-Policy"]
    *libraries, start = re.findall(r'<script[^>]* src="([^"]+)"', page.text)
    assert any("mantine" in one for one in libraries)
    assert {fetched(one, "script").status_code for one in libraries} == {200}
    assert fetched(start, "script").status_code == 503
    assert fetched("/_dash-layout", "empty").status_code == 503
    assert fetched("/", "document", Host="elsewhere.example").status_code == 403
