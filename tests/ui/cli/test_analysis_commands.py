import json

import openpyxl
import pytest
from statsmodels.datasets import grunfeld

from nowcast_ui.cli import execute
from nowcast_ui.resources import folder

FINLAND = ["turning-points", str(folder("data") / "turning" / "finland.csv")]
COLUMNS = ["--gdp", "gdp", "--consumption", "consumption", "--until", "2012"]


@pytest.fixture
def firms(tmp_path):
    rows = grunfeld.load_pandas().data.query("firm != 'American Steel'")
    rows.pivot(index="year", columns="firm", values="invest").to_csv(tmp_path / "firms.csv")
    return str(tmp_path / "firms.csv")


def printed(capsys, *arguments):
    assert execute(arguments) == 0
    return capsys.readouterr().out


def test_unit_root(firms, tmp_path, capsys):
    asked = ["unit-root", firms, "--deterministic", "trend", "--lags", "1"]
    result = json.loads(printed(capsys, *asked, "--json", "-o", str(tmp_path / "x.xlsx")))
    assert result["panel"]["llc"]["statistic"] == pytest.approx(-3.40663, abs=1e-4)
    assert (result["periods"], len(result["series"])) == (20, 10)
    assert openpyxl.load_workbook(tmp_path / "x.xlsx").sheetnames == ["Panel tests", "Each series"]
    assert "−3.4066" in printed(capsys, *asked)


def test_turning_points(tmp_path, capsys):
    plain = json.loads(printed(capsys, *FINLAND, *COLUMNS, "--json"))
    asked = [*FINLAND, *COLUMNS, "--turn", "2009", "--gdp-current", "gdp_current"]
    turned = json.loads(printed(capsys, *asked, "--json", "-o", str(tmp_path / "x.xlsx")))
    assert turned["holdout"]["gdp_mape"] < min(2.5, plain["holdout"]["gdp_mape"])
    assert turned["without_turns"]["parameters"] == plain["parameters"]
    assert len(turned["parameters"]["depreciation"]) == 2
    assert turned["paths"]["gdp_current"][0]["mean"] == pytest.approx(217.0893)
    assert "Consumption" in openpyxl.load_workbook(tmp_path / "x.xlsx").sheetnames
    assert "With turning points (2009)" in printed(capsys, *FINLAND, *COLUMNS, "--suggest")


def test_indicators(tmp_path, capsys):
    asked = ["indicators", "--demo", "us", "--as-of", "1989-06", "--origins", "3"]
    asked += ["--indicator", "UNRATE", "--driver", "UNRATE=CLAIMSx", "--survey", "CUMFNS"]
    result = json.loads(printed(capsys, *asked, "--json", "-o", str(tmp_path / "x.xlsx")))
    one = result["indicators"]["UNRATE"]
    assert [row["period"] for row in one["forecasts"]] == [f"1989-{m:02}" for m in range(7, 13)]
    assert (one["drivers"], one["survey"]) == (["CLAIMSx"], ["CUMFNS"])
    assert one["quality"]["average"]["forecasts"] == 6
    assert one["quality"]["naive"]["z_naive"] is None
    sheet = openpyxl.load_workbook(tmp_path / "x.xlsx")["1 Unemployment rate"]
    first = next(row for row in sheet.values if row[0] == "Jul 1989")
    assert first[1] == pytest.approx(one["forecasts"][0]["level"])
    assert "Regression on a survey" in printed(capsys, *asked)


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ([*FINLAND, *COLUMNS, "--gdp", "output"], "no series 'output'"),
        ([*FINLAND, *COLUMNS, "--until", "2030"], "from 2010 to 2015"),
        ([*FINLAND, *COLUMNS, "-o", "x.txt"], ".xlsx"),
        (["unit-root", FINLAND[1], "--lags", "3"], "need 19 periods"),
        (["unit-root", "absent.csv"], "cannot be opened"),
        (["indicators", "--demo", "us", "--driver", "UNRATE"], "SERIES=DRIVER"),
        (["indicators", "--demo", "us", "--as-of", "1985-01"], "needs 30 monthly values"),
    ],
)
def test_bad_input_exits_2_and_says_what_is_needed(arguments, text, capsys):
    assert execute(arguments) == 2
    assert text in capsys.readouterr().err
