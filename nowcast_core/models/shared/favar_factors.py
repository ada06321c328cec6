"""Three ways to r factors of a standardised panel x (T, k), with NaN for gaps.

Principal components (Stock and Watson 2002); the two-step estimator and quasi-maximum likelihood
(Doz, Giannone and Reichlin 2011, 2012). In the last two, f[t] = A f[t-1] + u[t], and u has rank q.
"""

from typing import NamedTuple

import numpy as np

from nowcast_core.statespace import em
from nowcast_core.statespace.kalman import Smoother
from nowcast_core.statespace.two_step import MIN_NOISE, principal_components

_TOLERANCE, _MOST_ROUNDS = 1e-4, 50


class Estimate(NamedTuple):
    factors: np.ndarray  # (T, r)
    loadings: np.ndarray  # (k, r)
    noise: np.ndarray  # (k,)


def extract(x: np.ndarray, method: str, count: int, shocks: int) -> Estimate:
    """Factors by `method`, "pca", "two_step" or "qml"; NaN in rows without any value."""
    factors, loadings, noise, _ = principal_components(x, count)
    if method == "pca":
        # Principal components weigh all series alike, which is what equal noise says.
        return Estimate(factors, loadings, np.full_like(noise, max(noise.mean(), MIN_NOISE)))
    count, rows = loadings.shape[1], ~np.isnan(factors[:, 0])
    structure = em.Structure([(count, np.ones(len(noise), bool))], lags=1)
    parameters, before = _of_rank(em.starting_values(x, structure), shocks), -np.inf
    for _ in range(_MOST_ROUNDS if method == "qml" else 0):
        stepped, (likelihood,), _ = em.estimate(x, structure, parameters, iterations=1)
        if likelihood - before < _TOLERANCE * abs(likelihood):
            break
        parameters, before = _of_rank(stepped, shocks), likelihood
    factors[rows] = Smoother(em.system_of(parameters, structure), x).states[rows, :count]
    return Estimate(factors, parameters.loadings, parameters.noise)


def _of_rank(parameters: em.Parameters, shocks: int) -> em.Parameters:
    """The factors' shocks reduced to their leading principal components."""
    values, vectors = (part[..., -shocks:] for part in np.linalg.eigh(parameters.shocks))
    return parameters._replace(shocks=vectors * np.maximum(values, 0) @ vectors.T)
