"""A round with the year, inflation, lasting judgement and outside forecasts."""

import json

import pytest

from nowcast_core.explain.nowcast import nowcast
from nowcast_core.specification import Specification
from nowcast_ui.cli import execute
from nowcast_ui.dashboard.changes import points
from nowcast_ui.dashboard.rounds.freezing import freeze
from nowcast_ui.dashboard.shell import draft_judgement, subjects
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.exhibits.meeting.sheets import sheets
from nowcast_ui.exhibits.meeting.slides import deck
from nowcast_ui.exhibits.rounds.soundness import check_stored
from nowcast_ui.exhibits.rounds.tables import Frozen
from nowcast_ui.workspace.shapes import yardsticks
from nowcast_ui.workspace.shapes.judgement import by_period
from nowcast_ui.workspace.shapes.record import Record

SPEC = Specification(model="blocks")


@pytest.fixture
def choices(serving, compact):
    dataset = serving.data.create("Mine", compact.as_of("2026-02"), date="2026-03-10")
    prices = Specification(model="ar", target="CPIAUCSL", ahead=12)
    return subjects.with_inflation(Choices(dataset=dataset, spec=SPEC), prices)


def test_each_subject_keeps_its_own_specification(choices):
    prices = subjects.switched(choices, "inflation")
    prices = prices.changed(spec=prices.spec.changed(ahead=18))
    elsewhere_and_back = prices.changed(dataset="us").changed(dataset=choices.dataset)
    growth = subjects.switched(elsewhere_and_back, "growth")
    assert (growth.spec, subjects.inflation_spec(growth)) == (SPEC, prices.spec)


def test_a_specification_of_growth_is_never_shown_as_inflation(choices):
    prices = subjects.switched(choices, "inflation")
    for loaded in SPEC, SPEC.changed(target="GDPC1"):
        assert subjects.subject(prices.changed(spec=loaded)) == "growth"


def test_lasting_judgement_reaches_other_periods_measures_and_the_year(choices):
    stepwise = choices.changed(spec=SPEC.changed(growth="qoq"))
    draft_judgement.save(stepwise, {"2026Q2": ("0.4", "A new oilfield")}, 0, {"2026Q2"})
    assert by_period(draft_judgement.adjustments(stepwise)) == {"2026Q2": 0.4}
    expected = dict.fromkeys(["2026Q2", "2026Q3", "2026Q4", "2027Q1"], 0.4)
    expected |= {"2026": 0.3, "2027": 0.1}
    assert by_period(draft_judgement.in_force(choices)) == pytest.approx(expected, abs=0.02)


def test_a_round_holds_growth_and_inflation_together(serving, choices, compact):
    prices = subjects.switched(choices, "inflation")
    draft_judgement.save(prices, {"2026-06": ("1", "A rise in VAT")}, 0, {"2026-06"})
    imf = yardsticks.Outside(source="IMF", target="GDPC1", period="2026", value=1.25)
    kept = yardsticks.Yardsticks(outside=[imf], band=(0.5, 1)).model_dump(mode="json")
    serving.documents.save(choices.dataset, yardsticks.KIND, yardsticks.NAME, kept)

    made = serving.rounds.get(freeze(prices, "March"))
    check_stored("round", made.results)
    record, second = Record.read(made.results), Frozen.of(made).inflation
    assert (made.specification, record.inflation.spec()) == (SPEC, prices.spec)
    total = second.totals["2027-02"]
    assert total - second.means["2027-02"] == pytest.approx(1, abs=0.02)

    shown = deck(record)
    first, year = next(iter(shown.slides.values())), shown.slides["year"]
    assert f"{record.result().headline.mean:.1f}%" in first.title and f"{total:.1f}%" in first.title
    assert "above the target" in shown.slides["inflation"].title
    assert ["IMF", 1.25, None] in year.parts[1].rows
    book = sheets(record, shown)
    assert book["Years"][0].rows[0][:2] == ["2026", record.result().years[0].mean]
    assert book["Prices. Forecast"][0].rows[-1][-1] == total

    serving.data.add_vintage(choices.dataset, compact.as_of("2026-03"))
    old, new = (points.point(prices, at) for at in (f"round:{made.id}", points.NOW))
    move = points.move_between(old, new, "2027-02")
    assert (move.old, move.specification) == pytest.approx((total, 0), abs=1e-8)


def run(capsys, *arguments):
    assert execute([*arguments, "--demo", "us", "--model", "ar", "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_run_lists_the_years_that_its_forecast_completes(capsys, us):
    assert run(capsys, "run", "--as-of", "2026-03")["years"] == []
    result = run(
        capsys, "run", "--ahead", "5", "--judgement", "2026Q4=1", "--outside", "IMF:2026=2"
    )
    expected = nowcast(us, Specification(model="ar")).years
    assert [(one["year"], one["mean"], one["carry_over"]) for one in result["years"]] == [
        (one.year, one.mean, one.carry_over) for one in expected
    ]
    added = [one["with_judgement"] - one["mean"] for one in result["years"]]
    assert added == pytest.approx([0.25, 0.75], abs=0.01)
    assert result["outside"] == {"IMF": {"2026": 2}}


def test_the_inflation_command_runs_a_year_ahead(capsys):
    result = run(capsys, "inflation", "--band", "2")
    assert (result["target"], result["band"]) == ("CPIAUCSL", [2, 2])
    assert result["forecasts"][-1]["period"] == max(result["monthly"]) == "2027-07"


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["run", "--judgement", "2020Q1=1"], "not yet published"),
        (["run", "--judgement", "2026-09=1"], "as in 2026Q3=0.5"),
        (["run", "--outside", "2026=1"], "needs a source"),
        (["run", "--outside", "IMF:2026=nan"], "not a number"),
        (["inflation", "--band", "4:2"], "lower edge first"),
    ],
)
def test_a_figure_that_cannot_be_used_is_refused(capsys, arguments, says):
    assert execute([*arguments, "--demo", "us", "--model", "ar"]) == 2
    assert says in capsys.readouterr().err
