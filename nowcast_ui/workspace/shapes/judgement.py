"""Staff's additions to the model's forecast, as they are stored."""

from collections.abc import Iterable, Mapping
from typing import Any

from nowcast_core.data.dataset import Dataset
from nowcast_core.outlook.judgement import Judgement, judgement_effects
from nowcast_core.specification import Specification

KIND, NAME = "judgement", "current"
MAX_REASON, MAX_SIZE = 500, 100
Adjustment = dict[str, Any]
"""`period`, `value` (in points of the shown growth), `reason`, `author`, `target` and `growth`.

With `lasts` it shifts the level; without, it is for its own period and growth alone. A round also
holds what follows from each, for other periods and for years: there `source` is the entered period.
"""


def with_effects(data: Dataset, spec: Specification, given: list[Adjustment]) -> list[Adjustment]:
    """Those entered in the growth of `spec`, and what follows from all for periods and years."""
    if not given:
        return []
    additions = [Judgement(o["period"], o["value"], o["growth"], "lasts" in o) for o in given]
    found = [one for one in given if one["growth"] == spec.growth]
    for one, effects in zip(given, judgement_effects(data, spec, additions), strict=True):
        found += [
            one | {"period": period, "value": value, "source": one["period"]}
            for period, value in effects.items()
            if (period, spec.growth) != (one["period"], one["growth"])
        ]
    return found


def entered(adjustments: Iterable[Mapping[str, Any]]) -> list[Adjustment]:
    """Those that staff typed, without what follows from them."""
    return [dict(one) for one in adjustments if "source" not in one]


def by_period(adjustments: Iterable[Mapping[str, Any]]) -> dict[str, float]:
    added: dict[str, float] = {}
    for one in adjustments:
        added[one["period"]] = added.get(one["period"], 0.0) + one["value"]
    return added
