"""What each tab of the Indicators page shows."""

from dash import html

from nowcast_core.data.dataset import Dataset
from nowcast_core.indicators.bulletin import Settings, bulletin
from nowcast_core.indicators.result import Bulletin, Indicator
from nowcast_core.indicators.stationarity import Stationarity
from nowcast_core.messages import InputError
from nowcast_core.progress import Progress, silent
from nowcast_ui.dashboard.components import (
    Node,
    answer,
    card,
    chart_card,
    columns,
    folded,
    notes,
    table,
)
from nowcast_ui.drawing.charts import Table
from nowcast_ui.exhibits.indicators import indicator as single
from nowcast_ui.exhibits.indicators import stationarity, summary
from nowcast_ui.exhibits.indicators.indicator import labels
from nowcast_ui.language.i18n import _, tr


def indicator(
    data: Dataset, settings: Settings, name: str, origins: int = 0, progress: Progress = silent
) -> Indicator:
    result = bulletin(data, settings, [name], origins, progress)
    if result.failures:
        reason = result.failures[name]
        raise InputError("{name}: {reason}", name=data.info(name).name, reason=reason)
    return result.indicators[name]


def _card(content: Table, *before: Node) -> Node:
    return card(content.title, *before, table(content)) if content.rows or before else None


def forecast(one: Indicator, yearly: bool, data: Dataset) -> tuple[list[Node], list[Node]]:
    """What goes above the model's controls, and what goes below them."""
    return [
        answer(single.finding(one), single.spread(one)),
        notes(one.notes),
        chart_card(single.chart(one, yearly), height="var(--main-chart)"),
        _card(single.months_table(one)),
        columns(_card(single.years_table(one)), widths=(1, 1)),
    ], [
        _card(single.models_table(one, labels(data))),
        folded(_("The ARIMA model and its checks"), table(single.arima_table(one))),
    ]


def record(one: Indicator) -> Node:
    sentence, content = html.P(summary.record_sentence(one)), summary.quality_table(one)
    return _card(content, sentence) if content.rows else card(content.title, sentence)


def everything(result: Bulletin, measure: str, data: Dataset) -> list[Node]:
    detail = _("Each figure is the average of an ARIMA model and regressions on other indicators.")
    return [
        answer(summary.finding(result), detail) if result.indicators else None,
        _card(summary.failures_table(result, labels(data))),
        _card(summary.forecasts_table(result, measure)),
    ]


def gallery(result: Bulletin, measure: str) -> list[Node]:
    """A small chart of each indicator, three to a row."""
    cards = []
    for one in result.indicators.values():
        chart = single.chart(one, measure == "year" and one.is_amount, months=30)
        layers = [layer.changed(legend=False) for layer in chart.layers]
        cards.append(chart_card(chart.changed(layers=layers), height=190, ticks=3))
    rows = [cards[first : first + 3] for first in range(0, len(cards), 3)]
    failed = [tr(reason) for reason in result.failures.values()] if not cards else []
    return [notes(failed), *(columns(*row, widths=(1, 1, 1)) for row in rows)]


def quality(result: Bulletin, data: Dataset) -> list[Node]:
    return [
        answer(*summary.quality_finding(result)),
        _card(summary.quality_overview(result)),
        _card(summary.failures_table(result, labels(data))),
    ]


def unit_roots(tests: Stationarity, data: Dataset) -> list[Node]:
    detail = _("Shocks to such a series last, so its changes are forecast rather than its level.")
    return [
        answer(stationarity.finding(tests), detail),
        _card(stationarity.panel_table(tests)),
        notes(stationarity.remarks(tests, labels(data)), "info"),
        _card(stationarity.series_table(tests)),
    ]
