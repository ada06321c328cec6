"""Dynamic factors found one at a time (Katunina 2019).

Each factor F = Σ a·r combines the residuals r that the earlier factors leave, and minimises

    w0 · var(F − its AR(L) fit) + Σ wi · var(ri − its regression on F),    with var(F) = 1.

In whitened coordinates U the residuals span the complement of the earlier factors, so F = U b for
a unit vector b in that complement, and for given AR coefficients b is an eigenvector.
Each indicator is tuned: it gets the settings that forecast it best on held-out months.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

LAGS, DYNAMICS, MOST_FACTORS = (1, 3, 6), (0.0, 0.1, 1.0), 5
HOLDOUT_MONTHS, STEPS_AHEAD = 24, 3
_MOST_GROUPS = 6
_TOLERANCE, _MOST_ROUNDS = 1e-3, 10
_MOST_DIRECTIONS, _ROWS_PER_DIRECTION = 16, 4


class Setting(NamedTuple):
    """L, w0, and the wi."""

    lags: int
    dynamics: float
    importance: tuple[float, ...]


class Factors(NamedTuple):
    """For each of G settings: the factors U @ `directions` (G, q, M), and their `ar` (G, M, L)."""

    directions: np.ndarray
    ar: np.ndarray


@dataclass(frozen=True)
class Moments:
    """All that a fit needs of a panel, so that a grid of settings shares the work.

    `whiten` (k, q) takes the panel to U, `with_series` (q, k) is cov(U, panel) and takes U back,
    and `lagged` (L + 1, L + 1, q, q) holds cov(U at lag i, U at lag j).
    """

    whiten: np.ndarray
    with_series: np.ndarray
    lagged: np.ndarray

    @classmethod
    def of(cls, panel: np.ndarray, usable: np.ndarray, most_lags: int) -> "Moments":
        """`panel` (T, k) is complete and centred; only `usable` rows count.

        U spans the leading principal components. The trailing ones are near-identities between
        series, and some combination of them always fits its own past by chance.
        """
        kept = panel[usable]
        values, vectors = np.linalg.eigh(kept.T @ kept / len(kept))
        rank = int((values > 1e-8 * values[-1]).sum())
        rank = min(rank, len(kept) // _ROWS_PER_DIRECTION, _MOST_DIRECTIONS)
        values, vectors = values[-rank:], vectors[:, -rank:]
        whiten = vectors / np.sqrt(values)
        stacked = with_lags(panel @ whiten, unbroken(usable, most_lags), most_lags)
        stacked = stacked.reshape(len(stacked), -1)
        lagged = (stacked.T @ stacked / len(stacked)).reshape(most_lags + 1, rank, -1, rank)
        return cls(whiten, (vectors * np.sqrt(values)).T, lagged.swapaxes(1, 2).copy())


def unbroken(usable: np.ndarray, lags: int) -> np.ndarray:
    """The rows that are usable together with their lags."""
    return np.flatnonzero(np.convolve(usable, np.ones(lags + 1))[: len(usable)] > lags)


def with_lags(values: np.ndarray, rows: np.ndarray, lags: int) -> np.ndarray:
    """(rows, lags + 1, ...): each row, then the rows before it."""
    return values[rows[:, None] - np.arange(lags + 1)]


def extract(moments: Moments, settings: Sequence[Setting], count: int) -> Factors:
    """Up to `count` factors for every setting at once. Fewer factors are a leading slice."""
    size, _, rank, _ = moments.lagged.shape
    lagged = moments.lagged.reshape(size * size, rank * rank)
    lags, dynamics, importance = (np.array(part) for part in zip(*settings, strict=True))
    explained = moments.with_series * importance[:, None] @ moments.with_series.T
    in_use = np.arange(1, size) <= lags[:, None]
    complement = np.broadcast_to(np.eye(rank), explained.shape)
    directions, errors = [], []
    for _ in range(min(count, rank)):
        cost, basis = -explained, np.empty_like(complement)
        error = np.ones((len(settings), size))
        objective, moving = np.full(len(settings), np.inf), np.arange(len(settings))
        for _ in range(_MOST_ROUNDS):
            free = complement[moving]
            basis[moving] = free @ np.linalg.eigh(free.mT @ cost[moving] @ free)[1]
            b = basis[moving, :, 0]
            own = (_outer(b) @ lagged.T).reshape(-1, size, size)
            error[moving, 1:] = -_autoregression(own, in_use[moving])
            squares = (_outer(error[moving]) @ lagged).reshape(-1, rank, rank)
            cost[moving] = dynamics[moving, None, None] * squares - explained[moving]
            before, objective[moving] = objective[moving], np.vecdot(b, np.matvec(cost[moving], b))
            moving = moving[(before - objective[moving] > _TOLERANCE) & (dynamics[moving] > 0)]
            if not moving.size:
                break
        directions.append(basis[..., 0])
        errors.append(error)
        complement = basis[..., 1:]
    return Factors(np.stack(directions, axis=2), -np.stack(errors, axis=1)[..., 1:])


def _outer(rows: np.ndarray) -> np.ndarray:
    return (rows[:, :, None] * rows[:, None, :]).reshape(len(rows), -1)


def _autoregression(own: np.ndarray, in_use: np.ndarray) -> np.ndarray:
    """Least squares from the moments (G, L + 1, L + 1), with zero on the lags not `in_use`."""
    gram = own[:, 1:, 1:] * in_use[:, :, None] * in_use[:, None, :] + 1e-10 * np.eye(len(in_use.T))
    return np.linalg.solve(gram, own[:, 1:, :1] * in_use[..., None])[..., 0]


class Tuning(NamedTuple):
    """`focus` is the block whose series weigh as much as all series together, if any."""

    focus: str
    lags: int
    dynamics: float
    factors: int

    def setting(self, blocks: Sequence[str]) -> Setting:
        favoured = np.array([block == self.focus for block in blocks])
        weights = 1 / len(blocks) + favoured / max(favoured.sum(), 1)
        return Setting(self.lags, self.dynamics, tuple(weights / weights.sum()))


def tune(
    panel: np.ndarray, observed: np.ndarray, usable: np.ndarray, blocks: Sequence[str]
) -> list[Tuning]:
    """One tuning for each series of `panel` (T, k), which is complete; `observed` is what counts.

    The last two years of origins (at most a quarter of them) are held out. From each, the series
    are forecast one to three months ahead, and the least sum of squared errors wins.
    """
    most = max(LAGS)
    rows = unbroken(usable, most + STEPS_AHEAD - 1)
    rows = rows[-min(HOLDOUT_MONTHS, len(rows) // 4) :]
    before = usable & (np.arange(len(panel)) <= rows[0] - STEPS_AHEAD)
    moments = Moments.of(panel, before, most)
    groups = [block for block, _ in Counter(blocks).most_common(_MOST_GROUPS)]
    foci = ["", *groups] if len(groups) > 1 else [""]
    grid = [Tuning(*values, MOST_FACTORS) for values in product(foci, LAGS, DYNAMICS)]
    directions, ar = extract(moments, [one.setting(blocks) for one in grid], MOST_FACTORS)

    past = with_lags(panel @ moments.whiten, rows - STEPS_AHEAD, most - 1)
    factors = np.einsum("tlq,gqm->gmtl", past, directions, optimize=True)
    loadings = directions.mT @ moments.with_series
    leading = np.tri(ar.shape[1])[:, :, None] * loadings[:, None]  # the first 1, 2, ... factors
    squares = np.zeros(loadings.shape)
    for step in range(1, STEPS_AHEAD + 1):
        ahead, months = factors @ ar[..., None], rows - STEPS_AHEAD + step
        factors = np.concatenate([ahead, factors[..., :-1]], axis=3)
        errors = ahead.swapaxes(1, 3) @ leading - panel[months]
        squares += np.einsum("gmtk,gmtk,tk->gmk", errors, errors, observed[months])
    best, counts = np.divmod(squares.reshape(-1, len(blocks)).argmin(axis=0), squares.shape[1])
    return [grid[g]._replace(factors=int(m) + 1) for g, m in zip(best, counts, strict=True)]
