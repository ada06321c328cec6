import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.statespace.dynamic_factor_mq import DynamicFactorMQ

from nowcast_core.statespace import em
from nowcast_core.statespace.kalman import Smoother

WEIGHTS = np.array([1.0, 2, 3, 2, 1])
NAMES = [*"abcdef", "q1", "q2"]
IN_BLOCK = np.isin(NAMES, ["d", "e", "f", "q2"])
STRUCTURE = em.Structure([(1, np.ones(8, bool)), (1, IN_BLOCK)], 2, [WEIGHTS, WEIGHTS])


@pytest.fixture(scope="module")
def data():
    rng = np.random.default_rng(0)
    factors = [np.convolve(rng.normal(size=180), r ** np.arange(24))[:180] for r in (0.7, 0.4)]
    x = np.column_stack(factors) @ (rng.uniform(0.5, 1, (8, 2)) * STRUCTURE.loads).T
    x += rng.normal(size=x.shape)
    for column in (6, 7):
        x[:, column] = np.convolve(x[:, column], WEIGHTS)[:180]
    x[np.arange(180) % 3 != 2, 6:] = np.nan
    x[:40, 0] = x[-2:, 3:] = x[rng.integers(0, 180, 9), 1] = np.nan
    return (x - np.nanmean(x, axis=0)) / np.nanstd(x, axis=0)


@pytest.fixture(scope="module")
def peer(data):
    return DynamicFactorMQ(
        pd.DataFrame(data, pd.period_range("2000-01", periods=180, freq="M"), NAMES),
        k_endog_monthly=6,
        factors={n: ["all", "block"][: 1 + own] for n, own in zip(NAMES, IN_BLOCK, strict=True)},
        factor_orders=2,
        idiosyncratic_ar1=False,
        standardize=False,
    )


def test_same_parameters_give_statsmodels_likelihood_and_factors(data, peer):
    ours = em.estimate(data, STRUCTURE).parameters
    values = [
        ours.loadings[STRUCTURE.loads],
        ours.coefficients[0, ::2],
        ours.coefficients[1, 1::2],
        np.sqrt(np.diag(ours.shocks)),
        ours.noise,
    ]
    peer.ssm.tolerance = 0
    expected = peer.smooth(np.concatenate(values))
    smoother = Smoother(em.system_of(ours, STRUCTURE), data)
    assert smoother.log_likelihood == pytest.approx(expected.llf, abs=1e-8)
    np.testing.assert_allclose(smoother.states[:, :2], expected.factors.smoothed, atol=1e-8)


def test_it_climbs_at_least_as_high_as_statsmodels(data, peer):
    found = em.estimate(data, STRUCTURE, tolerance=5e-6, iterations=500)
    assert found.converged
    assert np.diff(found.log_likelihoods).min() > -1e-3
    expected = peer.fit(disp=False, maxiter=100, tolerance=1e-5, em_initialization=False)
    assert found.log_likelihoods[-1] > expected.llf - 0.5
