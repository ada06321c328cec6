"""What stands around every page: the side bar, the header and the stores, and the routing."""

from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import (
    ClientsideFunction,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    dcc,
    html,
    no_update,
    remount,
    set_props,
)

from nowcast_core.messages import InputError, Message
from nowcast_ui.dashboard.components import empty, notify, page_frame
from nowcast_ui.dashboard.components.parts import NOTICES
from nowcast_ui.dashboard.shell.header import HEADER_KEY, header
from nowcast_ui.dashboard.shell.problems import problem
from nowcast_ui.dashboard.shell.routing import ANALYSIS, ROUND, URL, pages
from nowcast_ui.dashboard.shell.session import CHOICES, SAVED, Choices
from nowcast_ui.drawing import theme
from nowcast_ui.language.i18n import _, tr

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


def _side_bar() -> Any:
    groups = [
        html.Div(
            [
                html.P(_(group), className="nav-group"),
                *(
                    dcc.Link(_(page.title), href=page.path, className="nav-link")
                    for page in pages().values()
                    if page.group == group
                ),
            ]
        )
        for group in (ROUND, ANALYSIS)
    ]
    name: dict[str, Any] = {"aria-label": _("Pages")}
    return html.Nav([html.Div("Nowcast", className="brand"), *groups], className="side", **name)


def layout() -> Any:
    offline = _("The server is not answering. Start Nowcast again, then reload this page.")
    main = html.Main(html.Div(className="waiting"), id="page", tabIndex=-1, disable_n_clicks=True)
    return dmc.MantineProvider(
        [
            dcc.Location(id=URL, refresh="callback-nav"),
            dcc.Store(id=SAVED, storage_type="local"),
            *(dcc.Store(id=name) for name in (CHOICES, HEADER_KEY, "route", "drawn")),
            dmc.NotificationContainer(id=NOTICES, position="bottom-right", limit=3),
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
    Output("route", "data"),
    Input(URL, "pathname"),
    Input(URL, "search"),
    Input(SAVED, "data"),
    State("drawn", "data"),
)
clientside_callback(
    ClientsideFunction("frame", "headerKey"),
    Output(HEADER_KEY, "data"),
    Input(CHOICES, "data"),
    State(HEADER_KEY, "data"),
)


@callback(
    Output("page", "children"),
    Output("drawn", "data"),
    Input("route", "data"),
    State(SAVED, "data"),
    State(CHOICES, "data"),
    State("drawn", "data"),
    prevent_initial_call=True,
)
def _route(route: dict[str, Any], saved: Any, shown: Any, drawn: Any) -> tuple[Any, Any]:
    choices, reasons = Choices.of(saved), list[Message]()
    # If the data cannot be loaded at all, the page says why and the header offers other data.
    with suppress(InputError):
        choices, reasons = choices.recovered()
    if reasons:
        notify(" ".join(map(tr, reasons)), "warning")
        set_props(SAVED, {"data": choices.stored()})
    if choices.stored() != shown:
        set_props(CHOICES, {"data": choices.stored()})
    now = route | {"data": [choices.dataset, choices.vintage, choices.revision]}

    page = pages().get(route["path"].rstrip("/") or "/")
    if page is None:
        home = dcc.Link(_("Go to the nowcast"), href="/")
        missing = empty(_("There is no page at this address"), action=home)
        return page_frame(_("Page not found"), missing), now
    stays = drawn and (drawn["path"], drawn["search"]) == (route["path"], route["search"])
    if stays and not page.follows_data:
        return no_update, now
    try:
        return remount(html.Div(page.draw(choices, route["search"]))), now
    except Exception as error:
        return page_frame(_(page.title), problem(error)), now
