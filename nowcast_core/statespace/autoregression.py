"""Vector autoregressions without a constant: x[t] = A1 x[t-1] + ... + Ap x[t-p] + u[t].

Coefficients are held side by side, [A1 ... Ap], as (..., series, series * lags).
"""

import numpy as np

STABLE = 0.98
"""The largest root allowed to a VAR that is iterated for forecasts."""


def fit_var(x: np.ndarray, lags: int) -> tuple[np.ndarray, np.ndarray]:
    """Least squares on the rows without NaN; the residual covariance is corrected for dof."""
    count = x.shape[1]
    stacked = np.hstack([x[lags - lag : len(x) - lag] for lag in range(lags + 1)])
    stacked = stacked[~np.isnan(stacked).any(axis=1)]
    now, past = stacked[:, :count], stacked[:, count:]
    gram = past.T @ past
    # The tiny ridge only matters for collinear lags, such as those of a straight line.
    gram.flat[:: len(gram) + 1] += 1e-12 * (1 + gram.trace() / len(gram))
    coefficients = np.linalg.solve(gram, past.T @ now).T
    residuals = now - past @ coefficients.T
    return coefficients, residuals.T @ residuals / max(len(now) - count * lags, 1)


def companion(coefficients: np.ndarray, states: int | None = None) -> np.ndarray:
    """The transition of (x[t], x[t-1], ...), optionally carrying more lags than the VAR has."""
    *batch, count, width = coefficients.shape
    transition = np.zeros((*batch, 1, 1)) + np.eye(states or width, k=-count)
    transition[..., :count, :width] = coefficients
    return transition


def stabilise(coefficients: np.ndarray, limit: float = STABLE) -> np.ndarray:
    """Shrink all roots in proportion until none exceeds the limit: Aj becomes Aj * c**j."""
    count, width = coefficients.shape[-2:]
    largest = np.abs(np.linalg.eigvals(companion(coefficients))).max(axis=-1, initial=limit)
    return coefficients * (limit / largest[..., None, None]) ** (np.arange(width) // count + 1)


def stationary_covariance(transition: np.ndarray, shocks: np.ndarray) -> np.ndarray:
    """P = A P A' + Q for a stable A, by doubling: ten times quicker than scipy at this size."""
    covariance, power = shocks, transition
    for _ in range(40):
        covariance = covariance + power @ covariance @ power.T
        power = power @ power
        if np.vdot(power, power) < 1e-18:
            break
    return covariance
