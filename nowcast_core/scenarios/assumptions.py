"""From what the user assumed to a panel that holds it as if it had been published."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from nowcast_core.data import forms
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import parse_period, period_label
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.preparation.panel import Panel
from nowcast_core.preparation.published import ACCEPTED, GAP, OUTLIER
from nowcast_core.preparation.restate import figures_of
from nowcast_core.scenarios.scenario import Assumption
from nowcast_core.scenarios.track import Track

_BEYOND_REASON = 100
"""Standard deviations in one period; further than this is taken for a slip of the pen."""


class Assumed(NamedTuple):
    track: Track
    level: np.ndarray
    """From the series' start to the last period that the assumption settles."""
    baseline: np.ndarray
    """The level in the same periods, without it."""
    marks: np.ndarray
    """The settled periods' flags: skipped ones are a gap, and all may be accepted."""
    stated: int
    """How many of them come before the series is held."""

    @property
    def cells(self) -> tuple[np.ndarray, int]:
        return self.track.rows[: len(self.marks)], self.track.column

    @property
    def neutral(self) -> "Assumed":
        return self._replace(level=self.baseline)

    @property
    def departures(self) -> np.ndarray:
        """By period, in standard deviations of the series' growth."""
        return self.track.standardised(self.level) - self.track.standardised(self.baseline)


def assumed(track: Track, z: np.ndarray, assumption: Assumption) -> tuple[Assumed, list[Message]]:
    """The coming periods that it settles, given the baseline `z`; and notes on what is ignored."""
    name, known, baseline, notes = track.info.name, len(track.past), track.level(z), []
    skipped: list[int] = []
    if assumption.path is None:
        count = -(-assumption.months // track.step)
        size = assumption.shift if track.is_rate else forms.to_log(np.array(assumption.shift))
        level, last = baseline[: known + count].copy(), known + count - 1
        level[known:] += size * (track.is_event or np.arange(1, len(level) - known + 1) / count)
    else:
        typed = {_place(track, label): value for label, value in assumption.path.items()}
        level, last = _through(track, baseline, typed), max(typed, default=0)
        skipped = [place - known for place in range(known, len(level)) if place not in typed]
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
    stated = len(level) - known
    if assumption.hold and stated:
        rest = baseline[len(level) :] + level[-1] - baseline[len(level) - 1]
        if assumption.path and track.is_rate:
            rest[:] = level[-1]
        level = np.append(level, rest)
    marks = np.full(len(level) - known, ACCEPTED * assumption.accepted, np.int8)
    # A later value tells the whole change.
    if track.info.form in ("level", "rate", "yoy", "yoy100"):
        marks[skipped] |= GAP
    result = Assumed(track, level, baseline[: len(level)], marks, stated)
    _check(name, float(np.abs(result.departures).max(initial=0.0)))
    return result, notes


def as_published(panel: Panel, data: Dataset, given: Iterable[Assumed]) -> Panel:
    """Any model's panel with the assumed values, adjusted and cleaned like published ones.

    So an assumed value may also confirm the last published one, or show it to be a one-off.
    """
    read = [one for one in given if one.track.info.series in panel.columns and len(one.marks)]
    if not read:
        return panel
    found = figures_of(panel, data)
    for one in read:
        cells = one.cells[0], panel.columns[one.track.info.series]
        found.growth[cells] = one.track.growth(one.level, panel.basis)
        found.marks[cells] |= one.marks
    scaling = panel.scaling.continued(found, panel.origin - panel.first + 1)
    return panel.with_values(scaling.standardised(scaling.cleaned(found).deviations))


def extreme(data: Dataset, one: Assumed) -> list[Message]:
    """A note if the move is one that the models have seldom seen, with how much of it counts."""
    moves, panel = np.abs(one.departures), one.track.panel
    forced, neutral = (
        as_published(panel, data, [case]).z[one.cells] for case in (one, one.neutral)
    )
    counted, whole = abs(np.nansum(forced - neutral)), abs(one.departures.sum())
    values = {"name": one.track.info.name, "times": float(moves.max(initial=0.0))}
    if counted < 0.95 * whole - 0.1:
        limited = msg(
            "The assumption moves {name} by {times:.1f} times its usual change in one period. Like "
            "a published value it is limited, and {share:.0f}% of it counts. Take it in full "
            "(--accept) for a rough guide to its whole effect.",
            share=float(100 * counted / whole),
            **values,
        )
        return [limited]
    unusual = msg(
        "The assumption moves {name} by {times:.1f} times its usual change in one period. "
        "The model has seen little like it, so take the response as a rough guide.",
        **values,
    )
    return [unusual] if moves.max(initial=0.0) > OUTLIER else []


def _place(track: Track, label: str) -> int:
    month, frequency = parse_period(label)
    if frequency != track.info.frequency:
        raise InputError(
            "{name} has no period {text}. Write its periods as {example}.",
            name=track.info.name,
            text=label,
            example=track.periods[0],
        )
    return (month - track.panel.first) // track.step


def _through(track: Track, baseline: np.ndarray, typed: dict[int, float]) -> np.ndarray:
    """The level up to the last typed period. Skipped ones leave the baseline in equal steps."""
    own, known = track.published.of(baseline), len(track.past)
    places = sorted(place for place in typed if known <= place < len(baseline))
    coming = np.arange(known, max(places, default=0) + 1)
    gaps = np.interp(coming, [known - 1, *places], [0, *(typed[p] - own[p] for p in places)])
    if track.is_event:
        gaps = np.where(np.isin(coming, places), gaps, 0.0)
    if track.info.form == "ytd_yoy":  # as when published, a later figure of the year fills them
        years = coming * track.step // 12
        last = [max((p for p in places if p * track.step // 12 == y), default=-1) for y in years]
        gaps[~np.isin(coming, places) & (coming < last)] = np.nan
    return track.published.continued(track.past, own[coming] + gaps)


def _check(name: str, departure: float) -> None:
    if np.isnan(departure):
        raise InputError(
            "The assumption takes {name} to zero or below, where it has no growth rate. "
            "Enter a smaller fall.",
            name=name,
        )
    if departure > _BEYOND_REASON:
        raise InputError(
            "The assumption moves {name} by over {limit} times its usual change. Check the "
            "number, and that it is in the series' own units.",
            name=name,
            limit=_BEYOND_REASON,
        )
