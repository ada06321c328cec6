"""Turn the workbook on standard input into JSON lines. `workbook.py` runs this as a script.

A damaged workbook can make calamine abort or ask for gigabytes, and that must not end the server.
A workbook that is too large is told from a damaged one by standard error.
"""

import datetime
import io
import json
import re
import sys
import zipfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_DURATION = 46
_XLS_BEGINS, _XLS_1904 = b"\x09\x08\x10\x00\x00\x06\x05\x00", b"\x22\x00\x02\x00\x01\x00"
_XLS_RECORD = re.compile(rb"(..)(..)", re.DOTALL)
_XLSB_RECORD = re.compile(rb"([\x80-\xff]?[\0-\x7f])([\x80-\xff]{0,3}[\0-\x7f])")
_FORMAT, _STYLE, _XLS_SHEET = (0x41E, 44), (0xE0, 47), 0x85
"""The types of records; a pair is an xls's and an xlsb's."""
_RAISED = str.maketrans("0123456789,", "⁰¹²³⁴⁵⁶⁷⁸⁹ ")
_DAY_ZERO = datetime.datetime(1899, 12, 30)
_FIRST_REAL_DATE = 3000
"""A number below this that is shown as a date (before March 1908) is taken as a number."""


def _serial(cell: datetime.date) -> float:
    if not isinstance(cell, datetime.datetime):
        cell = datetime.datetime.combine(cell, datetime.time())
    days = (cell.replace(tzinfo=None) - _DAY_ZERO) / datetime.timedelta(days=1)
    # Excel counts a 29 February 1900.
    return round(days - (0 < days < 61), 8)


def _shows_per_cent(code: bytes) -> bool:
    """Whether a number format has a % that is neither quoted nor escaped."""
    return b"%" in re.sub(rb'("|&quot;).*?\1|[\\_*].', b"", code.replace(b"\0", b""))


def _per_cent_styles(xml: bytes) -> bytes | None:
    """An xlsx's styles, with a duration's format for each per cent and none for the rest."""
    formats = {b"9", b"10"}
    for tag in re.findall(rb"<(?:\w+:)?numFmt [^>]*", xml.partition(b"cellXfs")[0]):
        if _shows_per_cent(tag.replace(b'"', b"")):
            formats.update(re.findall(rb'numFmtId="(\d+)"', tag))
    styles = re.findall(rb"<(?:\w+:)?xf\b[^>]*", b"".join(xml.split(b"cellXfs")[1:2]))
    shown = [formats.intersection(re.findall(rb'numFmtId="(\d+)"', tag)) for tag in styles]
    marks = b"".join(b'<xf numFmtId="%d"/>' % (_DURATION if one else 0) for one in shown)
    return b"<styleSheet><cellXfs>%s</cellXfs></styleSheet>" % marks if any(shown) else None


def _per_cent_cells(xml: bytes) -> bytes | None:
    """An ods's content, with each per cent a hundred times larger."""

    def scaled(tag: re.Match[bytes]) -> bytes:
        value = rb'(?<=office:value=")[^"]+'
        return re.sub(value, lambda number: b"%.15g" % (100 * float(number[0])), tag[0])

    xml, count = re.subn(rb'<table:table-cell [^>]*value-type="percentage"[^>]*', scaled, xml)
    return xml if count else None


def _per_cent_records(content: bytes, xlsb: bool = True) -> bytes | None:
    """An xlsb's styles, or an xls, with a duration's format in each style that shows per cent.

    A record is a type, a length and the data. A format's data are its number, the length of its
    code and the code; a style has its format's number in its second word.
    """
    at, formats, marked = 0 if xlsb else content.find(_XLS_BEGINS), {9, 10}, bytearray(content)
    while at >= 0 and (head := (_XLSB_RECORD if xlsb else _XLS_RECORD).match(content, at)):
        bits, mask = (7, 0x7F) if xlsb else (8, 0xFF)
        kind, size = (sum((b & mask) << bits * i for i, b in enumerate(n)) for n in head.groups())
        data, at = content[head.end() : head.end() + size], head.end() + size
        if kind == _XLS_SHEET and not xlsb:
            break
        if kind == _FORMAT[xlsb] and _shows_per_cent(data[5:]):
            formats.add(int.from_bytes(data[:2], "little"))
        elif kind == _STYLE[xlsb] and int.from_bytes(data[2:4], "little") in formats:
            marked[head.end() + 2 : head.end() + 4] = _DURATION.to_bytes(2, "little")
    return bytes(marked) if marked != content else None


def _raised_marks(xml: bytes) -> bytes | None:
    """An xlsx's texts, with raised footnote numbers in the signs for them: M1², not M12."""

    def raised(run: re.Match[bytes]) -> bytes:
        return run[1] + run[2].decode().translate(_RAISED).encode()

    run = rb'(val="superscript"(?:[^<]|<(?!/rPr>))*</rPr>\s*<t\b[^>]*>)([\d, ]+)(?=</t>)'
    xml, count = re.subn(run, raised, xml)
    return xml if count else None


def _part(content: bytes, name: str) -> bytes:
    if not content.startswith(b"PK"):
        return b""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return archive.read(name) if name in archive.namelist() else b""


def _rewritten(content: bytes, part: str, rewrite: Callable[[bytes], bytes | None]) -> bytes | None:
    """The workbook with one of its parts rewritten, if it has that part and it needs to be."""
    xml = rewrite(_part(content, part))
    if xml is None:
        return None
    copy = io.BytesIO(content)
    with zipfile.ZipFile(copy, "a") as archive:
        archive.filelist.remove(archive.NameToInfo.pop(part))
        archive.writestr(part, xml)
    return copy.getvalue()


def _counts_from_1904(content: bytes) -> bool:
    if content.startswith(b"PK"):
        return bool(re.search(rb"date1904=[\"'](?:1|true)", _part(content, "xl/workbook.xml")))
    start = content.find(_XLS_BEGINS)
    return _XLS_1904 in content[start : start + 2000]


def _durations(book: CalamineWorkbook, name: str, most: int) -> dict[int, bytes]:
    """By row, a byte for each cell, so that this sheet and its original are not held at once."""
    sheet = book.get_sheet_by_name(name)
    rows = sheet.iter_rows() if 0 < sheet.height * sheet.width <= most else ()
    return dict(enumerate(bytes(type(cell) is datetime.timedelta for cell in row) for row in rows))


def unpack(content: bytes, cells_left: int, wanted: list[str]) -> None:
    @cache
    def unformatted(name: str) -> list[list[Any]]:
        """The sheet without its styles, in which a number shown as a time keeps its value."""
        bare = io.BytesIO(content.replace(b"xl/styles.xml", b"xl/styles.off"))
        return CalamineWorkbook.from_filelike(bare).get_sheet_by_name(name).to_python(False)

    def plain(cell: Any, name: str, row: int, column: int) -> Any:
        if isinstance(cell, bool):
            return str(cell).upper()
        number = _serial(cell) if isinstance(cell, datetime.date) else cell
        if type(cell) is not datetime.date or number < 2 * _FIRST_REAL_DATE:
            stored = unformatted(name)[row][column] if b"xl/styles.xml" in content[-65536:] else 0
            number = stored if isinstance(stored, float) else number
        if isinstance(cell, datetime.date) and not 0 <= number < _FIRST_REAL_DATE:
            return {"number": number, "day": cell.toordinal()}
        return number if isinstance(number, int | float) else str(cell)

    mended = _rewritten(content, "content.xml", _per_cent_cells)
    mended = mended or _rewritten(content, "xl/sharedStrings.xml", _raised_marks)
    book = CalamineWorkbook.from_filelike(io.BytesIO(mended or content))
    # Calamine tells nothing of a cell's format, except that it is a date's or a duration's.
    restyled = _rewritten(content, "xl/styles.xml", _per_cent_styles)
    restyled = restyled or _rewritten(content, "xl/styles.bin", _per_cent_records)
    restyled = restyled or _per_cent_records(content, xlsb=False)
    marked = CalamineWorkbook.from_filelike(io.BytesIO(restyled)) if restyled else None
    epoch = {"from_1904": _counts_from_1904(content)}
    for about in book.sheets_metadata:
        name = about.name
        skipped = wanted and name.strip().casefold() not in wanted
        skipped = skipped or about.typ != SheetTypeEnum.WorkSheet
        marks = {} if skipped or not marked else _durations(marked, name, cells_left)
        sheet = None if skipped else book.get_sheet_by_name(name)
        merged = [[*a, *b] for a, b in (sheet.merged_cell_ranges or [])] if sheet else []
        hidden = about.visible != SheetVisibleEnum.Visible
        print(json.dumps({"name": name, "merged": merged, "hidden": hidden} | epoch))
        if sheet is None or sheet.start is None or sheet.end is None:
            continue
        cells_left -= (sheet.end[0] + 1) * (sheet.end[1] + 1)
        if cells_left < 0:
            raise MemoryError
        for index, row in enumerate(sheet.iter_rows()):
            for column, mark in enumerate(marks.get(index, b"")):
                if mark and isinstance(number := row[column], float | int):
                    row[column] = float(f"{100 * number:.15g}")
            cells = [
                cell if type(cell) in (float, str, int) else plain(cell, name, index, column)
                for column, cell in enumerate([""] * sheet.start[1] + row)
            ]
            print(json.dumps(cells))


if __name__ == "__main__":
    most_cells, memory, sheets = json.loads(sys.argv[1])
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
    unpack(sys.stdin.buffer.read(), most_cells, sheets)
