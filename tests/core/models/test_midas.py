import numpy as np
import pytest
from scipy import stats
from statsmodels.tsa.ar_model import AutoReg

from nowcast_core import Specification
from nowcast_core.models import midas
from nowcast_core.models.interface import fit
from nowcast_core.models.shared.extension import extension
from nowcast_core.preparation.panel import PanelSettings, panel_of


@pytest.mark.parametrize("columns", [5, 60])
def test_ridge_is_the_best_of_the_dense_posteriors(columns):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(30, columns)) / np.sqrt(columns)
    y = 2 + x @ rng.normal(size=columns) + rng.normal(size=30)
    contrasts = np.linalg.svd(np.ones((1, 30)))[2][1:]
    xc, yc = contrasts @ x, contrasts @ y

    def likelihood(g):
        shape = np.eye(29) + g * xc @ xc.T
        return stats.multivariate_normal.logpdf(
            yc, cov=shape * (yc @ np.linalg.solve(shape, yc)) / 29
        )

    g = max(midas._SIGNAL_TO_NOISE[:, 0], key=likelihood)
    expected = np.linalg.solve(xc.T @ xc + np.eye(columns) / g, xc.T @ yc)
    found = midas.ridge(np.ones(30), y, x)
    np.testing.assert_allclose(found.slopes, expected, atol=1e-8)
    assert found.constant == pytest.approx(np.mean(y - x @ expected))


def test_a_series_is_extended_nearly_as_by_statsmodels(economy):
    data = economy().data()
    panel = panel_of(data, PanelSettings.of(data, Specification()))
    expected = AutoReg(panel.z[1:200, 0], 3, trend="n").fit().forecast(6)
    np.testing.assert_allclose(extension(panel).extend(panel)[200:206, 0], expected, atol=0.05)


@pytest.mark.parametrize("model", ["midas", "targeted", "bridges"])
def test_an_error_in_the_level_is_expected_to_reverse(economy, model):
    world = economy()
    noisy = world.series["gdp"] * np.exp(np.random.default_rng(1).normal(0, 0.01, 66))
    rule = fit(world.add("gdp", noisy).data(), Specification(model=model)).members[0].rule
    assert rule.own[0] < -0.3
