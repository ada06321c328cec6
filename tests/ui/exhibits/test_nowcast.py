from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from nowcast_core.distribution import Distribution
from nowcast_core.explain.contributions import contributions
from nowcast_core.forecast import Forecast, PeriodForecast
from nowcast_core.specification import Specification
from nowcast_ui.drawing.charts import Band, Bars
from nowcast_ui.exhibits.contributions import charts as parts_charts
from nowcast_ui.exhibits.nowcast import charts, words
from nowcast_ui.language.i18n import speaking
from nowcast_ui.language.units import Measure

GDP = Measure("GDP")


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


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ({"real": 0.3, "Oil": -0.1}, "real activity (+0.30 pp), against a drag from Oil"),
        ({"real": 0.1, "Oil": -0.3}, "from Oil (−0.30 pp), against a lift from real activity"),
        ({"real": 0.3, "residual": -1}, "is from real activity (+0.30 pp)."),
        ({"Oil": 0.01, "real": -0.38, "constant": 2}, "is from real activity (−0.38 pp)."),
        ({"own_past": 2, "real": 0.001}, "no block of indicators"),
    ],
)
def test_the_contributions_finding(parts, expected):
    assert expected in parts_charts.finding(parts, "2026Q3", GDP)


def test_the_note_explains_only_the_bars_that_are_drawn():
    parts = pd.DataFrame({"constant": [2.0], "real": [0.1], "residual": [0.2]}, ["2026Q3"])
    note = parts_charts.block_chart(parts, "2026Q3", GDP, inertia=False).note
    assert [word in note for word in ("Inertia", "Own past", "Other")] == [False, False, True]


def test_bars_add_up_to_their_line_also_when_series_are_pooled(us):
    parts = contributions(us, Specification(model="blocks"))
    real, first = parts.by_series[list(parts.blocks["real"])], parts.first_forecast
    drawn = [
        (parts_charts.block_chart(parts.by_block, first, GDP), parts.total),
        (
            parts_charts.block_chart(parts.by_block, first, GDP, False),
            parts.total - parts.by_block["constant"],
        ),
        (parts_charts.series_chart("real", real, first, GDP, {}), parts.by_block["real"]),
    ]
    for chart, total in drawn:
        bars = np.sum([one.values for one in chart.layers if isinstance(one, Bars)], axis=0)
        np.testing.assert_allclose([bars, chart.layers[-1].values], [total, total], atol=1e-10)
    ranking = parts_charts.ranking_chart("real", real, first, GDP, {}, "#000000")
    assert sum(ranking.layers[0].values) == pytest.approx(parts.by_block.loc[first, "real"])
