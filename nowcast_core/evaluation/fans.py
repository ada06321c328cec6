"""How wide a fan is, from the model's past errors and from what is unusual about this forecast.

    scale² = (0.65 usual error × turmoil)² + (0.5 last errors)² + (0.5 members' disagreement)²
             + (0.15 move from the last growth)² + (0.1 distance from usual growth)²

The weights are round figures that gave the best interval scores on 15 countries' data; a third more
or less of any one changes those little. If this rule's past fans were too wide, they are narrowed.
"""

import math
from typing import NamedTuple

import numpy as np

from nowcast_core.data.forms import UNITLESS
from nowcast_core.data.series import SeriesInfo

TAILS = 5.0
"""Degrees of freedom of a calibrated fan: forecast errors have fatter tails than the normal."""
_RECESSION_TAILS = {2: 3.0, 3: 2.0}
"""The same below the centre, by quarters ahead. Ten calm years of errors hold no recession."""
MOST_ERRORS, FEWEST_ERRORS = 40, 12
_MEAN_ABSOLUTE_T = 0.949
_HALF_LIFE_ERRORS = 16
_USUAL, _RECENT, _DISAGREEMENT, _MOVE, _DISTANCE = 0.65, 0.5, 0.5, 0.15, 0.1


class Signs(NamedTuple):
    """What is known at an origin of how far its forecasts may miss. Arrays run over horizons."""

    turmoil: float
    recent_error: float
    disagreement: np.ndarray
    move: np.ndarray
    distance: np.ndarray
    exposure: np.ndarray
    """The share of the growth rate that is not yet published; under 1 for the year to date."""

    @property
    def stress(self) -> np.ndarray:
        squares = (_RECENT * self.recent_error) ** 2 + (_DISAGREEMENT * self.disagreement) ** 2
        return np.sqrt(squares + (_MOVE * self.move) ** 2 + (_DISTANCE * self.distance) ** 2)


def recent_error(errors: list[float]) -> float:
    """Of the last two published periods, latest first, which counts twice."""
    pairs = [(w, e**2) for w, e in zip((2, 1), errors, strict=False) if math.isfinite(e)]
    return math.sqrt(sum(w * square for w, square in pairs) / max(sum(w for w, _ in pairs), 1))


def tails(target: SeriesInfo, horizon: int) -> dict[str, float]:
    """Output, unlike prices and rates, can fall much further than it can rise."""
    output = target.frequency == "Q" and target.form not in UNITLESS and target.block != "prices"
    if output and horizon > 1:
        return {"dof": TAILS, "low_dof": _RECESSION_TAILS[min(horizon, 3)]}
    return {"dof": TAILS}


def calibrated_scales(now: Signs, past: list[Signs], errors: np.ndarray) -> np.ndarray:
    """`errors` is (past origins, horizons), latest first, and NaN where it does not count."""
    known = ~np.isnan(errors)
    weights = known * 0.5 ** (np.arange(len(errors))[:, None] / _HALF_LIFE_ERRORS)
    weights /= np.maximum(weights.sum(axis=0), 1e-300) * _MEAN_ABSOLUTE_T
    sizes = np.abs(np.nan_to_num(errors))
    factors = np.array([one.turmoil * one.exposure for one in past])
    usual = (weights * sizes / factors).sum(axis=0)
    usual = np.maximum.accumulate(usual)

    then = np.hypot(_USUAL * usual * factors, np.nan_to_num([one.stress for one in past]))
    needed = (weights * sizes / np.maximum(then, 1e-300)).sum(axis=0)
    scales = np.hypot(_USUAL * usual * now.turmoil * now.exposure, now.stress)
    scales *= np.minimum(needed, 1)
    # No period is surer than an earlier one.
    return np.maximum.accumulate(scales / now.exposure) * now.exposure
