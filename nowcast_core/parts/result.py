"""The target split into its parts, as plain values. Rounds store these, so keep their names."""

from dataclasses import dataclass
from typing import Literal

from nowcast_core.messages import Message

REMAINDER = "remainder"
"""What the parts leave of the target: taxes, inventories, chain-linking and the weights' error."""
Source = Literal["given", "nominal", "estimated"]


@dataclass(frozen=True, kw_only=True)
class PeriodParts:
    """`contributions`, in points by part and with the remainder, add up to `mean`."""

    period: str
    mean: float
    contributions: dict[str, float]
    growth: dict[str, float]
    """Each part's own growth, in per cent: published, or forecast and reconciled."""


@dataclass(frozen=True, kw_only=True)
class PartScore:
    """The RMSE of a part's growth in the headline period, in points."""

    forecasts: int
    rmse: float
    unreconciled_rmse: float
    naive_rmse: float


@dataclass(frozen=True, kw_only=True)
class Parts:
    labels: dict[str, str]
    period: str
    """The headline's."""
    weights: dict[str, float]
    """Shares of the target in that period's base, in per cent; negative for what is subtracted."""
    weights_from: Source
    history: tuple[PeriodParts, ...]
    forecasts: tuple[PeriodParts, ...]
    accuracy: dict[str, PartScore]
    warnings: tuple[Message, ...]

    @property
    def headline(self) -> PeriodParts:
        return next(one for one in self.forecasts if one.period == self.period)
