"""Forecasting an equation's own residuals.

GDP's level is measured with error, so a quarter that surprises on the upside tends to be followed
by one that surprises on the downside; seasonal adjustment leaves a faint pattern; and the relation
to the indicators may drift. Each story gives the residuals a pattern of autocorrelation. The
patterns are weighted by their likelihood, which is steadier than estimating an ARMA model.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import lapack

from nowcast_core.data.forms import lagged
from nowcast_core.messages import Message
from nowcast_core.models.interface import Rule
from nowcast_core.models.shared.equation import add_own_past
from nowcast_core.preparation.panel import Panel

_STORIES = ((0.0, 0.0), (0.4, 0.0), (0.8, 0.0), (0.0, 0.3))
"""Shares of the variance owed to errors in the level, and to drift."""
_SEASONAL_SHARE, _FADE = 0.15, 0.8
"""The last is how much of a seasonal pattern, or of a drift, is left a year later."""


def _autocorrelations(lags: int, per_year: int) -> np.ndarray:
    """(stories, lags)."""
    lag = np.arange(lags)
    lasting, now = _FADE ** (lag / per_year), lag == 0
    seasonal = np.where(lag % per_year == 0, 1, -1 / (per_year - 1)) * lasting
    return np.array(
        [
            (1 - _SEASONAL_SHARE - drift) * now
            - level / 2 * (lag == 1)
            + drift * lasting
            + _SEASONAL_SHARE * seasonal
            for level, drift in _STORIES
        ]
    )


@lru_cache(maxsize=16)
def _roots(places: bytes, per_year: int) -> list[np.ndarray]:
    rows = np.frombuffer(places, np.int64)
    distance = np.abs(np.subtract.outer(rows, rows))
    patterns = _autocorrelations(int(distance.max()) + 1, per_year)
    return [lapack.dpotrf(pattern[distance].T, lower=True)[0] for pattern in patterns]


def whitened(panel: Panel, rows: np.ndarray, values: np.ndarray) -> list[tuple[np.ndarray, float]]:
    """For each story: `values` (the periods `rows`, k) made uncorrelated, and the log Jacobian."""
    roots = _roots(np.flatnonzero(rows).astype(np.int64).tobytes(), 12 // panel.target.step)
    return [(lapack.dtrtrs(r, values, lower=True)[0], -np.log(r.diagonal()).sum()) for r in roots]


def likelihood_weights(log_likelihoods: list[float]) -> np.ndarray:
    weights = np.exp(np.array(log_likelihoods) - max(log_likelihoods))
    return weights / weights.sum()


@dataclass(frozen=True, eq=False)
class Corrected(Rule):
    """A rule without own lags, plus an autoregression of its residuals over the last year."""

    rule: Rule
    own: np.ndarray
    notes: tuple[Message, ...] = ()

    def _corrected(self, parts: np.ndarray, panel: Panel) -> np.ndarray:
        past = sum(weight * lagged(parts, lag) for lag, weight in enumerate(self.own, 1))
        return add_own_past(parts - past, panel, self.own)

    def parts(self, panel: Panel) -> np.ndarray:
        return self._corrected(self.rule.parts(panel), panel)

    def path(self, panel: Panel) -> np.ndarray:
        path = self.rule.path(panel)
        return self._corrected(np.column_stack([np.zeros_like(path), path]), panel).sum(axis=1)

    def explained(self, panel: Panel) -> np.ndarray:
        return self.rule.parts(panel)

    def expected(self, panel: Panel) -> np.ndarray:
        return self.rule.expected(panel)

    def covariance(self, panel: Panel) -> np.ndarray:
        return self.rule.covariance(panel)


def corrected(rule: Rule, panel: Panel, weights: np.ndarray | None = None) -> Rule:
    """The rule with its residuals forecast too; `weights` of the stories, if already known.

    On the y/y basis the equations have the target's lag instead, and are returned as they are.
    """
    if panel.basis == "yoy":
        return rule
    if weights is None:
        residuals = panel.y - rule.path(panel)
        rows = panel.estimation & ~np.isnan(residuals)
        weights = likelihood_weights(
            [
                jacobian - rows.sum() / 2 * np.log(np.vdot(white, white) + 1e-300)
                for white, jacobian in whitened(panel, rows, residuals[rows, None])
            ]
        )
    per_year = 12 // panel.target.step
    pattern, lags = weights @ _autocorrelations(per_year + 1, per_year), np.arange(per_year)
    own = np.linalg.solve(pattern[np.abs(np.subtract.outer(lags, lags))], pattern[1:])
    return Corrected(rule, own, rule.notes)
