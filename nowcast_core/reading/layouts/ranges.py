"""The tables at the cell ranges that the user points at."""

import re

import numpy as np

from nowcast_core.messages import InputError
from nowcast_core.reading.cells import Box, Sheet, column_number
from nowcast_core.reading.findings import Options, Ranges
from nowcast_core.reading.layouts.dating import Block
from nowcast_core.reading.layouts.frames import Frame

_RANGE = re.compile(r"([A-Z]{1,3})?([1-9][0-9]{0,6})?(?::([A-Z]{1,3})?([1-9][0-9]{0,6})?)?")
_LATIN = str.maketrans("АВСЕНКМОРТХ", "ABCEHKMOPTX", "$ ")


def given_frames(sheet: Sheet, options: Options) -> list[Frame]:
    given = (ranges for ranges in options.ranges if _is_named(sheet, ranges.sheet))
    return [_frame_at(sheet, ranges, options.day_first) for ranges in given]


def _is_named(sheet: Sheet, name: str) -> bool:
    """A text file is its own sheet, and next month's may have another date in its name."""
    undated = {re.sub(r"\d", "", text) for text in (sheet.name, name)}
    return sheet.name == name or (sheet.name == sheet.file and len(undated) == 1)


def _parse_range(text: str, sheet: Sheet) -> Box:
    """A2:C90; with its end left open, as in A2:C or B3:3, it runs to the end of the sheet."""
    match = _RANGE.fullmatch(text.upper().translate(_LATIN))
    height, width = sheet.kind.shape
    if match and match[1] and match[2]:
        ends = match.groups() if ":" in text else match.groups()[:2] * 2
        left, right = (column_number(letters) if letters else width for letters in ends[::2])
        top, bottom = (int(digits or height) for digits in ends[1::2])
        box = (top - 1, left - 1, min(bottom, height) - 1, min(right, width) - 1)
        if box[0] <= box[2] and box[1] <= box[3]:
            return box
    raise InputError(
        "{place}: '{text}' is not a range of filled cells. Write it as A2:A90.",
        place=sheet.place,
        text=text[:40],
    )


def _filled(kinds: np.ndarray) -> int:
    """How many cells come before the first empty one."""
    return int(np.append(kinds, 0).argmin())


def _frame_at(sheet: Sheet, ranges: Ranges, day_first: bool | None) -> Frame:
    """Periods beside the values run down, and periods above or below them run across."""
    top, left, bottom, right = _parse_range(ranges.values, sheet)
    p_top, p_left, p_bottom, p_right = _parse_range(ranges.periods, sheet)
    down, across = p_right < left or p_left > right, p_bottom < top or p_top > bottom
    if down == across:
        raise InputError(
            "{place}: the periods in {periods} must stand beside the values in {values}, or "
            "above them. Correct one of the ranges.",
            place=sheet.place,
            periods=ranges.periods,
            values=ranges.values,
        )
    if ranges.grows and down:
        bottom = p_bottom = bottom + _filled(sheet.kind[bottom + 1 :, p_right])
    elif ranges.grows:
        right = p_right = right + _filled(sheet.kind[p_bottom, right + 1 :])
    block = Block(sheet, (0, top, bottom + 1), np.zeros(len(sheet.kind), bool), day_first)
    rows, columns = np.arange(top, bottom + 1), list(range(left, right + 1))
    if down:
        rows = rows[(rows >= p_top) & (rows <= p_bottom)]
    else:
        columns = [column for column in columns if p_left <= column <= p_right]
    period_rows = list(range(p_top, p_bottom + 1))[:4] if across else []
    period_columns = list(range(p_left, p_right + 1))[:4] if down else []
    line = []
    if len(rows) and columns:
        line = block.down(period_columns, rows) if down else block.across(period_rows, columns)
    if not any(stamp and stamp.year for stamp in line):
        raise InputError(
            "{place}: no periods with a year were found in {periods}. Include the years in "
            "the range, or write the periods as 2020-09 or 2020Q2.",
            place=sheet.place,
            periods=ranges.periods,
        )
    return Frame(
        titles=[],
        header=period_rows or block.head[-1:],
        period_rows=period_rows,
        rows=rows.tolist(),
        period_columns=period_columns,
        labels=[] if down else list(range(max(0, left - 3), left)),
        columns=columns,
        down=line if down else [],
        across=[] if down else line,
    )
