"""The Nowcast page's sections on the year and on inflation. They follow the first screen."""

from dash import html

from nowcast_core.explain.inflation import Inflation, inflation
from nowcast_core.forecast import Forecast
from nowcast_core.messages import InputError
from nowcast_core.outlook.years import backtest_years
from nowcast_core.progress import Progress
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.nowcast import yardsticks
from nowcast_ui.dashboard.nowcast.panels import section_head
from nowcast_ui.dashboard.shell import subjects
from nowcast_ui.dashboard.shell.draft_judgement import in_force
from nowcast_ui.dashboard.shell.jobs import background, outcome
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.exhibits.meeting.outlook import cautions
from nowcast_ui.exhibits.nowcast import charts, years
from nowcast_ui.exhibits.nowcast import inflation as prices
from nowcast_ui.exhibits.nowcast.words import Adjustments, adjusted
from nowcast_ui.language.i18n import _, percent, tr

READY = "nowcast-inflation-ready"


def year_section(choices: Choices, forecast: Forecast) -> list[ui.Component]:
    if not forecast.years:
        short = _("A year's growth needs the whole of the year before. Load more of the target.")
        return [ui.note(short)]
    staff, others = in_force(choices), yardsticks.kept(choices.dataset)
    return [
        section_head(years.finding(forecast, staff)),
        ui.columns(
            ui.chart_card(years.year_chart(forecast, staff, others), height=260),
            ui.table_card(years.year_table(forecast, staff, others)),
            widths=(3, 2),
        ),
    ]


def year_test(choices: Choices) -> ui.Component:
    data = choices.data()

    def work(progress: Progress) -> ui.Component:
        scores = years.score_table(backtest_years(data, choices.spec, progress=progress))
        return ui.table(scores) if scores.rows else ui.note(years.untested())

    return background(_("Testing the years' forecasts"), work, ("years", choices.key()))


def inflation_section(choices: Choices) -> tuple[list[ui.Component | None], ui.Component | None]:
    """The section, and the figure beside the headline."""
    try:
        shown = subjects.switched(choices, "inflation")
        shown = shown.changed(spec=shown.spec.changed(growth="yoy"))
        data = shown.data()
        quick = inflation(data, shown.spec, calibrate=False)
    except InputError as error:
        why = _("Inflation is not shown. {why}", why=tr(error.message))
        return [ui.note(why)], None
    calibrated, progress = outcome(
        _("Calibrating the fan on past errors"),
        lambda progress: inflation(data, shown.spec, progress=progress),
        ("inflation", shown.key()),
        READY,
    )
    found: Inflation = calibrated or quick
    forecast, staff, others = found.forecast, in_force(shown), yardsticks.kept(choices.dataset)
    monthly = prices.monthly_chart(found)
    steps = (
        ui.chart_card(monthly, height=280, ticks=5)
        if monthly
        else ui.note(prices.no_monthly_rates())
    )
    if subjects.subject(choices) == "inflation":
        return [steps], _year_ahead(forecast, staff)
    figures = charts.forecast_table(forecast, staff, others)
    more = _("To see its drivers, news and accuracy, choose Inflation at the top of any page.")
    fan = ui.chart_card(prices.yearly_chart(found, staff, None, others), height=280, ticks=5)
    section = [
        section_head(
            prices.finding(forecast, staff, others.band), f"{prices.context(forecast)} {more}"
        ),
        *(ui.note(line, "warning") for line in cautions(forecast)),
        ui.columns(fan, steps),
        progress,
        ui.folded_table(figures, _("Inflation in figures")),
    ]
    return section, _year_ahead(forecast, staff)


def _year_ahead(forecast: Forecast, staff: Adjustments) -> ui.Component:
    then, last = prices.year_ahead(forecast), max(forecast.history, default=None)
    judged = adjusted(forecast, staff).get(then.period)
    value = percent(then.mean if judged is None else judged)
    latest = last and _(
        "Last outturn: {value} in {period}", value=percent(forecast.history[last]), period=last
    )
    return ui.stat(
        _("Inflation in {period}", period=then.period),
        [value, html.Small(_("y/y") if judged is None else _("with staff judgement"))],
        _("The rise in “{name}” over twelve months.", name=forecast.label),
        latest,
    )
