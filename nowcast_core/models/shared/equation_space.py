"""Every choice of factor and lag per block, estimated in one batch.

All equations at an origin are sub-matrices of one cross-product matrix, so each costs only a small
Cholesky decomposition.
"""

import math
from typing import NamedTuple

import numpy as np

from nowcast_core.compiled import compiled
from nowcast_core.data.forms import lagged
from nowcast_core.models.shared.block_factors import BlockFactors
from nowcast_core.models.shared.equation import SPARE_PERIODS, criteria, previous_target
from nowcast_core.models.shared.factor_equation import Term, at_lag, calm_previous_target
from nowcast_core.models.shared.residuals import event_regressors
from nowcast_core.models.shared.structural import structure
from nowcast_core.preparation.panel import Panel
from nowcast_core.specification import MAX_LAG

COINCIDENT = "real"
"""The block whose lag is held at 0 unless asked otherwise."""


class Space(NamedTuple):
    """For each block, how many factors and how many lags (from 0) to try."""

    blocks: tuple[str, ...]
    factors: tuple[int, ...]
    lags: tuple[int, ...]

    @classmethod
    def of(
        cls,
        blocks: dict[str, BlockFactors],
        most_factors: int | None = None,
        max_lag: int = MAX_LAG,
        lag_real: bool = False,
    ) -> "Space":
        return cls(
            tuple(blocks),
            tuple(min(one.count, most_factors or one.count) for one in blocks.values()),
            tuple(1 if name == COINCIDENT and not lag_real else max_lag + 1 for name in blocks),
        )

    @property
    def size(self) -> int:
        """Equations without the target's lag; as many again have it."""
        return math.prod(self.factors) * math.prod(self.lags)

    def terms(self, number: int) -> list[Term]:
        terms = []
        for block, factors, lags in zip(*self, strict=True):
            number, choice = divmod(int(number), factors * lags)
            terms.append(Term(block, *divmod(choice, lags)))
        return terms


def narrowed(
    blocks: dict[str, BlockFactors], limit: int, lag_real: bool = False
) -> tuple[int, int]:
    """The most factors and the longest lag with which the space holds at most `limit` equations."""
    widest = max(one.count for one in blocks.values())
    ladder = [(factors, MAX_LAG) for factors in range(widest, 0, -1)] + [(1, 2), (1, 1)]
    fitting = (step for step in ladder if 2 * Space.of(blocks, *step, lag_real).size <= limit)
    return next(fitting, (1, 0))


class Batch(NamedTuple):
    """By equation number; NaN for an equation that cannot be estimated."""

    forecasts: np.ndarray  # (periods ahead, equations), in the units of panel.y
    squares: np.ndarray
    total_squares: np.ndarray
    periods: np.ndarray
    terms: int

    @property
    def criteria(self) -> np.ndarray:
        return criteria(self.squares, self.periods, self.terms, self.total_squares)


def solve_all(
    panel: Panel, blocks: dict[str, BlockFactors], space: Space, target_lag: bool
) -> Batch:
    """The same estimates and forecasts as `fit_equation` gives one at a time."""
    columns, offsets = [np.ones(len(panel.y)), lagged(panel.y, 1), panel.y], []
    for name, factors, lags in zip(*space, strict=True):
        known = blocks[name].by_period(panel).T if name in blocks else ()
        offsets.append(len(columns))
        for factor in range(factors):
            missing = np.full(len(panel.y), np.nan)
            columns += [
                at_lag(panel, known[factor], lag) if factor < len(known) else missing
                for lag in range(lags)
            ]
    x = np.column_stack(columns)
    moments = _generalised(panel, x) if panel.settings.clean else _ordinary(panel, x)
    layout, ahead = np.array([offsets, space.factors, space.lags]), x[panel.ahead].copy()
    results = np.full((3 + len(ahead), space.size), np.nan)
    _solve(moments, ahead, layout, int(target_lag), results)
    return Batch(results[3:], results[0], results[1], results[2], 1 + target_lag + len(offsets))


class _Moments(NamedTuple):
    """Columns 0, 1 and 2 are the constant, the target's lag and the target."""

    products: np.ndarray
    """Over the `periods` that suit every equation."""
    periods: int
    fixed: int
    """Seasonal and event effects that are estimated beside the slopes."""
    partial: np.ndarray
    """The other periods; each equation adds those that suit it."""
    carried: np.ndarray
    """(periods ahead, columns): each column's share in the forecast of the residual."""


def _ordinary(panel: Panel, x: np.ndarray) -> _Moments:
    sample = x[panel.estimation]
    whole = ~np.isnan(sample).any(axis=1)
    products, nothing = sample[whole].T @ sample[whole], np.zeros(x[panel.ahead].shape)
    return _Moments(products, int(whole.sum()), 0, np.ascontiguousarray(sample[~whole]), nothing)


def _generalised(panel: Panel, x: np.ndarray) -> _Moments:
    residuals, seasons = structure(panel).residuals, panel.target.seasons
    past, sample = x.copy(), x.copy()
    past[:, 1], sample[:, 1] = previous_target(panel), calm_previous_target(panel)
    past[:, 2] = sample[:, 2] = panel.y + seasons
    sample = sample[residuals.rows]
    rows, gain = residuals.gain(panel)
    events = event_regressors(panel).reshape(len(x), -1)
    effects = residuals.effects[: events.shape[1]] @ sample
    carried = events[panel.ahead] @ effects
    carried += gain[: len(carried)] @ (past - events @ effects)[rows]
    carried[:, 2] -= seasons[panel.ahead]
    products = sample.T @ residuals.precision @ sample
    return _Moments(products, len(sample), len(residuals.effects), sample[:0], carried)


@compiled
def _solve(
    moments: _Moments, ahead: np.ndarray, layout: np.ndarray, own: int, out: np.ndarray
) -> None:
    """Each equation's column of `out` gets its squares, total squares, periods and forecasts."""
    products, whole_periods, fixed, partial, carried = moments
    k = 1 + own + layout.shape[1]
    chosen, factor, beta = np.zeros(k + 1, np.int64), np.empty((k + 1, k + 1)), np.empty(k)
    row = np.empty(k + 1)
    chosen[1], chosen[k] = 1, 2
    for equation in range(out.shape[1]):
        rest = equation
        for block in range(layout.shape[1]):
            rest, choice = divmod(rest, layout[1, block] * layout[2, block])
            chosen[1 + own + block] = layout[0, block] + choice
        periods = whole_periods
        for i in range(k + 1):
            for j in range(i + 1):
                factor[i, j] = products[chosen[i], chosen[j]]
        for t in range(len(partial)):
            complete = True
            for i in range(k + 1):
                row[i] = partial[t, chosen[i]]
                complete &= row[i] == row[i]
            periods += complete
            for i in range(k + 1 if complete else 0):
                for j in range(i + 1):
                    factor[i, j] += row[i] * row[j]
        if periods < k + fixed + SPARE_PERIODS:
            continue
        total, solved = factor[k, k] - factor[k, 0] ** 2 / factor[0, 0], True
        # LDL' in place; the last pivot is the sum of squared residuals.
        for j in range(k):
            solved &= factor[j, j] > 1e-10
            inverse = 1.0 / factor[j, j] if solved else 0.0
            for i in range(k, j, -1):
                scaled = factor[i, j] * inverse
                for m in range(j + 1, i + 1):
                    factor[i, m] -= scaled * factor[m, j]
                factor[i, j] = scaled
        if not solved:
            continue
        for i in range(k - 1, -1, -1):
            beta[i] = factor[k, i]
            for j in range(i + 1, k):
                beta[i] -= factor[j, i] * beta[j]
        out[0, equation], out[1, equation], out[2, equation] = factor[k, k], total, periods
        last, lag = ahead[0, 1], min(max(beta[1], -1.0), 1.0)
        for h in range(len(ahead)):
            last = lag * (last - carried[h, 1]) if own else 0.0
            last += carried[h, 2] + beta[0] * (1 - carried[h, 0])
            for i in range(1 + own, k):
                last += beta[i] * (ahead[h, chosen[i]] - carried[h, chosen[i]])
            out[3 + h, equation] = last
