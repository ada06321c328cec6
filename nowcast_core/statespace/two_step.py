"""Principal components, and the two-step factor model of Doz, Giannone and Reichlin (2011).

With S = Z'Z / T and its leading eigenpairs (D, P): factors Z P D^(-1/2), loadings P D^(1/2), noise
diag(S - loadings loadings'), and a least-squares VAR of the factors.
"""

from typing import NamedTuple

import numpy as np

from nowcast_core.statespace.autoregression import STABLE, fit_var, stabilise
from nowcast_core.statespace.kalman import System

_FILL_ROUNDS = 8
_ENOUGH_VARIANCE, _MOST_FACTORS = 0.8, 5
MIN_NOISE = 0.01
"""Without a floor, a few near-identical series would take all the weight in the filter."""


class Components(NamedTuple):
    factors: np.ndarray  # (months, factors), NaN in months that took no part
    loadings: np.ndarray  # (series, factors), each column summing to a positive number
    noise: np.ndarray  # (series,)
    shares: np.ndarray  # (series,): every component's share of the variance, largest first


def principal_components(z: np.ndarray, count: int | None = None) -> Components:
    """Components of standardised `z` (months, series); all-NaN months are skipped.

    Other gaps are filled iteratively from the components. No `count` means the fewest that explain
    80% of the variance, at most five. Fewer are returned if the data's rank is lower.
    """
    gaps = np.isnan(z)
    rows = ~gaps.all(axis=1)
    gaps = gaps[rows]
    x = np.where(gaps, 0.0, z[rows])
    moments = x.T @ x / len(x)
    values, vectors = _eigen(moments)
    if count is None:
        needed = np.searchsorted(np.cumsum(values), _ENOUGH_VARIANCE * values.sum()) + 1
        count = min(int(needed), _MOST_FACTORS)
    count = max(1, min(count, int((values > 1e-9 * values[0]).sum())))
    if gaps.any() and count < len(values):
        moments = _fill(x, gaps, moments, vectors[:, :count])
        values, vectors = _eigen(moments)
    vectors = vectors[:, :count] * np.where(vectors[:, :count].sum(axis=0) < 0, -1, 1)
    roots = np.sqrt(np.maximum(values[:count], 1e-12))
    factors = np.full((len(z), count), np.nan)
    factors[rows] = x @ (vectors / roots)
    loadings = vectors * roots
    # Filled values have no residual, so the noise is spread over the observed ones alone.
    observed = np.maximum(1 - gaps.mean(axis=0), 1 / len(x))
    noise = (np.diag(moments) - (loadings**2).sum(axis=1)) / observed
    return Components(factors, loadings, np.where(noise > 1e-10, noise, 0.0), values / values.sum())


def _eigen(moments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    values, vectors = np.linalg.eigh(moments)
    return np.maximum(values[::-1], 0.0), vectors[:, ::-1]


def _fill(x: np.ndarray, gaps: np.ndarray, moments: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """Fill `x` in place and return its moments, updating the basis by subspace iteration.

    Each component is shrunk by its noise share (Josse and Husson 2012), or the fill would overfit.
    """
    rows = gaps.any(axis=1)
    part, missing = x[rows], gaps[rows]
    whole = moments - part.T @ part / len(x)
    whole_variance, (series, count) = whole.trace(), basis.shape
    for _ in range(_FILL_ROUNDS):
        scores = part @ basis
        image = whole @ basis + part.T @ scores / len(x)
        values = np.maximum((image * basis).sum(axis=0), 1e-12)
        rest = (whole_variance + np.vdot(part, part) / len(x) - values.sum()) / (series - count)
        part = np.where(missing, (scores * np.maximum(1 - rest / values, 0)) @ basis.T, part)
        basis = np.linalg.qr(image)[0]
    x[rows] = part
    return whole + part.T @ part / len(x)


def two_step(components: Components, lags: int, *, clean: bool = True) -> System:
    """The state-space system of the components. Without `clean`, only a unit root is shrunk."""
    coefficients, shocks = fit_var(components.factors, lags)
    coefficients = stabilise(coefficients, STABLE if clean else 1 - 1e-4)
    noise = np.maximum(components.noise, MIN_NOISE) if clean else components.noise
    return System.of_var(components.loadings, noise, coefficients, shocks)
