import numpy as np
import pytest
from scipy import optimize
from statsmodels.tsa.api import AutoReg

from nowcast_core.models.interface import fit
from nowcast_core.models.shared.sequential_factors import Moments, Setting, extract, tune
from nowcast_core.specification import Specification

ROWS, SERIES = 240, 6
EVERY, EQUAL = np.ones(ROWS, bool), (1 / SERIES,) * SERIES


@pytest.fixture(scope="module")
def panel():
    """A loud white-noise factor, and a quiet persistent one in the last two series."""
    rng = np.random.default_rng(0)
    slow = np.convolve(rng.normal(size=ROWS), 0.9 ** np.arange(60))[:ROWS]
    z = rng.normal(size=(ROWS, 1)) * [2, 2, 2, 2, 0, 0] + slow[:, None] * [0, 0, 0, 0, 1, 1]
    z += 0.5 * rng.normal(size=z.shape)
    return (z - z.mean(axis=0)) / z.std(axis=0)


def factors_of(panel, setting, count):
    moments = Moments.of(panel, EVERY, setting.lags)
    found = extract(moments, [setting], count)
    return panel @ moments.whiten @ found.directions[0], found.ar[0]


def test_without_weight_on_dynamics_the_factors_are_principal_components(panel):
    factors, ar = factors_of(panel, Setting(2, 0.0, EQUAL), 3)
    components = np.linalg.svd(panel, full_matrices=False)[0][:, :3] * np.sqrt(ROWS)
    np.testing.assert_allclose(np.abs(factors.T @ components) / ROWS, np.eye(3), atol=1e-8)
    np.testing.assert_allclose(ar[1], AutoReg(factors[:, 1], 2, "n").fit().params, atol=1e-8)


def test_each_factor_minimises_the_papers_objective(panel):
    weights = np.arange(1, 7) / 21

    def objective(a, residuals):
        factor = residuals @ a / np.std(residuals @ a)
        left = residuals - np.outer(factor, factor @ residuals / ROWS)
        past = np.column_stack([factor[1:-1], factor[:-2]])
        return np.linalg.lstsq(past, factor[2:])[1][0] / (ROWS - 2) + weights @ left.var(axis=0)

    residuals = panel
    for factor in factors_of(panel, Setting(2, 1.0, tuple(weights)), 2)[0].T:
        ours = np.linalg.lstsq(residuals, factor)[0]
        best = optimize.minimize(objective, ours + 0.05, (residuals,)).fun
        assert factor.var() == pytest.approx(1)
        assert objective(ours, residuals) == pytest.approx(best, abs=2e-3)
        residuals = residuals - np.outer(factor, factor @ residuals / ROWS)


def test_tuning_finds_the_factor_that_forecasts_a_series(panel):
    blocks = ["loud"] * 4 + ["slow"] * 2
    tuning = tune(panel, np.ones(panel.shape, bool), EVERY, blocks)[-1]
    factors, _ = factors_of(panel, tuning.setting(blocks), tuning.factors)
    assert np.linalg.lstsq(factors, panel[:, -1])[1][0] / ROWS < 0.1


def test_the_error_covariance_matches_simulated_futures(us):
    member = fit(us.as_of("2019-08"), Specification(model="sequential")).members[0]
    panel, recursion = member.panel, member.rule.recursion
    last, rng = panel.origin - panel.first, np.random.default_rng(0)
    z = np.where(np.arange(len(panel.z))[:, None] <= last, member.rule.expected(panel), np.nan)
    weights = np.zeros((1, *z.shape))
    weights[0, last + 1 : last + 4] = rng.normal(size=(3, z.shape[1]))
    errors = np.zeros((8_000, 9, z.shape[1]))
    root = np.linalg.cholesky(recursion._errors)
    for step in range(6, 9):
        past = errors[:, step - 6 : step][:, ::-1].reshape(len(errors), -1)
        errors[:, step] = (
            past @ recursion._prediction.T + rng.normal(size=past[:, :39].shape) @ root.T
        )
    simulated = (errors[:, 6:] * weights[0, last + 1 : last + 4]).sum(axis=(1, 2)).var()
    found = recursion.covariance(panel.with_values(z), weights)[0, 0]
    assert found == pytest.approx(simulated, rel=0.04)
