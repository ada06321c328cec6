"""What every model returns: a frozen, labelled forecast. All figures are in per cent."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Annotated, Any, Self

from pydantic import PlainSerializer, PlainValidator, TypeAdapter, computed_field

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import SeriesInfo
from nowcast_core.distribution import Distribution
from nowcast_core.messages import Message
from nowcast_core.specification import Specification

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
MOST_SHOWN = 3
"""Of the checks."""
_Text = Annotated[Message, PlainValidator(Message.from_json), PlainSerializer(Message.to_json)]
_adapter: Callable[[type], TypeAdapter[Any]] = cache(TypeAdapter)


class _Storable:
    def to_json(self) -> dict[str, Any]:
        """Everything, as plain JSON values from which `from_json` rebuilds an equal result."""
        return _adapter(type(self)).dump_python(self, mode="json")

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        return _adapter(cls).validate_python(stored)


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """A central figure with its fan."""

    mean: float
    distribution: Distribution
    past_errors: int
    """How many of the model's earlier errors set the fan; 0 if it is the model's own."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def quantiles(self) -> dict[float, float]:
        return {p: self.distribution.quantile(p) for p in QUANTILES}

    def centred(self, mean: float) -> Self:
        """The same fan about another figure."""
        return replace(self, mean=mean, distribution=replace(self.distribution, centre=mean))


@dataclass(frozen=True, kw_only=True)
class PeriodForecast(Estimate):
    """One quarter (or month). Horizon 1 is the origin's own period, 0 the one before."""

    period: str
    horizon: int
    contributions: dict[str, float]
    members: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class YearForecast(Estimate):
    """Growth of a calendar year's total on the last year's, whatever growth the periods show."""

    year: int
    carry_over: float | None
    """The year's growth if the level stayed where the year before ends. None without a level."""
    secured: float | None
    """The same if it stayed where it was last published, once the year has begun to be."""

    @property
    def period(self) -> str:
        return str(self.year)


@dataclass(frozen=True)
class Remedy(_Storable):
    """A change to the specification or the series table, as plain JSON values."""

    label: _Text
    settings: dict[str, Any] = field(default_factory=dict)
    """Top-level keys of the specification, with their new values."""
    table: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By series, the fields of its row that change."""

    def applied(self, data: Dataset, spec: Specification) -> tuple[Dataset, Specification]:
        return data.with_rows(self.table) if self.table else data, spec.changed(**self.settings)

    def rows(self, data: Dataset) -> list[SeriesInfo]:
        """The rows of the series table that change."""
        return [data.info(name).changed(**fields) for name, fields in self.table.items()]


@dataclass(frozen=True)
class Check(_Storable):
    """One thing that may make the headline wrong, what it costs, and how to settle it."""

    kind: str
    series: str | None
    period: str | None
    text: _Text
    effect: float | None
    """How far the headline would move, in points, if the other reading were taken."""
    remedies: tuple[Remedy, ...] = ()
    """The first takes the other reading."""


@dataclass(frozen=True, kw_only=True)
class Forecast(_Storable):
    """From the first unpublished period to `ahead` past the origin's, with the history."""

    target: str
    label: str
    frequency: str
    form: str = "level"
    model: str
    growth: str
    as_of: str
    forecasts: tuple[PeriodForecast, ...]
    history: dict[str, float]
    data_share: float
    """The share of the headline period's monthly indicator values that are published."""
    warnings: tuple[_Text, ...] = ()
    checks: tuple[Check, ...] = ()
    """What may make the headline wrong, the most costly first."""
    years: tuple[YearForecast, ...] = ()
    """To the year after the headline's, also where `forecasts` stops before its end."""
    year_history: dict[str, float] = field(default_factory=dict)

    @property
    def headline(self) -> PeriodForecast:
        """The origin's own period, or the next one if that is already published."""
        return next(one for one in self.forecasts if one.horizon >= 1)
