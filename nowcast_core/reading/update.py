"""Newly read series as the next vintage of a data set."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from nowcast_core.data.dataset import Dataset, on_grid
from nowcast_core.data.vintages import find_renames
from nowcast_core.reading import Found
from nowcast_core.reading.load import Proposal, assemble
from nowcast_core.reading.series_table import Row


def updated(
    old: Dataset,
    found: Sequence[Found],
    rows: Sequence[Row],
    aliases: Mapping[str, str],
    keep: bool,
) -> tuple[Proposal, dict[str, str]]:
    """The new vintage under the old names and series table, and the renames that were found.

    `rows` override the table. With `keep`, series that were not read again are carried over.
    """
    names = {one.name for one in found}
    unknown = [one for one in found if one.name not in old.names]
    former = {alias: one.name for one in unknown for alias in one.aliases if alias in old.names}
    aliases = {name: alias for alias, name in former.items()} | dict(aliases)
    aliases = {name: before for name, before in aliases.items() if before not in names}
    series = [replace(one, name=aliases.get(one.name, one.name)) for one in found]
    renames: dict[str, str] = {}
    if any(one.name not in old.names for one in series):
        renames = find_renames(old, assemble(series).data)
        series = [replace(one, name=renames.get(one.name, one.name)) for one in series]
    names = {one.name for one in series}
    series += [
        Found(
            name=row.series,
            label=row.label,
            frequency=row.frequency,
            values=old.published(row.series).dropna(),
        )
        for row in old.table
        if keep and row.series not in names and not row.derived
    ]
    names = {one.name for one in series}
    table = {r.series: r.model_dump() for r in old.table if r.series in names or r.recipe}
    table |= {one.name: {"series": one.name} for one in series if one.name not in table}
    table |= {row["series"]: table.get(row["series"], {}) | row for row in rows}
    return assemble(series, list(table.values())), renames


def follows(old: Dataset, new: Dataset) -> bool:
    """Whether `new` looks like a later vintage of `old`, not an earlier one or another country's.

    It has not lost its latest figures, and four in five of the old ones are within a tenth of
    their series' range of variation.
    """
    old, new = old.as_published(), new.as_published()
    was = old.values
    now = on_grid(new, old.names, old.first, len(was))
    known = ~np.isnan(was)
    last = len(was) - 1 - known[::-1].argmax(axis=0), np.arange(was.shape[1])
    if (np.isnan(now[last]) & known.any(axis=0)).any():
        return False
    spread = np.fmax.reduce(was, axis=0) - np.fmin.reduce(was, axis=0)
    close = (np.abs(now - was) <= 0.1 * spread).sum(axis=0) >= 0.8 * known.sum(axis=0)
    return bool(close.all())
