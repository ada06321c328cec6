"""From the periods of fiscal years to those of the calendar."""

import numpy as np

from nowcast_core.messages import Message, msg
from nowcast_core.reading.findings import Question

KINDS = {"": 0, "begins": 1, "ends": 2}
"""Whether a period's year is the calendar's, or the one in which a fiscal year begins or ends."""


def to_calendar(
    stamps: np.ndarray, start: int | None, place: Message | str
) -> tuple[np.ndarray, Message | None]:
    """Rows of (year, month, span, day, kind of year) in the calendar's terms, with a note.

    Months that are named show the year's first month by their order. Quarters that are numbered
    do not, so it is asked. A whole fiscal year keeps the year that it is written with first, and
    gives way to calendar years if both are there.
    """
    year, month, span, day, kind = stamps.T.copy()
    fiscal = kind > 0
    if not fiscal.any():
        return stamps[:, :4], None
    if ((span == 12) & (year > 0) & ~fiscal).any():
        year[fiscal & (span == 12)] = 0
    parts = fiscal & (span < 12)
    note = msg("{place}: a fiscal year is dated by the first year in its name.", place=place)
    if parts.any():
        opening = _opening(year[parts], month[parts] - span[parts] + 1)
        start = start or (opening if opening > 1 else None)
        if start is None:
            raise _question(place)
        numbered = parts & (span > 1) & (opening == 1)
        month[numbered] = (month[numbered] + start - 2) % 12 + 1
        year[parts] += (month[parts] < start).astype(int) - (kind[parts] == 2) * (start > 1)
        note = msg(
            "{place}: the fiscal year begins in month {start}, so the first figure is dated "
            "{period}.",
            place=place,
            start=start,
            period=f"{year[parts][0]}-{month[parts][0]:02d}",
        )
    return np.column_stack([year, month, span, day]), note


def _opening(years: np.ndarray, months: np.ndarray) -> int:
    """The month with which a year usually opens, in a table that may run backwards."""
    if years[0] > years[-1]:
        years, months = years[::-1], months[::-1]
    order = np.argsort(years, kind="stable")
    firsts = months[order][np.flatnonzero(np.diff(years[order], prepend=0))]
    return int(np.bincount(firsts[1:] if len(firsts) > 1 else firsts).argmax())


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
