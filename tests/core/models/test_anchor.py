import numpy as np
import pandas as pd
import pytest

from nowcast_core import Specification, backtest, nowcast, scores
from nowcast_core.models.interface import fit

PRICES = Specification(target="cpi", ahead=24, growth="qoq")


def with_prices(economy, rates):
    index = pd.period_range("2000-01", periods=200, freq="M")
    return economy().add("cpi", pd.Series(100 * np.exp(rates.cumsum() / 100), index)).data()


def test_a_surge_fades_and_an_old_one_does_not_set_the_usual_rate(economy):
    rates = 0.3 + np.random.default_rng(0).normal(0, 0.02, 200)
    rates[100:118], rates[-6:] = 5, 1
    path = nowcast(with_prices(economy, rates), PRICES.changed(model="anchor"), calibrate=False)
    means = [one.mean for one in path.forecasts]
    assert means == sorted(means, reverse=True)
    assert 0.6 < means[0] < 0.8
    assert means[-1] == pytest.approx(0.3, abs=0.05)
    assert path.headline.contributions["constant"] == pytest.approx(0.3, abs=0.02)


@pytest.mark.parametrize(("carried", "weight"), [(0.6, 0.5), (-0.3, 0)])
def test_the_default_uses_it_only_for_persistent_growth(economy, carried, weight):
    rates = np.convolve(np.random.default_rng(0).normal(0.2, 0.2, 200), [1, carried])[:200]
    weights = {one.name: one.weight for one in fit(with_prices(economy, rates), PRICES).members}
    assert weights.get("anchor", 0) == pytest.approx(weight)


def test_inflation_a_year_ahead_beats_repeating_todays_rate(brazil):
    rows = backtest(
        brazil, Specification(target="ipca", ahead=12), "2015-07", "2016-12", fans=False
    )
    assert scores(rows.forecasts).set_index("horizon").loc[13, "theil"] < 0.9
