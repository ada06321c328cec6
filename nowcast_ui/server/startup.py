"""The first seconds of a server: answer the browser at once, and load everything behind it."""

import io
import logging
import threading
from collections.abc import Iterable
from contextlib import redirect_stdout
from html import escape
from typing import Any

from flask import Flask
from werkzeug import Request, Response
from werkzeug.utils import send_file

from nowcast_core.messages import InputError
from nowcast_ui.language import i18n
from nowcast_ui.language.i18n import _
from nowcast_ui.resources import PLOTLY, folder
from nowcast_ui.runtime import importing
from nowcast_ui.server.access import Access
from nowcast_ui.server.gatekeeper import requested_language
from nowcast_ui.workspace import Workspace

_HOLD_SECONDS = 4
_SCREEN = """<!DOCTYPE html><html lang="{language}"><meta charset="utf-8"><title>Nowcast</title>
<meta http-equiv="refresh" content="0"><link rel="icon" href="data:,">
<body style="padding-top:35vh;text-align:center;font-family:sans-serif">
<h1 style="font:28px Georgia,serif">Nowcast</h1><progress></progress><p>{text}</p>
<script src="/assets/{plotly}"></script><div id="trial" style="visibility:hidden"></div>
<script>Plotly.newPlot("trial", [{{x: ["a", "b"], y: [0, 1], fill: "tonexty"}}], {{height: 99,
showlegend: true, shapes: [{{}}], annotations: [{{}}], xaxis: {{automargin: true}}}})</script>
</body></html>"""
"""It draws an unseen chart, so that the browser compiles Plotly while the server is loading."""


class Gate:
    """A WSGI app that holds requests until the dashboard is built, and then is the dashboard."""

    def __init__(self, workspace: Workspace, access: Access) -> None:
        self._workspace, self._access = workspace, access
        self._opened = threading.Event()
        self._greeted = False
        self._server: Flask

    def open(self) -> None:
        if self._opened.is_set():
            return
        with importing():
            # Dash announces the version of React on standard output, where our address belongs.
            with redirect_stdout(io.StringIO()):
                from nowcast_ui.server.factory import create_app

            self._server = create_app(self._workspace, self._access).server
        warm_up = self._server.config["WARM_UP"] = threading.Thread(
            target=self._warm_up, daemon=True
        )
        warm_up.start()
        self._opened.set()

    def close(self) -> None:
        if self._opened.is_set():
            self._server.config["POOL"].close()

    def _warm_up(self) -> None:
        """Load the compiled filter, or compile it, while the browser loads the page."""
        try:
            from nowcast_core.explain.nowcast import nowcast

            data = self._workspace.data.load("us")
            for shown in (data, data.as_of(data.origin - 1)):  # The first page compares the two.
                nowcast(shown, calibrate=False)
        except InputError:
            pass  # The demo's series table can be edited; the page will say what is wrong with it.
        except Exception:
            logging.getLogger("nowcast").exception("The warm-up failed")

    def __call__(self, environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        if not self._opened.is_set() and (early := self._meanwhile(Request(environ))):
            return early(environ, start_response)
        return self._server(environ, start_response)

    def _meanwhile(self, request: Request) -> Response | None:
        """The first browser gets the starting screen at once. Others wait for the dashboard."""
        if request.path == f"/assets/{PLOTLY}":
            return send_file(folder("assets") / PLOTLY, request.environ, "text/javascript")
        first = not self._greeted and request.headers.get("Sec-Fetch-Dest") == "document"
        self._greeted |= first
        if not first and self._opened.wait(_HOLD_SECONDS):
            return None
        with i18n.speaking(requested_language(request)):
            text = _("Starting. The very first start takes up to half a minute.")
            screen = _SCREEN.format(language=i18n.language(), text=escape(text), plotly=PLOTLY)
        headers = {"Cache-Control": "no-store", "Retry-After": "1"}
        return Response(screen, 200 if first else 503, headers, "text/html")
