from pathlib import Path

import pytest
import statsmodels

from nowcast_core import InputError, Specification, load, news, nowcast
from nowcast_core.explain.news import nowcast_path

SPEC = Specification()
NEW_YORK_FED = Path(statsmodels.__file__).parent / "tsa/statespace/tests/results/frbny_nowcast"


def explained(moved):
    impacts = sum(one.impact for one in moved.releases)
    return moved.old + moved.specification + moved.revisions + impacts + moved.reestimation


@pytest.mark.parametrize("model", ["blocks", "em", "combination"])
def test_two_real_vintages_of_the_new_york_fed(model):
    old, new = (
        load(NEW_YORK_FED / f"Nowcasting/data/US/2016-{day}.csv", target="GDPC1")
        for day in ("06-29", "07-29")
    )
    moved = news(old, new, Specification(model=model), "2016Q3")
    assert explained(moved) == pytest.approx(moved.new, abs=1e-9)
    assert {("GDPC1", "2016Q2"), ("PAYEMS", "2016-06")} <= {
        (r.series, r.period) for r in moved.releases
    }
    assert abs(moved.revised_series["GDPC1"]) > 0.01


def test_a_releases_weight_predicts_what_another_value_would_have_done(economy):
    world, spec = economy(), Specification(model="blocks")
    old = world.data().as_of("2016-07")

    def release():
        moved = news(old, world.data(), spec, "2016Q3")
        assert moved.revisions == 0
        return moved.new - moved.reestimation, next(r for r in moved.releases if r.series == "x0")

    before, first = release()
    world.series["x0"].iloc[-1] *= 1.002
    after, second = release()
    assert second.expected == first.expected
    assert after - before == pytest.approx(first.weight * (second.actual - first.actual), rel=0.02)
    assert first.impact == pytest.approx(first.weight * (first.actual - first.expected))


def test_nothing_new_moves_nothing_and_a_new_specification_is_shown_as_such(economy):
    data = economy().data()
    moved = news(data, data, SPEC.with_block("real", lag=1), "2016Q3", old_spec=SPEC)
    assert (moved.releases, moved.revisions, moved.reestimation) == ((), 0, pytest.approx(0))
    assert moved.old == pytest.approx(nowcast(data, calibrate=False).headline.mean)
    assert moved.specification == pytest.approx(moved.new - moved.old) != 0


def test_the_path_runs_from_the_first_forecast_to_the_outturn(us):
    steps = nowcast_path(us, SPEC, "2020Q2")
    assert (steps[0].old_as_of, steps[-1].new_as_of, steps[-1].published) == (
        "2019-10",
        "2020-07",
        True,
    )
    assert steps[-1].new == pytest.approx(100 * us.series("GDPC1").pct_change(4)["2020Q2"])
    assert [step.old for step in steps[1:]] == pytest.approx([step.new for step in steps[:-1]])
    assert [explained(step) for step in steps] == pytest.approx(
        [step.new for step in steps], abs=1e-9
    )


def test_distant_months_and_periods_out_of_reach(economy):
    data = economy().data()
    moved = news(data.as_of("2013-02"), data, SPEC, "2017Q1")
    assert explained(moved) == pytest.approx(moved.new, abs=1e-9)
    for period in ("2017Q2", "2016-08", "1990Q1"):
        with pytest.raises(InputError, match="Choose a period such as 2017Q1"):
            news(data, data, SPEC, period)
