"""A row or a column of cells as periods, settled from the whole line."""

import datetime
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from nowcast_core.messages import InputError, msg
from nowcast_core.reading import words
from nowcast_core.reading.cells import NUMBER, Sheet, cell_name
from nowcast_core.reading.dates import COUNTED, FIRST_YEAR, LAST_YEAR, Stamp, of_date, parse_stamp
from nowcast_core.reading.findings import Question

Cells = Sequence[tuple[int, int]]
Line = list[Stamp | None]
_T = TypeVar("_T")
_DAY_ZERO = datetime.date(1899, 12, 30)


def filled_down(cells: Sequence[_T]) -> list[_T]:
    """Each empty cell takes what stands before it."""
    filled = list(cells)
    for index in range(1, len(filled)):
        filled[index] = filled[index] or filled[index - 1]
    return filled


def is_year(value: np.ndarray) -> np.ndarray:
    return (value >= FIRST_YEAR) & (value <= LAST_YEAR) & (value == np.floor(value))


def are_years(values: np.ndarray) -> bool:
    """A few may have a footnote mark as their fifth digit."""
    years = is_year(values)
    return bool((years | is_year(values // 10)).all() and 2 * years.sum() >= len(values) > 0)


def is_complete(line: Line) -> bool:
    """Whether a line gives months or quarters with their years."""
    return any(stamp and stamp.year and stamp.span < 12 for stamp in line)


def is_partial(line: Line) -> bool:
    return any(stamp and not stamp.year for stamp in line)


def _digits(pattern: str) -> Callable[[float, str], Stamp | None]:
    """Numbers such as 200501, by a pattern in which each # takes one digit."""

    def scheme(value: float, text: str) -> Stamp | None:
        digits = f"{value:.15g}"
        if len(digits) != pattern.count("#") or not digits.isdigit():
            return None
        return parse_stamp(pattern.replace("#", "{}").format(*digits))

    return scheme


def _year(value: float, text: str) -> Stamp | None:
    # A raised footnote mark becomes a fifth digit: 20141.
    return _digits("####")(value // 10 if value > 9999 else value, text)


def _fraction(value: float, text: str) -> Stamp | None:
    """2005.25, as R and Stata date the second quarter."""
    year, month = divmod(round(value * 12), 12)
    exact = abs(value * 12 - round(value * 12)) < 0.07
    return parse_stamp(f"{year}-{month + 1:02d}") if exact else None


def _month_year(value: float, text: str) -> Stamp | None:
    """03.24, kept as text."""
    date = parse_stamp(f"01.{text}") if re.fullmatch(r"\d\d\.\d\d", text) else None
    return date and Stamp(date.year, date.month, 1)


def _serial(value: float, text: str, days: int = 0) -> Stamp | None:
    """Excel's count of days; `days` are added to one that starts in 1904."""
    fits = 3000 <= value < 80000
    return of_date(_DAY_ZERO + datetime.timedelta(int(value) + days)) if fits else None


_SCHEMES = (
    _digits("####"),
    _digits("####-##"),
    _digits("####-##-##"),
    _digits("####Q#"),
    _month_year,
    lambda value, text: parse_stamp(text) if value % 1 else None,
    lambda value, text: parse_stamp(f"{value:.2f}"),
    lambda value, text: parse_stamp(f"{value:.4f}"),
    _fraction,
    _year,
)


def _position(stamp: Stamp) -> float:
    """Months since year 0, with the day as a fraction."""
    return stamp.year * 12 + stamp.month + stamp.day / 31


def is_regular(stamps: Sequence[Stamp | None]) -> bool:
    """Whether the periods mostly follow one another by a day, a week, a month, or more."""
    steps = np.diff([_position(stamp) for stamp in stamps if stamp])
    steps = steps[steps != 0]
    if len(steps) < 2:
        return False
    steps = steps * np.sign(np.median(steps))
    evenly = [np.isclose(steps, size, atol=0.12).mean() for size in (1, 3)]
    evenly.append(np.isin(np.round(steps), (12, 60, 120)).mean())
    if len(steps) > 20 and ((steps > 0) & (steps < 0.35)).mean() >= 0.95:
        evenly += [(np.round(steps * 31) == days).mean() for days in (1, 7)]
    return bool(max(evenly) >= 0.6)


def numbers_as_periods(sheet: Sheet, cells: Cells, declared: bool = False) -> Line | None:
    """Years, serial dates, 200501 and the like, if they are evenly spaced or `declared` to be."""
    pairs = [(float(sheet.number[cell]), sheet.text(*cell)) for cell in cells]
    schemes = (*_SCHEMES, partial(_serial, days=1462 * sheet.from_1904))
    fitting, distinct = [], set(pairs)
    for scheme in schemes:
        if pairs and all(abs(pair[0]) < 1e9 and scheme(*pair) for pair in pairs[:3]):
            known = {pair: scheme(*pair) if abs(pair[0]) < 1e9 else None for pair in distinct}
            line = [known[pair] for pair in pairs]
            if all(line):
                line = _counted(line, "")
                if is_regular(line):
                    return line
                fitting.append(line)
    return fitting[0] if declared and fitting else None


def counts(values: np.ndarray) -> bool:
    """Whether the numbers go 1 to 4, or 1 to 12, round and round."""
    if len(values) < 4 or values.max() not in (4, 12) or values.min() != 1 or (values % 1).any():
        return False
    steps = np.diff(values) % values.max()
    steps = steps[steps != 0]
    return bool(max((steps == 1).mean(), (steps == values.max() - 1).mean()) >= 0.9)


def read_line(sheet: Sheet, cells: Cells, heading: str, day_first: bool | None) -> Line:
    """Each cell's period, or the part of it that the cell gives."""
    kinds = [sheet.kind[cell] for cell in cells]
    line = [sheet.stamp(*cell) if kind else None for cell, kind in zip(cells, kinds, strict=True)]
    at = [index for index, kind in enumerate(kinds) if kind == NUMBER]
    values = np.array([sheet.number[cells[index]] for index in at])
    numeric: Line | None
    if len(at) and ((values >= 1) & (values <= 12) & (values % 1 == 0)).all():
        numeric = [Stamp(0, int(value), COUNTED) for value in values]
    else:
        numeric = numbers_as_periods(sheet, [cells[index] for index in at], declared=True)
    for index, stamp in zip(at, numeric or [], strict=False):
        line[index] = stamp
    for index in at if numeric is None else []:
        line[index] = line[index] if is_year(sheet.number[cells[index]]) else None
    line = _numbered_quarters(sheet, cells, _fiscal_years(line, heading))
    if is_partial(line):
        labels = ["" if s else sheet.label(*cell) for s, cell in zip(line, cells, strict=True)]
        for index in whole_years(labels, line):
            line[index] = Stamp()
    return _ordered(sheet, cells, _counted(line, heading), day_first)


def _numbered_quarters(sheet: Sheet, cells: Cells, line: Line) -> Line:
    """2023/04, or 202304, is followed by 2024/01 only if they are quarters."""
    stamps = {stamp for stamp in line if stamp and stamp.span == 1}
    wraps = any(s.month == 4 and s._replace(year=s.year + 1, month=1) in stamps for s in stamps)
    if not wraps or any(stamp.month > 4 or stamp.day for stamp in stamps):
        return line
    texts = (sheet.text(*cell) for cell, stamp in zip(cells, line, strict=True) if stamp in stamps)
    if not any(re.fullmatch(r"[\d\W]+", text) for text in texts):
        return line
    return [s._replace(month=3 * s.month, span=3) if s and s in stamps else s for s in line]


def _fiscal_years(line: Line, heading: str, least: int = 3) -> Line:
    """2005-06 is a fiscal year among others like it, and 2005 is one under that heading."""
    stamps = set(filter(None, line))
    months = {stamp for stamp in stamps if stamp.span == 1 and stamp.year and not stamp.day}
    enough = len(months) >= least or any(stamp.fiscal for stamp in stamps)
    if months and enough and all(stamp.month == (stamp.year + 1) % 100 for stamp in months):
        return [Stamp(s.year, fiscal="begins") if s and s in months else s for s in line]
    if words.FISCAL.fullmatch(heading):
        kind = "begins" if "年" in heading else "ends"
        return [s._replace(fiscal=kind) if s and s.year and s.span == 12 else s for s in line]
    return line


def whole_years(labels: list[str], line: Line) -> list[int]:
    """The places of 'Year', 'Total' and the like. Totals that only close the line are no year's."""
    places = [i for i, text in enumerate(labels) if text and words.WHOLE_YEAR.fullmatch(text)]
    if places and not any(line[places[0] :]):
        return [place for place in places if not words.TOTAL.fullmatch(labels[place])]
    return places


def _counted(line: Line, heading: str) -> Line:
    """Numerals count quarters if none is above four, unless the heading or a lone year says not."""
    counted = [stamp for stamp in line if stamp and stamp.span == COUNTED]
    if not counted:
        return line
    ranges = [stamp for stamp in line if stamp and stamp.order == "months"]
    if (
        max(stamp.month for stamp in ranges + counted) == 4
        and [s.span for s in ranges].count(4) > 1
    ):
        # I, I-II, I-III and I-IV, year after year.
        line = [
            s._replace(month=3 * s.month, span=3 * s.span) if s and s in ranges else s for s in line
        ]
        ranges = []
    dated = [stamp for stamp in line if stamp and stamp.year and stamp.span in (1, COUNTED)]
    one_year = len({stamp.year for stamp in dated}) == 1 and not words.QUARTER.fullmatch(heading)
    months = max(stamp.month for stamp in counted + dated) > 4 or words.MONTH.fullmatch(heading)
    span = 1 if months or one_year or any(stamp.span == 2 for stamp in ranges) else 3
    return [
        stamp._replace(month=stamp.month * span, span=span)
        if stamp and stamp.span == COUNTED
        else stamp
        for stamp in line
    ]


def _ordered(sheet: Sheet, cells: Cells, line: Line, day_first: bool | None) -> Line:
    """Settle day against month: by a number above 12, by even spacing, or by asking."""
    where = {stamp.order: cell for stamp, cell in zip(line, cells, strict=True) if stamp}
    if "day" in where and "month" in where:
        raise InputError(
            "{place}: the date in {one} has the day first, and that in {other} the month. "
            "Write all dates the same way, best as 2020-09-30.",
            place=sheet.place,
            one=cell_name(*where["day"]),
            other=cell_name(*where["month"]),
        )
    if "day" in where and (year_first := _year_first(sheet, cells, line)):
        return year_first
    swapped = [
        s._replace(month=s.day, day=s.month) if s and s.order in ("/", "-", ".") else s
        for s in line
    ]
    if swapped == line or "day" in where:
        return line
    if "month" in where:
        return swapped
    if day_first is None:
        day_first = _day_first_by_spacing([s for s in line if s], [s for s in swapped if s])
    if day_first is None and "." in where:
        day_first = True
    if day_first is None:
        cell = next(cell for cell, a, b in zip(cells, line, swapped, strict=True) if a != b)
        raise Question(
            msg(
                "{place}: does the date {text} in {cell} begin with the day or the month?",
                place=sheet.place,
                text=sheet.text(*cell),
                cell=cell_name(*cell),
            ),
            "--day-first / --month-first",
            "day_first",
            [(msg("The day comes first"), True), (msg("The month comes first"), False)],
        )
    return line if day_first else swapped


def _year_first(sheet: Sheet, cells: Cells, line: Line) -> Line | None:
    """13/01/01, 13/02/01 … 14/01/01: month after month only if the year comes first."""
    other = [s and parse_stamp("20" + sheet.text(*c)) for s, c in zip(line, cells, strict=True)]
    steps = set(np.diff([stamp.year * 12 + stamp.month for stamp in other if stamp]))
    whole = other.count(None) == line.count(None) and len({s.year for s in other if s}) > 1
    return other if whole and len(line) > 12 and steps in ({1}, {3}, {-1}, {-3}) else None


def _day_first_by_spacing(day_first: list[Stamp], month_first: list[Stamp]) -> bool | None:
    """Over several years, the number that never changes is the day. Within one, either may be."""
    if len({stamp.year for stamp in day_first}) < 2:
        return None
    months = [len({(s.year, s.month) for s in line}) for line in (day_first, month_first)]
    dates = len({stamp[:4] for stamp in day_first})
    return months[0] >= months[1] if max(months) == dates else None


def join(lines: list[Line]) -> Line:
    """One period for each place from parallel lines, such as years over quarters."""
    lines = [line for line in lines if any(line)] or lines
    if len(lines) == 1 and not is_partial(lines[0]):
        return _over_new_year(lines[0])
    if any(stamp and stamp.span == 3 and not stamp.year for line in lines for stamp in line):
        # Over quarters, 2009-10 is no month.
        lines = [_fiscal_years(line, "", least=1) for line in lines]
    places = [[stamp for stamp in stamps if stamp] for stamps in zip(*lines, strict=True)]
    dated = [next((stamp for stamp in given if stamp.year), Stamp()) for given in places]
    parts = [min(given, key=lambda stamp: stamp.span, default=None) for given in places]
    if any(stamp.fiscal for given in places for stamp in given):
        # A year holds until the next is given, since a fiscal one does not end with December.
        held = filled_down([stamp if stamp.year else None for stamp in dated])
        return [
            p._replace(year=year.year, fiscal=year.fiscal) if p and year and not p.year else p
            for p, year in zip(parts, held, strict=True)
        ]
    years = _all_years(parts, [stamp.year for stamp in dated])
    return _over_new_year([p and p._replace(year=y) for p, y in zip(parts, years, strict=True)])


def _all_years(parts: Line, years: list[int]) -> list[int]:
    """A year given once holds for the parts after it, or for those before it if they come first."""
    if not any(years) or all(year for year, part in zip(years, parts, strict=True) if part):
        return years
    first = next(index for index, year in enumerate(years) if year)
    rounds = _rounds(parts, years, trailing=any(parts[:first]))
    known = [next((years[index] for index in places if years[index]), 0) for places in rounds]
    start = next(index for index, year in enumerate(known) if year)
    stated = dict.fromkeys(year for year in known if year)
    step = -1 if list(stated)[-1] < known[start] else 1
    year = known[start] - step * (start + 1)
    for places, own in zip(rounds, known, strict=True):
        year = own or (year if year + step in stated else year + step)
        for index in places:
            years[index] = year
    return years


def _over_new_year(line: Line) -> Line:
    """Offices file November-January under either year, so it takes its neighbour's place."""
    for index, stamp in enumerate(line):
        if stamp and stamp.month < stamp.span == 3:
            # January-March and October-December, which are one or two steps away.
            steps = {3: 3 - stamp.month, 12: stamp.month}
            for at in range(max(index - 2, 0), min(index + 3, len(line))):
                other = line[at]
                if other and other.span == 3 and steps.get(other.month) == abs(at - index):
                    line[index] = stamp._replace(year=other.year + (other.month == 12))
    return line


def _rounds(parts: Line, years: list[int], trailing: bool) -> list[list[int]]:
    """The places of each pass through a year."""
    rounds: list[list[int]] = [[]]
    seen: set[tuple[int, int, str, bool]] = set()
    previous, year = None, 0
    for index, part in enumerate(parts):
        if part is None:
            continue
        # A year over its months is not the row 'Year' under them.
        key = (part.month, part.span, part.remark, part.span == 12 and part.year > 0)
        wraps = previous and previous[1:3] == (12, part.span) and part.month == part.span
        again = (key in seen or wraps) and part != previous
        other_year = years[index] not in (0, year) and (bool(year) or not trailing)
        closed = trailing and previous and previous.year and previous.span == 12
        if rounds[-1] and (again or other_year or closed):
            rounds.append([])
            seen, year = set(), 0
        rounds[-1].append(index)
        seen.add(key)
        previous, year = part, years[index] or year
    return rounds
