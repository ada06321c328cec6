"""The data set as a whole: rename it, delete it, or take it to another machine."""

import re

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html, set_props
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from nowcast_core.progress import Progress
from nowcast_ui.dashboard.components import card, toolbar
from nowcast_ui.dashboard.shell import kept_items
from nowcast_ui.dashboard.shell.actions import download, on_change, on_click
from nowcast_ui.dashboard.shell.jobs import background
from nowcast_ui.dashboard.shell.problems import guarded
from nowcast_ui.dashboard.shell.session import Choices, workspace
from nowcast_ui.language.i18n import _


def data_set_card(choices: Choices) -> Component:
    dataset = workspace().data.get(choices.dataset)
    own = [
        html.Div(className="spacer"),
        dmc.TextInput(id="rounds-dataset-name", label=_("Name"), value=dataset.name, w=240),
        dmc.Button(_("Rename"), id="rounds-rename", variant="default"),
        kept_items.delete_button("dataset", dataset.id, dataset.name, size="sm"),
    ]
    return card(
        _("This data set"),
        toolbar(
            dmc.Button(_("Export to one file"), id="rounds-export", variant="default"),
            dcc.Upload(dmc.Button(_("Import such a file"), variant="default"), id="rounds-import"),
            *([] if dataset.demo else own),
        ),
        html.Div(id="rounds-importing", className="outcome"),
        subtitle=_(
            "The file holds the vintages, series table, saved work and frozen rounds. Importing "
            "it adds a data set and overwrites nothing."
        ),
    )


@on_click("rounds-export")
def _export(choices: Choices) -> None:
    from nowcast_ui.workspace.exchange import export_data_set

    name = re.sub(r"\W+", "-", choices.name()).strip("-") or "data"
    download(export_data_set(workspace(), choices.dataset), f"{name}.nowcast")


@callback(
    Output("rounds-importing", "children"),
    Input("rounds-import", "contents"),
    State("rounds-import", "filename"),
    prevent_initial_call=True,
)
@guarded
def _import(contents: str | None, name: str) -> Component:
    from nowcast_ui.exhibits.rounds.soundness import check_stored
    from nowcast_ui.workspace.exchange import import_data_set

    if not contents:
        raise PreventUpdate
    set_props("rounds-import", {"contents": None})

    def work(_progress: Progress) -> Component:
        dataset = import_data_set(
            workspace(), kept_items.uploaded(contents, name), name, check_stored
        )
        text = _("The data set “{name}” is imported.", name=workspace().data.get(dataset).name)
        return kept_items.finished(text, dataset=dataset)

    return background(_("Checking the file"), work, keep=True)


@on_change(
    Input("rounds-rename", "n_clicks"),
    Input("rounds-dataset-name", "n_submit"),
    State("rounds-dataset-name", "value"),
)
def _rename(choices: Choices, _clicks: int, _submits: int, name: str) -> None:
    workspace().data.rename(choices.dataset, name)
    choices.refresh()
