"""Vintages, as a matrix with a column for each date of publication or as a long table."""

import calendar
import datetime
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from nowcast_core.data.periods import last_months
from nowcast_core.messages import Message, msg
from nowcast_core.reading import words
from nowcast_core.reading.cells import Sheet
from nowcast_core.reading.dates import Stamp, dated_code, parse_stamp
from nowcast_core.reading.findings import Edition, Found
from nowcast_core.reading.layouts.axes import read_line
from nowcast_core.reading.layouts.frames import Frame
from nowcast_core.reading.layouts.labels import Group, repeated_share
from nowcast_core.reading.layouts.values import Part, split_parts

_LATE = 30
"""A vintage ends at most this many months before its date."""


def publication_days(
    sheet: Sheet, frame: Frame, groups: list[Group], day_first: bool | None
) -> np.ndarray | None:
    """Each row's day as an ordinal, or 0, if a column of vintages tells repeated periods apart."""
    for column in frame.labels + frame.period_columns if frame.header and not frame.across else ():
        heading = sheet.label(frame.header[-1], column)
        repeats = (repeated_share([frame.down[p] for p in group.places]) for group in groups)
        if words.VINTAGE.fullmatch(heading) and any(repeats):
            line = read_line(sheet, [(row, column) for row in frame.rows], heading, day_first)
            days = {stamp: day.toordinal() for stamp in set(line) if (day := _day(stamp))}
            return np.array([days.get(stamp, 0) for stamp in line])
    return None


def fold_rows(name: str, stamps: np.ndarray, values: np.ndarray, days: np.ndarray) -> Part | None:
    """A series' latest vintage with all the others, if its periods repeat on different days.

    A table lists whole vintages, which say most figures again, or only what each day changed.
    """
    known = np.isfinite(values)
    stamps, values, days = stamps[known], values[known], days[known]
    keys = stamps @ (10**6, 10**4, 100, 1)
    if not days.all() or len({*zip(keys, days, strict=True)}) == len(set(keys)):
        return None
    changes = len({*zip(keys, values, strict=True)}) > 0.9 * len(keys)
    order, editions = np.argsort(-days, kind="stable"), []
    for day in np.unique(days).tolist():
        rows = order[days[order] <= day if changes else days[order] == day]
        rows = rows[np.unique(keys[rows], return_index=True)[1]] if changes else rows
        part = next(split_parts(name, stamps[rows], values[rows]))
        date = datetime.date.fromordinal(day)
        editions.append((part.frequency, Edition(date.isoformat(), date, part.values)))
    # The first days may hold too few figures to show their frequency.
    return part._replace(vintages=tuple(one for own, one in editions if own == part.frequency))


def fold_vintages(series: Sequence[Found], notes: list[Message]) -> list[Found]:
    """Each matrix becomes its latest column, which keeps the others as its vintages."""
    matrices: dict[tuple[str, ...], list[tuple[Edition, Found]]] = defaultdict(list)
    for one in series:
        heading = one.headings[0] if len(one.values) and one.headings else ""
        stem, stamp = dated_code(heading) or ("", parse_stamp(heading))
        if date := _day(stamp):
            edition = Edition(one.name, date, one.values)
            matrices[one.file, one.sheet, one.frequency, stem].append((edition, one))
    folded: dict[Found, Found | None] = {}
    for (*_, stem), pairs in matrices.items():
        editions, columns = zip(*sorted(pairs, key=lambda pair: pair[0].date), strict=True)
        if _are_vintages(editions):
            last = columns[-1]
            label = stem or next(iter(last.words[len(last.headings) :]), last.name)
            folded |= dict.fromkeys(columns)
            folded[last] = replace(last, label=label, vintages=editions)
    series = [kept for one in series if (kept := folded.get(one, one))]
    notes += [
        msg(
            "'{name}' is one series in {count} vintages, from {first} to {last}.",
            name=one.label,
            count=len(one.vintages),
            first=one.vintages[0].heading,
            last=one.vintages[-1].heading,
        )
        for one in series
        if one.vintages
    ]
    return series


def _day(stamp: Stamp | None) -> datetime.date | None:
    """A month or a quarter stands for its last day."""
    if not stamp or not stamp.year or stamp.span > 3:
        return None
    days = calendar.monthrange(stamp.year, stamp.month)[1]
    return datetime.date(stamp.year, stamp.month, min(stamp.day or days, days))


def _are_vintages(editions: Sequence[Edition]) -> bool:
    """Each ends shortly before its date, and takes up where the one before it was."""
    ages = [
        one.date.year * 12 + one.date.month - 1 - last_months(one.values.index[-1:])[0]
        for one in editions
    ]
    overlap = all(
        a.date < b.date and b.values.index[0] <= a.values.index[-1] for a, b in pairwise(editions)
    )
    return len(editions) > 1 and overlap and all(0 <= age <= _LATE for age in ages)
