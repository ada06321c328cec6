import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.statespace.sarimax import SARIMAX

from nowcast_core.data.series import SeriesInfo
from nowcast_core.indicators import arma
from nowcast_core.indicators.arima import REACH, fit_arima, ljung_box
from nowcast_core.indicators.sample import Sample

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def sample(values, form="asis"):
    return Sample.of(np.asarray(values), 24000, SeriesInfo(series="x", form=form))


@pytest.mark.parametrize(
    "order", [(0, 0, 0, 0), (3, 0, 0, 0), (0, 2, 0, 1), (2, 1, 1, 0), (1, 2, 1, 1), (3, 1, 1, 1)]
)
def test_likelihood_and_forecasts_equal_statsmodels(order):
    rng, known = np.random.default_rng(sum(order)), 70
    free, (p, q, big_p, big_q) = rng.normal(0, 0.7, sum(order)), order
    ar, ma = arma.polynomials(free, np.array(order))
    data = rng.standard_normal((known + 18, 3))
    errors, beta, log_det, w = arma.exact(ar, ma, data, known)
    variance = errors @ errors / known
    short_ar, short_ma = -ar[1 : p + 1], ma[1 : q + 1]
    values = np.r_[beta, short_ar, short_ma, -ar[12 : 12 + big_p], ma[12 : 12 + big_q], variance]
    oracle = SARIMAX(data[:known, 0], data[:known, 1:], (p, 0, q), (big_p, 0, big_q, 12))
    result = oracle.filter(values, cov_type="none")
    likelihood = -(known * (np.log(2 * np.pi * variance) + 1) + log_det) / 2
    assert likelihood == pytest.approx(result.llf)
    np.testing.assert_allclose(w[known:], result.forecast(18, exog=data[known:, 1:]), atol=1e-6)


def test_the_chosen_model_forecasts_as_statsmodels_estimate_of_it_does():
    rng = np.random.default_rng(0)
    airline = lfilter(np.convolve([1, -0.65], [1, *[0] * 11, -0.6]), [1, -1], rng.normal(size=150))
    y = lfilter([1], [1, *[0] * 11, -1], airline) + 6 * np.sin(np.arange(150) * np.pi / 6)
    found = fit_arima(sample(y), "difference", "bic")
    assert str(found) == "ARIMA(0,1,1)(0,1,1)"
    oracle = SARIMAX(y, order=(0, 1, 1), seasonal_order=(0, 1, 1, 12)).fit(disp=False)
    expected = oracle.get_forecast(REACH)
    np.testing.assert_allclose(found.path, expected.predicted_mean, atol=0.02)
    np.testing.assert_allclose(found.deviation, expected.se_mean, rtol=0.02)


def test_ljung_box_equals_statsmodels():
    errors = np.random.default_rng(0).normal(size=120)
    expected = acorr_ljungbox(errors, [24], model_df=2)["lb_pvalue"].item()
    assert ljung_box(errors, 2) == pytest.approx(expected)


def test_a_spike_gets_dummies_and_leaves_the_forecast_alone():
    y = np.random.default_rng(1).normal(0.3, 1, 150).cumsum()
    spiked = y + 40 * (np.arange(150) == 120)
    plain, found = (fit_arima(sample(one), "difference", "bic") for one in (y, spiked))
    assert found.spikes == (24120, 24121)
    np.testing.assert_allclose(found.path[:6], plain.path[:6], atol=0.2)
    np.testing.assert_allclose(found.deviation, plain.deviation, rtol=0.05)


def test_a_broken_trend_is_followed():
    time = np.arange(160 + REACH)
    line = 0.3 * time - 0.5 * np.maximum(time - 90, 0) - 12 * (time >= 90)
    one = sample(line[:160] + np.random.default_rng(2).normal(size=160))
    assert (one.kind, one.first + one.classification.break_at) == ("break", 24090)
    np.testing.assert_allclose(fit_arima(one, one.kind, "bic").path, line[160:], atol=0.7)


def test_a_collapse_and_rebound_does_not_make_a_random_walk_stationary():
    y = np.random.default_rng(4).normal(0.05, 0.3, 180).cumsum()
    y[100] -= 60
    assert sample(y).classification.kind != "difference"
    assert sample(y).kind == "difference"
