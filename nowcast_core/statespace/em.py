"""The mixed-frequency factor model, estimated by EM (Bańbura and Modugno 2014).

    monthly series      x[t] = loadings f[t] + e[t]
    aggregated series   y[t] = sum over k of weights[k] (loadings f[t-k] + e[t-k])
    factors             f[t] = A1 f[t-1] + ... + Ap f[t-p] + u[t], group by group

Each e is white noise. The state holds the factors with their lags, then each aggregated series' e.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nowcast_core.statespace.autoregression import (
    companion,
    fit_var,
    stabilise,
    stationary_covariance,
)
from nowcast_core.statespace.kalman import Gaps, Smoother, System
from nowcast_core.statespace.two_step import MIN_NOISE, principal_components

_STRIDE = 1.6


class Structure(NamedTuple):
    groups: Sequence[tuple[int, np.ndarray]]
    """For each group of factors: how many, and a mask of the series that load on them."""
    lags: int
    weights: Sequence[np.ndarray] = ()
    """Of the aggregated series, which are the last ones."""

    @property
    def loads(self) -> np.ndarray:
        """(series, factors), True where a loading is free."""
        return np.column_stack([mask for count, mask in self.groups for _ in range(count)])

    @property
    def places(self) -> list[np.ndarray]:
        """Each group's places among the factors."""
        ends = np.cumsum([count for count, _ in self.groups])
        return np.split(np.arange(ends[-1]), ends[:-1])


class Parameters(NamedTuple):
    loadings: np.ndarray  # (series, factors)
    noise: np.ndarray  # (series,)
    coefficients: np.ndarray  # (factors, factors * lags)
    shocks: np.ndarray  # (factors, factors)


class Estimate(NamedTuple):
    parameters: Parameters
    log_likelihoods: list[float]
    converged: bool


def system_of(parameters: Parameters, structure: Structure) -> System:
    (series, count), weights = parameters.loadings.shape, structure.weights
    # One lag more than the VAR has puts the moments of the M step inside a single month's state.
    place = count * max([structure.lags + 1, *map(len, weights)])
    states, monthly = place + sum(map(len, weights)), series - len(weights)
    design, noise = np.zeros((series, states)), parameters.noise.copy()
    transition, shocks = np.zeros((states, states)), np.zeros((states, states))
    transition[:place, :place] = companion(parameters.coefficients, place)
    design[:monthly, :count], shocks[:count, :count] = (
        parameters.loadings[:monthly],
        parameters.shocks,
    )
    for row, own in enumerate(weights, monthly):
        errors = slice(place, place + len(own))
        design[row, : count * len(own)] = np.outer(own, parameters.loadings[row]).ravel()
        design[row, errors], transition[errors, errors] = own, np.eye(len(own), k=-1)
        shocks[place, place], noise[row] = noise[row], 0.0
        place += len(own)
    return System(
        design, noise, transition, shocks, stationary_covariance(transition, shocks), count
    )


def starting_values(data: np.ndarray, structure: Structure) -> Parameters:
    """Each group's principal components, less what the first group's explain; then least squares.

    Components of the residuals would be contrasts within a block, and lead EM to a poor optimum.
    """
    loads, lags = structure.loads, structure.lags
    monthly, count = len(loads) - len(structure.weights), loads.shape[1]
    left, factors = data[:, :monthly].copy(), np.zeros((len(data), count))
    loadings, noise = np.zeros(loads.shape), np.ones(len(loads))
    coefficients, shocks = np.zeros((count, count * lags)), np.eye(count)
    # Gaps are simply taken as average here, since EM goes on to fill them properly.
    rough = np.where(np.isnan(left) & ~np.isnan(left).all(axis=1, keepdims=True), 0.0, left)
    common = factors[:, : structure.groups[0][0]]
    for places, (size, mask) in zip(structure.places, structure.groups, strict=True):
        rows = np.flatnonzero(mask[:monthly])
        found = principal_components(rough[:, rows], size).factors
        known, places = np.nan_to_num(found), places[: found.shape[1]]
        known -= common @ np.linalg.lstsq(common, known)[0]
        factors[:, places] = known
        slopes = np.linalg.lstsq(known, np.nan_to_num(left[:, rows]), rcond=1e-6)[0]
        loadings[np.ix_(rows, places)] = slopes.T
        left[:, rows] -= known @ slopes
        own, shocks[np.ix_(places, places)] = fit_var(known + 0 * found, lags)
        coefficients[np.ix_(places, _with_lags(places, count, 0, lags))] = own
    shocks += 1e-6 * np.eye(count)
    noise[:monthly] = np.nanmean(left**2, axis=0)
    for row, own in enumerate(structure.weights, monthly):
        free = factors[:, loads[row]].T
        x = np.column_stack([np.convolve(factor, own)[: len(data)] for factor in free])
        seen = ~np.isnan(data[:, row])
        loadings[row, loads[row]] = np.linalg.lstsq(x[seen], data[seen, row])[0]
        residuals = data[seen, row] - x[seen] @ loadings[row, loads[row]]
        noise[row] = np.mean(residuals**2) / (own @ own)
    return Parameters(loadings, _floored(noise, structure), stabilise(coefficients), shocks)


def _with_lags(places: np.ndarray, count: int, first: int, lags: int) -> np.ndarray:
    return (count * np.arange(first, first + lags)[:, None] + places).ravel()


def _floored(noise: np.ndarray, structure: Structure) -> np.ndarray:
    floor = np.full(len(noise), MIN_NOISE)
    floor[len(noise) - len(structure.weights) :] /= [own @ own for own in structure.weights]
    return np.maximum(noise, floor)


def estimate(
    data: np.ndarray,
    structure: Structure,
    start: Parameters | None = None,
    *,
    tolerance: float = 1e-4,
    iterations: int = 100,
) -> Estimate:
    """Iterate on standardised `data` (months, series) until the likelihood barely rises."""
    parameters = start or starting_values(data, structure)
    gaps, known = Gaps.of(data), np.nan_to_num(data)
    step = _Maximiser(known, gaps, structure)
    history: list[float] = []
    plain = parameters
    for _ in range(iterations):
        smoother = Smoother(system_of(parameters, structure), known, gaps)
        likelihood = smoother.log_likelihood
        if parameters is not plain and likelihood < history[-1]:
            parameters = plain
            continue
        history.append(likelihood)
        if len(history) > 1 and abs(likelihood - history[-2]) < tolerance * abs(likelihood):
            return Estimate(parameters, history, True)
        plain = step(smoother, parameters)
        parameters = _further(parameters, plain, structure)
    return Estimate(plain, history, False)


def _further(old: Parameters, new: Parameters, structure: Structure) -> Parameters:
    """EM's steps fall short, so go further (Salakhutdinov and Roweis 2003); a loss is undone."""
    return new._replace(
        loadings=old.loadings + _STRIDE * (new.loadings - old.loadings),
        noise=_floored(old.noise * (new.noise / old.noise) ** _STRIDE, structure),
    )


class _Maximiser:
    """The M step, with all that stays the same between iterations worked out once."""

    def __init__(self, known: np.ndarray, gaps: Gaps, structure: Structure) -> None:
        self.structure, self.loads = structure, structure.loads
        self.monthly = len(self.loads) - len(structure.weights)
        self.known = known[:, : self.monthly]
        self.squares = (self.known**2).sum(axis=0)
        self.in_pattern = (gaps.pattern == np.arange(len(gaps.patterns))[:, None]).astype(float)
        self.observed = gaps.patterns[:, : self.monthly].T.astype(float)
        self.counts = np.maximum(self.observed @ self.in_pattern.sum(axis=1), 1)
        count = self.loads.shape[1]
        self.groups = [(p, _with_lags(p, count, 1, structure.lags)) for p in structure.places]
        # The places of the aggregated series' errors, counted from the state's end.
        self.errors = -np.cumsum([len(own) for own in structure.weights[::-1]], dtype=int)[::-1]
        free = self.loads[:, :, None] & self.loads[:, None, :]
        self.free, self.fixed = free, np.eye(count) * ~self.loads[:, :, None]

    def __call__(self, smoother: Smoother, old: Parameters) -> Parameters:
        states, count, monthly = smoother.states, self.loads.shape[1], self.monthly
        months, factors = len(states), states[:, :count]
        covariances = smoother.summed_covariances(self.in_pattern)
        moments = states.T @ states + covariances.sum(axis=0)

        # Every series is regressed on the factors, over its own months. For an aggregated one that
        # is every month, and its error e is regressed instead, which gives the change in loadings.
        products = (factors[:, :, None] * factors[:, None, :]).reshape(months, -1)
        by_pattern = self.in_pattern @ products + covariances[:, :count, :count].reshape(
            -1, count**2
        )
        gram = np.empty((len(self.loads), count, count))
        gram[:monthly] = (self.observed @ by_pattern).reshape(-1, count, count)
        gram[monthly:] = moments[:count, :count]
        errors = self.errors
        cross = np.vstack([self.known.T @ factors, moments[errors, :count]]) * self.loads
        loadings = np.linalg.solve(gram * self.free + self.fixed, cross[:, :, None])[:, :, 0]
        noise = np.concatenate([self.squares, moments[errors, errors]]) - (loadings * cross).sum(
            axis=1
        )
        noise[:monthly] /= self.counts
        noise[monthly:] /= months
        loadings[monthly:] += old.loadings[monthly:]

        coefficients, shocks = np.zeros_like(old.coefficients), np.zeros_like(old.shocks)
        for now, past in self.groups:
            joint = moments[past[:, None], now]
            own = np.linalg.solve(moments[past[:, None], past], joint).T
            coefficients[now[:, None], past - count] = own
            shocks[now[:, None], now] = (moments[now[:, None], now] - own @ joint) / months
        return Parameters(
            loadings, _floored(noise, self.structure), stabilise(coefficients), shocks
        )
