"""What an imported round or document must be like for the pages to show it."""

import json
from collections.abc import Mapping
from itertools import chain
from typing import Any

from pydantic import BaseModel, Field

from nowcast_core.data.periods import Frequency
from nowcast_core.forecast import PeriodForecast, YearForecast
from nowcast_core.messages import InputError
from nowcast_core.reading import Options
from nowcast_core.specification import Growth, MonthText
from nowcast_ui.drawing.charts import Chart
from nowcast_ui.drawing.figure import figure
from nowcast_ui.exhibits.meeting import edits
from nowcast_ui.exhibits.meeting.sheets import sheets
from nowcast_ui.exhibits.meeting.slides import deck
from nowcast_ui.workspace.shapes import judgement, pin, yardsticks
from nowcast_ui.workspace.shapes.base import PeriodText
from nowcast_ui.workspace.shapes.pin import Pin
from nowcast_ui.workspace.shapes.record import Record


class _Adjustment(BaseModel):
    period: PeriodText
    value: float = Field(ge=-judgement.MAX_SIZE, le=judgement.MAX_SIZE)
    reason: str
    author: str
    target: str
    growth: Growth


class _Judgement(BaseModel):
    adjustments: list[_Adjustment]


class _Forecast(BaseModel):
    target: str
    label: str
    frequency: Frequency
    growth: Growth
    as_of: MonthText
    forecasts: list[PeriodForecast]
    history: dict[PeriodText, float]
    years: list[YearForecast] = []
    year_history: dict[PeriodText, float] = {}


class _InForce(_Adjustment):
    """What follows from an adjustment may be larger than any that can be entered."""

    value: float = Field(allow_inf_nan=False)
    source: PeriodText = ""


class _Results(BaseModel):
    adjustments: list[_InForce]
    forecast: _Forecast
    inflation: "_Results | None" = None


class _Title(BaseModel):
    text: str
    over: str


class _SlideEdits(BaseModel):
    titles: dict[str, _Title]


class _Recipe(BaseModel):
    options: Options
    shapes: list[list[str]]


_SHAPES: dict[str, type[BaseModel]] = {
    "round": _Results,
    judgement.KIND: _Judgement,
    yardsticks.KIND: yardsticks.Yardsticks,
    pin.KIND: Pin,
    edits.KIND: _SlideEdits,
    "import": _Recipe,
}


def check_stored(kind: str, body: Any) -> None:
    """Raise `ValueError` if it is unsound. Other kinds are checked where they are opened."""
    if kind in _SHAPES:
        _SHAPES[kind].model_validate_json(json.dumps(body), strict=True)
    if kind == "round":
        validate(body)


def validate(stored: Mapping[str, Any]) -> None:
    """Raise `InputError` unless the slides and the tables can be built from an imported record."""
    Record.check_format(stored)
    try:
        record = Record.read(stored)
        record.spec()
        slides = deck(record)
        whole = [slide.parts for slide in slides.slides.values()]
        for part in chain(*whole, *sheets(record, slides).values()):
            if isinstance(part, Chart):
                figure(part)
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, StopIteration):
        raise InputError(
            "A round's results are damaged. Export the data set again where it was made."
        ) from None
