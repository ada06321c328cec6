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

from nowcast_core.data import forms
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import MONTHS_IN, period_index
from nowcast_core.data.series import TARGET, SeriesInfo
from nowcast_core.messages import Message
from nowcast_core.preparation import robust
from nowcast_core.preparation.calendar import LENGTH, Calendar, Regressors, regressors
from nowcast_core.preparation.transforms import (
    Basis,
    by_frequency,
    grid_growth,
    in_periods,
    needs_adjustment,
    sample_start,
    throughout,
    usual_months,
    values_of,
)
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


def grid_calendar(
    growth: np.ndarray,
    table: Sequence[SeriesInfo],
    basis: Basis,
    usual: np.ndarray,
    first: int,
    calendar: Calendar | None,
) -> np.ndarray:
    """The calendar's part of `growth` (whole years of months, series), in months to come too."""
    result = np.zeros_like(growth)
    if calendar is None:
        return result
    for cells, per_year in by_frequency(table, _moves):
        changes = _changes(growth[cells], basis, usual)
        level = _estimated(changes, regressors(calendar, first, len(growth), per_year)).level
        result[cells] = _growth(level, per_year if basis == "yoy" else 1)[per_year:]
    return result


def target_calendar(
    steps: np.ndarray,
    info: SeriesInfo,
    indicators: np.ndarray,
    basis: Basis,
    usual: np.ndarray,
    first: int,
    calendar: Calendar | None,
) -> np.ndarray:
    """The calendar's part of the target's growth on the previous period, `steps` (periods, 1).

    A few leap years are lost in the business cycle, so the regression allows for the cycle that
    the `indicators` show: their growth on `basis`, already free of the calendar.
    """
    if calendar is None or not _moves(info):
        return np.zeros(len(steps))
    per_year, changes = 12 // MONTHS_IN[info.frequency], _changes(steps, "period", usual)
    cycle = _cycle(changes, _changes(indicators, basis, usual))
    level = _estimated(changes, regressors(calendar, first, len(usual), per_year), cycle).level
    return _growth(level, 1)[per_year:, 0]


def series_effect(data: Dataset, name: str, spec: Specification) -> SeriesEffect | None:
    """One series' calendar effect, to the end of the data's last year; None if it has none."""
    row, calendar = data.info(name), Calendar.of(spec)
    if calendar is None or not _moves(row):
        return None
    is_target = name == spec.target or (spec.target is None and row.block == TARGET)
    table = [row, *(one for one in data.table if is_target and one.block and one != row)]
    growth = grid_growth(values_of(data, table), table, "period")
    usual = usual_months(data.first, len(growth), spec.exceptional)
    growth[: max(sample_start(data, spec.start, spec.window) - data.first, 0)] = np.nan
    step, others = MONTHS_IN[row.frequency], growth[:, 1:]
    others = others - grid_calendar(others, table[1:], "period", usual, data.first, calendar)
    changes = _changes(growth[step - 1 :: step, :1], "period", usual)
    cycle = _cycle(changes, _changes(others, "period", usual)) if is_target else None
    found = _estimated(changes, regressors(calendar, data.first, len(usual), 12 // step), cycle)
    level = forms.from_log(found.level[12 // step :, 0])
    per_cent = pd.Series(level, period_index(data.first, len(level), row.frequency), name=name)
    return SeriesEffect(per_cent, found.causes) if found.causes else None


def _moves(row: SeriesInfo) -> bool:
    """Only amounts can follow the count of days, and an adjusted one no longer does."""
    return row.form not in (*forms.UNITLESS, "event") and needs_adjustment(row, "period")


def _growth(level: np.ndarray, lag: int) -> np.ndarray:
    return level - forms.lagged(level, lag)


def _changes(growth: np.ndarray, basis: Basis, usual: np.ndarray) -> np.ndarray:
    """The change in y/y growth, in log points; NaN where it involves an exceptional period."""
    step = len(usual) // len(growth)
    growth = np.where(throughout(usual, step)[:, None], growth, np.nan)
    return _growth(forms.to_log(growth), 1) if basis == "yoy" else _growth(growth, 12 // step)


def _cycle(target: np.ndarray, monthly: np.ndarray) -> np.ndarray:
    """One index of the indicators' changes, in which those that move with the target count most."""
    centre, spread = robust.typical_range(monthly)
    z = np.nan_to_num(np.clip((monthly - centre) / np.maximum(spread, 1e-9), -4, 4))
    z = np.where(np.isnan(target), 0.0, in_periods(z, "period", len(z) // len(target)))
    z /= np.maximum(np.linalg.norm(z, axis=0), 1e-9)
    y = np.nan_to_num(target[:, 0])
    correlations = y @ z / max(float(np.linalg.norm(y)), 1e-9)
    return 100 * z @ correlations[:, None] ** 3


def _estimated(changes: np.ndarray, days: Regressors, cycle: np.ndarray | None = None) -> _Estimate:
    """Coefficients that are not significant are 0. `days` start a year before `changes`."""
    seen, per_year = ~np.isnan(changes), len(days.values) - len(changes)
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
    table[..., :-1] = np.nan_to_num(x[rows, None]) * seen[..., None]
    table[..., -1] = np.nan_to_num(changes[rows])
    moments, variance = _robust_moments(_whitened(table, per_year), seen)
    chosen = _significant(moments, variance, needed)
    chosen &= (seen.sum(axis=0) >= _FEWEST_YEARS * per_year)[:, None]
    slopes = _solved(moments, chosen).T[: len(days.causes)]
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


def _solved(moments: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    both = chosen[:, :, None] & chosen[:, None, :]
    squares = np.where(both, moments[:, :-1, :-1], np.eye(chosen.shape[1]))
    return np.linalg.solve(squares, moments[:, :-1, -1:] * chosen[..., None])[..., 0]
