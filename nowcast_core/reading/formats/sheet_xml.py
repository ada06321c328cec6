"""What an xlsx's sheets hold, seen in their XML before they are parsed."""

import re
import zipfile
from collections.abc import Iterator
from html import unescape
from typing import NamedTuple

from nowcast_core.reading import findings
from nowcast_core.reading.cells import column_number
from nowcast_core.reading.findings import MEGABYTE

_DIMENSION = re.compile(rb'<dimension ref="(?:\w+:)?([A-Z]{1,3})(\d{1,7})"')
_FILLED = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"[^<>/]*>(?!</c>)')
_FORMULA = re.compile(
    rb'<c r="(\w{2,10})"([^<>]*)><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v>(0?)</v>)?</c>'
)


class Survey(NamedTuple):
    sheet: str
    values: int
    stray: str
    """The farthest filled cell, if the sheet spans too many cells up to it."""
    uncomputed: list[str]
    """Formulas without a stored result, or with the zero that a program writes in its place."""


def sheet_parts(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    return [part for part in archive.infolist() if part.filename.startswith("xl/worksheets/sheet")]


def survey(archive: zipfile.ZipFile) -> Iterator[Survey]:
    names = _sheet_names(archive)
    for part in sheet_parts(archive):
        yield _survey(archive, part, names.get(part.filename.rpartition("/")[2], ""))


def _sheet_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each sheet's name, by the name of its part."""

    def pairs(part: str, tag: str, key: str, value: str) -> dict[str, str]:
        xml = b""
        if part in archive.namelist():
            with archive.open(part) as stream:
                xml = stream.read(MEGABYTE)
        tags = re.findall(rf"<{tag} [^>]*", xml.decode(errors="replace"))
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


def _survey(archive: zipfile.ZipFile, part: zipfile.ZipInfo, name: str) -> Survey:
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
