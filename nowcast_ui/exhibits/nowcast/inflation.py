"""Inflation: a sentence, its fan with the target and the base effects, and the monthly rates."""

from collections.abc import Mapping

from nowcast_core.data.periods import MONTHS_IN
from nowcast_core.explain.inflation import MONTHS_AHEAD, Inflation
from nowcast_core.forecast import Forecast, PeriodForecast
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Band, Bars, Chart, Layer, Line, along, dots
from nowcast_ui.exhibits.nowcast.charts import fan_chart, without_band_names
from nowcast_ui.exhibits.nowcast.words import Adjustments, adjusted, range_sentence
from nowcast_ui.language.i18n import _, number, percent, period, sentences
from nowcast_ui.language.units import Measure, points
from nowcast_ui.workspace.shapes.yardsticks import NONE, TargetBand, Yardsticks

_TARGET, _BASE = "#3C8D5A", "#E39BC0"
_PAST_MONTHS = 24


def year_ahead(forecast: Forecast) -> PeriodForecast:
    """The period twelve months past the origin's, or the last if the forecast stops sooner."""
    horizon = MONTHS_AHEAD // MONTHS_IN[forecast.frequency] + 1
    return [one for one in forecast.forecasts if one.horizon <= horizon][-1]


def finding(
    forecast: Forecast, adjustments: Adjustments = (), band: TargetBand | None = None
) -> str:
    """A year ahead, with staff's judgement, and against the target; with no full stop."""
    then, judged = year_ahead(forecast), adjusted(forecast, adjustments)
    value = judged.get(then.period, then.mean)
    values = {"value": percent(value), "period": then.period}
    clauses = [
        _("We expect inflation of {value} y/y in {period}", **values),
        _("with staff judgement") if then.period in judged else "",
        _against(round(value, 1), band) if band else "",
    ]
    return ", ".join(filter(None, clauses))


def _against(value: float, band: TargetBand) -> str:
    low, high = band
    target = percent(low) if low == high else f"{number(low)}–{percent(high)}"
    if value > high:
        return _("above the target of {band}", band=target)
    if value < low:
        return _("below the target of {band}", band=target)
    if low == high:
        return _("at the target of {band}", band=target)
    return _("within the target of {band}", band=target)


def context(forecast: Forecast) -> str:
    spread = range_sentence(year_ahead(forecast), Measure.of(forecast))
    if not forecast.history:
        return spread
    last = max(forecast.history)
    latest = _("It was {value} in {period}.", value=percent(forecast.history[last]), period=last)
    return f"{latest} {spread}"


def base_note(effects: Mapping[str, float]) -> str:
    if not effects:
        return ""
    return _(
        "Base effects, as unusual price changes of a year earlier drop out of the rate: {effects}.",
        effects=", ".join(f"{period(when)} ({points(size)})" for when, size in effects.items()),
    )


def yearly_chart(
    found: Inflation,
    adjustments: Adjustments = (),
    later: Mapping[str, float] | None = None,
    yardsticks: Yardsticks = NONE,
) -> Chart:
    forecast = found.forecast
    chart = without_band_names(fan_chart(forecast, adjustments, later, yardsticks))
    layers: list[Layer] = [*chart.layers]
    if yardsticks.band:
        # Today's target says nothing of the distant past.
        start, name = chart.recent_start(), _("Inflation target")
        low, high = ([None] * start + [edge] * (len(chart.x) - start) for edge in yardsticks.band)
        if low != high:
            pale = theme.tint(_TARGET, 0.1)
            layers.insert(0, Band(name=name, low=low, high=high, colour=pale, legend=False))
        layers += [
            Line(name=name, values=edge, colour=_TARGET, style="dash", width=1.5, legend=not place)
            for place, edge in enumerate([low] if low == high else [low, high])
        ]
    marked = {f.period: f.mean for f in forecast.forecasts if f.period in found.base_effects}
    if marked:
        layers.append(dots(_("Base effect"), along(chart.x, marked), _BASE, width=4.5))
    return chart.changed(layers=layers, note=sentences(base_note(found.base_effects), chart.note))


def monthly_chart(found: Inflation) -> Chart | None:
    """None for prices that are published only on a year earlier."""
    if not found.monthly:
        return None
    forecast, measure = found.forecast, Measure.of(found.forecast)._replace(growth="qoq")
    ahead = {one.period: found.monthly[one.period] for one in forecast.forecasts}
    past = {when: value for when, value in found.monthly.items() if when not in ahead}
    x = fan_chart(forecast).x
    bases = [x[x.index(when) - 12 // MONTHS_IN[forecast.frequency]] for when in found.base_effects]
    dropping = {when: past.pop(when) for when in bases if when in past}
    kinds = [
        (_("Outturn"), past, theme.INK),
        (_("Central forecast"), ahead, theme.FAN[0.3]),
        (_("Makes a base effect"), dropping, _BASE),
    ]
    return Chart(
        title=_("{name}, seasonally adjusted", name=measure.name),
        unit=measure.unit,
        x=x,
        layers=[Bars(name=n, values=along(x, v), colour=colour) for n, v, colour in kinds if v],
        forecast_from=min(ahead),
        recent_from=x[-min(len(ahead) + _PAST_MONTHS // MONTHS_IN[forecast.frequency], len(x))],
    )


def no_monthly_rates() -> str:
    return _(
        "These prices are published only on a year earlier. Load their index or their monthly "
        "changes to see monthly rates and base effects."
    )
