"""The tables of a sheet: where their titles, headings, labels, periods and values are."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nowcast_core.reading import words
from nowcast_core.reading.cells import NUMBER, STAMP, TEXT, Sheet
from nowcast_core.reading.dates import Stamp
from nowcast_core.reading.findings import limit_series
from nowcast_core.reading.layouts.axes import (
    Line,
    filled_down,
    is_complete,
    is_partial,
    is_regular,
    join,
)
from nowcast_core.reading.layouts.blocks import find_blocks
from nowcast_core.reading.layouts.dating import Block

_MAX_BLOCKS = 4000


@dataclass(frozen=True, kw_only=True)
class Frame:
    """One table. A value's period is put together from its row's and its column's."""

    titles: list[int]
    header: list[int]
    period_rows: list[int]
    rows: list[int]
    period_columns: list[int]
    labels: list[int]
    columns: list[int]
    down: Line
    """One for each of `rows`; empty if the periods run across only."""
    across: Line
    """One for each of `columns`; empty if the periods run down only."""


def find_frames(sheet: Sheet, day_first: bool | None) -> Iterator[Frame]:
    spans, of_periods = find_blocks(sheet)
    top = 0
    for start, end in spans[:_MAX_BLOCKS]:
        frames = _side_by_side(Block(sheet, (top, start, end), of_periods, day_first))
        # Figures without periods may be facts about the table below: a count, a base year.
        top = end if frames or end - top > 30 else top
        yield from frames


def _side_by_side(block: Block) -> list[Frame]:
    """There are several if tables stand side by side, each with its own column of dates."""
    sheet, count = block.sheet, block.count
    periods = block.period_columns()
    stamped = np.flatnonzero(count[STAMP]).tolist()
    dated = [column for column in stamped if column not in periods and block.in_date_format(column)]
    count[NUMBER][dated] += count[STAMP][dated]
    numeric = np.flatnonzero(count[NUMBER]).tolist()
    values = [column for column in numeric if column not in periods and block.of_numbers(column)]
    if not values:
        return []
    block.widen_body(periods)
    if not block.period_rows and not periods and len(block.figures) > 1:
        # A release of one period.
        block.period_rows = [
            row
            for row in block.heading_rows[-1:] or block.head[-1:]
            if STAMP in sheet.kind[row, values] and not _is_field(sheet, row)
        ]
    if not block.period_rows and not periods:
        return []
    used = np.flatnonzero(sheet.kind[[*block.heading_rows[-1:], *block.body]].any(axis=0)).tolist()
    sets = _period_sets(block, periods, values)
    edges = [0, *(columns[0] for columns, _ in sets[1:]), sheet.kind.shape[1]]
    frames = []
    for (columns, down), left, right in zip(sets, edges, edges[1:], strict=False):
        others = [c for c in used if left <= c < right and c not in periods]
        frames.append(_frame(block, columns, down, others, set(values)))
    return [frame for frame in frames if frame]


def _is_field(sheet: Sheet, row: int) -> bool:
    label = sheet.label(row, sheet.filled(row)[0])
    return label.endswith(":") or bool(words.FACT.fullmatch(label))


def _period_sets(
    block: Block, periods: list[int], values: list[int]
) -> list[tuple[list[int], Line]]:
    """Each set of period columns that dates the values to its right, with its periods."""
    sets: dict[int, list[int]] = {}
    for column in periods:
        sets.setdefault(int(np.searchsorted(values, column)), []).append(column)
    whole = []
    for before, columns in sets.items() if len(sets) > 1 else []:
        line = block.down(columns, block.body)
        dated = [stamp for stamp in line if stamp and stamp.year]
        if before < len(values) and len(set(dated)) > 0.9 * len(dated):
            whole.append((columns, line))
    return whole or [(periods, block.down(periods, block.body) if periods else [])]


def _frame(
    block: Block, periods: list[int], down: Line, others: list[int], values: set[int]
) -> Frame | None:
    columns = [column for column in others if column in values]
    # Dates of publication down the side name the rows of a matrix of vintages.
    published = any(block.headed(column, words.VINTAGE) for column in periods)
    across = _across(block, [] if published else down, others, columns) if columns else {}
    line = list(across.values())
    if is_complete(line) or (line and not is_partial(line) and not _cycles(block, down, others)):
        others, periods, down = sorted(others + periods), [], []
    elif is_complete(down):
        across = {}
    elif is_partial(line) and not down:
        down = filled_down(block.lone_years(block.body))
    if across:
        columns = [c for c, stamp in across.items() if stamp or (periods and c in values)]
    else:
        again = {column for column in columns if _repeats_dates(block, column, down)}
        periods, others = periods + sorted(again), [c for c in others if c not in again]
        columns = _value_columns(block, others, [c for c in columns if c not in again])
        limit_series(len(columns), block.sheet.place)
    line = [across[column] for column in columns] if across else []
    if not any(stamp and stamp.year for stamp in down + line):
        year, first = block.stated_year(), next((i for i, s in enumerate(down) if s), 0)
        if not year or not any(down + line):
            return None
        line = [stamp and stamp._replace(year=year) for stamp in line]
        down = join([[s and s._replace(year=year * (i == first)) for i, s in enumerate(down)]])
    if not columns:
        return None
    start = 0 if across else next(index for index, stamp in enumerate(down) if stamp)
    period_rows = block.period_rows if across else []
    head = block.head + block.body[:start].tolist()
    titles, header, captions = _split_head(block.sheet, head, period_rows, periods, columns)
    return Frame(
        titles=titles,
        header=header,
        period_rows=period_rows,
        rows=captions + block.body[start:].tolist(),
        period_columns=periods,
        labels=sorted(set(others) - set(columns)),
        columns=columns,
        down=[None] * len(captions) + down[start:] if any(down) else [],
        across=line,
    )


def _across(
    block: Block, down: Line, others: list[int], numeric: list[int]
) -> dict[int, Stamp | None]:
    """The period over each column from the first that has one; none if dates run down instead."""
    dated = [stamp for stamp in down if stamp]
    if is_complete(down) and len(set(dated)) > 0.8 * len(dated) and is_regular(dated):
        return {}
    sheet, rows = block.sheet, block.period_rows

    def has_period(column: int) -> bool:
        total = bool(rows) and column in numeric and block.headed(column, words.WHOLE_YEAR)
        return total or any(sheet.stamp(r, column) or sheet.kind[r, column] == NUMBER for r in rows)

    # A year in the corner, over the labels, is the table's and not a column's.
    valued = (column for column in others if column in numeric or not block.count[TEXT][column])
    first = next(filter(has_period, valued), np.inf)
    span = [column for column in others if column >= first]
    line = block.across(rows, span) if span else []
    # Years down the side take months or quarters from above, but no other years.
    years = len({stamp.year for stamp in dated} - {0}) == len(dated) > 1
    if years and not is_partial(line) and not block.count[TEXT][others].any():
        return {}
    return dict(zip(span, line, strict=True)) if any(line) else {}


def _repeats_dates(block: Block, column: int, down: Line) -> bool:
    """Whether a column gives the periods once more, as 202403, 20241 or the month's number."""
    pairs = zip(down, block.sheet.number[block.body, column], strict=False)
    same = all(
        (n % 1 == 0 and stamp.year in (n // 10, n // 100)) or (n == stamp.month and len(down) > 12)
        for stamp, n in pairs
        if stamp
    )
    return same and len(set(down) - {None}) > 2


def _cycles(block: Block, down: Line, others: list[int]) -> bool:
    """Whether months or quarters go down the side, and do not just number named rows."""
    rows = block.figures
    texts = (block.sheet.cells[rows, c] for c in others if block.count[TEXT][c] == len(rows))
    return is_partial(down) and all(len(set(names)) < len(rows) for names in texts)


def _value_columns(block: Block, others: list[int], numeric: list[int]) -> list[int]:
    """Of a table with periods down: the columns of numbers, and the named ones left empty."""
    texts = block.count[TEXT] + block.count[STAMP] * (block.count[NUMBER] == 0)
    named = [column for column in numeric if words.VALUE.fullmatch(block.heading(column))]
    codes = {
        column
        for column in others
        if block.headed(column, words.ATTRIBUTE)
        or (block.headed(column, words.CODE) and not (block.numbers(column)[1] % 1).any())
    }
    if len(named) == 1 and (texts[others].any() or codes):
        # Beside the values of a long table, numbers that keep repeating are keys and units.
        varied = (c for c in numeric if 2 * len(set(block.numbers(c)[1])) > len(block.figures) > 2)
        return sorted({*named, *varied} - codes)
    if len(numeric) > 1 and not block.heading(numeric[0]):
        counting = block.numbers(numeric[0])[1]
        if counting.min(initial=2) <= 1 and (np.diff(counting) == 1).all():
            codes.add(numeric[0])
    figures = set(numeric)
    return [c for c in others if (c in figures or not texts[c]) and c not in codes]


def _split_head(
    sheet: Sheet, head: list[int], period_rows: list[int], periods: list[int], columns: list[int]
) -> tuple[list[int], list[int], list[int]]:
    """The rows of the title, of the headings, and of the captions under them."""

    alone = len(columns) == 1 and not period_rows

    def heads(row: int) -> bool:
        filled = sheet.filled(row)
        over = int(np.count_nonzero(sheet.kind[row, columns]))
        field = sheet.label(row, filled[0]).endswith(":") and over == 1 < len(columns)
        # A title may have its unit at the far end of its line.
        far = len(columns) > 7 and filled[-1] > columns[2 * len(columns) // 3]
        field |= bool(period_rows and over == 1 and far)
        return row in period_rows or (over > 0 and not field and (len(filled) > 1 or alone))

    rows = [row for row in head if heads(row)]
    if not rows:
        return head, [], []
    dated = [r for r in rows if any(words.PERIOD.fullmatch(sheet.label(r, c)) for c in periods)]
    first = min(period_rows or dated[-1:] or rows[-1:])
    while first - 1 in (rows if period_rows else head):
        first -= 1
    # Rows of metadata go on above a gap.
    for row in reversed(head if len(columns) > 1 and not period_rows else []):
        if row < first:
            if row not in rows or (sheet.kind[row, periods[:1] + columns] != TEXT).any():
                break
            first = row
    header = [row for row in rows if row >= first]
    titles = [row for row in head if row < header[-1] and row not in header]
    return titles, header, [row for row in head if row > header[-1]]
