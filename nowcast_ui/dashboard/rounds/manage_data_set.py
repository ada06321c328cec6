"""The data set as a whole: rename it, delete it, or take it to another machine."""

import re

import dash_mantine_components as dmc
from dash import State, dcc, html

from nowcast_core.progress import Progress
from nowcast_core.reading import File
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.shell import kept_items
from nowcast_ui.dashboard.shell.actions import download, on_click, on_upload
from nowcast_ui.dashboard.shell.jobs import background
from nowcast_ui.dashboard.shell.session import Choices, workspace
from nowcast_ui.language.i18n import _


def data_set_card(choices: Choices) -> ui.Component:
    dataset = workspace().data.get(choices.dataset)
    own = [
        ui.spacer(),
        dmc.TextInput(id="rounds-dataset-name", label=_("Name"), value=dataset.name, w=240),
        dmc.Button(_("Rename"), id="rounds-rename", variant="default"),
        kept_items.delete_button("dataset", dataset.id, dataset.name, size="sm"),
    ]
    return ui.card(
        _("This data set"),
        ui.toolbar(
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


@on_upload("rounds-import", "rounds-importing")
def _import(_choices: Choices, files: list[File]) -> ui.Component:
    from nowcast_ui.exhibits.rounds.soundness import check_stored
    from nowcast_ui.workspace.exchange import import_data_set

    def work(_progress: Progress) -> ui.Component:
        dataset = import_data_set(workspace(), files[0].content, files[0].name, check_stored)
        text = _("The data set “{name}” is imported.", name=workspace().data.get(dataset).name)
        return kept_items.finished(text, dataset)

    return background(_("Checking the file"), work, keep=True)


@on_click("rounds-rename", State("rounds-dataset-name", "value"), enter="rounds-dataset-name")
def _rename(choices: Choices, name: str) -> None:
    workspace().data.rename(choices.dataset, name)
    choices.refresh()
