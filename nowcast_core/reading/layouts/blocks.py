"""Cut a sheet into blocks: some rows of headings, and the rows of figures under them."""

import numpy as np

from nowcast_core.data.periods import period_label
from nowcast_core.reading import words
from nowcast_core.reading.cells import EMPTY, NUMBER, STAMP, TEXT, Dated, Sheet
from nowcast_core.reading.dates import dated_code
from nowcast_core.reading.layouts.axes import counts, is_regular, is_year, numbers_as_periods

_TOP = 40


def find_blocks(sheet: Sheet) -> tuple[list[tuple[int, int]], np.ndarray]:
    """The rows where each block's figures start and end, and whether each row is of periods."""
    _drop_bounds(sheet)
    downward = _downward(sheet)
    if not downward.any():
        _date_codes(sheet)
    of_periods = _period_rows(sheet, downward)
    _drop_numbering(sheet, of_periods)
    numbers = sheet.kind == NUMBER
    figures = np.flatnonzero((numbers.any(axis=1) | downward.any(axis=1)) & ~of_periods)
    if not len(figures):
        return [], of_periods
    blocks, start = [], int(figures[0])
    valued, counted = np.zeros(numbers.shape[1], bool), start
    across = of_periods[:start].any()
    for gap in np.flatnonzero(np.diff(figures) > 1):
        end, following = int(figures[gap]) + 1, int(figures[gap + 1])
        valued |= numbers[counted:end].any(axis=0)
        counted = end
        continues = bool(across) and not downward[following].any()
        if of_periods[end:following].any() or any(
            _heads_columns(sheet, row, valued, continues) for row in range(end, following)
        ):
            blocks.append((start, end))
            start, across = following, of_periods[end:following].any()
            valued[:] = False
    return [*blocks, (start, int(figures[-1]) + 1)], of_periods


def _drop_bounds(sheet: Sheet) -> None:
    """Blank the rows 'From 2020 To 2021' near the top, whose periods date no figures."""
    top = sheet.kind[:_TOP]
    dates = (top == STAMP) | ((top == NUMBER) & is_year(sheet.number[:_TOP]))
    short = (dates.sum(axis=1) == 2) & ~((top == NUMBER) & ~dates).any(axis=1)
    for row in np.flatnonzero(short).tolist():
        texts = [sheet.label(row, column) for column in np.flatnonzero(top[row] == TEXT)[:4]]
        if sum(bool(words.BOUND.fullmatch(text)) for text in texts) > 1:
            sheet.kind[row] = EMPTY


def _date_codes(sheet: Sheet) -> None:
    """Turn a row of headings such as IDX012021, IDX022021 or X2021.01 into its periods."""
    for row in np.flatnonzero((sheet.kind[:_TOP] == TEXT).sum(axis=1) > 3).tolist():
        columns = np.flatnonzero(sheet.kind[row] == TEXT).tolist()
        coded = {c: code for c in columns if (code := dated_code(sheet.text(row, c)))}
        stamps = [stamp for _, stamp in coded.values()]
        if len({stem for stem, _ in coded.values()}) == 1 < len(stamps) / 3 and is_regular(stamps):
            years = is_year(sheet.number[row + 1 :, : min(coded)])
            if years.size and years.mean(axis=0).max() > 0.8:
                continue
            for column, (_, stamp) in coded.items():
                month = stamp.year * 12 + stamp.month - 1
                sheet.cells[row, column] = period_label(month, "Q" if stamp.span == 3 else "M")
                sheet.kind[row, column] = STAMP


def _drop_numbering(sheet: Sheet, of_periods: np.ndarray) -> None:
    """Blank each row 1, 2, 3… that numbers the columns under a row of headings."""
    numbers = sheet.kind == NUMBER
    bare = (numbers.sum(axis=1) > 2) & (numbers == (sheet.kind > 0)).all(axis=1) & ~of_periods
    headed = ~numbers.any(axis=1) | of_periods
    for row in 1 + np.flatnonzero(bare[1:-1] & headed[:-2]):
        columns = np.flatnonzero(numbers[row])
        counting = np.array_equal(sheet.number[row, columns], 1 + np.arange(len(columns)))
        if counting and sheet.number[row + 1, columns[0]] != 2:
            sheet.kind[row] = EMPTY


def _heads_columns(sheet: Sheet, row: int, valued: np.ndarray, continues: bool) -> bool:
    """Whether a row without figures names the columns of a new table."""
    filled = sheet.filled(row)
    if not filled or sheet.kind[row, filled[0]] == STAMP:
        return False
    if len(filled) > 1 and words.PERIOD.fullmatch(sheet.label(row, filled[0])):
        return True
    named = (valued & (sheet.kind[row] == TEXT)).any()
    return bool(named and not continues and (len(filled) > 1 or valued.sum() == 1))


def _downward(sheet: Sheet) -> np.ndarray:
    """The cells in a run of periods down a column: three beside figures, or five without."""
    rows = sheet.kind.any(axis=1)
    stamps = sheet.kind[rows] == STAMP
    figures = (sheet.kind[rows] == NUMBER).any(axis=1, keepdims=True)
    run = np.zeros_like(stamps)
    for size in (3, 5):
        windows = [slice(shift, max(len(stamps) - size + 1, 0) + shift) for shift in range(size)]
        starts = np.all([stamps[window] for window in windows], axis=0)
        starts &= np.any([figures[window] for window in windows], axis=0) | (size == 5)
        for window in windows:
            run[window] |= starts
    downward = np.zeros(sheet.kind.shape, bool)
    downward[rows] = run
    return downward


def _period_rows(sheet: Sheet, downward: np.ndarray) -> np.ndarray:
    numbers, value = sheet.kind == NUMBER, sheet.number
    stamps = ((sheet.kind == STAMP) & ~downward).sum(axis=1)
    size, years = numbers.sum(axis=1), (numbers & is_year(value)).sum(axis=1)
    free = ~downward.any(axis=1)
    found = (stamps >= 2) & (stamps > 2 * (size - years)) & (free | (stamps > 3))
    for row in np.flatnonzero(found).tolist():
        columns = np.flatnonzero(sheet.kind[row] == STAMP)
        first = sheet.stamp(row, columns[0])
        # One date all along a row is a fact about each column: its start, or its release.
        same = first and first.span == 1 and len(set(sheet.cells[row, columns])) == 1
        found[row] = not (
            same or _demote_dates(sheet, row, columns) or _states_facts(sheet, row, downward)
        )
    filled = np.flatnonzero(sheet.kind.any(axis=1))
    large = (numbers & ((value >= 1600) | ((value >= 1) & (value < 13)))).sum(axis=1)
    possible = free & ~found & (size > 0) & (large == size)
    for index in np.flatnonzero(possible[filled])[::-1]:
        row, below = filled[index], filled[min(index + 1, len(filled) - 1)]
        above = filled[index - 1] if index else None
        opens = above is None or above < row - 1 or not size[above] or years[above] == size[above]
        columns = np.flatnonzero(numbers[row])
        if years[row] == size[row] and found[below] and (opens or size[row] > 1):
            found[row] = True
        elif size[row] >= 3 or (years[row] == 2 and opens):
            found[row] = _are_periods(sheet, row, columns, below, opens, stamps[row] == 0)
    return found


def _states_facts(sheet: Sheet, row: int, downward: np.ndarray) -> bool:
    """Whether a row's uneven dates are metadata, by their label or the periods under that."""
    corner, *columns = sheet.filled(row)
    stamps = [sheet.stamp(row, column) for column in columns]
    if sheet.kind[row, corner] != TEXT or not all(stamp and stamp.year for stamp in stamps):
        return False
    if is_regular(stamps) and len(set(stamps)) == len(stamps):
        return False
    under = row + int((sheet.kind[row : row + 40, corner] != TEXT).argmax())
    first = sheet.stamp(under, corner) if downward[under, corner] else None
    return bool((first and first.year) or words.FACT.fullmatch(sheet.label(row, corner)))


def _are_periods(
    sheet: Sheet, row: int, columns: np.ndarray, below: int, opens: bool, alone: bool
) -> bool:
    """Whether a row's numbers are years, serial dates or the months 1 to 12."""
    values = sheet.number[row, columns]
    if below == row or (not alone and sheet.kind[row, : columns[0]].max(initial=0) == STAMP):
        return False
    if counts(values):
        above = sheet.kind[max(row - 1, 0), columns]
        return opens and (above >= TEXT).mean() < 0.5 and _years_near(sheet, row, below, columns)
    if len(values) == 2:
        return abs(values[1] - values[0]) == 1 and sheet.number[below, columns[0]] != values[1]
    # Amounts that rise by 1, 7 or 30 for a few periods pass for serial dates.
    if not (opens or is_year(values).all()):
        return False
    return numbers_as_periods(sheet, [(row, column) for column in columns]) is not None


def _years_near(sheet: Sheet, row: int, below: int, columns: np.ndarray) -> bool:
    """Numbers 1 to 12 are months only with years above them or to the left below."""
    near = [(max(row - 1, 0), columns[0]), *((below, column) for column in range(columns[0]))]
    return any(
        stamp and stamp.year and stamp.span == 12 for stamp in (sheet.stamp(*c) for c in near)
    )


def _demote_dates(sheet: Sheet, row: int, columns: np.ndarray) -> bool:
    """Take a row of unevenly spaced date cells as numbers in a date format."""
    if len(columns) < 4 or not all(isinstance(cell, Dated) for cell in sheet.cells[row, columns]):
        return False
    stamps = [stamp for column in columns if (stamp := sheet.stamp(row, column))]
    if is_regular(stamps) or not (sheet.number[row, columns] % 1).any():
        return False
    sheet.kind[row, columns] = NUMBER
    return True
