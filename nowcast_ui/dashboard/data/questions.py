"""What the review is unsure of: each reading beside the growth that it implies, one click apart."""

import json
from collections.abc import Iterator, Mapping, Sequence

from dash import ALL, Input, State, html

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import TARGET, Doubt
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.data import editing, grid, imports
from nowcast_ui.dashboard.data.grid import OUT, Cells
from nowcast_ui.dashboard.shell.actions import on_change, on_click
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.exhibits.data import charts, words
from nowcast_ui.language.i18n import _, series_name

PLACE = "data-questions"
_AT_ONCE = 3


def _settles(changes: Mapping[str, Cells]) -> dict[str, str]:
    """A button's id, which carries its changes to the grid."""
    return {"data-settle": json.dumps(changes)}


def unanswered(data: Dataset, rows: Mapping[str, Cells]) -> list[Doubt]:
    """A doubt is settled once its cell has been chosen, which takes away the inferred reason."""
    doubts = [
        one
        for one in data.doubts
        if rows[one.series]["block"] != OUT
        and rows[one.series].get("why_form" if one.field == "form" else "why_block")
    ]
    return sorted(doubts, key=lambda one: rows[one.series]["block"] != TARGET)


def _reading(data: Dataset, name: str, text: str, change: Cells, taken: bool) -> ui.Component:
    chart = charts.implied_growth(data, name)
    drawn = ui.graph(chart, height=130, ticks=3) if chart.x else html.Div(style={"height": 130})
    button = ui.plain_button(
        text, _settles({name: change}), variant="filled" if taken else "default"
    )
    return html.Div([ui.muted(words.implied(data, name)), drawn, button], className="reading")


def _in_its_form(data: Dataset, name: str, taken: bool) -> ui.Component:
    row = data.info(name)
    change = grid.as_cells({"form": row.form, "seasonal": row.seasonal})
    return _reading(data, name, _(charts.FORMS[row.form]), change, taken)


def _question(data: Dataset, doubt: Doubt) -> ui.Component:
    row = data.info(doubt.series)
    if doubt.field == "target":
        title, about = _("Which series is the target?"), _("It is usually headline real GDP.")
        readings = [
            _reading(data, one.series, series_name(one.name), {"block": TARGET}, one is row)
            for one in (row, data.info(doubt.other))
        ]
    else:
        title = _("What are the figures of “{name}”?", name=charts.short(series_name(row.name)))
        about, other = words.last_figures(data, row.series), data.with_rows(doubt.changes)
        readings = [_in_its_form(read, row.series, read is data) for read in (data, other)]
    return ui.card(title, ui.columns(*readings), subtitle=about, className="question")


def _links(data: Dataset, rows: Mapping[str, Cells]) -> Iterator[ui.Component]:
    for name, cells in rows.items():
        if cells.get("why_recipe") and cells["block"] != OUT:
            undo = ui.small_button(_("Do not link"), _settles({name: {"recipe": None}}))
            yield ui.note([words.link_proposed(data, name), " ", undo])


def panel(data: Dataset, cells: Sequence[Cells]) -> list[ui.Component]:
    rows = {row["series"]: row for row in cells}
    doubts, links = unanswered(data, rows), list(_links(data, rows))
    shown = [_question(data, one) for one in doubts[:_AT_ONCE]]
    lead = _(
        "Each chart shows the growth that a reading implies. Click the right one, or set another "
        "in the table below. Unanswered, the first is used."
    )
    if len(doubts) > _AT_ONCE:
        lead += " " + _("Further doubtful series: {count}.", count=len(doubts) - _AT_ONCE)
    asked = [ui.muted(lead), html.Div(shown, className="questions")]
    return [*(asked if shown else ()), *links[: 2 * _AT_ONCE]]


@on_change(PLACE, Input(grid.part("grid", "review"), "rowData"), State("data-token", "data"))
def _redraw(_choices: Choices, rows: list[Cells], token: str) -> list[ui.Component]:
    data = imports.held(token).proposed
    return panel(data, rows) if data else []


@on_click({"data-settle": ALL}, editing.REVIEWED)
def _settle(choices: Choices, button: dict[str, str], rows: list[Cells]) -> None:
    editing.change(choices, rows, None, json.loads(button["data-settle"]))
