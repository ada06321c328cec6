"""The open data set: its state in a sentence, its latest figures, and each of its series."""

from dash import Input, State, html

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import period_label
from nowcast_core.data.remarks import remarks
from nowcast_core.data.series import TARGET
from nowcast_core.preparation import overview
from nowcast_core.reading.meaning import warning_signs
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.shell.actions import follows
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.drawing import theme
from nowcast_ui.exhibits.data import charts
from nowcast_ui.language.i18n import _, period, sentences
from nowcast_ui.language.units import plain_name, series_names

_MOST_ROWS = 80
_ALL = "(all)"


def _how_far_known(data: Dataset) -> str:
    target = next((row for row in data.table if row.block == TARGET), None)
    if target is None or not len(known := data.series(target.series)):
        return _("There is no target yet: choose one in the series table, or add its file.")
    name, last = plain_name(target.name, target.form), period(known.index[-1])
    values = {"target": name if len(name) < 45 else _("The target"), "period": last}
    names = [name for members in data.blocks.values() for name in members]
    monthly = [name for name in names if data.info(name).frequency == "M"]
    if not monthly:
        return _(
            "{target} is known to {period}, and there are no monthly indicators yet.", **values
        )
    return _(
        "{target} is known to {period}, and {month} is in for {count} of the {total} monthly "
        "indicators.",
        month=period(period_label(data.origin), long=True),
        count=int(overview.published(data, monthly, 1).to_numpy().sum()),
        total=len(monthly),
        **values,
    )


def finding(data: Dataset) -> list[ui.Component | None]:
    flags = warning_signs.flags(data)
    flagged = [flag for name in flags if data.info(name).block for flag in flags[name]]
    detail = _(
        "Series in use: {used} of {count}. Blocks: {blocks}.",
        used=sum(bool(row.block) for row in data.table),
        count=len(data.table),
        blocks=len(data.blocks),
    )
    calm = "" if flagged else _("None has stopped, jumps in level or ends in zeros.")
    found = ui.answer(_how_far_known(data), sentences(detail, calm))
    return [found, ui.notes([*flagged, *remarks(data), *data.notes])]


def latest_figures(data: Dataset, block: str | None) -> ui.Component | list[ui.Component]:
    if not overview.in_use(data):
        return ui.empty(
            _("No series is in use"), _("Give some series a block in the series table.")
        )
    blocks = {_ALL: _("All blocks")} | {name: theme.block_name(name) for name in data.blocks}
    shown = block if block in blocks else _ALL
    choice = ui.select("data-block", blocks, shown, w=220, **ui.labelled(_("Block")))
    return [html.Div(choice, className="beside-tabs"), ui.loading("data-latest")]


@follows("data-latest", Input("data-block", "value"), State("data-tabs", "value"))
def _latest(choices: Choices, block: str, tab: str) -> list[ui.Component | None]:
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
        ui.muted(rest) if len(names) < len(every) else None,
        ui.chart_card(chart, height=60 + 19 * max(len(names), 6), ticks=9),
    ]
