"""A round's target in more detail: by part, by month, and the releases that were still to come."""

from typing import Any

from pydantic import BaseModel

from nowcast_core.parts.result import Parts
from nowcast_core.releases.result import Calendar, MonthlyIndex
from nowcast_ui.workspace.shapes.base import STORED


class Detail(BaseModel):
    model_config = STORED

    parts: Parts | None = None
    parts_problem: dict[str, Any] | None = None
    """Why the parts that staff named could not be had, as a stored message."""
    monthly: MonthlyIndex | None = None
    calendar: Calendar | None = None
