"""The series table as a CSV file. Any column but `series` may be left out, and any cell empty."""

import csv
import io
import os
import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any, TypeAlias, get_args

import numpy as np
import pandas as pd

from nowcast_core.contribution_keys import NOT_BLOCKS
from nowcast_core.data.series import TARGET, Form, Recipe, SeriesInfo, parse_corrections
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.reading import File
from nowcast_core.reading.cells import Sheet
from nowcast_core.reading.findings import limit_series
from nowcast_core.reading.formats.files import open_sheets
from nowcast_core.reading.layouts.keys import as_series_table

COLUMNS = tuple(SeriesInfo.model_fields)
Row = dict[str, Any]
"""Some of a `SeriesInfo`'s fields. An empty block is kept: it leaves the series out."""
TableSource: TypeAlias = str | os.PathLike[str] | File | pd.DataFrame

_CHOICES: dict[str, dict[str, object]] = {
    "frequency": {"m": "M", "q": "Q", "a": "A"},
    "form": {form: form for form in get_args(Form)},
    "seasonal": {"yes": True, "no": False},
}
_SYNONYMS = {
    "frequency": dict.fromkeys(("monthly", "d", "w", "м"), "m")
    | {"quarterly": "q", "annual": "a", "y": "a"},
    "seasonal": dict.fromkeys(("true", "1", "y", "да"), "yes")
    | dict.fromkeys(("false", "0", "n", "нет"), "no"),
}
_WHOLE_NUMBERS = {
    "delay": ("[0-9]{1,3}", msg("Write a whole number of months, such as 0 or 1.")),
    "release_day": ("0?[1-9]|[12][0-9]|3[01]", msg("Write a day of the month, from 1 to 31.")),
}
_PARSERS = {"recipe": Recipe.parse, "corrections": parse_corrections}
_FORMULA = r"(?=\s*[=+\-@])"


def check_row(cells: Mapping[str, object], place: Message | str) -> Row:
    """One row's cells as fields, without those that are empty."""
    row: Row = {}
    for column in COLUMNS:
        text = " ".join(str("" if cells.get(column) is None else cells[column]).split())
        try:
            if text or (column == "block" and column in cells):
                row[column] = _field(column, text)
        except InputError as error:
            raise InputError(
                "{place}: '{column}' cannot be '{text}'. {remedy}",
                place=place,
                column=column,
                text=text[:40],
                remedy=error.message,
            ) from None
    return row


def _field(column: str, text: str) -> object:
    """Raises the remedy if the column cannot hold the text."""
    word = _SYNONYMS.get(column, {}).get(text.lower(), text.lower())
    if column == "block" and text in NOT_BLOCKS:
        raise InputError("That name is taken; choose another.")
    if column in _CHOICES:
        if word not in _CHOICES[column]:
            names = ", ".join(map(str.upper if column == "frequency" else str, _CHOICES[column]))
            raise InputError("Choose from {all}.", all=names)
        return _CHOICES[column][word]
    if column in _WHOLE_NUMBERS:
        pattern, remedy = _WHOLE_NUMBERS[column]
        if not (match := re.fullmatch(rf"({pattern})(?:[.,]0*)?", text)):
            raise InputError(remedy)
        return int(match[1])
    _PARSERS.get(column, str)(text)
    return TARGET if (column, word) == ("block", TARGET) else text


def read_table(source: TableSource, encoding: str | None = None) -> list[Row]:
    sheets = open_sheets(source, encoding=encoding)[0]
    for sheet in map(as_series_table, sheets):
        if sheet.header_with("series")[1]:
            return sheet_rows(sheet)
    raise InputError(
        "{file} is not a series table. Its first line must name the columns: {columns}.",
        file=sheets[0].file if sheets else "",
        columns=", ".join(COLUMNS),
    )


def sheet_rows(sheet: Sheet) -> list[Row]:
    top, header = sheet.header_with("series")
    _check_header(header, sheet.place)
    lines = top + 1 + np.flatnonzero(sheet.kind[top + 1 :].any(axis=1))
    limit_series(len(lines), sheet.place)
    rows: dict[str, Row] = {}
    for line in lines.tolist():
        place = msg("{place}, line {line}", place=sheet.place, line=line + 1)
        cells = (re.sub(f"^'{_FORMULA}", "", sheet.text(line, c)) for c in range(len(header)))
        row = check_row(dict(zip(header, cells, strict=True)), place)
        if "series" not in row or rows.setdefault(row["series"], row) is not row:
            raise InputError("{place}: each row needs a series name of its own.", place=place)
    return list(rows.values())


def _check_header(header: list[str], place: Message | str) -> None:
    """Columns of the user's own are fine, but not a misspelt one of ours."""
    absent = [column for column in COLUMNS if column not in header]
    for name in header:
        if name not in COLUMNS and (meant := get_close_matches(name, absent, 1, 0.75)):
            raise InputError(
                "{place}: there is no column '{name}'. Rename it '{meant}'.",
                place=place,
                name=name,
                meant=meant[0],
            )


def table_cells(rows: Iterable[SeriesInfo]) -> tuple[list[str], list[list[str | int]]]:
    """The columns, without the optional ones that no row uses, and each row's cells."""
    table = [row.model_dump() | {"seasonal": "yes" if row.seasonal else "no"} for row in rows]
    columns = [column for column in COLUMNS if any(column in row for row in table)]
    return columns, [[row.get(column, "") for column in columns] for row in table]


def write_table(rows: Iterable[SeriesInfo]) -> str:
    columns, cells = table_cells(rows)
    text = io.StringIO()
    lines = ([inert(str(cell)) for cell in line] for line in cells)
    csv.writer(text, lineterminator="\n").writerows([columns, *lines])
    return text.getvalue()


def inert(text: str) -> str:
    """Text that Excel would take for a formula gets an apostrophe, which reading removes."""
    return re.sub(f"^{_FORMULA}", "'", text)
