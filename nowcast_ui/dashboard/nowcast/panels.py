"""The parts of the Nowcast page that follow the choices."""

from dash import html

from nowcast_core.explain.block_report import block_pulls, block_report
from nowcast_core.explain.nowcast import bare_forecast
from nowcast_core.forecast import MOST_SHOWN, Forecast, YearForecast
from nowcast_core.messages import InputError
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.checks.panel import checks_panel
from nowcast_ui.dashboard.shell.header import model_names
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.drawing.slide import Slide
from nowcast_ui.exhibits.checks.words import cautions_and_notes
from nowcast_ui.exhibits.nowcast import charts, words, years
from nowcast_ui.exhibits.nowcast.words import Adjustments
from nowcast_ui.language.i18n import _, period, tr
from nowcast_ui.language.units import Measure
from nowcast_ui.workspace.shapes.yardsticks import Yardsticks


def forecast_as_of(choices: Choices, month: int | None) -> Forecast | None:
    """The quick forecast in another month, if the data allow one."""
    try:
        return bare_forecast(choices.whole().as_of(month), choices.spec, calibrate=False)
    except InputError:
        return None


def section_head(title: str, about: str = "") -> ui.Component:
    lines = [html.H2(title, className="section-title"), about and ui.muted(about)]
    return html.Div(lines)


def key_figures(forecast: Forecast, staff: Adjustments) -> list[ui.Component]:
    measure, now = Measure.of(forecast), forecast.headline
    last, judged = max(forecast.history, default=None), words.adjusted(forecast, staff)
    nowcast_figure = ui.stat(
        _("Nowcast for {period}", period=now.period),
        [measure.figure(now.mean), html.Small(measure.basis)],
        _("The central forecast for the current period, or the next if it is published."),
        last
        and _(
            "Last outturn: {value} in {period}",
            value=measure.figure(forecast.history[last]),
            period=last,
        ),
    )
    annual, shown = Measure.of(forecast).annual(), years.this_and_next(forecast)
    return [nowcast_figure, *(_year(one, annual, judged.get(one.period)) for one in shown)]


def _year(one: YearForecast, measure: Measure, judged: float | None) -> ui.Component:
    details = [
        None if judged is None else _("With judgement: {value}", value=measure.figure(judged)),
        None
        if one.carry_over is None
        else _("Carry-over: {value}", value=measure.change(one.carry_over)),
    ]
    about = _(
        "The year's total on the year before's, with its 90% range. The carry-over is the growth "
        "that it would have if the level stayed where the year before ends."
    )
    return ui.stat(
        _("{year} on average", year=one.period)
        if measure.frequency == "M"
        else _("The year {year}", year=one.period),
        [measure.figure(one.mean), html.Small(words.span(one))],
        about,
        " · ".join(filter(None, details)),
    )


def chances(forecast: Forecast, threshold: float | None) -> ui.Component | list[ui.Component]:
    if threshold is None:
        return ui.muted(_("Enter a number."))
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


def warnings(choices: Choices, forecast: Forecast) -> list[ui.Component | None]:
    """The checks, and cautions about the forecast itself. Notes on its inputs are folded."""
    cautions, routine = cautions_and_notes(choices.data(), choices.spec, forecast)
    if len(forecast.checks) >= MOST_SHOWN:
        cautions, routine = [], [*cautions, *routine]
    return [
        ui.note(" ".join(map(tr, cautions)), "warning") if cautions else None,
        checks_panel(forecast.checks, routine, choices.spec),
    ]


def details(forecast: Forecast, staff: Adjustments, others: Yardsticks) -> ui.Component:
    listed = ui.table_card(charts.forecast_table(forecast, staff, others))
    members = charts.members_chart(forecast, model_names())
    if members is None:
        return listed
    spread = html.Div(ui.chart_card(members, height=60 + 30 * len(members.x)))
    return ui.columns(listed, spread, widths=(3, 2))


def slide(forecast: Forecast) -> Slide:
    """The nowcast on the screen as a what-if, which names the model behind it."""
    source = _("Model: {name}", name=model_names()[forecast.model]) + "."
    title = words.headline(forecast, with_range=False)
    return Slide(title=title, parts=[charts.fan_chart(forecast).recent()], note=source)


def pulls(choices: Choices) -> list[ui.Component]:
    data = choices.data()
    try:
        basis, found = block_report(data, choices.spec).basis, block_pulls(data, choices.spec)
    except InputError as error:
        return [ui.note(_("The blocks' pull cannot be shown. {why}", why=tr(error.message)))]
    if basis == "yoy":
        unit = _("Points of growth on a year earlier")
    elif data.target(choices.spec.target).frequency == "M":
        unit = _("Points of growth on the month before")
    else:
        unit = _("Points of three-month growth")
    about = _(
        "How far each block pulls growth above or below its trend in the block model, with a 90% "
        "band that widens where data is not yet published. Each chart has its own scale."
    )
    drawn = charts.pull_charts(found, choices.month(), unit)
    return [
        section_head(_("What each block is saying"), about),
        html.Div([ui.chart_card(chart, height=190, ticks=5) for chart in drawn], className="pairs"),
    ]
