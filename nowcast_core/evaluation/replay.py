"""A specification's forecasts at past origins, and fans calibrated on their errors."""

import math

import numpy as np

from nowcast_core.cache import memo
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import parse_month
from nowcast_core.distribution import Distribution
from nowcast_core.evaluation import fans
from nowcast_core.evaluation.fans import FEWEST_ERRORS as FEWEST_ERRORS
from nowcast_core.evaluation.points import Hindsight
from nowcast_core.evaluation.points import Point as Point
from nowcast_core.messages import InputError, Message
from nowcast_core.models.interface import Fitted, completed, fit
from nowcast_core.preparation.panel import Panel, PanelSettings, panel_of
from nowcast_core.progress import Progress, silent
from nowcast_core.specification import MOST_MONTHS_AHEAD, Specification

_DOUBTED_SHARE = 0.6
"""Of a lone shock's effect, which rests on one series' roughly known weight."""
_WARM_UP_YEARS = 6
"""Errors of a model with less history than this say little about one with more."""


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

    def in_yearly_rates(self) -> "Replay":
        return Replay(self.data, self.spec.changed(growth="yoy"))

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
        target, rows = self.target_panel(view).target, len(point.ends)
        counts, scales, stress = np.zeros(rows, int), np.zeros(rows), np.zeros(rows)
        late = False  # Past errors do not tell of a nowcast with unusually little fresh data.
        if calibrate:
            past, errors = self.past_forecasts(view, progress), self.past_errors(view, point)
            counts = (~np.isnan(errors)).sum(axis=0)
            counts[counts < FEWEST_ERRORS] = 0
            latest = {origin: self.far_point(origin) for origin in self.latest_origins(view)}
            known = [made for made in (past | latest).values() if isinstance(made, Point)]
            hindsight = Hindsight(target, self.spec.growth, point)
            now, *earlier = hindsight.signs([point, *past.values()], known)
            if counts.any():
                scales = fans.calibrated_scales(now, earlier, errors, monthly=target.step == 1)
            stress = now.stress
            late = (
                any(past) and point.fresh < min(made.fresh for made in [*past.values()][:4]) - 0.1
            )
        if late or not counts.all():
            own = point.widening * standard_errors(self.fitted(view), self.spec.growth)
            scales = np.where(counts, np.maximum(scales, late * own), np.hypot(own, stress))
        horizons = point.first_horizon + np.arange(rows)
        tails = fans.recession_tails(target, self.spec.growth, horizons, scales)
        return [
            (Distribution(mean, scale, fans.TAILS, low_dof=low), count)
            if count
            else (Distribution(mean, scale), 0)
            for mean, scale, low, count in zip(
                point.means.tolist(), scales.tolist(), tails, counts.tolist(), strict=True
            )
        ]

    def past_errors(self, view: Dataset, point: Point) -> np.ndarray:
        """(past forecasts, periods of `point`); NaN where not known by now, or exceptional."""
        hindsight = Hindsight(self.target_panel(view).target, self.spec.growth, point)
        past = self.past_forecasts(view)
        errors = np.array([hindsight.errors(made) for made in past.values()])
        for row, origin in enumerate(past):
            ends = (end - (view.origin - origin) for end in point.ends)
            errors[row, [self.is_exceptional(origin, end) for end in ends]] = np.nan
        return errors.reshape(-1, len(point.ends))

    def latest_origins(self, view: Dataset) -> list[int]:
        """Those of the last two published periods, exceptional or not, in this month of each."""
        target = self.target_panel(view).target
        back = max(target.place(view.origin) - target.published, 0) + 1
        last = view.origin - back * target.step
        origins = (last, last - target.step)
        return [origin for origin in origins if target.start + 12 <= origin < view.origin]

    def past_forecasts(self, view: Dataset, progress: Progress = silent) -> dict[int, Point]:
        """By origin, latest first: those made in the same month of earlier periods."""
        origins, points = self.calibration_origins(view), {}
        for done, origin in enumerate(origins, 1):
            if isinstance(point := self.far_point(origin), Point):
                points[origin] = point
            progress(done, len(origins))
        return points

    def calibration_origins(self, view: Dataset) -> list[int]:
        """A quarter apart also for a monthly target, whose errors would otherwise overlap."""
        target = self.target_panel(view).target
        origins = range(view.origin - 3, target.start + 12 * _WARM_UP_YEARS - 1, -3)
        usual = [origin for origin in origins if not self.is_exceptional(origin, origin)]
        return usual[: fans.MOST_ERRORS]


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
    weights = np.array([member.weight for member in fitted.members])
    members = np.array([member.shown_path(growth)[span] for member in fitted.members])
    means = weights @ members
    if not np.isfinite(means[: panel.ahead.stop - span.start]).all():
        raise InputError(
            "{name} has too few recent values to show this growth rate. "
            "Load more of it, or show another.",
            name=target.info.name,
        )
    first_end = target.first + (target.published + 1) * step - 1
    ends = range(first_end, first_end + step * len(means), step)
    disagreement = np.sqrt(weights @ (members - means) ** 2)
    if (of_shocks := _lone_shocks(fitted, growth)) is not None:
        disagreement = np.hypot(disagreement, _DOUBTED_SHARE * of_shocks[span])
    now = panel.origin - panel.first + 1
    recent = panel.z[max(now - 6, 0) : now]
    fresh = np.count_nonzero(~np.isnan(recent)) / max(recent.size, 1)
    return Point(target.published - own + 1, ends, means, widening(panel), disagreement, fresh)


def _lone_shocks(fitted: Fitted, growth: str) -> np.ndarray | None:
    """What the forecast owes to recent moves beyond the limits, by its weightiest member."""
    member = max(fitted.members, key=lambda one: (one.panel.basis == "period", one.weight))
    panel = member.panel

    def compute() -> np.ndarray | None:
        recent = slice(max(panel.target.published - 1, 0) * panel.target.step, None)
        limited, z = panel.z_estimation[recent], panel.z.copy()
        beyond = np.abs(z[recent] - limited) > 1
        if not beyond.any():
            return None
        z[recent][beyond] = limited[beyond]
        without = completed(member.rule, panel.with_values(z))
        return member.shown_path(growth) - panel.target.shown(without, growth)

    return memo(("lone shocks", member.key, growth), compute, quick=True)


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
