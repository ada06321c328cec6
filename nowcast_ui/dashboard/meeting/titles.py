"""Editing a slide's title, and leaving a slide out."""

import secrets

import dash_mantine_components as dmc
from dash import ALL, State, dcc, html, set_props

from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.meeting.source import SHOWN_ROUND, Source
from nowcast_ui.dashboard.shell.actions import Trigger, clicked, on_change, on_click
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.exhibits.meeting.edits import LONGEST, automatic_title
from nowcast_ui.exhibits.meeting.slides import edited_title
from nowcast_ui.language.i18n import _
from nowcast_ui.workspace.database import Conflict

EDITED = "meeting-edited"
"""The store that changes after each edit."""
_DIALOGUE, _TEXT, _OPEN = "meeting-title-dialogue", "meeting-title", "meeting-title-open"
_SAVE, _AUTOMATIC = "meeting-title-save", "meeting-title-automatic"


def editor() -> list[ui.Component]:
    limits = {"maxLength": LONGEST} | ui.marked(autofocus=True)
    field = ui.name_input(_TEXT, _("State the finding in one sentence"), inputProps=limits)
    buttons = [
        dmc.Button(_("Use the automatic title"), id=_AUTOMATIC, variant="default"),
        dmc.Button(_("Save"), id=_SAVE),
    ]
    body = ui.stack(field, html.Div(buttons, className="actions"))
    modal = ui.dialogue(_DIALOGUE, _("Edit the title"), body, size=900, zIndex=300)
    return [modal, dcc.Store(id=_OPEN), dcc.Store(id=EDITED)]


@on_click({"meeting-retitle": ALL}, SHOWN_ROUND)
def _open(choices: Choices, button: ui.Props, round_id: str | None) -> None:
    key, source = button["meeting-retitle"], Source.of(choices, round_id)
    edits, automatic = source.edits(), automatic_title(source.record, key)
    text = edited_title(source.record, key) or edits.written(key) or automatic
    set_props(_OPEN, {"data": {"key": key, "over": automatic, "version": edits.version(key)}})
    about = _("Automatic: {title}", title=automatic)
    set_props(_TEXT, {"value": text, "description": about, "error": None})
    set_props(_DIALOGUE, {"opened": True})


@on_change(
    Trigger(_SAVE, "n_clicks"),
    Trigger(_AUTOMATIC, "n_clicks"),
    Trigger(_TEXT, "n_submit"),
    State(_TEXT, "value"),
    State(_OPEN, "data"),
    SHOWN_ROUND,
)
def _save(choices: Choices, text: str | None, opened: ui.Props, round_id: str | None) -> None:
    text = "" if clicked() == _AUTOMATIC else text or ""
    edits = Source.of(choices, round_id).edits()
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


@on_click({"meeting-skip": ALL, "to": ALL}, SHOWN_ROUND)
def _skip(choices: Choices, button: ui.Props, round_id: str | None) -> None:
    Source.of(choices, round_id).edits().skip(button["meeting-skip"], button["to"])
    set_props(EDITED, {"data": secrets.token_hex(4)})
