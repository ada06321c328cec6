"""The series of one sheet, and an account of what was read and what was skipped."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from nowcast_core.messages import InputError, Message, msg
from nowcast_core.reading import findings, words
from nowcast_core.reading.cells import NUMBER, STAMP, Sheet, cell_name, column_name
from nowcast_core.reading.findings import Options, PastLimit, SheetReport
from nowcast_core.reading.layouts.axes import Line
from nowcast_core.reading.layouts.fiscal import kind_of, to_calendar
from nowcast_core.reading.layouts.frames import Frame, find_frames
from nowcast_core.reading.layouts.labels import Group, column_groups, title_of
from nowcast_core.reading.layouts.ranges import given_frames
from nowcast_core.reading.layouts.rows import row_groups
from nowcast_core.reading.layouts.values import Part, read_values, split_parts
from nowcast_core.reading.layouts.vintages import fold_rows, publication_days

PREVIEW = (24, 14)


class Piece(NamedTuple):
    """A series as one table gives it, before it is named among the others."""

    part: Part
    name: str
    former: str
    """Its name in Nowcast's first release, which series tables may still use."""
    headings: tuple[str, ...]
    section: tuple[str, ...]
    title: tuple[str, ...]
    sheet: str
    file: str
    code: int | None
    table: Frame
    minor: bool
    """Whether the same cells also give a finer series."""


def read_sheet(sheet: Sheet, options: Options) -> tuple[list[Piece], SheetReport, list[Message]]:
    """The sheet's series, its report, and notes on figures that were left out."""
    pieces: list[Piece] = []
    tables: list[Message] = []
    notes: list[Message] = []
    title: tuple[str, ...] = ()
    used = np.zeros(sheet.kind.shape, bool)
    for frame in given_frames(sheet, options) or find_frames(sheet, options.day_first):
        _check_widths(sheet, frame)
        title = tuple(title_of(sheet, frame)) or title
        found = list(_pieces(sheet, frame, title, options, used, notes))
        used[frame.header + frame.titles] = True
        labels = [c for c in frame.labels if c < frame.columns[0] or not frame.across]
        used[np.ix_(frame.rows, frame.period_columns + labels)] = True
        if found:
            pieces += found
            findings.limit_series(len(pieces), sheet.place)
            tables.append(_describe(frame, len(found)))
            notes += _text_columns(sheet, frame)
    notes += _lost_figures(sheet, used) if pieces else []
    skipped = []
    if pieces and len(text := np.flatnonzero(_text_rows(sheet))):
        skipped.append(msg("Titles, captions and notes in rows {rows}.", rows=_runs(text + 1)))
    return pieces, report(sheet, tables, skipped), notes


def check_limits(sample: Sheet) -> None:
    """Raise if even this part of a sheet holds too many series or years."""
    try:
        for frame in find_frames(sample, day_first=True):
            _groups(sample, frame)
    except PastLimit:
        raise
    except InputError:
        return


def _groups(sheet: Sheet, frame: Frame) -> tuple[list[Group], list[Group]]:
    years = [stamp.year for stamp in frame.down + frame.across if stamp and stamp.year]
    findings.limit_years(years, sheet.place)
    by_row, by_column = row_groups(sheet, frame), column_groups(sheet, frame)
    findings.limit_series(len(by_row) * len(by_column), sheet.place)
    return by_row, by_column


def report(sheet: Sheet, tables: list[Message], skipped: list[Message]) -> SheetReport:
    if not tables:
        nothing = msg("Skipped: no figures with periods were read.")
        skipped = [nothing if sheet.kind.any() else msg("Skipped: the sheet is empty.")]
    height, width = np.minimum(sheet.kind.shape, PREVIEW)
    return SheetReport(
        file=sheet.file,
        sheet=sheet.name,
        tables=tuple(tables),
        skipped=tuple(skipped),
        flaw=sheet.flaw,
        preview=tuple(
            tuple(sheet.text(r, c, digits=8)[:80] for c in range(width)) for r in range(height)
        ),
    )


def _lost_figures(sheet: Sheet, used: np.ndarray) -> Iterator[Message]:
    numbers, place = sheet.kind == NUMBER, sheet.place
    lost = numbers & ~used
    rows, columns = np.flatnonzero(lost.any(axis=1)), np.flatnonzero(lost.any(axis=0))
    if len(columns) < len(rows) and lost[rows].sum() < (used & numbers)[rows].sum():
        yield msg(
            "{place}: figures without a period were skipped in columns {columns}.",
            place=place,
            columns=findings.listed([column_name(column) for column in columns[:9]]),
        )
    elif len(rows):
        yield msg(
            "{place}: figures without a period were skipped in rows {rows}.",
            place=place,
            rows=_runs(rows + 1),
        )


def _text_rows(sheet: Sheet) -> np.ndarray:
    alone = np.count_nonzero(sheet.kind, axis=1) == 1
    return alone & ~np.isin(sheet.kind, (NUMBER, STAMP)).any(axis=1)


def _runs(numbers: np.ndarray) -> str:
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1)[:9] + 1)
    return findings.listed([f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs])


def _outturns(line: Line, sheet: Sheet, notes: list[Message]) -> Line:
    """The line without its closing periods that are marked as forecasts, such as 4Q24F."""
    stamps = set(filter(None, line))
    marked = {stamp for stamp in stamps if words.FORECAST.fullmatch(stamp.remark)}
    if not marked or marked == stamps or min(marked)[:2] <= max(stamps - marked)[:2]:
        return line
    notes.append(msg("{place}: periods marked as forecasts were left out.", place=sheet.place))
    return [None if stamp in marked else stamp for stamp in line]


def _array(line: Line, size: int) -> np.ndarray:
    if not line:
        return np.zeros((size, 5), int)
    rows = {stamp: (*stamp[:4], kind_of(stamp)) if stamp else (0,) * 5 for stamp in set(line)}
    return np.fromiter(map(rows.__getitem__, line), (int, 5), size)


def _crossed(down: np.ndarray, across: np.ndarray) -> np.ndarray:
    """Each cell's period: the part of the year from its row or its column, the year from either."""
    stamps = np.where(((down[:, 2] % 12 > 0) | (across[:, 2] == 0))[:, None], down, across)
    stamps[:, 0] = np.maximum(down[:, 0], across[:, 0])
    stamps[:, 4] = down[:, 4] | across[:, 4]
    return stamps


def _are_usable(stamps: np.ndarray) -> np.ndarray:
    """A second half, or May to August, is no month, quarter or year."""
    year, month, span, _ = stamps.T
    halves = (span == 6) & ((span == 6) & (month == 12)).any()
    return (year > 0) & (np.isin(span, (1, 3)) | (month == span)) & ~halves


def _pieces(
    sheet: Sheet,
    frame: Frame,
    title: tuple[str, ...],
    options: Options,
    used: np.ndarray,
    notes: list[Message],
) -> Iterator[Piece]:
    down = _array(_outturns(frame.down, sheet, notes), len(frame.rows))
    across = _array(_outturns(frame.across, sheet, notes), len(frame.columns))
    all_rows, all_columns = np.array(frame.rows), np.array(frame.columns)
    by_row, by_column = _groups(sheet, frame)
    days = publication_days(sheet, frame, by_row, options.day_first)
    for side, top in product(by_row, by_column):
        i, j = (a.ravel() for a in np.meshgrid(side.places, top.places, indexing="ij"))
        stamps, fiscal = to_calendar(
            _crossed(down[i], across[j]), options.fiscal_start, sheet.place
        )
        if fiscal and all(note.template != fiscal.template for note in notes):
            notes.append(fiscal)
        if not (usable := _are_usable(stamps)).any():
            continue
        stamps, cells = stamps[usable], (all_rows[i[usable]], all_columns[j[usable]])
        used[cells] = True
        generic = side.name and words.VALUE.fullmatch(top.name)
        name = _joined(side.name, "" if generic else top.name)
        unnamed = generic and not top.name.startswith("v4")
        former = _joined(side.former or side.name, "" if unnamed else top.former or top.name)
        shown = name or next(iter(side.section + title), sheet.name)
        values, own_notes = read_values(shown, sheet, cells, stamps, options)
        latest = None if days is None else fold_rows(shown, stamps, values, days[i[usable]])
        parts = [latest] if latest else list(split_parts(shown, stamps, values))
        called = name, former, side.headings + top.headings, side.section, title
        for index, part in enumerate(parts):
            part.notes.extend([] if index else own_notes)
            if len(part.values) or (name and len(by_row) == 1 and not frame.across):
                yield Piece(part, *called, sheet.name, sheet.file, top.code, frame, index > 0)


def _joined(*names: str) -> str:
    return ", ".join(filter(None, names))


def _check_widths(sheet: Sheet, frame: Frame) -> None:
    """A decimal comma in a comma-separated file pushes every later value one column along."""
    if not (sheet.separator and frame.header):
        return
    width = max(sheet.widths[row] for row in frame.header)
    spilled = np.flatnonzero((sheet.kind[frame.rows, width:] == NUMBER).any(axis=1))
    spanning = len(frame.header) > 1 or not sheet.kind[frame.header[0], width - 1]
    if len(spilled) and not spanning:
        raise InputError(
            "{place}, line {line}: there are more values than headings. Put numbers and names "
            "that contain the separator in quotes, or save the file as xlsx.",
            place=sheet.place,
            line=frame.rows[spilled[0]] + 1,
        )


def _text_columns(sheet: Sheet, frame: Frame) -> Iterator[Message]:
    """A note on columns beside the series that have digits in them but are no series."""
    if frame.across or len(set(frame.down)) < 0.8 * len(frame.down):
        return
    names = []
    for column in frame.labels:
        heading = sheet.label(frame.header[-1], column) if frame.header else ""
        texts = {sheet.text(row, column).strip("~<>≈ ") for row in frame.rows[-50:]}
        figures = sum(text[:1].isdigit() for text in texts) > (
            NUMBER not in sheet.kind[frame.rows, column]
        )
        if heading and figures and not sheet.stamp(frame.rows[-1], column):
            names.append(f"{column_name(column)} ({heading})")
    if names:
        yield msg(
            "{place}: columns {columns} hold text or codes, and were skipped.",
            place=sheet.place,
            columns=findings.listed(names),
        )


def _describe(frame: Frame, count: int) -> Message:
    corners = (cell_name(frame.rows[end], frame.columns[end]) for end in (0, -1))
    values = {
        "cells": ":".join(corners),
        "count": count,
        "columns": ", ".join(map(column_name, frame.period_columns)),
        "rows": ", ".join(str(row + 1) for row in frame.period_rows),
    }
    if frame.across and frame.period_columns:
        return msg(
            "{cells}: a grid, dated by column {columns} and row {rows}. Series: {count}.", **values
        )
    if frame.across:
        return msg("{cells}: periods run across row {rows}. Series: {count}.", **values)
    return msg("{cells}: periods run down column {columns}. Series: {count}.", **values)
