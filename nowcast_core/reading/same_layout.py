"""A quick reading of vintages that are laid out like one that the full reader has read.

It takes only plain text tables: a line of names, then a date and numbers on each line. A layout is
trusted once it has given the full reader's figures; whatever it cannot vouch for, it declines.
"""

import io
import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import MONTHS_IN
from nowcast_core.data.series import SeriesInfo
from nowcast_core.reading.findings import MAX_YEARS

_ISO = re.compile(rb"([12]\d{3})-(\d\d)(?:-\d\d)?")
_DOTTED = re.compile(rb"\d\d\.(\d\d)\.([12]\d{3})")


def heading(content: bytes) -> bytes:
    return content[: content.find(b"\n") + 1]


@lru_cache(maxsize=12 * MAX_YEARS)
def _month(label: bytes) -> int:
    if iso := _ISO.fullmatch(label):
        year, month = iso.groups()
    elif dotted := _DOTTED.fullmatch(label):
        month, year = dotted.groups()
    else:
        raise ValueError(label)
    if not 1 <= int(month) <= 12:
        raise ValueError(label)
    return int(year) * 12 + int(month) - 1


@dataclass(frozen=True)
class Layout:
    names: tuple[str, ...]
    table: tuple[SeriesInfo, ...]
    semicolons: bool

    @classmethod
    def of(cls, content: bytes, data: Dataset) -> "Layout | None":
        """The layout of a file that was read as `data`, if the quick reading agrees."""
        line = heading(content).decode("utf-8-sig", "replace").strip()
        names = tuple(line.split(";" if ";" in line else ",")[1:])
        layout = cls(names, data.table, ";" in line)
        quick = layout.read(content) if len(set(names)) == len(names) else None
        return layout if quick and quick.key == data.key else None

    def read(self, content: bytes) -> Dataset | None:
        try:
            months, figures = self._cells(content[len(heading(content)) :])
        except ValueError:
            return None
        steps = np.diff(months)
        if len(months) < 24 or steps.min() < 1 or months[-1] - months[0] >= 12 * MAX_YEARS:
            return None
        frequencies = {row.series: MONTHS_IN[row.frequency] for row in self.table}
        first = months[0] // 12 * 12
        values = np.full(((months[-1] - first) // 12 * 12 + 12, len(self.names)), np.nan)
        seen = ~np.isnan(figures)
        for column in np.flatnonzero(seen.any(axis=0)):
            step, own = frequencies.get(self.names[column]), figures[seen[:, column], column]
            # Closing zeros may be placeholders, which the full reader judges.
            if step is None or own[-1] == 0:
                return None
            ends = months[seen[:, column]] // step * step + step - 1
            if len(ends) < 2 or np.diff(ends).min() != step:
                return None
            values[ends - first, column] = own
        return Dataset.from_grid(values, int(first), self.names, self.table) if seen.any() else None

    def _cells(self, body: bytes) -> tuple[np.ndarray, np.ndarray]:
        if self.semicolons:
            body = body.replace(b",", b".").replace(b";", b",")
        if not body.strip() or body.translate(None, b"0123456789.,-+eE\r\n"):
            raise ValueError("more than dates and numbers")
        lines = [line.partition(b",") for line in body.split()]
        cells = b"," + b",\n,".join(line[2] for line in lines) + b","
        cells = cells.replace(b",,", b",nan,").replace(b",,", b",nan,")
        if cells.count(b",") != len(lines) * (len(self.names) + 1):
            raise ValueError("lines of unequal length")
        columns = range(1, len(self.names) + 1)
        figures = np.loadtxt(io.BytesIO(cells), delimiter=",", usecols=columns, ndmin=2)
        return np.array([_month(line[0]) for line in lines]), figures
