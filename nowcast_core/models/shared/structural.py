"""The structural regression: the target's growth on all indicators', both as published.

    y[t] = constant + sum of b[i] x[t, i] + residual[t]

The residual has a trend, seasons and other components (see residuals.py). The slopes are normal
about zero, b[i] = w[i] (common sign[i] + own[i]), where w[i] grows with the indicator's correlation
with the target. All variances, the slopes' included, are estimated from the origin's data.
"""

from typing import NamedTuple

import numpy as np

from nowcast_core.cache import memo
from nowcast_core.models.shared.equation import require_periods
from nowcast_core.models.shared.equation_rule import target_seasons
from nowcast_core.models.shared.extension import IndicatorEquation, regressors
from nowcast_core.models.shared.residuals import (
    FREE,
    Residuals,
    component,
    fixed_effects,
    generalised,
    has_seasons,
)
from nowcast_core.models.shared.variances import Prior, improved
from nowcast_core.preparation.panel import Panel

# The usual variances are round figures near the medians of what 17 countries' data gave. The
# priors are wide: each allows a twentieth to twenty times its figure.
_QUARTERLY = {"trend": Prior(0.02), "level": Prior(0.4), "own": Prior(0.2), "common": Prior(0.5)}
_MONTHLY = _QUARTERLY | {"trend": Prior(0.003), "cycle": Prior(0.1), "burst": Prior(0.5)}
_YEARLY = {
    "trend": Prior(0.4),
    "cycle": Prior(5),
    "base": Prior(1),
    "own": Prior(1),
    "common": Prior(2),
}
_SEASONS = Prior(0.5, 2)
_SLOPES = ("own", "common")
_MOST_PERIODS = {3: 120, 1: 180}
"""By months in a period. Older periods cost time, and change the forecasts very little."""
_STEPS = 2
_TAILS = 6
"""Degrees of freedom of the noise: a period five deviations out counts for a quarter of one."""
_WRONG_SIGN = 0.1
"""Real activity is part of output, so a negative correlation with it is mostly chance."""


class Structure(NamedTuple):
    slopes: np.ndarray
    correlations: np.ndarray
    """Of each indicator with the target, net of trend and seasons."""
    constant: float
    variance: float
    """Of the white noise."""
    leverage: float
    """The share of the sample's freedom that the slopes and the constant use up."""
    residuals: Residuals


def structure(panel: Panel) -> Structure:
    return memo(("structure", panel.key), lambda: _Regression(panel).fit())


def structural_equation(panel: Panel) -> IndicatorEquation:
    found = structure(panel)
    variance = found.variance * (1 + found.leverage)
    return IndicatorEquation.on(panel, found.residuals, found.constant, found.slopes, variance)


def _priors(panel: Panel) -> dict[str, Prior]:
    by_period = _MONTHLY if panel.target.step == 1 else _QUARTERLY
    priors = _YEARLY if panel.basis == "yoy" else by_period
    return priors | {"seasons": _SEASONS} if has_seasons(panel) else priors


class _Regression:
    def __init__(self, panel: Panel) -> None:
        self.panel, self.priors, self.per_year = panel, _priors(panel), 12 // panel.target.step
        self.rows = rows = np.flatnonzero(panel.estimation)[-_MOST_PERIODS[panel.target.step] :]
        self.x = regressors(panel)[rows]
        columns, variances = fixed_effects(panel)
        self.fixed = (
            np.column_stack([columns[rows], np.ones(len(rows))]),
            np.append(variances, FREE),
        )
        free = int((self.fixed[1] == FREE).sum())
        require_periods(panel, len(rows), free + 1)
        self.y, self.freedom = (panel.y + target_seasons(panel))[rows], len(rows) - free

        self.names = [name for name in self.priors if name not in _SLOPES] + list(_SLOPES)
        self.variances = np.array([self.priors[name].usual for name in self.names])
        self.components = np.zeros((len(self.names), len(rows), len(rows)))
        places = rows - rows[-1]
        for place, name in enumerate(self.names[: -len(_SLOPES)]):
            self.components[place] = component(name, places, places, self.per_year)
        self.noise = np.ones(len(rows))

    def covariance(self, *, slopes: bool = True) -> np.ndarray:
        count = None if slopes else -len(_SLOPES)
        total = np.tensordot(self.variances[:count], self.components[:count], 1)
        total.flat[:: len(total) + 1] += self.noise
        return total

    def screen(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Set the slopes' components. Gives the correlations and the own and common weights."""
        precision = generalised(self.covariance(slopes=False), *self.fixed)[0]
        weighted = precision @ self.x
        spread = np.sqrt(np.maximum((weighted * self.x).sum(axis=0), 1e-12))
        correlations = (
            self.y @ weighted / spread / np.sqrt(max(self.y @ precision @ self.y, 1e-300))
        )
        real = np.array([row.block == "real" for row in self.panel.series])
        own = np.abs(correlations) * np.where(real & (correlations < 0), _WRONG_SIGN, 1)
        own *= np.sqrt(len(self.y)) / max(np.linalg.norm(own), 1e-300) / spread
        common = own * np.sign(correlations)
        common /= np.sqrt(max(common @ self.x.T @ weighted @ common / len(self.y), 1e-12))
        scaled, summed = self.x * own, self.x @ common
        self.components[-2:] = scaled @ scaled.T, np.outer(summed, summed)
        return correlations, own, common

    def climb(self) -> np.ndarray:
        """Improve the variances. Gives the precision from which the last step was taken."""
        priors = [self.priors[name] for name in self.names]
        for _ in range(_STEPS):
            precision = generalised(self.covariance(), *self.fixed)[0]
            self.variances = improved(
                self.variances, priors, self.components, precision, self.y, self.freedom
            )
        return precision

    def doubt_outliers(self, precision: np.ndarray) -> None:
        """Widen the noise of each period that the others predict badly, as a Student t would."""
        weighted, unexpected = precision @ self.y, 1 / np.maximum(precision.diagonal(), 1e-9)
        squares = weighted**2 * unexpected / max(self.y @ weighted / self.freedom, 1e-300)
        self.noise += unexpected * np.maximum((_TAILS + squares) / (_TAILS + 1) - 1, 0)

    def fit(self) -> Structure:
        self.screen()
        precision = self.climb()
        if self.panel.settings.clean:
            self.doubt_outliers(precision)
        correlations, own, common = self.screen()
        self.climb()

        precision, effects = generalised(self.covariance(), *self.fixed)
        weighted, (of_own, of_common) = precision @ self.y, self.variances[-2:]
        moments = self.x.T @ weighted
        used = self.variances[-2:] @ (self.components[-2:] * precision).sum(axis=(1, 2))
        return Structure(
            slopes=of_own * own**2 * moments + of_common * common * (common @ moments),
            correlations=correlations,
            constant=float(effects[-1] @ self.y),
            variance=float(self.y @ weighted / self.freedom),
            leverage=float((1 + used) / len(self.y)),
            residuals=self.residuals(),
        )

    def residuals(self) -> Residuals:
        columns, variances = self.fixed
        precision, effects = generalised(
            self.covariance(slopes=False), columns[:, :-1], variances[:-1]
        )
        noise = np.ones(len(self.panel.y))
        noise[self.rows] = self.noise
        return Residuals(
            key=self.panel.key,
            variances=dict(zip(self.names[:-2], self.variances.tolist(), strict=False)),
            rows=self.rows,
            noise=noise,
            per_year=self.per_year,
            precision=precision,
            effects=effects,
        )
