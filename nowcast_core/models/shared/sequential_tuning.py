"""Katunina's tuning: for each indicator, the settings that forecast it best on held-out months."""

from collections import Counter
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from nowcast_core.models.shared.sequential_factors import (
    Moments,
    Setting,
    extract,
    unbroken,
    with_lags,
)

LAGS, DYNAMICS, MOST_FACTORS = (1, 3, 6), (0.0, 0.1, 1.0), 5
HOLDOUT_MONTHS, STEPS_AHEAD = 24, 3
_MOST_GROUPS = 6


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
