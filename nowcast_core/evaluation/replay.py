"""A specification's forecasts at past origins."""

import math
from collections.abc import Collection

import numpy as np

from nowcast_core.cache import memo
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import parse_month
from nowcast_core.evaluation.fans import MOST_ERRORS
from nowcast_core.evaluation.points import Point, far_point_of
from nowcast_core.messages import InputError, Message
from nowcast_core.models.interface import Fitted, fit
from nowcast_core.preparation.panel import PanelSettings, target_of
from nowcast_core.preparation.target import Target
from nowcast_core.progress import Progress, counted, silent
from nowcast_core.specification import Specification

_WARM_UP_YEARS = 6
"""Errors of a model with less history than this say little about one with more."""


class Replay:
    """One specification, run on what was known at each origin.

    That is a cut of `data`. With `vintages` by origin, it is the origin's own or a cut of the next.
    """

    def __init__(
        self, data: Dataset, spec: Specification, vintages: dict[int, Dataset] | None = None
    ) -> None:
        self.data, self.spec, self.vintages = data, spec, vintages
        self.points: dict[int, Point | Message] = {}
        """By origin, as far as they have been asked for, each at every horizon."""
        self.settings = PanelSettings.of(data, spec)
        self._key = spec.model_dump_json(exclude={"ahead", "skew"})
        self._exceptional = [
            (parse_month(first), _last_affected(parse_month(last), spec.growth))
            for first, last in spec.exceptional
        ]

    def view_at(self, origin: int) -> Dataset:
        if not self.vintages:
            return self.data.as_of(origin)
        vintage = self.vintages[min(later for later in self.vintages if later >= origin)]
        return vintage if vintage.origin == origin else vintage.as_of(origin)

    def fitted(self, view: Dataset) -> Fitted:
        # Each vintage may have other series, and so settings of its own.
        return fit(view, self.spec, None if self.vintages else self.settings)

    def target(self, view: Dataset) -> Target:
        return target_of(view, self.settings)

    def outturns(self, view: Dataset) -> dict[int, float]:
        """Published growth by the period's last month."""
        target = self.target(view)
        history = enumerate(target.history(self.spec.growth).tolist())
        return {target.end(place): value for place, value in history if not math.isnan(value)}

    def naive(self, view: Dataset) -> float:
        """The last growth published at the view's origin."""
        target = self.target(view)
        history = target.history(self.spec.growth)
        return float(history[~np.isnan(history)][-1:].sum()) if target.published else np.nan

    def point(self, origin: int) -> Point | Message:
        """The forecasts to two years ahead, or why there are none."""
        if origin in self.points:
            return self.points[origin]
        view = self.view_at(origin)

        def compute() -> Point | Message:
            try:
                return far_point_of(self.fitted(view), self.spec.growth)
            except InputError as error:
                return error.message

        self.points[origin] = memo(("point", view.key, self._key), compute, quick=True)
        return self.points[origin]

    def forecasts(self, origins: Collection[int], progress: Progress = silent) -> dict[int, Point]:
        """By origin, where there are any."""
        points = {origin: self.point(origin) for origin in counted(origins, progress)}
        return {origin: point for origin, point in points.items() if isinstance(point, Point)}

    def is_exceptional(self, origin: int, end: int) -> bool:
        """Whether a forecast for the period ending in `end` spans an exceptional period."""
        return any(
            first <= end and min(origin, end) // 3 * 3 <= last for first, last in self._exceptional
        )

    def latest_origins(self, view: Dataset) -> list[int]:
        """Those of the last two published periods, exceptional or not, in this month of each."""
        target = self.target(view)
        back = max(target.place(view.origin) - target.published, 0) + 1
        last = view.origin - back * target.step
        origins = (last, last - target.step)
        return [origin for origin in origins if target.start + 12 <= origin < view.origin]

    def past_forecasts(self, view: Dataset, progress: Progress = silent) -> dict[int, Point]:
        """By origin, latest first: those made in the same month of earlier periods."""
        return self.forecasts(self.calibration_origins(view), progress)

    def calibration_origins(self, view: Dataset) -> list[int]:
        """A quarter apart also for a monthly target, whose errors would otherwise overlap."""
        target = self.target(view)
        origins = range(view.origin - 3, target.start + 12 * _WARM_UP_YEARS - 1, -3)
        usual = [origin for origin in origins if not self.is_exceptional(origin, origin)]
        return usual[:MOST_ERRORS]


def _last_affected(month: int, growth: str) -> int:
    """The last month whose growth rate compares with this one."""
    return {"yoy": month + 12, "ytd": month // 12 * 12 + 23}.get(growth, month)
