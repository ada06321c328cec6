"""Files with dates in their names as the vintages of one data set."""

import calendar
import datetime
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import SeriesInfo
from nowcast_core.data.vintages import align, find_renames
from nowcast_core.messages import InputError, msg
from nowcast_core.progress import Progress, silent
from nowcast_core.reading import Options
from nowcast_core.reading.load import load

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
    """A folder of dated files as vintages under one series table, oldest first."""
    folder = Path(folder)
    if not folder.is_dir():
        raise InputError(msg("{folder} is not a folder. Check the path.", folder=str(folder)))
    table = Path(series).resolve() if series else None
    files = {p.name: p for p in folder.iterdir() if p.is_file() and p.resolve() != table}
    return read_dated(files, series, progress, options)


def read_dated(
    files: Mapping[str, Any],
    series: Any = None,
    progress: Progress = silent,
    options: Options | None = None,
) -> dict[datetime.date, Dataset]:
    """Files, by their names, as vintages under one series table, oldest first.

    The table is `series`, or the file `series.csv`, or is inferred from the latest vintage.
    A renamed series is known by the name it has in the latest.
    """
    groups = by_date(files)
    series = series or files.get(_TABLE)
    vintages: dict[datetime.date, Dataset] = {}
    table: dict[str, SeriesInfo] = {}
    renames: dict[str, str] = {}
    later = None
    for date in reversed(groups):
        progress(len(vintages), len(groups))
        data = load([files[name] for name in groups[date]], series, options=options)
        if later is not None:
            renames = find_renames(later, data) | renames
            data = align(data, table.values(), renames)
        later = vintages[date] = data
        table |= {row.series: row for row in data.table}
    return dict(sorted(vintages.items()))


def by_date(names: Iterable[str]) -> dict[datetime.date, list[str]]:
    """Data files' names grouped by date, oldest first. Files of one date make one vintage.

    What else lies in a folder is passed over: notes, hidden files and Excel's lock files.
    """
    groups: dict[datetime.date, list[str]] = {}
    for name in sorted(names):
        date = date_in_name(name)
        endings = (*_ENDINGS, ".txt") if date else _ENDINGS
        if name == _TABLE or name.startswith((".", "~$")) or not name.lower().endswith(endings):
            continue
        if date is None:
            raise InputError(
                msg(
                    "{file} has no date in its name. Name each vintage after the day it was "
                    "published, as in data-2026-09-30.xlsx, or leave this file out.",
                    file=name,
                )
            )
        groups.setdefault(date, []).append(name)
    if not groups:
        raise InputError(msg("There is no spreadsheet or CSV file with a date in its name here."))
    return dict(sorted(groups.items()))
