"""What goes into the reader and what comes out, with its limits."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field

from nowcast_core.data.periods import Frequency
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.reading.cells import Sheet

MEGABYTE = 1024 * 1024
MAX_BYTES = 50 * MEGABYTE
MAX_UNPACKED = 200 * MEGABYTE
MAX_WORKBOOK_CELLS = 3_000_000
MAX_TEXT_CELLS = 10_000_000
MAX_SHEETS = 500
MAX_SERIES = 2000
MAX_YEARS = 200
_K = TypeVar("_K")
_V = TypeVar("_V")


class File(NamedTuple):
    name: str
    content: bytes


class Ranges(BaseModel):
    """Where the user says a table is: cell ranges such as A2:A90 and B2:F90."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    sheet: str
    periods: str
    values: str
    grows: bool = False
    """Whether periods that have been added right after the range belong to it."""


class Options(BaseModel):
    """The user's answers. `day_first` and `decimal` apply only where the data leave it open."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    sheets: tuple[str, ...] = ()
    day_first: bool | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    ranges: tuple[Ranges, ...] = ()
    fiscal_start: int | None = Field(default=None, ge=1, le=12)
    """The first month of the fiscal year."""
    dash: Literal["zero", "missing"] | None = None
    """What a dash between a series' figures stands for."""


class Question(InputError):
    """The file can be read in two ways. `answers` pairs each way with its value of `option`."""

    def __init__(
        self, question: Message, flags: str, option: str, answers: list[tuple[Message, int | str]]
    ) -> None:
        super().__init__(msg("{question} Answer with {flags}.", question=question, flags=flags))
        self.question, self.option, self.answers = question, option, answers


class Edition(NamedTuple):
    """One column of a matrix of vintages: the series as it was published on a date."""

    heading: str
    date: datetime.date
    values: pd.Series


@dataclass(frozen=True, eq=False, kw_only=True)
class Found:
    """One series as it stands in a file."""

    name: str
    label: str
    frequency: Frequency
    values: pd.Series
    words: tuple[str, ...] = ()
    """All that the file says of it, from its own headings out to the title and the file's name."""
    headings: tuple[str, ...] = ()
    """Its own headings, by any of which a series table may name it."""
    cumulative: bool = False
    """Whether its periods run from January: January-March, the first half, nine months."""
    minor: bool = False
    """Whether the same row or column also gives it at a finer frequency."""
    code: int | None = None
    """FRED-MD's transform code."""
    file: str = ""
    sheet: str = ""
    notes: tuple[Message, ...] = ()
    block: str = ""
    """The block that the file itself gives it, which may be the target's."""
    aliases: tuple[str, ...] = ()
    """Other names that a series table may know it by, such as its code."""
    vintages: tuple[Edition, ...] = ()
    """From a matrix of vintages, oldest first. `values` are the last one's."""


@dataclass(frozen=True, kw_only=True)
class SheetReport:
    """What was made of one sheet, with its top left corner as text."""

    file: str
    sheet: str
    tables: tuple[Message, ...]
    skipped: tuple[Message, ...]
    preview: tuple[tuple[str, ...], ...]
    flaw: Message | None = None


@dataclass(frozen=True, kw_only=True)
class Reading:
    series: tuple[Found, ...]
    sheets: tuple[SheetReport, ...]
    notes: tuple[Message, ...]
    sheet_names: tuple[str, ...]
    """Of all the workbooks' sheets, also those that were not asked for."""
    series_table: Sheet | None
    hidden: tuple[Found, ...] = ()
    """The series of hidden sheets, for a series table that names them."""


class PastLimit(InputError):
    """Too many series or years."""


def limit_series(count: int, place: Message | str) -> None:
    if count > MAX_SERIES:
        raise PastLimit(
            msg(
                "{place} holds more than {limit} series, the most that a data set takes. "
                "Keep only the series that you need.",
                place=place,
                limit=MAX_SERIES,
            )
        )


def limit_years(years: Sequence[int], place: Message | str) -> None:
    if years and max(years) - min(years) >= MAX_YEARS:
        raise PastLimit(
            msg(
                "{place} runs from {earliest} to {latest}, and a data set takes {limit} years at "
                "most. Correct a mistyped date, or remove the oldest rows.",
                place=place,
                earliest=min(years),
                latest=max(years),
                limit=MAX_YEARS,
            )
        )


def too_large(file: str) -> Message:
    return msg(
        "{file} is larger than {limit} MB. Keep only the series and years that you need.",
        file=file,
        limit=MAX_BYTES // MEGABYTE,
    )


def too_many_cells(file: str, limit: int) -> InputError:
    return InputError(
        "{file} spans more than {millions} million cells. Copy the tables that you need into "
        "a new file, without stray cells far below or to the right of them.",
        file=file,
        millions=limit // 1_000_000,
    )


def listed(names: Sequence[str], most: int = 8) -> str:
    shown = (name if len(name) < 72 else f"{name[:40]}…{name[-28:]}" for name in names[:most])
    return ", ".join(shown) + (", …" if len(names) > most else "")


def grouped(pairs: Iterable[tuple[_K, _V]]) -> dict[_K, list[_V]]:
    groups: dict[_K, list[_V]] = {}
    for key, item in pairs:
        groups.setdefault(key, []).append(item)
    return groups


def overlap(a: pd.Series, b: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """The two series' values in the periods that both have."""
    periods = a.index.asi8, b.index.asi8
    _, in_a, in_b = np.intersect1d(*periods, assume_unique=True, return_indices=True)
    return a.to_numpy()[in_a], b.to_numpy()[in_b]
