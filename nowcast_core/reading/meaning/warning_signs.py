"""Signs that a series is wrong, though it could be read."""

from collections.abc import Iterator

import numpy as np

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import period_label
from nowcast_core.data.series import SeriesInfo
from nowcast_core.messages import Message, msg
from nowcast_core.reading.meaning.clues import PER_CENTS

STOPPED = {"M": 7, "Q": 13, "A": 36}
"""A series has stopped when its last period ended this many months before the origin."""


def closing_zeros(values: np.ndarray) -> int:
    """How many zeros end a series that has no others and did not come down to zero gradually."""
    nonzero = np.flatnonzero(values)
    if len(nonzero) < 4 or len(nonzero) != nonzero[-1] - nonzero[0] + 1:
        return 0
    count, before = len(values) - 1 - int(nonzero[-1]), values[nonzero][-25:]
    sudden = abs(before[-1]) > 3 * np.abs(np.diff(before)).mean()
    return count if sudden or (count > 1 and len(set(before)) > len(before) / 2) else 0


def _break(values: np.ndarray, months: np.ndarray, per_year: int) -> int | None:
    """Where the level jumps far beyond its usual changes, and stays there."""
    logs = np.log(values)
    if len(logs) < 2 * per_year + 2:
        return None
    steps = np.abs(np.diff(logs))
    at = int(steps.argmax()) + 1
    others = np.delete(steps, at - 1)
    jump = logs[at] - logs[at - 1]
    lasting = np.abs(logs[at : at + per_year + 1] - logs[at - 1]).min() > 0.7 * abs(jump)
    large = abs(jump) > max(0.1, 3 * others.max(), 10 * np.median(others))
    rebased = months[at] % 12 < 12 // per_year and abs(jump) > max(0.1, 2 * others.max())
    return at if lasting and (large or rebased) else None


def _spike(values: np.ndarray) -> int | None:
    """Where one value is about ten times too large or too small, as from a slipped decimal mark."""
    steps = np.diff(np.log10(values))
    both_ways = np.minimum(np.abs(steps[:-1]), np.abs(steps[1:]))
    far = np.flatnonzero((both_ways > 0.85) & (steps[:-1] * steps[1:] < 0))
    return int(far[0]) + 1 if 0 < len(far) < 3 and np.median(np.abs(steps)) < 0.1 else None


def _lost_marks(values: np.ndarray) -> np.ndarray:
    """Where Excel took the point of 0.975 for a thousands separator, among small numbers."""
    whole = np.flatnonzero((np.abs(values) > 50) & (values % 1 == 0))
    if len(values) < 12 or not len(whole) or np.quantile(np.abs(values), 0.6) > 20:
        return whole[:0]
    others = np.delete(np.arange(len(values)), whole)
    expected = np.interp(whole, others, values[others])
    fitting = whole[np.abs(values[whole] / 1000 - expected) < 0.3 * np.abs(expected) + 0.02]
    return fitting if len(fitting) > len(whole) / 2 else fitting[:0]


def _flags(row: SeriesInfo, column: np.ndarray, first: int, origin: int) -> Iterator[Message]:
    """`column` is the series on the monthly grid from month `first`."""
    seen = np.flatnonzero(~np.isnan(column))
    values, months, name = column[seen], first + seen, row.name
    if not len(values):
        yield msg("'{name}' has no values.", name=name)
        return

    def where(at: int) -> dict[str, str]:
        return {"name": name, "period": period_label(months[at], row.frequency)}

    def step(at: int) -> dict[str, str | float]:
        return {**where(at), "before": float(values[at - 1]), "after": float(values[at])}

    if zeros := closing_zeros(values):
        yield msg(
            "'{name}' is zero from {period} on. If those periods are not published yet, leave "
            "their cells empty.",
            **where(-zeros),
        )
    if origin - months[-1] >= STOPPED[row.frequency]:
        yield msg("'{name}' has stopped: its last value is for {period}.", **where(-1))
    if row.form in PER_CENTS and np.abs(values).max() < 0.3:
        yield msg(
            "'{name}' looks like a fraction (0.04), but growth is taken to be in per cent (4.0). "
            "Multiply it by 100 in the file.",
            name=name,
        )
    if len(lost := _lost_marks(values)):
        yield msg(
            "'{name}' has values a thousand times too large ({count}), such as {value:.6g} in "
            "{period}. Their decimal mark was lost; correct them.",
            count=len(lost),
            value=float(values[lost[0]]),
            **where(lost[0]),
        )
    values, months = values[values > 0], months[values > 0]
    if row.form == "level" and (at := _break(values, months, row.per_year)):
        yield msg(
            "'{name}' jumps from {before:.6g} to {after:.6g} in {period}. If its base or unit "
            "changed, link the two parts.",
            **step(at),
        )
    if row.form not in ("rate", "asis", "event", *PER_CENTS) and (at := _spike(values)):
        yield msg(
            "'{name}' is {after:.6g} in {period}, against {before:.6g} just before. Check its "
            "decimal mark.",
            **step(at),
        )


def flags(data: Dataset) -> dict[str, list[Message]]:
    """What looks wrong, by series."""
    found = {
        row.series: list(_flags(row, column, data.first, data.origin))
        for row, column in zip(data.table, data.values.T, strict=True)
    }
    return {name: messages for name, messages in found.items() if messages}
