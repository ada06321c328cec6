import json

import pandas as pd
import pytest

from nowcast_core import nowcast
from nowcast_ui.cli import execute
from nowcast_ui.resources import folder

FILE, TABLE = (str(folder("data") / "brazil" / name) for name in ("data.csv", "series.csv"))


def test_run(output, brazil):
    result = output("run", FILE, "--series", TABLE, "--as-of", "2015-05", "--json")
    expected = nowcast(brazil.as_of("2015-05")).headline
    assert [result[key] for key in ("target", "model", "growth", "as_of")] == [
        "pib",
        "combination",
        "yoy",
        "2015-05",
    ]
    first = result["forecasts"][0]
    assert (first["period"], first["mean"]) == ("2015Q2", pytest.approx(expected.mean))
    assert list(first["quantiles"]) == ["0.05", "0.25", "0.5", "0.75", "0.95"]
    assert sum(first["contributions"].values()) == pytest.approx(first["mean"])
    assert f"{-expected.mean:.2f}" in output("run", "--demo", "brazil", "--as-of", "2015-05")


def test_backtest(output, tmp_path):
    window = "--demo", "brazil", "--from", "2014-01", "--to", "2014-03"
    text = output(
        "backtest",
        *window,
        "--model",
        "blocks",
        "--model",
        "naive",
        "--forecasts",
        tmp_path / "f.csv",
    )
    rows = pd.read_csv(tmp_path / "f.csv")
    assert ",".join(rows.columns) == "model,origin,period,horizon,mean,q05,q25,q75,q95,actual"
    assert len(rows) == 18
    errors = rows.query("model == 'blocks' and horizon == 1").eval("actual - mean")
    assert f"{(errors**2).mean() ** 0.5:.3f}" in text


def test_backtest_on_a_folder_of_vintages(output, tmp_path):
    whole = pd.read_csv(FILE)
    for month in ("2014-02", "2014-05"):
        whole[whole["date"] <= month].to_csv(tmp_path / f"{month}.csv", index=False)
    result = output(
        "backtest", "--vintages", tmp_path, "--series", TABLE, "--model", "naive", "--json"
    )
    assert (result["from"], result["to"], result["by_horizon"][0]["forecasts"]) == (
        "2014-02",
        "2014-05",
        1,
    )


def test_search(output):
    window = "search", "--demo", "brazil", "--from", "2014-01", "--to", "2014-06", "--top", 2
    result = output(*window, "--json")
    assert (result["equations_tried"], len(result["equations"])) == (11520, 2)
    assert f"{result['equations'][0]['later_rmse']:.3f}" in output(*window)


def test_news(output):
    files = "news", FILE, FILE, "--series", TABLE, "--old-as-of", "2026-06", "--period", "2026Q3"
    result = output(*files, "--json")
    parts = (
        sum(r["impact"] for r in result["releases"]) + result["revisions"] + result["reestimation"]
    )
    assert result["new"] - result["old"] == pytest.approx(parts, abs=1e-9)
    assert "Re-estimation" in output(*files)


@pytest.mark.parametrize("command", ["run", "backtest", "search", "news"])
def test_each_command_says_once_what_was_left_out(tmp_path, capsys, command):
    file, whole = tmp_path / "data.csv", pd.read_csv(FILE)
    whole.iloc[-120:, :4].assign(flat=5.0).to_csv(file, index=False)
    files = [str(file)] * (2 if command == "news" else 1)
    window = ["--from", "2024-01", "--to", "2024-03"] * (command in ("backtest", "search"))
    assert execute([command, *files, *window, "--model", "blocks"]) == 0
    notes = capsys.readouterr().err.splitlines()
    assert "Note: flat is left out: it does not vary." in notes
    assert len(notes) == len(set(notes))


def test_routine_notes_take_one_line_and_stay_whole_in_the_json(tmp_path, capsys):
    file = tmp_path / "data.csv"
    pd.read_csv(FILE).iloc[-200:, :4].to_csv(file, index=False)
    assert execute(["run", str(file), "--model", "naive", "--json"]) == 0
    printed = capsys.readouterr()
    warnings, (line,) = json.loads(printed.out)["warnings"], printed.err.splitlines()
    assert len(warnings) > 2 and all(warning in line for warning in warnings)


def test_a_target_that_is_published_at_once_is_tested_on_its_next_month(output):
    asked = "--demo", "us", "--target", "CPIAUCSL", "--model", "naive", "--from", "2025-01"
    result = output("backtest", *asked, "--to", "2025-03", "--json")
    assert result["by_horizon"][0]["horizon"] == 2
    assert result["current_period"][0]["rmse"] == result["by_horizon"][0]["rmse"]


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["run", "--demo", "us", "--as-of", "2031-01"], "Choose a month from 1984-01 to 2026-07"),
        (["run", "--demo", "us", "--model", "magic"], "no model 'magic'"),
        (
            ["backtest", "--demo", "us", "--from", "2010-01", "--to", "2009-01"],
            "ends before it starts",
        ),
        (["search", "--demo", "us", "--from", "2010Q1"], "is not a month"),
        (["news", FILE, FILE, "--period", "soon"], "is not a period"),
    ],
)
def test_bad_input_exits_2_with_the_remedy(capsys, arguments, says):
    assert execute(arguments) == 2
    printed = capsys.readouterr()
    assert says in printed.err
    assert printed.out == ""
