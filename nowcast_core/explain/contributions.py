"""Growth split by series and by block, through history and into the forecast."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from nowcast_core.cache import memo
from nowcast_core.contribution_keys import CONSTANT, OWN_PAST, RESIDUAL
from nowcast_core.data.dataset import Dataset
from nowcast_core.models.interface import Fitted, Member, fit
from nowcast_core.preparation.selection import block_members
from nowcast_core.specification import Specification

UNGROUPED = "ungrouped"
"""Stands for the block of a series that a model names although it is in none."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Contributions:
    """In percentage points, indexed by period label ("2026Q3", or "2026" by year).

    Each row of `by_block` adds up to `total`; a block's series in `by_series` add up to the block.
    Besides blocks, `by_block` has whichever of `NOT_BLOCKS` the model has. Its constant
    is trend growth, which moves in the models that let it.
    """

    total: pd.Series
    by_block: pd.DataFrame
    by_series: pd.DataFrame
    blocks: dict[str, tuple[str, ...]]
    first_forecast: str
    carried_over: pd.Series
    """The part of the residual that a growth rate inherits from earlier, published periods.

    The rest, which a forecast has none of, is the period's own surprise.
    By year, it is what the year before leaves.
    """


def contributions(data: Dataset, spec: Specification, *, by_year: bool = False) -> Contributions:
    """What drove growth. By year it is the growth of annual totals, for whole years only."""
    spec = spec.changed(growth="yoy") if by_year else spec
    key = ("contributions", data.key, spec.model_dump_json(exclude={"skew"}), by_year)
    return memo(key, lambda: _contributions(data, spec, by_year), quick=True)


def _contributions(data: Dataset, spec: Specification, by_year: bool) -> Contributions:
    fitted = fit(data, spec)
    panel, target = fitted.panel, fitted.panel.target
    names, parts = _combined(fitted, spec.growth, by_year)
    labels = [target.period(place) for place in range(len(parts))]
    parts[panel.ahead.stop :] = np.nan
    parts[: int(panel.estimation.argmax())] = np.nan
    first_forecast = labels[target.published]
    if by_year:
        # A year's growth is its periods' y/y growth, weighted by their levels a year earlier.
        weights = target.year_weights(fitted.shown_path("yoy"))
        parts = np.einsum("yp,ypk->yk", weights, parts.reshape(*weights.shape, -1))
        labels = [label[:4] for label in labels[:: target.per_year]]
        first_forecast = first_forecast[:4]
    rows = ~np.isnan(parts).any(axis=1)
    parts, carried = parts[rows, :-1], parts[rows, -1]
    index = pd.Index(np.array(labels)[rows])

    used = {name: place for place, name in enumerate(names) if parts[:, place].any()}
    members = block_members(data.table, spec)
    if loose := used.keys() - {name for names in members.values() for name in names}:
        members[UNGROUPED] = (*members.get(UNGROUPED, ()), *sorted(loose))
    blocks = {b: kept for b in members if (kept := tuple(n for n in members[b] if n in used))}
    own, constant, residual = parts[:, -3:].T
    columns = {CONSTANT: constant}
    columns |= {b: parts[:, [used[n] for n in kept]].sum(axis=1) for b, kept in blocks.items()}
    columns |= {OWN_PAST: own, RESIDUAL: residual}
    return Contributions(
        total=pd.Series(parts.sum(axis=1), index),
        by_block=pd.DataFrame({k: v for k, v in columns.items() if k in blocks or v.any()}, index),
        by_series=pd.DataFrame(parts[:, list(used.values())], index, list(used)),
        blocks=blocks,
        first_forecast=first_forecast,
        carried_over=pd.Series(carried, index),
    )


def _combined(fitted: Fitted, growth: str, by_year: bool) -> tuple[list[str], np.ndarray]:
    """The members' series, and parts (periods, series + 4).

    The last four are the own past, the constant, the residual, and how much of that is carried.
    """
    names = list(dict.fromkeys(name for m in fitted.members for name in m.panel.columns))
    place = {name: column for column, name in enumerate(names)}
    total = np.zeros((len(fitted.panel.y), len(names) + 4))
    for member in fitted.members:
        columns = [*(place[name] for name in member.panel.columns), -4, -3, -2, -1]
        total[:, columns] += member.weight * _member_parts(member, growth, by_year)
    return names, total


def _member_parts(member: Member, growth: str, by_year: bool) -> np.ndarray:
    panel, rule, target = member.panel, member.rule, member.panel.target
    parts = memo(("parts", member.key), lambda: rule.explained(panel), quick=True)
    parts = np.where(np.isnan(parts).any(axis=1, keepdims=True), 0.0, parts)
    residual = member.path - parts.sum(axis=1)
    residual[np.abs(residual) < 1e-11] = 0

    # Each period's surprise is followed on its own into the growth rates that it is part of.
    periods, per_year = np.arange(len(residual)), target.per_year
    turns, surprises = 2 * per_year, np.nan_to_num(rule.surprises(panel, residual))
    spread = surprises[:, None] * (periods[:, None] % turns == np.arange(turns))
    shown, known = target.shown_parts(
        np.column_stack([parts, residual - surprises, spread]), growth
    )
    shown, by_source = shown[:, :-turns], shown[:, -turns:]
    source = periods[:, None] - (periods[:, None] - np.arange(turns)) % turns
    opening = periods // per_year * per_year if by_year or growth == "ytd" else periods
    unexplained = (by_source * (source >= opening[:, None])).sum(axis=1)
    # What is owed to no part comes from the past too: a base effect or a seasonal remainder.
    shown[:, -1] += by_source.sum(axis=1) + known
    return np.column_stack([shown, shown[:, -1] - unexplained])
