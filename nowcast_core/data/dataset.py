"""The data set: every series on one monthly grid, with its series table."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from nowcast_core.data import recipes
from nowcast_core.data.edge import as_of_month
from nowcast_core.data.periods import last_months, parse_month, period_index, period_label
from nowcast_core.data.series import TARGET, Doubt, Recipe, SeriesInfo
from nowcast_core.messages import InputError, Message


@dataclass(frozen=True, eq=False, kw_only=True)
class Dataset:
    """The figures as of one month. Build it with `from_series`; it never changes.

    `values` is (months, series) in whole years from the January `first`, NaN where nothing is
    published. A quarterly or annual value stands in its period's last month. The series table's
    corrections and recipes have been applied to it.
    """

    table: tuple[SeriesInfo, ...]
    first: int
    origin: int
    notes: tuple[Message, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    _stored: np.ndarray
    """As published."""
    _whole: np.ndarray
    """`values` before any cut."""
    _digest: str
    _cut: bool = False
    _dated: bool = False
    """Whether `origin` was given, and not read off the figures."""

    @classmethod
    def from_series(
        cls,
        series: Mapping[str, pd.Series],
        table: Iterable[SeriesInfo],
        notes: Iterable[Message] = (),
    ) -> "Dataset":
        """Join series indexed by pandas periods; `table` names and orders the ones to keep."""
        rows = tuple(table)
        names = [row.series for row in rows if not row.recipe or row.series in series]
        figures = [series[name].to_numpy(float, na_value=np.nan) for name in names]
        months = [
            last_months(series[name].index).to_numpy()[~np.isnan(one)] if len(one) else one[:0]
            for name, one in zip(names, figures, strict=True)
        ]
        every = np.concatenate([np.zeros(0), *months])
        if not every.size:
            raise _empty()
        first = int(every.min())
        values = np.full((int(every.max()) - first + 1, len(names)), np.nan)
        for column, (where, one) in enumerate(zip(months, figures, strict=True)):
            values[where.astype(int) - first, column] = one[~np.isnan(one)]
        return cls.from_grid(values, first, names, rows, notes)

    @classmethod
    def from_grid(
        cls,
        values: np.ndarray,
        first: int,
        names: Sequence[str],
        table: Iterable[SeriesInfo],
        notes: Iterable[Message] = (),
        origin: int | None = None,
    ) -> "Dataset":
        """Published figures, (months from `first`, `names`), under the rows they can fill."""
        column = {name: place for place, name in enumerate(names)}
        rows = recipes.settled(tuple(table), column)
        own = [place for place, row in enumerate(rows) if row.series in column and not row.derived]
        values = values[:, [column[rows[place].series] for place in own]]
        months = first + np.flatnonzero(np.isfinite(values).any(axis=1))
        if not months.size:
            raise _empty()
        start, end = int(months[0]) // 12 * 12, max(int(months[-1]), origin or 0) // 12 * 12 + 12
        stored = np.full((end - start, len(rows)), np.nan)
        stored[months[:, None] - start, own] = values[months - first]
        stored[np.isinf(stored)] = np.nan
        whole = recipes.applied(stored, start, rows) if _has_recipes(rows) else stored
        seen = ~np.isnan(whole)
        if not seen.any():
            raise _empty()
        last = (end - 1 - seen[::-1].argmax(axis=0)).tolist()
        ends = [month if some else None for month, some in zip(last, seen.any(axis=0), strict=True)]
        month = as_of_month(rows, ends, lambda place: whole[:, place]) if origin is None else origin
        early = [
            place
            for place, row in enumerate(rows)
            if row.block and row.form != "event" and (ends[place] or 0) > month
        ]
        if early:
            whole = whole.copy()
            whole[month + 1 - start :, early] = np.nan
        for array in (stored, whole):
            array.setflags(write=False)
        digest = hashlib.blake2b(stored.tobytes(), digest_size=16)
        digest.update(repr((start, month, [tuple(vars(row).values()) for row in rows])).encode())
        return cls(
            table=rows,
            first=start,
            origin=month,
            notes=tuple(notes),
            _stored=stored,
            _whole=whole,
            _digest=digest.hexdigest(),
            _dated=origin is not None,
        )

    @property
    def key(self) -> str:
        """Equal for equal data, series table, cut and doubts: the data's part of any cache key."""
        key = f"{self._digest}@{self.origin}" if self._cut else self._digest
        return key + "".join(f"?{one.series}:{one.other}" for one in self.doubts)

    @property
    def values(self) -> np.ndarray:
        if not self._cut:
            return self._whole
        return self._assembled if _has_recipes(self.table) else self._known(self._stored)

    @cached_property
    def _assembled(self) -> np.ndarray:
        values = self._known(recipes.applied(self._known(self._stored), self.first, self.table))
        values.setflags(write=False)
        return values

    def _known(self, values: np.ndarray) -> np.ndarray:
        """Each series cut by its delay. Events are known in advance, and stay whole."""
        if not self._cut:
            return values
        last = self.origin - self.first
        until = [len(values) if row.form == "event" else last - row.delay for row in self.table]
        kept = values[: max(last, *until) // 12 * 12 + 12]
        return np.where(np.arange(len(kept))[:, None] <= np.array(until), kept, np.nan)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(row.series for row in self.table)

    @property
    def blocks(self) -> dict[str, tuple[str, ...]]:
        """Each block's series, in the order of the table."""
        names = dict.fromkeys(row.block for row in self.table if row.block not in ("", TARGET))
        return {b: tuple(row.series for row in self.table if row.block == b) for b in names}

    @property
    def known_in_advance(self) -> tuple[str, ...]:
        """The series in use, events aside, whose published figures run past the as-of month."""
        later = np.isfinite(self._known(self._stored)[self.origin + 1 - self.first :]).any(axis=0)
        rows = (row for row, runs_on in zip(self.table, later, strict=True) if runs_on)
        return tuple(r.series for r in rows if r.block and r.form != "event" and not r.corrections)

    def column(self, name: str) -> int:
        if name not in self.names:
            shown = ", ".join(self.names[:12]) + (", …" if len(self.names) > 12 else "")
            raise InputError(
                "The data has no series '{name}'. Choose from: {all}.", name=name, all=shown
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
                "The series table marks {count} series as the target. Put exactly one series "
                "in the block 'target', or name it with --target.",
                count=len(marked),
            )
        return marked[0]

    def series(self, name: str) -> pd.Series:
        """One series at its own frequency, from its first value to its last."""
        return self._series(self.values, name)

    def published(self, name: str) -> pd.Series:
        """One series before any correction or link. A derived series has no such figures."""
        return self._series(self._known(self._stored), name)

    def _series(self, grid: np.ndarray, name: str) -> pd.Series:
        row = self.info(name)
        return trimmed(grid[row.step - 1 :: row.step, self.column(name)], self.first, row)

    def as_of(self, month: str | int | None) -> "Dataset":
        """What was known in that month: each series cut by its delay. None cuts nothing."""
        if month is None:
            return self
        origin = parse_month(month) if isinstance(month, str) else int(month)
        if not self.first <= origin <= self.origin and not self._reaches(origin):
            raise InputError(
                "There is no data as of {month}. Choose a month from {first} to {last}.",
                month=period_label(origin),
                first=period_label(self.first),
                last=period_label(self.origin),
            )
        return replace(self, origin=origin, _cut=True)

    def _reaches(self, month: int) -> bool:
        """A round may have been cut at a month that only a series known in advance reaches."""
        in_use = self._stored[month - self.first :, [bool(row.block) for row in self.table]]
        return month > self.first and not self._cut and bool(np.isfinite(in_use).any())

    def with_table(self, table: Iterable[SeriesInfo]) -> "Dataset":
        """The same values under an edited series table."""
        rows = tuple(table)
        for row in rows:
            if not row.recipe:
                self.column(row.series)
        return self.under(self.names, rows, self.notes)

    def under(
        self, names: Sequence[str], table: Iterable[SeriesInfo], notes: Iterable[Message]
    ) -> "Dataset":
        """The published series under other `names`, with the rows of `table` that they can fill."""
        own = [place for place, row in enumerate(self.table) if not row.derived]
        values, kept = self._known(self._stored)[:, own], [names[place] for place in own]
        origin = self.origin if self._cut or self._dated else None
        data = Dataset.from_grid(values, self.first, kept, table, notes, origin)
        return replace(data, doubts=self.doubts)

    def with_rows(self, changes: Mapping[str, Mapping[str, object]]) -> "Dataset":
        """The same values with, by series, some fields of its row changed."""
        changed = {name: self.info(name).changed(**fields) for name, fields in changes.items()}
        return self.with_table(changed.get(row.series, row) for row in self.table)

    def with_row(self, name: str, **fields: object) -> "Dataset":
        return self.with_rows({name: fields})

    def with_derived(self, name: str, recipe: str, **fields: object) -> "Dataset":
        """With a new series, made by a recipe such as "deflate: Sales; CPI"."""
        parsed = Recipe.parse(recipe)
        if not parsed or not name.strip() or name in self.names:
            raise InputError("A derived series needs a recipe and a name of its own.")
        row = recipes.derived_row(name, parsed, self.table)
        return self.with_table([*self.table, row.changed(**fields)])

    def with_value(self, name: str, month: int, value: float) -> "Dataset":
        """As if this figure had been published, for the period that ends in that month."""
        values, column = self._known(self._stored), self.column(name)
        longer = max(month - self.first + 1 - len(values), 0)
        values = np.pad(values, ((0, longer), (0, 0)), constant_values=np.nan)
        values[:, column] = on_grid(self, [name], self.first, len(values))[:, 0]
        values[month - self.first, column] = value
        plain = self.table[column].model_copy(update={"recipe": None, "corrections": ()})
        rows = (*self.table[:column], plain, *self.table[column + 1 :])
        origin = max(self.origin, month)
        return Dataset.from_grid(values, self.first, self.names, rows, self.notes, origin)

    def as_published(self) -> "Dataset":
        """Without corrections, links and derived series."""
        if not _has_recipes(self.table):
            return self
        plain = {"recipe": None, "corrections": ()}
        rows = [row for row in self.table if not row.derived]
        return self.with_table(row.model_copy(update=plain) for row in rows)


def _has_recipes(table: Iterable[SeriesInfo]) -> bool:
    return any(row.recipe or row.corrections for row in table)


def _empty() -> InputError:
    return InputError("The data holds no values. Choose a file with dated numbers.")


def on_grid(data: Dataset, names: Sequence[str], first: int, months: int) -> np.ndarray:
    """The named series' values in `months` rows from month `first`; NaN for an absent series."""
    result = np.full((months, len(names)), np.nan)
    column = {name: place for place, name in enumerate(data.names)}
    here = [place for place, name in enumerate(names) if name in column]
    values = data.values[max(first - data.first, 0) : max(first + months - data.first, 0)]
    skip = max(data.first - first, 0)
    result[skip : skip + len(values), here] = values[:, [column[names[p]] for p in here]]
    return result


def trimmed(values: np.ndarray, first: int, row: SeriesInfo) -> pd.Series:
    """A series' own periods from month `first`, dated, from its first value to its last."""
    seen = np.flatnonzero(~np.isnan(values))
    whole = pd.Series(values, period_index(first, len(values), row.frequency), name=row.series)
    return whole.iloc[seen[0] : seen[-1] + 1] if seen.size else whole.iloc[:0]
