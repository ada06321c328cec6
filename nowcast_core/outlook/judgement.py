"""What staff's additions to single periods do to the later periods and to the years.

An addition that lasts shifts the level from its period on. That raises the period's own growth on
the previous one, and the y/y rates of a whole year. One that does not last changes a single y/y
rate. Additions are applied in the order of their periods, each on top of the earlier ones.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import parse_period
from nowcast_core.outlook.track import Track
from nowcast_core.outlook.years import track_of, yearly_replay
from nowcast_core.specification import Specification

_FLOOR = -99.9
"""No judgement takes away the whole of a level."""


class Judgement(NamedTuple):
    """`value` points more growth in `period`, in the measure `growth`."""

    period: str
    value: float
    growth: str = "yoy"
    lasts: bool = True


def judgement_effects(
    data: Dataset, spec: Specification, additions: Sequence[Judgement]
) -> list[dict[str, float]]:
    """For each addition, the points it adds by period ("2026Q4"), in the growth of `spec`, and by
    year ("2026"). One for a period that is published, or over two years off, has no effect.
    """
    track = track_of(yearly_replay(data, spec), data)
    target, steps = track.target, track.adjusted
    effects: list[dict[str, float]] = [{} for _ in additions]
    for index, one in sorted(enumerate(additions), key=lambda pair: pair[1].period):
        place = target.place(parse_period(one.period)[0])
        if not target.published <= place < len(steps) or np.isnan(track.yearly[place]):
            continue
        shift, yearly, moved = _shift(track, steps, place, one), track.yearly.copy(), steps.copy()
        lasts = (one.lasts or one.growth in ("qoq", "saar")) and target.info.form != "asis"
        span = slice(place, place + (track.target.per_year if lasts else 1))
        yearly[span] += (100 + yearly[span]) * np.expm1(shift / 100) if track.has_level else shift
        moved[place] += shift
        judged = Track(target, yearly)
        by_period = judged.shown(moved, spec.growth) - track.shown(steps, spec.growth)
        by_year = judged.annual - track.annual
        changes = {target.period(at): v for at, v in enumerate(by_period.tolist())}
        changes |= {track.year(row): v for row, v in enumerate(by_year.tolist())}
        effects[index] = {label: v for label, v in changes.items() if abs(v) > 1e-10}
        track, steps = judged, moved
    return effects


def _shift(track: Track, steps: np.ndarray, place: int, one: Judgement) -> float:
    """The change in the level, in log points, that adds the value to the period's growth."""
    growth, value = one.growth, one.value
    if growth == "ytd":
        row, within = divmod(place, track.target.per_year)
        growth, value = "yoy", value * track.weights[row, : within + 1].sum()
        value /= track.weights[row, within]
    if track.has_level:
        before = track.shown(steps, growth)[place]
        value = 100 * np.log((100 + max(before + value, _FLOOR)) / (100 + before))
    return value / track.target.annualised(growth)
