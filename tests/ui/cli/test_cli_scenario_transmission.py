import json

import openpyxl
import pytest

from nowcast_ui.cli import execute

SCENARIO = ["scenario", "--demo", "brazil", "--model", "naive"]
TRANSMISSION = ["transmission", "--demo", "brazil", "--model", "naive", "--holdouts", "1"]


def test_a_scenario_as_json_and_as_a_workbook(capsys, tmp_path):
    given = ["--shift", "icbr=-20%", "--value", "selic@2026-12=14,5", "--engine", "sequential"]
    assert execute([*SCENARIO, *given, "--json", "-o", str(tmp_path / "s.xlsx")]) == 0
    result = json.loads(capsys.readouterr().out)
    last = result["forecasts"][-1]
    assert last["mean"] == pytest.approx(last["baseline"] + sum(last["effects"].values()))
    assert last["mean"] == pytest.approx(sum(last["contributions"].values()))
    rate = {one["period"]: one for one in result["indicators"]["selic"]}
    assert rate["2026-12"]["scenario"] == pytest.approx(14.5)
    assert rate["2026-12"]["assumed"] and not rate["2027-01"]["assumed"]
    assert "Tunings" in openpyxl.load_workbook(tmp_path / "s.xlsx").sheetnames


def test_a_held_decision_says_what_it_assumes(capsys):
    given = ["--shift", "selic=2", "--hold", "--policy", "selic", "--ahead", "4", "--growth", "ytd"]
    assert execute([*SCENARIO, *given, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["policy"]["assumed"] == {"pib": "-", "ipca": "-"}
    last, rate = result["forecasts"][-1], result["indicators"]["selic"][-1]
    assert last["period"] == "2027Q3"
    assert last["policy_band"][0] < last["effects"]["selic"] < last["policy_band"][1] < 0
    assert rate["scenario"] - rate["baseline"] == pytest.approx(2)
    (year,), december = result["years"], result["forecasts"][1]
    assert (year["year"], december["period"]) == (2026, "2026Q4")
    assert year["mean"] == pytest.approx(december["mean"], abs=1e-3)
    assert year["mean"] < year["baseline"]


def test_without_assumptions_there_is_a_worked_example(capsys):
    assert execute(SCENARIO) == 0
    out = capsys.readouterr().out
    assert "Commodity prices: −20.0%" in out
    assert "not causal effects" in out
    assert "in 2026 (baseline: " in out


def test_transmission_as_text_json_and_a_workbook(capsys, tmp_path):
    assert execute([*TRANSMISSION, "-o", str(tmp_path / "t.xlsx")]) == 0
    assert "Normal-inverse-Wishart" in capsys.readouterr().out
    assert "GDP" in openpyxl.load_workbook(tmp_path / "t.xlsx").sheetnames
    given = ["--role", "prices=inpc", "--order", "rate,gdp,prices", "--size", "2", "--json"]
    assert execute([*TRANSMISSION, *given]) == 0
    responses = json.loads(capsys.readouterr().out)["responses"]
    assert [one["series"] for one in responses] == ["selic", "pib", "inpc"]
    assert responses[0]["median"][0] == 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([*SCENARIO, "--shift", "icbr"], "Write it as --shift"),
        ([*SCENARIO, "--shift", "icbr=nan"], "Write it as --shift"),
        ([*SCENARIO, "--value", "icbr=3"], "Write it as --value"),
        ([*SCENARIO, "--shift", "icbr=3", "--policy", "selic"], "Name an assumed rate"),
        ([*TRANSMISSION, "--sign", "gdp=down"], "Write --sign as"),
        ([*SCENARIO, "-o", "out.txt"], "the ending .xlsx"),
        ([*TRANSMISSION, "--role", "selic"], "ROLE=SERIES"),
        ([*TRANSMISSION, "--order", "gdp,oil"], "no role 'oil'"),
        ([*TRANSMISSION, "--size", "nan"], "between -100 and 100"),
    ],
)
def test_bad_input_exits_with_a_remedy(capsys, arguments, words):
    assert execute(arguments) == 2
    assert words in capsys.readouterr().err
