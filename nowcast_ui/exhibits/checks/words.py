"""A check and its cost in one line, and which of a forecast's warnings are routine."""

from collections.abc import Sequence

from nowcast_core.data.dataset import Dataset
from nowcast_core.forecast import MOST_SHOWN, Check, Forecast
from nowcast_core.messages import Message
from nowcast_core.models.interface import fit
from nowcast_core.specification import Specification
from nowcast_ui.language.i18n import _, tr
from nowcast_ui.language.units import points


def effect(check: Check) -> str:
    """What the other reading would do to the headline; empty if that is not known."""
    if check.effect is None:
        return ""
    return points(check.effect, 1 if abs(check.effect) >= 0.095 else 2)


def check_lines(checks: Sequence[Check]) -> list[str]:
    """The weightiest checks."""
    return [f"{tr(check.text)} {_cost(check)}".strip() for check in checks[:MOST_SHOWN]]


def _cost(check: Check) -> str:
    if check.effect is None:
        return ""
    if not check.remedies:
        return _("The other reading would move the headline by {effect}.", effect=effect(check))
    return _(
        "“{remedy}” would move the headline by {effect}.",
        remedy=check.remedies[0].label,
        effect=effect(check),
    )


def cautions_and_notes(
    data: Dataset, spec: Specification, forecast: Forecast
) -> tuple[list[Message], list[Message]]:
    """The warnings about the forecast itself, and the routine ones about its inputs."""
    inputs = {str(one) for one in (*data.notes, *fit(data, spec).notes)}
    routine = [one for one in forecast.warnings if str(one) in inputs]
    return [one for one in forecast.warnings if one not in routine], routine
