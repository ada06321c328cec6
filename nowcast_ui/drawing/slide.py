"""A slide and a deck of them, apart from any renderer. Their texts are already translated."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pydantic import Field

from nowcast_ui.drawing.charts import Chart, Drawn, Table

Part = Chart | Table
Workbook = Sequence[Part] | Mapping[str, Part | Sequence[Part]]
"""A sheet for each part, or sheets by name."""


class Slide(Drawn):
    """The title states the finding, and `points` are a few sentences under it."""

    title: str
    parts: list[Part] = Field(min_length=1, max_length=3)
    points: list[str] = Field(default_factory=list)
    note: str = ""
    even: bool = False
    """The main part and those beside it get half the width each, and keep their own legends."""


@dataclass(frozen=True, kw_only=True)
class Deck:
    """The cover's title and lines, the line at the foot of each slide, and the slides by key."""

    title: str
    lines: list[str]
    stamp: str
    slides: dict[str, Slide]
