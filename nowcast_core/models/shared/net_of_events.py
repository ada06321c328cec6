"""Events for models that are no single equation: they explain the target net of its events."""

from dataclasses import dataclass
from functools import wraps

import numpy as np

from nowcast_core.models.interface import Estimator, Rule
from nowcast_core.models.shared.residuals import event_terms
from nowcast_core.models.shared.structural import structure
from nowcast_core.preparation.panel import Panel
from nowcast_core.specification import Specification


def _net(panel: Panel, effects: np.ndarray | float) -> Panel:
    values = panel.y - event_terms(panel, effects).sum(axis=1)
    return panel.with_values(panel.z, panel.target.with_values(values))


@dataclass(frozen=True, eq=False)
class NetOfEvents(Rule):
    rule: Rule
    effects: np.ndarray | float

    def parts(self, panel: Panel) -> np.ndarray:
        parts = self.rule.parts(_net(panel, self.effects))
        parts[:, np.flatnonzero(panel.events)] += event_terms(panel, self.effects)
        return parts

    def expected(self, panel: Panel) -> np.ndarray:
        return self.rule.expected(_net(panel, self.effects))

    def covariance(self, panel: Panel) -> np.ndarray:
        return self.rule.covariance(_net(panel, self.effects))


def net_of_events(estimator: Estimator) -> Estimator:
    """The events' effects are those of the structural regression."""

    @wraps(estimator)
    def estimate(panel: Panel, spec: Specification) -> Rule:
        if not panel.events.any():
            return estimator(panel, spec)
        effects = structure(panel).events
        rule = estimator(_net(panel, effects), spec)
        return NetOfEvents(rule, effects, notes=rule.notes)

    return estimate


def without_events(rule: Rule) -> Rule:
    return rule.rule if isinstance(rule, NetOfEvents) else rule
