import pytest

from nowcast_ui.cli import execute

BRAZIL = ["--demo", "brazil", "--model", "bridges", "--as-of", "2007-08"]
SECTORS = "pib_agropecuaria,pib_industria,pib_servicos"


def test_parts(output, tmp_path):
    result = output("parts", *BRAZIL, "--of", SECTORS, "--weights", "5,24,58", "--json")
    headline = output("run", *BRAZIL, "--json")["forecasts"]
    assert result["weights"] == pytest.approx(
        dict(zip(SECTORS.split(","), (5, 24, 58), strict=True))
    )
    for own, whole in zip(result["forecasts"], headline, strict=True):
        assert (own["period"], own["mean"]) == (whole["period"], pytest.approx(whole["mean"]))
        assert sum(own["contributions"].values()) == pytest.approx(own["mean"], abs=1e-8)
    assert "Remainder" in output("parts", *BRAZIL, "--of", SECTORS, "-o", tmp_path / "parts.xlsx")
    assert (tmp_path / "parts.xlsx").read_bytes().startswith(b"PK")


def test_monthly_and_releases(output):
    assert output("monthly", *BRAZIL, "--json")["first_forecast"] == "2007-07"
    assert "Jul 2007" in output("monthly", *BRAZIL)
    assert "Industrial production" in output("releases", *BRAZIL)
    result = output("releases", *BRAZIL, "--figure", "ibc_br=90", "--json")
    assert result["tried"]["old"] == pytest.approx(result["mean"])
    assert [one["series"] for one in result["tried"]["releases"]] == ["ibc_br"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["parts"], "two or more"),
        (["parts", "--of", SECTORS, "--weights", "5,x,3"], "one number for each part"),
        (["parts", "--of", SECTORS, "--nominal", "fbcf"], "one series for each part"),
        (["releases", "--figure", "103"], "is not a figure"),
    ],
)
def test_bad_flags_say_what_to_mend(capsys, arguments, words):
    assert execute([*arguments, *BRAZIL]) == 2
    assert words in capsys.readouterr().err


def test_the_backtest_leads_with_the_score_that_leaves_out_exceptional_periods(output):
    asked = (
        "backtest",
        "--demo",
        "brazil",
        "--model",
        "naive",
        "--from",
        "2019-11",
        "--to",
        "2020-04",
    )
    result, text = output(*asked, "--json"), output(*asked)
    usual, every = result["without_exceptional"]["by_horizon"][0], result["by_horizon"][0]
    assert (usual["forecasts"], every["forecasts"]) == (2, 6)
    assert f"{usual['rmse']:.2f} pp" in text.splitlines()[0]
    assert f"{every['rmse']:.3f}" in text.partition("With exceptional periods")[2]
    far = output(*asked, "--ahead", 5, "--growth", "ytd", "--years", "--json")
    assert far["years"][0]["years_ahead"] == 0
    assert [row["horizon"] for row in far["by_horizon"]] == [1, 2, 3, 4, 5, 6]
