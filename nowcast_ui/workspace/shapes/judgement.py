"""Staff's additions to the model's forecast, as they are stored."""

from collections.abc import Iterable, Mapping
from typing import Any

KIND, NAME = "judgement", "current"
MAX_REASON, MAX_SIZE = 500, 100
Adjustment = dict[str, Any]
"""`period`, `value` (in points of the shown growth), `reason`, `author`, `target` and `growth`."""


def by_period(adjustments: Iterable[Mapping[str, Any]]) -> dict[str, float]:
    return {one["period"]: one["value"] for one in adjustments}
