"""What stands around every page: the side bar, the header and the stores."""

from typing import Any

import dash
import dash_mantine_components as dmc
from dash import ClientsideFunction, Input, Output, State, clientside_callback, dcc, html

from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.shell.actions import DOWNLOAD
from nowcast_ui.dashboard.shell.header import HEADER_KEY, header
from nowcast_ui.dashboard.shell.routing import ANALYSIS, DRAWN, ROUND, ROUTE, URL
from nowcast_ui.dashboard.shell.session import CHOICES, SAVED
from nowcast_ui.drawing import theme
from nowcast_ui.language.i18n import _

_STRENGTHS = (0.06, 0.12, 0.25, 0.4, 0.6, 0.8, 1, 1)
_THEME: Any = {
    "fontFamily": theme.FONT,
    "black": theme.INK,
    "primaryColor": "brand",
    "colors": {"brand": [*(theme.tint(theme.ACCENT, s) for s in _STRENGTHS), theme.INK, theme.INK]},
    "defaultRadius": "sm",
    "respectReducedMotion": True,
    "cursorType": "pointer",
}


def _side_bar() -> ui.Component:
    groups = [
        html.Div(
            [
                html.P(_(group), className="nav-group"),
                *(
                    dcc.Link(_(page["name"]), href=page["path"], className="nav-link")
                    for page in dash.page_registry.values()
                    if page["group"] == group
                ),
            ]
        )
        for group in (ROUND, ANALYSIS)
    ]
    return html.Nav(
        [html.Div("Nowcast", className="brand"), *groups],
        className="side",
        **ui.labelled(_("Pages")),
    )


def layout() -> ui.Component:
    offline = _("The server is not answering. Start Nowcast again, then reload this page.")
    main = html.Main(dash.page_container, id="page", tabIndex=-1, disable_n_clicks=True)
    return dmc.MantineProvider(
        [
            dcc.Location(id=URL, refresh="callback-nav"),
            dcc.Store(id=SAVED, storage_type="local"),
            *(dcc.Store(id=name) for name in (CHOICES, HEADER_KEY, ROUTE, DRAWN)),
            dcc.Download(id=DOWNLOAD),
            dmc.NotificationContainer(id=ui.NOTICES, position="bottom-right", limit=3),
            html.A(_("Skip to the content"), href="#page", className="skip"),
            html.Div(offline, className="offline note note-error", role="alert"),
            html.Div([_side_bar(), html.Div([header(), main], className="work")], className="app"),
        ],
        theme=_THEME,
        forceColorScheme="light",
    )


# A change of page or of data goes through the server, which checks the choices and sends them on
# together with a page that suits them. Any other change goes straight to the page's callbacks.
clientside_callback(
    ClientsideFunction("frame", "route"),
    Output(ROUTE, "data"),
    Input(URL, "pathname"),
    Input(URL, "search"),
    Input(SAVED, "data"),
    State(DRAWN, "data"),
)
clientside_callback(
    ClientsideFunction("frame", "headerKey"),
    Output(HEADER_KEY, "data"),
    Input(CHOICES, "data"),
    State(HEADER_KEY, "data"),
)
