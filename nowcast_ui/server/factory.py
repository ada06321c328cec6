"""Builds the Dash app."""

import hashlib
from importlib.metadata import version
from typing import Any

import dash
from flask import Response, request

from nowcast_ui.dashboard.shell import frame, jobs, problems  # noqa: F401  (jobs has a callback)
from nowcast_ui.dashboard.shell.pool import Pool
from nowcast_ui.dashboard.shell.routing import ROUTING_INPUTS, load_pages
from nowcast_ui.drawing import theme
from nowcast_ui.language import i18n
from nowcast_ui.resources import PLOTLY, folder
from nowcast_ui.server.access import Access
from nowcast_ui.server.gatekeeper import protect, requested_language
from nowcast_ui.workspace import Workspace

_INDEX = """<!DOCTYPE html>
<html lang="{language}" data-build="{build}">
<head>{metas}<title>Nowcast</title><link rel="icon" href="/assets/icon.svg">
<style>{colours}</style>{css}</head>
<body><div id="react-entry-point"><div class="starting">Nowcast</div></div>
{config}{scripts}{renderer}</body>
</html>"""


class _App(dash.Dash):
    def interpolate_index(self, **parts: Any) -> str:  # type: ignore[override]
        return _INDEX.format(
            language=i18n.language(),
            build=self.server.config["BUILD"],
            colours=theme.css_variables(),
            **parts,
        )


def _build() -> str:
    """Changes with the program, so that a tab opened before an upgrade knows to reload."""
    digest = hashlib.blake2b(version("nowcast-dashboard").encode(), digest_size=6)
    for name in ("pages", "assets"):
        for file in sorted(folder(name).glob("*.*")):
            digest.update(file.read_bytes())
    return digest.hexdigest()


def _choose_language() -> None:
    i18n.set_language(requested_language(request))


def create_app(workspace: Workspace, access: Access) -> dash.Dash:
    """Dash hands its callbacks to the first app that serves, so a process makes only one."""
    app = _App(
        "nowcast_ui",
        assets_folder=str(folder("assets")),
        # Under the address that the starting screen has used, and only once.
        external_scripts=[f"/assets/{PLOTLY}"],
        assets_path_ignore=["plotly"],
        use_pages=True,
        pages_folder="",
        routing_callback_inputs=ROUTING_INPUTS,
        include_pages_meta=False,
        suppress_callback_exceptions=True,
        update_title=None,
        on_error=problems.on_error,
        add_log_handler=False,
        enable_mcp=False,
    )
    load_pages()
    server = app.server
    server.config.update(WORKSPACE=workspace, POOL=Pool(), BUILD=_build())
    server.before_request_funcs.setdefault(None, []).insert(0, _choose_language)
    protect(server, workspace, access)
    app.layout = frame.layout

    @server.after_request
    def name_build(response: Response) -> Response:
        response.headers["X-Nowcast-Build"] = server.config["BUILD"]
        return response

    return app
