"""The first seconds of a server: answer the browser at once, and load everything behind it."""

import gc
import io
import logging
import sys
import threading
from collections.abc import Iterable
from contextlib import redirect_stdout
from html import escape
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Flask
from werkzeug import Request, Response

from nowcast_core.messages import InputError
from nowcast_ui.language import i18n
from nowcast_ui.language.i18n import _
from nowcast_ui.runtime import importing
from nowcast_ui.server.access import Access
from nowcast_ui.server.gatekeeper import requested_language
from nowcast_ui.workspace import Workspace

_HOLD_SECONDS = 4
_SCREEN = """<!DOCTYPE html><html lang="{language}"><meta charset="utf-8"><title>Nowcast</title>
<meta http-equiv="refresh" content="0"><link rel="icon" href="data:,">
<body style="padding-top:35vh;text-align:center;font-family:sans-serif">
<h1 style="font:28px Georgia,serif">Nowcast</h1><progress></progress><p>{text}</p></body></html>"""
_SWITCH_SECONDS = 0.0005
_USUAL_SWITCH, _USUAL_THRESHOLD = sys.getswitchinterval(), gc.get_threshold()[0]


class Gate:
    """A WSGI app that holds requests until the dashboard's shell is built, and then is that."""

    def __init__(self, workspace: Workspace, access: Access) -> None:
        self._workspace, self._access = workspace, access
        self._opened = threading.Event()
        self._server: Flask

    def open(self) -> None:
        if self._opened.is_set():
            return
        # Each of the browser's requests would otherwise wait many times for the importing thread.
        sys.setswitchinterval(_SWITCH_SECONDS)
        with importing():
            # Dash announces the version of React on standard output, where our address belongs.
            with redirect_stdout(io.StringIO()):
                from nowcast_ui.server.factory import Shell

            app = Shell(self._workspace, self._access)
            self._server = app.server
            self._opened.set()
            app.complete()
        # The warm-up imports numba. It may also compile, so the collector is slowed, not stopped.
        gc.set_threshold(100 * _USUAL_THRESHOLD)
        warm_up = self._server.config["WARM_UP"] = threading.Thread(
            target=self._warm_up, daemon=True
        )
        warm_up.start()
        app.open()

    def close(self) -> None:
        if self._opened.is_set():
            self._server.config["POOL"].close()

    def _warm_up(self) -> None:
        """Load the compiled filter, or compile it, while the browser loads the page."""
        try:
            from nowcast_core.explain.nowcast import bare_forecast
            from nowcast_core.specification import Specification

            bare_forecast(self._workspace.data.load("us"), Specification(), calibrate=False)
        except InputError:
            pass  # The demo's series table can be edited; the page will say what is wrong with it.
        except Exception:
            logging.getLogger("nowcast").exception("The warm-up failed")
        sys.setswitchinterval(_USUAL_SWITCH)
        gc.set_threshold(_USUAL_THRESHOLD)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if self._opened.wait(_HOLD_SECONDS):
            return self._server(environ, start_response)
        with i18n.speaking(requested_language(Request(environ))):
            text = _("Starting. The very first start takes up to half a minute.")
            screen = _SCREEN.format(language=i18n.language(), text=escape(text))
        headers = {"Cache-Control": "no-store", "Retry-After": "1"}
        return Response(screen, 503, headers, "text/html")(environ, start_response)
