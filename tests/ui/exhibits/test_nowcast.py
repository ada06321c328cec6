from dataclasses import replace

import pytest

from nowcast_core.distribution import Distribution
from nowcast_core.forecast import Forecast, PeriodForecast
from nowcast_ui.drawing.charts import Band
from nowcast_ui.exhibits.nowcast import charts, words
from nowcast_ui.language.i18n import speaking


def forecast(mean=2.0, periods=("2026Q2", "2026Q3"), errors=0, skew=0.0, **changes):
    ahead = PeriodForecast(
        period=periods[1],
        horizon=1,
        mean=mean,
        distribution=Distribution(mean, 1.0, skew=skew),
        past_errors=errors,
        contributions={},
    )
    plain = Forecast(
        target="gdp",
        label="GDP",
        frequency="Q",
        model="blocks",
        growth="yoy",
        as_of="2026-07",
        forecasts=(ahead,),
        history={periods[0]: 1.5},
        data_share=0.3,
    )
    return replace(plain, **changes)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (forecast(), "rise by 2.0% y/y in 2026 Q3, with a 90% range of 0.4% to 3.6%."),
        (forecast(-1, growth="saar"), "fall by 1.0% q/q annualised in 2026 Q3"),
        (forecast(-0.04), "be flat y/y"),
        (forecast(1, ("2026-06", "2026-07"), frequency="M", growth="qoq"), "1.0% m/m in Jul 2026"),
        (forecast(-0.3, form="rate"), "change by −0.3 pp y/y"),
        (forecast(51, form="asis"), "be 51.0 in 2026 Q3"),
    ],
)
def test_the_headline_is_worded_for_its_target(given, expected):
    assert expected in words.headline(given)


def test_a_russian_sentence_ends_in_one_full_stop():
    with speaking("ru"):
        assert words.headline(forecast(form="rate")).endswith("+3,6\xa0п.\xa0п.")


def test_the_move_is_measured_on_the_same_period():
    assert words.context(forecast(), forecast(2.4)).startswith("That is 0.4 pp lower")
    other_period = forecast(2.4, ("2026Q1", "2026Q2"))
    assert words.context(forecast(), other_period).startswith("30% of the quarter's")


def test_the_fan_says_whether_it_is_calibrated_or_skewed():
    assert "not calibrated" in charts.fan_chart(forecast()).note
    assert "at least 25" in charts.fan_chart(forecast(errors=25)).note
    assert "judgement" not in charts.fan_chart(forecast()).note
    assert "Staff judgement: the fan is skewed to give a 65%" in words.fan_note(forecast(skew=0.3))


def test_bands_are_nested_and_joined_to_the_last_outturn():
    staff = [{"period": "2026Q3", "value": 0.25}, {"period": "2030Q1", "value": 9}]
    chart = charts.fan_chart(forecast(), staff, later={"2026Q2": 1.4, "2026Q3": 3.0})
    bands = [layer for layer in chart.layers if isinstance(layer, Band)]
    assert {band.low[0] for band in bands} == {band.high[0] for band in bands} == {1.5}
    assert [band.high[1] - 2 for band in bands] == pytest.approx([1.645, 0.842, 0.385], abs=1e-3)
    assert [layer.values for layer in chart.layers[-2:]] == [[None, 2.25], [None, 3.0]]
