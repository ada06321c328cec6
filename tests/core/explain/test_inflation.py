import numpy as np
import pandas as pd
import pytest

from nowcast_core.explain.inflation import inflation, inflation_specification
from nowcast_core.messages import InputError


def prices(jump=0.0):
    index = pd.period_range("2000-01", periods=200, freq="M")
    steps = pd.Series(0.4 + 0.03 * np.random.default_rng(1).normal(size=200), index)
    steps["2016-01"] += jump
    return 100 * (1 + steps / 100).cumprod()


def test_a_price_jump_drops_out_of_the_rate_a_year_later(economy):
    made = economy().add("cpi", prices(2), label="Индекс потребительских цен", block="prices")
    found = inflation(made.data(), calibrate=False)
    rates = {one.period: one.mean for one in found.forecast.forecasts}
    assert (min(rates), max(rates)) == ("2016-09", "2017-08")
    assert found.base_effects == pytest.approx({"2017-01": -2}, abs=0.1)
    assert rates["2017-01"] - rates["2016-12"] == pytest.approx(-2, abs=0.25)
    year = np.prod([1 + found.monthly[month] / 100 for month in rates])
    assert 100 * (year - 1) == pytest.approx(rates["2017-08"], abs=1e-3)


def test_yearly_rates_alone_give_no_monthly_ones(economy):
    made = economy().add("cpi", 100 * prices().pct_change(12), form="yoy", block="prices")
    found = inflation(made.data(), calibrate=False)
    assert (len(found.forecast.forecasts), found.monthly) == (12, {})


def test_a_block_of_prices_is_not_taken_for_consumer_prices(economy):
    with pytest.raises(InputError, match="needs consumer prices"):
        inflation_specification(economy().data())


def test_the_change_in_a_rate_is_not_shown_as_inflation(economy):
    data = economy().add("cpi", 100 * prices().pct_change(12), form="rate").data()
    with pytest.raises(InputError, match="set its form to 'yoy'"):
        inflation_specification(data, "cpi")
