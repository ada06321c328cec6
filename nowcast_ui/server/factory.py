"""Builds the Dash app, in two steps.

The `Shell` needs Dash alone, and can already give a browser the page with its scripts. The browser
reads those while `Shell.complete` imports the pages and the numerical libraries.
"""

import hashlib
import re
import threading
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import dash
import dash_ag_grid  # noqa: F401  (a library's scripts are listed once it is imported)
from flask import Flask, Response, abort, request, send_file
from flask.typing import ResponseReturnValue

from nowcast_ui.dashboard.shell.pool import Pool
from nowcast_ui.drawing import theme
from nowcast_ui.language import i18n
from nowcast_ui.resources import PLOTLY, folder
from nowcast_ui.server.access import Access
from nowcast_ui.server.gatekeeper import protect, requested_language
from nowcast_ui.workspace import Workspace

_START = "/assets/start.js"
"""Dash's inline scripts, which start the page. As a file, they can wait for the second step."""
_LONGEST_START_SECONDS = 120
_CHART_SCRIPTS = [f"/_dash-component-suites/dash/dcc/async-{n}.js" for n in ("graph", "datepicker")]
"""What Dash would fetch at the first chart, when the server is busiest. It would without these."""
_MANTINE = "dash_mantine_components"
"""Dash lists a library's script once it is imported, which for this one takes as long as Dash."""
_GRID = re.compile(r'<script (src="[^"]*/dash_ag_grid/[^"]*")')
"""A tenth of a page's loading, for one table. assets/frame.js fetches it when that is due."""
_INLINE = re.compile(r"<script(?: id=[^>]*)?>(.*?)</script>", re.DOTALL)
_INDEX = """<!DOCTYPE html>
<html lang="{language}" data-build="{build}">
<head>{metas}<title>Nowcast</title><link rel="icon" href="/assets/icon.svg">
<style>{colours}</style><link rel="stylesheet" href="/assets/all.css?{build}">{css}</head>
<body><div id="react-entry-point"><div class="starting">Nowcast</div></div>
{config}{libraries}<script src="/assets/all.js?{build}"></script>
<script id="_dash-renderer" src="{start}"></script></body>
</html>"""


class _Server(Flask):
    def __init__(self) -> None:
        super().__init__("nowcast_ui", static_folder=None)
        self.complete = threading.Event()

    def preprocess_request(self) -> ResponseReturnValue | None:
        """Dash collects its callbacks in its first `before_request`, so that has to wait."""
        i18n.set_language(requested_language(request))
        fixed = request.headers.get("Sec-Fetch-Dest") in ("document", "script", "style", "image")
        if fixed and request.path != _START and not self.complete.is_set():
            return None
        if not self.complete.wait(_LONGEST_START_SECONDS):
            abort(503)
        return super().preprocess_request()


def _joined(ending: str) -> str:
    files = sorted(folder("assets").glob(f"*.{ending}"))
    return "\n".join(file.read_text(encoding="utf-8") for file in files)


def _build() -> str:
    """Changes with the program, so that a tab opened before an upgrade knows to reload."""
    digest = hashlib.blake2b(version("nowcast-dashboard").encode(), digest_size=6)
    for name in ("pages", "assets"):
        for file in sorted(folder(name).glob("*.*")):
            digest.update(file.read_bytes())
    return digest.hexdigest()


def _mantine() -> Response:
    package = find_spec(_MANTINE)
    assert package and package.origin
    return send_file(Path(package.origin).with_name(f"{_MANTINE}.js"), max_age=0)


def _model_chart() -> dict[str, Any]:
    from nowcast_ui.dashboard.model import live

    return live.quick_chart(request.get_json())


def _on_error(error: Exception) -> None:
    from nowcast_ui.dashboard.shell import problems

    problems.on_error(error)


class Shell(dash.Dash):
    """Dash hands its callbacks to the first app that serves, so a process makes only one."""

    def __init__(self, workspace: Workspace, access: Access) -> None:
        server = self._flask = _Server()
        super().__init__(
            "nowcast_ui",
            server=server,  # type: ignore[arg-type]
            assets_folder=str(folder("assets")),
            include_assets_files=False,
            external_scripts=[f"/assets/{PLOTLY}"],
            use_pages=True,
            pages_folder="",
            include_pages_meta=False,
            suppress_callback_exceptions=True,
            update_title=None,
            on_error=_on_error,
            add_log_handler=False,
            enable_mcp=False,
        )
        server.config.update(WORKSPACE=workspace, POOL=Pool(), BUILD=_build())
        server.add_url_rule("/assets/all.<any(css, js):ending>", view_func=self._assets)
        server.add_url_rule(_START, view_func=self._start)
        server.add_url_rule("/assets/mantine.js", view_func=_mantine)
        server.add_url_rule("/model/chart", view_func=_model_chart, methods=["POST"])
        protect(server, workspace, access)
        server.after_request(self._name_build)

    def complete(self) -> None:
        from nowcast_ui.dashboard.shell import frame, jobs  # noqa: F401  (jobs has a callback)
        from nowcast_ui.dashboard.shell.routing import ROUTING_INPUTS, load_pages

        load_pages()
        self.routing_callback_inputs.update(ROUTING_INPUTS)
        self.layout = frame.layout

    def open(self) -> None:
        self._flask.complete.set()

    def interpolate_index(self, **parts: Any) -> str:  # type: ignore[override]
        early = [] if f"/{_MANTINE}/" in parts["scripts"] else ["/assets/mantine.js"]
        if self._flask.complete.is_set():
            self._inline = ";\n".join(_INLINE.findall(parts["scripts"] + parts["renderer"]))
        else:
            early += _CHART_SCRIPTS
        added = "".join(f'<script src="{address}"></script>' for address in early)
        scripts = _GRID.sub(r'<script id="grid-script" data-\1', _INLINE.sub("", parts["scripts"]))
        return _INDEX.format(
            language=i18n.language(),
            build=self.server.config["BUILD"],
            colours=theme.css_variables(),
            libraries=scripts + added,
            start=_START,
            **parts,
        )

    def _start(self) -> Response:
        self.index()
        return Response(self._inline, mimetype="text/javascript")

    def _assets(self, ending: str) -> Response:
        kind = "text/css" if ending == "css" else "text/javascript"
        return Response(_joined(ending), headers={"Cache-Control": "max-age=86400"}, mimetype=kind)

    def _name_build(self, response: Response) -> Response:
        response.headers["X-Nowcast-Build"] = self.server.config["BUILD"]
        return response


def create_app(workspace: Workspace, access: Access) -> dash.Dash:
    app = Shell(workspace, access)
    app.complete()
    app.open()
    return app
