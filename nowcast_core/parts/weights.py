"""Each part's share of the target: given, taken from nominal values, or estimated.

If Y = sum of a[i] X[i], then Y's growth is the sum of the parts' growth, each weighted by its share
a[i] X[i] / Y in the base period. Arrays are (the target's periods, parts).
"""

import re
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from nowcast_core.data import forms
from nowcast_core.data.dataset import Dataset, on_grid
from nowcast_core.data.periods import period_index
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.parts.result import Source
from nowcast_core.preparation.target import Target
from nowcast_core.preparation.transforms import levels
from nowcast_core.specification import Specification

_HALF_LIFE_YEARS = 4
"""Relative prices drift, so a period counts half as much as one this many years later."""
_WHOLE = (0.75, 1.25)
"""Shares of a whole add up to about 1. Net taxes, which sectors leave out, are seldom over 0.2."""
_LEAST_EXPLAINED, _WELL_EXPLAINED = 0.7, 0.9
"""Of the variance of the target's growth. Brazil's and the US's complete sets explain over 0.9."""
_SPARE_PERIODS = 6
_TRADE_BALANCE = 0.03
"""The standard deviation of net exports' share of GDP, which is taken to lie about zero."""
_EXPORTS = re.compile(r"export|[эе]кспорт", re.IGNORECASE)
_IMPORTS = re.compile(r"import|[иі]мпорт", re.IGNORECASE)


class Shares(NamedTuple):
    values: np.ndarray
    """In each period itself, as fractions. Beyond the data, the last year's are repeated."""
    source: Source
    notes: list[Message]

    def at_base(self, growth: str, per_year: int) -> np.ndarray:
        """The shares in the period with which each one is compared."""
        if growth == "qoq":
            return forms.lagged(self.values, 1)
        before = forms.lagged(self.values, per_year)
        if growth == "yoy":
            return before
        by_year = before.reshape(-1, per_year, before.shape[1])
        return (by_year.cumsum(axis=1) / np.arange(1, per_year + 1)[:, None]).reshape(before.shape)


def shares(data: Dataset, spec: Specification, whole: Target, parts: Sequence[Target]) -> Shares:
    if spec.parts.weights and spec.parts.nominal:
        raise InputError("The parts have both weights and nominal values. Keep one of them.")
    if not (named := spec.parts.weights or spec.parts.nominal):
        return _estimated(data, spec, whole, parts)
    for part in parts:
        if part.info.series not in named:
            raise InputError(
                "{name} has no weight or nominal values, while other parts have. Give them "
                "for every part, or for none to have the weights estimated.",
                name=part.info.name,
            )
    found = _given(spec, whole, parts) if spec.parts.weights else _nominal(data, spec, whole, parts)
    total = float(found.values[whole.published - 1].sum())
    if not _WHOLE[0] <= total <= _WHOLE[1]:
        raise InputError(
            "The parts' weights add up to {total:.0f}% of {name}, and not to about 100%. "
            "Add the missing parts or drop those that overlap, and give imports a minus sign.",
            total=100 * total,
            name=whole.info.name,
        )
    return found


def _given(spec: Specification, whole: Target, parts: Sequence[Target]) -> Shares:
    given = np.array([spec.parts.weights[part.info.series] for part in parts])
    fractions = given if np.abs(given).max() <= 1 else given / 100
    return Shares(np.tile(fractions, (len(whole.steps), 1)), "given", [])


def _nominal(data: Dataset, spec: Specification, whole: Target, parts: Sequence[Target]) -> Shares:
    """Imports are published as positive amounts, so the signs are those that fit growth best."""
    names, notes = spec.parts.nominal, []
    amounts = np.abs(np.column_stack([_amounts(data, names[p.info.series], whole) for p in parts]))
    given = _amounts(data, names[whole.info.series], whole) if whole.info.series in names else None
    if given is None:
        notes.append(
            msg(
                "{name} has no nominal values, so the parts' sum stands for it. Name them to "
                "leave room for taxes or inventories.",
                name=whole.info.name,
            )
        )
    growth, per_year = _yearly(parts), whole.per_year

    def signed(signs: np.ndarray) -> np.ndarray:
        total = amounts @ signs if given is None else given
        return _filled(amounts * signs / np.where(total > 0, total, np.nan)[:, None], per_year)

    def misfit(signs: np.ndarray) -> float:
        gaps = whole.history("yoy") - (forms.lagged(signed(signs), per_year) * growth).sum(axis=1)
        return float(np.nanmean(gaps**2)) if np.isfinite(gaps).any() else np.inf

    best = min([np.ones(len(parts)), *(1 - 2 * np.eye(len(parts)))], key=misfit)
    if misfit(best) == np.inf:
        raise InputError("The nominal values share no period with the parts. Load more of them.")
    return Shares(signed(best), "nominal", notes)


def _amounts(data: Dataset, name: str, whole: Target) -> np.ndarray:
    """By the target's period. Those of a longer period, such as a year, are spread evenly."""
    info = data.info(name)
    if info.form not in ("level", "ytd"):
        raise InputError(
            "{name} is not an amount, so it gives no share. Choose values at current prices.",
            name=info.name,
        )
    grid = on_grid(data, [name], whole.first, len(whole.steps) * whole.step)
    single = forms.single_periods(grid[info.step - 1 :: info.step], info.form, info.per_year)
    monthly = np.repeat(single / info.step, info.step)
    return monthly.reshape(-1, whole.step).sum(axis=1)


def _estimated(
    data: Dataset, spec: Specification, whole: Target, parts: Sequence[Target]
) -> Shares:
    """Discounted least squares of y/y growth on the parts', with no constant.

    A part that has outgrown the whole weighed less in the past, so share[t] = b size[t], where size
    is X / Y scaled to 1 in the last year. Today's shares b are held to a sum of 1.
    """
    per_year = whole.per_year
    sizes = _sizes(data, spec, whole, parts)
    x, y = forms.lagged(sizes, per_year) * _yearly(parts), whole.history("yoy")
    rows = np.flatnonzero(np.isfinite(x.sum(axis=1) + y))
    if len(rows) < len(parts) + _SPARE_PERIODS:
        raise InputError(
            "Estimating the weights needs {needed} periods with y/y growth of every part, and "
            "there are {count}. Give the weights or nominal values, or load more history.",
            needed=len(parts) + _SPARE_PERIODS,
            count=len(rows),
        )
    counts = 0.5 ** ((rows[-1] - rows) / (_HALF_LIFE_YEARS * per_year))
    x, y = x[rows] * np.sqrt(counts)[:, None], y[rows] * np.sqrt(counts)
    free = np.linalg.lstsq(x, y)[0]
    today = unaided = _summing_to_one(x, y)
    if (trade := _trade(parts)).any():
        # Inventories move with imports and hide their weight. Against that, one more observation
        # says that trade balances. Overlapping y/y rates count once a year.
        noise = np.sqrt(per_year * ((y - x @ today) ** 2).sum() / counts.sum())
        today = _summing_to_one(np.vstack([x, trade * noise / _TRADE_BALANCE]), np.append(y, 0))
    centred = y - np.sqrt(counts) * (np.sqrt(counts) @ y) / counts.sum()
    explained = 1 - ((y - x @ today) ** 2).sum() / (centred @ centred)
    if explained < _LEAST_EXPLAINED or not _WHOLE[0] <= free.sum() <= _WHOLE[1]:
        raise InputError(
            "These parts do not make up {name}: their weights come to {total:.0f}%, and they "
            "explain {share:.0f}% of its movements. Add the missing parts; if none is "
            "missing, give the weights.",
            name=whole.info.name,
            total=100 * float(free.sum()),
            share=100 * max(float(explained), 0),
        )
    poor = _poor(x, y)
    if 2 * poor.sum() > len(parts):
        raise InputError(
            "The weights of these parts cannot be told apart: some overlap, or the history is "
            "short. Name one set, such as the sectors alone, or give the weights."
        )
    notes = [
        msg(
            "The estimated weight of {name} is uncertain, and so is its bar. Give the weights or "
            "nominal values, and check that the parts do not overlap.",
            name=part.info.name,
        )
        for part in compress(parts, poor | (trade & (np.abs(today - unaided) > _TRADE_BALANCE)))
    ]
    if explained < _WELL_EXPLAINED:
        notes.append(
            msg(
                "The parts explain only {share:.0f}% of the movements of {name}. If one is "
                "missing, the others' estimated weights are too large.",
                share=100 * float(explained),
                name=whole.info.name,
            )
        )
    return Shares(sizes * today, "estimated", notes)


def _summing_to_one(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """With b[last] = 1 - the sum of the others: y - x[last] = sum of b[i] (x[i] - x[last])."""
    others = np.linalg.lstsq(x[:, :-1] - x[:, -1:], y - x[:, -1])[0]
    return np.append(others, 1 - others.sum())


def _trade(parts: Sequence[Target]) -> np.ndarray:
    """1 for exports and for imports, by their names, if both are among the parts."""
    names = [f"{part.info.series} {part.info.label}" for part in parts]
    found = np.array([[bool(kind.search(n)) for n in names] for kind in (_EXPORTS, _IMPORTS)])
    return np.asarray(found.any(axis=0) & found.any(axis=1).all())


def _poor(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Whether the others can stand in for a part: without it, squared errors rise under a tenth."""

    def errors(kept: np.ndarray) -> float:
        return float(((y - kept @ np.linalg.lstsq(kept, y)[0]) ** 2).sum())

    limit = 1.1 * errors(x) + 1e-9 * (y @ y)
    return np.array([errors(np.delete(x, column, axis=1)) for column in range(x.shape[1])]) <= limit


def _sizes(
    data: Dataset, spec: Specification, whole: Target, parts: Sequence[Target]
) -> np.ndarray:
    """Each part's level over the target's, with the seasons only if all of them have those."""
    rows, per_year = [one.info for one in (whole, *parts)], whole.per_year
    raw = all(row.seasonal and row.form not in forms.YEAR_ON_YEAR for row in rows)
    index = period_index(whole.first, len(whole.steps), whole.info.frequency)
    own = [levels(data, row.series, spec.exceptional, adjusted=not raw) for row in rows]
    level = np.column_stack([one.reindex(index) for one in own])
    ratios = _filled(level[:, 1:] / level[:, :1], per_year)
    return ratios / ratios[-per_year:].mean(axis=0)


def _yearly(parts: Sequence[Target]) -> np.ndarray:
    return np.column_stack([part.history("yoy") for part in parts])


def _filled(values: np.ndarray, per_year: int) -> np.ndarray:
    """What is missing takes the same period of the last year that has it, or else the nearest."""
    by_season = pd.DataFrame(values).groupby(np.arange(len(values)) % per_year).ffill()
    return by_season.ffill().bfill().to_numpy()
