"""What Nowcast adds to Dash Pages: each page is drawn for choices that have just been checked."""

import importlib.util
import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import dash
from dash import Input, NoUpdate, State, dcc, html, no_update, remount, set_props

from nowcast_core.messages import InputError, Message
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.shell.problems import log, problem
from nowcast_ui.dashboard.shell.session import CHOICES, SAVED, Choices, Stored
from nowcast_ui.language.i18n import N_, _, tr
from nowcast_ui.resources import folder

ROUND, ANALYSIS = N_("Forecast round"), N_("Further analysis")
URL = "url"
"""The id of the `dcc.Location` by which a callback leads to another address."""
ROUTE, DRAWN = "route", "drawn"
"""Two stores: the address that is to be drawn, and the address and data that have been."""

ROUTING_INPUTS: dict[str, Input | State] = {
    "route": Input(ROUTE, "data"),
    "saved": State(SAVED, "data"),
    "shown": State(CHOICES, "data"),
    "drawn": State(DRAWN, "data"),
}


def page(
    name: str, group: str | None, layout: Callable[..., ui.Component], follows_data: bool = True
) -> dict[str, Any]:
    """The arguments of `dash.register_page` for a page in this group of the side bar.

    `layout(choices)` draws it; its further arguments take the address's query. A page that follows
    the data is drawn afresh when the data set, vintage or series table changes.
    """
    takes = list(inspect.signature(layout).parameters)[1:]

    def draw(
        route: Stored, saved: Stored, shown: Stored, drawn: Stored, **query: str | list[str]
    ) -> ui.Component | NoUpdate:
        choices = _checked(saved, shown)
        data = [choices.dataset, choices.vintage, choices.revision]
        set_props(DRAWN, {"data": (route or {}) | {"data": data}})
        if not follows_data and route and drawn and route.items() <= drawn.items():
            return no_update
        asked = {key: one if isinstance(one, str) else one[-1] for key, one in query.items()}
        try:
            body = layout(choices, **{key: asked[key] for key in takes if asked.get(key)})
        except Exception as error:
            body = ui.page_frame(_(name), problem(error))
        return remount(html.Div(body))

    return {"name": name, "title": lambda: f"{_(name)} · Nowcast", "group": group, "layout": draw}


def _checked(saved: Stored, shown: Stored) -> Choices:
    """The saved choices, less whatever has gone. They reach the page's callbacks with the page."""
    choices, reasons = Choices.of(saved), list[Message]()
    # If the data cannot be loaded at all, the page says why and the header offers other data.
    with suppress(InputError):
        choices, reasons = choices.recovered()
    if reasons:
        ui.notify(" ".join(map(tr, reasons)), "warning")
        set_props(SAVED, {"data": choices.stored()})
    if choices.stored() != shown:
        set_props(CHOICES, {"data": choices.stored()})
    return choices


def _not_found(choices: Choices) -> ui.Component:
    home = dcc.Link(_("Go to the nowcast"), href="/")
    missing = ui.empty(_("There is no page at this address"), action=home)
    return ui.page_frame(_("Page not found"), missing)


def load(file: Path) -> None:
    """A page that cannot be imported stays in the side bar, and says so when it is opened."""
    module = f"nowcast_ui.pages.{file.stem}"
    try:
        found = importlib.util.spec_from_file_location(module, file)
        assert found and found.loader
        sys.modules[module] = importlib.util.module_from_spec(found)
        found.loader.exec_module(sys.modules[module])
    except Exception as error:
        log.exception("The page %s cannot be loaded", file.name)
        fault = error

        def broken(choices: Choices) -> ui.Component:
            raise fault

        dash.register_page(module, path=f"/{file.stem}", **page(file.stem, ANALYSIS, broken))


def load_pages() -> None:
    """Dash would do this too, but one faulty page would then stop the whole server."""
    for file in sorted(folder("pages").glob("[a-z]*.py")):
        load(file)
    dash.register_page("not_found_404", **page(N_("Page not found"), None, _not_found))
