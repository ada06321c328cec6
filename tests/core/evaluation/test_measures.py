import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats
from statsmodels.datasets import macrodata

from nowcast_core import scores
from nowcast_core.evaluation.measures import crps, diebold_mariano, sign_test


@pytest.mark.parametrize(
    ("horizon", "expected"), [(1, (1.764774, 0.079144)), (3, (3.521534, 0.000533))]
)
def test_diebold_mariano_equals_r(horizon, expected):
    """The values are from dm.test of R's forecast 8.20."""
    inflation = macrodata.load_pandas().data["infl"]
    last, average = inflation.diff()[4:], (inflation - inflation.rolling(4).mean().shift())[4:]
    assert diebold_mariano(last.to_numpy(), average.to_numpy(), horizon) == pytest.approx(
        expected, abs=1e-6
    )


def test_sign_test_equals_the_bulletins():
    """Turuntseva et al. (2016): 206 of 534."""
    first = np.where(np.arange(534) < 206, 2.0, -0.5)
    assert sign_test(first, np.ones(534)).statistic == pytest.approx(-5.28, abs=0.005)


@pytest.mark.parametrize(("dof", "fan"), [(np.nan, stats.norm(0, 0.7)), (5, stats.t(5, 0, 0.7))])
def test_crps_equals_its_integral(dof, fan):
    below = integrate.quad(lambda x: fan.cdf(x) ** 2, -np.inf, 1.1)[0]
    above = integrate.quad(lambda x: fan.sf(x) ** 2, 1.1, np.inf)[0]
    assert crps(*np.array([[1.1], [0.7], [dof]])) == pytest.approx(below + above)


def test_the_papers_convention_turns_its_appendix_into_its_tables():
    """Orlov (2019): errors recovered from the RMSEs of appendix 4 give tables 2 and 3."""
    by_origin = [
        [0.01, 0.31, 0.02, 0.07, 0.24, 0.11, 0.03, 0.26, 0.18, 0.05, 0.01, 0.05, 0.62, 0.2, 0.32],
        [0.76, 1.17, 0.56, 0.28, 0.2, 0.18, 0.19, 0.46, 0.29, 0.41, 0.49, 0.34],
        [0.81, 1.3, 0.54, 0.23, 0.34, 0.15, 0.49, 0.71, 0.49],
    ]
    rows = []
    for origin in range(15):
        sums = [h * row[origin] ** 2 for h, row in enumerate(by_origin, 1) if origin < len(row)]
        for horizon, error in enumerate(np.sqrt(np.diff(sums, prepend=0)), 1):
            rows.append(("blocks", origin, horizon, origin % 3 + 1, 4 - error, 4.0, 3.0))
    columns = ["model", "origin", "horizon", "month", "mean", "actual", "naive"]
    table = scores(pd.DataFrame(rows, columns=columns), ("horizon", "month"), "paper")
    rmse = [0.16, 0.2, 0.14, 0.41, 0.58, 0.34, 0.51, 0.78, 0.39]
    mae = [0.16, 0.2, 0.14, 0.31, 0.49, 0.28, 0.4, 0.69, 0.33]
    np.testing.assert_allclose(table[["rmse", "mae"]].T, [rmse, mae], atol=0.011)
