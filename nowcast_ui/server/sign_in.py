"""Signing in and out with a password. The page needs no script and no other route."""

import hashlib
import math
import re
from pathlib import Path
from urllib.parse import urlencode

from jinja2 import Environment
from werkzeug import Request, Response
from werkzeug.utils import redirect

from nowcast_core.messages import msg
from nowcast_ui.drawing import theme
from nowcast_ui.language.i18n import LANGUAGES, _, language, locale
from nowcast_ui.server import audit
from nowcast_ui.server.access import Access
from nowcast_ui.server.sign_in_limit import Attempts
from nowcast_ui.workspace import Workspace
from nowcast_ui.workspace.database import MAX_NAME
from nowcast_ui.workspace.users import same_name

LANGUAGE_COOKIE = "language"
_MAX_FORM_BYTES = 16 * 1024


def language_of(request: Request) -> str:
    asked = request.args.get("language") or request.cookies.get(LANGUAGE_COOKIE)
    return asked if asked in LANGUAGES else request.accept_languages.best_match(LANGUAGES, "en")


def keep_language(request: Request, response: Response) -> Response:
    """Remember a language that the address asks for."""
    if "language" in request.args:
        response.set_cookie(LANGUAGE_COOKIE, language(), 365 * 86400, samesite="Lax")
    return response


class Passwords:
    def __init__(self, workspace: Workspace, access: Access) -> None:
        self._workspace, self._users = workspace, workspace.users
        self._access, self._attempts = access, Attempts()

    def user(self, request: Request) -> str | None:
        token = request.cookies.get(self._cookie(request))
        return self._users.of_session(token) if token else None

    def sign_in(self, request: Request) -> Response:
        if request.method != "POST":
            return _page(request)
        request.max_content_length = _MAX_FORM_BYTES
        name = request.form.get("name", "")[:MAX_NAME]
        address = audit.address(request)
        who = (same_name(name), address)
        if wait := self._attempts.begin(*who):
            user, failure = self._users.known(name), msg("There were too many attempts.")
            audit.seldom(self._workspace, "sign-in", "", user=user, detail=address, failure=failure)
            problem = _("Too many attempts. Try again in {n} min.", n=math.ceil(wait / 60))
            response = _page(request, 429, name=name, problem=problem)
            response.headers["Retry-After"] = str(math.ceil(wait))
            return response
        token = self._users.sign_in(name, request.form.get("password", ""), address)
        if not token:
            return _page(request, 401, name=name, problem=_("The name or the password is wrong."))
        self._attempts.succeeded(*who)
        self._users.sign_out(request.cookies.get(self._cookie(request), ""))
        response = redirect(_next(request), 303)
        secure = self._access.https or request.is_secure
        response.set_cookie(
            self._cookie(request), token, secure=secure, httponly=True, samesite="Lax"
        )
        return keep_language(request, response)

    def sign_out(self, request: Request, user: str) -> Response:
        if request.method != "POST":
            return _page(request, leaving=_("You are signed in as {name}.", name=user))
        self._users.sign_out(request.cookies[self._cookie(request)])
        response = redirect("/sign-in", 303)
        response.delete_cookie(self._cookie(request), secure=self._access.https, httponly=True)
        return response

    def _cookie(self, request: Request) -> str:
        """Browsers send a host's cookies to all its ports, so each Nowcast names its own."""
        own = f"{self._access.url or request.host} {self._workspace.folder}"
        name = f"nowcast-session-{hashlib.sha256(own.encode(errors='replace')).hexdigest()[:12]}"
        # The prefix makes browsers refuse the cookie from a neighbouring site or over plain HTTP.
        return f"__Host-{name}" if self._access.https else name


def _next(request: Request) -> str:
    """Where to go after signing in: only ever a page of this server."""
    path = request.args.get("next", "")
    return path if re.fullmatch(r"/(?!sign-)[\w-]*(\?[\w=&%.+-]*)?", path, re.ASCII) else "/"


def _page(request: Request, status: int = 200, **values: str) -> Response:
    words = {
        "sign_in": _("Sign in"),
        "sign_out": _("Sign out"),
        "back": _("Back to the dashboard"),
        "name": _("User name"),
        "password": _("Password"),
        "hint": _("Whoever runs this server can give you a name, or a new password."),
    }
    page = filled("sign_in.html", {"next": _next(request)}, words=words, **values)
    return Response(page, status, mimetype="text/html")


def filled(template: str, query: dict[str, str], **values: object) -> str:
    """One of this folder's HTML pages. Its links to the other languages keep the query."""
    languages = {
        locale(code).get_display_name(): urlencode(query | {"language": code})
        for code in LANGUAGES
        if code != language()
    }
    source = Path(__file__).with_name(template).read_text(encoding="utf-8")
    page = Environment(autoescape=True).from_string(source)
    return page.render(values, colours=theme.css_variables(), code=language(), languages=languages)
