"""A what-if that is pinned to the meeting: a snapshot of its slide in each language."""

from typing import Literal

from pydantic import Field

from nowcast_core.specification import MonthText
from nowcast_ui.drawing.slide import Slide
from nowcast_ui.language.i18n import language
from nowcast_ui.workspace.shapes.base import Stored

KIND = "pin"


class Pin(Stored):
    """A pinned slide in each language, and the data that it was made on."""

    format: Literal[1] = 1
    key: str
    slides: dict[str, Slide] = Field(min_length=1)
    as_of: MonthText
    data_date: str

    def slide(self) -> Slide:
        return self.slides.get(language()) or next(iter(self.slides.values()))
