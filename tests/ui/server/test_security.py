"""The guard, through Flask's test client: no test here opens a socket."""

import io
import mimetypes
import re
import socket

import flask
import pytest

from nowcast_core.messages import InputError
from nowcast_ui.cli import execute
from nowcast_ui.server.access import MAX_REQUEST_BYTES, Access
from nowcast_ui.server.factory import create_app
from nowcast_ui.server.gatekeeper import protect
from nowcast_ui.server.sign_in_limit import MOST, WINDOW_SECONDS, Attempts
from nowcast_ui.workspace import Workspace, users
from nowcast_ui.workspace.database import author

PASSWORD = "correct horse battery"
URL = "https://nowcast.example.org"
COLLEAGUE = {"REMOTE_ADDR": "192.0.2.7"}


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.setattr(users, "HASH", "scrypt:256:8:1")  # At its real cost, a hash takes 0.1 s.
    monkeypatch.setattr(socket, "getfqdn", lambda: "server.example.org")
    workspace = Workspace(tmp_path)
    workspace.users.set_password("Аналитик", PASSWORD)
    return workspace


def client_of(workspace, **access):
    server = flask.Flask("guarded")
    server.add_url_rule("/", "who", author, methods=["GET", "POST"])
    protect(server, workspace, Access(**access))
    return server.test_client()


def sign_in(client, password=PASSWORD, name="аналитик", path="/sign-in", **request):
    return client.post(path, data={"name": name, "password": password}, **request)


@pytest.mark.parametrize(
    ("access", "asked", "statuses"),
    [
        ({}, {"headers": {"Host": "elsewhere.example"}}, {403}),
        ({}, {"headers": {"Origin": "https://elsewhere.example"}}, {403}),
        ({}, {"environ_base": COLLEAGUE}, {403}),
        ({"host": "0.0.0.0"}, {}, {401}),
        ({"host": "0.0.0.0"}, {"headers": {"Accept": "text/html"}}, {303, 401}),
        (
            {"proxy_header": "X-User"},
            {"headers": {"X-User": "a"}, "environ_base": COLLEAGUE},
            {403},
        ),
    ],
)
def test_every_route_of_the_dashboard_is_covered(workspace, access, asked, statuses):
    server = create_app(workspace, Access(**access)).server
    routes = {
        (method, re.sub("<[^>]+>", "x", rule.rule))
        for rule in server.url_map.iter_rules()
        for method in rule.methods
    }
    assert ("POST", "/_dash-update-component") in routes
    client = server.test_client()
    assert {client.open(path, method=m, **asked).status_code for m, path in routes} == statuses


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "127.0.0.1:8050", "Origin": "http://127.0.0.1:8050"}, 200),
        ({"Host": "[::1]:8050"}, 200),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}, 200),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "script"}, 403),
        ({"Host": "localhost:8050", "Origin": "http://localhost:9000"}, 403),
        ({"Host": "localhost.elsewhere.example"}, 403),
        ({"Host": "127.0.0.1@elsewhere.example"}, 403),
        ({"Host": ""}, 403),
        ({"Origin": "null"}, 403),
        ({"X-Forwarded-For": "192.0.2.7"}, 403),
    ],
)
def test_on_ones_own_computer_only_its_own_pages_are_answered(workspace, headers, status):
    response = client_of(workspace).get("/", headers=headers)
    assert response.status_code == status
    assert "frame-ancestors 'none'" in response.headers["Content-Security-Policy"]
    assert response.headers["Cache-Control"] == "no-store"


@pytest.mark.parametrize(
    "access", [{"host": "0.0.0.0"}, {"host": ""}, {"host": "::"}, {"url": URL}]
)
def test_a_shared_server_does_not_start_without_sign_in(tmp_path, access):
    with pytest.raises(InputError, match="nowcast user add"):
        client_of(Workspace(tmp_path), **access)


@pytest.mark.parametrize(
    "access",
    [
        {"url": "example.org"},
        {"url": f"{URL}/a"},
        {"proxy_header": "A B"},
        {"proxies": ["0.0.0.0/0"]},
    ],
)
def test_a_mistaken_setting_is_named(access):
    with pytest.raises(InputError, match="Write it"):
        Access(**access)


def test_signing_in_and_out_behind_an_https_proxy(workspace):
    client, site = client_of(workspace, url=URL), {"base_url": URL, "headers": {"Origin": URL}}
    assert sign_in(client, "wrong", **site).status_code == 401
    assert sign_in(client, base_url=URL, headers={"Origin": "https://x.example"}).status_code == 403
    cookie = sign_in(client, **site).headers["Set-Cookie"]
    assert all(part in cookie for part in ("__Host-", "Secure", "HttpOnly", "SameSite=Lax"))
    assert client.post("/", **site).text == "Аналитик"
    assert author() != "Аналитик"

    token = cookie.partition(";")[0].partition("=")[2]
    stored = workspace.database.path.read_bytes()
    assert token.encode() not in stored and PASSWORD.encode() not in stored
    client.post("/sign-out", **site)
    assert client.get("/", **site).status_code == 401
    assert workspace.users.of_session(token) is None


def test_a_session_ends_with_time_a_new_password_or_the_user(workspace, monkeypatch):
    client = client_of(workspace, host="0.0.0.0")
    for end in (workspace.users.set_password, lambda name, _: workspace.users.remove(name)):
        sign_in(client)
        assert client.get("/").status_code == 200
        end("Аналитик", PASSWORD)
        assert client.get("/").status_code == 401
    workspace.users.set_password("Аналитик", PASSWORD)
    monkeypatch.setattr(users, "SESSION_SECONDS", -1)
    sign_in(client)
    assert client.get("/").status_code == 401


def test_the_sign_in_page_keeps_text_as_text_and_returns_only_to_this_server(workspace):
    client = client_of(workspace, host="0.0.0.0")
    assert "<b>" not in sign_in(client, name='"><b>x</b>').text
    assert "Войти" in client.get("/sign-in", headers={"Accept-Language": "ru"}).text
    for asked, goes in {"/meeting?round=1f": "/meeting?round=1f", "//x.example": "/"}.items():
        assert sign_in(client, query_string={"next": asked}).location == goes


def test_guessing_is_limited_even_with_made_up_forwarding_headers(workspace):
    client = client_of(workspace, host="0.0.0.0")
    statuses = [
        sign_in(
            client, guess, environ_base=COLLEAGUE, headers={"X-Forwarded-For": guess}
        ).status_code
        for guess in [*"12345", PASSWORD]
    ]
    assert statuses == [401] * 5 + [429]
    assert sign_in(client).status_code == 303


@pytest.mark.parametrize("kind", MOST)
def test_each_limit_holds_and_then_lapses(kind):
    now = [0.0]
    attempts = Attempts(lambda: now[0])

    def attempt(number):
        return attempts.begin(*("same" if k in kind else str(number) for k in ("user", "address")))

    assert [attempt(n) for n in range(MOST[kind] + 1)] == [0] * MOST[kind] + [WINDOW_SECONDS]
    now[0] += WINDOW_SECONDS
    assert attempt(0) == 0


def test_only_the_trusted_proxy_can_name_the_user(tmp_path):
    client = client_of(Workspace(tmp_path), proxy_header="X-User", proxies=["192.0.2.0/28"])
    named = {"X-User": "Аналитик".encode().decode("latin-1")}
    assert client.get("/", headers=named, environ_base=COLLEAGUE).text == "Аналитик"
    assert client.get("/", environ_base=COLLEAGUE).status_code == 403
    assert client.get("/", headers=named).status_code == 403


def test_scripts_are_served_as_scripts_whatever_the_windows_registry_says(workspace):
    mimetypes.add_type("text/plain", ".js")
    client = create_app(workspace, Access()).server.test_client()
    scripts = re.findall(r'<script src="([^"]+)"', client.get("/").text)
    assert {client.head(script).mimetype for script in scripts} == {"text/javascript"}


def test_a_request_that_is_too_large_is_refused(workspace):
    huge = {"CONTENT_LENGTH": str(MAX_REQUEST_BYTES + 1)}
    assert client_of(workspace).post("/", environ_overrides=huge).status_code == 413
    assert sign_in(client_of(workspace, host="0.0.0.0"), "x" * 10**5).status_code == 413


def test_users_are_managed_from_the_command_line(tmp_path, monkeypatch, capsys):
    def user(*words, typed="", encoding="utf-8"):
        piped = io.TextIOWrapper(io.BytesIO(typed.encode(encoding)), "cp1251")
        monkeypatch.setattr("sys.stdin", piped)
        return execute(["user", *words, "--workspace", str(tmp_path)])

    assert user("add", "analyst", typed="short\n") == 2
    assert user("add", "analyst", typed="пароль в другой кодировке\n", encoding="cp866") == 2
    assert user("add", "analyst", typed="длинный пароль\n", encoding="utf-8-sig") == 0
    assert Workspace(tmp_path).users.sign_in("analyst", "длинный пароль")
    stored = Workspace(tmp_path).database.column("SELECT password FROM users")
    assert stored[0].startswith("scrypt:32768:8:1$")
    assert user("add", "analyst", typed=f"{PASSWORD}\r\n") == 0
    assert Workspace(tmp_path).users.sign_in("Analyst", PASSWORD)
    capsys.readouterr()
    assert (user("list"), capsys.readouterr().out) == (0, "analyst\n")
    assert (user("remove", "analyst"), user("remove", "analyst")) == (0, 2)
