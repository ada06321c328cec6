"""Read spreadsheets as they are published. docs/files.md shows the shapes.

files → sheets of cells → blocks → frames (where the periods, labels and values are) → pieces →
named series.
"""

from collections.abc import Sequence

from nowcast_core.data.reading.files import Source, open_sheets
from nowcast_core.data.reading.model import (
    File,
    Found,
    Options,
    Question,
    Ranges,
    Reading,
    limit_series,
    listed,
)
from nowcast_core.data.reading.naming import name_series
from nowcast_core.data.reading.tables import Piece, read_sheet
from nowcast_core.messages import InputError, Message, msg

__all__ = ["File", "Found", "Options", "Question", "Ranges", "Reading", "Source", "read", "survey"]


def survey(files: Source | Sequence[Source], options: Options | None = None) -> Reading:
    """All that can be found in the files, which may be nothing."""
    options = options or Options()
    several = isinstance(files, list | tuple) and not isinstance(files, File)
    wanted = {name.strip().casefold(): name for name in options.sheets}
    pieces: list[Piece] = []
    notes: list[Message] = []
    reports, names = [], []
    for source in files if several else [files]:  # type: ignore[union-attr]
        sheets, file_notes = open_sheets(source, list(wanted), options.encoding)
        notes += file_notes
        for sheet in sheets:
            names.append(sheet.name)
            if wanted and sheet.name != sheet.file and sheet.name.strip().casefold() not in wanted:
                continue
            found, report, sheet_notes = read_sheet(sheet, options)
            pieces += found
            notes += sheet_notes
            reports.append(report)
            limit_series(len(pieces), sheet.file)
    for key in wanted.keys() - {name.strip().casefold() for name in names}:
        raise InputError(
            msg(
                "There is no sheet '{name}'. Choose from: {all}.",
                name=wanted[key],
                all=listed(names, 20),
            )
        )
    series = name_series(pieces, notes)
    return Reading(series=tuple(series), sheets=tuple(reports), notes=tuple(notes))


def read(files: Source | Sequence[Source], options: Options | None = None) -> Reading:
    """The series in the files, each of which must hold some."""
    reading = survey(files, options)
    with_tables = {sheet.file for sheet in reading.sheets if sheet.tables}
    for sheet in reading.sheets:
        if sheet.file not in with_tables:
            raise InputError(
                msg(
                    "{file}: no figures with periods were found. A table needs a row or a column "
                    "of periods, such as 2020-09 or 2020Q2, with numbers beside them.",
                    file=sheet.file,
                )
            )
    return reading
