"""Text files: their encoding, their separator and their rows."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from html.parser import HTMLParser
from itertools import islice
from typing import Any

from nowcast_core.messages import InputError, Message, msg
from nowcast_core.reading import words
from nowcast_core.reading.cells import NUMBER, STAMP, Box, Sheet
from nowcast_core.reading.findings import MAX_SERIES, MAX_TEXT_CELLS, File, too_many_cells

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN_PAGES = {
    "cp1252": "áéíóúàèìòùâêôãõäöüçñßåæø¿³",
    "cp1254": "âöüçğıİşŞ",
    "cp1250": "áéíóúâäöüąćęłńśźżčěřšůýžőăş",
}
"""Western, Turkish and Central European, each with the letters that are common in it."""
_CYRILLIC_PAGES = dict.fromkeys(("cp1251", "cp866", "koi8-r"), "оеаинтср")
_EASTERN_PAGES = ("cp932", "gb18030", "cp950", "cp949", "euc_jp")
_COMMON_SIGNS = re.compile(
    "[ぁ-んァ-ヶー年月日期季度比率数數指値值价価價格生产産產总総總额額量金业業国國同前上当计計"
    "合工出口入消费費者物资資民人名称目时時间間元万亿円년월분기지수생산총국내가물업소비자전액율률]"
)
"""The kana, and the signs that are commonest in Chinese, Japanese and Korean tables."""
_MAX_ROWS, _MAX_COLUMNS = 1_048_576, 16_384
_SAMPLE = 600_000
Screen = Callable[[Sheet], None]
"""Is shown samples of a large file, so that it can refuse the file before it is all parsed."""


def decode(file: File, encoding: str | None = None) -> tuple[str, list[Message]]:
    """The text, with a note if its code page had to be told from its letters."""
    content, notes = file.content, []
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:2000]
    if not marked and head.count(0) > len(head) // 5:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    chosen = marked or encoding or "utf-8"
    try:
        text = content.decode(chosen)
    except LookupError:
        raise InputError(
            "There is no encoding '{name}'. Try utf-8, cp1251 or cp1252.", name=chosen
        ) from None
    except ValueError:
        if marked or encoding:
            raise InputError(
                "{file} is not valid {encoding} text. Save it again as CSV UTF-8.",
                file=file.name,
                encoding=chosen,
            ) from None
        chosen = _code_page(content)
        text = content.decode(chosen, "replace")
        notes.append(
            msg(
                "{file} was read as {encoding} text. If its names look wrong, choose another "
                "encoding.",
                file=file.name,
                encoding=chosen,
            )
        )
    if text.startswith("%PDF") or len(re.findall(r"[\0-\x08\x0e-\x19]", text[:2000])) > 2:
        raise InputError(
            "{file} is neither a spreadsheet nor text. Save the table as xlsx or CSV.",
            file=file.name,
        )
    return text.replace("\ufeff", "").replace("\0", "").rstrip("\x1a"), notes


def _code_page(content: bytes) -> str:
    """Accented letters stand among Latin ones; Cyrillic letters fill whole words."""
    start = re.search(rb"[\x80-\xff]", content)
    sample = content[max(0, start.start() - 1) if start else 0 :][:500_000]
    as_utf8 = sample.decode("utf-8", "replace")
    if 3 * as_utf8.count("\ufffd") < len(re.findall(r"[^\0-\x7f]", as_utf8)):
        return "utf-8"
    if eastern := _eastern_page(sample[:50_000]):
        return eastern
    accented = len(re.findall(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]", sample))
    letters = len(re.findall(rb"[\xc0-\xd6\xd8-\xff]", sample))
    pages = _LATIN_PAGES if 2 * accented >= letters else _CYRILLIC_PAGES

    def fit(page: str) -> int:
        text = sample.decode(page, "replace")
        if page == "cp1251":  # The commonest is given its capitals too, and a start.
            text = text.lower() + "оо"
        return sum(map(text.count, pages[page]))

    return max(pages, key=fit)


def _eastern_page(sample: bytes) -> str | None:
    """The code page in which the text is valid, and a good part of its signs are common ones."""
    shares = {}
    for page in _EASTERN_PAGES:
        signs = re.sub(r"[\0-\x7f]+", "", sample.decode(page, "replace")[:-1])
        common = len(_COMMON_SIGNS.findall(signs))
        if common > 1 and 50 * signs.count("\ufffd") < len(signs):
            shares[page] = common / len(signs)
    best = max(shares, key=shares.__getitem__, default="")
    return best if shares.get(best, 0) > 0.15 else None


def split(text: str, separator: str, most: int | None = None) -> list[list[str]]:
    """Rows of cells. With a stray quote in the file, no quoted cell may run past its line."""
    if separator == " ":
        lines = [line.strip() for line in islice(io.StringIO(text, newline=None), most)]
        wide = sum("  " in line for line in lines) > len(lines) / 2
        spaced = any(re.search(r"[^\W\d_]\.? \d|\d [^\W\d_]", line) for line in lines[-5:])
        if wide and spaced:
            return [re.split(r" {2,}", line) for line in lines]
        text = "\n".join(re.sub(r'^([^\d"]+:) +([^"]*)$', r'"\1" "\2"', line) for line in lines)
    rules: dict[str, Any] = {"delimiter": separator, "skipinitialspace": True}
    try:
        read = islice(csv.reader(io.StringIO(text, newline=""), strict=True, **rules), most)
        # A long table repeats its names and dates on every line: keep each once.
        once, large = lru_cache(1 << 14)(str), len(text) > _SAMPLE
        return [[*map(once, row)] if large and len(row) < 50 else row for row in read]
    except csv.Error:
        rows = []
        for line in islice(io.StringIO(text, newline=None), most):
            try:
                rows.append(next(csv.reader([line.rstrip("\n")], **rules), []))
            except csv.Error:
                rows.append(line.rstrip("\n").split(separator))
        return rows


def find_separator(text: str) -> str:
    """The separator under which most of the first lines is numbers and periods."""
    sample = text[:60_000]
    # A series table holds few numbers, and its recipes hold semicolons: its heading decides.
    if heading := re.match(r'"?series"?([,;\t])', sample, re.IGNORECASE):
        return heading[1]

    def score(separator: str) -> float:
        rows = [row[:12] for row in split(sample, separator, 80) if len(row) > 1]
        sheet = Sheet("", "", rows, separator=separator)
        known = sheet.cells[(sheet.kind == NUMBER) | (sheet.kind == STAMP)]
        weight = {" ": 0.4, ",": 0.9}.get(separator, 1)
        return weight * (sum(map(len, known)) + len(rows))

    present = [separator for separator in "\t;,| " if separator in sample] or [","]
    return present[0] if len(present) == 1 else max(present, key=score)


def text_sheet(
    file: File, encoding: str | None, screen: Screen | None
) -> tuple[Sheet, list[Message]]:
    text, notes = decode(file, encoding)
    if text.lstrip().startswith(("<", "{", "[{")) and not re.match(r"\s*<\w+>[,;\t]", text):
        return _markup_sheet(file.name, text), notes
    declared = re.match(r'"?sep=([^\w\r\n"])"?[\r\n]+', text)
    separator = declared[1] if declared else find_separator(text)
    lines = max(text.count("\n"), text.count("\r"))
    _check_size(file.name, lines, 0, lines + text.count(separator) * (separator != " "))
    if screen and len(text) > 4 * _SAMPLE:
        for sample in _samples(text, separator):
            screen(Sheet(file.name, file.name, split(sample, separator), separator=separator))
    rows = split(text, separator)
    if declared:
        rows[0] = []
    if len(rows) > 2 and _lacks_corner(rows):
        rows[0].insert(0, "")
    width = max(map(len, rows), default=0)
    _check_size(file.name, 0, width, len(rows) * width)
    return Sheet(file.name, file.name, rows, separator=separator), notes


def _check_size(file: str, lines: int, columns: int, cells: int) -> None:
    if lines > _MAX_ROWS or columns > _MAX_COLUMNS:
        raise InputError(
            "{file} has more lines or columns than Excel takes. Keep only what you need.", file=file
        )
    if cells > MAX_TEXT_CELLS:
        raise too_many_cells(file, MAX_TEXT_CELLS)


def _samples(text: str, separator: str) -> Iterator[str]:
    """Lines spread over the whole file, and the left edge of its first lines."""
    lines = text.split("\n")
    yield "\n".join(lines[:12] + lines[12 :: 1 + len(text) // _SAMPLE] + lines[-2:])
    if len(text) > 300 * len(lines):
        yield "\n".join(line[:200].rpartition(separator)[0] for line in lines[: 2 * MAX_SERIES])


def _lacks_corner(rows: list[list[str]]) -> bool:
    """R writes no heading over its row names, and a paste may lose the first tab."""
    header = rows[0]
    shorter = {len(row) - len(header) for row in rows[1:] if row} == {1}
    filled = any(row[-1].strip() for row in rows[1:] if row)
    return len(header) > 1 and shorter and filled and not words.PERIOD.fullmatch(header[0])


class _Tables(HTMLParser):
    """The rows of a web page's tables, which some sites serve under the name of a workbook."""

    def __init__(self, file: str) -> None:
        super().__init__()
        self.file, self.inside, self.size = file, False, 0
        self.rows: list[list[str]] = [[]]
        self.merged: list[Box] = []
        self.covered: set[tuple[int, int]] = set()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("tr", "table"):
            self.rows.append([])
        elif tag in ("td", "th"):
            top, row = len(self.rows) - 1, self.rows[-1]
            while (top, len(row)) in self.covered:
                row.append("")
            spans = (dict(attrs).get(name) or "" for name in ("rowspan", "colspan"))
            down, across = (int(n) if re.fullmatch("[1-9][0-9]{0,2}", n) else 1 for n in spans)
            self.size += down * across
            if self.size > _MAX_ROWS:
                raise too_many_cells(self.file, _MAX_ROWS)
            if down * across > 1:
                self.merged.append((top, len(row), top + down - 1, len(row) + across - 1))
                self.covered |= {
                    (top + r, len(row) + c) for r in range(down) for c in range(across)
                }
            row.append("")
            self.inside = True
        elif tag in ("br", "sup"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self.inside &= tag not in ("td", "th", "tr")

    def handle_data(self, data: str) -> None:
        if self.inside and self.rows[-1]:
            self.rows[-1][-1] += data


def _markup_sheet(name: str, text: str) -> Sheet:
    tables = _Tables(name)
    if re.search(r"<td\b", text, re.IGNORECASE):
        tables.feed(text)
    if not any(tables.rows):
        raise InputError(
            "{file} is a web page, XML or JSON, not a table. Download the data as xlsx or "
            "CSV, or open the file in Excel and save it as xlsx.",
            file=name,
        )
    _check_size(name, 0, 0, len(tables.rows) * max(map(len, tables.rows)))
    return Sheet(name, name, tables.rows, tables.merged)
