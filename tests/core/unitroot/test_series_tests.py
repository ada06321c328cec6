import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.tsa import stattools

from nowcast_core.unitroot.series_tests import classify, dickey_fuller, zivot_andrews

NAMES = ["INDPRO", "UNRATE", "HOUST", "CPIAUCSL"]


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(("terms", "regression"), [(1, "c"), (2, "ct")])
def test_dickey_fuller_equals_statsmodels(us, name, terms, regression):
    y = np.log(us.series(name).to_numpy()[:180])
    statistic, _, lags, _, critical, _ = stattools.adfuller(y, 12, regression)
    found = dickey_fuller(y, terms, 12)
    assert (found.statistic, found.lags) == (pytest.approx(statistic), lags)
    assert found.critical == pytest.approx(critical["5%"])


@pytest.mark.parametrize("name", NAMES)
def test_zivot_andrews_equals_statsmodels(us, name):
    y = np.log(us.series(name).to_numpy()[200:380])
    expected = stattools.zivot_andrews(y, maxlag=3, regression="ct", autolag=None)
    found, date = zivot_andrews(y, 3)
    assert found.statistic == pytest.approx(expected[0])
    assert date == expected[4] + 1


def test_each_class_is_recognised():
    rng, time = np.random.default_rng(3), np.arange(180)
    means = {"stationary": 0 * time, "trend": 0.2 * time, "break": 0.3 * abs(time - 100)}
    for kind, mean in means.items():
        series = mean + lfilter([1], [1, -0.5], rng.standard_normal((20, 180)))
        assert sum(classify(y).kind == kind for y in series) >= 18
    walks = rng.standard_normal((100, 180)).cumsum(axis=1)
    assert sum(classify(y).kind == "difference" for y in walks) >= 78
