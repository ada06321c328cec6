"""The target from its published figures: its growth, seasons, weights and wild periods."""

import numpy as np

from nowcast_core import robust
from nowcast_core.data import forms
from nowcast_core.data.series import SeriesInfo
from nowcast_core.messages import Message, msg
from nowcast_core.preparation.calendar_effects import target_calendar
from nowcast_core.preparation.seasonal import seasonal_factors
from nowcast_core.preparation.shares import UNEQUAL, Given, shares_in_words, typed_shares
from nowcast_core.preparation.target import Target
from nowcast_core.preparation.transforms import Grid, needs_adjustment, throughout

WILD, EXTREME, _UNUSUAL = 7.0, 14.0, 3.0
"""Robust standard deviations that make a period wild, and those that keep its sequel so."""
_RECESSION, _COLLAPSE = 4.0, 10.0
"""Points. A smaller departure is at worst a recession, which teaches a model most, and
one beyond the second is extreme at half as many deviations."""
_MOST_WILD = 0.2


def make_target(
    values: np.ndarray, info: SeriesInfo, grid: Grid, given: Given, indicators: np.ndarray | None
) -> Target:
    """`values` is (months, 1). The `indicators`' growth helps to tell the calendar's part."""
    step = info.step
    own, per_year, form = values[step - 1 :: step], 12 // step, info.form
    unpublished = np.isnan(own[:, 0])
    if form in forms.YEAR_ON_YEAR:
        if form in forms.INDEX_TO_DATE:  # a period's own growth needs the figure before it too
            by_year = unpublished.reshape(-1, per_year)
            by_year[:, 1:] |= by_year[:, :-1].copy()
        own, form = forms.single_periods(own, form, per_year, given.shares), "yoy"
    yearly = forms.yearly_growth(own, form, per_year)[:, 0]
    steps = forms.period_growth(own, form, per_year, bridge=True)[:, 0]

    certain, days = forms.period_growth(own, form, per_year), np.zeros(len(own))
    if indicators is not None:
        days = target_calendar(certain, info, indicators, grid)
    growth, seasonal = yearly if grid.basis == "yoy" else certain[:, 0], np.zeros(len(own))
    if needs_adjustment(info, "period"):
        ordinary = np.where(throughout(grid.ordinary, step), certain[:, 0] - days, np.nan)
        seasonal = seasonal_factors(ordinary[:, None], per_year)[:, 0]
    if form == "yoy":
        shares = forms.chained_shares(own.reshape(-1, per_year, 1), given.shares)[0][..., 0]
    else:
        steps = _bridged_in_season(steps, seasonal + days, np.isnan(own[:, 0]), form)
        shares = _shares_of_levels(0 * steps if form in forms.UNITLESS else steps, per_year)
    shares[(np.flatnonzero(~np.isnan(steps)).max(initial=0) + 1) // per_year + 1 :] = np.nan
    return Target(
        info=info,
        basis=grid.basis,
        first=grid.first,
        yearly=yearly,
        steps=steps,
        seasonal=seasonal,
        calendar=days,
        shares=shares,
        observed=~np.isnan(growth) & ~unpublished,
    )


def _bridged_in_season(
    steps: np.ndarray, pattern: np.ndarray, missing: np.ndarray, form: str
) -> np.ndarray:
    """A gap follows the seasons: it is the adjusted series that runs straight across it."""
    if not (missing & ~np.isnan(steps)).any():
        return steps
    has_level = form not in (*forms.ON_PREVIOUS, *forms.AS_THEY_ARE)
    adjusted = np.nancumsum(steps - pattern) if has_level else steps - pattern
    straight = forms.bridged(np.where(missing, np.nan, adjusted)[:, None])[:, 0]
    return pattern + (np.diff(straight, prepend=np.nan) if has_level else straight)


def _shares_of_levels(steps: np.ndarray, per_year: int) -> np.ndarray:
    within = robust.or_zero(steps).reshape(-1, per_year).cumsum(axis=1)
    levels = np.exp(forms.lagged(within, 1, 0.0) / 100)
    return levels / levels.sum(axis=1, keepdims=True)


def departures(target: Target, rows: np.ndarray) -> np.ndarray:
    """Each period's distance from the median of `rows`, in robust standard deviations."""
    values = target.values[:, None]
    if rows.sum() < 8:
        return np.zeros(len(values))
    centre, typical = robust.typical_range(values[rows])
    spread = np.maximum(robust.spread(values[rows] - centre), typical / 2)
    return robust.or_zero((values - centre) / np.maximum(spread, 1e-9))[:, 0]


def wild_periods(target: Target, rows: np.ndarray, accounted: np.ndarray) -> np.ndarray:
    """Those of `rows` that would rewrite any equation. A cause excuses all but the extreme."""
    distance = np.abs(departures(target, rows)) * rows
    points = np.abs(target.values - robust.median(np.where(rows, target.values, np.nan)[:, None]))
    extreme = distance > np.where(points > _COLLAPSE, WILD, EXTREME)
    wild = extreme | ((distance > WILD) & (points > _RECESSION) & ~accounted)
    for _ in range(4):
        wild |= forms.lagged(wild, 1, False) & (distance > _UNUSUAL)
    return wild if wild.sum() <= _MOST_WILD * rows.sum() else extreme


def target_notes(target: Target, values: np.ndarray, given: Given) -> list[Message]:
    info, notes = target.info, []
    if info.form in forms.INDEX_TO_DATE and given.source:
        notes.append(
            msg(
                "The target is published year to date. Single periods are derived with their "
                "weights in {source}.",
                source=given.source.name,
            )
        )
    elif info.form in forms.INDEX_TO_DATE and (given.shares is None or given.estimated):
        notes += [_weights_note(target, values, given)] if target.published else []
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


def _weights_note(target: Target, values: np.ndarray, given: Given) -> Message:
    per_year, own = target.per_year, values[target.step - 1 :: target.step]
    unequal = typed_shares(tuple(np.repeat(UNEQUAL, per_year // 4)), len(own) // per_year)
    other = forms.single_periods(
        own, target.info.form, per_year, None if given.estimated else unequal
    )
    errors = np.abs(other[:, 0] - target.yearly)
    used, others = shares_in_words((25.0,) * 4), shares_in_words(UNEQUAL)
    if given.shares is not None:
        used, others = shares_in_words(tuple(given.shares[0])), used
    return msg(
        "The target is published year to date, and the weights of its quarters are not given, so "
        "single periods are an approximation. The weights are taken to be {used}. With {others}, "
        "single periods would differ by {mean:.2f} pp on average and by {most:.1f} at most.",
        used=used,
        others=others,
        mean=float(np.nanmean(errors)),
        most=float(np.nanmax(errors)),
    )
