from nowcast_core import Specification
from nowcast_core.forecast import Check, Remedy
from nowcast_core.messages import msg
from nowcast_ui.dashboard.checks.panel import checks_panel
from nowcast_ui.exhibits.checks.words import check_lines


def check(effect, *remedies):
    about = {"kind": "slip", "series": None, "period": None, "text": msg("A jump.")}
    return Check(**about, effect=effect, remedies=remedies)


def test_a_check_that_cannot_move_the_headline_is_folded():
    checks = [check(0.4), check(0.001), check(None)]
    *shown, folded = checks_panel(checks, [], Specification(), live=False).children
    assert len(shown) == 2
    assert folded.children[0].children == "Notes on the data and the model (1)"


def test_a_cost_reads_as_a_sentence():
    accept = Remedy(label=msg("Accept the value"))
    assert check_lines([check(-0.12, accept), check(0.04), check(None)]) == [
        "A jump. “Accept the value” would move the headline by −0.1 pp.",
        "A jump. The other reading would move the headline by +0.04 pp.",
        "A jump.",
    ]
