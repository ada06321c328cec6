"""The target's published y/y growth continued by a forecast, and the arithmetic of years on it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nowcast_core.data import forms
from nowcast_core.evaluation.points import Point
from nowcast_core.preparation.target import Target
from nowcast_core.preparation.transforms import needs_adjustment

_YEARS_TO_ADJUST = 5
"""With less, the seasonal pattern is too uncertain to say where a year's level ended."""


@dataclass(frozen=True, eq=False)
class Track:
    """Arrays run over the target's periods, or over its years."""

    target: Target
    yearly: np.ndarray
    """Growth on a year earlier, in per cent; NaN where it is neither published nor forecast."""

    @classmethod
    def of(cls, target: Target, point: Point) -> "Track":
        """`point` holds y/y forecasts, from the first unpublished period on."""
        yearly = forms.bridged(target.history("yoy")[:, None])[:, 0]
        yearly[target.published :][: len(point.means)] = point.means
        return cls(target, yearly)

    @property
    def has_level(self) -> bool:
        return self.target.info.form not in forms.UNITLESS

    def year(self, row: int) -> str:
        return str(self.target.first // 12 + row)

    @cached_property
    def steps(self) -> np.ndarray:
        """Unadjusted growth on the previous period, in log points.

        Past the published ones, step[t] = step[t - year] + yoy[t] - yoy[t - 1].
        """
        steps, logs = self.target.steps.copy(), forms.to_log(self.yearly)
        for place in range(self.target.published, len(steps)):
            steps[place] = steps[place - self.target.per_year] + logs[place] - logs[place - 1]
        return steps

    @property
    def adjusted(self) -> np.ndarray:
        return self.steps - self.target.seasonal - self.target.calendar

    @cached_property
    def weights(self) -> np.ndarray:
        """(years, periods a year): each period's share in the level of the year before."""
        return self.target.year_weights(self.yearly)

    @cached_property
    def annual(self) -> np.ndarray:
        """Growth of each year's total: the weighted mean of its periods' y/y rates."""
        return (self.weights * self.yearly.reshape(self.weights.shape)).sum(axis=1)

    def shown(self, steps: np.ndarray, growth: str) -> np.ndarray:
        """As `growth`, given the adjusted `steps`."""
        if growth == "yoy" or self.target.info.form == "asis":
            return self.yearly
        if growth == "ytd":
            return self.target.to_date(self.yearly[:, None], self.yearly)[:, 0]
        steps = steps * self.target.annualised(growth)
        return forms.from_log(steps) if self.has_level else steps

    def if_flat(self, row: int, since: int) -> float | None:
        """The year's growth if the adjusted level stopped moving before the period `since`.

        None without a level, or with too short a history to adjust it. A level rebuilt from y/y
        rates will not do: every change in its seasonal pattern would pass for growth.
        """
        target, per_year = self.target, self.target.per_year
        short = target.observed.sum() < _YEARS_TO_ADJUST * per_year
        unknown = not self.has_level or target.info.form in forms.YEAR_ON_YEAR
        if unknown or (short and needs_adjustment(target.info, "period")):
            return None
        places = np.arange((row - 1) * per_year, (row + 1) * per_year)
        steps = np.where(places < since, self.adjusted[places], 0.0)
        before, after = np.exp(steps.cumsum() / 100).reshape(2, per_year).sum(axis=1)
        return float(100 * (after / before - 1)) if np.isfinite(after) else None
