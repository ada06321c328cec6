"""Specifications by name: saved in the workspace, exported and imported as TOML."""

import re
from pathlib import PurePath
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, dcc, html, set_props

from nowcast_core.messages import InputError, msg
from nowcast_core.models.interface import model_named
from nowcast_core.specification import Specification
from nowcast_ui.dashboard.components import card, loading, notify, toolbar
from nowcast_ui.dashboard.model.live import BASELINES, with_baseline
from nowcast_ui.dashboard.model.settings import differences
from nowcast_ui.dashboard.shell import kept_items
from nowcast_ui.dashboard.shell.problems import guarded
from nowcast_ui.dashboard.shell.session import CHOICES, Choices, workspace
from nowcast_ui.language.i18n import _, day
from nowcast_ui.workspace.documents import Document

KIND = "specification"


def tab() -> list[Any]:
    plain: dict[str, Any] = {"variant": "default", "size": "xs"}
    tools = toolbar(
        dmc.TextInput(id="model-name", label=_("Name for the present settings"), size="xs", w=280),
        dmc.Button(_("Save"), id="model-save", size="xs"),
        html.Div(className="spacer"),
        dmc.Button(_("Export to a file"), id="model-export", **plain),
        dcc.Upload(dmc.Button(_("Import from a file"), **plain), id="model-import"),
    )
    about = _(
        "Saved specifications belong to this data set, and everyone who uses it sees them. An "
        "exported file also works with --spec on the command line."
    )
    body = html.Div([tools, loading("model-library")], className="stack")
    return [card(_("Saved specifications"), body, subtitle=about), kept_items.question()]


def _spec(document: Document) -> Specification:
    body = document.body if isinstance(document.body, dict) else {}
    return Specification.from_dict(body.get(KIND, document.body), document.name)


def _row(choices: Choices, document: Document) -> list[Any]:
    name, data = document.name, choices.data()
    try:
        spec = _spec(document)
        about = "; ".join(differences(data, Specification(), spec)) or _("The default settings")
        alike = (spec.target, spec.growth) == (choices.spec.target, choices.spec.growth)
        in_use = alike and not differences(data, choices.spec, spec)
    except InputError:
        about, in_use = _("This version of Nowcast cannot read it."), False

    def button(action: str, text: str, **props: Any) -> Any:
        id = {"library": action, "item": document.id, "version": document.version}
        return kept_items.small_button(text, id, name, **props)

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


@callback(
    Output("model-library", "children"),
    Input("model-library-open", "data"),
    State(CHOICES, "data"),
    prevent_initial_call=True,
)
@guarded
def _list(_open: Any, stored: Any) -> Any:
    choices = Choices.of(stored)
    rows = [_row(choices, one) for one in workspace().documents.list(choices.dataset, KIND)]
    undo, deleted = kept_items.deleted(choices.dataset, "document")
    nothing = html.P(_("Nothing is saved yet."), className="muted")
    return [undo, kept_items.listing([_("Name"), _("Saved")], rows) if rows else nothing, deleted]


def _keep(choices: Choices, name: str) -> None:
    body = {"format": 1, KIND: choices.stored()["spec"]}
    saved = workspace().documents.save(choices.dataset, KIND, name, body)
    set_props("model-library-open", {"data": saved.id})


@callback(
    Input("model-save", "n_clicks"),
    Input("model-name", "n_submit"),
    State("model-name", "value"),
    State(CHOICES, "data"),
    prevent_initial_call=True,
)
def _save(_clicks: Any, _submits: Any, name: str | None, stored: Any) -> None:
    _keep(Choices.of(stored), name or "")


def _send(spec: Specification, name: str | None) -> None:
    stem = re.sub(r"[^\w-]+", " ", name or "").strip()[:80] or KIND
    set_props("model-download", {"data": dcc.send_bytes(spec.to_toml().encode(), f"{stem}.toml")})


@callback(
    Input("model-export", "n_clicks"),
    State("model-name", "value"),
    State(CHOICES, "data"),
    prevent_initial_call=True,
)
def _export(_clicks: int, name: str | None, stored: Any) -> None:
    _send(Choices.of(stored).spec, name)


def _use(choices: Choices, spec: Specification, name: str) -> None:
    """A specification that names an unknown model or target is refused, and the old one stays."""
    model_named(spec.model)
    choices.data().target(spec.target)
    choices.save(spec=spec)
    notify(_("The model now follows “{name}”.", name=name))


@callback(
    Input("model-import", "contents"),
    State("model-import", "filename"),
    State(CHOICES, "data"),
    prevent_initial_call=True,
)
def _import(contents: str | None, file: str, stored: Any) -> None:
    if contents:
        # Emptied, so that the same file can be chosen again once it has been corrected.
        set_props("model-import", {"contents": None})
        spec = Specification.from_toml(kept_items.uploaded(contents, file), file)
        _use(Choices.of(stored), spec, file)
        set_props("model-name", {"value": PurePath(file).stem})


@callback(
    Input({"library": ALL, "item": ALL, "version": ALL}, "n_clicks"),
    State(CHOICES, "data"),
    State(BASELINES, "data"),
    prevent_initial_call=True,
)
def _act(_clicks: Any, stored: Any, baselines: Any) -> None:
    button, choices, store = kept_items.clicked(), Choices.of(stored), workspace()
    with store.database.write():
        saved = {(one.id, one.version): one for one in store.documents.list(choices.dataset, KIND)}
        document = saved.get((button["item"], button["version"]))
        if document is None:
            set_props("model-library-open", {"data": button["item"]})
            raise InputError(msg("Someone has just changed this list. Look at it, and try again."))
        if button["library"] == "replace":
            # The old one goes among the deleted things, from where it can be brought back.
            store.trash.delete("document", document.id)
            return _keep(choices, document.name)
    spec = _spec(document)
    if button["library"] == "export":
        return _send(spec, document.name)
    if button["library"] == "open":
        return _use(choices, spec, document.name)
    set_props(BASELINES, {"data": with_baseline(baselines, choices.dataset, spec)})
    return notify(_("“{name}” is now the baseline.", name=document.name))
