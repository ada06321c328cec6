"""Computes a record: the only place where the pack meets the models."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

from nowcast_core.data.dataset import Dataset
from nowcast_core.evaluation.backtest import backtest, default_window
from nowcast_core.explain.contributions import contributions
from nowcast_core.explain.inflation import inflation
from nowcast_core.explain.nowcast import nowcast, years
from nowcast_core.forecast import Estimate, Forecast
from nowcast_core.messages import InputError, Message
from nowcast_core.models.interface import model_named
from nowcast_core.outlook.years import backtest_years
from nowcast_core.preparation.overview import standardised
from nowcast_core.preparation.selection import block_members
from nowcast_core.progress import Progress, silent
from nowcast_core.specification import Specification
from nowcast_ui.exhibits.meeting.outlook import focus
from nowcast_ui.exhibits.releases.pack import detail_of
from nowcast_ui.workspace.rounds import program_version
from nowcast_ui.workspace.shapes.judgement import by_period
from nowcast_ui.workspace.shapes.move import Move, Point, move_between
from nowcast_ui.workspace.shapes.record import Grid, Prices, Record

E = TypeVar("E", bound=Estimate)
_SERIES_PERIODS = 24
"""Contributions by series are kept for the latest periods only, which keeps a round small."""


def stage(progress: Progress, start: int, end: int) -> Progress:
    """The report of one stage of some work, which takes it from `start` to `end` per cent."""
    return lambda done, total: progress(start + (end - start) * done // max(total, 1), 100)


def _forecast_parts(data: Dataset, spec: Specification, forecast: Forecast) -> dict[str, Any]:
    parts = contributions(data, spec)
    return {
        "specification": spec.model_dump(mode="json"),
        "forecast": forecast.to_json(),
        "by_block": Grid.of(parts.by_block),
        "carried_over": parts.carried_over.to_dict(),
        "by_series": Grid.of(parts.by_series.tail(_SERIES_PERIODS)),
    }


def gather(
    data: Dataset,
    spec: Specification,
    *,
    name: str | Message,
    data_date: str | None = None,
    progress: Progress = silent,
) -> Record:
    """The record of one forecast, as yet without changes, judgement or pins."""
    names = [name for members in block_members(data.table, spec).values() for name in members]
    pace = standardised(data, names, 12, spec.exceptional) if names else None
    forecast = nowcast(data, spec, progress=stage(progress, 0, 55))
    return Record(
        **_forecast_parts(data, spec, forecast),
        **_track_record(data, spec, stage(progress, 55, 100)),
        name=name if isinstance(name, str) else name.to_json(),
        data_date=data_date,
        program=program_version(),
        indicators=None if pace is None else Grid.of(pace),
        series=list(data.table),
        model=model_named(spec.model).label.to_json(),
        members={one: model_named(one).label.to_json() for one in forecast.forecasts[0].members},
    )


def gather_round(
    data: Dataset,
    spec: Specification,
    prices: Specification | None,
    *,
    name: str | Message,
    data_date: str | None = None,
    progress: Progress = silent,
) -> Record:
    """The same with all that a board asks next. `prices` is the specification of inflation."""
    record = gather(data, spec, name=name, data_date=data_date, progress=stage(progress, 0, 40))
    tested = backtest_years(data, spec, progress=stage(progress, 40, 55))
    detail = detail_of(data, spec, stage(progress, 55, 65))
    record = record.changed(year_backtest=Grid.of(tested), detail=detail)
    if prices is None:
        return record
    prices, rest = prices.changed(growth="yoy"), stage(progress, 65, 95)
    try:
        second = gather(data, prices, name=name, data_date=data_date, progress=rest)
    except InputError as error:
        return record.changed(no_inflation=error.message.to_json())
    found = Prices.model_validate(inflation(data, prices), from_attributes=True)
    groups = detail_of(data, prices, stage(progress, 95, 100)) if prices.parts.of else None
    return record.changed(inflation=second.changed(prices=found, indicators=None, detail=groups))


def refitted(record: Record, data: Dataset, spec: Specification) -> Record:
    """With the forecast of other lags. The record's fan moves with it, so nothing is calibrated."""
    before = record.result()
    forecast = replace(
        quick := nowcast(data, spec, calibrate=False),
        forecasts=_with_fans(quick.forecasts, before.forecasts),
        years=_with_fans(years(data, spec, calibrate=False), before.years),
    )
    return record.changed(**_forecast_parts(data, spec, forecast))


def _with_fans(new: Sequence[E], old: Sequence[E]) -> tuple[E, ...]:
    return tuple(
        replace(one, distribution=fan.distribution, past_errors=fan.past_errors).centred(one.mean)
        for one, fan in zip(new, old, strict=False)
    )


def month_on_month(record: Record, data: Dataset, spec: Specification) -> Move | None:
    """What changed since a month earlier, for a report that has no workspace to look back in."""
    try:
        old, new = Point.of(data.as_of(data.origin - 1), spec, "month"), Point.of(data, spec, "now")
        new = replace(new, judgement=by_period(record.adjustments))
        return move_between(old, new, focus(record).period)
    except InputError:
        return None


def _track_record(data: Dataset, spec: Specification, progress: Progress) -> dict[str, Any]:
    try:
        test = backtest(data, spec, *default_window(data, spec), fans=False, progress=progress)
    except InputError:
        # A history too short to test on still gives a pack, whose cover says what is missing.
        return {}
    return {"backtest": Grid.of(test.forecasts), "failures": len(test.failures)}
