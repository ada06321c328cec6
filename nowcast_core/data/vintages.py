"""Vintages: the same series as published on different dates, and how two of them differ."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nowcast_core.data.dataset import Dataset, on_grid
from nowcast_core.data.periods import period_label
from nowcast_core.data.series import TARGET, SeriesInfo
from nowcast_core.messages import msg

_SAME = 1e-12
"""A relative difference below this comes from saving a number as text, not from a revision."""


class Value(NamedTuple):
    """One published figure in two vintages; None where a vintage lacks it."""

    series: str
    period: str
    old: float | None
    new: float | None


@dataclass(frozen=True, kw_only=True)
class Changes:
    """Values are listed under the old vintage's names, for the series that both vintages have."""

    new: tuple[Value, ...]
    revised: tuple[Value, ...]
    withdrawn: tuple[Value, ...]
    appeared: tuple[str, ...]
    vanished: tuple[str, ...]
    renamed: dict[str, str]
    """From the new vintage's name to the old one's."""

    def __bool__(self) -> bool:
        return any(vars(self).values())


def compare(old: Dataset, new: Dataset, renames: Mapping[str, str] | None = None) -> Changes:
    """What the new vintage adds and alters. Without `renames`, they are found from the values."""
    old, new = old.as_published(), new.as_published()
    renamed = find_renames(old, new) if renames is None else dict(renames)
    renamed = {k: v for k, v in renamed.items() if k in new.names and v not in new.names}
    pairs = {
        before: row.series
        for row in new.table
        if (before := renamed.get(row.series, row.series)) in old.names
        and old.info(before).frequency == row.frequency
    }
    first, was, now = _on_one_grid(old, new)
    values = []
    for before, after in pairs.items():
        a, b = was[:, old.column(before)], now[:, new.column(after)]
        frequency = old.info(before).frequency
        for month in np.flatnonzero(~np.isclose(a, b, rtol=_SAME, atol=0, equal_nan=True)):
            both = (None if np.isnan(x[month]) else float(x[month]) for x in (a, b))
            values.append(Value(before, period_label(first + int(month), frequency), *both))
    return Changes(
        new=tuple(v for v in values if v.old is None),
        revised=tuple(v for v in values if v.old is not None and v.new is not None),
        withdrawn=tuple(v for v in values if v.new is None),
        appeared=tuple(name for name in new.names if name not in pairs.values()),
        vanished=tuple(name for name in old.names if name not in pairs),
        renamed={after: before for before, after in pairs.items() if after != before},
    )


def find_renames(old: Dataset, new: Dataset) -> dict[str, str]:
    """Pair series that appeared with series that vanished: {new name: old name}.

    A pair has the same name but for case and punctuation, or the same figure in most of their
    common periods, with at least six distinct values among them. A doubtful pair is left out.
    """
    gone = [row for row in old.table if row.series not in new.names]
    come = [row for row in new.table if row.series not in old.names]
    if not gone or not come:
        return {}
    _, was, now = _on_one_grid(old, new)

    def alike(before: SeriesInfo, after: SeriesInfo) -> bool:
        a, b = was[:, old.column(before.series)], now[:, new.column(after.series)]
        equal = np.isclose(a, b, rtol=1e-6, atol=0)
        most = 2 * equal.sum() > np.isfinite(a + b).sum() and np.unique(a[equal]).size >= 6
        letters = {re.sub(r"[\s_.,;:]", "", row.series).casefold() for row in (before, after)}
        return before.frequency == after.frequency and (most or len(letters) == 1)

    pairs = [(b.series, a.series) for a in gone for b in come if alike(a, b)]
    names = [name for pair in pairs for name in pair]
    return dict(pair for pair in pairs if names.count(pair[0]) == names.count(pair[1]) == 1)


def align(data: Dataset, table: Iterable[SeriesInfo], renames: Mapping[str, str]) -> Dataset:
    """A new vintage under the names and rows of a data set's series table.

    Other series keep their own rows, but do not displace the target. A series that comes at
    another frequency than before is another series, and is left out of the model.
    """
    known = {row.series: row for row in table}
    has_target = any(row.block == TARGET for row in known.values())
    rows: dict[str, SeriesInfo] = {}
    notes = list(data.notes)
    for row in data.table:
        name = renames.get(row.series, row.series)
        if name in rows or name in data.names:
            name = row.series
        block = "" if has_target and row.block == TARGET else row.block
        if name in known and known[name].frequency != row.frequency:
            before, name, block = name, f"{name} ({row.frequency})", ""
            notes.append(
                msg(
                    "'{name}' has another frequency than before, so it is kept apart as '{new}'. "
                    "Give it a block to use it.",
                    name=before,
                    new=name,
                )
            )
        rows[name] = known.get(name) or row.model_copy(update={"series": name, "block": block})
    return data.under(list(rows), (known | rows).values(), notes)


def _on_one_grid(old: Dataset, new: Dataset) -> tuple[int, np.ndarray, np.ndarray]:
    first = min(old.first, new.first)
    end = max(data.first + len(data.values) for data in (old, new))
    was, now = (on_grid(data, data.names, first, end - first) for data in (old, new))
    return first, was, now
