"""One row of the series table."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from nowcast_core.data.periods import Frequency

Form = Literal[
    "level", "rate", "asis", "yoy", "pop", "yoy100", "pop100", "ytd", "ytd100", "ytd_yoy", "event"
]
TARGET = "target"
"""The block name that marks the target."""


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
    release_day: int | None = Field(default=None, ge=1, le=31, exclude_if=lambda day: day is None)

    @property
    def name(self) -> str:
        """The name shown to people."""
        return self.label or self.series
