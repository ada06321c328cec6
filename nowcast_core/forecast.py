"""What every model returns: a frozen, labelled forecast. All figures are in per cent."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

from nowcast_core.check import Check
from nowcast_core.distribution import Distribution
from nowcast_core.messages import Message

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """A central figure with its fan."""

    mean: float
    distribution: Distribution
    past_errors: int
    """How many of the model's earlier errors set the fan; 0 if it is the model's own."""

    @property
    def quantiles(self) -> dict[float, float]:
        return {p: self.distribution.quantile(p) for p in QUANTILES}

    def centred(self, mean: float) -> Self:
        """The same fan about another figure."""
        return replace(self, mean=mean, distribution=replace(self.distribution, centre=mean))

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"quantiles": {str(p): value for p, value in self.quantiles.items()}}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        rest = {k: v for k, v in stored.items() if k not in ("quantiles", "distribution")}
        return cls(distribution=Distribution(**stored["distribution"]), **rest)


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


@dataclass(frozen=True, kw_only=True)
class Forecast:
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
    warnings: tuple[Message, ...] = ()
    checks: tuple[Check, ...] = ()
    """What may make the headline wrong, the most costly first."""
    years: tuple[YearForecast, ...] = ()
    """To the year after the headline's, also where `forecasts` stops before its end."""
    year_history: dict[str, float] = field(default_factory=dict)

    @property
    def headline(self) -> PeriodForecast:
        """The origin's own period, or the next one if that is already published."""
        return next(one for one in self.forecasts if one.horizon >= 1)

    def to_json(self) -> dict[str, Any]:
        """Everything, as plain JSON values from which `from_json` rebuilds an equal forecast."""
        lists = {name: [one.to_json() for one in getattr(self, name)] for name in _LISTS}
        return vars(self) | lists

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Forecast":
        lists: dict[str, Any] = {
            name: tuple(map(read, stored.get(name, ()))) for name, read in _LISTS.items()
        }
        return cls(**stored | lists)


_LISTS: dict[str, Callable[[Any], object]] = {
    "forecasts": PeriodForecast.from_json,
    "warnings": Message.from_json,
    "checks": Check.from_json,
    "years": YearForecast.from_json,
}
