"""Which blocks, factors and lags, and what if we change them?"""

import dash
from dash import ClientsideFunction, Input, Output, clientside_callback, dcc, html

from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.model import equation, grouping, library, live, searching
from nowcast_ui.dashboard.shell.routing import ROUND, page
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.language.i18n import N_, _

_TABS = {
    "equation": N_("Equation"),
    "loadings": N_("Loadings"),
    "grouping": N_("Blocks and series"),
    "searching": N_("Search and regrouping"),
    "library": N_("Save, export, import"),
}
"""A tab draws itself when its store `model-<name>-open` changes."""


def layout(choices: Choices) -> ui.Component:
    bodies = (
        equation.equation_tab(),
        equation.loadings_tab(),
        grouping.tab(),
        searching.tab(choices),
        library.tab(),
    )
    panels = {
        name: (_(title), html.Div(body, className="stack", **ui.marked(tab=name)))
        for (name, title), body in zip(_TABS.items(), bodies, strict=True)
    }
    kept: ui.Props = {"persistence": True, "persistence_type": "session"}
    return ui.page_frame(
        _("Model"),
        *live.top(),
        ui.tabs(panels, "md", id="model-tab", keepMountedMode="display-none", **kept),
        *(dcc.Store(id=f"model-{name}-open") for name in _TABS),
        actions=live.actions(),
    )


clientside_callback(
    ClientsideFunction("model", "openTab"),
    *(Output(f"model-{name}-open", "data") for name in _TABS),
    Input(live.SCORED, "data"),
    Input(live.ASKED, "data"),
    Input("model-tab", "value"),
    prevent_initial_call=True,
)

dash.register_page(__name__, path="/model", order=30, **page(N_("Model"), ROUND, layout))
