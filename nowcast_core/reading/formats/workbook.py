"""Workbooks (xlsx, xlsm, xlsb, xls, ods): checked for size, then unpacked by a child process."""

import datetime
import io
import json
import re
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from nowcast_core.messages import InputError, msg
from nowcast_core.reading import findings
from nowcast_core.reading.cells import Dated, Sheet
from nowcast_core.reading.findings import MEGABYTE, File, listed, too_many_cells
from nowcast_core.reading.formats import sheet_xml
from nowcast_core.reading.formats.sheet_xml import Survey
from nowcast_core.reading.formats.text import Screen

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SECONDS, _MEMORY = 120, 360 * MEGABYTE
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_LOCKED_XLS = re.compile(rb"\x09\x08\x10\0\0\x06\x05\0.{12}(?:\x86\0\0\0)?\x2f\0", re.DOTALL)
"""The record that opens an xls, perhaps that of write protection, and then that of a password."""
_BROKEN = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def is_workbook(file: File) -> bool:
    return file.content.startswith((_ZIP, _COMPOUND))


def workbook_sheets(file: File, wanted: Sequence[str], screen: Screen | None) -> list[Sheet]:
    """Every sheet, in order. If some are `wanted` (in lower case), the others come empty."""
    uncomputed = {}
    if file.content.startswith(_ZIP):
        uncomputed = {one.sheet: one.uncomputed for one in _check_archive(file, wanted)}
        if screen:
            for sheet in _samples(file, wanted):
                screen(sheet)
    elif _ENCRYPTED in file.content or _LOCKED_XLS.search(file.content):
        raise _locked(file)
    sheets = _unpacked(file, wanted)
    for sheet in sheets:
        if cells := uncomputed.get(sheet.name):
            sheet.flaw = msg(
                "{place}: the formulas in {cells} have no stored results. Open the file in Excel "
                "and save it again.",
                place=sheet.place,
                cells=listed(cells, 6),
            )
    return sheets


def _samples(file: File, wanted: Sequence[str]) -> Iterator[Sheet]:
    """A workbook that cannot be sampled is left for the full reading to judge."""
    with suppress(InputError, *_BROKEN):
        for excerpt in sheet_xml.excerpts(file.content):
            yield from _unpacked(File(file.name, excerpt), wanted)


def _unpacked(file: File, wanted: Sequence[str]) -> list[Sheet]:
    from nowcast_core.reading.formats.child import run_within

    command = [sys.executable, "-P", str(Path(__file__).with_name("unpack.py"))]
    command.append(json.dumps([findings.MAX_WORKBOOK_CELLS, _MEMORY + 20 * MEGABYTE, wanted]))
    try:
        done = run_within(command, file.content, _MEMORY, _SECONDS)
    except MemoryError:
        raise too_many_cells(file.name, findings.MAX_WORKBOOK_CELLS) from None
    except subprocess.TimeoutExpired:
        raise _damaged(file) from None
    if any(sign in done.stderr for sign in (b"Cell limit", b"memory alloc", b"MemoryError")):
        raise too_many_cells(file.name, findings.MAX_WORKBOOK_CELLS)
    if done.returncode:
        raise _damaged(file)
    sheets: list[tuple[dict[str, Any], list[list[Any]]]] = []
    decoder = json.JSONDecoder(object_hook=_dated, parse_int=float)
    for line in done.stdout.splitlines():
        if line.startswith(b"{"):
            sheets.append((json.loads(line), []))
        else:
            sheets[-1][1].append(decoder.decode(line.decode("ascii")))
    if len(sheets) > findings.MAX_SHEETS:
        raise _too_many_sheets(file)
    return [Sheet(file.name, rows=rows, **about) for about, rows in sheets]


def _dated(stored: dict[str, float]) -> Dated:
    cell = Dated(stored["number"])
    cell.date = datetime.date.fromordinal(int(stored["day"]))
    return cell


def _damaged(file: File) -> InputError:
    return InputError(
        "{file} is damaged, or is not a spreadsheet. Open it in Excel and save it again as xlsx.",
        file=file.name,
    )


def _locked(file: File) -> InputError:
    return InputError("{file} is protected by a password. Save a copy without one.", file=file.name)


def _too_many_sheets(file: File) -> InputError:
    return InputError(
        "{file} has more than {limit} sheets. Copy those that you need into a new file.",
        file=file.name,
        limit=findings.MAX_SHEETS,
    )


def _check_archive(file: File, wanted: Sequence[str]) -> list[Survey]:
    """Refuse what is too large by its unpacked size and its count of values, before parsing it."""
    surveys, too_large = [], too_many_cells(file.name, findings.MAX_WORKBOOK_CELLS)
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            _check_parts(file, archive)
            names = sheet_xml.sheet_names(archive)
            for part in sheet_xml.sheet_parts(archive):
                name = names.get(Path(part.filename).name, "")
                surveys.append(sheet_xml.survey(archive, part, name))
                if sum(sheet.values for sheet in surveys) > findings.MAX_WORKBOOK_CELLS:
                    raise too_large
    except InputError:
        raise
    except _BROKEN:
        raise _damaged(file) from None
    for one in surveys:
        if one.stray and (not wanted or one.sheet.strip().casefold() in wanted):
            where = {"problem": too_large.message, "sheet": one.sheet, "cell": one.stray}
            raise InputError("{problem} In sheet '{sheet}', see {cell}.", **where)
    return surveys


def _check_parts(file: File, archive: zipfile.ZipFile) -> None:
    manifest = sheet_xml.part_head(archive, "META-INF/manifest.xml")
    if "encrypted-package" in archive.namelist() or ":encryption-data" in manifest:
        raise _locked(file)
    if not any(name.startswith(("xl/", "xl\\", "content.xml")) for name in archive.namelist()):
        raise InputError(
            "{file} is an archive or a document, not a spreadsheet. Unpack it, or copy its "
            "table into Excel.",
            file=file.name,
        )
    if sum(part.file_size for part in archive.infolist()) > findings.MAX_UNPACKED:
        raise InputError(
            "{file} unpacks to more than {limit} MB. Copy the sheets that you need into a new "
            "file.",
            file=file.name,
            limit=findings.MAX_UNPACKED // MEGABYTE,
        )
    if len(sheet_xml.sheet_parts(archive)) > findings.MAX_SHEETS:
        raise _too_many_sheets(file)
