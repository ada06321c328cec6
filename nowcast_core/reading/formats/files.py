"""From paths, uploads and data frames to sheets."""

import numbers
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from nowcast_core.messages import InputError, Message
from nowcast_core.reading.cells import Sheet
from nowcast_core.reading.findings import MAX_BYTES, File, too_large
from nowcast_core.reading.formats.text import Screen, text_sheet
from nowcast_core.reading.formats.workbook import is_workbook, workbook_sheets

Source: TypeAlias = str | os.PathLike[str] | File | pd.DataFrame | pd.Series


def as_file(source: str | os.PathLike[str] | File) -> File:
    if isinstance(source, tuple):
        file = File(*source)
    else:
        try:
            with Path(source).open("rb") as stream:
                file = File(Path(source).name, stream.read(MAX_BYTES + 1))
        except (OSError, ValueError):
            raise InputError(
                "{file} cannot be opened. Check the path, and close the file if another "
                "program holds it.",
                file=os.fspath(source),
            ) from None
    if len(file.content) > MAX_BYTES:
        raise InputError(too_large(file.name))
    if not file.content.strip():
        raise InputError("{file} is empty. Export or download it again.", file=file.name)
    return file


def open_sheets(
    source: Source,
    wanted: Sequence[str] = (),
    encoding: str | None = None,
    screen: Screen | None = None,
) -> tuple[list[Sheet], list[Message]]:
    if isinstance(source, pd.DataFrame | pd.Series):
        return [_frame_sheet(pd.DataFrame(source))], []
    file = as_file(source)
    if is_workbook(file):
        return workbook_sheets(file, wanted, screen), []
    sheet, notes = text_sheet(file, encoding, screen)
    return [sheet], notes


def _frame_sheet(frame: pd.DataFrame) -> Sheet:
    """A data frame as it would be written to a sheet, with its index unless that counts rows."""

    def cell(value: object) -> str | float:
        if value is None or value is pd.NA or value is pd.NaT:
            return ""
        return float(value) if isinstance(value, numbers.Real) else str(value)

    index = frame.index
    counted = index.names == [None] and index.dtype.kind == "i" and 0 <= index.min() < 1600
    sides = [] if counted else [index.get_level_values(i) for i in range(index.nlevels)]
    header = [
        [*(str(side.name or "") for side in sides), *map(str, frame.columns.get_level_values(i))]
        for i in range(frame.columns.nlevels)
    ]
    columns = [*sides, *(values for _, values in frame.items())]
    rows = [list(map(cell, row)) for row in zip(*columns, strict=True)]
    return Sheet("DataFrame", "DataFrame", header + rows)
