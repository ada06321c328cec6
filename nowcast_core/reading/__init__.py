"""Read spreadsheets as they are published. docs/files.md shows the shapes.

files → sheets of cells → blocks → frames (where the periods, labels and values are) → pieces →
named series.
"""

from collections.abc import Sequence
from typing import Any

from nowcast_core.messages import InputError, Message, msg
from nowcast_core.reading.findings import (
    File,
    Found,
    Options,
    Question,
    Ranges,
    Reading,
    limit_series,
    listed,
)
from nowcast_core.reading.formats.files import Source, open_sheets
from nowcast_core.reading.layouts.naming import name_series
from nowcast_core.reading.layouts.tables import Piece, check_limits, read_sheet, report

__all__ = ["File", "Found", "Options", "Question", "Ranges", "Reading", "Source", "read", "survey"]
_TABLE_COLUMNS = {"block", "form", "seasonal", "delay"}


def survey(files: Source | Sequence[Source], options: Options | None = None) -> Reading:
    """All that can be found in the files, which may be nothing. A faulty sheet is passed over."""
    return _read(files, options or Options(), strict=False)


def read(files: Source | Sequence[Source], options: Options | None = None) -> Reading:
    """The series in the files, each of which must hold some, or be their series table."""
    reading = _read(files, options or Options(), strict=True)
    useful = {sheet.file for sheet in reading.sheets if sheet.tables}
    for sheet in reading.sheets:
        if sheet.file not in useful or not reading.series:
            raise InputError(
                msg(
                    "{file}: no figures with periods were found. A table needs a row or a column "
                    "of periods, such as 2020-09 or 2020Q2, with numbers beside them.",
                    file=sheet.file,
                )
            )
    return reading


def _read(files: Source | Sequence[Source], options: Options, strict: bool) -> Reading:
    sources: Any = files if isinstance(files, list | tuple) and type(files) is not File else [files]
    if not sources:
        raise InputError(msg("Name at least one file."))
    wanted = {name.strip().casefold(): name for name in options.sheets}
    pieces: list[Piece] = []
    notes: list[Message] = []
    reports, names, series_table = [], [], None
    for source in sources:
        sheets, file_notes = open_sheets(
            source, list(wanted), options.encoding, None if options.ranges else check_limits
        )
        notes += file_notes
        for sheet in sheets:
            if sheet.name != sheet.file:
                names.append(sheet.name)
                if wanted and sheet.name.strip().casefold() not in wanted:
                    continue
            try:
                found, account, sheet_notes = read_sheet(sheet, options)
                limit_series(len(pieces) + len(found), sheet.file)
            except InputError as error:
                if strict or isinstance(error, Question):
                    raise
                found, account, sheet_notes = [], report(sheet, [], []), [error.message]
            if not found and len(_TABLE_COLUMNS & {*sheet.header_with("series")[1]}) > 1:
                series_table, account = sheet, report(sheet, [msg("The series table.")], [])
            pieces += found
            notes += sheet_notes
            reports.append(account)
    for key in wanted.keys() - {name.strip().casefold() for name in names} if names else ():
        raise InputError(
            msg(
                "There is no sheet '{name}'. Choose from: {all}.",
                name=wanted[key],
                all=listed(names, 20),
            )
        )
    return Reading(
        series=tuple(name_series(pieces, notes)),
        sheets=tuple(reports),
        notes=tuple(notes),
        sheet_names=tuple(dict.fromkeys(names)),
        series_table=series_table,
    )
