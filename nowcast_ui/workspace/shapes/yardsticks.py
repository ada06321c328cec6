"""What a forecast is held against: others' forecasts, and the bank's inflation target."""
# ruff: noqa: RUF012  (pydantic copies each default)

from typing import Literal, Self

from pydantic import Field, ValidationError

from nowcast_core.data.periods import parse_period, period_label
from nowcast_core.forecast import Forecast
from nowcast_core.messages import InputError
from nowcast_core.specification import Growth
from nowcast_ui.workspace.shapes.base import DateText, PeriodText, Stored

KIND, NAME = "yardsticks", "current"
MAX_SOURCE, _LARGEST = 40, 1e6
TargetBand = tuple[float, float]
"""The lowest and the highest y/y inflation aimed at; equal for a point target."""


class Outside(Stored):
    """Someone else's forecast. That for a year is growth of its total, whatever `growth` says."""

    source: str = Field(min_length=1, max_length=MAX_SOURCE)
    target: str
    period: PeriodText
    value: float = Field(gt=-_LARGEST, lt=_LARGEST)
    growth: Growth = "yoy"
    entered: DateText | None = None

    @classmethod
    def typed(cls, source: str, period: str, value: object, **rest: object) -> Self:
        given = {"source": " ".join(source.split()), "period": period_label(*parse_period(period))}
        try:
            return cls.model_validate(given | {"value": value} | rest)
        except ValidationError:
            raise InputError(
                "An outside forecast needs a source of at most {most} characters, a period "
                "and a number.",
                most=MAX_SOURCE,
            ) from None

    @property
    def is_yearly(self) -> bool:
        return self.period.isdigit()

    @property
    def key(self) -> str:
        """Equal for two figures of which the later replaces the earlier."""
        growth = "" if self.is_yearly else self.growth
        return "|".join([self.source.casefold(), self.target, self.period, growth])

    def suits(self, forecast: Forecast) -> bool:
        return self.target == forecast.target and (self.is_yearly or self.growth == forecast.growth)


class Yardsticks(Stored):
    format: Literal[1] = 1
    outside: list[Outside] = []
    band: TargetBand | None = None

    def beside(self, forecast: Forecast) -> dict[str, dict[str, float]]:
        """By source and then by period, the outside figures that compare with this forecast."""
        figures: dict[str, dict[str, float]] = {}
        for one in self.outside:
            if one.suits(forecast):
                figures.setdefault(one.source, {})[one.period] = one.value
        return figures


NONE = Yardsticks()
DEMO_YARDSTICKS = {"brazil": Yardsticks(band=(1.5, 4.5))}
"""Brazil's target has been 3%, give or take 1.5 points, since 2024."""


def target_band(low: float | None, high: float | None) -> TargetBand | None:
    """One edge alone is a point target."""
    edges = [edge for edge in (low, high) if edge is not None]
    if not all(abs(edge) < _LARGEST for edge in edges) or edges != sorted(edges):
        raise InputError("Give the inflation target in per cent, with the lower edge first.")
    return (edges[0], edges[-1]) if edges else None
