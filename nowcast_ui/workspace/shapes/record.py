"""The record of a round: every number of the pack, as versioned JSON in no one language.

Slides and exports are built from a record alone, so a frozen round never meets a newer model.
"""

# ruff: noqa: RUF012  (pydantic copies each default)

from collections.abc import Mapping
from typing import Any, Literal, Self

import pandas as pd

from nowcast_core.data.series import SeriesInfo
from nowcast_core.forecast import Forecast
from nowcast_core.messages import InputError, Message
from nowcast_core.parts.result import Parts
from nowcast_core.releases.result import Calendar, MonthlyIndex
from nowcast_core.specification import Specification
from nowcast_ui.language.i18n import tr
from nowcast_ui.workspace.shapes.base import PeriodText, Stored
from nowcast_ui.workspace.shapes.move import Move
from nowcast_ui.workspace.shapes.pin import Pin
from nowcast_ui.workspace.shapes.yardsticks import Yardsticks

FORMAT = 1


class Grid(Stored):
    """A data frame, with None for what is missing."""

    index: list[str]
    columns: list[str]
    data: list[list[bool | int | float | str | None]]

    @classmethod
    def of(cls, frame: pd.DataFrame) -> Self:
        cells = frame.astype(object).where(frame.notna(), None)
        return cls(
            index=[str(label) for label in frame.index],
            columns=list(frame.columns),
            data=cells.to_dict("split")["data"],
        )

    def frame(self) -> pd.DataFrame:
        cells = [[float("nan") if cell is None else cell for cell in row] for row in self.data]
        return pd.DataFrame(cells, self.index, self.columns)


class Prices(Stored):
    """What inflation has besides a forecast: see `explain.inflation.Inflation`."""

    monthly: dict[PeriodText, float]
    base_effects: dict[PeriodText, float]


class Detail(Stored):
    """The target by part and by month, and the releases that were still to come."""

    parts: Parts | None = None
    parts_problem: dict[str, Any] | None = None
    """Why the parts that staff named could not be had, as a stored message."""
    monthly: MonthlyIndex | None = None
    calendar: Calendar | None = None


def part_about(results: Mapping[str, Any], target: str) -> Mapping[str, Any]:
    """A stored round's inflation if that is this target, or else the round itself."""
    second = results.get("inflation")
    return second if second and second["forecast"]["target"] == target else results


class Record(Stored):
    """`Record.read(stored)` opens one, and `stored()` gives the JSON values back."""

    format: Literal[1] = 1
    name: str | dict[str, Any]
    """The data set's own name, or a stored message."""
    data_date: str | None
    program: str
    specification: dict[str, Any]
    series: list[SeriesInfo]
    model: dict[str, Any]
    """The model's label, as a stored message."""
    members: dict[str, dict[str, Any]] = {}
    """The same for each member of a combination."""
    forecast: dict[str, Any]
    by_block: Grid
    by_series: Grid
    adjustments: list[dict[str, Any]] = []
    changes: Move | None = None
    indicators: Grid | None = None
    backtest: Grid | None = None
    failures: int = 0
    pins: list[Pin] = []
    titles: dict[str, dict[str, str]] = {}
    """Edited titles, by language and then by slide."""
    skipped: list[str] = []
    carried_over: dict[str, float] | None = None
    """The part of the residual that comes from earlier periods."""
    detail: Detail | None = None
    yardsticks: Yardsticks = Yardsticks()
    year_backtest: Grid | None = None
    """None in a record that has no slide on the year."""
    inflation: "Record | None" = None
    """The round's second target, with a specification and results of its own."""
    no_inflation: dict[str, Any] | None = None
    """Why there is none, as a stored message."""
    prices: Prices | None = None
    """Only in that second record."""

    @staticmethod
    def check_format(stored: Mapping[str, Any]) -> None:
        if isinstance(stored.get("format"), int) and stored["format"] > FORMAT:
            raise InputError(
                "This round was frozen by a newer Nowcast. Upgrade Nowcast to open it."
            )

    @classmethod
    def read(cls, stored: Mapping[str, Any]) -> Self:
        cls.check_format(stored)
        return cls.model_validate(stored)

    def stored(self) -> dict[str, Any]:
        return self.model_dump(mode="json")

    def changed(self, **values: Any) -> Self:
        return self.model_copy(update=values)

    def result(self) -> Forecast:
        return Forecast.from_json(self.forecast)

    def spec(self) -> Specification:
        return Specification.from_dict(self.specification)

    def dataset_name(self) -> str:
        return self.name if isinstance(self.name, str) else tr(Message.from_json(self.name))

    def model_name(self) -> str:
        return tr(Message.from_json(self.model))

    def member_name(self, name: str) -> str:
        return tr(Message.from_json(self.members[name])) if name in self.members else name
