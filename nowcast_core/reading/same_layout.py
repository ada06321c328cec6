"""A quick reading of vintages that are laid out like one that the full reader has read.

It takes only a line of names, then a date and numbers on each line. A layout is trusted once it has
given the full reader's figures; whatever it cannot vouch for, it declines.
"""

import io
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import TARGET, SeriesInfo
from nowcast_core.reading.dates import parse_stamp
from nowcast_core.reading.findings import MAX_YEARS
from nowcast_core.reading.meaning.warning_signs import closing_zeros


@dataclass(frozen=True)
class Layout:
    separator: bytes
    table: tuple[SeriesInfo, ...]

    @classmethod
    def of(cls, content: bytes, data: Dataset) -> "Layout | None":
        """The layout of a file that was read as `data`, if the quick reading agrees."""
        layout = cls(b";" if b";" in content.partition(b"\n")[0] else b",", data.table)
        quick = layout.read(content)
        return layout if quick and quick.key == data.key else None

    def read(self, content: bytes) -> Dataset | None:
        """The file may lack some of the layout's indicators, but may have no others."""
        heading, _, body = content.partition(b"\n")
        names = heading.strip().decode(errors="replace").split(self.separator.decode())[1:]
        steps = {row.series: row.step for row in self.table if not row.derived}
        needed = {row.series for row in self.table if row.block == TARGET and not row.derived}
        if not needed <= set(names) <= steps.keys() or not 0 < len(names) == len(set(names)):
            return None
        if self.separator == b";":
            body = body.replace(b",", b".").replace(b";", b",")
        try:
            months, figures = _cells(body, len(names))
            first, values = _on_grid(months, figures, [steps[name] for name in names])
            return Dataset.from_grid(values, first, names, self.table)
        except ValueError:
            return None


@lru_cache(maxsize=12 * MAX_YEARS)
def _month(label: bytes) -> int:
    stamp = parse_stamp(label.decode())
    if not stamp or stamp.span != 1 or stamp.order not in ("", "day", "."):
        raise ValueError("not a plain date")
    return stamp.year * 12 + stamp.month - 1


def _cells(body: bytes, columns: int) -> tuple[np.ndarray, np.ndarray]:
    """Each line's month, and its figures."""
    if not body.strip() or body.translate(None, b"0123456789.,-+eE\r\n"):
        raise ValueError("more than dates and numbers")
    lines = [line.partition(b",") for line in body.split()]
    cells = b"," + b",\n,".join(line[2] for line in lines) + b","
    if cells.count(b",") != len(lines) * (columns + 1):
        raise ValueError("lines of unequal length")
    cells = cells.replace(b",,", b",nan,").replace(b",,", b",nan,")
    figures = np.loadtxt(io.BytesIO(cells), delimiter=",", usecols=range(1, columns + 1), ndmin=2)
    return np.array([_month(line[0]) for line in lines]), figures


def _on_grid(months: np.ndarray, figures: np.ndarray, steps: list[int]) -> tuple[int, np.ndarray]:
    """Each figure in its period's last month; `steps` are the months in each series' period."""
    if len(months) < 24 or np.diff(months).min() < 1 or months[-1] - months[0] >= 12 * MAX_YEARS:
        raise ValueError("not a run of months")
    first = int(months[0]) // 12 * 12
    values = np.full(((months[-1] - first) // 12 * 12 + 12, len(steps)), np.nan)
    seen = ~np.isnan(figures)
    for column in np.flatnonzero(seen.any(axis=0)):
        step, own = steps[column], figures[seen[:, column], column]
        ends = months[seen[:, column]] // step * step + step - 1
        if len(ends) < 2 or (ends[1:] - ends[:-1]).min() != step:
            raise ValueError("another frequency")
        if own[-1] == 0 and closing_zeros(own):
            raise ValueError("zeros that may stand for figures not yet published")
        values[ends - first, column] = own
    return first, values
