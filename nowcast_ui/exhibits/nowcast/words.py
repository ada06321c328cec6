"""The nowcast in sentences."""

from collections.abc import Mapping, Sequence
from typing import Any

from nowcast_core.contribution_keys import CONSTANT
from nowcast_core.data.periods import MONTHS_IN
from nowcast_core.forecast import Estimate, Forecast, PeriodForecast, YearForecast
from nowcast_ui.language.i18n import N_, _, interval, percent, sentences, share
from nowcast_ui.language.units import Measure
from nowcast_ui.workspace.shapes.judgement import by_period

Adjustments = Sequence[Mapping[str, Any]]
"""Staff's additions to the model's figures, each with `period`, `value` and `reason`."""
_FAR_MONTHS = 9


def headline(forecast: Forecast, with_range: bool = True) -> str:
    """The period, the value and its 90% range."""
    measure, now = Measure.of(forecast), forecast.headline
    values = {"name": measure.name, "period": now.period, "basis": measure.basis}
    unitless, shown = measure.form in ("asis", "rate"), round(now.mean, 1)
    values["value"] = measure.stated(now.mean) if unitless else percent(abs(now.mean))
    if measure.form == "asis":
        finding = _("We expect {name} to be {value} in {period}", **values)
    elif measure.form == "rate":
        finding = _("We expect {name} to change by {value} in {period}", **values)
    elif shown > 0:
        finding = _("We expect {name} to rise by {value} {basis} in {period}", **values)
    elif shown < 0:
        finding = _("We expect {name} to fall by {value} {basis} in {period}", **values)
    else:
        finding = _("We expect {name} to be flat {basis} in {period}", **values)
    if not with_range:
        return finding
    low, high = map(measure.figure, now.distribution.band(0.9))
    text = _("{finding}, with a 90% range of {low} to {high}.", finding=finding, low=low, high=high)
    return text.replace("..", ".") if text.endswith("..") else text


def range_sentence(estimate: Estimate, measure: Measure) -> str:
    low, high = map(measure.figure, estimate.distribution.band(0.9))
    return _("The model's 90% range is {low} to {high}.", low=low, high=high).replace("..", ".")


def _revision(forecast: Forecast, earlier: Forecast) -> str:
    """How far the headline has moved, if the earlier forecast has its period."""
    measure, now = Measure.of(forecast), forecast.headline
    before = {one.period: one.mean for one in earlier.forecasts}
    if now.period not in before:
        return ""
    move = round(now.mean - before[now.period], 1)
    size = measure.change(abs(move)).removeprefix("+")
    if move > 0:
        return _("That is {size} higher than a month earlier.", size=size)
    if move < 0:
        return _("That is {size} lower than a month earlier.", size=size)
    return _("That is about the same as a month earlier.")


def context(forecast: Forecast, earlier: Forecast | None = None) -> str:
    """The move from a month earlier, and how much of the period's data is in."""
    if forecast.frequency == "M":
        known = N_("{share} of that month's indicators are published.")
    else:
        known = N_("{share} of the quarter's monthly data is published.")
    moved = _revision(forecast, earlier) if earlier else ""
    return sentences(moved, _(known, share=share(forecast.data_share)))


def bands_note() -> str:
    return _("The bands should hold the outturn 30, 60 and 90 times in 100.")


def fan_note(forecast: Forecast) -> str:
    """What the bands mean, where their width comes from, and any judgement in them."""
    counts = [one.past_errors for one in forecast.forecasts]
    if all(counts):
        source = _(
            "They are calibrated on the model's past out-of-sample errors (at least {count} for "
            "each period).",
            count=min(counts),
        )
    elif any(counts):
        source = _("Only some periods have enough past errors to calibrate on; see the table.")
    else:
        source = _("They are the model's own, not calibrated on past errors.")
    last = forecast.forecasts[-1].distribution
    lopsided = last.low_dof and last.dof and last.low_dof < last.dof
    reach = _("They reach further down than up, to allow for a recession.") if lopsided else ""
    return sentences(bands_note(), source, reach, trend_note(forecast), skew_note(forecast))


def skew_note(forecast: Forecast) -> str:
    skew = forecast.headline.distribution.skew
    if not skew:
        return ""
    return _(
        "Staff judgement: the fan is skewed to give a {chance} chance of an outturn above the "
        "central forecast.",
        chance=percent(50 * (1 + skew), 0),
    )


def trend_note(forecast: Forecast) -> str:
    """For a forecast that runs past what the indicators can tell."""
    measure, last = Measure.of(forecast), forecast.forecasts[-1]
    far = (last.horizon - 1) * MONTHS_IN[forecast.frequency] >= _FAR_MONTHS
    if not far or CONSTANT not in last.contributions:
        return ""
    return _(
        "Indicators say little about far periods, so there the forecast settles towards the "
        "trend, which is {trend}.",
        trend=measure.figure(last.contributions[CONSTANT]),
    )


def span(estimate: Estimate, coverage: float = 0.9) -> str:
    return interval(estimate.distribution.band(coverage))


def adjusted(forecast: Forecast, adjustments: Adjustments) -> dict[str, float]:
    """The figures with staff's additions, for the periods and the years that have any."""
    added = by_period(adjustments)
    every: list[PeriodForecast | YearForecast] = [*forecast.forecasts, *forecast.years]
    return {one.period: one.mean + added[one.period] for one in every if one.period in added}


def judgement(forecast: Forecast, adjustments: Adjustments) -> list[str]:
    """A sentence for each of staff's additions, about the first figure shown that it moves."""
    measure, figures = Measure.of(forecast), adjusted(forecast, adjustments)
    first: dict[tuple[str, str], Mapping[str, Any]] = {}
    for one in adjustments:
        if one["period"] in figures:
            first.setdefault((one.get("source", one["period"]), one.get("growth", "")), one)
    return [
        _(
            "Staff judgement of {change} takes {period} to {value}: {reason}",
            change=measure.change(one["value"], 2),
            period=one["period"],
            value=measure.figure(figures[one["period"]]),
            reason=one["reason"],
        ).removesuffix(": ")
        for one in first.values()
    ]


def chance(probability: float) -> str:
    """A probability, never rounded to a certainty."""
    if probability < 0.01:
        return f"< {percent(1, 0)}"
    return f"> {percent(99, 0)}" if probability > 0.99 else share(probability)
