"""Which columns and rows of a block date its figures, and the periods that they give."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from nowcast_core.reading import words
from nowcast_core.reading.cells import MISSING, NUMBER, STAMP, TEXT, Dated, Sheet
from nowcast_core.reading.dates import Stamp
from nowcast_core.reading.layouts.axes import (
    Line,
    are_years,
    counts,
    is_complete,
    is_partial,
    is_regular,
    is_year,
    join,
    numbers_as_periods,
    read_line,
)

_HEAD = 40
"""How many rows above the figures are searched for headings and titles."""
_SAMPLE = 80
Span = tuple[int, int, int]


def _maturities(line: Sequence[Stamp | None]) -> bool:
    """1, 3, 6 and 12 months, with no other period among them, are terms of a loan."""
    return all(s.month == s.span in (1, 3, 6, 12) and not s.year for s in line if s)


def _classes(line: Line) -> bool:
    """Beside whole dates, 1-3 and 4-6 are classes of something, and so are MAR and CZE."""
    few = len(line) < 3
    return _maturities(line) or all((few or s.order == "months") and not s.year for s in line if s)


class Block:
    """Rows `top` to `start` hold titles and headings, and rows `start` to `end` figures.

    `head` and `body` are the filled ones among them; `count` has the cells by kind and column.
    """

    def __init__(
        self, sheet: Sheet, span: Span, of_periods: np.ndarray, day_first: bool | None
    ) -> None:
        top, start, end = span
        self.sheet, self.of_periods, self.day_first = sheet, of_periods, day_first
        sizes = np.count_nonzero(sheet.kind[top:end], axis=1)
        filled = top + np.flatnonzero(sizes)
        self.head = [int(row) for row in filled[filled < start][-_HEAD:]]
        self.body = filled[filled >= start]
        facts = self._facts([row for row in self.head if of_periods[row]])
        self.head = [row for row in self.head if row not in facts]
        self.period_rows = [row for row in self.head if of_periods[row]][-4:]
        self.heading_rows = [row for row in self.head if sizes[row - top] > 1][-3:]
        kinds = sheet.kind[self.body]
        figures = ((kinds == NUMBER) | (kinds == STAMP)).any(axis=1)
        self.figures = self.body[figures & (sizes[self.body - top] > 1)]
        self.count = {k: (sheet.kind[self.figures] == k).sum(axis=0) for k in (NUMBER, TEXT, STAMP)}

    def _facts(self, rows: list[int]) -> list[int]:
        """Of several rows of periods, those that give release dates or the table's span."""
        sheet, facts = self.sheet, []
        for row in rows if len(rows) > 1 else ():
            corner, *columns = sheet.filled(row)
            label = sheet.label(row, corner) if sheet.kind[row, corner] == TEXT else ""
            dates = [stamp for column in columns if (stamp := sheet.stamp(row, column))]
            span = len(dates) == 2 < np.count_nonzero(sheet.kind[rows[-1]]) - 1
            span = span and (is_complete([*dates]) or label.endswith(":"))
            if label and (span or (words.FACT.fullmatch(label) and any(s.day for s in dates))):
                facts.append(row)
        return facts if facts != rows else []

    def heading(self, column: int) -> str:
        return self.sheet.label(self.heading_rows[-1], column) if self.heading_rows else ""

    def headed(self, column: int, *patterns: re.Pattern[str]) -> bool:
        labels = [self.sheet.label(row, column) for row in self.heading_rows]
        return any(pattern.fullmatch(label) for pattern in patterns for label in labels)

    def numbers(self, column: int) -> tuple[np.ndarray, np.ndarray]:
        """The rows that have a number in a column, and those numbers."""
        rows = self.figures[self.sheet.kind[self.figures, column] == NUMBER]
        return rows, self.sheet.number[rows, column]

    def of_numbers(self, column: int) -> bool:
        """Whether a column's numbers outnumber its text, or that text is a word for 'missing'."""
        if self.count[NUMBER][column] >= self.count[TEXT][column]:
            return True
        rows = self.figures[self.sheet.kind[self.figures, column] == TEXT]
        return len(set(self.sheet.cells[rows, column])) == 1

    def in_date_format(self, column: int) -> bool:
        """Whether a column that is not the periods holds numbers shown as dates."""
        cells = self.sheet.cells[self.figures, column]
        varied = len({cell for cell in cells if isinstance(cell, Dated)}) > len(cells) / 4
        return varied and not self.headed(column, words.ATTRIBUTE, words.FACT, words.PERIOD)

    def period_columns(self) -> list[int]:
        sheet, written = self.sheet, self._written_periods()
        complete = any(is_complete(line) and len(set(line)) > 1 for line in written.values())
        if complete:
            written = {column: line for column, line in written.items() if not _classes(line)}
        partial = any(map(is_partial, written.values()))
        numeric = [int(c) for c in np.flatnonzero(self.count[NUMBER]) if c not in written]
        named = [c for c in numeric if self.headed(c, words.PERIOD, words.DAY)]
        found = list(written)
        for column in dict.fromkeys(named + ([] if complete else numeric[:8] + numeric[-1:])):
            rows, values = self.numbers(column)
            first = np.sort(np.unique(values, return_index=True)[1])[:_SAMPLE]
            sample = [(row, column) for row in rows[first]]
            years = are_years(values)
            beside = column - 1 in found or column + 1 in found
            beside |= partial and column < min(written)
            if self.period_rows and not complete:
                fits = years and (column in named or column == numeric[0]) and self._stub(column)
            elif column in named:
                small = ((values >= 1) & (values <= 31) & (values % 1 == 0)).all()
                fits = small or years or bool(numbers_as_periods(sheet, sample, not complete))
            elif beside:
                fits = years and partial if written else counts(values) and self._repeats(found[0])
            else:
                parts = years and column + 1 in numeric and counts(self.numbers(column + 1)[1])
                fits = not found and bool(parts or numbers_as_periods(sheet, sample))
            found += [column] if fits else []
        # One date on every row is the day of the download.
        constant = [c for c, line in written.items() if len(line) == 1 and is_complete(line)]
        return sorted([c for c in found if c not in constant] or found)

    def _stub(self, column: int) -> bool:
        """Whether a column of years stands beside the periods that run across, not under one."""
        above = self.sheet.kind[[self.period_rows[0], self.period_rows[-1]], column]
        under = NUMBER in above or STAMP in above
        return not under and self.count[NUMBER][column] > self.count[TEXT][column]

    def _repeats(self, column: int) -> bool:
        return len(set(self.numbers(column)[1])) < len(self.figures)

    def _written_periods(self) -> dict[int, Line]:
        """The columns that are mostly periods as text or dates, with the first of their periods."""
        sheet, written = self.sheet, {}
        for column in np.flatnonzero(self.count[STAMP]).tolist():
            stamps, numbers = self.count[STAMP][column], self.count[NUMBER][column]
            years = is_year(self.numbers(column)[1]).sum()
            kinds = sheet.kind[self.figures, column]
            # Text above a run of periods labels rows of metadata.
            texts = (kinds[(kinds == STAMP).argmax() if stamps > 3 else 0 :] == TEXT).sum()
            if stamps > numbers - years and stamps + years >= texts:
                rows = self.figures[kinds == STAMP]
                stamped = dict.fromkeys(sheet.stamp(row, column) for row in rows[: _SAMPLE * 50])
                written[column] = list(stamped)[:_SAMPLE]
        sure = [c for c in written if self.headed(c, words.PERIOD) or is_regular(written[c])]
        kept = [c for c in written if not sure or c in sure or not self.in_date_format(c)]
        # Under 'Last update' is no period, unless that is the last of some rows of metadata.
        days = [c for c in kept if any(stamp and stamp.day for stamp in written[c])]
        facts = [c for c in days if self.headed(c, words.ATTRIBUTE, words.FACT)]
        if self.period_rows:
            sure = [c for c in sure if not self.count[TEXT][:c].any()]
        return {c: written[c] for c in kept if c not in facts or (facts == kept and c in sure)}

    def widen_body(self, periods: list[int]) -> None:
        """Take in the rows above the first figure that are a period without values, or a year."""
        while self.head and not self.of_periods[row := self.head[-1]]:
            kinds = self.sheet.kind[row]
            empty = np.isin(np.delete(kinds, periods), (0, MISSING)).all() and STAMP in kinds
            if not (empty or (self.lone_years(np.array([row]))[0] and len(self.head) > 1)):
                break
            self.body = np.insert(self.body, 0, self.head.pop())
        self.heading_rows = [row for row in self.heading_rows if row in self.head]

    def lone_years(self, rows: np.ndarray) -> Line:
        """The years that stand alone in a row, over the rows that they hold for."""
        line: Line = [None] * len(rows)
        kinds = self.sheet.kind[rows]
        for index in np.flatnonzero(np.count_nonzero(kinds, axis=1) == 1):
            stamp = self.sheet.stamp(rows[index], int(kinds[index].argmax()))
            line[index] = stamp if stamp and stamp.year and stamp.span == 12 else None
        return line

    def down(self, columns: list[int], rows: np.ndarray) -> Line:
        """The rows' periods from these columns: the best complete one, or else all together."""
        sheet = self.sheet

        def rank(column: int) -> tuple[bool, int, int]:
            stamps = [sheet.stamp(row, column) for row in rows[:: 1 + len(rows) // 200]]
            named = self.headed(column, words.PERIOD) - self.headed(column, words.VINTAGE)
            return is_complete(stamps), named, len(set(stamps))

        lines, days = [], None
        for column in sorted(columns, key=rank, reverse=True):
            if self.headed(column, words.DAY) and not self.count[STAMP][column]:
                days = np.nan_to_num(sheet.number[rows, column]).clip(0, 31).astype(int)
                continue
            cells = [(row, column) for row in rows.tolist()]
            lines.append(read_line(sheet, cells, self.heading(column), self.day_first))
            if is_complete(lines[-1]):
                return join(lines[-1:])
        line = join([*lines, self.lone_years(rows)])
        if days is not None:
            return [s and s._replace(day=int(day)) for s, day in zip(line, days, strict=True)]
        return line

    def across(self, rows: list[int], columns: list[int]) -> Line:
        """The columns' periods from these rows."""
        sheet, lines = self.sheet, []
        for row in rows:
            heading = sheet.label(row, max(columns[0] - 1, 0))
            lines.append(read_line(sheet, sheet.merged_into(row, columns), heading, self.day_first))
        stamps = [stamp for line in lines for stamp in line if stamp]
        if _maturities(stamps):
            return [None] * len(columns)
        below = [self.heading(c) if self.heading_rows[-1:] > rows[-1:] else "" for c in columns]
        repeated = {text for text, times in Counter(below).items() if text and times > 1}
        partial = any(not stamp.year for stamp in stamps)
        totals = [c for c in columns if partial and self.headed(c, words.WHOLE_YEAR)]
        if totals == columns[-1:] and len({stamp.year for stamp in stamps} - {0}) > 1:
            totals = [c for c in totals if not self.headed(c, words.TOTAL)]
        for index, column in enumerate(columns):
            if lines[-1][index]:
                continue
            if index and below[index] in repeated and not sheet.kind[rows[-1], column]:
                lines[-1][index] = lines[-1][index - 1]
            elif column in totals:
                lines[-1][index] = Stamp()
        return join(lines)

    def stated_year(self) -> int:
        """The one year that the nearest title, or the sheet's name, speaks of."""
        sheet = self.sheet
        texts = [" ".join(sheet.label(row, c) for c in sheet.filled(row)) for row in self.head]
        for text in [*reversed(texts), sheet.name]:
            years = set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d| ?(?:г\.? ?)?=)", text))
            if len(years) == 1:
                return int(years.pop())
        return 0
