"""Growth as models see it: adjusted, cleaned and standardised, by what one origin's data showed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nowcast_core import robust
from nowcast_core.data import forms
from nowcast_core.data.series import SeriesInfo
from nowcast_core.preparation import shocks
from nowcast_core.preparation.calendar_effects import grid_calendar
from nowcast_core.preparation.published import GAP, OUTLIER, Figures, certain
from nowcast_core.preparation.target import Target
from nowcast_core.preparation.transforms import (
    Basis,
    Grid,
    by_frequency,
    grid_seasonal,
    in_periods,
    of_form,
    throughout,
)

_GROSS_DEVIATIONS, _GROSS_LOG_POINTS = 10.0, 25.0
"""A move is gross beyond both. A rate has no size in per cent, and needs as many deviations."""

Patterns = tuple[np.ndarray, np.ndarray]


class Scaling(NamedTuple):
    """What was estimated to make z = (cleaned(growth - seasonal - calendar) - centre) / scale."""

    series: tuple[SeriesInfo, ...]
    basis: Basis
    seasonal: np.ndarray  # (months, series)
    calendar: np.ndarray  # (months, series)
    median: np.ndarray
    limits: shocks.Limits
    jump: np.ndarray  # the usual change in a series that is not itself a change
    turmoil: np.ndarray  # (months,), by which the limits widen; 1 in calm months
    centre: np.ndarray
    scale: np.ndarray

    def deviations(self, found: Figures) -> np.ndarray:
        """Adjusted growth less its median. It is the adjusted series that runs across a gap."""
        moves = found.growth - self.seasonal - self.calendar - self.median
        if self.basis == "yoy" or not (found.marks & GAP).any():
            return moves
        unlimited = self.limits._replace(calm=np.full(len(self.series), np.inf))
        return shocks.cleaned_changes(moves, found.marks, np.ones(len(moves)), unlimited).deviations

    def cleaned(self, found: Figures) -> shocks.Cleaned:
        return self.limited(self.deviations(found), found.marks)

    def limited(self, deviations: np.ndarray, marks: np.ndarray) -> shocks.Cleaned:
        if np.isinf(self.limits.calm).all():
            return shocks.Cleaned(deviations, np.zeros_like(marks))
        if self.basis == "period":
            result = shocks.cleaned_changes(deviations, marks, self.turmoil, self.limits)
        else:
            result = shocks.Cleaned(deviations.copy(), np.zeros_like(marks))
        for (rows, own), _ in by_frequency(self.series, lambda row: _keeps_shocks(row, self.basis)):
            result.deviations[rows, own], result.kinds[rows, own] = shocks.cleaned_levels(
                deviations[rows, own],
                marks[rows, own],
                self.turmoil[rows],
                shocks.Limits(*(part[own] for part in self.limits)),
                self.jump[own],
            )
        return result

    def standardised(self, deviations: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray((deviations + self.median - self.centre) / self.scale)

    def continued(self, found: Figures, known: int) -> "Scaling":
        """With the turmoil that the figures show after the first `known` months."""
        fresh = turmoil(self.deviations(found) * (OUTLIER / self.limits.calm), self.series)
        return self._replace(turmoil=np.concatenate([self.turmoil[:known], fresh[known:]]))


def patterns(found: Figures, series: Sequence[SeriesInfo], grid: Grid) -> Patterns:
    """The seasons' and the calendar's parts of the indicators' growth."""
    growth = certain(found, series)
    calendar = grid_calendar(growth, series, grid)
    return grid_seasonal(growth - calendar, series, grid.basis, grid.usual), calendar


def scaled(
    found: Figures, series: tuple[SeriesInfo, ...], pattern: Patterns, target: Target, grid: Grid
) -> tuple[Scaling, shocks.Cleaned]:
    """Centres and scales come from limited growth, so that following a shock changes neither."""
    (seasonal, calendar), usual, basis = pattern, grid.usual, grid.basis
    adjusted, events = found.growth - seasonal - calendar, of_form(series, "event")
    median, typical = robust.typical_range(adjusted[usual])
    median, typical = np.where(events, 0.0, median), np.maximum(typical, 1e-12)
    least_gross = np.maximum(_GROSS_DEVIATIONS * typical, _GROSS_LOG_POINTS)
    limits = shocks.Limits(
        calm=np.where(events | (not grid.clean), np.inf, OUTLIER * typical),
        gross=np.where(of_form(series, *forms.UNITLESS), _GROSS_LOG_POINTS * typical, least_gross),
        follows=np.zeros((len(series), shocks.IMPLAUSIBLE + 1), bool),
        has_level=~of_form(series, *forms.ON_PREVIOUS),
    )
    jump = np.zeros(len(series))
    for cells, _ in by_frequency(series, lambda row: _keeps_shocks(row, basis)):
        changes = np.diff(adjusted[cells][usual[cells[0]]], axis=0)
        jump[cells[1]] = np.maximum(robust.typical_range(changes)[1], 1e-12)
    none, ones = np.ones(0), np.ones(len(series))
    scaling = Scaling(series, basis, seasonal, calendar, median, limits, jump, none, ones, ones)
    whole = scaling.deviations(found)
    scaling = scaling._replace(turmoil=turmoil(whole * (OUTLIER / limits.calm), series))
    limited = scaling.limited(whole, found.marks)
    sample = limited.deviations[usual]
    centre = robust.mean(sample)
    scale = np.maximum(np.sqrt(robust.mean((sample - centre) ** 2)), 1e-12)
    scaling = scaling._replace(
        centre=np.where(events, 0.0, centre + median), scale=np.where(events, 1.0, scale)
    )
    if not grid.clean or not series:
        return scaling, limited
    follows = _follows(scaling, whole, limited, target, usual)
    scaling = scaling._replace(limits=limits._replace(follows=follows))
    changed = followed_cells(scaling, limited.kinds).any()
    return scaling, scaling.limited(whole, found.marks) if changed else limited


def _keeps_shocks(row: SeriesInfo, basis: Basis) -> bool:
    """Whether its growth is no change on the previous period, so that a shock stays in it."""
    return row.form == "asis" or (basis == "yoy" and row.form != "event")


def followed_cells(scaling: Scaling, kinds: np.ndarray) -> np.ndarray:
    result, (rows, columns) = np.zeros(kinds.shape, bool), np.nonzero(kinds > 0)
    result[rows, columns] = scaling.limits.follows[columns, kinds[rows, columns]]
    return result


def _follows(
    scaling: Scaling, whole: np.ndarray, limited: shocks.Cleaned, target: Target, usual: np.ndarray
) -> np.ndarray:
    """The evidence of the target's published periods, in which each series' months are summed."""
    wild = rows, columns = np.nonzero(limited.kinds > 0)
    ordinary, kinds, step = robust.or_zero(limited.deviations), limited.kinds[wild], target.step
    credible = np.abs(whole[wild]) < 2 * scaling.limits.gross[columns]
    held = (whole[wild] - ordinary[wild]) * (credible & (kinds != shocks.IMPLAUSIBLE))
    undone, (lasting, one_off) = kinds == shocks.ONE_OFF, np.zeros((2, *whole.shape))
    lasting[wild], one_off[wild] = held * ~undone, held * undone
    if target.basis == "period":
        one_off[rows + 1, columns] -= held * undone
    quarterly = np.array([row.frequency == "Q" for row in scaling.series])
    parts = [
        np.where(quarterly, part[step - 1 :: step], in_periods(part, target.basis, step))
        for part in (ordinary, lasting, one_off)
    ]
    known = target.observed & throughout(usual, step)
    known &= np.logical_or.accumulate(parts[0].any(axis=1))
    return shocks.followed(target.values[known], *(part[known] for part in parts))


def turmoil(deviations: np.ndarray, series: Sequence[SeriesInfo]) -> np.ndarray:
    """By month, how many standard deviations a third of the series exceed; at least 1.

    It is about 1 in normal times. A lone wild value is doubted, but when many series leap together
    the limits give way, so that a real collapse reaches the nowcast. A month with few values takes
    the previous month's figure.
    """
    ordered = np.sort(np.abs(deviations[:, ~of_form(series, "event")]), axis=1)
    months, width = ordered.shape
    if not width:
        return np.ones(months)
    count = width - np.isnan(ordered).sum(axis=1)
    # One series alone is never a third of them, unless it is the only one.
    place = np.minimum((2 * count - 1) // 3, count - 2)
    upper = ordered[np.arange(months), np.maximum(place, 0)]
    most = np.maximum.accumulate(count)
    enough = (count >= most / 3) & (count >= np.minimum(most, 2))
    return np.fmax(upper[np.maximum.accumulate(np.where(enough, np.arange(months), 0))], 1.0)
