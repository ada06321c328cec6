"""Editing a slide's title, and leaving a slide out."""

import secrets
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, State, callback, dcc, html, set_props

from nowcast_ui.dashboard.components import Component, dialogue, stack
from nowcast_ui.dashboard.meeting.source import ROUND_ID, Source
from nowcast_ui.dashboard.meeting.stage import data
from nowcast_ui.dashboard.shell.kept_items import clicked
from nowcast_ui.dashboard.shell.session import CHOICES, Stored
from nowcast_ui.exhibits.meeting.edits import LONGEST, automatic_title
from nowcast_ui.exhibits.meeting.slides import edited_title
from nowcast_ui.language.i18n import _
from nowcast_ui.workspace.database import Conflict

EDITED = "meeting-edited"
"""The store that changes after each edit."""
_DIALOGUE, _TEXT, _OPEN = "meeting-title-dialogue", "meeting-title", "meeting-title-open"
_SAVE, _AUTOMATIC = "meeting-title-save", "meeting-title-automatic"
_SHOWN = State(CHOICES, "data"), State(ROUND_ID, "data")


def editor() -> list[Component]:
    field = dmc.TextInput(
        id=_TEXT,
        debounce=True,  # Sends the text together with Enter, which could otherwise overtake it.
        label=_("State the finding in one sentence"),
        inputProps={"maxLength": LONGEST} | data(autofocus=True),
    )
    buttons = [
        dmc.Button(_("Use the automatic title"), id=_AUTOMATIC, variant="default"),
        dmc.Button(_("Save"), id=_SAVE),
    ]
    body = stack(field, html.Div(buttons, className="actions"))
    modal = dialogue(_DIALOGUE, _("Edit the title"), body, size=900, zIndex=300)
    return [modal, dcc.Store(id=_OPEN), dcc.Store(id=EDITED)]


@callback(Input({"meeting-retitle": ALL}, "n_clicks"), *_SHOWN, prevent_initial_call=True)
def _open(_clicks: list[int | None], stored: Stored, round_id: str | None) -> None:
    key, source = clicked()["meeting-retitle"], Source.of(stored, round_id)
    edits, automatic = source.edits(), automatic_title(source.record, key)
    text = edited_title(source.record, key) or edits.written(key) or automatic
    set_props(_OPEN, {"data": {"key": key, "over": automatic, "version": edits.version(key)}})
    set_props(_TEXT, {"value": text, "description": _("Automatic: {title}", title=automatic)})
    set_props(_TEXT, {"error": None})
    set_props(_DIALOGUE, {"opened": True})


@callback(
    Input(_SAVE, "n_clicks"),
    Input(_AUTOMATIC, "n_clicks"),
    Input(_TEXT, "n_submit"),
    State(_TEXT, "value"),
    State(_OPEN, "data"),
    *_SHOWN,
    prevent_initial_call=True,
)
def _save(*values: Any) -> None:
    text, opened, stored, round_id = values[3:]
    text = "" if clicked() == _AUTOMATIC else text or ""
    edits = Source.of(stored, round_id).edits()
    set_props(EDITED, {"data": secrets.token_hex(4)})
    try:
        edits.retitle(text=text, **opened)
    except Conflict:
        # Nothing typed is lost, and a second Save is an informed one.
        warning = _(
            "Someone else has just changed this slide; its title is now “{title}”. Save again to "
            "replace it with yours.",
            title=edits.written(opened["key"]) or opened["over"],
        )
        set_props(_OPEN, {"data": opened | {"version": edits.version(opened["key"])}})
        set_props(_TEXT, {"error": warning})
    else:
        set_props(_DIALOGUE, {"opened": False})


@callback(Input({"meeting-skip": ALL, "to": ALL}, "n_clicks"), *_SHOWN, prevent_initial_call=True)
def _skip(_clicks: list[int | None], stored: Stored, round_id: str | None) -> None:
    button = clicked()
    Source.of(stored, round_id).edits().skip(button["meeting-skip"], button["to"])
    set_props(EDITED, {"data": secrets.token_hex(4)})
