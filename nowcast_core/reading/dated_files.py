"""Files with dates in their names, or a matrix of vintages, as the vintages of one data set."""

import calendar
import datetime
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import last_months
from nowcast_core.data.series import SeriesInfo
from nowcast_core.data.vintages import align, find_renames
from nowcast_core.messages import InputError
from nowcast_core.progress import Progress, silent
from nowcast_core.reading import File, Options, read
from nowcast_core.reading.formats.files import as_file
from nowcast_core.reading.load import Proposal, assemble, from_reading, own_rows
from nowcast_core.reading.same_layout import Layout
from nowcast_core.reading.series_table import TableSource, read_table

_TABLE = "series.csv"
_ENDINGS = (".csv", ".tsv", ".xls", ".xlsx", ".xlsm", ".xlsb", ".ods")
_YEAR, _GAP = r"(?P<year>(?:19|20)\d\d)", r"(?P<gap>[-_. ]?)"
_DATES = (
    rf"{_YEAR}{_GAP}(?P<month>\d\d)(?P=gap)(?P<day>\d\d)",
    rf"(?P<day>\d\d?)\.(?P<month>\d\d)\.{_YEAR}",
    rf"{_YEAR}[-_. mM]?(?P<month>\d\d)",
)


def date_in_name(name: str) -> datetime.date | None:
    """The date in `us 2026-09-30.csv`, `20260930`, `30.09.2026` or `2026-09` (the month's end)."""
    for pattern in _DATES:
        for match in re.finditer(rf"(?<!\d){pattern}(?![-_.]?\d)", name):
            year, month = int(match["year"]), int(match["month"])
            try:
                day = match.groupdict().get("day") or calendar.monthrange(year, month)[1]
                return datetime.date(year, month, int(day))
            except ValueError:
                continue
    return None


def read_folder(
    folder: str | Path,
    series: str | Path | None = None,
    progress: Progress = silent,
    options: Options | None = None,
) -> dict[datetime.date, Dataset]:
    """A folder of dated files as vintages under one series table, oldest first.

    In their place, the folder may hold a matrix of vintages and other files to go with it; or the
    matrix itself may be named.
    """
    folder, options = Path(folder), options or Options()
    if folder.is_file() and (matrix := _read_matrix([folder], series, options)):
        return matrix
    if not folder.is_dir():
        raise InputError("{folder} is not a folder. Check the path.", folder=str(folder))
    table = Path(series).resolve() if series else None
    files = {p.name: p for p in folder.iterdir() if p.is_file() and p.resolve() != table}
    data = [path for name, path in sorted(files.items()) if _is_data(name)]
    undated = data and not any(date_in_name(path.name) for path in data)
    if undated and (matrix := _read_matrix(data, series or files.get(_TABLE), options)):
        return matrix
    return read_dated(files, series, progress, options)


def read_dated(
    files: Mapping[str, Path | File],
    series: TableSource | None = None,
    progress: Progress = silent,
    options: Options | None = None,
) -> dict[datetime.date, Dataset]:
    """Files, by their names, as vintages under one series table, oldest first.

    The table is `series`, or the file `series.csv`, or is inferred from the latest vintage.
    A renamed series is known by the name it has in the latest.
    """
    groups, options = by_date(files), options or Options()
    series = files.get(_TABLE) if series is None else series
    rows = None if series is None else read_table(series, options.encoding)
    vintages: dict[datetime.date, Dataset] = {}
    table: dict[str, SeriesInfo] = {}
    renames: dict[str, str] = {}
    layout, later = None, None
    for date in reversed(groups):
        progress(len(vintages), len(groups))
        own = [as_file(files[name]) for name in groups[date]]
        text = own[0].content if len(own) == 1 and own[0].name.lower().endswith(".csv") else b""
        data = layout.read(text) if layout else None
        if data is None:
            data = from_reading(read(own, options), rows)
            layout = Layout.of(text, data) or layout
        if later is not None and data.table != later.table:
            renames = find_renames(later, data) | renames
            data = align(data, table.values(), renames)
        later = vintages[date] = data
        table |= {row.series: row for row in data.table}
    return dict(sorted(vintages.items()))


def _read_matrix(
    files: list[Path], series: TableSource | None, options: Options
) -> dict[datetime.date, Dataset]:
    reading = read(files, options)
    rows = own_rows(reading) if series is None else read_table(series, options.encoding)
    return from_editions(assemble(reading.series, rows))


def from_editions(proposal: Proposal) -> dict[datetime.date, Dataset]:
    """The data on each date of a matrix of vintages, oldest first.

    A series that has no vintages is cut by its delay, as of the month before that date.
    """
    data, vintages = proposal.data, {}
    latest = {row.series: data.published(row.series) for row in data.table if not row.derived}
    ends = {name: last_months(one.index).to_numpy() for name, one in latest.items()}
    for date in sorted({one.date for own in proposal.editions.values() for one in own}):
        known = {}
        for name, values in latest.items():
            if name in proposal.editions:
                if earlier := [one for one in proposal.editions[name] if one.date <= date]:
                    known[name] = earlier[-1].values
            elif data.info(name).form == "event":
                known[name] = values
            else:
                last = date.year * 12 + date.month - 2 - data.info(name).delay
                known[name] = values[ends[name] <= last]
        rows = [row for row in data.table if row.series in known or row.recipe]
        vintages[date] = Dataset.from_series(known, rows)
    return vintages


def _is_data(name: str) -> bool:
    """What else lies in a folder is passed over: notes, hidden files and Excel's lock files."""
    endings = (*_ENDINGS, ".txt") if date_in_name(name) else _ENDINGS
    return name != _TABLE and not name.startswith((".", "~$")) and name.lower().endswith(endings)


def by_date(names: Iterable[str]) -> dict[datetime.date, list[str]]:
    """Data files' names grouped by date, oldest first. Files of one date make one vintage."""
    groups: dict[datetime.date, list[str]] = {}
    for name in filter(_is_data, sorted(names)):
        date = date_in_name(name)
        if date is None:
            raise InputError(
                "{file} has no date in its name. Name each vintage after the day it was "
                "published, as in data-2026-09-30.xlsx, or leave this file out.",
                file=name,
            )
        groups.setdefault(date, []).append(name)
    if not groups:
        raise InputError("There is no spreadsheet or CSV file with a date in its name here.")
    return dict(sorted(groups.items()))
