"""Lists of kept things, with deleting that asks first and can be undone."""

import secrets
from datetime import UTC, datetime, timedelta
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, dcc, html, set_props

from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.shell.actions import Trigger, clicked, on_change, on_click
from nowcast_ui.dashboard.shell.session import Choices, workspace
from nowcast_ui.language.i18n import N_, _, day
from nowcast_ui.workspace.trash import Deleted

_JUST_NOW = timedelta(minutes=2)
_NAMES = {
    "dataset": N_("The data set “{name}”"),
    "vintage": N_("The vintage of {name}"),
    "round": N_("The round “{name}”"),
    "document": N_("“{name}”"),
}


def finished(notice: str, dataset: str = "") -> ui.Component:
    """What a job that changed the workspace returns: a notice, and a redraw, of this data set."""
    # The outcome rides in the id, so that the callback depends on no second new component.
    outcome = {"job-finished": secrets.token_hex(4), "notice": notice, "dataset": dataset}
    return dcc.Interval(id=outcome, interval=10, max_intervals=1)


def delete_button(what: str, item: str, name: str, **props: Any) -> ui.Component:
    """Deletes a "dataset", "vintage", "round" or "document" after asking. Needs `question()`."""
    return ui.small_button(
        _("Delete"), {"delete": what, "item": item}, _describe(what, name), **props
    )


def question() -> ui.Component:
    """The dialogue of the page's delete buttons: once on a page."""
    return ui.dialogue("delete-question", _("Delete this?"))


def deleted(dataset: str, *kinds: str) -> tuple[ui.Component | None, ui.Component | None]:
    """A note with Undo for what was deleted just now, and a folded list of all that was."""
    items = [
        one
        for one in workspace().trash.list()
        if one.what in kinds and (one.dataset == dataset or one.what == "dataset")
    ]
    if not items:
        return None, None

    def button(text: str, one: Deleted, place: str) -> ui.Component:
        named = {"restore": one.what, "item": one.id, "place": place}
        return ui.small_button(text, named, _describe(one.what, one.name))

    rows = [
        [_describe(one.what, one.name), day(one.deleted), button(_("Bring back"), one, "list")]
        for one in items
    ]
    every = ui.folded(
        _("Deleted ({count})", count=len(items)), ui.listing([_("What"), _("When")], rows)
    )
    last = items[0]
    if datetime.now(UTC) - datetime.fromisoformat(last.deleted) > _JUST_NOW:
        return None, every
    text = _("Deleted: {what}.", what=_describe(last.what, last.name))
    return ui.note([text, " ", button(_("Undo"), last, "note")]), every


def _describe(what: str, name: str) -> str:
    return _(_NAMES[what], name=day(name) if what == "vintage" else name)


@on_click({"delete": ALL, "item": ALL})
def _ask(_choices: Choices, button: dict[str, str]) -> None:
    what, item = button["delete"], button["item"]
    no = dmc.Button(_("Cancel"), id={"answer": "no", "what": what, "item": item}, variant="default")
    yes = dmc.Button(_("Delete"), id={"answer": "yes", "what": what, "item": item}, color="red.9")
    body = [
        html.P(html.Strong(_describe(what, workspace().trash.name_of(what, item)))),
        html.P(_("It will be hidden from everyone who uses this workspace. You can undo that.")),
        html.Div([no, yes], className="actions"),
    ]
    set_props("delete-question", {"opened": True, "children": body})


@on_click({"answer": ALL, "what": ALL, "item": ALL})
def _delete(choices: Choices, button: dict[str, str]) -> None:
    set_props("delete-question", {"opened": False})
    if button["answer"] == "yes":
        workspace().trash.delete(button["what"], button["item"])
        instead: dict[str | None, dict[str, str | None]] = {
            choices.dataset: {"dataset": "us"},
            choices.vintage: {"vintage": None},
        }
        choices.refresh(**instead.get(button["item"], {}))


@on_click({"restore": ALL, "item": ALL, "place": ALL})
def _restore(choices: Choices, button: dict[str, str]) -> None:
    what, item = button["restore"], button["item"]
    workspace().trash.restore(what, item)
    ui.notify(
        _("Brought back: {what}.", what=_describe(what, workspace().trash.name_of(what, item)))
    )
    choices.refresh(**{"dataset": item} if what == "dataset" else {})


@on_change(Trigger({"job-finished": ALL, "notice": ALL, "dataset": ALL}, "n_intervals"))
def _finish(choices: Choices) -> None:
    outcome = clicked()
    ui.notify(outcome["notice"])
    latest = {"dataset": outcome["dataset"], "vintage": None, "as_of": None}
    choices.refresh(**latest if outcome["dataset"] else {})
