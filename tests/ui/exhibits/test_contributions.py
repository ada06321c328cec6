import numpy as np
import pandas as pd
import pytest

from nowcast_core import Specification, contributions
from nowcast_ui.drawing.charts import Bars
from nowcast_ui.exhibits.contributions import charts
from nowcast_ui.language.units import Measure

GDP = Measure("GDP")
SPEC = Specification(model="blocks")


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ({"real": 0.3, "Oil": -0.1}, "real activity (+0.30 pp), against a drag from Oil"),
        ({"real": 0.1, "Oil": -0.3}, "from Oil (−0.30 pp), against a lift from real activity"),
        ({"real": -0.38, "residual": -0.57}, "drag on GDP is from other factors (−0.57 pp)."),
        ({"real": -0.38, charts.CARRIED: -0.57}, "earlier periods' surprises (−0.57"),
        ({"Oil": 0.01, "real": -0.38, "constant": 2}, "is from real activity (−0.38 pp)."),
        ({"own_past": 2, "real": 0.001}, "is from its own past"),
        ({"constant": 2, "real": 0.001}, "nothing moves GDP from its trend"),
    ],
)
def test_the_finding_names_the_largest_mover(parts, expected):
    assert expected in charts.finding(parts, "2026Q3", GDP)


def test_the_main_block_is_named_apart_when_it_is_not_the_largest_mover():
    parts = {"constant": 2, "real": -0.38, "prices": 0.1}
    for carried, expected in ((0.57, ""), (-0.57, "largest mover is real activity (−0.38 pp).")):
        row = parts | {charts.CARRIED: carried}
        found = charts.main_block(row, charts.finding(row, "2026Q3", GDP), GDP)
        assert found.removeprefix("Of the blocks, the ") == expected


def test_the_note_explains_only_the_bars_that_are_drawn():
    parts = pd.DataFrame({"constant": [2.0], "real": [0.1], "residual": [0.2]}, ["2026Q3"])
    note = charts.block_chart(parts, "2026Q3", GDP, trend=False).note
    assert [word in note for word in ("trend", "Own past", "Other")] == [False, False, True]


def test_bars_stack_up_and_down_from_the_trend():
    row = {"constant": 2.0, "real": 0.5, "prices": -0.25, "monetary": 0.25, "residual": -1.0}
    chart = charts.block_chart(pd.DataFrame(row, ["2026Q3"]), "2026Q3", GDP, floating=True)
    *bars, trend, total = chart.layers
    assert [one.base[0] for one in bars] == [2.0, 2.0, 2.5, 1.75]
    assert (trend.values, total.values) == ([2.0], [1.5])


def test_bars_add_up_to_their_line_also_when_series_are_pooled(us):
    parts = contributions(us, SPEC)
    real, first = parts.by_series[list(parts.blocks["real"])], parts.first_forecast
    split = charts.split_other(parts.by_block, parts.carried_over.to_dict())
    drawn = [
        (charts.block_chart(split, first, GDP, False), parts.total - parts.by_block["constant"]),
        (charts.series_chart("real", real, first, GDP, {}), parts.by_block["real"]),
    ]
    for chart, total in drawn:
        bars = np.sum([one.values for one in chart.layers if isinstance(one, Bars)], axis=0)
        np.testing.assert_allclose([bars, chart.layers[-1].values], [total, total], atol=1e-10)
    ranking = charts.ranking_chart("real", real, first, GDP, {}, "#000000")
    assert sum(ranking.layers[0].values) == pytest.approx(parts.by_block.loc[first, "real"])
