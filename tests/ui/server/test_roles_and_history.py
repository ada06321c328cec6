"""What a viewer can reach, and what the server adds to the history. No test opens a socket."""

import gzip
import io
import re
from pathlib import Path

import flask
import pptx
import pytest
from dash import dcc
from werkzeug.test import Client

from nowcast_ui.cli import execute
from nowcast_ui.server.access import Access
from nowcast_ui.server.factory import create_app
from nowcast_ui.server.gatekeeper import protect
from nowcast_ui.workspace import Workspace, users

PASSWORD = "correct horse battery"
FIXTURE = Path(__file__).parents[2] / "fixtures" / "formats" / "workspace-1.sqlite.gz"
PROXY, VIEWER = Access(proxy_header="X-User"), {"X-User": "GOVERNOR"}
SHARED = Access(url="http://localhost")


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.setattr(users, "HASH", "scrypt:256:8:1")  # At its real cost, a hash takes 0.1 s.
    (tmp_path / "workspace.sqlite").write_bytes(gzip.decompress(FIXTURE.read_bytes()))
    assert execute(["user", "role", "Governor", "viewer", "--workspace", str(tmp_path)]) == 0
    return Workspace(tmp_path)


def guarded(workspace, access):
    server = flask.Flask("guarded")
    server.add_url_rule("/", "dashboard", lambda: "dashboard")
    answer = {"sideUpdate": {"download": {"data": dcc.send_bytes(b"x", "table.xlsx")}}}
    server.add_url_rule("/callback", "callback", lambda: answer, methods=["POST"])
    protect(server, workspace, access)
    return server


def sign_in(client, name="analyst", password=PASSWORD, **request):
    return client.post("/sign-in", data={"name": name, "password": password}, **request)


def test_no_request_of_a_viewer_reaches_the_dashboard(workspace):
    server, reached = create_app(workspace, PROXY).server, []
    server.before_request_funcs[None].insert(0, lambda: reached.append(flask.request.path) or "in")
    client = server.test_client()
    for rule in server.url_map.iter_rules():
        for method in rule.methods:
            path = re.sub("<[^>]+>", "x", rule.rule)
            status = client.open(path, method=method, headers=VIEWER).status_code
            assert status == (200 if (method, path) == ("GET", "/") else 403)
    assert client.get("/data", headers=VIEWER | {"Accept": "text/html"}).location == "/"
    assert not reached
    assert client.post("/_dash-update-component", headers={"X-User": "analyst"}).text == "in"
    assert [one.user for one in workspace.history.list(action="failed")] == ["GOVERNOR"]


def test_a_viewer_sees_frozen_rounds_and_their_slides_until_they_are_deleted(workspace):
    client = guarded(workspace, PROXY).test_client()
    first, *_ = rounds = workspace.rounds.list(workspace.data.list()[-1].id)
    listed = client.get("/", headers=VIEWER).text
    assert re.findall(r"/meeting\?round=(\w+)", listed) == [one.id for one in reversed(rounds)]
    assert "3.24%" in listed
    assert "3,24%" in client.get("/?language=ru", headers=VIEWER).text
    assert "data-figure" in client.get(f"/meeting?round={first.id}", headers=VIEWER).text

    address = f"/download?round={first.id}&kind=pptx"
    assert len(pptx.Presentation(io.BytesIO(client.get(address, headers=VIEWER).data)).slides) > 3
    (export,) = workspace.history.list(action="export")
    assert (export.user, export.item, export.name[-5:]) == ("GOVERNOR", first.id, ".pptx")
    assert client.get("/download?kind=pptx", headers=VIEWER).status_code == 403
    workspace.trash.delete("round", first.id)
    assert client.get(address, headers=VIEWER).status_code == 404


def test_a_role_changes_at_once_and_outlives_a_new_password(workspace):
    client = guarded(workspace, SHARED).test_client()
    sign_in(client)
    assert client.post("/callback").status_code == 200
    workspace.users.set_role("Analyst", "viewer")
    assert client.post("/callback").status_code == 401
    workspace.users.set_password("ANALYST", PASSWORD)
    sign_in(client)
    assert client.post("/callback").status_code == 403
    workspace.users.set_role("analyst", "editor")
    sign_in(client)
    assert client.post("/callback").status_code == 200


def test_sign_ins_are_recorded_but_never_a_password(workspace):
    workspace.users.set_password("analyst", PASSWORD)
    client = guarded(workspace, SHARED).test_client()
    sign_in(client, name=PASSWORD)
    sign_in(client, headers={"X-Forwarded-For": "192.0.2.7"})
    client.post("/sign-out")
    for _ in range(9):
        sign_in(client, password="wrong")
    found = [one for one in reversed(workspace.history.list()) if one.action.startswith("sign")]
    assert [(one.action, one.user, str(one.failure)) for one in found] == [
        ("sign-in", "", "There is no such user."),
        ("sign-in", "analyst", ""),
        ("sign-out", "analyst", ""),
        *[("sign-in", "analyst", "The password is wrong.")] * 5,
        ("sign-in", "analyst", "There were too many attempts."),
    ]
    assert found[1].detail == "192.0.2.7"
    assert PASSWORD.encode() not in workspace.database.path.read_bytes()


def test_a_file_from_any_callback_is_recorded_and_a_proxys_user_once(workspace):
    client, editor = guarded(workspace, PROXY).test_client(), {"X-User": "editor"}
    choices = {"id": "choices", "value": {"dataset": "brazil"}}
    client.post("/callback", json={"state": [[], choices]}, headers=editor)
    client.post("/history/chart", data={"name": "Fan (PNG)", "dataset": "us"}, headers=editor)
    assert [(one.action, one.name, one.dataset) for one in workspace.history.list("editor")] == [
        ("export", "Fan (PNG)", "us"),
        ("export", "table.xlsx", "brazil"),
        ("sign-in", "", ""),
    ]


def test_two_servers_on_one_host_keep_their_own_sessions(workspace, tmp_path):
    other = Workspace(tmp_path / "other")
    other.users.set_password("analyst", PASSWORD)
    shared = Access(host="0.0.0.0")
    servers = {"localhost:1": guarded(workspace, shared), "localhost:2": guarded(other, shared)}
    browser = Client(lambda environ, start: servers[environ["HTTP_HOST"]](environ, start))
    for host in servers:
        sign_in(browser, base_url=f"http://{host}")
    assert [browser.get(base_url=f"http://{host}").text for host in servers] == ["dashboard"] * 2
