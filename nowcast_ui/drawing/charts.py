"""`Chart` and `Table`: what to draw, as plain JSON values. Their texts are already translated.

All layers of a chart share one list of x values, as the native charts of Office do.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from nowcast_core.data.periods import MONTHS_IN, parse_month, parse_period
from nowcast_ui.drawing import theme
from nowcast_ui.language.i18n import _, number, period

if TYPE_CHECKING:
    import pandas as pd

RECENT_PERIODS = {"M": 60, "Q": 20, "A": 12}
_AFTER_PANDEMIC = parse_month("2022-01")


def _cells(values: Iterable[Any]) -> list[Any]:
    plain = (one.item() if hasattr(one, "item") else one for one in values)
    return [None if isinstance(one, float) and not math.isfinite(one) else one for one in plain]


def _positions(values: Iterable[Any]) -> list[Any]:
    return [one if isinstance(one, int | float) else str(one) for one in _cells(values)]


# Arrays and series are accepted and stored as lists, with None for what is missing.
Rows = Annotated[Any, BeforeValidator(lambda rows: [_cells(row) for row in rows])]
Values = Annotated[Any, BeforeValidator(lambda values: None if values is None else _cells(values))]
Colour = Annotated[str, Field(pattern=r"^#[0-9A-Fa-f]{6}$")]


class Drawn(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def changed(self, **values: object) -> Self:
        return self.model_copy(update=values)


class Line(Drawn):
    """A line, or with style `points` only its markers."""

    kind: Literal["line"] = "line"
    name: str
    values: Values
    colour: Colour = theme.INK
    style: Literal["solid", "dash", "dot", "points"] = "solid"
    width: float = 2.25
    markers: bool = False
    legend: bool = True


class Band(Drawn):
    """A filled range. Later bands cover earlier ones, so the widest goes first."""

    kind: Literal["band"] = "band"
    name: str
    low: Values
    high: Values
    colour: Colour = theme.FAN[0.9]
    legend: bool = True


class Bars(Drawn):
    """Bars, which start at `base` if it is given. A click reports `key` as its custom data."""

    kind: Literal["bars"] = "bars"
    name: str
    values: Values
    colour: Colour = theme.ACCENT
    colours: list[Colour] | None = None
    base: Values = None
    labels: list[str] | None = None
    key: str | None = None
    legend: bool = True


class Heat(Drawn):
    """A heat map of one list of values per row, coloured from -limit to +limit."""

    kind: Literal["heat"] = "heat"
    name: str = ""
    rows: list[str]
    values: Rows
    limit: float = 2.5
    colours: tuple[Colour, Colour, Colour] = theme.DIVERGING
    legend: bool = True


class Mark(Drawn):
    """A labelled rule at one x or one y; with `until`, the shaded span of x up to there."""

    label: str = ""
    x: str | float | None = None
    until: str | float | None = None
    y: float | None = None


Layer = Line | Band | Bars | Heat


class Table(Drawn):
    """Cells are text, numbers or None. Floats are shown with `digits`, one or one per column."""

    title: str = ""
    columns: list[str]
    rows: Rows
    digits: int | list[int] = 2
    help: dict[str, str] = {}
    """A one-line explanation by column heading."""
    strong: list[int] = []
    """The rows to stress."""
    note: str = ""

    @classmethod
    def of(cls, frame: "pd.DataFrame", first: str, **rest: Any) -> Self:
        """A frame, with its index as text under the heading `first`."""
        rows = frame.rename(index=str).itertuples(name=None)
        return cls(columns=[first, *frame.columns], rows=rows, **rest)

    def only(self, columns: Sequence[int]) -> Self:
        return self.changed(
            columns=[self.columns[column] for column in columns],
            rows=[[row[column] for column in columns] for row in self.rows],
            digits=[self.digits_of(column) for column in columns],
        )

    def digits_of(self, column: int) -> int:
        return self.digits if isinstance(self.digits, int) else self.digits[column]

    def text(self, row: int, column: int) -> str:
        """One cell as the reader sees it."""
        value = self.rows[row][column]
        if value is None or isinstance(value, float):
            return number(value, self.digits_of(column))
        return str(value)


class Chart(Drawn):
    """Periods in `x` are labels such as 2026Q3 or 2026-07, of one frequency and without gaps."""

    title: str = ""
    unit: str = ""
    x: Annotated[Any, BeforeValidator(_positions)]
    x_kind: Literal["period", "category", "number"] = "period"
    x_title: str = ""
    layers: list[Annotated[Layer, Field(discriminator="kind")]]
    marks: list[Mark] = []
    forecast_from: str | None = None
    """The first period of the shaded forecast area."""
    recent_from: str | None = None
    """Where the recent range starts: by default about five years back. x[0] shows everything."""
    stacked: bool = True
    horizontal: bool = False
    """Categories run down the side, which suits long names."""
    y_range: tuple[float, float] | None = None
    digits: int = 2
    note: str = ""

    @model_validator(mode="after")
    def _layers_fit(self) -> Self:
        for layer in self.layers:
            if any(len(values) != len(self.x) for _name, values in _columns(layer)):
                raise ValueError(f"layer {layer.name!r} needs one value for each x")
        return self

    def labels(self) -> list[str]:
        """The x values as the reader sees them."""
        if self.x_kind == "period":
            return [period(one) for one in self.x]
        return [str(one) for one in self.x]

    def recent_start(self) -> int:
        """The index at which the recent range starts; it leaves out the pandemic if it can."""
        if self.x_kind != "period" or not self.x:
            return 0
        if self.recent_from is not None:
            return sum(str(one) < self.recent_from for one in self.x)
        last, frequency = parse_period(self.x[-1])
        count = RECENT_PERIODS[frequency]
        if frequency != "A" and last - _AFTER_PANDEMIC >= 24:
            count = min(count, (last - _AFTER_PANDEMIC) // MONTHS_IN[frequency] + 1)
        return max(len(self.x) - count, 0)

    def recent(self) -> "Chart":
        """The same chart, cut to its recent range."""
        start = self.recent_start()

        def cut(layer: Layer) -> Layer:
            if isinstance(layer, Heat):
                return layer.changed(values=[row[start:] for row in layer.values])
            lists = {k: v[start:] for k, v in vars(layer).items() if isinstance(v, list)}
            return layer.changed(**lists)

        layers = [cut(layer) for layer in self.layers]
        return self.changed(x=self.x[start:], layers=layers)

    def table(self) -> Table:
        """Every number in the chart, one row for each x."""
        columns = [column for layer in self.layers for column in _columns(layer)]
        first = self.x_title or (_("Period") if self.x_kind == "period" else "")
        return Table(
            title=self.title,
            columns=[first, *(name for name, _values in columns)],
            rows=zip(self.x, *(values for _name, values in columns), strict=True),
            digits=self.digits,
            note=self.unit,
        )


def _columns(layer: Layer) -> list[tuple[str, list[float | None]]]:
    if isinstance(layer, Band):
        return [
            (_("{name}, lower edge", name=layer.name), layer.low),
            (_("{name}, upper edge", name=layer.name), layer.high),
        ]
    if isinstance(layer, Heat):
        return list(zip(layer.rows, layer.values, strict=True))
    return [(layer.name, layer.values)]


def along(x: Iterable[object], values: "Mapping[str, float] | pd.Series") -> list[float | None]:
    """The values of a mapping or a pandas series at each x, and None where it has none."""
    known = {str(key): value for key, value in values.items()}
    return [known.get(str(one)) for one in x]


def dots(name: str, values: Iterable[float | None], colour: str, width: float = 4) -> Line:
    return Line(name=name, values=values, colour=colour, style="points", width=width)


def ranking(names: Iterable[str], layer: Layer, **chart: Any) -> Chart:
    """A bar or a point for each name, with the names down the side."""
    return Chart(x=names, x_kind="category", horizontal=True, layers=[layer], **chart)


def waterfall(
    start: tuple[str, float],
    steps: Sequence[tuple[str, float, str]],
    end: str,
    **chart: Any,
) -> Chart:
    """From a (name, level) through (name, change, colour) steps to the level they lead to.

    The two levels are points, not bars from zero, which would dwarf the steps.
    """
    changes = [change for _name, change, _colour in steps]
    levels = list(accumulate(changes, initial=start[1]))
    bars = Bars(
        name=_("Change"),
        values=[None, *changes, None],
        base=[None, *levels[:-1], None],
        colours=[theme.INK, *(colour for _name, _change, colour in steps), theme.INK],
        labels=["", *(number(change, 2, signed=True) for change in changes), ""],
        legend=False,
    )
    ends = [levels[0], *[None] * len(steps), levels[-1]]
    return Chart(
        x=[
            f"{start[0]}: {number(levels[0], 2)}",
            *(name for name, _change, _colour in steps),
            f"{end}: {number(levels[-1], 2)}",
        ],
        x_kind="category",
        layers=[bars, Line(name=_("Level"), values=ends, style="points", width=5, legend=False)],
        **chart,
    )
