"""Staff's additions to the model's forecast. They are a draft until a round freezes them."""

import math
from collections.abc import Container, Mapping

from nowcast_core.messages import InputError
from nowcast_ui.dashboard.components.fields import number_of
from nowcast_ui.dashboard.shell.session import Choices, workspace
from nowcast_ui.workspace.database import author
from nowcast_ui.workspace.shapes.judgement import (
    KIND,
    MAX_REASON,
    MAX_SIZE,
    NAME,
    Adjustment,
    with_effects,
)


def draft(choices: Choices) -> tuple[list[Adjustment], int]:
    """All of the data set's adjustments, whatever their target and growth, and their version."""
    saved = workspace().documents.get(choices.dataset, KIND, NAME)
    return (saved.body["adjustments"], saved.version) if saved else ([], 0)


def in_force(choices: Choices) -> list[Adjustment]:
    """Those that bear on the forecast now shown, and what follows for other periods and years."""
    data, spec = choices.data(), choices.spec
    target = data.target(spec.target).series
    published = set(data.series(target).dropna().index.astype(str))
    live = [
        one
        for one in draft(choices)[0]
        if one["target"] == target
        and one["period"] not in published
        and (one["growth"] == spec.growth or one.get("lasts"))
    ]
    return with_effects(data, spec, live)


def adjustments(choices: Choices) -> list[Adjustment]:
    """The same without the years."""
    return [one for one in in_force(choices) if not one["period"].isdigit()]


def save(
    choices: Choices,
    entries: Mapping[str, tuple[object, object]],
    version: int,
    lasting: Container[str] = (),
) -> int:
    """Set these periods' (value, reason), if nobody has since `version`. Returns the new one."""
    measure = {"target": choices.target().series, "growth": choices.spec.growth}
    before = draft(choices)[0]
    kept = [
        one for one in before if not (one.items() >= measure.items() and one["period"] in entries)
    ]
    for period, (value, reason) in entries.items():
        if entry := _checked(period, value, reason):
            entry |= measure | ({"lasts": True} if period in lasting else {})
            unchanged = [one for one in before if one == entry | {"author": one["author"]}]
            kept += unchanged or [entry | {"author": author()}]
    if sorted(map(repr, kept)) == sorted(map(repr, before)):
        return draft(choices)[1]
    body = {"format": 1, "adjustments": kept}
    return workspace().documents.save(choices.dataset, KIND, NAME, body, version).version


def size_of(typed: object) -> float:
    """A typed adjustment: 0 if the field is empty, and NaN if it holds no number."""
    size = number_of(str(typed or "").strip() or 0)
    return math.nan if size is None else round(size, 3)


def _checked(period: str, value: object, reason: object) -> Adjustment | None:
    size, reason = size_of(value), " ".join(str(reason or "").split())
    if not abs(size) <= MAX_SIZE:
        raise InputError(
            "The adjustment for {period} must be a number from −{most} to {most}.",
            period=period,
            most=MAX_SIZE,
        )
    if size and not 0 < len(reason) <= MAX_REASON:
        raise InputError(
            "Give a reason for the adjustment to {period}, in at most {most} characters.",
            period=period,
            most=MAX_REASON,
        )
    return {"period": period, "value": size, "reason": reason} if size else None
