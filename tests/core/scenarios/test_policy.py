import numpy as np
import pytest

from nowcast_core.explain.nowcast import nowcast
from nowcast_core.messages import InputError
from nowcast_core.scenarios.outcome import run_scenario
from nowcast_core.scenarios.scenario import Scenario
from nowcast_core.specification import Specification
from nowcast_core.transmission.analysis import transmission
from nowcast_core.transmission.channels import Setup

SPEC = Specification(model="blocks", ahead=8)
RISE = {"series": "FEDFUNDS", "shift": 3, "hold": True}
POLICY = Setup(holdouts=1)


@pytest.fixture(scope="module")
def us(us):
    """Only the series of Transmission's model and those that the tests assume."""
    names = ["GDPC1", "CPIAUCSL", "FEDFUNDS", "DPCERA3M086SBEA"]
    names += ["INDPRO", "HOUST", "UNRATE", "PAYEMS"]
    return us.with_table(map(us.info, names))


def run(data, *assumptions, spec=SPEC):
    scenario = Scenario(engine="model", assumptions=assumptions)
    assert Scenario.from_dict(scenario.model_dump(mode="json")) == scenario
    return run_scenario(data, spec, scenario, nowcast(data, spec, calibrate=False))


def test_a_held_shift_keeps_its_size_and_a_held_rate_its_value(us):
    result = run(us, RISE, {"series": "INDPRO", "shift": -1, "hold": True})
    assert result.indicators["FEDFUNDS"].gap == pytest.approx([1, 2] + [3] * 24)
    assert result.indicators["INDPRO"].gap[2:] == pytest.approx(-1)
    assert any("read as a correlation" in str(note) for note in result.notes)
    typed = run(us, RISE | {"path": {"2026-10": 4.0}}).indicators["FEDFUNDS"]
    assert typed.scenario[typed.published + 2 :] == pytest.approx(4)


@pytest.mark.parametrize("basis", ["period", "yoy"])
def test_a_rise_by_decision_lowers_gdp_and_prices(us, basis):
    result = run(us, RISE | {"policy": POLICY}, spec=SPEC.changed(basis=basis))
    effects = result.effects["FEDFUNDS"].to_numpy()
    assert (effects[:4] < 0).all()
    assert ((result.policy_band[0] < effects) & (effects < result.policy_band[1])).all()
    assert result.indicators["CPIAUCSL"].gap[9] < 0
    assert result.indicators["FEDFUNDS"].gap[2:] == pytest.approx(3)
    for one in result.forecast.forecasts:
        assert one.mean == pytest.approx(sum(one.contributions.values()))


def test_one_quarters_decision_has_transmissions_response(us):
    spec = SPEC.changed(growth="qoq")
    decision = {"series": "FEDFUNDS", "shift": 1.5, "months": 2, "policy": POLICY}
    effects = run(us, decision, spec=spec).effects["FEDFUNDS"]
    # July is published, so the quarter's mean is (0 + 0.75 + 1.5) / 3 above its baseline.
    response = 0.75 * transmission(us, spec, POLICY).responses["gdp"].median[:9]
    np.testing.assert_allclose(effects.cumsum(), response, rtol=0.02, atol=1e-3)


def test_a_decision_reaches_monthly_inflation(brazil):
    spec = Specification(model="blocks", target="ipca", ahead=18)
    effects = run(brazil, RISE | {"series": "selic", "policy": POLICY}, spec=spec).effects["selic"]
    assert -2 < effects.iloc[12] < effects.iloc[3] < 0


def test_an_extreme_move_says_how_much_counts_and_can_be_taken_in_full(us):
    leap = {"series": "HOUST", "shift": -45, "months": 1}
    spec = Specification(model="midas")
    limited, whole = run(us, leap, spec=spec), run(us, leap | {"accepted": True}, spec=spec)
    assert "of it counts" in str(limited.notes[0])
    assert "of it counts" not in str(whole.notes[0])
    assert whole.effects.iloc[1, 0] < limited.effects.iloc[1, 0] <= 0


@pytest.mark.parametrize(
    ("assumptions", "target", "words"),
    [
        ([{"series": "INDPRO", "shift": 1}], None, "not an interest rate"),
        ([RISE, RISE | {"series": "UNRATE"}], None, "Only one series"),
        ([RISE], "PAYEMS", "no response for"),
    ],
)
def test_a_faulty_decision_says_what_is_needed(us, assumptions, target, words):
    decisions = [one | {"policy": POLICY} for one in assumptions]
    with pytest.raises(InputError, match=words):
        run(us, *decisions, spec=SPEC.changed(target=target))
