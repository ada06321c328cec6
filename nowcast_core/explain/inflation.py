"""Inflation: a second target, shown on a year earlier and on the month, with its base effects."""

from dataclasses import dataclass

import numpy as np

from nowcast_core.data import forms
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import SeriesInfo
from nowcast_core.explain.nowcast import nowcast
from nowcast_core.forecast import Forecast
from nowcast_core.messages import InputError
from nowcast_core.models.interface import fit
from nowcast_core.models.shared.var_roles import guess_roles
from nowcast_core.progress import Progress, silent
from nowcast_core.specification import Specification

MONTHS_AHEAD = 12
_OF_THE_ECONOMY = {"country", "days_off", "days_worked", "exceptional", "accepted", "rejected"}
_USUAL_YEARS = 5
_LEAST_BASE_EFFECT = 0.1
"""Points: a smaller one does not show in a rate that is quoted to one decimal."""
_MOST_BASE_EFFECTS = 3


@dataclass(frozen=True, kw_only=True)
class Inflation:
    """Without a price level, only `forecast` is known."""

    forecast: Forecast
    """Of y/y rates."""
    monthly: dict[str, float]
    """Seasonally adjusted growth on the previous period, published and forecast."""
    base_effects: dict[str, float]
    """For the coming periods in which it stands out, what the base adds to the y/y rate's move."""


def price_candidates(data: Dataset) -> list[SeriesInfo]:
    """The series whose growth could be inflation."""
    return [row for row in data.table if row.frequency != "A" and row.form not in forms.UNITLESS]


def inflation_specification(
    data: Dataset, series: str | None = None, like: Specification | None = None
) -> Specification:
    """The default model, a year ahead, for the named series or else for the consumer prices.

    What is true of the economy and not of a model is taken from `like`, the specification of GDP.
    """
    like = like or Specification()
    if series is None:
        # By name alone: the first series of a block of prices might be that of oil.
        rows = [row.model_copy(update={"block": ""}) for row in price_candidates(data)]
        rows.sort(key=lambda row: row.step)
        series = guess_roles(rows[0], rows[1:]).get("prices") if rows else None
    if series is None:
        raise InputError(
            "Inflation needs consumer prices, as an index or as growth rates, and no series "
            "is named like that. Add one to the data, or say which series it is."
        )
    _check_prices(data.info(series))
    shared = like.model_dump(include=_OF_THE_ECONOMY)
    ahead = MONTHS_AHEAD // data.info(series).step
    return Specification().changed(target=series, ahead=ahead, **shared)


def _check_prices(row: SeriesInfo) -> None:
    if row.form in forms.UNITLESS:
        raise InputError(
            "{name} is not marked as a price index or its growth. If it holds y/y inflation, "
            "set its form to 'yoy' in the series table.",
            name=row.name,
        )


def inflation(
    data: Dataset,
    spec: Specification | None = None,
    *,
    calibrate: bool = True,
    progress: Progress = silent,
) -> Inflation:
    """Forecast the prices that `spec` names as its target: by default, consumer prices."""
    spec = (spec or inflation_specification(data)).changed(growth="yoy")
    _check_prices(data.target(spec.target))
    forecast = nowcast(data, spec, calibrate=calibrate, progress=progress)
    if forecast.form in forms.YEAR_ON_YEAR:
        return Inflation(forecast=forecast, monthly={}, base_effects={})
    fitted = fit(data, spec)
    target, ahead = fitted.panel.target, fitted.panel.ahead
    steps = target.history("qoq").copy()
    steps[ahead] = fitted.shown("qoq")
    effects = _base_effects(steps[: target.published], target.per_year)
    return Inflation(
        forecast=forecast,
        monthly={target.period(p): v for p, v in enumerate(steps.tolist()) if not np.isnan(v)},
        base_effects={
            target.period(ahead.start + offset): effect
            for offset, effect in effects.items()
            if ahead.start + offset < ahead.stop
        },
    )


def _base_effects(published: np.ndarray, per_year: int) -> dict[int, float]:
    """By periods from the first unpublished one: the largest, if beyond one standard deviation.

    The y/y rate moves by this month's price change less that of a year ago, which drops out:

        yoy[t] - yoy[t - 1] = (m[t] - usual) + (usual - m[t - 12])

    The second term is the base effect. The usual change is the median of the last five years.
    """
    recent = published[-_USUAL_YEARS * per_year :]
    if np.count_nonzero(~np.isnan(recent)) < 2 * per_year:
        return {}
    usual = np.nanmedian(recent)
    deviation = 1.4826 * np.nanmedian(np.abs(recent - usual))
    effects = np.nan_to_num(usual - published[-per_year:])
    largest = sorted(np.argsort(-np.abs(effects))[:_MOST_BASE_EFFECTS].tolist())
    least = max(deviation, _LEAST_BASE_EFFECT)
    return {offset: float(effects[offset]) for offset in largest if abs(effects[offset]) >= least}
