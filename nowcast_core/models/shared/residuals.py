"""What an equation leaves of the target, as a sum of unobserved components (Harvey 1989).

    residual = events + fixed seasons + trend + drifting seasons + ... + white noise

Given the components' variances the residuals have a known covariance O. An equation is then
estimated by generalised least squares, which estimates the target's trend and seasonal pattern
together with its slopes, and its residuals u are forecast by  cov(future, past) O^-1 u.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from nowcast_core.cache import memo
from nowcast_core.models.shared import events
from nowcast_core.preparation.panel import Panel
from nowcast_core.preparation.transforms import needs_adjustment

FREE = 1e8
"""The prior variance of a coefficient that the data alone decides."""
_PERSISTENCE = {"cycle": 0.52, "burst": 2e-4}
"""What is left after a year: 0.85 a quarter, and 0.5 a month."""


def has_seasons(panel: Panel) -> bool:
    return needs_adjustment(panel.target.info, panel.basis)


def component(name: str, these: np.ndarray, those: np.ndarray, per_year: int) -> np.ndarray:
    """A component's covariance between two lists of periods, counted from the last one estimated.

    Random walks pass through zero in that period, so an equation's constant is today's trend.
    """
    apart = np.abs(np.subtract.outer(these, those))
    if name in ("trend", "seasons"):  # random walks; a year's seasons add up to zero
        years = (np.add.outer(np.abs(these), np.abs(those)) - apart) / (2 * per_year)
        return years if name == "trend" else years * ((apart % per_year == 0) - 1 / per_year)
    lags = np.arange(apart.max(initial=0) + 1)
    if name == "level":  # an error in the level is reversed in the next period's growth
        return ((lags == 0) - (lags == 1) / 2)[apart]
    if name == "base":  # a period's growth stays in the y/y rate for a year
        return np.maximum(1 - lags / per_year, 0)[apart]
    return (_PERSISTENCE[name] ** (lags / per_year))[apart]


class FixedEffects(NamedTuple):
    columns: np.ndarray  # (periods, effects)
    variances: np.ndarray  # (effects,): their priors', over the noise's


def seasonal_dummies(panel: Panel) -> FixedEffects:
    per_year = 12 // panel.target.step
    seasons = np.arange(1, per_year if has_seasons(panel) else 1)
    dummies = (np.arange(len(panel.y))[:, None] % per_year == seasons) - 1 / per_year
    return FixedEffects(dummies, np.full(len(seasons), FREE))


def fixed_effects(panel: Panel) -> FixedEffects:
    """The events' regressors, then the seasonal dummies."""
    regressors, seasons = events.event_regressors(panel), seasonal_dummies(panel)
    priors = np.repeat(events.PRIOR_VARIANCES, regressors.shape[2])
    return FixedEffects(
        np.hstack([regressors.reshape(len(panel.y), -1), seasons.columns]),
        np.concatenate([priors, seasons.variances]),
    )


def generalised(
    covariance: np.ndarray, columns: np.ndarray, variances: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For u = F a + v with cov(v) = O and a ~ N(0, diag(variances)): the matrices P and A.

    A = (F' O^-1 F + diag(1 / variances))^-1 F' O^-1     A u estimates a
    P = O^-1 - O^-1 F A                                  the inverse of cov(u)
    """
    root, failed = scipy.linalg.lapack.dpotrf(covariance.T, lower=True)
    if failed:
        raise np.linalg.LinAlgError
    lower = scipy.linalg.lapack.dpotri(root, lower=True, overwrite_c=True)[0]
    inverse = lower + lower.T
    inverse.flat[:: len(inverse) + 1] /= 2
    weighted = columns.T @ inverse
    effects = np.linalg.solve(weighted @ columns + np.diag(1 / variances), weighted)
    return inverse - weighted.T @ effects, effects


class Gain(NamedTuple):
    """The forecast of the unpublished periods' residuals is `weights @ residuals[rows]`."""

    rows: np.ndarray
    weights: np.ndarray


@dataclass(frozen=True, eq=False, kw_only=True)
class Residuals:
    """One origin's pattern of residuals, which all its equations share."""

    key: object
    """Of the panel that it was estimated on."""
    variances: dict[str, float]
    """By component, over the white noise's."""
    rows: np.ndarray
    """The places of the periods to estimate on."""
    noise: np.ndarray
    """(periods,): the white noise's variance, which is above 1 in outlying periods."""
    per_year: int
    precision: np.ndarray
    """The inverse covariance of `rows`, with the fixed effects in it."""
    effects: np.ndarray
    """Times the residuals in `rows`, it gives the fixed effects."""

    def covariance(self, these: np.ndarray, those: np.ndarray) -> np.ndarray:
        """Without the fixed effects."""
        noise = np.append(self.noise, 1.0)[np.minimum(these, len(self.noise))]
        total = np.equal.outer(these, those) * noise[:, None]
        for name in self.variances:
            total += self._part(name, these, those)
        return total

    def _part(self, name: str, these: np.ndarray, those: np.ndarray) -> np.ndarray:
        last = self.rows[-1]
        return self.variances[name] * component(name, these - last, those - last, self.per_year)

    def trend(self, residuals: np.ndarray) -> np.ndarray:
        """The trend's estimate in every period, less today's."""
        cross = self._part("trend", np.arange(len(residuals)), self.rows)
        return cross @ (self.precision @ np.nan_to_num(residuals[self.rows]))

    def gain(self, panel: Panel) -> Gain:
        """It follows the panel's own published periods, so a new one is learnt from."""
        if panel.key == self.key and "own" in self._gains:
            return self._gains["own"]
        # An exceptional y/y rate stays in the next ones; exceptional growth on a period does not.
        known = panel.target.observed & ~np.isnan(panel.y)
        known &= panel.usual_periods | (panel.basis == "yoy")
        rows = self.rows[0] + np.flatnonzero(known[self.rows[0] :])
        ahead = np.arange(panel.target.published, len(panel.y))
        if panel.key == self.key:
            return self._gains.setdefault("own", self._gain(panel, rows, ahead))
        key = ("gain", self.key, rows.tobytes(), ahead.tobytes())
        return memo(key, lambda: self._gain(panel, rows, ahead), quick=True)

    @cached_property
    def _gains(self) -> dict[str, Gain]:
        return {}

    def _gain(self, panel: Panel, rows: np.ndarray, ahead: np.ndarray) -> Gain:
        dummies, priors = seasonal_dummies(panel)
        precision, seasons = self.precision, self.effects
        if len(seasons) != len(priors) or not np.array_equal(rows, self.rows):
            if not rows.size:
                return Gain(rows, np.zeros((len(ahead), 0)))
            precision, seasons = generalised(self.covariance(rows, rows), dummies[rows], priors)
        return Gain(rows, dummies[ahead] @ seasons + self.covariance(ahead, rows) @ precision)

    def innovations(self, panel: Panel, residuals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The periods learnt from, and each residual less its forecast from those before it."""
        rows = self.gain(panel).rows
        dummies = seasonal_dummies(panel).columns[rows]
        root = np.linalg.cholesky(self.covariance(rows, rows) + FREE * dummies @ dummies.T)
        standard = scipy.linalg.lapack.dtrtrs(root, residuals[rows], lower=True)[0]
        innovations = root.diagonal() * standard
        innovations[: dummies.shape[1]] = 0  # these only tell the seasons
        return rows, innovations

    def error_covariance(self, panel: Panel) -> np.ndarray:
        """Of the residuals' forecasts for `panel.ahead`, over the noise's variance."""
        rows, weights = self.gain(panel)
        ahead = np.arange(len(panel.y))[panel.ahead]
        error = np.hstack([-weights[: len(ahead)], np.eye(len(ahead))])
        both = np.concatenate([rows, ahead])
        return error @ self.covariance(both, both) @ error.T
