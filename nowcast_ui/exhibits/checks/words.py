"""A check and its cost in one line."""

from collections.abc import Sequence

from nowcast_core.check import MOST_SHOWN, Check
from nowcast_ui.language.i18n import _, tr
from nowcast_ui.language.units import points


def effect(check: Check) -> str:
    """What the other reading would do to the headline; empty if that is not known."""
    if check.effect is None:
        return ""
    return points(check.effect, 1 if abs(check.effect) >= 0.095 else 2)


def check_lines(checks: Sequence[Check]) -> list[str]:
    """The weightiest checks."""
    lines = []
    for check in checks[:MOST_SHOWN]:
        other = tr(check.remedies[0].label) if check.remedies else _("Otherwise")
        cost = _("{reading}: {effect} on the headline.", reading=other, effect=effect(check))
        lines.append(tr(check.text) if check.effect is None else f"{tr(check.text)} {cost}")
    return lines
