"""Wild moves in one series: which are followed, which are limited, and which are set aside.

The evidence is whether the level stays where it went, and whether the series' moves reach the
target. Whatever share of a move is let through, the same share of its reversal is.
"""

from typing import NamedTuple

import numpy as np

from nowcast_core import robust
from nowcast_core.compiled import compiled
from nowcast_core.data import forms
from nowcast_core.preparation.published import (
    ACCEPTED,
    GAP,
    OUTLIER,
    REJECTED,
    UNDONE,
    there_and_back,
)

LASTING, ONE_OFF, UNCONFIRMED, IMPLAUSIBLE = 1, 2, 3, 4
"""The level stays; it returns at once; no later level tells; or it is too far to be output."""
_RECOVERY_MONTHS = 24
_RELATED, _ODDS_PER_CORRELATION, _ODDS_OF_A_SLIP = 0.45, 10.0, 3.0
"""A first lasting move is followed if the series' ordinary ones have this correlation with the
target's. Earlier wild moves change the odds; one that may be a slip needs twenty to one."""
_OWN_SHARE = 1 / 3
"""Of a series' simple slope, the part taken to be its own effect and not the common cycle's."""


class Limits(NamedTuple):
    """By series, in the units of its growth."""

    calm: np.ndarray
    """The furthest an ordinary value lies from the median."""
    gross: np.ndarray
    """A lone move beyond this is taken for a slip, and one twice as far for a change of unit."""
    follows: np.ndarray
    """(series, kind): whether such a move is taken in full."""
    has_level: np.ndarray


class Cleaned(NamedTuple):
    deviations: np.ndarray
    kinds: np.ndarray
    """(months, series): the kind of each wild move, in the month that shows it; else 0."""


def cleaned_changes(
    moves: np.ndarray, marks: np.ndarray, turmoil: np.ndarray, limits: Limits
) -> Cleaned:
    """`moves` (months, series) are changes on the previous period, less their median."""
    by_series = np.ascontiguousarray(moves.T), np.ascontiguousarray(marks.T)
    deviations, kinds = _walk(*by_series, turmoil, limits)
    return Cleaned(deviations.T, kinds.T)


@compiled
def _walk(
    moves: np.ndarray, marks: np.ndarray, turmoil: np.ndarray, limits: Limits
) -> tuple[np.ndarray, np.ndarray]:
    calm, gross, follows, has_level = limits
    result, kinds = np.full(moves.shape, np.nan), np.zeros(moves.shape, np.int8)
    for i in range(len(moves)):
        known = np.flatnonzero(~np.isnan(moves[i]))
        # After a wild move the level is `away` from where it was at its nearest since, and `slack`
        # further off now. Of that move the share `passed` was let through.
        away, slack, passed, since = 0.0, 0.0, 1.0, 0
        start, move, flags = 0, 0.0, 0
        for place, month in enumerate(known):
            calm_month = not (away or marks[i, month]) and abs(moves[i, month]) <= calm[i]
            if calm_month and place == start:
                result[i, month], start = moves[i, month], place + 1
                continue
            move, flags = move + moves[i, month], flags | marks[i, month]
            if marks[i, month] & GAP:
                continue
            count, accepted = place + 1 - start, marks[i, month] & ACCEPTED
            ordinary = calm[i] * np.sqrt(count)
            reach, kind = ordinary * turmoil[month], UNCONFIRMED
            if has_level[i] and place + 1 < len(known) and abs(move) > ordinary:
                following = 0.0
                for later in known[place + 1 :]:
                    following += moves[i, later]
                    if not marks[i, later] & GAP:
                        break
                kind = ONE_OFF if -following / move > UNDONE else LASTING
            believed = accepted or (follows[i, kind] and abs(move) < 2 * gross[i])
            if kind == ONE_OFF and abs(move) > reach and not believed:
                kinds[i, month] = ONE_OFF
                continue  # as if it were missing: the change runs on to the next value

            back = 0.0
            if away and month - since <= _RECOVERY_MONTHS:
                progress = -np.sign(away) * move
                back = -np.sign(away) * min(max(progress - slack, 0.0), abs(away))
                away, slack = away + back, max(slack - progress, 0.0)
            else:
                away = 0.0
            rest, share = move - back, 1.0
            if abs(rest) > reach:
                bound = gross[i] * turmoil[month] * (2 if kind == LASTING or believed else 1)
                kinds[i, month] = kind = IMPLAUSIBLE if abs(rest) > bound else kind
                if not accepted and (flags & REJECTED or kind == IMPLAUSIBLE):
                    share = 0.0
                elif not believed:
                    share = reach / abs(rest)
            taken = (passed * back + share * rest) / count
            unknown = not share and not (has_level[i] and place + 1 < len(known))
            for cell in known[start : place + 1]:
                result[i, cell] = np.nan if unknown else taken
            if abs(rest) > ordinary:
                away = away if away * rest > 0 else 0.0
                passed = (passed * away + share * rest) / (away + rest)
                away, slack, since = away + rest, 0.0, int(month)
            start, move, flags = place + 1, 0.0, 0
    return result, kinds


def cleaned_levels(
    values: np.ndarray, marks: np.ndarray, turmoil: np.ndarray, limits: Limits, jump: np.ndarray
) -> Cleaned:
    """The same for y/y growth and `asis` series, whose `values` keep a shock by themselves.

    They are (the series' own periods, series), less their median. `jump` is their usual change.
    """
    free, widening = (marks & ACCEPTED) == 0, turmoil[:, None]
    before, after = forms.lagged(values, 1), forms.lagged(values[::-1], 1)[::-1]
    step, reach, gross = OUTLIER * jump * widening, limits.calm * widening, limits.gross * widening
    one_off = free & (there_and_back(values) > step) & ~limits.follows[:, ONE_OFF]
    leap = np.where(np.isnan(after), np.minimum(np.abs(values - before), np.abs(values)), 0.0)
    implausible = free & ((leap > gross) | (np.abs(values) > 2 * gross)) & (np.abs(values) > reach)
    unconfirmed = free & (leap > step)
    kept = np.where(one_off | implausible, np.nan, values)
    kept = np.where(one_off, forms.bridged(kept), kept)
    limited = unconfirmed & ~limits.follows[:, UNCONFIRMED]
    kept = np.where(limited, np.clip(kept, before - step, before + step), kept)

    stays = np.fmax(before * kept, after * kept) > kept**2 / 2
    kinds = np.where(np.abs(kept) > reach, np.where(stays, LASTING, UNCONFIRMED), 0)
    believed = ~free | limits.follows[np.arange(values.shape[1]), kinds]
    kinds[unconfirmed], kinds[implausible], kinds[one_off] = UNCONFIRMED, IMPLAUSIBLE, ONE_OFF
    return Cleaned(np.where(believed, kept, np.clip(kept, -reach, reach)), kinds)


def followed(
    y: np.ndarray, ordinary: np.ndarray, lasting: np.ndarray, one_off: np.ndarray
) -> np.ndarray:
    """(series, kind): which wild moves to take in full, from the target's published periods.

    `ordinary` (periods, series) is limited growth, and the others what was held back of it. With r
    the target's residual on `ordinary`, of variance s², and m the response that a held-back move
    should bring, the log odds that such moves reach the target rise by sum(m r - m²/2) / s².
    """
    result = np.zeros((ordinary.shape[1], IMPLAUSIBLE + 1), bool)
    if len(y) < 8:
        return result
    centre, spread = robust.typical_range(y[:, None])
    calm, x = np.clip(y - centre, -OUTLIER * spread, OUTLIER * spread), ordinary - ordinary.mean(0)
    mean, squares = calm.mean(), (x**2).sum(axis=0) + 1e-300
    products, total = calm @ x, ((calm - mean) ** 2).sum() + 1e-300
    correlation, slope = products / np.sqrt(squares * total), products / squares
    residuals = (y - centre - mean)[:, None] - slope * x
    variance = total * np.maximum(1 - correlation**2, 1e-6) / (len(y) - 2)

    def evidence(held: np.ndarray) -> np.ndarray:
        response = _OWN_SHARE * slope * held
        return (response * residuals - response**2 / 2).sum(axis=0) / variance

    prior = _ODDS_PER_CORRELATION * (np.abs(correlation) - _RELATED)
    doubt = np.minimum(prior, 0) - _ODDS_OF_A_SLIP
    stayed, returned = evidence(lasting), evidence(one_off)
    result[:, LASTING] = prior + stayed + np.maximum(returned, 0) > 0
    result[:, ONE_OFF] = doubt + returned > 0
    result[:, UNCONFIRMED] = doubt + stayed + returned > 0
    return result
