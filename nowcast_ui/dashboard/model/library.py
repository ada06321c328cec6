"""Specifications by name: saved in the workspace, exported and imported as TOML."""

import re
from pathlib import PurePath

import dash_mantine_components as dmc
from dash import ALL, State, dcc, html, set_props

from nowcast_core.messages import InputError
from nowcast_core.models.interface import model_named
from nowcast_core.reading import File
from nowcast_core.specification import Specification
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.model.baseline import BASELINES, with_baseline
from nowcast_ui.dashboard.shell import kept_items
from nowcast_ui.dashboard.shell.actions import Trigger, download, on_change, on_click, on_upload
from nowcast_ui.dashboard.shell.session import Choices, Stored, workspace
from nowcast_ui.exhibits.model.settings import differences
from nowcast_ui.language.i18n import _, day
from nowcast_ui.workspace.documents import Document

KIND = "specification"
_OPEN = "model-library-open"
"""The store whose change draws the list."""


def tab() -> list[ui.Node]:
    choose = dmc.Button(_("Import from a file"), variant="default", size="xs")
    tools = ui.toolbar(
        ui.name_input("model-name", _("Name for the present settings"), size="xs", w=280),
        dmc.Button(_("Save"), id="model-save", size="xs"),
        html.Div(className="spacer"),
        ui.plain_button(_("Export to a file"), "model-export"),
        dcc.Upload(choose, id="model-import"),
    )
    about = _(
        "Saved specifications belong to this data set, and everyone who uses it sees them. An "
        "exported file also works with --spec on the command line."
    )
    body = ui.stack(tools, ui.loading("model-library"))
    return [ui.card(_("Saved specifications"), body, subtitle=about), kept_items.question()]


def _spec(document: Document) -> Specification:
    body = document.body if isinstance(document.body, dict) else {}
    return Specification.from_dict(body.get(KIND, document.body), document.name)


def _row(choices: Choices, document: Document) -> list[ui.Children]:
    name, data = document.name, choices.data()
    try:
        spec = _spec(document)
        about = "; ".join(differences(data, Specification(), spec)) or _("The default settings")
        alike = (spec.target, spec.growth) == (choices.spec.target, choices.spec.growth)
        in_use = alike and not differences(data, choices.spec, spec)
    except InputError:
        about, in_use = _("This version of Nowcast cannot read it."), False

    def button(action: str, text: str, **props: str) -> ui.Component:
        id = {"library": action, "item": document.id, "version": document.version}
        return ui.small_button(text, id, name, **props)

    return [
        [html.Strong(name), html.Span(about, className="muted")],
        f"{day(document.updated)}, {document.author}",
        [
            button("open", _("In use"), variant="filled") if in_use else button("open", _("Open")),
            button("baseline", _("As baseline")),
            button("replace", _("Overwrite")),
            button("export", _("Export")),
            kept_items.delete_button("document", document.id, name),
        ],
    ]


@on_change("model-library", Trigger(_OPEN))
def _list(choices: Choices) -> ui.Children:
    rows = [_row(choices, one) for one in workspace().documents.list(choices.dataset, KIND)]
    undo, deleted = kept_items.deleted(choices.dataset, "document")
    nothing = ui.muted(_("Nothing is saved yet."))
    return [undo, ui.listing([_("Name"), _("Saved")], rows) if rows else nothing, deleted]


@on_click("model-save", State("model-name", "value"), enter="model-name")
def _save(choices: Choices, name: str | None) -> None:
    body = {"format": 1, KIND: choices.stored()["spec"]}
    saved = workspace().documents.save(choices.dataset, KIND, name or "", body)
    set_props(_OPEN, {"data": saved.id})


def _send(spec: Specification, name: str | None) -> None:
    stem = re.sub(r"[^\w-]+", " ", name or "").strip()[:80] or KIND
    download(spec.to_toml().encode(), f"{stem}.toml")


@on_click("model-export", State("model-name", "value"))
def _export(choices: Choices, name: str | None) -> None:
    _send(choices.spec, name)


def _use(choices: Choices, spec: Specification, name: str) -> None:
    """A specification that names an unknown model or target is refused, and the old one stays."""
    model_named(spec.model)
    choices.data().target(spec.target)
    choices.save(spec=spec)
    ui.notify(_("The model now follows “{name}”.", name=name))


@on_upload("model-import")
def _import(choices: Choices, files: list[File]) -> None:
    name, content = files[0]
    _use(choices, Specification.from_toml(content, name), name)
    set_props("model-name", {"value": PurePath(name).stem})


@on_click({"library": ALL, "item": ALL, "version": ALL}, State(BASELINES, "data"))
def _act(choices: Choices, button: ui.Props, baselines: Stored) -> None:
    store = workspace()
    with store.database.write():
        saved = {(one.id, one.version): one for one in store.documents.list(choices.dataset, KIND)}
        document = saved.get((button["item"], button["version"]))
        if document is None:
            set_props(_OPEN, {"data": button["item"]})
            raise InputError("Someone has just changed this list. Look at it, and try again.")
        if button["library"] == "replace":
            # The old one goes among the deleted things, from where it can be brought back.
            store.trash.delete("document", document.id)
            return _save(choices, document.name)
    spec = _spec(document)
    if button["library"] == "export":
        return _send(spec, document.name)
    if button["library"] == "open":
        return _use(choices, spec, document.name)
    set_props(BASELINES, {"data": with_baseline(choices, baselines, spec)})
    return ui.notify(_("“{name}” is now the baseline.", name=document.name))
