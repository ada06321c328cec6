import numpy as np
import pandas as pd
import pytest

from nowcast_core.evaluation.backtest import Failure
from nowcast_core.messages import msg
from nowcast_ui.exhibits.accuracy import charts, tables
from nowcast_ui.exhibits.accuracy.verdict import verdict


def backtest_rows(error, quarters=16):
    """The naive forecast is always wrong by 1, and the model by about `error`."""
    chance = np.random.default_rng(0)
    outturns = chance.normal(2, 1, quarters + 2)
    rows = [
        {
            "model": "m",
            "origin": str(month),
            "period": str(month.asfreq("Q") + horizon - 1),
            "horizon": horizon,
            "month": place % 3 + 1,
            "mean": actual + error * (1 + 0.01 * chance.normal()),
            "actual": actual,
            "naive": actual + 1,
        }
        for place, month in enumerate(pd.period_range("2010-01", periods=3 * quarters, freq="M"))
        for horizon, actual in enumerate(outturns[place // 3 :][:3], 1)
    ]
    return pd.DataFrame(rows)


@pytest.mark.parametrize(
    ("error", "words"),
    [(0.5, "beat the naive"), (1, "did no better"), (1.5, "lost to the naive")],
)
def test_the_verdict_says_who_won(error, words):
    finding, detail = verdict(backtest_rows(error), "Mine")
    assert finding.startswith(f"Mine {words}")
    assert f"{error:.2f} pp against 1.00 pp" in finding
    assert "from Jan 2010 to Dec 2013 (48 in all)" in detail


def test_the_verdict_reports_failed_fits_and_thin_evidence():
    _finding, detail = verdict(backtest_rows(0.5, quarters=2), "Mine", failures=7)
    assert "too little" in detail
    assert detail.endswith("not scored: 7.")
    assert "None" in verdict(backtest_rows(0.5).assign(actual=np.nan), "Mine")[0]


def test_periods_left_out_stay_on_the_axis_and_are_shaded():
    rows = backtest_rows(0.5)
    chart = charts.track_chart(rows[~rows["period"].str.startswith("2011")], "Mine", "%")
    assert len(chart.x) == 16
    assert [(mark.x, mark.until) for mark in chart.marks] == [("2011Q1", "2011Q4")]
    assert chart.layers[0].values[4:8] == [None] * 4


def test_every_point_of_the_arrival_chart_scores_the_same_periods():
    rows = backtest_rows(0.5)
    rows.loc[rows["period"] == "2010Q1", "mean"] += 100
    chart = charts.arrival_chart(rows, "Mine")
    assert chart.x == list("876543210")
    assert chart.layers[0].values == pytest.approx([0.5] * 9, abs=0.01)


def test_failures_of_one_kind_share_a_row():
    failures = [Failure("m", f"2010-0{n}", msg("{count} ahead", count=n)) for n in (1, 2, 3)]
    table = tables.failures_table(failures, {"m": "Mine"})
    assert table.rows == [["Mine", "Jan 2010 – Mar 2010", 3, "3 ahead"]]
