"""Find where a block's periods, labels and values are, or take that from the user's ranges."""

import re
from dataclasses import dataclass

import numpy as np

from nowcast_core.data.reading import words
from nowcast_core.data.reading.axes import (
    Line,
    counts,
    has_periods,
    is_regular,
    is_year,
    join,
    numbers_as_periods,
    read_line,
)
from nowcast_core.data.reading.blocks import Block
from nowcast_core.data.reading.cells import MISSING, NUMBER, STAMP, TEXT, Dated, Sheet
from nowcast_core.data.reading.dates import Stamp
from nowcast_core.data.reading.model import limit_series

_HEAD = 40
"""How many rows above the figures are searched for headings and titles."""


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


def _complete(line: Line) -> bool:
    """Whether a line gives months or quarters with their years."""
    return any(stamp and stamp.year and stamp.span < 12 for stamp in line)


def _partial(line: Line) -> bool:
    return any(stamp and not stamp.year for stamp in line)


class Finder:
    """The tables of one block; there are several if each has its own column of dates."""

    def __init__(
        self, sheet: Sheet, block: Block, of_periods: np.ndarray, day_first: bool | None
    ) -> None:
        self.sheet, self.of_periods, self.day_first = sheet, of_periods, day_first
        filled = block.top + np.flatnonzero(sheet.kind[block.top : block.end].any(axis=1))
        self.head = [int(row) for row in filled[filled < block.start][-_HEAD:]]
        self.body = filled[filled >= block.start]
        kinds = sheet.kind[self.body]
        self.figures = self.body[((kinds == NUMBER) | (kinds == STAMP)).any(axis=1)]
        self.count = {k: (sheet.kind[self.figures] == k).sum(axis=0) for k in (NUMBER, TEXT, STAMP)}
        self.used = sheet.kind[[*self.head[-1:], *self.body]].any(axis=0)

    def headed(self, column: int, pattern: re.Pattern[str]) -> bool:
        return any(pattern.fullmatch(self.sheet.label(row, column)) for row in self.head[-3:])

    def frames(self) -> list[Frame]:
        period_rows = [row for row in self.head if self.of_periods[row]][-4:]
        periods = self._period_columns(bool(period_rows))
        stamped = self.count[STAMP] * ~np.isin(np.arange(len(self.used)), periods)
        dates = [c for c in np.flatnonzero(stamped) if self._numbers_in_date_format(c)]
        self.count[NUMBER][dates] += stamped[dates]
        numeric = (self.count[NUMBER] > 0) & (self.count[NUMBER] >= self.count[TEXT])
        values = [int(c) for c in np.flatnonzero(numeric) if c not in periods]
        if not values:
            return []
        groups = self._groups(periods, values)
        if not period_rows and not periods:
            period_rows = [row for row in self.head[-1:] if STAMP in self.sheet.kind[row, values]]
        frames = []
        for index, (columns, down) in enumerate(groups):
            left = columns[0] if index else 0
            right = groups[index + 1][0][0] if index + 1 < len(groups) else len(self.used)
            others = [c for c in range(left, right) if self.used[c] and c not in periods]
            frames.append(self._frame(period_rows, columns, down, others, set(values)))
        return [frame for frame in frames if frame and frame.columns]

    def _numbers_in_date_format(self, column: int) -> bool:
        cells = self.sheet.cells[self.figures, column]
        dated = [cell for cell in cells if isinstance(cell, Dated)]
        named = self.headed(column, words.ATTRIBUTE) or self.headed(column, words.PERIOD)
        return len(set(dated)) > len(cells) / 4 and not named

    def _sample(self, column: int) -> list[tuple[int, int]]:
        """The first cells with each of a column's first few numbers."""
        rows = self.figures[self.sheet.kind[self.figures, column] == NUMBER]
        first = np.sort(np.unique(self.sheet.number[rows, column], return_index=True)[1])
        return [(row, column) for row in rows[first[:80]]]

    def _period_columns(self, across: bool) -> list[int]:
        sheet, rows = self.sheet, self.figures
        written = {
            int(c): [
                s for row in rows[sheet.kind[rows, c] == STAMP][:80] if (s := sheet.stamp(row, c))
            ]
            for c in np.flatnonzero(self.count[STAMP])
            if has_periods(sheet, rows, c) and not self.headed(c, words.ATTRIBUTE)
        }
        sure = [c for c in written if self.headed(c, words.PERIOD) or is_regular(written[c])]
        for column in [c for c in written if sure and c not in sure]:
            if self._numbers_in_date_format(column):
                del written[column]
        found = list(written)
        complete = any(_complete(list(line)) for line in written.values())
        numeric = [int(c) for c in np.flatnonzero(self.count[NUMBER]) if c not in written]
        named = [c for c in numeric if self.headed(c, words.PERIOD) or self.headed(c, words.DAY)]
        for column in dict.fromkeys(named + ([] if complete else numeric[:8] + numeric[-1:])):
            sample = self._sample(column)
            values = np.array([sheet.number[cell] for cell in sample])
            beside = column - 1 in found or column + 1 in found
            if column in named:
                small = ((values >= 1) & (values <= 31) & (values % 1 == 0)).all()
                fits = small or numbers_as_periods(sheet, sample, declared=not complete)
            elif beside:
                fits = counts(values) if not written else is_year(values).all()
            elif across:
                fits = not found and column == numeric[0] and is_year(values).all()
            else:
                fits = not found and numbers_as_periods(sheet, sample)
            found += [column] if fits else []
        return sorted(found)

    def read(self, columns: list[int], rows: np.ndarray) -> Line:
        """The rows' periods from these columns: the best complete one, or else all together."""
        sheet = self.sheet

        def rank(column: int) -> tuple[bool, bool, int]:
            stamps = [sheet.stamp(row, column) for row in rows[:: 1 + len(rows) // 200]]
            return _complete(stamps), self.headed(column, words.PERIOD), len(set(stamps))

        lines, days = [], None
        for column in sorted(columns, key=rank, reverse=True):
            if self.headed(column, words.DAY) and not self.count[STAMP][column]:
                days = np.nan_to_num(sheet.number[rows, column]).clip(0, 31).astype(int)
                continue
            heading = sheet.label(self.head[-1], column) if self.head else ""
            lines.append(read_line(sheet, [(r, column) for r in rows], heading, self.day_first))
            if _complete(lines[-1]):
                return join([lines[-1]])
        line = join([*lines, self._lone_years(rows)] if lines else [])
        if days is not None and lines:
            return [s and s._replace(day=int(day)) for s, day in zip(line, days, strict=True)]
        return line

    def _lone_years(self, rows: np.ndarray) -> Line:
        """The years that stand alone in a row, over the rows that they hold for."""
        line: Line = [None] * len(rows)
        kinds = self.sheet.kind[rows]
        for index in np.flatnonzero(np.count_nonzero(kinds, axis=1) == 1):
            stamp = self.sheet.stamp(rows[index], int(kinds[index].argmax()))
            line[index] = stamp if stamp and stamp.year and stamp.span == 12 else None
        return line

    def _groups(self, periods: list[int], values: list[int]) -> list[tuple[list[int], Line]]:
        """Each set of period columns that dates the values to its right, with its periods."""
        while self.head and self._opens_body(self.head[-1], periods):
            self.body = np.insert(self.body, 0, self.head.pop())
        if not periods:
            return [([], [])]
        sets: dict[int, list[int]] = {}
        for column in periods:
            sets.setdefault(int(np.searchsorted(values, column)), []).append(column)
        groups = []
        for before, columns in sets.items() if len(sets) > 1 else []:
            line = self.read(columns, self.body)
            dated = [stamp for stamp in line if stamp and stamp.year]
            if before < len(values) and len(set(dated)) > 0.9 * len(dated):
                groups.append((columns, line))
        return groups or [(periods, self.read(periods, self.body))]

    def _opens_body(self, row: int, periods: list[int]) -> bool:
        """Whether a row above the first figure is a period without values, or a lone year."""
        kinds = self.sheet.kind[row]
        empty = np.isin(np.delete(kinds, periods), (0, MISSING)).all() and STAMP in kinds
        lone = self._lone_years(np.array([row]))[0] and len(self.head) > 1
        return bool(not self.of_periods[row] and (empty or lone))

    def _frame(
        self,
        period_rows: list[int],
        periods: list[int],
        down: Line,
        others: list[int],
        values: set[int],
    ) -> Frame | None:
        sheet, rows = self.sheet, self.body
        columns = [c for c in others if c in values]
        dated = [stamp for stamp in down if stamp]
        in_order = len(set(dated)) > 0.8 * len(dated) and is_regular(dated)
        across: Line = []
        if period_rows and columns and not (_complete(down) and in_order):
            first = next(
                (
                    c
                    for c in others
                    if any(sheet.stamp(r, c) for r in period_rows) and c >= columns[0]
                ),
                columns[0],
            )
            span = [c for c in others if c >= first]
            across = self.read_across(period_rows, span)
            if _complete(across) or (
                any(across) and not _partial(across) and not self._cycles(down, others, span)
            ):
                others, periods, down = sorted(others + periods), [], []
            elif _complete(down) or not any(across):
                across = []
            if _partial(across) and not down:
                down = _carried(self._lone_years(rows))
            if across:
                kept = [
                    (c, s) for c, s in zip(span, across, strict=True) if s or (down and c in values)
                ]
                columns, across = [c for c, _ in kept], [s for _, s in kept]
        if not across:
            period_rows, columns = [], self._value_columns(others, columns)
            limit_series(len(columns), sheet.place)
        if not any(stamp and stamp.year for stamp in down + across):
            year = self._stated_year()
            if not year:
                return None
            if across:
                across = [stamp and stamp._replace(year=year) for stamp in across]
            else:
                down = join(
                    [[stamp and stamp._replace(year=year * (stamp is dated[0])) for stamp in down]]
                )
        start = 0 if across else next((i for i, stamp in enumerate(down) if stamp), 0)
        head, body = self.head + rows[:start].tolist(), rows[start:].tolist()
        titles, header, captions = self._split_head(head, period_rows, columns)
        taken = set(columns)
        return Frame(
            titles=titles,
            header=header,
            period_rows=period_rows,
            rows=captions + body,
            period_columns=periods,
            labels=[c for c in others if c not in taken],
            columns=columns,
            down=[None] * len(captions) + down[start:] if any(down) else [],
            across=across,
        )

    def _cycles(self, down: Line, others: list[int], span: list[int]) -> bool:
        """Whether months or quarters go down the side, and do not just number named rows."""
        parts = [stamp for stamp in down if stamp and not stamp.year]
        names = [c for c in others if c not in span and self.count[TEXT][c] >= len(parts)]
        unique = any(
            len(set(self.sheet.cells[self.figures, c])) == len(self.figures) for c in names
        )
        return bool(parts) and not unique

    def read_across(self, rows: list[int], columns: list[int]) -> Line:
        lines = []
        for row in rows:
            heading = self.sheet.label(row, max(columns[0] - 1, 0))
            cells = self.sheet.merged_into(row, columns)
            line = read_line(self.sheet, cells, heading, self.day_first)
            # Headings of 3, 6 and 12 months alone are maturities.
            terms = all(s.month == s.span in (1, 3, 6, 12) and not s.year for s in line if s)
            lines += [] if terms and len(rows) == 1 else [line]
        for index, column in enumerate(columns if any(map(_partial, lines)) else []):
            if not any(line[index] for line in lines) and self.headed(column, words.WHOLE_YEAR):
                lines[-1][index] = Stamp()
        return join(lines) if lines else [None] * len(columns)

    def _value_columns(self, others: list[int], numeric: list[int]) -> list[int]:
        """Of a table with periods down: the columns of numbers, and the named ones left empty."""
        named = [
            c
            for c in numeric
            if self.head and words.VALUE.fullmatch(self.sheet.label(self.head[-1], c))
        ]
        texts = self.count[TEXT] + self.count[STAMP]
        if len(named) == 1 and (
            texts[others].any() or any(self.headed(c, words.CODE) for c in numeric)
        ):
            return named
        figures = set(numeric)
        return [
            c
            for c in others
            if (c in figures or not texts[c])
            and not (self.headed(c, words.CODE) or self.headed(c, words.ATTRIBUTE))
        ]

    def _stated_year(self) -> int:
        """The one year that the nearest title, or the sheet's name, speaks of."""
        sheet = self.sheet
        texts = [
            " ".join(sheet.label(row, c) for c in np.flatnonzero(sheet.kind[row]))
            for row in self.head
        ]
        for text in [*reversed(texts), sheet.name]:
            years = set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d| ?(?:г\.? ?)?=)", text))
            if len(years) == 1:
                return int(years.pop())
        return 0

    def _split_head(
        self, head: list[int], period_rows: list[int], columns: list[int]
    ) -> tuple[list[int], list[int], list[int]]:
        """The rows of the title, of the headings, and of the captions under them."""
        sheet = self.sheet

        def heads(row: int) -> bool:
            filled = np.flatnonzero(sheet.kind[row])
            over = np.count_nonzero(sheet.kind[row, columns])
            field = sheet.text(row, filled[0]).rstrip().endswith(":") and over == 1 < len(columns)
            return row in period_rows or (over > 0 and len(filled) > 1 and not field)

        rows = [row for row in head if heads(row)]
        if not rows and len(columns) == 1:
            rows = [row for row in head[-1:] if sheet.kind[row, columns[0]]]
        if not rows:
            return head, [], []
        first = min(period_rows or rows[-1:])
        while first - 1 in head and not period_rows:
            first -= 1
        while first - 1 in rows:
            first -= 1
        header = [row for row in rows if row >= first]
        titles = [row for row in head if row < header[-1] and row not in header]
        return titles, header, [row for row in head if row > header[-1]]


def _carried(years: Line) -> Line:
    carried, last = [], None
    for stamp in years:
        last = stamp or last
        carried.append(last)
    return carried
