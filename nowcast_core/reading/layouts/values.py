"""A series' cells as numbers by period: decimal marks, frequency, daily averages, duplicates."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from nowcast_core.data.periods import MONTHS_IN, PANDAS_FREQUENCY, Frequency, period_label
from nowcast_core.messages import Message, msg
from nowcast_core.reading.cells import MISSING, NUMBER, STAMP, TEXT, Sheet, cell_name, telling_mark
from nowcast_core.reading.findings import Edition, Options, Question, listed

Places = tuple[np.ndarray, np.ndarray]
"""The rows and the columns of some cells."""

_PERIODS = {ours: pd.PeriodDtype(theirs) for ours, theirs in PANDAS_FREQUENCY.items()}
_DASHES = {*"-–—−‒"}
_BEGUN = 14
"""The days of a month that a daily or weekly series must cover to stand for it."""


class Part(NamedTuple):
    """The figures of one frequency in a row or a column."""

    frequency: Frequency
    values: pd.Series
    cumulative: bool
    notes: list[Message]
    vintages: tuple[Edition, ...] = ()


def read_numbers(
    sheet: Sheet, rows: np.ndarray, columns: np.ndarray, answer: str | None
) -> tuple[np.ndarray, list[str]]:
    """The cells' numbers, and the cells that hold something else."""
    at = (rows, columns)
    kinds, point, comma, values = sheet.kind[at], sheet.point[at], sheet.comma[at], sheet.number[at]
    doubtful = (point != comma) & ~np.isnan(point + comma)
    if doubtful.any():
        mark = (
            telling_mark(point, comma)
            or sheet.decimal
            or answer
            or _nearer(point[doubtful], comma[doubtful], values[~doubtful & (kinds == NUMBER)])
        )
        if mark is None:
            raise _decimal_question(sheet, (rows[doubtful][0], columns[doubtful][0]))
        values[doubtful] = (point if mark == "." else comma)[doubtful]
    unread = kinds == TEXT
    if (dated := kinds == STAMP).any():
        # Excel turns a typed 1.5 into 1 May, so a date counts only if it is of the others' size.
        others = np.abs(values[kinds == NUMBER])
        unread |= dated & ~(np.abs(values) <= (3 * others.max() if others.size else np.inf))
        values[unread] = np.nan
    places = zip(rows[unread][:9], columns[unread][:9], strict=True)
    return values, [f"{cell_name(*cell)} ({sheet.text(*cell)[:24]})" for cell in places]


def read_values(
    name: str, sheet: Sheet, at: Places, stamps: np.ndarray, options: Options
) -> tuple[np.ndarray, list[Message]]:
    """One series' numbers, with notes on its dashes and on text among them."""
    values, unread = read_numbers(sheet, *at, options.decimal)
    notes = [*_read_dashes(name, sheet, at, stamps, values, options.dash)]
    if unread:
        notes.append(
            msg(
                "{place}: '{name}' has text in place of a number in {cells}. It was taken as "
                "missing.",
                place=sheet.place,
                name=name,
                cells=listed(unread, 3),
            )
        )
    return values, notes


def _read_dashes(
    name: str, sheet: Sheet, at: Places, stamps: np.ndarray, values: np.ndarray, answer: str | None
) -> Iterator[Message]:
    """Write zeros into `values` for the dashes between them, if that is what dashes stand for.

    Some offices write a dash for 'no change'. That is likely where the figures lie close to zero
    on both sides but are never zero, and the dashes do not keep to one month of the year.
    """
    known, missing = np.isfinite(values), np.flatnonzero(sheet.kind[at] == MISSING)
    if answer == "missing" or not len(missing) or not known.any():
        return
    months = stamps[:, 0] * 12 + stamps[:, 1]
    missing = missing[
        (months[missing] > months[known].min()) & (months[missing] < months[known].max())
    ]
    dashes = [i for i in missing if sheet.text(at[0][i], at[1][i]).strip() in _DASHES]
    figures = values[known]
    if not dashes or not (answer or figures.min() <= 0):
        return
    gaps = np.diff(np.unique(figures.round(9)))
    near = np.abs(figures) < 3.5 * gaps.min(initial=1) * (len(gaps) < 0.85 * len(figures))
    seasonal = len(dashes) > 1 and len(set(stamps[dashes, 1])) == 1
    likely = figures.all() and near.mean() > 0.1 and len(dashes) < 4 * near.sum() and not seasonal
    if answer or likely:
        values[dashes] = 0
        yield msg(
            "'{name}': a dash was taken as zero. If it is not, use --dash missing.", name=name
        )
    else:
        yield msg(
            "'{name}': a dash was taken as missing. If it is zero, use --dash zero.", name=name
        )


def _nearer(point: np.ndarray, comma: np.ndarray, sure: np.ndarray) -> str | None:
    """The mark under which 1,234 is of the size of the series' other numbers, if just one is."""
    if not np.any(sure):
        return None
    size = np.abs(sure).max()
    fits = [0.05 < np.abs(values).min() / size < 20 for values in (point, comma)]
    return None if fits[0] == fits[1] else ".,"[fits.index(True)]


def _decimal_question(sheet: Sheet, cell: tuple[int, int]) -> Question:
    return Question(
        msg(
            "{place}: is the decimal mark a point or a comma? {cell} holds {text}, which can be "
            "read both ways.",
            place=sheet.place,
            cell=cell_name(*cell),
            text=sheet.text(*cell).strip(),
        ),
        "--decimal point / --decimal comma",
        "decimal",
        [(msg("A point: 1,234.5"), "."), (msg("A comma: 1.234,5"), ",")],
    )


def split_parts(name: str, stamps: np.ndarray, values: np.ndarray) -> Iterator[Part]:
    """One series for each kind of period, finest first. `stamps` is (year, month, span, day)."""
    year, month, span, day = stamps.T
    months, known = year * 12 + month - 1, ~np.isnan(values)
    rolling = ((span == 3) & (month % 3 > 0)).any()
    single = (span == 1) | ((span == 3) & rolling)
    quarters, years = (span == 3) & ~single, (span == 12) & (month == 12)
    from_january = (span == month) & ~(rolling & (span == 3))
    running = from_january & ~(single | quarters | years)
    if running.any():
        by_month = (month[running] % 3 > 0).any()
        running = from_january & (by_month | (span > 1))
        single &= (month[single] > 1).any() or not by_month
        quarters &= (month[quarters] > 3).any()
        years &= single.any() or quarters.any()
    if (single & known).any():
        yield _by_spacing(name, months[single], day[single], values[single])
    if (quarters & known).any():
        yield _part(name, "Q", months[quarters], values[quarters])
    if (running & known).any():
        frequency: Frequency = "M" if by_month else "Q"
        yield _part(name, frequency, months[running], values[running])._replace(cumulative=True)
    if (years & known).any():
        yield _part(name, "A", months[years], values[years])
    if not known.any():
        yield _part(name, "M" if single.any() else "Q", months[:0], values[:0])


def _spacing(months: np.ndarray) -> Frequency:
    """Q or A if no two values share a quarter or a year, and most stand that far apart."""
    months = np.unique(months)
    frequencies: tuple[Frequency, ...] = ("A", "Q")
    for frequency in frequencies if len(months) > 1 else ():
        step = MONTHS_IN[frequency]
        steps = np.diff(months // step)
        apart = (np.diff(months) % step == 0) | ((steps == 1) & (len(months) > 2))
        if steps.min() > 0 and apart.mean() >= 0.8:
            return frequency
    return "M"


def _by_spacing(name: str, months: np.ndarray, days: np.ndarray, values: np.ndarray) -> Part:
    known = ~np.isnan(values)
    dates = np.unique(months[known] * 32 + days[known])
    if len(dates) > 1.5 * len(np.unique(dates // 32)):
        return _averaged(name, months[known], days[known], values[known])
    frequency = _spacing(months if known.sum() < 3 and _spacing(months) != "M" else months[known])
    return _part(name, frequency, months, values)


def _averaged(name: str, months: np.ndarray, days: np.ndarray, values: np.ndarray) -> Part:
    daily = pd.Series(values).groupby(months * 32 + days).last()
    dates = daily.index.to_numpy()
    monthly = daily.groupby(dates // 32).mean()
    part = _part(name, "M", monthly.index.to_numpy(), monthly.to_numpy())
    part.notes.append(msg("'{name}' is daily or weekly, and was averaged into months.", name=name))
    step, day = max(1, int(np.median(np.diff(dates)))), int(dates[-1] % 32)
    last = part.values.index[-1]
    following = last.start_time + pd.Timedelta(days=day - 1 + step)
    if step == 1 and np.isin(np.diff(dates), (2, 3)).any():
        following = pd.offsets.BDay().rollforward(following)
    end = {"name": name, "month": str(last), "day": day}
    if day + step <= _BEGUN and len(part.values) > 1:
        part.notes.append(
            msg("'{name}': {month} has only begun (day {day}), and was left out.", **end)
        )
        return part._replace(values=part.values.iloc[:-1])
    if following.month == last.month:
        part.notes.append(
            msg(
                "'{name}': {month} is unfinished, so its value is the average up to day {day}.",
                **end,
            )
        )
    return part


def _part(name: str, frequency: Frequency, months: np.ndarray, values: np.ndarray) -> Part:
    step, known = MONTHS_IN[frequency], ~np.isnan(values)
    periods, values = months[known] // step, values[known]
    order = np.argsort(periods, kind="stable")
    periods, values = periods[order], values[order]
    repeated = np.diff(periods, append=-1) == 0
    clashes = np.flatnonzero(repeated[:-1] & (values[:-1] != values[1:]))
    notes = []
    if len(clashes):
        shown = [
            f"{period_label(periods[i] * step, frequency)} ({values[i]:.10g}; {values[i + 1]:.10g})"
            for i in clashes[:4]
        ]
        notes.append(
            msg(
                "'{name}' has two values for {periods}. The later one in the file was kept; "
                "delete the wrong one.",
                name=name,
                periods=listed(shown, 3),
            )
        )
    ordinals = periods[~repeated] - 1970 * 12 // step
    index = pd.PeriodIndex(pd.arrays.PeriodArray(ordinals, _PERIODS[frequency]))
    return Part(frequency, pd.Series(values[~repeated], index), False, notes)
