"""How wide a fan is, from the model's past errors and from what is unusual about this forecast.

    scale² = (0.65 usual error × turmoil)² + (0.5 last errors)² + (0.5 members' disagreement)²
             + (0.15 move from the last growth)² + (0.1 distance from usual growth)²

The weights are round figures, chosen among a few dozen trials by their coverage and interval scores
on 15 countries' data. If this rule's past fans were too wide, they are narrowed.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from nowcast_core.cache import memo
from nowcast_core.data.forms import UNITLESS
from nowcast_core.models.interface import Fitted, completed
from nowcast_core.preparation.panel import Panel
from nowcast_core.preparation.target import Target

TAILS = 5.0
"""Degrees of freedom of a calibrated fan: forecast errors have fatter tails than the normal."""
_RECESSION_ODDS = 1 / 40
_LOW_TAILS = np.array([5, 4, 3, 2.5, 2, 1.7, 1.5, 1.35, 1.2])
MOST_ERRORS, FEWEST_ERRORS = 40, 12
_MEAN_ABSOLUTE_T = 0.949
_HALF_LIFE_ERRORS = 16
_USUAL, _RECENT, _DISAGREEMENT, _MOVE, _DISTANCE = 0.65, 0.5, 0.5, 0.15, 0.1
_DOUBTED_SHARE = 0.6
"""Of a lone shock's effect, which rests on one series' roughly known weight."""
_LATE_BY, _LATE_ORIGINS = 0.1, 4
"""Indicators are late if a tenth more of their values is unknown than at any origin of a year."""


class Signs(NamedTuple):
    """What is known at an origin of how far its forecasts may miss. Arrays run over horizons."""

    turmoil: float
    recent_error: float
    disagreement: np.ndarray
    move: np.ndarray
    distance: np.ndarray

    @property
    def stress(self) -> np.ndarray:
        squares = (_RECENT * self.recent_error) ** 2 + (_DISAGREEMENT * self.disagreement) ** 2
        return np.sqrt(squares + (_MOVE * self.move) ** 2 + (_DISTANCE * self.distance) ** 2)


def recent_error(errors: list[float]) -> float:
    """Of the last two published periods, latest first, which counts twice."""
    pairs = [(w, e**2) for w, e in zip((2, 1), errors, strict=False) if math.isfinite(e)]
    return math.sqrt(sum(w * square for w, square in pairs) / max(sum(w for w, _ in pairs), 1))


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


def freshness(panel: Panel) -> float:
    now = panel.origin - panel.first + 1
    recent = panel.z[max(now - 6, 0) : now]
    return np.count_nonzero(~np.isnan(recent)) / max(recent.size, 1)


def is_late(fresh: float, earlier: list[float]) -> bool:
    """Past errors do not tell of a nowcast with unusually little fresh data. Latest first."""
    return fresh < min(earlier[:_LATE_ORIGINS], default=0) - _LATE_BY


def doubt_of_shocks(fitted: Fitted, growth: str) -> np.ndarray:
    """Part of what the path owes to recent moves beyond the limits, by its weightiest member."""
    member = max(fitted.members, key=lambda one: (one.panel.basis == "period", one.weight))
    panel = member.panel

    def compute() -> np.ndarray:
        recent = slice(max(panel.target.published - 1, 0) * panel.target.step, None)
        limited, z = panel.z_estimation[recent], panel.z.copy()
        beyond = np.abs(z[recent] - limited) > 1
        if not beyond.any():
            return np.zeros(len(member.path))
        z[recent][beyond] = limited[beyond]
        without = completed(member.rule, panel.with_values(z))
        return _DOUBTED_SHARE * (member.shown_path(growth) - panel.target.shown(without, growth))

    return memo(("lone shocks", member.key, growth), compute, quick=True)


def recession_tails(
    target: Target, growth: str, first_horizon: int, scales: np.ndarray
) -> list[float | None]:
    """The lower halves' degrees of freedom, where they are to be fewer than `TAILS`.

    Ten calm years of errors hold no recession. So the fan's worst outcome in 40 is made as deep as
    that of the target's whole history, times the share of the growth rate that lies past the
    origin's own quarter. Prices and rates get no such tail.
    """
    info, history = target.info, target.history(growth)
    history = np.sort(history[~np.isnan(history)])
    if info.frequency != "Q" or info.form in UNITLESS or info.block == "prices":
        return [None] * len(scales)
    depth = history[len(history) // 2] - history[int(_RECESSION_ODDS * len(history))]
    horizons = first_horizon + np.arange(len(scales))
    unseen = np.clip((horizons - 1) / (4 if growth == "yoy" else 1), 0, 1)
    reach = -scipy.special.stdtrit(_LOW_TAILS, _RECESSION_ODDS)
    tails = np.interp(depth * unseen / np.maximum(scales, 1e-12), reach, _LOW_TAILS)
    return [dof if dof < TAILS else None for dof in tails.tolist()]


def calibrated_scales(
    now: Signs, past: list[Signs], errors: np.ndarray, *, monthly: bool = False
) -> np.ndarray:
    """`errors` is (past origins, horizons), latest first, and NaN where it does not count."""
    known = ~np.isnan(errors)
    weights = known * 0.5 ** (np.arange(len(errors))[:, None] / _HALF_LIFE_ERRORS)
    weights /= np.maximum(weights.sum(axis=0), 1e-300) * _MEAN_ABSOLUTE_T
    sizes = np.abs(np.nan_to_num(errors))
    factors = np.array([[one.turmoil] for one in past])
    usual = (weights * sizes / factors).sum(axis=0)
    usual = np.maximum.accumulate(usual)

    then = np.hypot(_USUAL * usual * factors, np.nan_to_num([one.stress for one in past]))
    needed = (weights * sizes / np.maximum(then, 1e-300)).sum(axis=0)
    scales = np.hypot(_USUAL * usual * now.turmoil, now.stress)
    # A month's error says little of a year's, so there the past may widen the fan too.
    scales *= needed if monthly else np.minimum(needed, 1)
    # No period is surer than an earlier one.
    return np.maximum.accumulate(scales)
