import numpy as np
import pytest
from scipy import stats
from statsmodels.tsa.api import VAR, AutoReg

from nowcast_core.models.shared.bvar_priors import (
    Sample,
    diffuse,
    iterate,
    minnesota,
    normal_wishart,
)


@pytest.fixture(scope="module")
def values():
    rng = np.random.default_rng(0)
    shocks = rng.standard_normal((70, 3)) @ np.array([[1, 0.5, 0], [0, 2, 1], [0, 0, 0.3]])
    return 100 + np.cumsum(shocks + 0.2, axis=0)


def test_the_diffuse_posterior_is_least_squares(values):
    theirs, ours = VAR(values).fit(2), diffuse(Sample.of(values, 2))
    np.testing.assert_allclose(ours.mean, theirs.params, atol=1e-8)
    np.testing.assert_allclose(ours.covariance, theirs.sigma_u, atol=1e-8)
    path = iterate(ours.mean, values, np.zeros((5, 3)))
    np.testing.assert_allclose(path, theirs.forecast(values[-2:], 5))


def test_a_gap_takes_out_its_row_and_the_rows_that_lag_it(values):
    holed = values.copy()
    holed[30, 1] = np.nan
    assert len(Sample.of(holed, 2).y) == len(values) - 2 - 3
    assert len(Sample.of(values[:1], 2).y) == 0


def test_minnesota_is_theils_mixed_estimator(values):
    sample = Sample.of(values, 2)
    sigma = [np.sqrt(AutoReg(one[1:], 1).fit().resid.var(ddof=2)) for one in values.T]
    ours = minnesota(sample, 0.2, 0.1, 2.0, 1.0)
    for i in range(3):
        spread = [
            (0.2 if i == j else 0.1 * sigma[i] / sigma[j]) / lag**2
            for lag in (1, 2)
            for j in range(3)
        ]
        dummies = np.eye(7)[1:] / np.array(spread)[:, None]
        x = np.vstack([sample.x / sigma[i], dummies])
        y = np.concatenate([sample.y[:, i] / sigma[i], dummies[:, 1 + i]])
        np.testing.assert_allclose(ours.mean[:, i], np.linalg.lstsq(x, y)[0], atol=1e-7)


def test_normal_wishart_matches_the_textbook_formulas(values):
    sample = Sample.of(values - 100, 2)
    x, y, prior = sample.x, sample.y, sample.prior_mean(1.0)
    inverse = np.diag([0, *(6 * lag * v for lag in (1, 2) for v in sample.variances)])
    mean = np.linalg.inv(inverse + x.T @ x) @ (inverse @ prior + x.T @ y)
    scatter = 6 * np.diag(sample.variances) + y.T @ y + prior.T @ inverse @ prior
    ours = normal_wishart(sample, 10)
    np.testing.assert_allclose(ours.mean, mean, atol=1e-8)
    np.testing.assert_allclose(ours.scatter, scatter - mean.T @ (inverse + x.T @ x) @ mean, 1e-6)
    assert ours.dof == len(y) + 10


def test_draws_have_the_posteriors_moments(values):
    posterior = diffuse(Sample.of(values[:20] - 100, 1))
    coefficients, factors = posterior.draw(60_000, np.random.default_rng(1))
    wishart = stats.invwishart(posterior.dof, posterior.scatter)
    sigma = factors @ factors.mT
    assert np.abs(np.triu(factors, 1)).max() < 1e-12
    np.testing.assert_allclose(sigma.mean(axis=0), wishart.mean(), rtol=0.02, atol=0.01)
    np.testing.assert_allclose(sigma.var(axis=0), wishart.var(), rtol=0.1)
    expected = np.kron(np.linalg.inv(posterior.precision), wishart.mean())
    scale = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    found = np.cov(coefficients.reshape(60_000, -1).T)
    np.testing.assert_allclose(found / scale, expected / scale, atol=0.03)


def test_minnesota_draws_have_each_equations_variance(values):
    posterior = minnesota(Sample.of(values - 100, 1), 0.2, 0.1, 1.0, 1.0)
    coefficients, _ = posterior.draw(20_000, np.random.default_rng(2))
    expected = np.linalg.inv(posterior.precision).diagonal(axis1=1, axis2=2).T
    np.testing.assert_allclose(coefficients.var(axis=0), expected, rtol=0.05)
