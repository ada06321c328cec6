"""The calendar's part in unadjusted series, from the data of one origin alone.

With y a series' log level and x the calendar's regressors, y = x b + u, where u follows Box and
Jenkins' airline model, as in the first step of X-13:

    (1 - L)(1 - L^year) u = (1 - θ L)(1 - Θ L^year) e

The left side is the change in y/y growth, so a series published only as growth serves as well as a
level. Regressors enter one at a time, the most significant first, until none is significant.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from nowcast_core import robust
from nowcast_core.data import forms
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import period_index
from nowcast_core.data.series import TARGET, SeriesInfo
from nowcast_core.messages import Message
from nowcast_core.preparation import transforms
from nowcast_core.preparation.calendar import LENGTH, Calendar, regressors
from nowcast_core.preparation.transforms import Basis, Grid
from nowcast_core.specification import Specification

_THETA, _SEASONAL_THETA = 0.3, 0.6
"""Near Box and Jenkins' own 0.4 and 0.6. Wrong values cost precision, but bias nothing."""
_FEWEST_YEARS, _MOST_YEARS = 3, 20
_FEWEST_MOVES = 3
"""Years in which a feast has changed its period. Fewer would pass any shock off as its effect."""
_OUTLIER = 2.5


class SeriesEffect(NamedTuple):
    per_cent: pd.Series
    """By how much the calendar raised each period's level, against a normal one of its season."""
    causes: tuple[Message, ...]


class _Estimate(NamedTuple):
    level: np.ndarray
    """(periods, series): x b, from the year before the data."""
    causes: tuple[Message, ...]


def grid_calendar(growth: np.ndarray, table: Sequence[SeriesInfo], grid: Grid) -> np.ndarray:
    """The calendar's part of `growth` (months, series), in months to come too."""
    result = np.zeros_like(growth)
    for cells, per_year in transforms.by_frequency(table, _moves) if grid.calendar else ():
        level, _ = _estimated(_changes(growth[cells], grid.basis, grid.usual), grid)
        result[cells] = _growth(level, per_year if grid.basis == "yoy" else 1)[per_year:]
    return result


def target_calendar(
    steps: np.ndarray, info: SeriesInfo, indicators: np.ndarray, grid: Grid
) -> np.ndarray:
    """The calendar's part of the target's growth on the previous period, `steps` (periods, 1)."""
    if grid.calendar is None or not _moves(info):
        return np.zeros(len(steps))
    level, _ = _beside_the_cycle(steps, indicators, grid)
    return np.diff(level[:, 0])[-len(steps) :]


def series_effect(data: Dataset, name: str, spec: Specification) -> SeriesEffect | None:
    """One series' calendar effect, to the end of the data's last year; None if it has none."""
    row, calendar = data.info(name), Calendar.of(spec)
    if calendar is None or not _moves(row):
        return None
    is_target = name == spec.target or (spec.target is None and row.block == TARGET)
    table = [row, *(one for one in data.table if is_target and one.block and one != row)]
    growth = transforms.grid_growth(transforms.values_of(data, table), table, "period")
    growth[: max(transforms.sample_start(data, spec.start, spec.window) - data.first, 0)] = np.nan
    grid = Grid(data.first, len(growth), "period", spec.exceptional, calendar, spec.clean)
    step, others = row.step, growth[:, 1:]
    others = others - grid_calendar(others, table[1:], grid)
    level, causes = _beside_the_cycle(growth[step - 1 :: step, :1], others, grid)
    index = period_index(data.first, grid.months // step, row.frequency)
    per_cent = pd.Series(forms.from_log(level[12 // step :, 0]), index, name=name)
    return SeriesEffect(per_cent, causes) if causes else None


def _moves(row: SeriesInfo) -> bool:
    """Only amounts can follow the count of days, and an adjusted one no longer does."""
    return row.form not in (*forms.UNITLESS, "event") and transforms.needs_adjustment(row, "period")


def _growth(level: np.ndarray, lag: int) -> np.ndarray:
    return level - forms.lagged(level, lag)


def _changes(growth: np.ndarray, basis: Basis, usual: np.ndarray) -> np.ndarray:
    """The change in y/y growth, in log points; NaN where it involves an exceptional period."""
    step = len(usual) // len(growth)
    growth = np.where(transforms.throughout(usual, step)[:, None], growth, np.nan)
    return _growth(forms.to_log(growth), 1) if basis == "yoy" else _growth(growth, 12 // step)


def _beside_the_cycle(steps: np.ndarray, indicators: np.ndarray, grid: Grid) -> _Estimate:
    """A few leap years are lost in the business cycle, so the regression allows for it.

    The cycle is one index of the `indicators`' growth, already free of the calendar, in which
    those that move with the series count most.
    """
    changes = _changes(steps, "period", grid.ordinary)
    monthly = _changes(indicators, grid.basis, grid.ordinary)
    centre, spread = robust.typical_range(monthly)
    z = robust.or_zero(np.clip((monthly - centre) / np.maximum(spread, 1e-9), -4, 4))
    z = np.where(np.isnan(changes), 0.0, transforms.in_periods(z, "period", len(z) // len(changes)))
    z /= np.maximum(np.linalg.norm(z, axis=0), 1e-9)
    y = robust.or_zero(changes[:, 0])
    correlations = y @ z / max(float(np.linalg.norm(y)), 1e-9)
    return _estimated(changes, grid, 100 * z @ correlations[:, None] ** 3)


def _estimated(changes: np.ndarray, grid: Grid, cycle: np.ndarray | None = None) -> _Estimate:
    """Coefficients that are not significant are 0."""
    assert grid.calendar
    seen, per_year = ~np.isnan(changes), 12 * len(changes) // grid.months
    days = regressors(grid.calendar, grid.first, grid.months, per_year)
    stop = (np.flatnonzero(seen.any(axis=1)).max(initial=0) // per_year + 1) * per_year
    rows = slice(max(stop - _MOST_YEARS * per_year, 0), stop)
    yearly, seen = _growth(days.values, per_year), seen[rows]
    moved = (np.abs(yearly[per_year:][rows]) > 1e-9) & seen.any(axis=1, keepdims=True)
    years = moved.reshape(-1, per_year, moved.shape[1]).any(axis=1).sum(axis=0)
    rare = (years < _FEWEST_MOVES) & [cause != LENGTH for cause in days.causes]
    x, needed = _growth(yearly, 1)[per_year:], np.where(rare, np.inf, days.needed)
    if cycle is not None:
        x, needed = np.hstack([x, cycle]), np.append(needed, 1e-3)  # it is always in
    table = np.empty((*seen.shape, x.shape[1] + 1))
    table[..., :-1] = robust.or_zero(x[rows, None]) * seen[..., None]
    table[..., -1] = robust.or_zero(changes[rows])
    moments, variance = _robust_moments(_whitened(table, per_year), seen)
    chosen = _significant(moments, variance, needed)
    chosen &= (seen.sum(axis=0) >= _FEWEST_YEARS * per_year)[:, None]
    both = chosen[:, :, None] & chosen[:, None, :]
    squares = np.where(both, moments[:, :-1, :-1], np.eye(len(needed)))
    slopes = np.linalg.solve(squares, moments[:, :-1, -1:] * chosen[..., None])
    slopes = slopes[:, : len(days.causes), 0].T
    causes = dict.fromkeys(days.causes[at] for at in np.nonzero(slopes)[0])
    return _Estimate(days.values @ slopes, tuple(causes))


def _whitened(table: np.ndarray, per_year: int) -> np.ndarray:
    """Divided by (1 - θ L)(1 - Θ L^year) along the first axis. Powers of θ past two are dropped."""
    years = np.arange(len(table) // per_year)
    memory = np.tril(_SEASONAL_THETA ** np.abs(years[:, None] - years))
    seasonal = (memory @ table.reshape(len(years), -1)).reshape(table.shape)
    result = seasonal.copy()
    for lag in (1, 2):
        result[lag:] += _THETA**lag * seasonal[:-lag]
    return result


def _robust_moments(table: np.ndarray, seen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each series' [x y]'[x y], with outliers given less weight, and the variance of e.

    A prior b ~ N(0, 1) is on the diagonal: a day more seldom adds more than a day's output.
    """
    table, known = np.ascontiguousarray(table.transpose(1, 2, 0)), seen.T
    count, slopes = known.sum(axis=1), np.arange(table.shape[1] - 1)
    weights, residuals = 1.0 * known, table[:, -1]
    for _ in range(2):
        spread = robust.spread(np.where(known, residuals, np.nan), axis=1) + 1e-6
        moments = (weights[:, None] * table) @ table.transpose(0, 2, 1)
        varying = (moments[:, slopes, slopes] > 1e-18).sum(axis=1)
        moments[:, slopes, slopes] += spread[:, None] ** 2
        every = np.linalg.solve(moments[:, :-1, :-1], moments[:, :-1, -1:])
        residuals = table[:, -1] - (every.transpose(0, 2, 1) @ table[:, :-1])[:, 0]
        squares = (weights * residuals**2).sum(axis=1)
        limit = _OUTLIER * np.sqrt(squares / np.maximum(count, 1))[:, None] + 1e-6
        weights = known * (limit / np.maximum(np.abs(residuals), limit)) ** 2
    return moments, np.maximum(squares / np.maximum(count - varying, 1), 1e-12)


def _significant(moments: np.ndarray, variance: np.ndarray, needed: np.ndarray) -> np.ndarray:
    """Forward selection for all series at once: (series, regressors), True where kept."""
    left, each = moments.copy(), np.arange(len(moments))
    chosen = np.zeros((len(moments), len(needed)), bool)
    for _ in needed:
        sizes = np.maximum(np.diagonal(left, axis1=1, axis2=2)[:, :-1], 1e-12)
        ratios = left[:, -1, :-1] / np.sqrt(sizes * variance[:, None])
        ratios[:, 0] = np.maximum(ratios[:, 0], 0)  # a leap day cannot lower output
        margins = np.where(chosen, 0.0, np.abs(ratios) / needed)
        best = margins.argmax(axis=1)
        enters = margins[each, best] > 1
        if not enters.any():
            break
        chosen[each, best] |= enters
        row = left[each, best]
        left -= (enters / sizes[each, best])[:, None, None] * row[:, :, None] * row[:, None, :]
    return chosen
