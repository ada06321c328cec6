import numpy as np
import pytest
from scipy.linalg import solve_discrete_lyapunov
from statsmodels.tsa.api import VAR
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

from nowcast_core.statespace.autoregression import (
    companion,
    fit_var,
    stabilise,
    stationary_covariance,
)
from nowcast_core.statespace.kalman import Smoother, System
from nowcast_core.statespace.two_step import principal_components


def random_case(seed, months=150):
    """Pooled series, one noisy and one exact series that load on lags, and all kinds of gaps."""
    rng = np.random.default_rng(seed)
    factors, series = rng.integers(1, 4), rng.integers(3, 9)
    transition = companion(stabilise(rng.normal(0, 0.4, (factors, 2 * factors)), 0.9))
    shocks = np.zeros_like(transition)
    root = rng.normal(size=(factors, factors + 2))
    shocks[:factors, :factors] = root @ root.T
    design = rng.normal(size=(series, 2 * factors))
    design[:-2, factors:] = 0
    noise = rng.uniform(0.1, 1, series)
    noise[-1] = 0
    data = rng.normal(size=(months, series))
    data[rng.random(data.shape) < (0, 0.02, 0.5)[seed % 3]] = np.nan
    data[np.arange(months) % 3 != 2, -1] = np.nan
    data[: months // 5, 0] = data[-4:] = data[months // 2] = np.nan
    initial = stationary_covariance(transition, shocks)
    return System(design, noise, transition, shocks, initial, factors), data


@pytest.mark.parametrize("seed", range(12))
def test_equals_statsmodels(seed):
    system, data = random_case(seed)
    states = len(system.transition)
    peer = KalmanSmoother(data.shape[1], states, tolerance=0)
    peer.bind(np.ascontiguousarray(data))
    peer["design"], peer["obs_cov"] = system.design, np.diag(system.noise)
    peer["transition"], peer["state_cov"] = system.transition, system.shocks
    peer["selection"] = np.eye(states)
    peer.initialize_known(np.zeros(states), system.initial)
    expected, ours = peer.smooth(), Smoother(system, data)
    np.testing.assert_allclose(ours.states, expected.smoothed_state.T, atol=1e-8, rtol=0)
    np.testing.assert_allclose(ours.covariances, expected.smoothed_state_cov.T, atol=1e-8, rtol=0)
    assert ours.log_likelihood == pytest.approx(expected.llf, abs=1e-8)


@pytest.mark.parametrize("seed", range(3))
def test_covariance_across_months_equals_the_dense_gaussian(seed):
    system, data = random_case(seed, months=14)
    months, states = len(data), len(system.transition)

    def block(t, s):
        ahead = np.linalg.matrix_power(system.transition, abs(t - s)) @ system.initial
        return ahead if t >= s else ahead.T

    prior = np.block([[block(t, s) for s in range(months)] for t in range(months)])
    seen = ~np.isnan(data).ravel()
    design = np.kron(np.eye(months), system.design)[seen]
    outer = design @ prior @ design.T + np.diag(np.tile(system.noise, months)[seen])
    posterior = prior - prior @ design.T @ np.linalg.solve(outer, design @ prior)
    weights = np.random.default_rng(seed).normal(size=(3, months, states))
    flat = weights.reshape(3, -1)
    ours = Smoother(system, data).covariance_of(weights)
    np.testing.assert_allclose(ours, flat @ posterior @ flat.T, atol=1e-8)


def test_a_series_part_is_the_smoother_with_the_others_at_zero():
    system, data = random_case(1)
    parts = Smoother(system, data).states_by_series(system.factors)
    for column, part in enumerate(parts):
        alone = data * (np.arange(data.shape[1]) == column)
        expected = Smoother(system, alone).states[:, : system.factors]
        np.testing.assert_allclose(part, expected, atol=1e-10)


def test_var_equals_statsmodels_and_its_stationary_covariance_scipy():
    x = np.random.default_rng(0).normal(size=(120, 3)).cumsum(axis=0)
    coefficients, covariance = fit_var(x, 2)
    expected = VAR(x).fit(2, trend="n")
    np.testing.assert_allclose(coefficients, expected.params.T, atol=1e-7)
    np.testing.assert_allclose(covariance, expected.sigma_u, atol=1e-7)
    transition = companion(stabilise(coefficients, 0.9))
    assert np.abs(np.linalg.eigvals(transition)).max() == pytest.approx(0.9)
    np.testing.assert_allclose(
        stationary_covariance(transition, np.eye(6)), solve_discrete_lyapunov(transition, np.eye(6))
    )


def test_components_survive_a_late_starter():
    rng = np.random.default_rng(0)
    z = rng.normal(size=(300, 1)) * 0.9 + rng.normal(size=(300, 8)) * 0.44
    holed = z.copy()
    holed[:180, 0] = np.nan
    whole, filled = principal_components(z, 1), principal_components(holed, 1)
    np.testing.assert_allclose(filled.loadings, whole.loadings, atol=0.1)
    np.testing.assert_allclose(filled.noise, whole.noise, atol=0.06)
