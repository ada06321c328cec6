"""One row of the series table, with the recipe and the corrections that it may hold."""

import csv
import io
import re
from collections.abc import Container, Iterable, Mapping
from typing import Annotated, Literal, NamedTuple, get_args

from pydantic import BaseModel, ConfigDict, Field, PlainSerializer, PlainValidator, ValidationError

from nowcast_core.data.periods import MONTHS_IN, Frequency, parse_period, period_label
from nowcast_core.messages import InputError, Message

Form = Literal[
    "level",
    "rate",
    "asis",
    "yoy",
    "pop",
    "saar",
    "yoy100",
    "pop100",
    "ytd",
    "ytd100",
    "ytd_yoy",
    "event",
]
Operation = Literal["link", "deflate", "convert", "add", "subtract", "divide"]
TARGET = "target"
"""The block name that marks the target."""

_NUMBER = r"[-+]?[0-9]{1,24}(?:[.,][0-9]{1,24})?(?:e[-+]?[0-9]{1,3})?"
_LARGEST = 1e100
_CORRECTION = re.compile(rf"([^=]+)= ?({_NUMBER}|blank)(?: ?\(was ({_NUMBER})\))? ?: ?(\S.*)")


def _joined(items: Iterable[str]) -> str:
    """Items with semicolons between them; one that holds a semicolon is quoted, as in CSV."""

    def quoted(item: str) -> str:
        text = io.StringIO()
        csv.writer(text, delimiter=";", lineterminator="").writerow([item])
        return text.getvalue()

    return "; ".join(map(quoted, items))


def _split(text: str) -> list[str]:
    line = " ".join(text.split())[: csv.field_size_limit()]
    cells = next(csv.reader([line], delimiter=";", skipinitialspace=True))
    return [cell.strip() for cell in cells if cell.strip()]


class Recipe(NamedTuple):
    """How a series is made from others, written `deflate: Retail sales; CPI`."""

    operation: Operation
    of: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.operation}: {_joined(self.of)}"

    @classmethod
    def parse(cls, text: object) -> "Recipe | None":
        if not text:
            return None
        word, _, rest = str(text).partition(":")
        names = _split(rest)
        for operation in get_args(Operation):
            fits = len(names) >= 2 if operation in ("link", "add", "subtract") else len(names) == 2
            if operation == word.strip().lower() and fits and len(set(names)) == len(names):
                return cls(operation, tuple(names))
        raise InputError(
            "Write an operation and two different series, as in 'deflate: Sales; CPI'. "
            "Choose from {all}.",
            all=", ".join(get_args(Operation)),
        )


class Correction(NamedTuple):
    """One figure replaced, or blanked by None; written `2020-04 = 101.5 (was 1015): a slip`."""

    period: str
    value: float | None
    reason: str
    was: float | None = None
    """The published figure. If it is given, a replacement lapses once that figure is revised."""

    def __str__(self) -> str:
        was = "" if self.was is None else f" (was {self.was:.15g})"
        value = "blank" if self.value is None else f"{self.value:.15g}"
        return f"{self.period} = {value}{was}: {self.reason}"


def parse_corrections(text: object) -> tuple[Correction, ...]:
    """Oldest first, and the last one written for each period."""
    found = {}
    for item in map(str, text) if isinstance(text, list | tuple) else _split(str(text or "")):
        match = _CORRECTION.fullmatch(" ".join(item.split()))
        value, was = map(_figure, match.group(2, 3)) if match else (None, None)
        if not match or max(abs(value or 0), abs(was or 0)) > _LARGEST:
            raise InputError(
                "Write a period, a figure and a reason, as in '2020-04 = 101.5: a slip' or "
                "'2020-04 = blank: a strike'."
            )
        period = period_label(*parse_period(match[1]))
        found[period] = Correction(period, value, match[4], was)
    return tuple(found[period] for period in sorted(found))


def _figure(text: str | None) -> float | None:
    return None if not text or text == "blank" else float(text.replace(",", "."))


def _unset(value: object) -> bool:
    return not value


class SeriesInfo(BaseModel):
    """What a series is and when it is published. docs/data.md explains the fields."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    series: str = Field(min_length=1)
    label: str = ""
    frequency: Frequency = "M"
    block: str = ""
    form: Form = "level"
    seasonal: bool = False
    delay: int = Field(default=0, ge=0, le=2400)
    source: str = ""
    release_day: int | None = Field(default=None, ge=1, le=31, exclude_if=_unset)
    recipe: Annotated[Recipe | None, PlainValidator(Recipe.parse), PlainSerializer(str)] = Field(
        default=None, exclude_if=_unset
    )
    corrections: Annotated[
        tuple[Correction, ...],
        PlainValidator(parse_corrections),
        PlainSerializer(lambda corrections: _joined(map(str, corrections))),
    ] = Field(default=(), exclude_if=_unset)

    @property
    def name(self) -> str:
        """The name shown to people."""
        return self.label or self.series

    @property
    def step(self) -> int:
        """Months in a period."""
        return MONTHS_IN[self.frequency]

    @property
    def per_year(self) -> int:
        return 12 // MONTHS_IN[self.frequency]

    @property
    def derived(self) -> bool:
        """Whether it has no published figures of its own, as a link of its own pieces has."""
        return self.recipe is not None and self.series not in self.recipe.of

    def changed(self, **fields: object) -> "SeriesInfo":
        """A validated copy with some fields replaced."""
        try:
            return self.model_validate(vars(self) | fields)
        except ValidationError as error:
            problem = error.errors()[0]
            cause = problem.get("ctx", {}).get("error")
            raise InputError(
                "{place}: '{column}' cannot be '{text}'. {remedy}",
                place=self.name,
                column=problem["loc"][0],
                text=str(problem["input"])[:40],
                remedy=cause.message if isinstance(cause, InputError) else problem["msg"],
            ) from None


class Doubt(NamedTuple):
    """An inference that may be wrong. `other` is the other form, or the other target's name."""

    series: str
    field: Literal["form", "target"]
    other: str
    confidence: float
    text: Message
    seasonal: bool = False
    """Whether the series would be seasonal in the other form."""

    @property
    def changes(self) -> dict[str, dict[str, object]]:
        """By series, the fields of its row that differ under the other reading."""
        if self.field == "form":
            return {self.series: {"form": self.other, "seasonal": self.seasonal}}
        return {self.series: {"block": ""}, self.other: {"block": TARGET}}

    def settled_by(self, chosen: Mapping[str, Container[str]]) -> bool:
        """`chosen` holds, by series, the fields of its row that someone has set."""
        return ("form" if self.field == "form" else "block") in chosen.get(self.series, ())
