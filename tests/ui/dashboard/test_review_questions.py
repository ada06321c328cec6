import json
from dataclasses import replace

from nowcast_core.data.series import Doubt
from nowcast_core.messages import msg
from nowcast_ui.dashboard.data import grid, questions


def answers(data, rows):
    parts = (part for one in questions.panel(data, rows) for part in one._traverse())
    ids = (getattr(part, "id", None) for part in parts)
    return [json.loads(one["data-settle"]) for one in ids if one]


def test_one_click_settles_a_doubt(us):
    why = msg("it has no values to tell by")
    doubts = (
        Doubt("GDPC1", "target", "PAYEMS", 0.6, why),
        Doubt("CUMFNS", "form", "yoy100", 0.5, why),
    )
    data = replace(us, doubts=doubts)
    rows = grid.cells_of(data, {}, {"GDPC1": {"block": why}, "CUMFNS": {"form": why}})
    assert [row["series"] for row in rows[:2]] == ["GDPC1", "CUMFNS"]
    keep_target, _, _, other_form = answers(data, rows)

    rows = grid.edited(rows, other_form)
    assert (rows[1]["form"], len(answers(data, rows))) == ("yoy100", 2)
    rows = grid.edited(rows, keep_target)
    assert (rows[0]["block"], answers(data, rows)) == ("target", [])
