"""A data set's series as growth rates on the monthly grid, and seasonally adjusted."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from nowcast_core.data import forms
from nowcast_core.data.dataset import Dataset, trimmed
from nowcast_core.data.periods import parse_month
from nowcast_core.data.series import SeriesInfo
from nowcast_core.preparation.calendar import Calendar
from nowcast_core.preparation.seasonal import MIN_YEARS, seasonal_factors
from nowcast_core.specification import Specification

Basis = Literal["yoy", "period"]
Ranges = Sequence[tuple[str, str]]
Cells = tuple[slice, list[int]]
USUAL_EXCEPTIONS = Specification().exceptional


@dataclass(frozen=True)
class Grid:
    """Whole years of `months` from the January `first`, and how the series on them are treated."""

    first: int
    months: int
    basis: Basis
    exceptional: Ranges
    calendar: Calendar | None
    clean: bool

    @cached_property
    def ordinary(self) -> np.ndarray:
        return usual_months(self.first, self.months, self.exceptional)

    @cached_property
    def usual(self) -> np.ndarray:
        """On the basis: a y/y rate compares with the exceptional months once more, a year later."""
        return usual_months(self.first, self.months, self.exceptional, 12 * (self.basis == "yoy"))


def of_form(table: Sequence[SeriesInfo], *wanted: str) -> np.ndarray:
    return np.array([row.form in wanted for row in table], bool)


def steps_of(table: Sequence[SeriesInfo]) -> np.ndarray:
    """Months between each series' values."""
    return np.array([row.step for row in table], int)


def alike(table: Sequence[SeriesInfo]) -> Iterator[tuple[Cells, str, int]]:
    """For each form and frequency: its cells in the monthly grid, the form, periods a year."""
    groups: dict[tuple[str, int], list[int]] = {}
    for column, row in enumerate(table):
        groups.setdefault((row.form, row.step), []).append(column)
    for (form, step), columns in groups.items():
        yield (slice(step - 1, None, step), columns), form, 12 // step


def by_frequency(
    table: Sequence[SeriesInfo], wanted: Callable[[SeriesInfo], bool] = bool
) -> Iterator[tuple[Cells, int]]:
    """For the `wanted` monthly and quarterly series: their cells in the grid, periods a year."""
    for frequency, step in (("M", 1), ("Q", 3)):
        own = [at for at, row in enumerate(table) if row.frequency == frequency and wanted(row)]
        if own:
            yield (slice(step - 1, None, step), own), 12 // step


def values_of(data: Dataset, table: Sequence[SeriesInfo]) -> np.ndarray:
    return data.values[:, [data.column(row.series) for row in table]]


def throughout(months: np.ndarray, step: int) -> np.ndarray:
    """For each period of `step` months, whether all of them are True."""
    return months.reshape(-1, step).min(axis=1)


def grid_growth(
    values: np.ndarray, table: Sequence[SeriesInfo], basis: Basis, *, bridge: bool = False
) -> np.ndarray:
    """Unadjusted growth of `values` (whole years of months, series), in the same cells.

    With `bridge`, the change across a gap is kept wherever the later values tell it.
    """
    result = np.full_like(values, np.nan)
    for cells, form, per_year in alike(table):
        told = bridge and form not in (*forms.ON_PREVIOUS, *forms.AS_THEY_ARE)
        if basis == "yoy":
            growth = forms.yearly_growth(values[cells], form, per_year)
            result[cells] = forms.bridged(growth) if told else growth
        else:
            result[cells] = forms.period_growth(values[cells], form, per_year, bridge=told)
    return result


def in_periods(monthly: np.ndarray, basis: Basis, step: int) -> np.ndarray:
    """Growth (months, ...) summed into periods of `step` months; earlier months count as 0."""
    weights = month_weights(basis, step)  # They are the same forwards and backwards.
    by_period = monthly.reshape(len(monthly) // step, step, -1)
    result = weights[-step:] @ by_period
    if earlier := len(weights) - step:
        result[1:] += weights[:earlier] @ by_period[:-1, -earlier:]
    return result.reshape(len(result), *monthly.shape[1:])


def month_weights(basis: Basis, step: int) -> np.ndarray:
    if step == 1:
        return np.ones(1)
    return np.array([1, 1, 1] if basis == "yoy" else [1, 2, 3, 2, 1]) / 3


def needs_adjustment(row: SeriesInfo, basis: Basis) -> bool:
    if row.frequency == "A" or row.form == "event" or (basis == "yoy" and row.form != "asis"):
        return False
    return row.seasonal or row.form == "ytd" or row.form in forms.YEAR_ON_YEAR


def grid_seasonal(
    growth: np.ndarray, table: Sequence[SeriesInfo], basis: Basis, usual: np.ndarray
) -> np.ndarray:
    """Seasonal factors for `growth` from its `usual` months; zero for series that need none."""
    result = np.zeros_like(growth)
    for cells, per_year in by_frequency(table, lambda row: needs_adjustment(row, basis)):
        ordinary = throughout(usual, 12 // per_year)[:, None]
        result[cells] = seasonal_factors(np.where(ordinary, growth[cells], np.nan), per_year)
    return result


def sample_start(data: Dataset, start: str | None, window: int | None) -> int:
    since = parse_month(start) if start else data.first
    return max(since, data.origin + 1 - 12 * window) if window else since


def usual_months(first: int, months: int, exceptional: Ranges, longer: int = 0) -> np.ndarray:
    """False in the exceptional periods, each extended by `longer` months."""
    usual = np.ones(months, bool)
    for start, end in exceptional:
        stop = parse_month(end) + longer + 1 - first
        usual[max(parse_month(start) - first, 0) : max(stop, 0)] = False
    return usual


def adjusted_growth(
    data: Dataset, table: Sequence[SeriesInfo], basis: Basis, usual: np.ndarray
) -> np.ndarray:
    """Seasonally adjusted where needed, if there are three years to do it with."""
    values = grid_growth(values_of(data, table), table, basis)
    months = np.isfinite(values).sum(axis=0) * steps_of(table)
    return values - grid_seasonal(values, table, basis, usual) * (months >= MIN_YEARS * 12)


def growth(
    data: Dataset, name: str, basis: Basis, exceptional: Ranges = USUAL_EXCEPTIONS
) -> pd.Series:
    """`adjusted_growth` of one series in per cent (a `rate`'s change), at its own frequency."""
    row, usual = data.info(name), usual_months(data.first, len(data.values), exceptional)
    own = adjusted_growth(data, [row], basis, usual)[row.step - 1 :: row.step, 0]
    if basis == "period" and row.form not in forms.UNITLESS:
        own = forms.from_log(own)
    return trimmed(own, data.first, row)


def levels(
    data: Dataset, name: str, exceptional: Ranges = USUAL_EXCEPTIONS, *, adjusted: bool = True
) -> pd.Series:
    """A series' level by single period; an index (first value 100) if only growth is published.

    Gaps inside it are interpolated. A level rebuilt from y/y rates is always adjusted.
    """
    row = data.info(name)
    values, per_year = values_of(data, [row]), row.per_year
    own = values[row.step - 1 :: row.step]
    seasonal = np.zeros(len(own))
    if adjusted or row.form in forms.YEAR_ON_YEAR:
        usual = usual_months(data.first, len(values), exceptional)
        factors = grid_seasonal(grid_growth(values, [row], "period"), [row], "period", usual)
        seasonal = factors[row.step - 1 :: row.step, 0]
    if row.form in forms.AS_THEY_ARE:
        return trimmed(forms.bridged(own)[:, 0] - seasonal, data.first, row)
    pattern = seasonal.reshape(-1, per_year).cumsum(axis=1)
    pattern = (pattern - pattern.mean(axis=1, keepdims=True)).ravel()
    if row.form in ("level", "ytd", "rate"):
        level = forms.single_periods(own, row.form, per_year)[:, 0]
        level = level - pattern if row.form == "rate" else level * np.exp(-pattern / 100)
        return trimmed(forms.bridged(level[:, None])[:, 0], data.first, row)
    steps = forms.period_growth(own, row.form, per_year, bridge=True)[:, 0]
    logs = trimmed(np.nancumsum(steps) + 0 * steps - pattern, data.first, row)
    return 100 * np.exp((logs - logs.head(1).sum()) / 100)
