"""Events that change nothing in the workspace, and so are added to its history by the server."""

import logging
import threading
from collections.abc import Iterator
from typing import Any

import flask
from cachetools import TTLCache
from werkzeug import Request

from nowcast_core.messages import InputError
from nowcast_ui.server.sign_in_limit import WINDOW_SECONDS
from nowcast_ui.workspace import Workspace
from nowcast_ui.workspace.database import MAX_NAME, Action, author
from nowcast_ui.workspace.users import SESSION_SECONDS

_refused: TTLCache[str, bool] = TTLCache(10_000, WINDOW_SECONDS)
_done: TTLCache[str, bool] = TTLCache(10_000, SESSION_SECONDS)
_lock = threading.Lock()


def address(request: Request) -> str:
    """The user's computer, as the gate has found it."""
    return request.environ["nowcast.address"]


def record(workspace: Workspace, action: Action, what: str, name: str = "", **more: Any) -> None:
    """A full disk must not keep the slides from a meeting; the server's log then has the event."""
    try:
        workspace.database.record(action, what, name, **more)
    except InputError as error:
        event = (more.get("user", author()), action, what, name)
        logging.getLogger("nowcast").error("Not added to the history: %s. %s", event, error)


def seldom(workspace: Workspace, action: Action, what: str, **more: Any) -> None:
    """For what every request may repeat: once in a session's time, or a lock-out's if refused."""
    key = repr((workspace.folder, author(), action, what, more))
    seen = _refused if "failure" in more else _done
    with _lock:
        if key in seen:
            return
        seen[key] = True
    record(workspace, action, what, **more)


def watch_exports(server: flask.Flask, workspace: Workspace) -> None:
    """Record every file that a callback sends, so that no page can forget to."""

    @server.after_request
    def sent(response: flask.Response) -> flask.Response:
        if flask.request.method == "POST" and response.is_json and b'"base64"' in response.data:
            for name in _files(response.json):
                about = flask.g.get("exported", {"dataset": _open_data_set()})
                record(workspace, "export", "file", name, **about)
        return response

    @server.post("/history/chart")
    def saved_in_the_browser() -> tuple[str, int]:
        name, dataset = (flask.request.form.get(key, "")[:MAX_NAME] for key in ("name", "dataset"))
        record(workspace, "export", "chart", name, dataset=dataset)
        return "", 204


def _files(answer: object) -> Iterator[str]:
    """The names of the `dcc.Download` values in a callback's answer."""
    if isinstance(answer, dict) and answer.keys() >= {"content", "filename", "base64"}:
        yield answer["filename"]
    elif isinstance(answer, dict | list):
        for part in answer.values() if isinstance(answer, dict) else answer:
            yield from _files(part)


def _open_data_set() -> str:
    """The one in the choices that the browser sent to this callback."""
    asked = flask.request.get_json(silent=True) or {}
    given = [*asked.get("inputs", ()), *asked.get("state", ())]
    values = [one.get("value") for one in given if isinstance(one, dict)]
    return next((str(v["dataset"]) for v in values if isinstance(v, dict) and "dataset" in v), "")
