"""Three ways to r factors of a standardised panel x (T, k), with NaN for gaps.

Principal components (Stock and Watson 2002); the two-step estimator and quasi-maximum likelihood
(Doz, Giannone and Reichlin 2011, 2012). In the last two, f[t] = A f[t-1] + u[t], and u has rank q.
"""

from typing import NamedTuple

import numpy as np

from nowcast_core.statespace.autoregression import (
    companion,
    fit_var,
    stabilise,
    stationary_covariance,
)
from nowcast_core.statespace.kalman import Smoother, System
from nowcast_core.statespace.two_step import MIN_NOISE, principal_components

_TOLERANCE, _MOST_ROUNDS = 1e-4, 50


class Estimate(NamedTuple):
    factors: np.ndarray  # (T, r)
    loadings: np.ndarray  # (k, r)
    noise: np.ndarray  # (k,)


def extract(x: np.ndarray, method: str, count: int, shocks: int) -> Estimate:
    """Factors by `method`, "pca", "two_step" or "qml"; NaN in rows without any value."""
    components = principal_components(x, count)
    noise = np.maximum(components.noise, MIN_NOISE)
    if method == "pca":
        # Principal components weigh all series alike, which is what equal noise says.
        return Estimate(components.factors, components.loadings, np.full_like(noise, noise.mean()))
    system = factor_system(components.loadings, noise, *fit_var(components.factors, 1), shocks)
    smoother = Smoother(system, x)
    for _ in range(_MOST_ROUNDS if method == "qml" else 0):
        before = smoother.log_likelihood
        smoother = Smoother(em_step(smoother, x, shocks), x)
        if smoother.log_likelihood - before < _TOLERANCE * abs(before):
            break
    r = system.factors
    factors = np.where(np.isnan(components.factors), np.nan, smoother.states[:, :r])
    return Estimate(factors, smoother.system.design[:, :r], smoother.system.noise)


def factor_system(
    loadings: np.ndarray, noise: np.ndarray, slopes: np.ndarray, covariance: np.ndarray, shocks: int
) -> System:
    """The state is (f[t], f[t-1]); `covariance` keeps its `shocks` largest eigenvalues."""
    r = len(slopes)
    values, vectors = (part[..., -shocks:] for part in np.linalg.eigh(covariance))
    innovations = np.pad(vectors * np.maximum(values, 0) @ vectors.T, (0, r))
    transition = companion(stabilise(slopes), 2 * r)
    initial = stationary_covariance(transition, innovations)
    return System(np.pad(loadings, ((0, 0), (0, r))), noise, transition, innovations, initial, r)


def em_step(smoother: Smoother, x: np.ndarray, shocks: int) -> System:
    """Least squares on the smoothed moments, each series over the rows where it is observed."""
    r, states, seen = smoother.system.factors, smoother.states, ~np.isnan(x)
    moments = smoother.covariances + states[:, :, None] * states[:, None, :]
    values = np.nan_to_num(x)
    cross = values.T @ states[:, :r]
    gram = np.tensordot(seen.T.astype(float), moments[:, :r, :r], 1) + 1e-9 * np.eye(r)
    loadings = np.linalg.solve(gram, cross[..., None])[..., 0]
    noise = ((values**2).sum(axis=0) - (loadings * cross).sum(axis=1)) / seen.sum(axis=0)
    rows = seen.any(axis=1)
    mean = moments[1:][rows[1:] & rows[:-1]].mean(axis=0)
    slopes = np.linalg.lstsq(mean[r:, r:], mean[r:, :r])[0].T
    covariance = mean[:r, :r] - slopes @ mean[r:, :r]
    return factor_system(loadings, np.maximum(noise, MIN_NOISE), slopes, covariance, shocks)
