"""From what the user assumed to values of the standardised panel."""

import numpy as np

from nowcast_core.data import forms
from nowcast_core.data.periods import parse_period, period_label
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.preparation.panel import OUTLIER
from nowcast_core.scenarios.scenario import Assumption
from nowcast_core.scenarios.track import Track

_BEYOND_REASON = 100
"""Standard deviations in one period; further than this is taken for a slip of the pen."""


def assumed(
    track: Track, z: np.ndarray, assumption: Assumption
) -> tuple[np.ndarray, list[Message]]:
    """The values of the coming periods that it settles, given the baseline `z`; and notes."""
    name, known, baseline, notes = track.info.name, len(track.past), track.level(z), []
    if assumption.path is None:
        count = -(-assumption.months // track.step)
        size = assumption.shift if track.is_rate else forms.to_log(np.array(assumption.shift))
        level, last = baseline[: known + count].copy(), known + count - 1
        level[known:] += size * np.arange(1, len(level) - known + 1) / count
    else:
        typed = {_place(track, label): value for label, value in assumption.path.items()}
        level, last = _through(track, baseline, typed), max(typed, default=0)
        if min(typed, default=known) < known:
            latest = period_label(track.panel.first + known * track.step - 1, track.info.frequency)
            notes.append(
                msg(
                    "{name} is published up to {period}, so values assumed until then are ignored.",
                    name=name,
                    period=latest,
                )
            )
    if last >= len(baseline):
        notes.append(
            msg(
                "The forecast ends in {period}, so the assumption on {name} is cut off there.",
                period=track.periods[-1],
                name=name,
            )
        )
    values = track.standardised(level)
    departure = np.abs(values - z[track.rows[: len(values)], track.column]).max(initial=0.0)
    return values, notes + _judged(name, float(departure))


def _place(track: Track, label: str) -> int:
    month, frequency = parse_period(label)
    if frequency != track.info.frequency:
        raise InputError(
            msg(
                "{name} has no period {text}. Write its periods as {example}.",
                name=track.info.name,
                text=label,
                example=track.periods[0],
            )
        )
    return (month - track.panel.first) // track.step


def _through(track: Track, baseline: np.ndarray, typed: dict[int, float]) -> np.ndarray:
    """The level up to the last typed period. Skipped ones leave the baseline in equal steps."""
    own, known = track.published.of(baseline), len(track.past)
    places = sorted(place for place in typed if known <= place < len(baseline))
    coming = np.arange(known, max(places, default=0) + 1)
    gaps = np.interp(coming, [known - 1, *places], [0, *(typed[p] - own[p] for p in places)])
    return track.published.continued(track.past, own[coming] + gaps)


def _judged(name: str, departure: float) -> list[Message]:
    if np.isnan(departure):
        raise InputError(
            msg(
                "The assumption takes {name} to zero or below, where it has no growth rate. "
                "Enter a smaller fall.",
                name=name,
            )
        )
    if departure > _BEYOND_REASON:
        raise InputError(
            msg(
                "The assumption moves {name} by over {limit} times its usual change. Check the "
                "number, and that it is in the series' own units.",
                name=name,
                limit=_BEYOND_REASON,
            )
        )
    unusual = msg(
        "The assumption moves {name} by {times:.1f} times its usual change in one period. "
        "The model has seen little like it, so take the response as a rough guide.",
        name=name,
        times=departure,
    )
    return [unusual] if departure > OUTLIER else []
