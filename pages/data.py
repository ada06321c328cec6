"""What do we have, and was it read correctly?"""

from collections.abc import Sequence

import dash
import dash_mantine_components as dmc
from dash import Input, Output, State, ctx, dcc, html, set_props
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from nowcast_core.preparation.transforms import Basis
from nowcast_ui.dashboard.components import loading, page_frame
from nowcast_ui.dashboard.data import derived, editing, intake, one_series, overview, vintages
from nowcast_ui.dashboard.shell.actions import draws
from nowcast_ui.dashboard.shell.routing import ROUND, page
from nowcast_ui.dashboard.shell.session import Choices, Stored
from nowcast_ui.language.i18n import N_, _

_TABS = {
    "edge": N_("Ragged edge"),
    "heat": N_("Heat map"),
    "table": N_("Series table"),
    "series": N_("Each series"),
    "derived": N_("Derived series"),
    "vintages": N_("Vintages"),
}


def layout(choices: Choices, tab: str = "edge", series: str = "") -> Component:
    tabs = dmc.Tabs(
        [dmc.TabsList([dmc.TabsTab(_(name), value=key) for key, name in _TABS.items()])],
        id="data-tabs",
        value=tab if tab in _TABS else "edge",
    )
    return page_frame(
        _("Data"),
        html.Div(loading("data-finding", ""), className="stored"),
        intake.intake_card(),
        html.Div(id=intake.STATUS),
        html.Div(id=intake.REVIEW),
        html.Div([tabs, loading("data-tab")], className="stack stored tabbed"),
        dcc.Store(id=editing.SHOWN),
        dcc.Store(id="data-asked", data=series),
    )


@draws(Output("data-finding", "children"), Input("data-finding", "id"))
def _finding(choices: Choices, _id: str) -> list[Component | None]:
    return overview.finding(choices.data())


@draws(
    Output("data-tab", "children"),
    Input("data-tabs", "value"),
    State(editing.SHOWN, "data"),
    State("data-asked", "data"),
    *(State(f"data-{name}", "value", allow_optional=True) for name in ("block", "series", "basis")),
)
def _show_tab(
    choices: Choices,
    tab: str,
    table: Stored,
    asked: str,
    block: str | None,
    series: str | None,
    basis: Basis | None,
) -> Component | Sequence[Component | None]:
    if tab == "table":
        shown = editing.shown(choices)
        # The grid's own edits are already in it, and drawing it again would lose its place.
        opened = "data-tabs.value" in ctx.triggered_prop_ids
        if not opened and table and shown.items() <= table.items():
            raise PreventUpdate
        set_props(editing.SHOWN, {"data": shown})
        return editing.table_card(choices)
    if tab == "series":
        return one_series.panel(choices.data(), series or asked, basis or "period")
    if tab == "derived":
        return derived.panel(choices.data())
    if tab == "vintages":
        return vintages.panel(choices)
    return overview.latest_figures(choices.data(), block)


dash.register_page(
    __name__, path="/data", order=20, **page(N_("Data"), ROUND, layout, follows_data=False)
)
