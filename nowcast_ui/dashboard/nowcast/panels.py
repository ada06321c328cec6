"""The parts of the Nowcast page that follow the choices."""

from typing import Any

from dash import html

from nowcast_core.explain.block_report import block_report
from nowcast_core.explain.nowcast import nowcast
from nowcast_core.forecast import Forecast
from nowcast_core.messages import InputError
from nowcast_core.models.interface import fit
from nowcast_ui.dashboard.components import card, chart_card, columns, note, notes, stat, table
from nowcast_ui.dashboard.shell.header import model_names
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.slide import Slide
from nowcast_ui.exhibits.nowcast import charts, words
from nowcast_ui.language.i18n import _, percent, period, tr
from nowcast_ui.language.units import Measure


def forecast_as_of(choices: Choices, month: int | None) -> Forecast | None:
    """The quick forecast in another month, if the data allow one."""
    try:
        return nowcast(choices.whole().as_of(month), choices.spec, calibrate=False)
    except InputError:
        return None


def key_figures(forecast: Forecast, earlier: Forecast | None) -> list[Any]:
    measure, now = Measure.of(forecast), forecast.headline
    last = max(forecast.history, default=None)
    move = words.revision(forecast, earlier)
    return [
        stat(
            _("Nowcast for {period}", period=now.period),
            [measure.figure(now.mean), html.Small(measure.basis)],
            _("The central forecast for the current period, or the next if it is published."),
            last
            and _(
                "Last outturn: {value} in {period}",
                value=measure.figure(forecast.history[last]),
                period=last,
            ),
        ),
        stat(
            _("Change from a month earlier"),
            "–" if move is None else measure.change(move, 2),
            _("Against the same model, refitted on what had been published a month earlier."),
        ),
        stat(
            _("Data published"),
            percent(100 * forecast.data_share, 0),
            _("The share of this period's monthly indicator values that are already published."),
        ),
    ]


def chances(forecast: Forecast, threshold: float | None) -> Any:
    if threshold is None:
        return html.P(_("Enter a number."), className="muted")
    return [
        html.Div(
            [
                html.Div(words.chance(one.distribution.chance_below(threshold)), className="odds"),
                html.Div(period(one.period), className="stat-detail"),
            ]
        )
        for one in forecast.forecasts
        if one.horizon >= 1
    ]


def warnings(choices: Choices, forecast: Forecast) -> tuple[Any, Any]:
    """Cautions about the forecast itself, which stay in view, and the notes on its inputs."""
    data = choices.data()
    inputs = {str(one) for one in (*data.notes, *fit(data, choices.spec).notes)}
    cautions = " ".join(tr(one) for one in forecast.warnings if str(one) not in inputs)
    rest = notes(one for one in forecast.warnings if str(one) in inputs)
    return note(cautions, "warning") if cautions else None, rest


def details(forecast: Forecast) -> Any:
    figures = charts.forecast_table(forecast)
    listed = card(figures.title, table(figures))
    members = charts.members_chart(forecast, model_names())
    if members is None:
        return listed
    return columns(listed, chart_card(members, height=60 + 30 * len(members.x)), widths=(3, 2))


def slide(forecast: Forecast) -> Slide:
    """The nowcast on the screen as a what-if, which names the model behind it."""
    source = _("Model: {name}", name=model_names()[forecast.model]) + "."
    title = words.headline(forecast, with_range=False)
    return Slide(title=title, parts=[charts.fan_chart(forecast).recent()], note=source)


def factors(choices: Choices) -> Any:
    data = choices.data()
    try:
        report = block_report(data, choices.spec)
    except InputError as error:
        return note(_("The blocks' factors cannot be shown. {why}", why=tr(error.message)))
    used = dict(zip(report.equation["term"], report.equation["factor"], strict=True))
    colours, as_of = theme.block_colours(report.blocks), choices.month()
    drawn = [
        charts.factor_chart(name, detail, int(used.get(name, 1)), as_of, colours[name])
        for name, detail in report.blocks.items()
    ]
    about = _(
        "Each line is the common movement of a block's indicators, estimated by the Kalman "
        "smoother, with its 90% band. Zero is the block's average. The band widens where data "
        "is not yet published."
    )
    return [
        html.Div(
            [
                html.H2(_("What each block is saying"), className="section-title"),
                html.P(about, className="muted"),
            ]
        ),
        html.Div([chart_card(chart, height=190, ticks=5) for chart in drawn], className="pairs"),
    ]
