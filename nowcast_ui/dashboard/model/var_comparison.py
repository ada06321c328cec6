"""VAR, BVAR and FAVAR side by side, as a panel of the Accuracy page."""

import dash_mantine_components as dmc

from nowcast_core.evaluation.var_table import var_table
from nowcast_core.progress import Progress
from nowcast_ui.dashboard.components import (
    Children,
    Component,
    card,
    chart_card,
    columns,
    notes,
    table,
)
from nowcast_ui.dashboard.shell.jobs import background
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.exhibits.model.var_table import rmse_table, scree_chart
from nowcast_ui.language.i18n import _, series_name


def view(choices: Choices) -> Component:
    """The whole comparison, with its progress while it is computed."""
    data, spec = choices.data(), choices.spec

    def work(progress: Progress) -> Children:
        result = var_table(data, spec, progress)
        tables = [rmse_table(result, place, spec.var) for place in range(len(result.series))]
        tabs = [
            dmc.TabsTab(series_name(one.name), value=str(n)) for n, one in enumerate(result.series)
        ]
        panels = [dmc.TabsPanel(table(one), value=str(n)) for n, one in enumerate(tables)]
        errors = card(
            _("RMSE by lag and horizon"), dmc.Tabs([dmc.TabsList(tabs), *panels], value="0")
        )
        if not result.eigenvalues.size:
            return [notes(result.notes), errors]
        scree = dmc.Box(chart_card(scree_chart(result.eigenvalues, spec.var.factors), height=280))
        return [notes(result.notes), columns(errors, scree, widths=(3, 2))]

    return background(_("Refitting the VARs"), work, key=("var table", choices.key()))
