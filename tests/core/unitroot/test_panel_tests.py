import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from statsmodels.datasets import grunfeld

from nowcast_core.messages import InputError
from nowcast_core.reading import File, Options
from nowcast_core.unitroot.panel_tests import TERMS, panel_statistics, panel_tests
from nowcast_core.unitroot.wide_table import wide_table

# From plm 2.6.2's purtest, with 0 and 1 lags.
PLM = {
    "none": (3.685348, 2.755791),
    "constant": (1.905987, 2.015402),
    "trend": (-1.798882, -3.406630),
}


@pytest.fixture(scope="module")
def firms():
    rows = grunfeld.load_pandas().data.query("firm != 'American Steel'").astype({"year": int})
    return rows.pivot(index="year", columns="firm", values="invest")


@pytest.mark.parametrize("terms", PLM)
@pytest.mark.parametrize("lags", [0, 1])
def test_levin_lin_chu_equals_r(firms, terms, lags):
    found = panel_tests(firms, terms, lags).tests["llc"].statistic
    assert found == pytest.approx(PLM[terms][lags], abs=1e-5)


def rejections(terms, root, serial, draws):
    rng, shape = np.random.default_rng(1), (12, 80)
    rejected = []
    for _ in range(draws):
        y = lfilter([1], np.convolve([1, -serial], [1, -root]), rng.standard_normal(shape))
        y *= rng.uniform(0.5, 3, (shape[0], 1))
        for power in range(TERMS[terms]):
            y += rng.normal(0, 3, (shape[0], 1)) * np.arange(shape[1]) ** power
        tests = panel_statistics(y, TERMS[terms], lags=int(serial > 0))
        rejected.append({name: test.p_value < 0.05 for name, test in tests.items()})
    return pd.DataFrame(rejected).mean()


@pytest.mark.parametrize("terms", TERMS)
@pytest.mark.parametrize("serial", [0, 0.5])
def test_every_test_holds_its_size_and_has_power(terms, serial):
    size = rejections(terms, 1, serial, 200)
    assert len(size) == (3 if terms == "trend" else 5)
    assert size.between(0.02, 0.09).all(), size
    assert (rejections(terms, 0.75, serial, 15) > 0.8).all()


def test_units_order_and_deterministic_terms_do_not_matter(firms):
    moved = (firms * np.logspace(-6, 6, 10)).iloc[:, ::-1]
    moved += np.outer(np.arange(20) + 3, moved.std())
    for name, test in panel_tests(firms, "trend", 1).tests.items():
        found = panel_tests(moved, "trend", 1).tests[name]
        assert found.statistic == pytest.approx(test.statistic, abs=1e-6)


def test_gaps_and_constants_are_reported(firms):
    table = firms.assign(flat=1.0)
    table.iloc[3, 0] = np.nan
    result = panel_tests(table, "constant", 0)
    assert (*result.span.index[[0, -1]], result.span.shape[1]) == ("1939", "1954", 10)
    assert "flat" in " ".join(map(str, result.notes))


def test_too_little_data_says_what_is_needed(firms):
    with pytest.raises(InputError, match="need 22 periods"):
        panel_tests(firms, "trend", 4)
    with pytest.raises(InputError, match="two series"):
        panel_tests(firms.iloc[:, :1], "trend", 0)


@pytest.mark.parametrize("first", [0, 1, 1935])
@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ","}])
def test_a_wide_table_may_count_or_date_its_rows(firms, first, style):
    text = firms.set_axis(range(first, first + 20)).iloc[::-1].to_csv(**style)
    table, _ = wide_table(File("firms.csv", text.encode()), Options())
    assert list(table.columns) == list(firms.columns)
    np.testing.assert_allclose(table, firms)


def test_text_in_a_counted_table_is_named():
    with pytest.raises(InputError, match="B3"):
        wide_table(File("x.csv", b"t,a,b\n1,1,2\n2,oops,3\n3,4,5\n"), Options())
