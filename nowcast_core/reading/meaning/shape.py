"""What a series' values look like: the measures that tell one form from another."""

from functools import cached_property

import numpy as np
import pandas as pd

from nowcast_core.data.forms import lagged, single_periods
from nowcast_core.data.periods import MONTHS_IN, frequency_of
from nowcast_core.robust import ranks, typical


def by_year(values: pd.Series) -> np.ndarray:
    """The values as (years, periods of a year), NaN where there is none."""
    step = MONTHS_IN[frequency_of(values.index)]
    months = values.index.asi8 * step
    years = months // 12 - (months[0] // 12 if len(months) else 0)
    table = np.full((years.max(initial=0) + 1, 12 // step), np.nan)
    table[years, months % 12 // step] = values.to_numpy()
    return table


def ramp(value: float, start: float, end: float) -> float:
    """0 up to `start`, 1 from `end` on, and a straight line between. 0 for an unknown value."""
    return 0.0 if np.isnan(value) else float(min(max((value - start) / (end - start), 0), 1))


def _correlation(a: np.ndarray, b: np.ndarray) -> float:
    a, b = a - a.mean(), b - b.mean()
    return float(a @ b / (np.sqrt((a @ a) * (b @ b)) or 1))


class Shape:
    """Measures of at least one value. A measure is NaN where there are too few values for it."""

    def __init__(self, values: pd.Series) -> None:
        self.table, self.known = by_year(values), values.to_numpy()
        self.per_year, self.periods = self.table.shape[1], values.index.asi8
        self.start = self.periods[0] // self.per_year * self.per_year
        self.middle, self.size = typical(self.known), typical(np.abs(self.known))
        self.spread = float(np.abs(self.known - self.middle).mean())
        self.positive = bool((self.known > 0).mean() > 0.98)
        self.small = self.size < 50
        self.index = self.positive and 50 < self.middle < 400 and (self.known > 30).mean() >= 0.9
        self.near_100 = self.index and 90 < self.middle < 125
        self.steps = np.diff(self.table.ravel(), prepend=np.nan)

    @cached_property
    def rise(self) -> float:
        """How far the values grow within a year: 1 for a total since January, 0 for no growth.

        A year may lack its January, so it is measured from its first period that has values.
        """
        periods = np.flatnonzero(np.isfinite(self.table).any(axis=0))
        if len(periods) < 2:
            return np.nan
        first, last = periods[0], periods[-1]
        with np.errstate(all="ignore"):
            times = typical(self.table[:, last] / self.table[:, first])
        return (times - 1) / ((last + 1) / (first + 1) - 1)

    @cached_property
    def restarts(self) -> bool:
        """Whether the values rise through each year and fall back in January."""
        rises = np.diff(self.table, axis=1)
        rising = (rises > 0).sum() >= 0.9 * np.isfinite(rises).sum()
        whole_year = np.isfinite(self.table).any(axis=0).mean() > 0.7
        return bool(rising and whole_year and self.rise > 0.6)

    @cached_property
    def unseasonal(self) -> np.ndarray:
        """`table` less each period's mean, if there are years enough."""
        counts = np.isfinite(self.table).sum(axis=0)
        return self.table - np.nansum(self.table, 0) / counts if counts.min() > 2 else self.table

    @cached_property
    def seasons(self) -> float:
        """The share of its variance that the time of year explains."""
        variance = self.known.var()
        if len(self.known) < 5 * self.per_year or not variance:
            return np.nan
        return float(1 - self.unseasonal[np.isfinite(self.table)].var() / variance)

    @cached_property
    def persistence(self) -> float:
        """The correlation with the period before, seasons aside."""
        if len(self.known) < 4:
            return np.nan
        known = self.unseasonal[np.isfinite(self.table)]
        return max(_correlation(x[1:], x[:-1]) for x in (known, ranks(known)))

    @cached_property
    def slow(self) -> float:
        """From 1 if each value is close to the one before to -1 if it is unrelated; 0 if unknown.

        Rates on a year earlier overlap in 11 months of 12, or 3 quarters of 4. Those on the
        period before do not, though the rates of a price index, mostly under 1%, move slowly too.
        """
        if self.per_year == 1 or np.isnan(self.persistence):
            return 0.0
        slight = typical(np.abs(self.known - 100 * self.index)) < 1
        border = 0.8 if slight else 0.55 if self.per_year == 12 else 0.45
        return 2 * ramp(self.persistence, border - 0.2, border + 0.2) - 1

    @cached_property
    def echo(self) -> float:
        """From 1 if its changes come back reversed a year later, to -1 if they do not.

        A rate on a year earlier changes by g[t] - g[t - year], where g is one period's growth.
        These changes have a correlation of -0.5 with themselves a year before, where a level's
        have 0, or more if it is seasonal. The standard error of either is about 1 / sqrt(n), so
        the log-likelihood ratio is -n / 2 * (correlation + 0.25); 6 or more counts in full.
        """
        now, before = self.steps[self.per_year :], self.steps[: -self.per_year]
        both = np.isfinite(now + before)
        if both.sum() < 12 or self.per_year == 1:
            return 0.0
        now, before = now[both], before[both]
        correlation = (_correlation(now, before) + _correlation(ranks(now), ranks(before))) / 2
        return float(np.clip(-min(both.sum(), 100) / 2 * (correlation + 0.25) / 6, -1, 1))

    @cached_property
    def settles(self) -> float:
        """From 0 to 1: whether it moves much early in each year and little late in it.

        Growth since January does: period k adds only a k-th part to the average.
        """
        if self.per_year == 1 or len(self.known) < 4 * self.per_year:
            return 0.0
        monthly, table = self.per_year == 12, self.unseasonal
        first = np.isfinite(self.table).any(axis=0).argmax()
        early = typical(np.abs(table[1:, first] - table[:-1, -1]))
        steps = np.abs(np.diff(table[:, -4 if monthly else -2 :], axis=1))
        late = np.nansum(steps) / max(np.isfinite(steps).sum(), 1)
        return ramp(early / late, *((2, 4) if monthly else (1.5, 3.5))) if late > 0 else 0.0

    @cached_property
    def overshoots(self) -> bool:
        """Whether, taken as an index since January, it implies periods of less than nothing."""
        if not self.index:
            return False
        single = single_periods(self.table.reshape(-1, 1), "ytd100", self.per_year)
        return bool((single <= -100).sum() > 0.02 * len(self.known))

    @cached_property
    def pace(self) -> float:
        """Per cent a year that it compounds to, if it is an index on the period before."""
        if not self.near_100 or self.known.min() <= 0:
            return np.nan
        return float(100 * np.expm1(self.per_year * np.log(self.known / 100).mean()))

    @cached_property
    def trend(self) -> float:
        """The rank correlation with time, without its sign."""
        time = np.arange(len(self.known), dtype=float)
        return abs(_correlation(ranks(self.known), time)) if len(time) > 5 else np.nan

    @cached_property
    def climbs(self) -> bool:
        """Whether it is mostly above its value of a year before."""
        yearly = np.diff(self.table, axis=0)
        return bool((yearly > 0).sum() > 0.75 * np.isfinite(yearly).sum())

    @cached_property
    def hovers(self) -> bool:
        """Whether it keeps coming back to just above 100, as an index of growth does.

        Such an index forgets its value of a year before, which a level does not; or it is an index
        on the month before, which forgets at once and averages about 100 in every year.
        """
        if len(self.known) < 6 or self.known.min() <= 0 or not 96 < self.middle < 116:
            return False
        means = np.exp(np.log(self.table).mean(axis=1))
        if self.persistence < 0.25 and (np.abs(means - 100.5) > 4).sum() <= len(means) // 6:
            return True
        yearly = np.abs(np.diff(self.table, axis=0))
        yearly = yearly[np.isfinite(yearly)]
        return bool(self.trend < 0.8 and yearly.size and self.spread < 0.95 * yearly.mean())

    @cached_property
    def has_base(self) -> bool:
        """Whether it starts at 100, or one year averages 100 more exactly than chance would."""
        gaps = np.abs(self.table.mean(axis=1) - 100)
        exact = typical(gaps) > 1 and (gaps < min(0.051, typical(gaps) / 39)).any()
        return bool(self.per_year > 1 and (exact or (self.known[0] == 100 and self.spread > 1)))

    @cached_property
    def unchanged(self) -> float:
        """The share of periods in which it stays where it was."""
        steps = self.steps[np.isfinite(self.steps)]
        return float((steps == 0).mean()) if len(steps) > 11 else np.nan

    @cached_property
    def is_switch(self) -> bool:
        """Whether it is only ever 0 or 1, and mostly 0."""
        return len(self.known) > 7 and self.middle < 1 and set(self.known) <= {0, 1}

    @cached_property
    def growth(self) -> dict[str, np.ndarray]:
        """Per cent on a year earlier and on the period before, if it is a level; from `start`."""
        flat = self.table.ravel()
        lags = {"yoy": self.per_year, "pop": 1}
        with np.errstate(all="ignore"):
            return {form: 100 * (flat / lagged(flat, lag) - 1) for form, lag in lags.items()}
