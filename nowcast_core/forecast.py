"""What every model returns: a frozen, labelled forecast. All figures are in per cent."""

from dataclasses import asdict, dataclass, field
from typing import Any

from nowcast_core.distribution import Distribution
from nowcast_core.messages import Message

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)

CONSTANT, OWN_PAST, RESIDUAL = "constant", "own_past", "residual"
NOT_BLOCKS = (CONSTANT, OWN_PAST, RESIDUAL)
"""Contributions of no block: inertia, the target's own past, and what the model left over."""


@dataclass(frozen=True, kw_only=True)
class PeriodForecast:
    """One quarter (or month). Horizon 1 is the origin's own period, 0 the one before."""

    period: str
    horizon: int
    mean: float
    distribution: Distribution
    past_errors: int
    """How many of the model's earlier errors set the fan; 0 if it is the model's own."""
    contributions: dict[str, float]
    members: dict[str, float] = field(default_factory=dict)

    @property
    def quantiles(self) -> dict[float, float]:
        return {p: self.distribution.quantile(p) for p in QUANTILES}


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """From the first unpublished period to two past the origin's, with the published history."""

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

    @property
    def headline(self) -> PeriodForecast:
        """The origin's own period, or the next one if that is already published."""
        return next(one for one in self.forecasts if one.horizon >= 1)

    def to_json(self) -> dict[str, Any]:
        """Everything, as plain JSON values from which `from_json` rebuilds an equal forecast."""
        forecasts = [
            asdict(one) | {"quantiles": {str(p): value for p, value in one.quantiles.items()}}
            for one in self.forecasts
        ]
        warnings = [warning.to_json() for warning in self.warnings]
        return vars(self) | {"forecasts": forecasts, "warnings": warnings}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Forecast":
        def period(one: dict[str, Any]) -> PeriodForecast:
            rest = {k: v for k, v in one.items() if k not in ("quantiles", "distribution")}
            return PeriodForecast(distribution=Distribution(**one["distribution"]), **rest)

        parts: dict[str, Any] = {
            "forecasts": tuple(period(one) for one in stored["forecasts"]),
            "warnings": tuple(Message.from_json(one) for one in stored["warnings"]),
        }
        return cls(**stored | parts)
