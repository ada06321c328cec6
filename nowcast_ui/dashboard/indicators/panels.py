"""What each tab of the Indicators page shows."""

from collections.abc import Sequence
from functools import wraps
from typing import cast

from dash import Input, html
from dash.exceptions import PreventUpdate

from nowcast_core.data.dataset import Dataset
from nowcast_core.indicators.bulletin import ORIGINS, Settings, bulletin
from nowcast_core.indicators.result import Indicator
from nowcast_core.indicators.stationarity import Stationarity, stationarity
from nowcast_core.messages import InputError
from nowcast_core.progress import Progress, silent
from nowcast_core.unitroot.panel_tests import Deterministic
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.indicators import controls
from nowcast_ui.dashboard.shell.actions import Callback, Decorator, Dependency, draws
from nowcast_ui.dashboard.shell.jobs import background
from nowcast_ui.dashboard.shell.session import Choices, Stored
from nowcast_ui.drawing.charts import Table
from nowcast_ui.exhibits.indicators import indicator as single
from nowcast_ui.exhibits.indicators import stationarity as roots
from nowcast_ui.exhibits.indicators import summary
from nowcast_ui.exhibits.indicators.indicator import labels
from nowcast_ui.language.i18n import _


def indicator(
    data: Dataset, settings: Settings, name: str, origins: int = 0, progress: Progress = silent
) -> Indicator:
    result = bulletin(data, settings, [name], origins, progress)
    if result.failures:
        reason = result.failures[name]
        raise InputError("{name}: {reason}", name=data.info(name).name, reason=reason)
    return result.indicators[name]


def _tab(name: str, *dependencies: Dependency) -> Decorator:
    """`draws`, only while this tab is open, and with the data and its settings for the choices."""

    def register(draw: Callback) -> Callback:
        @draws(Input("indicators-tab", "value"), Input(controls.SETTINGS, "data"), *dependencies)
        @wraps(draw)
        def if_open(choices: Choices, tab: str, saved: Stored, *values: str) -> object:
            if tab != name:
                raise PreventUpdate
            return draw(*controls.chosen(choices, saved), *values)

        return draw

    return register


def _card(content: Table) -> ui.Node:
    return ui.table_card(content) if content.rows else None


@_tab(
    "one",
    "indicators-forecast",
    "indicators-models",
    Input("indicators-series", "value"),
    Input("indicators-scale", "value"),
)
def _one(data: Dataset, settings: Settings, name: str, scale: str) -> tuple[list[ui.Node], ...]:
    def record(progress: Progress) -> ui.Node:
        tested = indicator(data, settings, name, ORIGINS, progress)
        sentence, scores = html.P(summary.record_sentence(tested)), summary.quality_table(tested)
        return ui.card(scores.title, sentence, ui.table(scores) if scores.rows else None)

    one, key = (
        indicator(data, settings, name),
        ("indicators-record", data.key, repr(settings), name),
    )
    return [
        ui.answer(single.finding(one), single.spread(one)),
        ui.notes(one.notes),
        ui.chart_card(single.chart(one, scale == "year"), height="var(--main-chart)"),
        _card(single.months_table(one)),
        ui.columns(_card(single.years_table(one)), widths=(1, 1)),
    ], [
        _card(single.models_table(one, labels(data))),
        background(_("Repeating the forecast from earlier months"), record, key),
        ui.folded_table(single.arima_table(one), _("The ARIMA model and its checks")),
    ]


@_tab("all", "indicators-all", Input("indicators-measure", "value"))
def _all(data: Dataset, settings: Settings, measure: str) -> ui.Node:
    detail = _("Each figure is the average of an ARIMA model and regressions on other indicators.")

    def work(progress: Progress) -> list[ui.Node]:
        result = bulletin(data, settings, None, 0, progress)
        return [
            ui.answer(summary.finding(result), detail) if result.indicators else None,
            _card(summary.failures_table(result, labels(data))),
            _card(summary.forecasts_table(result, measure)),
        ]

    key = ("indicators-all", data.key, repr(settings), measure)
    return background(_("Forecasting the indicators"), work, key)


@_tab(
    "all",
    "indicators-gallery",
    Input("indicators-measure", "value"),
    Input("indicators-group", "value"),
)
def _gallery(data: Dataset, settings: Settings, measure: str, group: str) -> list[ui.Node]:
    """A small chart of each indicator, three to a row."""
    _title, names = controls.groups(data)[int(group)]
    result, cards = bulletin(data, settings, names, origins=0), []
    for one in result.indicators.values():
        chart = single.chart(one, measure == "year" and one.is_amount, months=30)
        layers = [layer.changed(legend=False) for layer in chart.layers]
        cards.append(ui.chart_card(chart.changed(layers=layers), height=190, ticks=3))
    rows = [cards[first : first + 3] for first in range(0, len(cards), 3)]
    failed = () if cards else result.failures.values()
    return [ui.notes(failed), *(ui.columns(*row, widths=(1, 1, 1)) for row in rows)]


@_tab("quality", "indicators-quality")
def _quality(data: Dataset, settings: Settings) -> ui.Node:
    def work(progress: Progress) -> list[ui.Node]:
        result = bulletin(data, settings, progress=progress)
        return [
            ui.answer(*summary.quality_finding(result)),
            _card(summary.quality_overview(result)),
            _card(summary.failures_table(result, labels(data))),
        ]

    key = ("indicators-quality", data.key, repr(settings))
    return background(_("Repeating the bulletin from earlier months"), work, key)


def unit_roots(data: Dataset, panel: Sequence[str], progress: Progress = silent) -> Stationarity:
    """For these values of the `PANEL` controls."""
    terms, lags, tested = panel
    return stationarity(
        data, cast(Deterministic, terms), int(lags), tested == "differences", progress
    )


@_tab("roots", "indicators-roots", *(Input(control, "value") for control in controls.PANEL))
def _roots(data: Dataset, _settings: Settings, *panel: str) -> ui.Node:
    detail = _("Shocks to such a series last, so its changes are forecast rather than its level.")

    def work(progress: Progress) -> list[ui.Node]:
        tests = unit_roots(data, panel, progress)
        return [
            ui.answer(roots.finding(tests), detail),
            _card(roots.panel_table(tests)),
            ui.notes(roots.remarks(tests, labels(data)), "info"),
            _card(roots.series_table(tests)),
        ]

    return background(_("Testing for unit roots"), work, ("indicators-roots", data.key, panel))
