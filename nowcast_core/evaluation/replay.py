"""A specification's forecasts at past origins, and fans calibrated on their errors."""

import math
from typing import NamedTuple

import numpy as np

from nowcast_core.cache import memo
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import parse_month
from nowcast_core.distribution import Distribution
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.models.interface import Fitted, fit
from nowcast_core.preparation.panel import Panel, PanelSettings, panel_of
from nowcast_core.progress import Progress, silent
from nowcast_core.specification import MOST_MONTHS_AHEAD, Specification

MOST_ERRORS, FEWEST_ERRORS = 40, 12
TAILS = 5.0
"""Degrees of freedom of a calibrated fan: forecast errors have fatter tails than the normal."""
_MEAN_ABSOLUTE_T = 0.949
_WARM_UP_YEARS = 6
"""Errors of a model with less history than this say little about one with more."""


class Point(NamedTuple):
    """Point forecasts at one origin, for consecutive periods."""

    first_horizon: int
    ends: range
    """Each period's last month."""
    means: np.ndarray
    widening: float

    def reaching(self, ahead: int) -> "Point":
        """Without the periods that lie more than `ahead` past the origin's own."""
        count = max(ahead + 2 - self.first_horizon, 1)
        return self._replace(ends=self.ends[:count], means=self.means[:count])


class Replay:
    """One specification, run on what was known at each origin."""

    def __init__(self, data: Dataset, spec: Specification) -> None:
        self.spec = spec
        self.data = data
        self.points: dict[int, Point | Message] = {}
        """By origin, as far as they have been asked for, each at every horizon."""
        self.settings = PanelSettings.of(data, spec)
        self._key = spec.model_dump_json(exclude={"ahead", "skew"})
        self._exceptional = [
            (parse_month(first), _last_affected(parse_month(last), spec.growth))
            for first, last in spec.exceptional
        ]

    def view_at(self, origin: int) -> Dataset:
        return self.data.as_of(origin)

    def settings_for(self, view: Dataset) -> PanelSettings:
        return self.settings

    def fitted(self, view: Dataset) -> Fitted:
        return fit(view, self.spec, self.settings_for(view))

    def target_panel(self, view: Dataset) -> Panel:
        return panel_of(view, self.settings._replace(indicators=(), basis="yoy"))

    def naive(self, view: Dataset) -> float:
        """The last growth published at the view's origin."""
        target = self.target_panel(view).target
        history = target.history(self.spec.growth)
        return float(history[~np.isnan(history)][-1:].sum()) if target.published else np.nan

    def point(self, origin: int) -> Point | Message:
        """The forecasts that the specification asks for, or why there are none."""
        point = self.far_point(origin)
        return point if isinstance(point, Message) else point.reaching(self.spec.ahead)

    def far_point(self, origin: int) -> Point | Message:
        """The same to two years ahead, which costs no more."""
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

    def is_exceptional(self, origin: int, end: int) -> bool:
        """Whether a forecast for the period ending in `end` spans an exceptional period."""
        return any(
            first <= end and min(origin, end) // 3 * 3 <= last for first, last in self._exceptional
        )

    def fans(
        self, view: Dataset, point: Point, *, calibrate: bool = True, progress: Progress = silent
    ) -> list[tuple[Distribution, int]]:
        """For each period, its distribution and the number of past errors behind it."""
        errors = self._past_errors(view, point, progress) if calibrate else [[]] * len(point.ends)
        own = np.zeros(len(errors))
        if min(map(len, errors)) < FEWEST_ERRORS:
            own = standard_errors(self.fitted(view), self.spec.growth)
        fans = []
        for mean, past, deviation in zip(point.means, errors, own, strict=True):
            count = len(past) if len(past) >= FEWEST_ERRORS else 0
            scale = np.abs(past).mean() / _MEAN_ABSOLUTE_T if count else deviation
            spread = float(scale * point.widening)
            fans.append((Distribution(float(mean), spread, TAILS if count else None), count))
        return fans

    def _past_errors(self, view: Dataset, point: Point, progress: Progress) -> list[list[float]]:
        """By horizon: the errors made in the same month of earlier periods, known by now."""
        target = self.target_panel(view).target
        outturns = target.history(self.spec.growth)
        errors: list[list[float]] = [[] for _ in point.ends]
        for origin, past in self.past_forecasts(view, progress).items():
            past = past.reaching(point.first_horizon + len(errors) - 2)
            for row, (end, mean) in enumerate(zip(past.ends, past.means, strict=True)):
                row += past.first_horizon - point.first_horizon
                error = outturns[target.place(end)] - mean
                if row >= 0 and not np.isnan(error) and not self.is_exceptional(origin, end):
                    errors[row].append(error / past.widening)
        return errors

    def past_forecasts(self, view: Dataset, progress: Progress = silent) -> dict[int, Point]:
        """By origin, latest first: those made in the same month of earlier periods."""
        origins, points = self.calibration_origins(view), {}
        for done, origin in enumerate(origins, 1):
            if isinstance(point := self.far_point(origin), Point):
                points[origin] = point
            progress(done, len(origins))
        return points

    def calibration_origins(self, view: Dataset) -> list[int]:
        target = self.target_panel(view).target
        origins = range(
            view.origin - target.step, target.start + 12 * _WARM_UP_YEARS - 1, -target.step
        )
        return [origin for origin in origins if not self.is_exceptional(origin, origin)][
            :MOST_ERRORS
        ]


def _last_affected(month: int, growth: str) -> int:
    """The last month whose growth rate compares with this one."""
    return {"yoy": month + 12, "ytd": month // 12 * 12 + 23}.get(growth, month)


def point_of(fitted: Fitted, growth: str) -> Point:
    return far_point_of(fitted, growth).reaching(fitted.panel.periods_ahead)


def far_point_of(fitted: Fitted, growth: str) -> Point:
    panel = fitted.panel
    target, step = panel.target, panel.target.step
    own = target.place(panel.origin)
    span = slice(target.published, own + MOST_MONTHS_AHEAD // step + 1)
    means = np.dot(
        [m.weight for m in fitted.members], [m.shown_path(growth)[span] for m in fitted.members]
    )
    if not np.isfinite(means[: panel.ahead.stop - span.start]).all():
        raise InputError(
            msg(
                "{name} has too few recent values to show this growth rate. "
                "Load more of it, or show another.",
                name=target.info.name,
            )
        )
    first_end = target.first + (target.published + 1) * step - 1
    ends = range(first_end, first_end + step * len(means), step)
    return Point(target.published - own + 1, ends, means, widening(panel))


def widening(panel: Panel) -> float:
    """How far to widen the fan: by the last three months' turmoil less 1, if that is over 1."""
    now = panel.origin - panel.first + 1
    recent = panel.scaling.turmoil[max(now - 3, 0) : now]
    return max(math.sqrt(recent @ recent / len(recent)) - 1, 1.0) if panel.settings.clean else 1.0


def standard_errors(fitted: Fitted, growth: str) -> np.ndarray:
    """The model's own, of shown growth. Members' errors are taken to move together."""
    total = np.zeros(len(fitted.panel.y[fitted.panel.ahead]))
    for member in fitted.members:
        ahead, nudge = member.panel.ahead, 1e-4
        nudges = nudge * np.eye(len(member.path))[:, ahead]
        slopes = member.panel.target.shown_effects(member.path, nudges, growth)[ahead] / nudge
        variances = np.diag(slopes @ member.rule.covariance(member.panel) @ slopes.T)
        total += member.weight * np.sqrt(np.maximum(variances, 0))
    return total
