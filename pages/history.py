"""Who did what?"""

import datetime

import dash
from dash import Input, html
from flask import g

from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.shell.actions import download_excel, excel_button, follows, on_click
from nowcast_ui.dashboard.shell.routing import ROUND, page
from nowcast_ui.dashboard.shell.session import Choices, workspace
from nowcast_ui.exhibits.history import events
from nowcast_ui.language.i18n import N_, _
from nowcast_ui.workspace.history import Event

_MOST_ROWS, _LONGEST_DETAIL = 100, 300


def _filter(id: str, label: str, options: dict[str, str]) -> ui.Component:
    return ui.optional(id, options, label=label, placeholder=_("All"), size="xs", w=220)


def layout(choices: Choices) -> ui.Component:
    history = workspace().history
    actions = {key: _(name) for key, name in events.ACTIONS.items()}
    promise = _("Every change, export and sign-in is entered here. Nobody can edit or remove one.")
    return ui.page_frame(
        _("Who did what"),
        ui.answer(events.finding(next(iter(history.list(most=1)), None)), promise),
        ui.toolbar(
            _filter("history-user", _("User"), {name: name for name in history.users()}),
            _filter("history-action", _("Action"), {"failed": _("All that failed")} | actions),
        ),
        ui.loading("history-events", []),
        actions=excel_button("history-excel"),
    )


def _row(event: Event) -> ui.Component:
    details = events.details(event)
    if len(details) > _LONGEST_DETAIL:
        details = details[:_LONGEST_DETAIL] + "…"
    texts = [events.moment(event), event.user or "–", events.action(event)]
    what = html.Td([events.thing(event), html.Span(details, className="muted")])
    return html.Tr(
        [*map(html.Td, texts), what, html.Td(events.data_set(event))],
        className="failed" if event.failure else "",
    )


@follows("history-events", Input("history-user", "value"), Input("history-action", "value"))
def _draw(_choices: Choices, user: str | None, action: str | None) -> ui.Component:
    found = workspace().history.list(user, action, _MOST_ROWS)
    if not found:
        return ui.empty(_("There are no such entries"))
    names = [_("When"), _("User"), _("Action"), _("What"), _("Data set")]
    head = html.Thead(html.Tr([html.Th(name, scope="col") for name in names]))
    return ui.card(
        None,
        html.Table([head, html.Tbody(list(map(_row, found)))], className="table history"),
        footnote=_(
            "The latest {most} entries at most, in the server's time ({zone}). The Excel file has "
            "them all.",
            most=_MOST_ROWS,
            zone=f"UTC{datetime.datetime.now().astimezone():%z}",
        ),
    )


@on_click("history-excel")
def _export(choices: Choices) -> None:
    g.exported = {}  # The file belongs to no one data set.
    whole = events.whole_table(workspace().history.list())
    download_excel([whole], [], f"history-{datetime.date.today()}")


dash.register_page(__name__, path="/history", order=90, **page(N_("Who did what"), ROUND, layout))
