"""The slides on what a board asks after the nowcast: the year, and inflation."""

from nowcast_core.explain.inflation import Inflation
from nowcast_core.forecast import Forecast, PeriodForecast
from nowcast_ui.drawing.charts import Table
from nowcast_ui.drawing.slide import Slide
from nowcast_ui.exhibits.checks.words import check_lines
from nowcast_ui.exhibits.nowcast import charts, words, years
from nowcast_ui.exhibits.nowcast import inflation as prices
from nowcast_ui.language.i18n import _, period, sentences
from nowcast_ui.language.units import Measure
from nowcast_ui.workspace.shapes.record import Record

_MOST_ROWS = 10


def focus(record: Record) -> PeriodForecast:
    """The period that the slides are about: the headline's, or for inflation a year ahead."""
    forecast = record.result()
    return prices.year_ahead(forecast) if record.prices else forecast.headline


def inflation_of(record: Record) -> Inflation:
    assert record.prices
    return Inflation(forecast=record.result(), **vars(record.prices))


def brief_table(record: Record, forecast: Forecast) -> Table:
    """Of many months, every third."""
    main = focus(record)
    every = 3 if len(forecast.forecasts) > _MOST_ROWS and forecast.frequency == "M" else 1
    ahead = [
        one
        for one in forecast.forecasts
        if one == forecast.headline or (one.horizon - main.horizon) % every == 0
    ]
    own = Table(
        title=_("The model's forecast, {unit}", unit=Measure.of(forecast).unit),
        columns=[_("Period"), _("Forecast"), _("90% range")],
        rows=[[period(one.period), one.mean, words.span(one)] for one in ahead],
        digits=1,
        strong=[ahead.index(main)],
    )
    figures = charts.beside(forecast, record.adjustments, record.yardsticks)
    (_name, judged), *others = figures.items()
    return charts.with_columns(own, ahead, {_("With judgement"): judged, **dict(others)})


def cautions(forecast: Forecast) -> list[str]:
    """The weightiest check that could change a figure as it is quoted. The workbook has all."""
    weighty = [one for one in forecast.checks if one.effect is None or abs(one.effect) >= 0.1]
    return [_("Caution: {text}", text=line) for line in check_lines(weighty[:1])]


def _figure(record: Record, forecast: Forecast) -> str:
    measure, main = Measure.of(forecast), focus(record)
    judged = words.adjusted(forecast, record.adjustments)
    value = measure.stated(judged.get(main.period, main.mean))
    text = _("{value} in {period}", value=value, period=main.period)
    return _("{figures}, with staff judgement", figures=text) if main.period in judged else text


def summary(record: Record, forecast: Forecast) -> Slide | None:
    """Growth and inflation side by side."""
    if (second := record.inflation) is None:
        return None
    found = inflation_of(second)
    title = _(
        "We expect {name} at {growth}, and inflation at {inflation}",
        name=Measure.of(forecast).name,
        growth=_figure(record, forecast),
        inflation=_figure(second, found.forecast),
    )
    growth = charts.fan_chart(forecast, record.adjustments, None, record.yardsticks)
    yearly = prices.yearly_chart(found, second.adjustments, None, second.yardsticks)
    points = [f"{years.finding(forecast, record.adjustments)}."] if forecast.years else []
    skew = words.skew_note(forecast) or words.skew_note(found.forecast)
    return Slide(
        title=title,
        parts=[charts.without_band_names(growth), yearly],
        points=[*points, *cautions(forecast)],
        note=sentences(words.bands_note(), skew, prices.base_note(found.base_effects)),
        even=True,
    )


def year(record: Record, forecast: Forecast) -> Slide | None:
    if record.year_backtest is None or not years.this_and_next(forecast):
        return None
    staff, others = record.adjustments, record.yardsticks
    chart = years.year_chart(forecast, staff, others)
    figures = years.year_table(forecast, staff, others)
    return Slide(
        title=years.finding(forecast, staff),
        parts=[chart, figures],
        points=[years.track_record(record.year_backtest.frame())],
        note=f"{years.caveats(forecast)} {figures.note}",
    )


def inflation(record: Record, forecast: Forecast) -> Slide:
    """Of the round's second record. The first slide has shown the fan, so this shows the months."""
    found, staff, others = inflation_of(record), record.adjustments, record.yardsticks
    monthly = prices.monthly_chart(found)
    chart = monthly or prices.yearly_chart(found, staff, None, others)
    about = prices.base_note(found.base_effects) if monthly else prices.no_monthly_rates()
    return Slide(
        title=prices.finding(forecast, staff, others.band),
        parts=[chart, brief_table(record, forecast)],
        points=[prices.context(forecast), *words.judgement(forecast, staff), *cautions(forecast)],
        note=sentences(about, words.trend_note(forecast)),
    )
