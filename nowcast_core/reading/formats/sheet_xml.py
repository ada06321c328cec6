"""An xlsx's sheets as XML: what they hold, and excerpts, to judge them before they are parsed."""

import io
import re
import zipfile
from collections.abc import Iterator
from html import unescape
from typing import NamedTuple

from nowcast_core.reading import findings
from nowcast_core.reading.cells import column_number
from nowcast_core.reading.findings import MAX_SERIES, MEGABYTE

_DIMENSION = re.compile(rb'<dimension ref="(?:\w+:)?([A-Z]{1,3})(\d{1,7})"')
_FILLED = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"[^<>/]*>(?!</c>)')
_FORMULA = re.compile(
    rb'<c r="(\w{2,10})"([^<>]*)><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v>(0?)</v>)?</c>'
)
_LARGE, _SAMPLE, _EDGE = 8 * MEGABYTE, MEGABYTE, 600
_HEAD = 12
_ROW_NUMBER = re.compile(rb' r="([A-Z]*)\d+"')


class Survey(NamedTuple):
    sheet: str
    values: int
    stray: str
    """The farthest filled cell, if the sheet spans too many cells up to it."""
    uncomputed: list[str]
    """Formulas without a stored result, or with the zero that a program writes in its place."""


def sheet_parts(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    return [part for part in archive.infolist() if part.filename.startswith("xl/worksheets/sheet")]


def part_head(archive: zipfile.ZipFile, name: str) -> str:
    if name not in archive.namelist():
        return ""
    with archive.open(name) as stream:
        return stream.read(MEGABYTE).decode(errors="replace")


def sheet_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each sheet's name, by the name of its part."""

    def pairs(part: str, tag: str, key: str, value: str) -> dict[str, str]:
        tags = re.findall(rf"<{tag} [^>]*", part_head(archive, part))
        fields = (dict(re.findall(r'(\w+)="([^"]*)"', one[:2000])) for one in tags)
        return {one.get(key, ""): unescape(one.get(value, "")) for one in fields}

    names = pairs("xl/workbook.xml", "sheet", "id", "name")
    parts = pairs("xl/_rels/workbook.xml.rels", "Relationship", "Id", "Target")
    return {path.rpartition("/")[2]: names.get(key, "") for key, path in parts.items()}


def _chunks(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> Iterator[bytes]:
    """The part's XML in pieces that end with a cell."""
    rest = b""
    with archive.open(part) as stream:
        while more := stream.read(MEGABYTE):
            whole, end, rest = (rest[-MEGABYTE:] + more).rpartition(b"</c>")
            yield whole + end


def survey(archive: zipfile.ZipFile, part: zipfile.ZipInfo, name: str) -> Survey:
    values, formulas, most = 0, 0, findings.MAX_WORKBOOK_CELLS
    empty: list[str] = []
    zeros: list[str] = []
    lowest = widest = (0, b"")
    vast = None
    for chunk in _chunks(archive, part):
        if values > most:
            break
        if vast is None:
            corner = _DIMENSION.search(chunk)
            vast = bool(corner and column_number(corner[1].decode()) * int(corner[2]) > most)
        values += chunk.count(b"</c>")
        if vast and (cells := _FILLED.findall(chunk)):
            lowest = int(cells[-1][1]), b"".join(cells[-1])
            rows = dict(cells)
            widest = max(widest, *((column_number(c.decode()), c + row) for c, row in rows.items()))
        if count := chunk.count(b"<f>") + chunk.count(b"<f "):
            formulas += count
            for cell, kind, zero in _FORMULA.findall(chunk):
                if b't="str"' not in kind:
                    (zeros if zero else empty).append(cell.decode())
    stray = b""
    if lowest[0] * widest[0] > most > 2 * values:
        stray = lowest[1] if lowest[0] > 64 * widest[0] else widest[1]
    return Survey(name, values, stray.decode(), zeros if len(zeros) == formulas > 2 else empty)


def excerpts(content: bytes) -> Iterator[bytes]:
    """Small workbooks of the largest sheet: rows from all over it, and the top's left edge."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        sheets = sheet_parts(archive)
        large = max(sheets, key=lambda part: part.file_size, default=None)
        if large is None or large.file_size < _LARGE:
            return
        spread: list[bytes] = []
        edge: list[bytes] = []
        step, count, rest = 1 + large.file_size // _SAMPLE, 0, b""
        with archive.open(large) as stream:
            while len(rest) < _LARGE and (chunk := stream.read(MEGABYTE)):
                *rows, rest = (rest + chunk).split(b"</row>")
                spread += [r for n, r in enumerate(rows, count) if n < _HEAD or n % step == 0]
                edge += map(_left_edge, rows[: max(2 * MAX_SERIES - count, 0)])
                count += len(rows)
        wide = count > MAX_SERIES and large.file_size > _EDGE * count
        for rows in (spread, edge)[: 1 + wide] if count else ():
            # Numbered anew, the rows leave no gaps to unpack.
            xml = b"".join(
                _ROW_NUMBER.sub(b' r="\\g<1>%d"' % number, row) + b"</row>"
                for number, row in enumerate(rows, 1)
            )
            small = io.BytesIO()
            with zipfile.ZipFile(small, "w") as copy:
                for part in archive.infolist():
                    if part is large:
                        copy.writestr(part.filename, xml + b"</sheetData></worksheet>")
                    elif part in sheets:
                        copy.writestr(part.filename, "<worksheet><sheetData/></worksheet>")
                    else:
                        copy.writestr(part.filename, archive.read(part))
            yield small.getvalue()


def _left_edge(row: bytes) -> bytes:
    end = row.find(b"</c>", row.rfind(b"<row") + _EDGE)
    return row if end < 0 else row[: end + len(b"</c>")]
