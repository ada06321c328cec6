"""Read spreadsheets as they are published. docs/files.md shows the shapes.

files → sheets of cells → blocks → frames (where the periods, labels and values are) → pieces →
named series.
"""

from collections.abc import Sequence

from nowcast_core.messages import InputError, msg
from nowcast_core.reading.findings import File, Found, Options, Question, Ranges, Reading
from nowcast_core.reading.formats.files import Source
from nowcast_core.reading.layouts.gathering import gather

__all__ = ["File", "Found", "Options", "Question", "Ranges", "Reading", "Source", "read", "survey"]


def survey(files: Source | Sequence[Source], options: Options | None = None) -> Reading:
    """All that can be found in the files, which may be nothing. A faulty sheet is passed over."""
    return gather(files, options or Options(), strict=False)


def read(files: Source | Sequence[Source], options: Options | None = None) -> Reading:
    """The series in the files, each of which must hold some, or describe those of the others."""
    reading = gather(files, options or Options(), strict=True)
    useful = {sheet.file for sheet in reading.sheets if sheet.tables}
    if reading.series_table and not reading.series and len(useful) == 1:
        raise InputError(
            "{file} is a series table, with no figures. Give the data's file with it.",
            file=reading.series_table.file,
        )
    for sheet in reading.sheets:
        if sheet.file not in useful or not reading.series:
            raise InputError(
                sheet.flaw
                or msg(
                    "{file}: no figures with periods were found. A table needs a row or a column "
                    "of periods, such as 2020-09 or 2020Q2, with numbers beside them.",
                    file=sheet.file,
                )
            )
    return reading
