"""What an equation leaves of the target, as a sum of unobserved components (Harvey 1989).

    residual = events + fixed seasons + trend + drifting seasons + ... + white noise

Given the components' variances the residuals have a known covariance O. An equation is then
estimated by generalised least squares, which estimates the target's trend and seasonal pattern
together with its slopes, and its residuals u are forecast by  cov(future, past) O^-1 u.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import scipy

from nowcast_core.data.forms import lagged
from nowcast_core.preparation.panel import Panel

FREE = 1e8
"""The prior variance of a coefficient that the data alone decides."""
_PERSISTENCE = {"cycle": 0.52, "burst": 2e-4}
"""What is left after a year: 0.85 a quarter, and 0.5 a month."""
_EVENT_VARIANCES = (1e4, 25.0)
"""Of an event's passing and lasting effects, over the noise's. The first is free; the second is
believed once the target has been seen not to recover."""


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


def event_regressors(panel: Panel) -> np.ndarray:
    """(periods, 2, events): the target's growth per unit of a passing and of a lasting effect.

    With e[t] the share of period t that the event covers, a passing effect moves the target's
    level by e[t], and a lasting one by e[t] + e[t - 1] + ...
    """
    events, step = panel.events, panel.target.step
    if not events.any():
        return np.zeros((len(panel.y), 2, 0))
    months = np.nan_to_num(panel.z[:, events]) * panel.steps[events]
    covered = months.reshape(len(panel.y), step, -1).mean(axis=1)
    levels = np.stack([covered, covered.cumsum(axis=0)], axis=1)
    if panel.target.info.form == "asis":
        return levels * [[1], [0]]
    return levels - lagged(levels, 12 // step if panel.basis == "yoy" else 1, 0.0)


def event_terms(panel: Panel, effects: np.ndarray | float) -> np.ndarray:
    """(periods, events): what each adds, given its passing and lasting `effects` (2, events)."""
    return (event_regressors(panel) * effects).sum(axis=1)


def _seasonal_dummies(panel: Panel) -> np.ndarray:
    per_year = panel.target.per_year
    seasons = np.arange(1, per_year if panel.target.has_seasons else 1)
    return (np.arange(len(panel.y))[:, None] % per_year == seasons) - 1 / per_year


def fixed_effects(panel: Panel) -> tuple[np.ndarray, np.ndarray]:
    """The events' regressors and the seasonal dummies, and their effects' prior variances."""
    events, dummies = event_regressors(panel).reshape(len(panel.y), -1), _seasonal_dummies(panel)
    counts = [panel.events.sum(), panel.events.sum(), dummies.shape[1]]
    return np.hstack([events, dummies]), np.repeat([*_EVENT_VARIANCES, FREE], counts)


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


@dataclass(frozen=True, eq=False)
class Residuals:
    """One origin's pattern of residuals, which all its equations share."""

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
    _gains: dict[tuple[bytes, int], Gain] = field(default_factory=dict)

    def event_effects(self, panel: Panel, residuals: np.ndarray) -> np.ndarray:
        """(2, events): the passing and lasting effects that `residuals` (rows,) show."""
        return (self.effects[: 2 * np.count_nonzero(panel.events)] @ residuals).reshape(2, -1)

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
        if (key := (panel.telling.tobytes(), panel.target.published)) not in self._gains:
            rows = self.rows[0] + np.flatnonzero(panel.telling[self.rows[0] :])
            self._gains[key] = Gain(rows, self._weights(panel, rows))
        return self._gains[key]

    def _weights(self, panel: Panel, rows: np.ndarray) -> np.ndarray:
        ahead, dummies = np.arange(panel.target.published, len(panel.y)), _seasonal_dummies(panel)
        if not rows.size:
            return np.zeros((len(ahead), 0))
        precision, seasons = self.precision, self.effects
        if panel.events.any() or not np.array_equal(rows, self.rows):
            priors = np.full(dummies.shape[1], FREE)
            precision, seasons = generalised(self.covariance(rows, rows), dummies[rows], priors)
        return dummies[ahead] @ seasons + self.covariance(ahead, rows) @ precision

    def innovations(self, panel: Panel, residuals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The periods learnt from, and each residual less its forecast from those before it."""
        rows = self.gain(panel).rows
        dummies = _seasonal_dummies(panel)[rows]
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
