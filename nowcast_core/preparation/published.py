"""From published figures to growth: which figures count, and what stands in for the missing."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nowcast_core import robust
from nowcast_core.data import forms
from nowcast_core.data.periods import parse_period
from nowcast_core.data.series import SeriesInfo
from nowcast_core.preparation.transforms import Grid, alike, by_frequency, grid_growth, steps_of

Verdicts = tuple[tuple[str, str, int], ...]
"""Each is a series, one of its periods, and the flag that staff gave to that value."""

GAP, ACCEPTED, REJECTED, REPEATED = 1, 2, 4, 8
"""Flags of a cell. Growth in a GAP is a share of the change up to the next published value."""
OUTLIER = 4.0
"""A value is wild when it lies this many robust standard deviations from the median."""
UNDONE = 2 / 3
"""A move is a one-off when the next one takes back this much of it."""
_BY_CHANCE = {"M": 0.002, "Q": 0.0003, "A": 0.0}
"""Repeats rarer than this were carried forward. Losing a true quarter costs more than a month."""
_DOUBT_OF_ONE_REPEAT = 20
"""One repeat must be this much rarer: real series tie more often than their rounding explains."""
_TOGETHER = 0.3
"""Or rarer than this, if half of the series repeat. Rounded indices since January often rest."""
_UNITS = 10.0 ** np.arange(-4, 4)
"""What a series may be rounded to."""
_LONGEST_GAP = 12


class Figures(NamedTuple):
    growth: np.ndarray
    """(months, series), unadjusted."""
    marks: np.ndarray


def marked(
    values: np.ndarray, table: Sequence[SeriesInfo], first: int, verdicts: Verdicts, *, clean: bool
) -> tuple[np.ndarray, np.ndarray]:
    """`values` without the rejected and the carried-forward ones, and the cells' flags."""
    marks = np.zeros(values.shape, np.int8)
    columns = {row.series: column for column, row in enumerate(table)}
    for name, period, flag in verdicts:
        month = parse_period(period)[0] - first
        if name in columns and 0 <= month < len(values):
            marks[month, columns[name]] = flag
    if clean:
        marks[_carried_forward(values, table) & (marks == 0)] = REPEATED
    return np.where(marks & (REJECTED | REPEATED), np.nan, values), marks


def figures(
    values: np.ndarray, marks: np.ndarray, table: Sequence[SeriesInfo], grid: Grid
) -> Figures:
    """Growth of `marked` values. An event is 0 wherever nothing else is said."""
    values, covered = values.copy(), np.zeros(values.shape, bool)
    for cells, form, per_year in alike(table):
        own = values[cells]
        if form == "event":
            values[cells] = np.nan_to_num(own)
        elif form == "level":
            values[cells] = np.where(own > 0, own, np.nan)
        elif grid.clean and grid.basis == "period" and form in forms.YEAR_ON_YEAR:
            slips = _old_slips(own, form, per_year) & (marks[cells] != ACCEPTED)
            values[cells] = np.where(slips, np.nan, own)
        if form.startswith("ytd"):
            # A later total of the year tells what the missing months held, so they are no guess.
            known = ~np.isnan(values[cells]).reshape(-1, per_year, own.shape[1])
            covered[cells] = np.logical_or.accumulate(known[:, ::-1], 1)[:, ::-1].reshape(own.shape)
    growth = grid_growth(values, table, grid.basis, bridge=grid.clean)
    gaps = np.isnan(values) & ~np.isnan(growth) & ~covered
    if gaps.sum(axis=0).max(initial=0) * 3 > _LONGEST_GAP:
        rows = np.arange(len(values))[:, None]
        closing = np.minimum.accumulate(np.where(np.isnan(values), len(values), rows)[::-1])[::-1]
        growth[gaps & (closing - rows > _LONGEST_GAP)] = np.nan
    return Figures(growth, marks | (gaps & ~np.isnan(growth)))


def certain(found: Figures, table: Sequence[SeriesInfo]) -> np.ndarray:
    """Growth to learn the seasons from: none across a gap, unless that month always has one."""
    gaps = (found.marks & GAP) > 0
    if not gaps.any():
        return found.growth
    growth = found.growth.copy()
    for cells, per_year in by_frequency(table):
        guessed = gaps[cells] | forms.lagged(gaps[cells], 1, False)
        others = (~guessed & ~np.isnan(growth[cells])).reshape(-1, per_year, guessed.shape[1])
        guessed &= np.tile(others.sum(axis=0) >= 3, (len(others), 1))
        growth[cells] = np.where(guessed, np.nan, growth[cells])
    return growth


def last_rows(values: np.ndarray) -> np.ndarray:
    """The row of each series' last value."""
    return len(values) - 1 - np.isnan(values)[::-1].argmin(axis=0)


def there_and_back(values: np.ndarray) -> np.ndarray:
    """How far each value stands out from both its neighbours, if they are about level; else 0."""
    there = values - forms.lagged(values, 1)
    back = np.full_like(there, np.nan)
    back[:-1] = -there[1:]
    least, most = np.minimum(np.abs(there), np.abs(back)), np.maximum(np.abs(there), np.abs(back))
    return np.where((there * back > 0) & (least >= (1 - UNDONE) * most), least, 0.0)


def _old_slips(values: np.ndarray, form: str, per_year: int) -> np.ndarray:
    """Lone spikes in y/y figures that have no mirror image a year before or after.

    A real one-off shows twice in them. A slip shows once, and would return in every later year of
    the rebuilt level.
    """
    logs = forms.to_log(values - 100 * form.endswith("100"))
    change = logs - forms.lagged(logs, 1)
    place = np.arange(len(values))[:, None] % per_year + 1 if form in forms.INDEX_TO_DATE else 1
    wild = there_and_back(logs) * place > OUTLIER * robust.typical_range(change * place)[1]
    before, after = forms.lagged(change, per_year), forms.lagged(change[::-1], per_year)[::-1]
    half = -0.5 * change**2
    return wild & (after * change > half) & ~(before * change <= half)


def _carried_forward(values: np.ndarray, table: Sequence[SeriesInfo]) -> np.ndarray:
    """Last values that repeat the one before, more often or in more series than chance allows."""
    result, columns = np.zeros(values.shape, bool), np.arange(len(table))
    last, steps = last_rows(values), steps_of(table)
    runs = {}
    for column in np.flatnonzero(values[last, columns] == values[last - steps, columns]).tolist():
        rows = np.flatnonzero(~np.isnan(values[:, column]))
        own = values[rows, column]
        if table[column].form != "event" and (moved := np.flatnonzero(np.diff(own))).size > 6:
            end = moved[-1] + 2
            run, chance = rows[end:], _chance(own[:end], len(own) - end)
            has_rested = np.diff(moved, prepend=-1).max() > max(len(run), 2)
            # Policy can hold a rate for years, which shows as zeros if it is given as changes.
            may_rest = has_rested or table[column].form == "rate" or own[-1] == 0
            doubt = _DOUBT_OF_ONE_REPEAT if len(run) == 1 else 1
            rare = doubt * chance < _BY_CHANCE[table[column].frequency] and not may_rest
            runs[column] = run, chance, rare
    together = [len(run) for run, chance, _ in runs.values() if chance < _TOGETHER]
    shared = int(np.median(together)) if len(together) >= max(3, len(table) / 2) else 0
    for column, (run, _, rare) in runs.items():
        result[run[0 if rare else max(len(run) - shared, 0) :], column] = True
    return result


def _chance(earlier: np.ndarray, repeats: int) -> float:
    """That a series stands still so many times running, given its past and its rounding."""
    moves = np.abs(np.diff(earlier))
    recent = earlier[-60:] / _UNITS[:, None]
    units = _UNITS[np.abs(recent - np.round(recent)).max(axis=1) < 1e-6]
    by_rounding = units.max(initial=0.0) / (3 * moves[moves > 0][-60:].mean())
    return float(min(max((moves[-60:] == 0).mean(), by_rounding), 1.0) ** repeats)
