import pytest

from nowcast_core import Specification, nowcast
from nowcast_core.scenarios.outcome import run_scenario
from nowcast_core.scenarios.scenario import Scenario
from nowcast_ui.exhibits.scenarios import indicators, target, words

SPEC = Specification(model="blocks", ahead=8)


def run(data, **assumption):
    scenario = Scenario(engine="model", assumptions=[assumption])
    return run_scenario(data, SPEC, scenario, nowcast(data, SPEC, calibrate=False))


@pytest.mark.parametrize(
    ("assumption", "told"),
    [
        ({"shift": 1, "months": 2}, "+1.00 pp against its baseline by Sep 2026"),
        ({"path": {"2026-10": 4.0}}, "reaching 4.00 in Oct 2026"),
        ({"path": {"2026-10": 4.0, "2035-01": 9.0}}, "reaching 4.00 in Oct 2026"),
    ],
)
def test_a_held_path_is_told_by_where_the_hold_begins(us, assumption, told):
    (text,) = words.assumptions(run(us, series="FEDFUNDS", hold=True, **assumption))
    assert text.endswith(f"{told}. It is then held.")


def test_a_short_table_keeps_the_headline_the_peak_and_the_end(us):
    outcome = run(us, series="INDPRO", shift=-2)
    whole, short = target.target_table(outcome), target.target_table(outcome, most=4)
    peak = 1 + outcome.effects["INDPRO"].abs().argmax()
    assert len(short.columns) == 5
    for column in (1, peak, -1):
        assert short.rows[1][short.columns.index(whole.columns[column])] == whole.rows[1][column]
    assert len(target.contributions_chart(outcome, most=4).x) == 8


def test_indicators_that_do_not_move_keep_their_order(us):
    outcome = run(us, series="FEDFUNDS", shift=1, policy={"holdouts": 1})
    still = [path.info.name for path in outcome.indicators.values() if path.unusualness < 1e-9]
    assert len(still) > 30
    assert [row[0] for row in indicators.indicators_table(outcome).rows[-len(still) :]] == still
