"""Growth in calendar years: a sentence, a chart, a table, and how it did in the past."""

import pandas as pd

from nowcast_core.data.forms import UNITLESS
from nowcast_core.forecast import Forecast, YearForecast
from nowcast_core.outlook.years import year_scores
from nowcast_ui.drawing.charts import Chart, Table
from nowcast_ui.exhibits.nowcast import charts
from nowcast_ui.exhibits.nowcast.words import Adjustments, adjusted, bands_note, skew_note, span
from nowcast_ui.language.i18n import _, sentences, share
from nowcast_ui.language.units import Measure
from nowcast_ui.workspace.shapes.yardsticks import NONE, Yardsticks

_PAST_YEARS = 4


def this_and_next(forecast: Forecast) -> list[YearForecast]:
    first = int(forecast.headline.period[:4])
    return [one for one in forecast.years if first <= one.year <= first + 1]


def finding(forecast: Forecast, adjustments: Adjustments = ()) -> str:
    """With staff's judgement, and saying so."""
    measure, judged = Measure.of(forecast).annual(), adjusted(forecast, adjustments)
    means = {one.period: judged.get(one.period, one.mean) for one in this_and_next(forecast)}
    figures = ", ".join(
        _("{value} in {year}", value=measure.figure(mean), year=year)
        for year, mean in means.items()
    )
    if means.keys() & judged:
        figures = _("{figures}, with staff judgement", figures=figures)
    if measure.frequency == "M":
        return _("{name} on average over the year: {figures}", name=measure.name, figures=figures)
    return _("{name} in the year as a whole: {figures}", name=measure.name, figures=figures)


def caveats(forecast: Forecast) -> str:
    ranges = _("With few past errors, a year's range takes its periods' errors to move together.")
    if all(one.past_errors for one in forecast.years):
        ranges = _("A year's range comes from the joint past errors of its periods.")
    far = _("Indicators say little about next year, so its figure settles on the trend.")
    return sentences(ranges, far, skew_note(forecast))


def year_chart(
    forecast: Forecast, adjustments: Adjustments = (), yardsticks: Yardsticks = NONE
) -> Chart:
    measure = Measure.of(forecast).annual()
    figures = charts.beside(forecast, adjustments, yardsticks)
    chart = charts.without_band_names(charts.fan(forecast.year_history, forecast.years, figures))
    return chart.changed(
        title=_("{name} by calendar year", name=measure.name),
        unit=measure.unit,
        recent_from=str(forecast.years[0].year - _PAST_YEARS),
        note=f"{bands_note()} {caveats(forecast)}",
    )


def year_table(
    forecast: Forecast, adjustments: Adjustments = (), yardsticks: Yardsticks = NONE
) -> Table:
    """A column for each year, since there are few years and may be many sources."""
    ahead, carry_over, secured = forecast.years, _("Carry-over"), _("If flat from now")
    explained = {
        carry_over: _(
            "The year's growth if the seasonally adjusted level stayed where the year before ends."
        ),
        secured: _(
            "The year's growth if the seasonally adjusted level stayed where it was last published."
        ),
    }
    rows: dict[str, list[float | str | None]] = {
        _("Central forecast"): [one.mean for one in ahead],
        _("90% range"): [span(one) for one in ahead],
        carry_over: [one.carry_over for one in ahead],
        secured: [one.secured for one in ahead],
    }
    figures = charts.within(charts.beside(forecast, adjustments, yardsticks), ahead)
    others = [[n, *(v.get(one.period) for one in ahead)] for n, (v, _colour) in figures.items()]
    rows = {name: row for name, row in rows.items() if any(cell is not None for cell in row)}
    notes = [f"{n}: {text[0].lower()}{text[1:]}" for n, text in explained.items() if n in rows]
    if not notes and forecast.form not in UNITLESS:
        notes = [_("The carry-over needs the target's level: adjusted, or five years of it.")]
    return Table(
        title=_("The years in figures, {unit}", unit=Measure.of(forecast).annual().unit),
        columns=["", *(one.period for one in ahead)],
        rows=[*([name, *row] for name, row in rows.items()), *others],
        digits=1,
        strong=[0],
        note=" ".join(notes),
    )


def score_table(tested: pd.DataFrame) -> Table:
    """Of the result of `backtest_years`."""
    names, held = (_("This year"), _("Next year")), _("90% range held")
    return Table(
        title=_("How the years' forecasts did in the past"),
        columns=["", _("Years tested"), _("RMSE"), _("Naive RMSE"), held],
        rows=[
            [names[one.years_ahead], one.years, one.rmse, one.naive_rmse, share(one.coverage_90)]
            for one in year_scores(tested).itertuples()
        ],
        help={held: _("The share of past forecasts whose outturn fell inside their 90% range.")},
        note=_(
            "Each year was forecast several times, in pseudo real time. The naive forecast "
            "repeats the last published y/y rate. Exceptional years are not scored."
        ),
    )


def track_record(tested: pd.DataFrame) -> str:
    scores = year_scores(tested)
    if scores.empty or scores["years_ahead"].iloc[0]:
        return untested()
    own = scores.iloc[0]
    return _(
        "In past tests, forecasts of the year in progress missed by {ours:.1f} pp (the naive "
        "forecast by {naive:.1f} pp), and the 90% range held {share} of the time. Years tested: "
        "{count}.",
        ours=own["rmse"],
        naive=own["naive_rmse"],
        share=share(own["coverage_90"]),
        count=int(own["years"]),
    )


def untested() -> str:
    return _("The history is too short to test the years' forecasts on.")
