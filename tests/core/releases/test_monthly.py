import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.interp.denton import dentonm

from nowcast_core import InputError, Specification, nowcast
from nowcast_core.releases.monthly import denton, monthly_index

SPEC = Specification(model="bridges")


def frame(index):
    table = pd.DataFrame(index.months)
    return table.set_index(pd.PeriodIndex(table["month"], freq="M"))


def quarters(index):
    level = frame(index)["level"]
    return level.groupby(level.index.asfreq("Q")).sum()


def test_denton_is_statsmodels():
    rng = np.random.default_rng(0)
    path, sums = rng.uniform(90, 110, 36), rng.uniform(50, 60, 12)
    np.testing.assert_allclose(denton(path, sums), dentonm(path, sums, freq="qm").ravel())


@pytest.mark.parametrize(("growth", "lag", "power"), [("yoy", 4, 1), ("qoq", 1, 1), ("saar", 1, 4)])
def test_months_sum_to_published_and_forecast_quarters(brazil, growth, lag, power):
    spec = Specification(growth=growth)
    sums, published = quarters(monthly_index(brazil, spec)), brazil.series("pib")
    np.testing.assert_allclose(sums[published.index], published, atol=1e-9)
    means = [one.mean for one in nowcast(brazil, spec, calibrate=False).forecasts]
    np.testing.assert_allclose(100 * ((sums / sums.shift(lag)) ** power - 1)[-3:], means, atol=1e-9)


def test_it_finds_the_months_that_the_quarters_hide(economy):
    made = economy(seed=3)
    true = np.exp(sum(np.log(made.series[f"x{n}"]) for n in (0, 1, 3, 4)) / 4)
    made.series["gdp"] = true.groupby(true.index.asfreq("Q")).sum().iloc[:-1]
    found = frame(monthly_index(made.data(), SPEC))["mom"][:"2016-06"]
    even = pd.Series(denton(np.ones(198), made.series["gdp"].to_numpy()), found.index)
    errors = [(one - 100 * true.pct_change()).std() for one in (found, 100 * even.pct_change())]
    assert errors[0] < 0.5 * errors[1]


def test_a_target_published_on_the_year_keeps_its_rates(economy):
    made = economy()
    yearly = 100 * made.series["gdp"].pct_change(4).dropna()
    months = frame(monthly_index(made.add("gdp", yearly, form="yoy").data(), SPEC))
    assert months["mom"].isna().all()
    found = months["yoy"].groupby(months.index.asfreq("Q")).mean()
    np.testing.assert_allclose(found[yearly.index[4:]], yearly[4:], atol=0.03)


def test_later_data_changes_nothing(economy):
    made = economy()
    before = monthly_index(made.data().as_of("2012-05"), SPEC)
    for values in made.series.values():
        values.iloc[-8:] *= 1.2
    assert monthly_index(made.data().as_of("2012-05"), SPEC) == before
    assert (before.first_forecast, before.months[-1].month) == ("2012-04", "2012-12")


def test_a_monthly_target_has_no_monthly_index(brazil):
    with pytest.raises(InputError, match="needs a quarterly target"):
        monthly_index(brazil, SPEC.changed(target="ipca"))


def test_the_months_do_not_depend_on_how_far_they_are_shown(economy):
    data = economy().data()
    near, far = (monthly_index(data, SPEC.changed(ahead=ahead)).months for ahead in (0, 8))
    assert near == far[:-24]
