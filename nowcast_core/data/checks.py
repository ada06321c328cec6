"""Signs that a series is wrong, though it could be read."""

import numpy as np
import pandas as pd

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import MONTHS_IN, last_months
from nowcast_core.data.series import TARGET, SeriesInfo
from nowcast_core.messages import Message, msg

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


def _break(values: pd.Series, per_year: int) -> int | None:
    """Where the level jumps far beyond its usual changes, and stays there."""
    logs = np.log(values.to_numpy())
    if len(logs) < 2 * per_year + 2:
        return None
    steps = np.abs(np.diff(logs))
    at = int(steps.argmax()) + 1
    others = np.delete(steps, at - 1)
    jump = logs[at] - logs[at - 1]
    lasting = np.abs(logs[at : at + per_year + 1] - logs[at - 1]).min() > 0.7 * abs(jump)
    large = abs(jump) > max(0.1, 3 * others.max(), 10 * np.median(others))
    rebased = values.index[at].month <= 12 // per_year and abs(jump) > max(0.1, 2 * others.max())
    return at if lasting and (large or rebased) else None


def _spike(values: np.ndarray) -> int | None:
    """Where one value is about ten times too large or too small, as from a slipped decimal mark."""
    steps = np.diff(np.log10(values))
    there_and_back = np.minimum(np.abs(steps[:-1]), np.abs(steps[1:])) * (
        steps[:-1] * steps[1:] < 0
    )
    far = np.flatnonzero(there_and_back > 0.85)
    return int(far[0]) + 1 if 0 < len(far) < 3 and np.median(np.abs(steps)) < 0.1 else None


def series_flags(row: SeriesInfo, values: pd.Series, origin: int) -> list[Message]:
    known, name = values.dropna(), row.name
    if not len(known):
        return [msg("'{name}' has no values.", name=name)]
    found = []
    if zeros := closing_zeros(known.to_numpy()):
        found.append(
            msg(
                "'{name}' is zero from {period} on. If those periods are not published yet, "
                "leave their cells empty.",
                name=name,
                period=str(known.index[-zeros]),
            )
        )
    if origin - last_months(known.index[-1:])[0] >= STOPPED[row.frequency]:
        found.append(
            msg(
                "'{name}' has stopped: its last value is for {period}.",
                name=name,
                period=str(known.index[-1]),
            )
        )
    positive = known[known > 0]
    if row.form == "level" and (at := _break(positive, 12 // MONTHS_IN[row.frequency])):
        found.append(
            msg(
                "'{name}' jumps from {before:.6g} to {after:.6g} in {period} and stays there. If "
                "its base or unit changed, link the two parts.",
                name=name,
                before=float(positive.iloc[at - 1]),
                after=float(positive.iloc[at]),
                period=str(positive.index[at]),
            )
        )
    if row.form not in ("rate", "asis", "yoy", "pop") and (at := _spike(positive.to_numpy())):
        found.append(
            msg(
                "'{name}' is {value:.6g} in {period}, against {before:.6g} just before. Check its "
                "decimal mark.",
                name=name,
                value=float(positive.iloc[at]),
                before=float(positive.iloc[at - 1]),
                period=str(positive.index[at]),
            )
        )
    fraction = row.form in ("yoy", "pop") and known.abs().max() < 0.3 and len(known) > 8
    if fraction and row.block == TARGET:
        found.append(
            msg(
                "'{name}' looks like a fraction (0.04), but growth is taken to be in per cent "
                "(4.0). Multiply it by 100 in the file.",
                name=name,
            )
        )
    return found


def flags(data: Dataset) -> dict[str, list[Message]]:
    """What looks wrong, by series."""
    found = {r.series: series_flags(r, data.series(r.series), data.origin) for r in data.table}
    return {name: messages for name, messages in found.items() if messages}
