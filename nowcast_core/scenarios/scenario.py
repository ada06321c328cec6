"""A scenario as the user states it, and as it is stored."""

from operator import not_
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from nowcast_core.messages import InputError, Message, msg
from nowcast_core.transmission.channels import Setup

Engine = Literal["model", "kalman", "sequential"]
ENGINES: dict[Engine, Message] = {
    "model": msg("The nowcast's model"),
    "kalman": msg("Kalman smoother"),
    "sequential": msg("Sequential factors"),
}


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Assumption(_Stored):
    """One indicator's future: the values typed in `path`, by period, or else a shift.

    A shift takes the series `shift` per cent (a rate: percentage points) away from its baseline,
    in equal steps over its next `months` unpublished months.

    With `hold`, it stays that far from the baseline to the end (a typed rate: at its last value).
    With `accepted`, an extreme move counts in full. With `policy`, the series is an interest rate
    that the bank sets, and its effects are the ones that this setup of Transmission identifies.
    """

    series: str
    shift: float = 0.0
    months: int = Field(default=3, ge=1, le=60)
    path: dict[str, float] | None = None
    hold: bool = Field(default=False, exclude_if=not_)
    accepted: bool = Field(default=False, exclude_if=not_)
    policy: Setup | None = Field(default=None, exclude_if=not_)


class Scenario(_Stored):
    format: Literal[1] = 1
    engine: Engine = "kalman"
    assumptions: tuple[Assumption, ...] = ()

    @classmethod
    def from_dict(cls, values: object, name: str = "scenario") -> "Scenario":
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            key = ".".join(str(part) for part in error.errors()[0]["loc"])
            raise InputError(
                "{file}: '{key}' is missing or not valid. An assumption names a series, and "
                "has either a shift over 1 to 60 months or a path of numbers.",
                file=name,
                key=key or "assumptions",
            ) from None
