"""The target from its published figures: its growth, seasons, weights and wild periods."""

import numpy as np

from nowcast_core.data import forms
from nowcast_core.data.periods import MONTHS_IN
from nowcast_core.data.series import SeriesInfo
from nowcast_core.messages import Message, msg
from nowcast_core.preparation import robust
from nowcast_core.preparation.calendar import Calendar
from nowcast_core.preparation.calendar_effects import target_calendar
from nowcast_core.preparation.shares import UNEQUAL, Given, typed_shares
from nowcast_core.preparation.target import Target
from nowcast_core.preparation.transforms import Basis, grid_seasonal

WILD, _UNUSUAL = 7.0, 3.0
"""Robust standard deviations that make a period wild, and a wild period's neighbour too. Ordinary
recessions, which teach a model most, stay within the first."""
_MOST_WILD = 0.2


def make_target(
    values: np.ndarray,
    info: SeriesInfo,
    basis: Basis,
    first: int,
    usual: np.ndarray,
    given: Given,
    calendar: Calendar | None = None,
    indicators: np.ndarray | None = None,
) -> Target:
    """`values` is (months, 1). The `indicators`' growth helps to tell the `calendar`'s part."""
    step = MONTHS_IN[info.frequency]
    own, per_year, form = values[step - 1 :: step], 12 // step, info.form
    unpublished = np.isnan(own)
    if form in forms.YEAR_ON_YEAR:
        to_date = form in forms.INDEX_TO_DATE
        unpublished |= to_date & forms.lagged(unpublished, 1, False) & _not_first(own, per_year)
        own, form = forms.single_periods(own, form, per_year, given.shares), "yoy"
    yearly = forms.yearly_growth(own, form, per_year)[:, 0]
    steps = forms.period_growth(own, form, per_year, bridge=True)[:, 0]
    if form == "yoy":
        shares = forms.chained_shares(own.reshape(-1, per_year, 1), given.shares)[0][..., 0]
    else:
        shares = _shares_of_levels(0 * steps if form in forms.UNITLESS else steps, per_year)
    shares[(np.flatnonzero(~np.isnan(steps)).max(initial=0) + 1) // per_year + 1 :] = np.nan

    certain = np.full_like(values, np.nan)
    certain[step - 1 :: step] = forms.period_growth(own, form, per_year)
    days = np.zeros(len(own))
    if indicators is not None:
        days = target_calendar(certain, info, indicators, basis, usual, first, calendar)
    certain[step - 1 :: step, 0] -= days
    growth = yearly if basis == "yoy" else certain[step - 1 :: step, 0]
    return Target(
        info=info,
        basis=basis,
        first=first,
        yearly=yearly,
        steps=steps,
        seasonal=grid_seasonal(certain, [info], "period", usual)[step - 1 :: step, 0],
        calendar=days,
        shares=shares,
        observed=~np.isnan(growth) & ~unpublished[:, 0],
    )


def _not_first(own: np.ndarray, per_year: int) -> np.ndarray:
    return np.arange(len(own))[:, None] % per_year > 0


def _shares_of_levels(steps: np.ndarray, per_year: int) -> np.ndarray:
    within = np.nan_to_num(steps).reshape(-1, per_year).cumsum(axis=1)
    levels = np.exp(forms.lagged(within, 1, 0.0) / 100)
    return levels / levels.sum(axis=1, keepdims=True)


def departures(target: Target, rows: np.ndarray) -> np.ndarray:
    """Each period's distance from the median of `rows`, in robust standard deviations."""
    values = target.values[:, None]
    if rows.sum() < 8:
        return np.zeros(len(values))
    centre, typical = robust.typical_range(values[rows])
    spread = np.maximum(robust.spread(values[rows] - centre), typical / 2)
    return np.nan_to_num((values - centre) / np.maximum(spread, 1e-9))[:, 0]


def wild_periods(target: Target, rows: np.ndarray, believed: np.ndarray) -> np.ndarray:
    """Those of `rows` that would rewrite any equation, with their unusual neighbours."""
    distance = np.abs(departures(target, rows)) * (rows & ~believed)
    wild = distance > WILD
    for _ in range(12 // target.step) if wild.any() else ():
        wild |= (np.convolve(wild, [1, 1, 1], "same") > 0) & (distance > _UNUSUAL)
    return wild if wild.sum() <= _MOST_WILD * rows.sum() else distance > 2 * WILD


def target_notes(target: Target, values: np.ndarray, given: Given) -> list[Message]:
    info, notes = target.info, []
    if info.form in forms.INDEX_TO_DATE and given.source:
        notes.append(
            msg(
                "{name} is published year to date. Single periods are derived with their weights "
                "in {source}.",
                name=info.name,
                source=given.source.name,
            )
        )
    elif info.form in forms.INDEX_TO_DATE and given.shares is None and target.published:
        notes.append(
            msg(
                "{name} is published year to date. Single periods are derived as if they were "
                "usually of equal size, which is an approximation: with quarters of 21, 23, 26 and "
                "30% of the year they would differ by {mean:.2f} pp on average and {most:.1f} at "
                "most.",
                name=info.name,
                **_error_of_equal_shares(target, values),
            )
        )
    inside = np.logical_or.accumulate(target.observed) & ~np.isnan(target.values)
    for place in np.flatnonzero(np.diff((inside & ~target.observed).astype(int)) > 0)[-1:] + 1:
        notes.append(
            msg(
                "{name} has a gap at {period}. It is interpolated, and kept out of estimation.",
                name=info.name,
                period=target.period(place),
            )
        )
    return notes


def _error_of_equal_shares(target: Target, values: np.ndarray) -> dict[str, float]:
    per_year, own = 12 // target.step, values[target.step - 1 :: target.step]
    unequal = typed_shares(tuple(np.repeat(UNEQUAL, per_year // 4)), len(own) // per_year)
    other = forms.single_periods(own, target.info.form, per_year, unequal)[:, 0]
    errors = np.abs(other - target.yearly)
    return {"mean": float(np.nanmean(errors)), "most": float(np.nanmax(errors))}
