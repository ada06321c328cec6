"""What do we have, and was it read correctly?"""

import dash
import dash_mantine_components as dmc
from dash import Input, State, ctx, dcc, html
from dash.exceptions import PreventUpdate

from nowcast_core.preparation.transforms import Basis
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.data import derived, editing, grid, intake, one_series, overview, vintages
from nowcast_ui.dashboard.shell.actions import Trigger, draws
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


def layout(choices: Choices, tab: str = "edge", series: str = "") -> ui.Component:
    tabs = dmc.Tabs(
        [dmc.TabsList([dmc.TabsTab(_(name), value=key) for key, name in _TABS.items()])],
        id="data-tabs",
        value=tab if tab in _TABS else "edge",
    )
    return ui.page_frame(
        _("Data"),
        html.Div(ui.loading("data-finding", ""), className="stored"),
        intake.intake_card(),
        html.Div(id=intake.STATUS),
        html.Div(id=intake.REVIEW),
        html.Div([tabs, ui.loading("data-tab")], className="stack stored tabbed"),
        dcc.Store(id="data-asked", data=series),
    )


@draws("data-finding", Trigger("data-finding", "id"))
def _finding(choices: Choices) -> list[ui.Component | None]:
    return overview.finding(choices.data())


@draws(
    "data-tab",
    Input("data-tabs", "value"),
    State(grid.part("shown", "stored"), "data", allow_optional=True),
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
) -> ui.Children:
    if tab == "table":
        # The grid's own edits are already in it, and drawing it again would lose its place.
        opened = "data-tabs.value" in ctx.triggered_prop_ids
        if not opened and table and editing.shown(choices).items() <= table.items():
            raise PreventUpdate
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
