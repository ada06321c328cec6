"""An origin's point forecasts, and what earlier origins' say of how far they may miss."""

from dataclasses import dataclass
from functools import cached_property
from statistics import median
from typing import NamedTuple

import numpy as np

from nowcast_core.evaluation.fans import Signs, recent_error
from nowcast_core.preparation.target import Target

_USUAL_YEARS = 5


class Point(NamedTuple):
    """Point forecasts at one origin, for consecutive periods."""

    first_horizon: int
    ends: range
    """Each period's last month."""
    means: np.ndarray
    widening: float
    """How many times the indicators' turmoil raises the usual error."""
    disagreement: np.ndarray
    """The standard deviation of a combination's members, and the doubt about lone shocks."""
    fresh: float
    """The share of the last six months' indicator values that are known."""

    def reaching(self, ahead: int) -> "Point":
        """Without the periods that lie more than `ahead` past the origin's own."""
        count = max(ahead + 2 - self.first_horizon, 1)
        ends, means = self.ends[:count], self.means[:count]
        return self._replace(ends=ends, means=means, disagreement=self.disagreement[:count])


@dataclass(frozen=True, eq=False)
class Hindsight:
    """Sets past forecasts beside the target as it is known today, at the horizons of `today`."""

    target: Target
    growth: str
    today: Point

    @cached_property
    def _outturns(self) -> np.ndarray:
        return self.target.history(self.growth)

    def _aligned(self, values: np.ndarray, made: Point) -> np.ndarray:
        """NaN at a horizon that `made` does not have."""
        shift, count = self.today.first_horizon - made.first_horizon, len(self.today.ends)
        if 0 <= shift <= len(values) - count:
            return values[shift : shift + count]
        places = np.arange(count) + shift
        return np.append(values, np.nan)[
            np.where((places < 0) | (places > len(values)), -1, places)
        ]

    def _own_errors(self, made: Point) -> np.ndarray:
        first = self.target.place(made.ends[0])
        return self._outturns[first : first + len(made.means)] - made.means

    def errors(self, made: Point) -> np.ndarray:
        return self._aligned(self._own_errors(made), made)

    def signs(self, points: list[Point], known: list[Point]) -> list[Signs]:
        """Each from what was published at its origin. Its last errors are those of `known`."""
        nowcast_errors = {
            self.target.place(made.ends[row]): self._own_errors(made)[row]
            for made in known
            for row in [max(1 - made.first_horizon, 0)]
        }
        return [self._signs(made, nowcast_errors) for made in points]

    def _signs(self, made: Point, nowcast_errors: dict[int, float]) -> Signs:
        published, per_year = self.target.place(made.ends[0]), 12 // self.target.step
        history = self._outturns[max(published - _USUAL_YEARS * per_year, 0) : published]
        means, growths = self._aligned(made.means, made), history[~np.isnan(history)].tolist()
        latest = (published - 1, published - 2)
        return Signs(
            turmoil=made.widening,
            recent_error=recent_error([nowcast_errors[p] for p in latest if p in nowcast_errors]),
            disagreement=self._aligned(made.disagreement, made),
            move=means - (growths[-1] if growths else means),
            distance=means - (median(growths) if growths else means),
        )
