import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from nowcast_core import Forecast, InputError, Specification, nowcast
from nowcast_core.distribution import Distribution


def test_round_trip():
    spec = Specification(start="1995-01").with_block("реальный сектор", series=["a", "б"], lag=2)
    assert Specification.from_toml(spec.to_toml()) == spec
    assert Specification.from_toml(spec.to_toml().encode("utf-16")) == spec


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("\nbasis = yoy", "line 2"),
        ('basis = "monthly"', "'auto', 'yoy', 'period'"),
        ("[blocks.real]\nlag = 4", "'blocks.real.lag' cannot be 4. It must be ≤ 3"),
        ("lags = 1", "no setting 'lags'"),
        ('start = "April 1993"', "2020-09"),
        ('exceptional = [["2020-12", "2020-03"]]', "ends before it starts"),
        ("skew = nan", "'skew'"),
    ],
)
def test_a_fault_names_the_file_and_the_place(text, says):
    with pytest.raises(InputError, match=r"mine\.toml") as caught:
        Specification.from_toml(text, "mine.toml")
    assert says in str(caught.value)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.integers(0, 300), st.integers(0, 6), st.binary(max_size=6))
def test_a_damaged_file_is_read_or_explained(place, cut, noise):
    text = Specification().with_block("real").to_toml().encode()
    try:
        spec = Specification.from_toml(text[:place] + noise + text[place + cut :], "mine.toml")
    except InputError as error:
        assert "mine.toml" in str(error)
    else:
        assert Specification.from_toml(spec.to_toml()) == spec


@pytest.mark.parametrize("chance", [0.05, 0.3, 0.5, 0.9])
def test_a_skewed_fan_is_the_two_piece_normal(chance):
    fan, low, high = Distribution(2.0, 0.5, skew=0.4), 0.3, 0.7
    x = fan.quantile(chance)
    side = low if x < 2 else high
    expected = (low + 2 * side * (stats.norm.cdf(x, 2, side) - 0.5)) / (low + high)
    assert (expected, fan.chance_below(x)) == pytest.approx((chance, chance))


def test_a_skew_keeps_the_centre_and_the_width():
    fan = Distribution(2.0, 0.5, dof=5)
    (low, high), skewed = fan.band(0.9), fan.skewed(-0.4)
    assert skewed.quantile(0.95) - skewed.quantile(0.05) == pytest.approx(high - low)
    assert (skewed.chance_below(2.0), skewed.dof) == (pytest.approx(0.7), None)


def test_a_forecast_survives_json(economy):
    forecast = nowcast(economy(months=90).data(), calibrate=False)
    assert forecast.warnings
    assert Forecast.from_json(json.loads(json.dumps(forecast.to_json()))) == forecast
