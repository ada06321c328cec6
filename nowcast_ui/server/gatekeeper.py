"""The gate before every route. It wraps the WSGI application, so no route can be left out."""

import mimetypes
import re
from collections.abc import Iterable
from functools import partial
from typing import Any
from urllib.parse import urlencode
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import flask
from werkzeug import Request, Response
from werkzeug.exceptions import HTTPException
from werkzeug.utils import redirect

from nowcast_core.messages import InputError, msg
from nowcast_ui.language.i18n import LANGUAGES, _, speaking, tr
from nowcast_ui.server import audit, sign_in
from nowcast_ui.server.access import MAX_REQUEST_BYTES, Access, is_loopback
from nowcast_ui.workspace import Workspace
from nowcast_ui.workspace.database import MAX_NAME, signed_in_user

_POLICY = (
    "default-src 'self'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; font-src 'self' data:; connect-src 'self' data: blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_FORWARDING = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP", "Via")


def protect(server: flask.Flask, workspace: Workspace, access: Access) -> None:
    """Put the gate before a server. Raises `InputError` if a shared server has no sign-in."""
    if access.shared and not access.proxy_header and not workspace.users.list():
        raise InputError(
            "Other computers could reach this server, and nobody has a password. Add a user "
            "with 'nowcast user add NAME' (and the same --workspace), or name the header in "
            "which your proxy passes the user with --proxy-header."
        )
    # Python reads these from the Windows registry, where editors often leave text/plain for
    # scripts. With `nosniff`, the browser would then run none, and show an empty page.
    for ending, kind in _TYPES.items():
        mimetypes.add_type(kind, ending)
    server.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
    audit.watch_exports(server, workspace)
    server.wsgi_app = Guard(server.wsgi_app, workspace, access)  # type: ignore[method-assign]


class Guard:
    def __init__(self, application: WSGIApplication, workspace: Workspace, access: Access) -> None:
        self._application, self._workspace, self._access = application, workspace, access
        self._passwords = sign_in.Passwords(workspace, access)
        self._headers = _HEADERS | (
            {"Strict-Transport-Security": "max-age=31536000"} if access.https else {}
        )

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        def start(status: str, headers: list[tuple[str, str]], *more: Any) -> Any:
            given = {name.lower() for name, _value in headers}
            rest = [pair for pair in self._headers.items() if pair[0].lower() not in given]
            return start_response(status, [*headers, *rest], *more)

        request = Request(environ, populate_request=False)
        environ["nowcast.address"] = self._client(request)
        before = signed_in_user.set(None)
        try:
            with speaking(sign_in.language_of(request)):
                own_answer = self._answer(request)
            return (own_answer or self._application)(environ, start)
        finally:
            signed_in_user.reset(before)

    def _answer(self, request: Request) -> Response | None:
        """None lets the request through to the dashboard, which only an editor may reach."""
        try:
            user = self._refusal(request) or self._identify(request)
            if not isinstance(user, str):
                return user
            signed_in_user.set(user)
            if self._workspace.users.role(user) == "editor":
                return None
            from nowcast_ui.server import viewer

            return viewer.answer(request, self._workspace)
        except InputError as error:
            return _text(tr(error.message), 503)
        except HTTPException as error:
            return _text(error.name, error.code or 400)

    def _client(self, request: Request) -> str:
        """Behind a proxy, the address that the proxy itself appended."""
        peer = request.remote_addr or ""
        forwarded = request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip()
        # IIS appends the client's port, which differs at each attempt.
        forwarded = re.sub(r"^([0-9.]+|\[.*\]):[0-9]+$", r"\1", forwarded)[:64]
        return forwarded if forwarded and self._access.is_proxy(peer) else peer

    def _refusal(self, request: Request) -> Response | None:
        access, headers = self._access, request.headers
        host, origin = headers.get("Host", ""), headers.get("Origin")
        forwarded = any(name in headers for name in _FORWARDING)
        if not access.shared and (forwarded or not is_loopback(request.remote_addr or "")):
            return _text(
                _(
                    "This server has no sign-in, so it answers only its own computer. To share "
                    "it, add users with 'nowcast user add' and start it with --host or --url."
                )
            )
        if not access.knows_host(host):
            return _text(
                _(
                    "This server does not answer to that name. Use the address that it printed "
                    "when it started, or start it with --url."
                )
            )
        followed_link = request.method == "GET" and headers.get("Sec-Fetch-Dest") == "document"
        from_elsewhere = headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        if (origin is not None and not access.knows_origin(origin, host)) or (
            from_elsewhere and not followed_link
        ):
            return _text(_("This server refuses requests made by other sites."))
        if (request.content_length or 0) > MAX_REQUEST_BYTES:
            return _text(_("The file is too large. Split it, or remove unused sheets."), 413)
        return None

    def _identify(self, request: Request) -> Response | str | None:
        """The user's name (None on a computer of one's own), or the answer to a stranger."""
        access = self._access
        if not access.shared:
            return None
        if access.proxy_header:
            raw = request.headers.get(access.proxy_header, "")
            name = raw.encode("latin-1", "replace").decode("utf-8", "replace").strip()[:MAX_NAME]
            record = partial(
                audit.seldom, self._workspace, "sign-in", "", detail=audit.address(request)
            )
            if name and access.is_proxy(request.remote_addr or ""):
                record(user=name)
                return name
            record(user="", failure=msg("No trusted proxy named the user."))
            return _text(_("Open Nowcast through your organisation's sign-in address."))
        if request.path == "/sign-in":
            return self._passwords.sign_in(request)
        user = self._passwords.user(request)
        if user and request.path == "/sign-out":
            return self._passwords.sign_out(request, user)
        if user:
            request.environ["nowcast.session"] = True
            return user
        if request.method == "GET" and "text/html" in request.headers.get("Accept", ""):
            return redirect(f"/sign-in?{urlencode({'next': request.full_path.rstrip('?')})}", 303)
        return _text(_("Sign in to go on."), 401)


def _text(text: str, status: int = 403) -> Response:
    return Response(text, status, mimetype="text/plain")


def requested_language(request: Request) -> str | None:
    """The language chosen with the switch, or else the browser's."""
    return request.cookies.get("language") or request.accept_languages.best_match(LANGUAGES)
