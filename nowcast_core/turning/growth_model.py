"""The growth model, its calibration and its simulation.

With A = Y/K, K₀ = Y₀/A₀ and one normal shock u at each of twelve steps a year:

    Y += (A − δ)·K·Δ + A·K·√Δ·u
    K += ((A − δ)·K − C)·Δ + K·√Δ·u
    C += A·K·Δ − (1 + δ)·C·Δ + A·K·√Δ·u

As A·K is Y, the system is linear in (Y, K, C), and the mean of its paths is the path without
shocks. So the calibration uses the exact mean, which common random numbers only approach.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
import scipy

from nowcast_core.progress import Progress, counted

STEPS = 12
PATHS = 2500
_PRODUCTIVITY, _STEP, _DEPRECIATION = (0.05, 0.6), (0.001, 0.1), (0.0, 0.6)
_STARTS = tuple(product((0.1, 0.2, 0.35), (0.005, 0.02, 0.06)))
_SHOCK = np.array([[1.0, 0, 0], [0, 1, 0], [1, 0, 0]])


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """A₀, Δ, one δ for each span between turning points, and the standard deviation of u."""

    productivity: float
    step: float
    depreciation: tuple[float, ...]
    shock: float


def _drift(step: float, depreciation: np.ndarray) -> np.ndarray:
    """One step's transition matrix for each δ."""
    fixed = np.array([[1.0, 0, 0], [1, 0, -1], [1, 0, -1]])
    worn = np.array([[0.0, 1, 0], [0, 1, 0], [0, 0, 1]])
    return np.eye(3) + step * (fixed - depreciation[:, None, None] * worn)


def mean_path(x: np.ndarray, start: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """(years, 2) GDP and consumption after `start`, for x = (A₀, Δ, δ...) and each year's span."""
    yearly = np.linalg.matrix_power(_drift(x[1], x[2:]), STEPS)
    state = np.array([start[0], start[0] / x[0], start[1]])
    path = np.empty((len(spans), 3))
    for year, span in enumerate(spans):
        path[year] = state = yearly[span] @ state
    return path[:, ::2]


def calibrate(values: np.ndarray, spans: np.ndarray, progress: Progress) -> Parameters:
    """Minimise the product of the MAPE and mean squared percentage error of both columns."""
    count = int(spans.max()) + 1

    def loss(x: np.ndarray) -> float:
        errors = mean_path(x, values[0], spans) / values[1:] - 1
        return float(np.log(np.abs(errors).sum(0) * (errors**2).sum(0) + 1e-30).sum())

    def descend(x: np.ndarray, budget: int) -> np.ndarray:
        bounds = [_PRODUCTIVITY, _STEP, *[_DEPRECIATION] * count]
        options = {"maxfev": budget, "adaptive": True, "xatol": 1e-5, "fatol": 1e-5}
        end = scipy.optimize.minimize(loss, x, method="Nelder-Mead", bounds=bounds, options=options)
        return end.x

    found = [
        descend(np.array([productivity, step, *[productivity] * count]), 1200)
        for productivity, step in counted(_STARTS, progress)
    ]
    # The simplex collapses on the kinks of the MAPE; a fresh one gets further.
    best = min((descend(descend(x, 1500), 1500) for x in sorted(found, key=loss)[:2]), key=loss)
    # A year of shocks adds a variance of 12·Δ·σ² to the logarithm of GDP.
    misses = np.diff(values[1:, 0] / mean_path(best, values[0], spans)[:, 0], prepend=1.0)
    return Parameters(
        productivity=float(best[0]),
        step=float(best[1]),
        depreciation=tuple(best[2:].tolist()),
        shock=float(np.sqrt(np.mean(misses**2) / (STEPS * best[1]))),
    )


def simulate(parameters: Parameters, start: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """(years + 1, 2, PATHS) GDP and consumption. Every call draws the same mirrored shocks."""
    rng = np.random.default_rng(0)
    drift = _drift(parameters.step, np.array(parameters.depreciation))
    state = np.outer([start[0], start[0] / parameters.productivity, start[1]], np.ones(PATHS))
    paths = [state[::2]]
    for span in spans:
        for u in rng.normal(0, parameters.shock * np.sqrt(parameters.step), (STEPS, PATHS // 2)):
            state = drift[span] @ state + _SHOCK @ state * np.r_[u, -u]
        paths.append(state[::2])
    return np.stack(paths)
