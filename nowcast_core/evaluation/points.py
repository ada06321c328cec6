"""An origin's point forecasts, with what is known there of how far they may miss."""

from typing import NamedTuple

import numpy as np

from nowcast_core.evaluation import fans
from nowcast_core.messages import InputError
from nowcast_core.models.interface import Fitted
from nowcast_core.specification import MOST_MONTHS_AHEAD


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

    @property
    def headline(self) -> int:
        """The last month of the origin's own period, or of the next if that is published."""
        return self.ends[max(1 - self.first_horizon, 0)]

    def at(self, end: int) -> float:
        """The forecast of the period that ends in this month; NaN if there is none."""
        return float(self.means[self.ends.index(end)]) if end in self.ends else np.nan

    def reaching(self, ahead: int) -> "Point":
        """Without the periods that lie more than `ahead` past the origin's own."""
        count = max(ahead + 2 - self.first_horizon, 1)
        ends, means = self.ends[:count], self.means[:count]
        return self._replace(ends=ends, means=means, disagreement=self.disagreement[:count])


def point_of(fitted: Fitted, growth: str) -> Point:
    return far_point_of(fitted, growth).reaching(fitted.panel.periods_ahead)


def far_point_of(fitted: Fitted, growth: str) -> Point:
    """To two years ahead, which costs no more."""
    panel, target = fitted.panel, fitted.panel.target
    own = target.place(panel.origin)
    span = slice(target.published, own + MOST_MONTHS_AHEAD // target.step + 1)
    weights = np.array([member.weight for member in fitted.members])
    members = np.array([member.shown_path(growth)[span] for member in fitted.members])
    means = weights @ members
    if not np.isfinite(means[: panel.ahead.stop - span.start]).all():
        raise InputError(
            "{name} has too few recent values to show this growth rate. "
            "Load more of it, or show another.",
            name=target.info.name,
        )
    spread = np.sqrt(weights @ (members - means) ** 2)
    return Point(
        first_horizon=target.published - own + 1,
        ends=range(target.end(span.start), target.end(span.start + len(means)), target.step),
        means=means,
        widening=fans.widening(panel),
        disagreement=np.hypot(spread, fans.doubt_of_shocks(fitted, growth)[span]),
        fresh=fans.freshness(panel),
    )
