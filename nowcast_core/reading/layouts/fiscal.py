"""From the periods of fiscal years to those of the calendar."""

import numpy as np

from nowcast_core.data.periods import period_label
from nowcast_core.messages import Message, msg
from nowcast_core.reading.dates import Stamp
from nowcast_core.reading.findings import Question

_ENDS, _NUMBERED = 2, 4


def kind_of(stamp: Stamp) -> int:
    """As bits: whether its year is one in which a fiscal year begins (1) or ends (2), and whether
    it counts quarters or halves (4) and does not name their months."""
    numbered = 1 < stamp.span < 12 and stamp.order != "months"
    return ("", "begins", "ends").index(stamp.fiscal) + _NUMBERED * numbered


def to_calendar(
    stamps: np.ndarray, start: int | None, place: Message | str
) -> tuple[np.ndarray, Message | None]:
    """Rows of (year, month, span, day, kind) in the calendar's terms, with a note.

    Months that are named show the year's first month by their order. Quarters that are numbered
    do not, so it is asked. A whole fiscal year keeps the year that it is written with first, and
    gives way to calendar years if both are there.
    """
    fiscal = stamps[:, 4] % _NUMBERED > 0
    if not fiscal.any():
        return stamps[:, :4], None
    year, month, span, day, kind = stamps.T.copy()
    if ((span == 12) & (year > 0) & ~fiscal).any():
        year[fiscal & (span == 12)] = 0
    parts = fiscal & (span < 12)
    note = msg("{place}: a fiscal year is dated by the first year in its name.", place=place)
    if parts.any():
        numbered = parts & (kind & _NUMBERED > 0)
        named = parts & ~numbered
        start = start or _opening(year[named], month[named] - span[named] + 1)
        if not start:
            raise _question(place)
        month[numbered] = (month[numbered] + start - 2) % 12 + 1
        year[parts] += (month[parts] < start).astype(int) - (kind[parts] & _ENDS > 0) * (start > 1)
        first = year[parts][0], month[parts][0], span[parts][0]
        note = msg(
            "{place}: the fiscal year begins in month {start}, so the first figure is dated "
            "{period}.",
            place=place,
            start=start,
            period=period_label(first[0] * 12 + first[1] - 1, "Q" if first[2] == 3 else "M"),
        )
    return np.column_stack([year, month, span, day]), note


def _opening(years: np.ndarray, months: np.ndarray) -> int:
    """The month with which a year usually opens, in a table that may run backwards.

    0 if that cannot be seen: there is no second year, or the months are listed from January.
    """
    if len(set(years)) < 2:
        return 0
    if years[0] > years[-1]:
        years, months = years[::-1], months[::-1]
    order = np.argsort(years, kind="stable")
    firsts = months[order][np.flatnonzero(np.diff(years[order], prepend=0))]
    opening = int(np.bincount((firsts[1:] - 1) % 12).argmax()) + 1
    return opening if opening > 1 else 0


def _question(place: Message | str) -> Question:
    return Question(
        msg("{place} is dated by fiscal years. In which month does the year begin?", place=place),
        "--fiscal-start 1…12",
        "fiscal_start",
        [
            (msg("In April"), 4),
            (msg("In July"), 7),
            (msg("In October"), 10),
            (msg("In January"), 1),
        ],
    )
