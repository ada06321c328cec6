"""A file as a wide table of consecutive periods by series."""

import numpy as np
import pandas as pd

from nowcast_core.messages import InputError, Message, msg
from nowcast_core.reading import Options, Source, read
from nowcast_core.reading.cells import NUMBER, Sheet, cell_name
from nowcast_core.reading.findings import MAX_YEARS
from nowcast_core.reading.formats.files import open_sheets
from nowcast_core.reading.layouts.values import read_numbers

_FIRST_YEAR = 1600


def _counted(sheet: Sheet, options: Options) -> pd.DataFrame | None:
    """The table under a row of names, if its first column counts the periods: 1, 2, 3, ..."""
    if min(sheet.cells.shape) < 2:
        return None
    rows = 1 + np.flatnonzero(sheet.kind[1:].any(axis=1))
    count = sheet.number[rows, 0]
    whole = (sheet.kind[rows, 0] == NUMBER).all() and (count % 1 == 0).all()
    if len(rows) < 3 or not whole or (count.min() >= _FIRST_YEAR and len(rows) <= MAX_YEARS):
        return None
    if np.median(np.abs(np.diff(count))) != 1 or np.ptp(count) > 2 * len(rows):
        return None
    if len(set(count)) < len(count):
        raise InputError(
            "{place} repeats a period in its first column. Give each one row.", place=sheet.place
        )
    columns = {}
    for column in (1 + np.flatnonzero(sheet.kind[rows, 1:].any(axis=0))).tolist():
        values, unread = read_numbers(sheet, rows, np.full(len(rows), column), options.decimal)
        if unread:
            raise InputError(
                "{place}: {cell} is not a number. Correct it, or leave the cell empty.",
                place=sheet.place,
                cell=unread[0],
            )
        name = sheet.text(0, column).strip()
        columns[name if name and name not in columns else cell_name(0, column)] = values
    frame = pd.DataFrame(columns, index=count.astype(int))
    return frame.reindex(range(frame.index.min(), frame.index.max() + 1))


def wide_table(file: Source, options: Options) -> tuple[pd.DataFrame, list[Message]]:
    """The series of the file's commonest frequency, and notes on the reading."""
    sheets, notes = open_sheets(file, options.sheets, options.encoding)
    for sheet in sheets:
        wanted = not options.sheets or sheet.name in (*options.sheets, sheet.file)
        if wanted and (frame := _counted(sheet, options)) is not None:
            return frame, notes
    reading = read(file, options)
    frequencies: list[str] = [one.frequency for one in reading.series]
    commonest = max("MQA", key=frequencies.count)
    kept = [one for one in reading.series if one.frequency == commonest]
    notes = [*reading.notes, *(note for one in kept for note in one.notes)]
    if others := [one.name for one in reading.series if one.frequency != commonest]:
        notes.append(msg("Left out, being of another frequency: {names}.", names=", ".join(others)))
    frame = pd.DataFrame({one.name: one.values for one in kept})
    return frame.reindex(pd.period_range(frame.index.min(), frame.index.max())), notes
