"""What `run`, `inflation` and `report` share: their own options, and printing a forecast."""

from typing import Annotated

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import parse_period, period_label
from nowcast_core.forecast import Estimate, Forecast
from nowcast_core.messages import InputError
from nowcast_core.specification import Specification
from nowcast_ui.cli.common import Texts, number_in, option, remark, repeated, warn
from nowcast_ui.cli.output import Text
from nowcast_ui.drawing.charts import Table
from nowcast_ui.drawing.theme import block_name
from nowcast_ui.exhibits.checks.words import cautions_and_notes, check_lines
from nowcast_ui.exhibits.nowcast import words, years
from nowcast_ui.exhibits.nowcast.charts import beside, with_columns
from nowcast_ui.language.units import Measure
from nowcast_ui.workspace.shapes.judgement import MAX_SIZE, Adjustment, with_effects
from nowcast_ui.workspace.shapes.yardsticks import Outside, Yardsticks, target_band

OutsideForecasts = Annotated[
    Texts, repeated("Another's forecast: IMF:2026=2.1.", "SOURCE:PERIOD=X")
]
Judgement = Annotated[Texts, repeated("Points to add: 2026Q3=-0.2.", "PERIOD=X[:WHY]")]
Band = Annotated[str | None, option("The inflation target, in %: 2:4, or 2.", "LOW:HIGH")]


def _number(text: str) -> float:
    if (value := number_in(text)) is None:
        raise InputError("'{text}' is not a number. Write it as 2.5.", text=text)
    return value


def _figure(text: str, data: Dataset, spec: Specification, frequencies: str) -> tuple[str, float]:
    """The period and the value of `2026Q3=0.2`. It has the target's frequency or these."""
    when, equals, value = text.partition("=")
    end, frequency = parse_period(when)
    own = data.target(spec.target).frequency
    if not equals or frequency not in own + frequencies:
        example = period_label(data.origin, own)
        raise InputError("Write '{text}' as in {example}=0.5.", text=text, example=example)
    return period_label(end, frequency), _number(value)


def yardsticks(
    data: Dataset, spec: Specification, outside: Texts, band: str | None = None
) -> Yardsticks:
    target, found = data.target(spec.target).series, []
    for text in outside or ():
        source, _colon, figure = text.rpartition(":")
        when, value = _figure(figure, data, spec, "A")
        found.append(Outside.typed(source, when, value, target=target, growth=spec.growth))
    edges = [_number(edge) for edge in band.split(":", 1)] if band else [None]
    return Yardsticks(outside=found, band=target_band(edges[0], edges[-1]))


def adjustments(data: Dataset, spec: Specification, typed: Texts) -> list[Adjustment]:
    about = {"target": data.target(spec.target).series, "growth": spec.growth, "lasts": True}
    given: list[Adjustment] = []
    for text in typed or ():
        figure, _colon, reason = text.partition(":")
        when, value = _figure(figure, data, spec, "")
        given.append(about | {"period": when, "value": value, "reason": reason.strip()})
    found = with_effects(data, spec, given)
    for one in given:
        reaches = any(other.get("source") == one["period"] for other in found)
        if abs(one["value"]) > MAX_SIZE or (one["value"] and not reaches):
            raise InputError(
                "Judgement for {period} cannot be applied. Give at most {most} points, for a "
                "period that is not yet published and at most two years off.",
                period=one["period"],
                most=MAX_SIZE,
            )
    return found


def tell(data: Dataset, spec: Specification, forecast: Forecast) -> None:
    cautions, routine = cautions_and_notes(data, spec, forecast)
    warn(cautions)
    remark(routine)


def as_text(forecast: Forecast, staff: list[Adjustment], others: Yardsticks) -> Text:
    measure, periods = Measure.of(forecast), forecast.forecasts
    yield f"{measure.name}, {measure.unit}"
    yield f"Model {forecast.model}, data as of {forecast.as_of}"
    for line in check_lines(forecast.checks):
        yield f"Check: {line}"
    ranges = Table(
        title="Forecasts and quantiles",
        columns=["Period", "Mean", *(f"{p:.0%}" for p in periods[0].quantiles)],
        rows=[[one.period, one.mean, *one.quantiles.values()] for one in periods],
        note=words.trend_note(forecast),
    )
    yield with_columns(ranges, periods, beside(forecast, staff, others))
    if forecast.years:
        yield years.year_table(forecast, staff, others).changed(digits=2)
    blocks = periods[0].contributions
    parts = [[block_name(k), *(one.contributions[k] for one in periods)] for k in blocks]
    columns = ["Part", *(one.period for one in periods)]
    yield Table(title="Contributions, pp", columns=columns, rows=parts)


def as_json(forecast: Forecast, staff: list[Adjustment], others: Yardsticks) -> dict[str, object]:
    """`years` holds those that `forecasts` completes."""
    judged, last = words.adjusted(forecast, staff), parse_period(forecast.forecasts[-1].period)[0]

    def figures(one: Estimate, period: str) -> dict[str, object]:
        return {
            "mean": one.mean,
            "quantiles": {str(p): value for p, value in one.quantiles.items()},
            "calibrated": bool(one.past_errors),
        } | ({"with_judgement": judged.get(period, one.mean)} if staff else {})

    return {
        "target": forecast.target,
        "model": forecast.model,
        "growth": forecast.growth,
        "as_of": forecast.as_of,
        "forecasts": [
            {"period": one.period, "horizon": one.horizon}
            | figures(one, one.period)
            | {"contributions": one.contributions, "members": one.members}
            for one in forecast.forecasts
        ],
        "years": [
            {"year": one.year}
            | figures(one, one.period)
            | {"carry_over": one.carry_over, "secured": one.secured}
            for one in forecast.years
            if parse_period(one.period)[0] <= last
        ],
        "checks": [
            {key: getattr(one, key) for key in ("kind", "series", "period", "effect")}
            | {"text": str(one.text)}
            for one in forecast.checks
        ],
        "outside": others.beside(forecast),
        "warnings": [str(warning) for warning in forecast.warnings],
    }
