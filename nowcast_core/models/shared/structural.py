"""The structural regression: the target's growth on all indicators', both as published.

    y[t] = constant + sum of b[i] x[t, i] + residual[t]

The residual has a trend, seasons and other components (see residuals.py). The slopes are normal
about zero, b[i] = w[i] (common sign[i] + own[i]), where w[i] grows with the indicator's correlation
with the target. All variances, the slopes' included, are estimated from the origin's data.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nowcast_core.cache import memo
from nowcast_core.models.shared.equation import no_indicators, require_periods
from nowcast_core.models.shared.extension import IndicatorEquation, extension
from nowcast_core.models.shared.residuals import (
    FREE,
    Residuals,
    component,
    fixed_effects,
    generalised,
)
from nowcast_core.preparation.panel import Panel


class Prior(NamedTuple):
    """A variance is log-normal about `usual`."""

    usual: float
    spread: float = 1.5


# The usual variances are round figures near the medians of what 17 countries' data gave. The
# priors are wide: each allows a twentieth to twenty times its figure.
_QUARTERLY = {"trend": 0.02, "level": 0.4, "own": 0.2, "common": 0.5}
_MONTHLY = {"trend": 0.003, "level": 0.4, "cycle": 0.1, "burst": 0.5, "own": 0.2, "common": 0.5}
_YEARLY = {"trend": 0.4, "cycle": 5.0, "base": 1.0, "own": 1.0, "common": 2.0}
_SEASONS = Prior(0.5, 2)
_RESIDUAL, _SLOPES = slice(-2), slice(-2, None)
"""Their places in each list of variances."""
_MOST_PERIODS = {3: 120, 1: 180}
"""By months in a period. Older periods cost time, and change the forecasts very little."""
_STEPS, _DAMPING, _LONGEST_STEP = 2, 0.25, 1.5
_TAILS = 6
"""Degrees of freedom of the noise: a period five deviations out counts for a quarter of one."""
_WRONG_SIGN = 0.1
"""Real activity is part of output, so a negative correlation with it is mostly chance."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Structure(IndicatorEquation):
    correlations: np.ndarray
    """Of each indicator with the target, net of trend and seasons."""


def structure(panel: Panel) -> Structure:
    return memo(("structure", panel.key), lambda: _fit(panel))


def _priors(panel: Panel) -> dict[str, Prior]:
    by_period = _MONTHLY if panel.target.step == 1 else _QUARTERLY
    usual = _YEARLY if panel.basis == "yoy" else by_period
    seasons = {"seasons": _SEASONS} if panel.target.has_seasons else {}
    return seasons | {name: Prior(variance) for name, variance in usual.items()}


def _fit(panel: Panel) -> Structure:
    if panel.events.all():
        raise no_indicators(panel)
    target, extended, priors = panel.target, extension(panel), _priors(panel)
    rows = np.flatnonzero(panel.estimation)[-_MOST_PERIODS[target.step] :]
    x, y = extended.regressors(panel)[rows], (panel.y + target.seasons)[rows]
    columns, of_effects = fixed_effects(panel)
    fixed = np.column_stack([columns[rows], np.ones(len(rows))]), np.append(of_effects, FREE)
    free = 1 + int((of_effects == FREE).sum())  # the constant and the seasonal dummies
    require_periods(panel, len(rows), free + 1)

    names, places, freedom = list(priors)[_RESIDUAL], rows - rows[-1], len(rows) - free
    variances, noise = np.array([prior.usual for prior in priors.values()]), np.ones(len(panel.y))
    components = np.zeros((len(priors), len(rows), len(rows)))
    components[_RESIDUAL] = [component(name, places, places, target.per_year) for name in names]

    def covariance(*, slopes: bool) -> np.ndarray:
        part = slice(None) if slopes else _RESIDUAL
        total = np.tensordot(variances[part], components[part], 1)
        total.flat[:: len(total) + 1] += noise[rows]
        return total

    # Weigh the indicators and improve the variances; then again, with outliers counting for less.
    for doubts_outliers in (panel.settings.clean, False):
        precision, _ = generalised(covariance(slopes=False), *fixed)
        correlations, own, common = _weights(panel, x, y, precision)
        components[_SLOPES] = (x * own) @ (x * own).T, np.outer(x @ common, x @ common)
        for _ in range(_STEPS):
            precision, _ = generalised(covariance(slopes=True), *fixed)
            variances = improved(variances, [*priors.values()], components, precision, y, freedom)
        if doubts_outliers:
            noise[rows] += _outlying_noise(precision, y, freedom)

    precision, effects = generalised(covariance(slopes=True), *fixed)
    weighted, constant = precision @ y, float(effects[-1] @ y)
    moments, (of_own, of_common) = x.T @ weighted, variances[_SLOPES]
    slopes = of_own * own**2 * moments + of_common * common * (common @ moments)
    used_freedom = 1 + variances[_SLOPES] @ (components[_SLOPES] * precision).sum(axis=(1, 2))
    precision, effects = generalised(covariance(slopes=False), columns[rows], of_effects)
    by_name = dict(zip(names, variances[_RESIDUAL].tolist(), strict=True))
    residuals = Residuals(by_name, rows, noise, target.per_year, precision, effects)
    return Structure(
        extension=extended,
        slopes=slopes,
        constant=constant,
        variance=float(y @ weighted / freedom * (1 + used_freedom / len(y))),
        residuals=residuals,
        events=residuals.event_effects(panel, y - constant - x @ slopes),
        correlations=correlations,
    )


def _weights(panel: Panel, x: np.ndarray, y: np.ndarray, precision: np.ndarray) -> np.ndarray:
    """(3, series): the correlations with the target, and w for the own and the common part."""
    weighted = precision @ x
    spread = np.sqrt(np.maximum((weighted * x).sum(axis=0), 1e-12))
    correlations = y @ weighted / spread / np.sqrt(max(y @ precision @ y, 1e-300))
    real = np.array([row.block == "real" for row in panel.series])
    own = np.abs(correlations) * np.where(real & (correlations < 0), _WRONG_SIGN, 1)
    own *= np.sqrt(len(y)) / max(np.linalg.norm(own), 1e-300) / spread
    common = own * np.sign(correlations)
    common /= np.sqrt(max(common @ x.T @ weighted @ common / len(y), 1e-12))
    return np.array([correlations, own, common])


def _outlying_noise(precision: np.ndarray, y: np.ndarray, freedom: int) -> np.ndarray:
    """More noise for each period that the others predict badly, as a Student t would give it."""
    weighted, unexpected = precision @ y, 1 / np.maximum(precision.diagonal(), 1e-9)
    squares = weighted**2 * unexpected / max(y @ weighted / freedom, 1e-300)
    return unexpected * np.maximum((_TAILS + squares) / (_TAILS + 1) - 1, 0)


def improved(
    variances: np.ndarray,
    priors: list[Prior],
    components: np.ndarray,
    precision: np.ndarray,
    y: np.ndarray,
    freedom: int,
) -> np.ndarray:
    """One damped Newton step up the restricted likelihood, with a prior on each variance.

    With cov(y) = s² (noise + sum of v[k] K[k]), P the inverse of the bracket and a = P y, the slope
    in log v[k] and its average information (Gilmour, Thompson and Cullis 1995) are

        slope[k] = (q[k] - v[k] trace(P K[k])) / 2,        q[k] = v[k] a' K[k] a / s²
        information[k, l] = (v[k] v[l] a' K[k] P K[l] a / s² - q[k] q[l] / n) / 2

    `components` is K (k, n, n), and `precision` is P at `variances`.
    """
    usual, spread = np.array(priors).T
    weighted = precision @ y
    noise = max(y @ weighted / freedom, 1e-300)
    fitted = variances[:, None] * (components @ weighted)
    explained = fitted @ weighted / noise
    expected = variances * (components.reshape(len(variances), -1) @ precision.ravel())
    slope = (explained - expected) / 2 - np.log(variances / usual) / spread**2
    information = fitted @ precision @ fitted.T / noise - np.outer(explained, explained) / freedom
    step = np.linalg.solve(information / 2 + np.diag(1 / spread**2 + _DAMPING), slope)
    return variances * np.exp(np.clip(step, -_LONGEST_STEP, _LONGEST_STEP))
