"""The forecast round without a browser: vintages in, what changed, judgement, freezing."""

import math

import pytest

from nowcast_core.data.dataset import Dataset
from nowcast_core.explain.nowcast import nowcast
from nowcast_core.messages import InputError
from nowcast_core.progress import silent
from nowcast_core.reading import File
from nowcast_core.specification import Specification
from nowcast_ui.dashboard.changes import points
from nowcast_ui.dashboard.data import vintages
from nowcast_ui.dashboard.rounds import current
from nowcast_ui.dashboard.rounds.freezing import freeze
from nowcast_ui.dashboard.shell import draft_judgement
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.drawing.charts import Bars
from nowcast_ui.drawing.figure import figure
from nowcast_ui.exhibits.changes import charts, words
from nowcast_ui.exhibits.rounds import tables
from nowcast_ui.exhibits.rounds.tables import Frozen
from nowcast_ui.language.i18n import speaking
from nowcast_ui.workspace import Conflict
from nowcast_ui.workspace.shapes.judgement import by_period
from nowcast_ui.workspace.shapes.move import Move, Point, move_between

SPEC = Specification(model="blocks")


def usual_move(choices):
    old, new = (points.point(choices, one) for one in (points.usual_start(choices), points.NOW))
    return points.move_between(old, new, points.periods(old, new)[1])


@pytest.fixture
def choices(serving, compact):
    dataset = serving.data.create("Mine", compact.as_of("2026-02"), date="2026-03-10")
    return Choices(dataset=dataset, spec=SPEC)


def revised(data, name, factor):
    series = {one: data.series(one).copy() for one in data.names}
    series[name].iloc[-4:-2] *= factor
    return Dataset.from_series(series, data.table)


def adds_up(move):
    return move.old + move.news + sum(move.parts.values()) == pytest.approx(move.new, abs=1e-8)


def test_the_move_since_a_round_names_every_cause_and_adds_up(serving, choices, compact):
    draft_judgement.save(choices, {"2026Q1": ("0,3", "A strike ended")}, 0)
    frozen = Frozen.of(serving.rounds.get(freeze(choices, "March")))
    indicator = compact.info(compact.blocks["real"][0])
    update = revised(compact.as_of("2026-03"), indicator.series, 1.01)
    serving.data.add_vintage(choices.dataset, update)
    draft_judgement.save(choices, {"2026Q1": ("−0.1", "It resumed")}, 1)

    move = usual_move(choices)
    assert (move.since.name, move.old) == ("March", frozen.totals["2026Q1"])
    assert move.new == pytest.approx(nowcast(update, SPEC, calibrate=False).headline.mean - 0.1)
    assert move.judgement == pytest.approx(-0.4)
    assert move.revised[0][0] == indicator.name and move.revisions
    assert (move.specification, move.program) == pytest.approx((0, 0), abs=1e-10)
    assert adds_up(move) and Move.model_validate_json(move.model_dump_json()) == move

    relagged = usual_move(choices.changed(spec=SPEC.with_block("real", lag=1)))
    version = serving.data.get(choices.dataset).version
    serving.data.save_table(choices.dataset, [indicator.model_copy(update={"block": ""})], version)
    for changed in (relagged, usual_move(choices)):
        assert changed.old == move.old and abs(changed.specification) > 1e-4 and adds_up(changed)


def test_a_round_of_an_older_program_keeps_its_figure(serving, choices, compact):
    results = current.current_record(choices)
    results["forecast"]["forecasts"][0]["mean"] += 0.25
    stored = serving.rounds.freeze(
        choices.dataset, None, name="Old", specification=SPEC, results=results
    )
    serving.data.add_vintage(choices.dataset, compact.as_of("2026-03"))
    move = usual_move(choices)
    assert move.old == Frozen.of(serving.rounds.get(stored)).means["2026Q1"]
    assert move.program == pytest.approx(-0.25) and adds_up(move)
    assert "a new program version (−0.25 pp)" in words.story(move)[2]


@pytest.mark.parametrize("most", [3, 6, 50])
def test_the_waterfall_ends_at_the_new_figure_however_few_its_steps(compact, most):
    old, new = (Point.of(compact.as_of(m), SPEC, "month") for m in ("2026-04", "2026-06"))
    move = move_between(old, new, "2026Q2")
    chart = charts.waterfall_chart(move, most)
    assert chart.layers[-1].values[-1] == pytest.approx(move.new, abs=1e-8)
    assert "Reconstructed" in chart.note
    assert charts.release_table(move, most).rows[-1][-1] == move.new - move.old
    with pytest.raises(InputError, match="Swap"):
        move_between(new, old, "2026Q2")


def test_the_story_is_three_sentences_and_labels_stay_text(compact):
    label = "<b>{x}%{y}"
    data = compact.with_table(row.model_copy(update={"label": label}) for row in compact.table)
    old, new = (Point.of(data.as_of(m), SPEC, "month") for m in ("2026-03", "2026-04"))
    move = move_between(old, new, "2026Q1")
    first, second, third = words.story(move)
    assert first.startswith("2026 Q1 came out at") and f"“{label}” for 2026 Q1" in second
    assert "<b>" not in str(figure(charts.waterfall_chart(move))["data"])
    with speaking("ru"):
        assert not set(words.story(move)) & {first, second, third}


@pytest.mark.parametrize("real", [False, True])
def test_the_path_leads_to_the_outturn_and_says_how_it_was_made(serving, choices, compact, real):
    for month in ("03", "04", "05"):
        serving.data.add_vintage(choices.dataset, compact.as_of(f"2026-{month}"))
    steps = points.vintages_of(choices, "2026Q1") if real else []
    moves = points.path(choices, "2026Q1", steps)
    chart = charts.path_chart(moves, {})
    lines = {layer.name: layer.values for layer in chart.layers if not isinstance(layer, Bars)}
    assert lines["Outturn"][-1] == pytest.approx(nowcast(compact, SPEC).history["2026Q1"])
    assert (len(chart.x), "reconstructed" in chart.title) == ((3, False) if real else (10, True))
    for step in range(1, len(chart.x)):
        bars = sum(layer.values[step] for layer in chart.layers if isinstance(layer, Bars))
        assert bars == pytest.approx(lines["Nowcast"][step] - lines["Nowcast"][step - 1], abs=1e-5)


@pytest.mark.parametrize("entry", [("0.3", " "), ("much", "why"), ("nan", "why"), ("1e9", "why")])
def test_judgement_needs_a_number_and_a_reason(choices, entry):
    with pytest.raises(InputError, match="2026Q1"):
        draft_judgement.save(choices, {"2026Q1": entry}, 0)
    assert draft_judgement.adjustments(choices) == []


def test_judgement_belongs_to_one_measure_and_is_not_overwritten_unseen(choices):
    draft_judgement.save(
        choices, {"2026Q1": ("0.3", "Mine"), "2025Q4": ("1", "Published since")}, 0
    )
    with pytest.raises(Conflict):
        draft_judgement.save(choices, {"2026Q1": ("", "")}, 0)
    assert by_period(draft_judgement.adjustments(choices)) == {"2026Q1": 0.3}
    assert draft_judgement.adjustments(choices.changed(spec=SPEC.changed(growth="qoq"))) == []


def test_judgement_is_scored_apart_once_there_is_an_outturn(serving, choices, compact):
    draft_judgement.save(choices, {"2026Q1": ("0.3", "A strike ended")}, 0)
    first = Frozen.of(serving.rounds.get(freeze(choices, "March")))
    assert tables.make_up(first).x[-1] == "Staff judgement"
    assert math.isclose(sum(tables.make_up(first).layers[0].values), first.totals["2026Q1"])
    assert "cannot be scored" in tables.judgement_score([first], choices.data())[0]
    error = nowcast(compact, SPEC).history["2026Q1"] - first.means["2026Q1"]
    verdict, scored = tables.judgement_score([first], compact)
    assert scored.rows[0][-2:] == pytest.approx([error, error - 0.3])
    assert f"{abs(error - 0.3):.2f} with it and {abs(error):.2f} without" in verdict

    draft_judgement.save(choices, {"2026Q1": ("", "")}, 1)
    relagged = choices.changed(spec=SPEC.with_block("real", lag=1))
    second = Frozen.of(serving.rounds.get(freeze(relagged, "March")))
    assert tables.side_by_side(first, second).rows[0][-1] == "−0.30"
    assert tables.differing_settings(first, second).rows == [["blocks.real.lag", "0", "1"]]


def test_nothing_is_frozen_if_the_judgement_changes_meanwhile(serving, choices):
    def colleague(done, total):
        draft_judgement.save(choices, {"2026Q1": ("2", "Theirs")}, 0)

    with pytest.raises(Conflict, match="nothing was frozen"):
        freeze(choices, "March", progress=colleague)
    assert not serving.rounds.list(choices.dataset)


def test_dated_files_import_at_once_and_only_once(serving, compact):
    def csv(month, prefix=""):
        data = compact.as_of(month)
        table = data.series(data.names[1]).to_frame().join(data.series(data.names[2]))
        return table.add_prefix(prefix).to_csv().encode()

    files = [File("2026-03-10.csv", csv("2026-02")), File("2026-04-10.csv", csv("2026-03"))]
    dataset, added = vintages.import_dated(files, None, silent)
    files.append(File("2026-05-10.csv", csv("2026-04", "new ")))
    assert (added, vintages.import_dated(files, dataset, silent)[1]) == (2, 1)
    assert [data.names for data in serving.data.history(dataset).values()] == [
        compact.names[1:3]
    ] * 3
    with pytest.raises(InputError, match="no series in common"):
        vintages.import_dated(files, "brazil", silent)
    assert len(serving.data.vintages("brazil")) == 1
