"""The mixed-frequency factor model, estimated by EM (Bańbura and Modugno 2014).

    monthly series      x[t] = loadings f[t] + e[t]
    aggregated series   y[t] = sum over k of weights[k] (loadings f[t-k] + e[t-k])
    factors             f[t] = A1 f[t-1] + ... + Ap f[t-p] + u[t], group by group

Each e is white noise. The state holds the factors with their lags, then each aggregated series' e.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nowcast_core.statespace import autoregression
from nowcast_core.statespace.kalman import Observations, Smoother, System
from nowcast_core.statespace.two_step import MIN_NOISE, principal_components

_STRIDE = 1.6


@dataclass(frozen=True, eq=False)
class Structure:
    groups: Sequence[tuple[int, np.ndarray]]
    """For each group of factors: how many, and a mask of the series that load on them."""
    lags: int
    weights: Sequence[np.ndarray] = ()
    """Of the aggregated series, which are the last ones."""

    @cached_property
    def loads(self) -> np.ndarray:
        """(series, factors), True where a loading is free."""
        return np.column_stack([mask for count, mask in self.groups for _ in range(count)])

    @cached_property
    def places(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """Each group's places among the factors, and its lags' among the VAR's coefficients."""
        group = np.array([n for n, (count, _) in enumerate(self.groups) for _ in range(count)])
        own = [group == n for n in range(len(self.groups))]
        return [(np.flatnonzero(mask), np.flatnonzero(np.tile(mask, self.lags))) for mask in own]

    @cached_property
    def least_noise(self) -> np.ndarray:
        monthly = np.ones(len(self.loads) - len(self.weights))
        return MIN_NOISE / np.append(monthly, [own @ own for own in self.weights])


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
    transition[:place, :place] = autoregression.companion(parameters.coefficients, place)
    design[:monthly, :count] = parameters.loadings[:monthly]
    shocks[:count, :count] = parameters.shocks
    for row, own in enumerate(weights, monthly):
        errors = slice(place, place + len(own))
        design[row, : count * len(own)] = np.outer(own, parameters.loadings[row]).ravel()
        design[row, errors], transition[errors, errors] = own, np.eye(len(own), k=-1)
        shocks[place, place], noise[row] = noise[row], 0.0
        place += len(own)
    initial = autoregression.stationary_covariance(transition, shocks)
    return System(design, noise, transition, shocks, initial, count)


def starting_values(data: np.ndarray, structure: Structure) -> Parameters:
    """Each group's principal components, less what the first group's explain; then least squares.

    Components of the residuals would be contrasts within a block, and lead EM to a poor optimum.
    """
    loads, lags = structure.loads, structure.lags
    monthly, count = len(loads) - len(structure.weights), loads.shape[1]
    seen = ~np.isnan(data)
    # Gaps are simply taken as average here, since EM goes on to fill them properly.
    left, factors = np.where(seen, data, 0.0)[:, :monthly], np.zeros((len(data), count))
    rough = np.where(seen[:, :monthly].any(axis=1, keepdims=True), left, np.nan)
    loadings, noise = np.zeros(loads.shape), np.ones(len(loads))
    coefficients, shocks = np.zeros((count, count * lags)), np.eye(count)
    common = factors[:, : structure.groups[0][0]]
    for (places, past), (size, mask) in zip(structure.places, structure.groups, strict=True):
        rows = np.flatnonzero(mask[:monthly])
        found = principal_components(rough[:, rows], size).factors
        known, rank = np.nan_to_num(found), found.shape[1]
        places, past = places[:rank], past.reshape(lags, size)[:, :rank].ravel()
        known -= common @ np.linalg.lstsq(common, known)[0]
        factors[:, places] = known
        slopes = np.linalg.pinv(known, rcond=1e-6) @ left[:, rows]
        loadings[np.ix_(rows, places)] = slopes.T
        left[:, rows] -= known @ slopes * seen[:, rows]
        own, shocks[np.ix_(places, places)] = autoregression.fit_var(known + 0 * found, lags)
        coefficients[np.ix_(places, past)] = own
    shocks += 1e-6 * np.eye(count)
    noise[:monthly] = (left**2).sum(axis=0) / seen[:, :monthly].sum(axis=0)
    for row, own in enumerate(structure.weights, monthly):
        free = factors[:, loads[row]].T
        x = np.column_stack([np.convolve(factor, own)[: len(data)] for factor in free])
        x, y = x[seen[:, row]], data[seen[:, row], row]
        loadings[row, loads[row]] = slopes = np.linalg.lstsq(x, y)[0]
        noise[row] = np.mean((y - x @ slopes) ** 2) / (own @ own)
    noise = np.maximum(noise, structure.least_noise)
    return Parameters(loadings, noise, autoregression.stabilise(coefficients), shocks)


def estimate(
    data: np.ndarray,
    structure: Structure,
    start: Parameters | None = None,
    *,
    tolerance: float = 1e-4,
    iterations: int = 100,
) -> Estimate:
    """Iterate on standardised `data` (months, series) until the likelihood barely rises."""
    parameters = plain = start or starting_values(data, structure)
    observations = Observations(data)
    history: list[float] = []
    for _ in range(iterations):
        smoother = Smoother(system_of(parameters, structure), observations)
        likelihood = smoother.log_likelihood
        if parameters is not plain and likelihood < history[-1]:
            parameters = plain
            continue
        history.append(likelihood)
        if len(history) > 1 and abs(likelihood - history[-2]) < tolerance * abs(likelihood):
            return Estimate(parameters, history, True)
        plain = _maximised(smoother, observations, structure, parameters)
        # EM's steps fall short, so go further (Salakhutdinov and Roweis 2003); a loss is undone.
        loadings = parameters.loadings + _STRIDE * (plain.loadings - parameters.loadings)
        noise = parameters.noise * (plain.noise / parameters.noise) ** _STRIDE
        noise = np.maximum(noise, structure.least_noise)
        parameters = plain._replace(loadings=loadings, noise=noise)
    return Estimate(plain, history, False)


def _maximised(
    smoother: Smoother, data: Observations, structure: Structure, old: Parameters
) -> Parameters:
    """The M step: least squares on the states' expected moments."""
    states, loads, (series, count) = smoother.states, structure.loads, old.loadings.shape
    months, monthly, factors = len(states), series - len(structure.weights), states[:, :count]
    covariances = smoother.covariances_by_pattern()
    moments = states.T @ states + covariances.sum(axis=0)

    # Every series is regressed on the factors, over its own months. For an aggregated one that
    # is every month, and its error e is regressed instead, which gives the change in loadings.
    # Those errors' places are counted from the state's end.
    errors = -np.cumsum([len(own) for own in structure.weights[::-1]], dtype=int)[::-1]
    products = np.einsum("ti,tj->tij", factors, factors).reshape(months, -1)
    by_pattern = (data.pattern == np.arange(len(data.patterns))[:, None]) @ products
    by_pattern += covariances[:, :count, :count].reshape(by_pattern.shape)
    gram = (data.patterns.T @ by_pattern).reshape(series, count, count)
    cross, squares, counts = data.values.T @ factors, data.squares.copy(), data.counts.copy()
    gram[monthly:], cross[monthly:] = moments[:count, :count], moments[errors, :count]
    squares[monthly:], counts[monthly:] = moments[errors, errors], months
    gram = np.where(loads[:, :, None] & loads[:, None, :], gram, np.eye(count))
    loadings = np.linalg.solve(gram, (cross * loads)[:, :, None])[:, :, 0]
    noise = (squares - (loadings * cross).sum(axis=1)) / np.maximum(counts, 1)
    loadings[monthly:] += old.loadings[monthly:]

    coefficients, shocks = np.zeros_like(old.coefficients), np.zeros_like(old.shocks)
    for now, past in structure.places:
        joint = moments[count + past[:, None], now]
        own = np.linalg.solve(moments[count + past[:, None], count + past], joint).T
        coefficients[now[:, None], past] = own
        shocks[now[:, None], now] = (moments[now[:, None], now] - own @ joint) / months
    noise = np.maximum(noise, structure.least_noise)
    return Parameters(loadings, noise, autoregression.stabilise(coefficients), shocks)
