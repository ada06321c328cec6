"""An equation as a forecasting rule: its terms, events, own lag and the forecast of its residual.

y[t] = terms[t] + events[t] + own y[t-1] + residual[t]
"""

from abc import abstractmethod
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from nowcast_core.data.forms import lagged
from nowcast_core.messages import Message
from nowcast_core.models.interface import CONSTANT, OWN, Rule
from nowcast_core.models.shared.equation import add_own_past
from nowcast_core.models.shared.events import event_regressors, is_event
from nowcast_core.models.shared.residuals import Residuals, has_seasons
from nowcast_core.preparation.panel import Panel


@dataclass(frozen=True, eq=False, kw_only=True)
class EquationRule(Rule):
    """Without `residuals` it is a plain equation of the adjusted target."""

    residuals: Residuals | None
    own: np.ndarray = field(default_factory=lambda: np.zeros(0))
    """The coefficient of the target's lag, if it has one."""
    events: np.ndarray | None = None
    """(2, events): their passing and lasting effects."""
    notes: tuple[Message, ...] = ()

    @abstractmethod
    def by_series(self, panel: Panel) -> np.ndarray:
        """The terms, as `parts` has them, of the seasonally adjusted indicators."""

    def total(self, panel: Panel) -> np.ndarray:
        """The sum of `by_series`. Override it where that is quicker."""
        return self.by_series(panel).sum(axis=1)

    def seasonal_terms(self, panel: Panel) -> np.ndarray | None:
        """(periods, series): what the indicators' seasons add, if the equation takes them."""
        return None

    def with_events(self, panel: Panel, residuals: np.ndarray) -> Self:
        """With the effects that the `residuals` of the estimation periods show."""
        count = int(is_event(panel).sum())
        if self.residuals is None or not count:
            return self
        effects = self.residuals.effects[: 2 * count] @ residuals
        return replace(self, events=effects.reshape(2, count))

    def parts(self, panel: Panel) -> np.ndarray:
        parts = self.by_series(panel)
        parts[:, :-2] += self._event_terms(panel) + self._seasonal_terms(panel)
        return self._completed(parts, panel)

    def path(self, panel: Panel) -> np.ndarray:
        both = np.zeros((len(panel.y), 2))
        both[:, CONSTANT] = self._total(panel)
        return self._completed(both, panel).sum(axis=1)

    def explained(self, panel: Panel) -> np.ndarray:
        """The constant follows the trend, and the residual's other components are left over."""
        parts = self.by_series(panel)
        parts[:, :-2] += self._event_terms(panel)
        if self.residuals:
            parts[:, CONSTANT] += self.residuals.trend(self._residual(panel))
        return add_own_past(parts, panel, self.own)

    def surprises(self, panel: Panel, residual: np.ndarray) -> np.ndarray:
        surprises = super().surprises(panel, residual)
        if self.residuals:
            rows, innovations = self.residuals.innovations(panel, self._residual(panel))
            surprises[rows] = innovations
        return surprises

    def _residual(self, panel: Panel) -> np.ndarray:
        return self._left_by_own_lag(panel) + target_seasons(panel) - self._total(panel)

    def _total(self, panel: Panel) -> np.ndarray:
        further = self._event_terms(panel) + self._seasonal_terms(panel)
        return self.total(panel) + (further.sum(axis=1) if np.ndim(further) else 0)

    def _event_terms(self, panel: Panel) -> np.ndarray:
        if self.events is None:
            return np.zeros(())
        terms = np.zeros((len(panel.y), len(panel.series)))
        terms[:, is_event(panel)] = (event_regressors(panel) * self.events).sum(axis=1)
        return terms

    def _seasonal_terms(self, panel: Panel) -> np.ndarray:
        terms = self.seasonal_terms(panel)
        return np.zeros(()) if terms is None else terms

    def _left_by_own_lag(self, panel: Panel) -> np.ndarray:
        return panel.y - self.own[0] * previous_target(panel) if self.own.size else panel.y

    def _completed(self, parts: np.ndarray, panel: Panel) -> np.ndarray:
        """Each column also gets what its own past terms took from the residuals' forecast."""
        if self.residuals:
            parts[:, OWN] -= target_seasons(panel)
            rows, weights = self.residuals.gain(panel)
            residuals = -parts[rows]
            residuals[:, OWN] += self._left_by_own_lag(panel)[rows]
            parts[panel.target.published :] += weights @ residuals
        return add_own_past(parts, panel, self.own) if self.own.size else parts


def target_seasons(panel: Panel) -> np.ndarray:
    """What preparation took out of `panel.y`, and the equation estimates afresh."""
    return panel.target.seasonal if has_seasons(panel) else np.zeros(len(panel.y))


def previous_target(panel: Panel) -> np.ndarray:
    """y[t-1]; the first value stands in for what came before it."""
    previous, first = lagged(panel.y, 1), int(np.isnan(panel.y).argmin())
    previous[: first + 1] = panel.y[first]
    return previous
