"""The export buttons, and the bank's PowerPoint template, which the whole workspace shares."""

import base64

import dash_mantine_components as dmc
from dash import Output, dcc, html
from flask import g

from nowcast_core.messages import InputError
from nowcast_core.reading import File
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.meeting.source import SHOWN_ROUND, Source
from nowcast_ui.dashboard.shell.actions import Trigger, clicked, download, on_change, on_upload
from nowcast_ui.dashboard.shell.kept_items import delete_button, deleted
from nowcast_ui.dashboard.shell.problems import problem
from nowcast_ui.dashboard.shell.session import Choices, workspace
from nowcast_ui.exports.pack import KINDS, TEMPLATE, template_in_use
from nowcast_ui.exports.pack import download as pack_file
from nowcast_ui.language.i18n import _, day
from nowcast_ui.workspace.database import MAX_NAME, free_name

_UPLOAD, _IN_USE = "meeting-upload", "meeting-template"


def buttons() -> list[ui.Component]:
    about = {kind: ui.labelled(_("Download as {kind}", kind=name)) for kind, name in KINDS.items()}
    return [ui.plain_button(KINDS[k], f"meeting-{k}", leftSection="↓", **about[k]) for k in KINDS]


def template_card() -> ui.Component:
    choose = dmc.Button(_("Choose a template…"), variant="default", size="xs")
    return ui.card(
        _("The bank's PowerPoint template"),
        ui.stack(html.Div(_in_use(), id=_IN_USE), *deleted("", "document")),
        actions=dcc.Upload(choose, id=_UPLOAD, style={"border": 0}),
    )


def _in_use() -> ui.Component:
    if (kept := template_in_use(workspace())) is None:
        text = _(
            "PowerPoint files have Nowcast's own design. Choose a .pptx or .potx file to use the "
            "bank's, for everyone in this workspace."
        )
        return ui.muted(text)
    text = _(
        "PowerPoint files use “{name}”, added by {who} on {date}.",
        name=kept.name,
        who=kept.author,
        date=day(kept.updated),
    )
    return ui.muted([text, " ", delete_button("document", kept.id, kept.name)])


@on_upload(_UPLOAD, _IN_USE)
def _upload(_choices: Choices, files: list[File]) -> ui.Children:
    from nowcast_ui.exports.bank_template import open_template

    (name, content), store = files[0], workspace()
    try:
        open_template(content, name)
    except InputError as error:
        store.database.record("upload", TEMPLATE, name, failure=error.message)
        return [_in_use(), problem(error)]
    taken = {one.name for one in store.documents.list("", TEMPLATE)}
    body = {"format": 1, "content": base64.b64encode(content).decode()}
    store.documents.save("", TEMPLATE, free_name(name[-MAX_NAME:], taken), body)
    ui.notify(_("The template is in use. Download the PowerPoint file to see it."))
    return _in_use()


@on_change(
    *(Trigger(f"meeting-{kind}", "n_clicks") for kind in KINDS),
    SHOWN_ROUND,
    running=[(Output(f"meeting-{kind}", "disabled"), True, False) for kind in KINDS],
)
def _download(choices: Choices, round_id: str | None) -> None:
    kind, source = clicked().removeprefix("meeting-"), Source.of(choices, round_id)
    # For the history: a round may belong to another data set than the header's.
    g.exported = {"dataset": source.dataset, "item": round_id or ""}
    download(*pack_file(workspace(), source.record, kind, source.frozen))
