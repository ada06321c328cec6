"""Posteriors of a VAR with a constant, Y = X B + U, under three priors.

Y is (T, n) and X is (T, 1 + n p): the constant, then all series at lag 1, lag 2 and so on.
Sources: Litterman (1986); Kadiyala and Karlsson (1997).
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

_TINY_VARIANCE = 1e-10


@dataclass(frozen=True)
class Sample:
    """The regression's rows."""

    x: np.ndarray
    y: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray, lags: int) -> "Sample":
        """The rows of `values` (T, n) that are complete, with all their lags."""
        count = max(len(values) - lags, 0)
        past = [values[lags - lag :][:count] for lag in range(1, lags + 1)]
        x, y = np.hstack([np.ones((count, 1)), *past]), values[lags:]
        complete = ~np.isnan(x).any(axis=1) & ~np.isnan(y).any(axis=1)
        return cls(x[complete], y[complete])

    @property
    def series(self) -> int:
        return self.y.shape[1]

    @property
    def lag_of(self) -> np.ndarray:
        """The lag of each regressor after the constant."""
        return np.arange(self.x.shape[1] - 1) // self.series + 1

    @property
    def series_of(self) -> np.ndarray:
        """The series of each regressor after the constant."""
        return np.arange(self.x.shape[1] - 1) % self.series

    @cached_property
    def variances(self) -> np.ndarray:
        """σ²: each series' residual variance in an AR(1) with a constant."""
        y, past = self.y, self.x[:, 1 : 1 + self.series]
        y, past = y - y.mean(axis=0), past - past.mean(axis=0)
        slope = (y * past).sum(axis=0) / np.maximum((past**2).sum(axis=0), _TINY_VARIANCE)
        return np.maximum(((y - slope * past) ** 2).sum(axis=0) / (len(y) - 2), _TINY_VARIANCE)

    def prior_mean(self, own: float | np.ndarray) -> np.ndarray:
        """B with `own` on each series' own first lag, and zero elsewhere."""
        return np.eye(self.x.shape[1], self.series, -1) * own


@dataclass(frozen=True)
class Posterior:
    """Σ ~ inverse Wishart(`scatter`, `dof`), and B normal about `mean`.

    `precision` is (k, k) if vec B has covariance Σ ⊗ precision⁻¹, and (n, k, k) if the equations
    are independent, each with its own precision.
    """

    mean: np.ndarray
    precision: np.ndarray
    scatter: np.ndarray
    dof: int

    @property
    def covariance(self) -> np.ndarray:
        """The residual covariance; under the diffuse prior it is that of least squares."""
        return self.scatter / self.dof

    def draw(self, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Draws of B (count, k, n) and of Σ's lower Cholesky factor (count, n, n)."""
        k, n = self.mean.shape
        # Bartlett's decomposition in reverse order, so that the factor comes out lower triangular.
        bartlett = np.tril(rng.standard_normal((count, n, n)), -1)
        diagonal = np.arange(n)
        chi_squares = rng.chisquare(self.dof - diagonal[::-1], (count, n))
        bartlett[:, diagonal, diagonal] = np.sqrt(chi_squares)
        root = np.linalg.cholesky(self.scatter)
        factors = np.linalg.solve(bartlett.mT, root.T).mT
        upper = np.linalg.cholesky(self.precision).mT
        if upper.ndim == 3:
            return self.mean + np.linalg.solve(upper, rng.standard_normal((n, k, count))).T, factors
        noise = np.linalg.solve(upper, rng.standard_normal((k, count * n)))
        return self.mean + noise.reshape(k, count, n).swapaxes(0, 1) @ factors.mT, factors


def diffuse(sample: Sample) -> Posterior:
    """Jeffreys' prior: the mean is least squares, and Σ has T − k degrees of freedom."""
    x, y = sample.x, sample.y
    # The cut-off only matters when lags repeat each other, as factors with few shocks do.
    mean = np.linalg.lstsq(x, y, rcond=1e-9)[0]
    residuals = y - x @ mean
    return Posterior(mean, x.T @ x, residuals.T @ residuals, len(y) - x.shape[1])


def minnesota(
    sample: Sample, own: float, other: float, decay: float, own_mean: float | np.ndarray
) -> Posterior:
    """Independent normal priors, and a flat one on the constant.

    In equation i, lag l of the series itself has standard deviation own / l^decay, and lag l of
    series j has other · σi / (σj · l^decay). The prior says nothing of Σ, which is taken from the
    residuals at the posterior mean.
    """
    x, y, variances = sample.x, sample.y, sample.variances
    equation = np.arange(sample.series)[:, None]
    relative = variances[equation] / variances[sample.series_of]
    spread = np.where(sample.series_of == equation, own**2, other**2 * relative)
    weights = np.pad(sample.lag_of ** (2.0 * decay) / spread, ((0, 0), (1, 0)))
    precision = x.T @ x / variances[:, None, None] + weights[:, None] * np.eye(x.shape[1])
    moments = (x.T @ y / variances + weights.T * sample.prior_mean(own_mean)).T
    mean = np.linalg.solve(precision, moments[..., None])[..., 0].T
    residuals = y - x @ mean
    return Posterior(mean, precision, residuals.T @ residuals, len(y) - 1)


def normal_wishart(sample: Sample, alpha: int) -> Posterior:
    """The conjugate prior about a random walk, worth ν = α − n − 1 observations.

    Σ ~ iW(ν diag σ², α), and Ω̃ is diagonal with 1 / (ν l σj²) for lag l of series j. Then
    Ω̄ = (Ω̃⁻¹ + X'X)⁻¹, B̄ = Ω̄ (Ω̃⁻¹ B̃ + X'Y) and Σ̄ = Σ̃ + Ū'Ū + (B̄ − B̃)' Ω̃⁻¹ (B̄ − B̃).
    """
    x, y = sample.x, sample.y
    worth = alpha - sample.series - 1
    weights = np.pad(worth * sample.lag_of * sample.variances[sample.series_of], (1, 0))[:, None]
    prior = sample.prior_mean(1.0)
    precision = x.T @ x + np.diagflat(weights)
    mean = np.linalg.solve(precision, x.T @ y + weights * prior)
    residuals, moved = y - x @ mean, mean - prior
    scatter = worth * np.diag(sample.variances) + residuals.T @ residuals
    return Posterior(mean, precision, scatter + moved.T @ (weights * moved), len(y) + alpha)


def normal_wishart_evidence(sample: Sample, alpha: int) -> float:
    """The log marginal likelihood of `normal_wishart`, but for terms that do not depend on α.

    log Γn(ᾱ/2) − log Γn(α/2) + n/2 log(|Ω̄| / |Ω̃|) + α/2 log|Σ̃| − ᾱ/2 log|Σ̄|, with ᾱ = α + T.
    """
    n, posterior = sample.series, normal_wishart(sample, alpha)
    worth, dof = alpha - n - 1, posterior.dof
    gammas = sum(math.lgamma((dof - j) / 2) - math.lgamma((alpha - j) / 2) for j in range(n))
    shrinkage = len(sample.lag_of) * math.log(worth) - np.linalg.slogdet(posterior.precision)[1]
    before = np.log(worth * sample.variances).sum()
    after = np.linalg.slogdet(posterior.scatter)[1]
    return float(gammas + (n * shrinkage + alpha * before - dof * after) / 2)


def iterate(coefficients: np.ndarray, past: np.ndarray, shocks: np.ndarray) -> np.ndarray:
    """The path (..., H, n) that follows `past` (at least p rows) under `shocks` (..., H, n).

    `coefficients` is B (..., k, n); leading axes run over draws.
    """
    k, n = coefficients.shape[-2:]
    lags = (k - 1) // n
    draws = np.broadcast_shapes(coefficients.shape[:-2], shocks.shape[:-2])
    state = np.broadcast_to(past[::-1][:lags].ravel(), (*draws, k - 1))
    path = np.empty((*draws, *shocks.shape[-2:]))
    for step in range(shocks.shape[-2]):
        expected = coefficients[..., 0, :] + np.vecmat(state, coefficients[..., 1:, :])
        path[..., step, :] = expected + shocks[..., step, :]
        state = np.concatenate([path[..., step, :], state[..., :-n]], axis=-1)
    return path
