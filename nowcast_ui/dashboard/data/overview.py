"""The open data set: its state in a sentence, its latest figures, and each of its series."""

from dash import Input, Output, State, callback, html
from dash.development.base_component import Component

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import period_label
from nowcast_core.data.remarks import remarks
from nowcast_core.data.series import TARGET, SeriesInfo
from nowcast_core.preparation import overview
from nowcast_core.reading.meaning import warning_signs
from nowcast_ui.dashboard.components import (
    answer,
    chart_card,
    empty,
    labelled,
    loading,
    muted,
    notes,
    select,
)
from nowcast_ui.dashboard.shell.problems import guarded
from nowcast_ui.dashboard.shell.session import CHOICES, Choices, Stored
from nowcast_ui.drawing import theme
from nowcast_ui.exhibits.data import charts
from nowcast_ui.language.i18n import _, period
from nowcast_ui.language.units import plain_name, series_names

_MOST_ROWS = 80
_ALL = "(all)"


def _short_name(target: SeriesInfo) -> str:
    name = plain_name(target.name, target.form)
    return name if len(name) < 45 else _("The target")


def finding(data: Dataset) -> list[Component | None]:
    names = [name for members in data.blocks.values() for name in members]
    monthly = [name for name in names if data.info(name).frequency == "M"]
    target = next((row for row in data.table if row.block == TARGET), None)
    known = data.series(target.series) if target else None
    counts = {
        "count": int(overview.published(data, monthly, 1).to_numpy().sum()),
        "total": len(monthly),
        "month": period(period_label(data.origin), long=True),
    }
    if target is None or known is None or not len(known):
        sentence = _("There is no target yet: choose one in the series table, or add its file.")
    elif monthly:
        sentence = _(
            "{target} is known to {period}, and {month} is in for {count} of the {total} monthly "
            "indicators.",
            target=_short_name(target),
            period=period(known.index[-1]),
            **counts,
        )
    else:
        sentence = _(
            "{target} is known to {period}, and there are no monthly indicators yet.",
            target=_short_name(target),
            period=period(known.index[-1]),
        )
    flagged = [
        flag
        for name, flags in warning_signs.flags(data).items()
        if data.info(name).block
        for flag in flags
    ]
    detail = _(
        "Series in use: {used} of {count}. Blocks: {blocks}.",
        used=sum(bool(row.block) for row in data.table),
        count=len(data.table),
        blocks=len(data.blocks),
    )
    calm = "" if flagged else _("None has stopped, jumps in level or ends in zeros.")
    return [answer(sentence, f"{detail} {calm}"), notes([*flagged, *remarks(data), *data.notes])]


def latest_figures(data: Dataset, block: str | None) -> Component | list[Component]:
    if not overview.in_use(data):
        return empty(_("No series is in use"), _("Give some series a block in the series table."))
    blocks = {_ALL: _("All blocks")} | {name: theme.block_name(name) for name in data.blocks}
    shown = block if block in blocks else _ALL
    choice = select("data-block", blocks, shown, w=220, **labelled(_("Block")))
    return [html.Div(choice, className="beside-tabs"), loading("data-latest")]


@callback(
    Output("data-latest", "children"),
    Input("data-block", "value"),
    State("data-tabs", "value"),
    State(CHOICES, "data"),
)
@guarded
def _latest(block: str, tab: str, stored: Stored) -> list[Component | None]:
    choices = Choices.of(stored)
    data = choices.data()
    every = data.blocks.get(block) or overview.in_use(data)
    names = every[:_MOST_ROWS]
    if tab == "edge":
        chart = charts.ragged_edge(data, names)
    else:
        pace = overview.standardised(data, names, exceptional=choices.spec.exceptional)
        chart = charts.heat_map(pace, series_names(map(data.info, names)))
    rest = _("The first {shown} of {count} are shown.", shown=len(names), count=len(every))
    return [
        muted(rest) if len(names) < len(every) else None,
        chart_card(chart, height=60 + 19 * max(len(names), 6), ticks=9),
    ]
