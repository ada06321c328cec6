"""Which of a table's rows make one series, and what the table calls it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from itertools import compress, pairwise

import numpy as np

from nowcast_core.reading import words
from nowcast_core.reading.cells import MISSING, NUMBER, STAMP, TEXT, Sheet
from nowcast_core.reading.dates import parse_stamp
from nowcast_core.reading.findings import grouped, limit_series
from nowcast_core.reading.layouts.axes import Line, filled_down
from nowcast_core.reading.layouts.frames import Frame
from nowcast_core.reading.layouts.labels import (
    MEASURES,
    Group,
    comparison,
    distinct_texts,
    flat_label,
    is_foreign,
    repeated_share,
)

_COMPARES = re.compile(
    r"\W*(?:[ву] ?%|%|в процентах|у відсотках|к |до |то же|per ?cent|[ymq]/[ymq])"
)
ByColumn = dict[int, list[str]]
Sections = list[tuple[str, ...]]
"""For each row, the captions above it."""


def _sections(sheet: Sheet, frame: Frame, valued: np.ndarray) -> Iterator[tuple[str, ...]]:
    """A new run of captions replaces as many of the last."""
    kinds = sheet.kind[frame.rows]
    captions = ~valued & (kinds == TEXT).any(axis=1) & ~(kinds == MISSING).any(axis=1)
    stack: tuple[str, ...] = ()
    run: list[str] = []
    for place, row in enumerate(frame.rows):
        if captions[place] and not (frame.down and frame.down[place] and frame.period_columns):
            run.append(max((sheet.label(row, column) for column in sheet.filled(row)), key=len))
        elif run:
            stack, run = (*stack[: -len(run)], *run[-4:]), []
        yield stack


def _label_texts(sheet: Sheet, frame: Frame, column: int) -> list[str]:
    cells = sheet.cells[frame.rows, column].tolist()
    known = dict(zip(cells, frame.rows, strict=True))
    labels = {cell: sheet.label(row, column) for cell, row in known.items()}
    if frame.period_columns:
        # A label typed once in another case, or with a full stop, is the usual one.
        usual: dict[str, str] = {}
        for cell, count in Counter(cells).most_common():
            plain = unicodedata.normalize("NFKC", labels[cell]).casefold().rstrip(".")
            first = usual.setdefault(plain, labels[cell])
            labels[cell] = first if count < 3 else labels[cell]
    return [labels[cell] for cell in cells]


def row_groups(sheet: Sheet, frame: Frame) -> list[Group]:
    values = np.ix_(frame.rows, frame.columns)
    kinds = sheet.kind[values]
    valued = ((kinds == NUMBER) | ((kinds == STAMP) & np.isfinite(sheet.point[values]))).any(axis=1)
    if not frame.period_columns and not frame.down:
        limit_series(int(valued.sum()), sheet.place)
    sections = list(_sections(sheet, frame, valued))
    texts, headings = {}, {}
    for column in frame.labels:
        heading = next(filter(None, (sheet.label(row, column) for row in frame.header[::-1])), "")
        if sheet.kind[frame.rows, column].any() and not words.ATTRIBUTE.fullmatch(heading):
            texts[column], headings[column] = _label_texts(sheet, frame, column), heading
    if frame.period_columns:
        return _keyed_rows(sheet, frame, texts, headings, sections)
    places = [p for p in np.flatnonzero(valued).tolist() if not _numbers_columns(sheet, frame, p)]
    poor = [bool(words.QUALIFIER.fullmatch(heading)) for heading in headings.values()]
    sizes = np.fmax.reduce(np.abs(sheet.number[values]), axis=1)
    years = frame.down or [None] * len(frame.rows)
    groups = _named_rows(texts, poor, sections, places, years, sizes)
    for index, group in enumerate(groups):
        row = frame.rows[group.places[0]]
        flat = (flat_label(sheet, row, c) for c in texts if sheet.label(row, c) == group.former)
        groups[index] = group._replace(former=next(flat, group.former))
    return groups


def _numbers_columns(sheet: Sheet, frame: Frame, place: int) -> bool:
    """Whether this is the row 1, 2, 3… that numbers the columns under a header."""
    if place or len(frame.columns) < 3 or len(frame.rows) < 2:
        return False
    row = frame.rows[0]
    unnamed = all(re.fullmatch(r"[\dA-CА-В]?", sheet.label(row, column)) for column in frame.labels)
    numbers = sheet.number[row, frame.columns]
    return unnamed and numbers[0] in (1, 2, 3, 4) and bool((np.diff(numbers) == 1).all())


def _named_rows(
    texts: ByColumn,
    poor: list[bool],
    sections: Sections,
    places: list[int],
    years: Line,
    sizes: np.ndarray,
) -> list[Group]:
    """One series a row, named by the label column with most different words that is not `poor`."""
    lines = [[line[place] for place in places] for line in texts.values()]
    most = max((len(set(line)) for line in lines), default=0)

    def rank(line: list[str]) -> tuple[bool, bool, int]:
        worded = sum(bool(re.search(r"[^\W\d_]{2}", text)) and not text.isupper() for text in line)
        return len(set(line) - {""}) >= 0.7 * most, 2 * worded > len(line), len(set(line))

    order = sorted(range(len(lines)), key=lambda i: (not poor[i], *rank(lines[i])), reverse=True)
    first = order[0] if order else 0
    if order and is_foreign(lines[first]):
        twins = [
            i for i in order if all(rank(lines[i])[:2]) and not (poor[i] or is_foreign(lines[i]))
        ]
        order = [*dict.fromkeys(twins[:1] + order)]
    lines = [filled_down(line) if i + 1 < len(lines) else line for i, line in enumerate(lines)]
    labels = [
        distinct_texts([lines[i][index] for i in order]) or ("",) for index in range(len(places))
    ]
    keys = [(label, sections[p], years[p]) for label, p in zip(labels, places, strict=True)]
    times = Counter(keys)
    groups, parent, former_parent, size = [], "", "", np.inf
    for index, (place, key) in enumerate(zip(places, keys, strict=True)):
        name, *headings = key[0]
        former = (lines[first][index] if lines else "") or name
        if parent and parent != name and (times[key] > 1 or _COMPARES.match(name)):
            former = f"{former_parent}, {former}"
            if not _stands_alone(name, sizes[place] > size):
                name, headings = f"{parent}, {name}", [name, *headings]
        else:
            parent, former_parent, size = name, former, sizes[place]
        groups.append(Group([place], name, tuple(headings), sections[place], None, former))
    return groups


def _stands_alone(name: str, larger: bool) -> bool:
    """A repeated row that is larger than the one above is no part of it, unless it is a measure."""
    measure = _COMPARES.match(name) or MEASURES.search(name) or words.UNIT.search(name)
    return bool(larger) and name[:1].isupper() and len(name.split()) > 2 and not measure


def _is_key(labels: list[str], repeats: float, one_column: bool) -> bool:
    """Whether a column of text names series, rather than remarking on single figures."""
    if repeats > 0.2:
        return bool(labels[0]) or sum(map(bool, labels)) > len(labels) / 2
    distinct = len(set(labels))
    in_runs = sum(a != b for a, b in pairwise(labels)) + 1 == distinct <= len(labels) / 2
    return all(labels) and (
        (one_column and in_runs) or (repeats > 0 and 3 * distinct <= len(labels))
    )


def _are_flags(labels: list[str], down: Line) -> bool:
    """Whether text after the values is a letter, or changes while the periods just go on."""
    dated = [stamp[:2] for stamp in down if stamp]
    ordered = sorted(dated) in (dated, dated[::-1])
    return max(map(len, labels)) == 1 or (ordered and len(set(labels)) > 1)


def _naming(keys: ByColumn, headings: dict[int, str]) -> list[int]:
    """The key columns that tell the series apart; of a code and its label, the first."""
    columns = [column for column in keys if not words.QUALIFIER.fullmatch(headings[column])]
    chosen: list[int] = []
    told = 1
    for column in columns:
        names = set(zip(*(keys[c] for c in [*chosen, column]), strict=True))
        chosen += [column] if len(names) > told else []
        told = len(names)
    keyed = columns and re.match("(?i)key|series", headings[columns[0]])
    return chosen or columns[: 1 if keyed else 4]


def _spelt_out(column: int, keys: ByColumn, headings: dict[int, str]) -> int:
    """For a column headed as codes, the one beside it that says the same in words."""
    for other in (column + 1, column - 1) if words.CODE.fullmatch(headings[column]) else ():
        if other in keys and not words.QUALIFIER.fullmatch(headings[other]):
            codes, labels = keys[column], keys[other]
            pairs = set(zip(codes, labels, strict=True))
            if len(set(codes)) == len(set(labels)) == len(pairs) and all(labels):
                return other
    return column


def _keyed_rows(
    sheet: Sheet, frame: Frame, texts: ByColumn, headings: dict[int, str], sections: Sections
) -> list[Group]:
    """Rows with periods make one series, unless their labels or captions divide them."""
    places = [place for place, stamp in enumerate(frame.down) if stamp]
    if not places:
        return []
    repeats, keys = repeated_share(frame.down), {}
    for column, line in texts.items():
        own = [line[place] for place in places]
        date = parse_stamp(own[0])
        flags = not repeats and column > frame.columns[-1] and _are_flags(own, frame.down)
        if not (flags or (date and date.day)) and _is_key(own, repeats, len(frame.columns) == 1):
            keys[column] = line if sum(map(bool, own)) > len(own) / 2 else filled_down(line)
    varying = [column for column, line in keys.items() if len({line[p] for p in places}) > 1]
    captions = sections if repeats else [()] * len(sections)
    # 'December on last December' under the months is a series of its own.
    compared = [comparison(stamp) if repeats else "" for stamp in frame.down]
    told = zip(*(keys[column] for column in varying), captions, compared, strict=True)
    groups = list(grouped(zip(compress(told, frame.down), places, strict=True)).values())
    limit_series(len(groups) * (1 if frame.across else len(frame.columns)), sheet.place)
    keys = {column: [line[group[0]] for group in groups] for column, line in keys.items()}
    codes = [c for c in _naming(keys, headings) if len(frame.columns) == 1 or c in varying]
    naming = [_spelt_out(column, keys, headings) for column in codes]
    rest = sorted(keys.keys() - naming, key=lambda column: (column not in varying, column))
    return [
        Group(
            group,
            ", ".join(distinct_texts([keys[column][index] for column in naming])),
            distinct_texts([compared[group[0]], *(keys[column][index] for column in rest)]),
            sections[group[0]],
            former=", ".join(distinct_texts([keys[column][index] for column in codes])),
        )
        for index, group in enumerate(groups)
    ]
