"""A sheet as arrays: what kind of thing each cell holds, and its number."""

import datetime
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import InitVar, dataclass
from functools import cached_property, lru_cache
from math import nan
from typing import Any

import numpy as np

from nowcast_core.messages import Message, msg
from nowcast_core.reading import words
from nowcast_core.reading.dates import Stamp, of_date, parse_stamp

EMPTY, NUMBER, MISSING, TEXT, STAMP = range(5)
Box = tuple[int, int, int, int]
"""First row, first column, last row and last column, counted from 0."""

_HUGE = 1e30
"""Beyond any statistic: infinity, or a program's mark for a missing value."""
_SIGNS = str.maketrans("−–—‒‐▲△’", "-------'")
"""Japanese tables write a triangle for a minus."""
_UNIT = r"%|pp|п\.п\.|[$€£₽₸₴]|(?:usd|eur|kg|руб|грн|тг|тенге)\.?"
_NUMBER = re.compile(
    r"'?(?P<sign>[-+(]?) ?[$€£]?(?P<digits>[0-9][0-9 '.,]*?|[.,][0-9]+)(?P<power>e[-+]?\d{1,3})?"
    rf" ?(?:{_UNIT})?(?P<after>[-)]?)"
    rf"(?: ?[(\[](?:[a-z]{{1,3}}|\d)[)\]]| [bcdefimnprsuz]{{1,3}}|[per])?"
)
_WRITTEN = {
    # India groups by two above the thousands: 1,23,45,678.
    ".": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[ ',]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?"),
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[ '.]\d{3})+)(?:,\d*)?"),
}


class Dated(float):
    """A workbook's number that is shown as a date."""

    date: datetime.date


@lru_cache(maxsize=1 << 14)
def parse_number(text: str) -> tuple[float, float]:
    """The text's value if the decimal mark is a point, and if it is a comma; NaN for neither."""
    if len(text) > 60:
        return nan, nan
    text = unicodedata.normalize("NFKC", words.without_marks(text)).translate(_SIGNS).lower()
    match = _NUMBER.fullmatch(text)
    if not match or (match["sign"] == "(") != (match["after"] == ")"):
        return nan, nan
    sign = -1 if match["sign"] == "-" or match["after"] else 1
    digits = match["digits"].rstrip()

    def value(mark: str, other: str) -> float:
        if not _WRITTEN[mark].fullmatch(digits):
            return nan
        plain = digits.replace(other, "").replace(" ", "").replace("'", "").replace(mark, ".")
        number = sign * float(plain + (match["power"] or ""))
        return number if abs(number) <= _HUGE else nan

    return value(".", ","), value(",", ".")


def _classify(text: str) -> tuple[int, float, float]:
    point, comma = parse_number(text)
    if (point == point or comma == comma) and text.strip()[-3:].lower() not in words.MONTHS:
        return NUMBER, point, comma
    text = text.strip()
    if not text:
        return EMPTY, nan, nan
    if len(text) < 30 and words.MISSING.fullmatch(words.without_marks(text) or "-"):
        return MISSING, nan, nan
    return (STAMP if parse_stamp(text) else TEXT), nan, nan


def column_name(column: int) -> str:
    return (column_name(column // 26 - 1) if column > 25 else "") + chr(65 + column % 26)


def column_number(letters: str) -> int:
    """A is 1."""
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def cell_name(row: int, column: int) -> str:
    return f"{column_name(column)}{row + 1}"


@dataclass(eq=False, repr=False)
class Sheet:
    """Cells are text, floats or `Dated`. `separator` is a text file's, and empty for a workbook.

    `point` and `comma` hold each number under either decimal mark, and NaN where the cell rules
    that mark out: 1,5 has no `point`, and 1,500 has both. `number` is whichever there is.
    """

    file: str
    name: str
    rows: InitVar[Sequence[Sequence[Any]]]
    merged: Sequence[Box] = ()
    separator: str = ""
    hidden: bool = False
    from_1904: bool = False
    """Whether its serial dates count from 1904, as old Macs' do."""
    flaw: Message | None = None
    """Why some of its cells could not be read."""

    def __post_init__(self, rows: Sequence[Sequence[Any]]) -> None:
        self.widths = [len(row) for row in rows]
        self.cells = np.full((len(rows), max(self.widths, default=0)), "", object)
        self.kind = np.zeros(self.cells.shape, np.uint8)
        self.point = np.full(self.cells.shape, nan)
        for index, row in enumerate(rows):
            self.cells[index, : len(row)] = row
        self.comma = self.point.copy()
        step = 1 + 100_000 // (1 + self.cells.shape[1])
        for start in range(0, len(rows), step):
            self._scan(slice(start, start + step))
        self.decimal = telling_mark(self.point, self.comma)
        first, second = (
            (self.comma, self.point) if self.decimal == "," else (self.point, self.comma)
        )
        self.number = np.where(np.isnan(first), second, first)

    def _scan(self, rows: slice) -> None:
        cells, kind, point, comma = (
            array[rows].reshape(-1) for array in (self.cells, self.kind, self.point, self.comma)
        )
        filled = np.flatnonzero(cells != "")
        # A mark before exactly three digits may separate thousands.
        doubtful = "," if self.separator == "," else ".,"
        others: dict[str, list[int]] = {}
        plain: list[float] = []
        pointed, with_comma, three, dated = [], [], [], []
        for index, cell in zip(filled.tolist(), cells[filled].tolist(), strict=True):
            value = nan
            if type(cell) is not str:
                value = cell
                if type(cell) is Dated:
                    dated.append(index)
            elif cell in others:
                others[cell].append(index)
            else:
                try:
                    value = float("" if "_" in cell else cell.replace(",", "."))
                except ValueError:
                    others[cell] = [index]
                else:
                    if "." in cell:
                        pointed.append(index)
                    elif "," in cell:
                        with_comma.append(index)
                    if (end := cell.rstrip()[-4:])[0] in doubtful and end[1:].isdigit():
                        three += [index] * (len(end) == 4)
            plain.append(value)
        point[filled] = comma[filled] = plain
        kind[filled] = np.where(
            np.isnan(plain), MISSING, np.where(np.abs(plain) > _HUGE, TEXT, NUMBER)
        )
        size = np.abs(point[three])
        both = np.array(three, int)[(size >= 1) & (size < 1000)]
        thousands = np.round(point[both] * 1000)
        point[kind == TEXT] = comma[kind == TEXT] = comma[pointed] = point[with_comma] = nan
        for reading in (point, comma):
            reading[both] = np.where(np.isnan(reading[both]), thousands, reading[both])
        kind[dated] = STAMP
        for text, places in others.items():
            at = places[0] if len(places) == 1 else places
            kind[at], point[at], comma[at] = _classify(text)

    @cached_property
    def place(self) -> Message | str:
        if self.name == self.file:
            return self.file
        return msg("{file}, sheet '{sheet}'", file=self.file, sheet=self.name)

    def merged_into(self, row: int, columns: Sequence[int]) -> list[tuple[int, int]]:
        """A row's cells, with each merged one replaced by the cell that holds its text."""
        corners = {
            column: (top, left)
            for top, left, bottom, right in self.merged
            if top <= row <= bottom and top < len(self.kind)
            for column in range(left, min(right, columns[-1]) + 1)
        }
        return [corners.get(column, (row, column)) for column in columns]

    def filled(self, row: int) -> list[int]:
        return np.flatnonzero(self.kind[row]).tolist()

    def header_with(self, heading: str) -> tuple[int, list[str]]:
        """The first of the top rows that has this heading, and its cells in lower case."""
        height, width = np.minimum(self.kind.shape, (10, 50))
        for row in range(height):
            cells = [self.text(row, column).strip().lower() for column in range(width)]
            if heading in cells:
                return row, cells
        return 0, []

    def text(self, row: int, column: int, digits: int = 15) -> str:
        cell = self.cells[row, column]
        if isinstance(cell, Dated):
            return cell.date.isoformat()
        return cell if isinstance(cell, str) else f"{cell:.{digits}g}"

    def label(self, row: int, column: int) -> str:
        return _label(self.text(row, column)) if self.kind[row, column] else ""

    def stamp(self, row: int, column: int) -> Stamp | None:
        cell = self.cells[row, column]
        if type(cell) is Dated:
            return of_date(cell.date)
        return parse_stamp(cell if type(cell) is str else self.text(row, column))


@lru_cache(maxsize=1 << 12)
def _label(text: str) -> str:
    text = unicodedata.normalize("NFC", words.without_marks(text[:400]))
    return "".join(filter(str.isprintable, text)).strip()


def telling_mark(point: np.ndarray, comma: np.ndarray) -> str | None:
    """The decimal mark of nearly all the numbers that allow only one."""
    points = int((np.isnan(comma) & ~np.isnan(point)).sum())
    commas = int((np.isnan(point) & ~np.isnan(comma)).sum())
    return "." if points > 9 * commas else "," if commas > 9 * points else None
