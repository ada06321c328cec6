"""A matrix of vintages, one column for each date of publication, as one series."""

import calendar
import datetime
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from nowcast_core.data.periods import last_months
from nowcast_core.messages import Message, msg
from nowcast_core.reading.dates import dated_code, parse_stamp
from nowcast_core.reading.findings import Edition, Found

_LATE = 30
"""A vintage ends at most this many months before its date."""


def fold_vintages(series: Sequence[Found], notes: list[Message]) -> list[Found]:
    """Each matrix becomes its latest column, which keeps the others as its vintages."""
    matrices: dict[tuple[str, ...], list[tuple[Edition, Found]]] = defaultdict(list)
    for one in series:
        if len(one.values) and one.headings and (dated := _dated(one.headings[0])):
            edition = Edition(one.name, dated[1], one.values)
            matrices[one.file, one.sheet, one.frequency, dated[0]].append((edition, one))
    folded: dict[Found, Found | None] = {}
    for (*_, stem), pairs in matrices.items():
        editions, columns = zip(*sorted(pairs, key=lambda pair: pair[0].date), strict=True)
        if _are_vintages(editions):
            last = columns[-1]
            label = stem or next(iter(last.words[len(last.headings) :]), last.name)
            folded |= dict.fromkeys(columns)
            folded[last] = replace(last, label=label, vintages=editions)
            notes.append(
                msg(
                    "'{name}' is one series in {count} vintages, from {first} to {last}.",
                    name=label,
                    count=len(editions),
                    first=editions[0].heading,
                    last=last.name,
                )
            )
    return [kept for one in series if (kept := folded.get(one, one))]


def _dated(heading: str) -> tuple[str, datetime.date] | None:
    """A heading's stem and date. A month or a quarter stands for its last day."""
    stem, stamp = dated_code(heading) or ("", parse_stamp(heading))
    if not stamp or not stamp.year or stamp.span > 3:
        return None
    days = calendar.monthrange(stamp.year, stamp.month)[1]
    return stem, datetime.date(stamp.year, stamp.month, min(stamp.day or days, days))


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
