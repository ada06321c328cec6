"""What a series' values say of its form and its seasons. Only plain cases get an answer."""

import numpy as np
import scipy

from nowcast_core import robust
from nowcast_core.data import forms

_BY_CHANCE = 1e-4
_JUMP = {4: 2.5, 12: 4.5}
"""How much more year-to-date growth moves in a year's first period than in its last, at least."""
_FASTEST = 12.0
"""Per cent a year. Noisy y/y rates are likelier than real growth that keeps up such a pace."""
_PER_CENT = {"yoy100": "yoy", "pop100": "pop", "ytd100": "ytd_yoy"}
_INDEX = {per_cent: index for index, per_cent in _PER_CENT.items()}


def looks_seasonal(growth: np.ndarray, per_year: int) -> bool:
    """Whether the time of year explains much of growth, and more than chance would.

    Ranks (Kruskal and Wallis' test) see through a crisis, and the values see one season that stands
    far out. The share explained by chance is Beta((seasons - 1) / 2, (values - seasons) / 2).
    """
    seen = np.flatnonzero(~np.isnan(growth))[-15 * per_year :]
    if len(seen) < 3 * per_year - 1:
        return False
    values, periods = growth[seen], seen % per_year
    ranks, counts = robust.ranks(values), np.maximum(np.bincount(periods), 1)
    shape = (per_year - 1) / 2, (len(seen) - per_year) / 2
    limit = scipy.special.betaincinv(*shape, 1 - _BY_CHANCE)
    # A short series cannot reach the limit, but its seasons may still explain nearly all of it.
    return any(
        (np.bincount(periods, x) ** 2 / counts).sum() > np.clip(limit, 0.4, 0.85) * (x @ x) + 1e-12
        for x in (ranks - ranks.mean(), values - values.mean())
    )


def likelier_form(values: np.ndarray, form: str, per_year: int, *, is_target: bool) -> str | None:
    """`values` are the series' own periods, in whole years."""
    known = values[~np.isnan(values)]
    if form in forms.UNITLESS or len(known) < 3 * per_year or np.ptp(known) == 0:
        return None
    low, middle, high = np.quantile(known, [0.05, 0.5, 0.95])
    anew = _turn_of_the_year(values, per_year)
    if form == "ytd":
        return "level" if anew > 0.8 else None
    if low > 0 and anew < 0.45 and (np.diff(known) > 0).mean() > 0.95 - 1 / per_year:
        return "ytd"
    trend = _correlation(np.arange(len(known)), known)
    rises = low > 0 and trend > 0.85 and high > 1.2 * low
    if form == "level":
        if is_target and middle < 20 and np.median(np.abs(np.diff(known))) > 0.08 * middle:
            return "yoy" if _persistence(values) > 0.5 else "pop"
        if not (low > 80 and 99 < middle < 112 and high < 130) or rises:
            return None
        if _persistence(values) < 0.4 and high - low < 10:
            return "pop100"
        # An economy's level seldom goes nowhere for eight years.
        flat = is_target and trend < 0.4 and len(known) >= 8 * per_year
        return "yoy100" if flat or _echo(values, per_year) < -0.3 else None
    if middle > 300 or (rises and low > 30):
        return "level"
    if form in _PER_CENT and middle < 50:
        return _PER_CENT[form]
    if form in _INDEX and low > 60 and 90 < middle < 125:
        return _INDEX[form]
    if form in _PER_CENT:
        return _INDEX.get(_likelier_span(values - 100, _PER_CENT[form], per_year) or "")
    return _likelier_span(values, form, per_year)


def _likelier_span(values: np.ndarray, form: str, per_year: int) -> str | None:
    """What growth in per cent is measured over. It takes eight years to tell."""
    changes = np.abs(np.diff(values, prepend=np.nan))
    if np.count_nonzero(~np.isnan(changes)) < 8 * per_year:
        return None
    persistence, echo = _persistence(values), _echo(values, per_year)
    if form in forms.ON_PREVIOUS:
        return "yoy" if persistence > 0.7 and echo < -0.3 else None
    moderate = abs(np.nanmedian(values)) * per_year < _FASTEST
    if form == "yoy" and persistence < 0.4 and echo > -0.2 and moderate:
        return "pop"
    # Growth since January jumps as a year begins, and then moves less and less.
    by_year = np.minimum(changes, np.nanquantile(changes, 0.95)).reshape(-1, per_year)
    sizes = robust.mean(by_year)
    first, second, last = sizes[0], sizes[per_year // 3], sizes[-per_year // 4 :].mean()
    if form == "yoy":
        return "ytd_yoy" if first > _JUMP[per_year] * last > 0 and second > 1.3 * last else None
    return "yoy" if 0 < first < 1.3 * last else None


def _turn_of_the_year(values: np.ndarray, per_year: int) -> float:
    """The usual ratio of a year's first value to the one before it."""
    seen = np.flatnonzero(values > 0)
    turns = np.flatnonzero(np.diff(seen // per_year))
    return float(np.median(values[seen[turns + 1]] / values[seen[turns]])) if turns.size else np.nan


def _persistence(values: np.ndarray) -> float:
    return _correlation(values[1:], values[:-1])


def _echo(values: np.ndarray, per_year: int) -> float:
    """About -0.5 for y/y growth, which each shock leaves a year after entering; 0 for a level."""
    changes = np.diff(values)
    return _correlation(changes[per_year:], changes[:-per_year])


def _correlation(x: np.ndarray, y: np.ndarray) -> float:
    """Of ranks, so that a crisis counts as no more than a bad year."""
    both = ~np.isnan(x + y)
    ranks = np.array([x[both], y[both]]).argsort(kind="stable").argsort() - (both.sum() - 1) / 2
    return float(ranks[0] @ ranks[1] / max(ranks[0] @ ranks[0], 1))
