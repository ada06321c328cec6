"""The data set: every series on one monthly grid, with its series table."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from nowcast_core.data.periods import (
    MONTHS_IN,
    last_months,
    parse_month,
    period_index,
    period_label,
)
from nowcast_core.data.series import TARGET, SeriesInfo
from nowcast_core.messages import InputError, Message, msg


@dataclass(frozen=True, eq=False, kw_only=True)
class Dataset:
    """Published values, as of one month. Build it with `from_series`; it never changes.

    `values` is (months, series) in whole years from the January `first`, NaN where nothing is
    published. A quarterly or annual value stands in its period's last month.
    """

    table: tuple[SeriesInfo, ...]
    first: int
    origin: int
    notes: tuple[Message, ...] = ()
    _stored: np.ndarray
    _digest: str
    _cut: bool = False

    @classmethod
    def from_series(
        cls,
        series: Mapping[str, pd.Series],
        table: Iterable[SeriesInfo],
        notes: Iterable[Message] = (),
    ) -> "Dataset":
        """Join series indexed by pandas periods; `table` names and orders the ones to keep."""
        rows = tuple(table)
        known = [series[row.series].dropna() for row in rows]
        months = [last_months(s.index).to_numpy() if len(s) else np.zeros(0, int) for s in known]
        every = np.concatenate([np.zeros(0, int), *months])
        if not every.size:
            raise InputError(msg("The data holds no values. Choose a file with dated numbers."))
        first = int(every.min()) // 12 * 12
        values = np.full(((int(every.max()) - first) // 12 * 12 + 12, len(rows)), np.nan)
        for column, (where, one) in enumerate(zip(months, known, strict=True)):
            values[where - first, column] = one.to_numpy(float)
        return cls._build(values, first, rows, tuple(notes))

    @classmethod
    def _build(
        cls,
        values: np.ndarray,
        first: int,
        table: tuple[SeriesInfo, ...],
        notes: tuple[Message, ...],
    ) -> "Dataset":
        values = np.where(np.isfinite(values), values, np.nan)
        values.setflags(write=False)
        seen = ~np.isnan(values)
        in_use = seen[:, [bool(row.block) for row in table]]
        origin = first + int(np.flatnonzero((in_use if in_use.any() else seen).any(axis=1))[-1])
        digest = hashlib.blake2b(values.tobytes(), digest_size=16)
        digest.update(repr((first, table)).encode())
        return cls(
            table=table,
            first=first,
            origin=origin,
            notes=notes,
            _stored=values,
            _digest=digest.hexdigest(),
        )

    @property
    def key(self) -> str:
        """Equal for equal data, series table and cut: the data's part of every cache key."""
        return f"{self._digest}@{self.origin}" if self._cut else self._digest

    @property
    def values(self) -> np.ndarray:
        if not self._cut:
            return self._stored
        kept = self._stored[: (self.origin - self.first) // 12 * 12 + 12]
        known_until = self.origin - self.first - np.array([row.delay for row in self.table])
        return np.where(np.arange(len(kept))[:, None] <= known_until, kept, np.nan)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(row.series for row in self.table)

    @property
    def blocks(self) -> dict[str, tuple[str, ...]]:
        """Each block's series, in the order of the table."""
        names = dict.fromkeys(row.block for row in self.table if row.block not in ("", TARGET))
        return {b: tuple(row.series for row in self.table if row.block == b) for b in names}

    def column(self, name: str) -> int:
        if name not in self.names:
            shown = ", ".join(self.names[:12]) + (", …" if len(self.names) > 12 else "")
            raise InputError(
                msg("The data has no series '{name}'. Choose from: {all}.", name=name, all=shown)
            )
        return self.names.index(name)

    def info(self, name: str) -> SeriesInfo:
        return self.table[self.column(name)]

    def target(self, name: str | None = None) -> SeriesInfo:
        """The named series, or else the one that the table marks as the target."""
        if name:
            return self.info(name)
        marked = [row for row in self.table if row.block == TARGET]
        if len(marked) != 1:
            raise InputError(
                msg(
                    "The series table marks {count} series as the target. Put exactly one series "
                    "in the block 'target', or name it with --target.",
                    count=len(marked),
                )
            )
        return marked[0]

    def series(self, name: str) -> pd.Series:
        """One series at its own frequency, from its first value to its last."""
        frequency = self.info(name).frequency
        step = MONTHS_IN[frequency]
        values = self.values[step - 1 :: step, self.column(name)]
        whole = pd.Series(values, period_index(self.first, len(values), frequency), name=name)
        seen = np.flatnonzero(~np.isnan(values))
        return whole.iloc[seen[0] : seen[-1] + 1] if seen.size else whole.iloc[:0]

    def as_of(self, month: str | int | None) -> "Dataset":
        """What was known in that month: each series cut by its delay. None cuts nothing."""
        if month is None:
            return self
        origin = parse_month(month) if isinstance(month, str) else int(month)
        if not self.first <= origin <= self.origin:
            raise InputError(
                msg(
                    "There is no data as of {month}. Choose a month from {first} to {last}.",
                    month=period_label(origin),
                    first=period_label(self.first),
                    last=period_label(self.origin),
                )
            )
        return replace(self, origin=origin, _cut=True)

    def with_table(self, table: Iterable[SeriesInfo]) -> "Dataset":
        """The same values under an edited series table."""
        rows = tuple(table)
        return Dataset.from_series(
            {r.series: self.series(r.series) for r in rows}, rows, self.notes
        )


def on_grid(data: Dataset, names: Sequence[str], first: int, months: int) -> np.ndarray:
    """The named series' values in `months` rows from month `first`; NaN for an absent series."""
    result = np.full((months, len(names)), np.nan)
    column = {name: place for place, name in enumerate(data.names)}
    here = [place for place, name in enumerate(names) if name in column]
    values = data.values[max(first - data.first, 0) : max(first + months - data.first, 0)]
    skip = max(data.first - first, 0)
    result[skip : skip + len(values), here] = values[:, [column[names[p]] for p in here]]
    return result
