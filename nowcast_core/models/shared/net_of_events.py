"""Events for models that are no single equation: they explain the target net of its events."""

from dataclasses import dataclass
from functools import wraps

import numpy as np

from nowcast_core.messages import Message
from nowcast_core.models.interface import Estimator, Rule
from nowcast_core.models.shared.events import event_regressors, is_event
from nowcast_core.models.shared.structural import structural_equation
from nowcast_core.preparation.panel import Panel
from nowcast_core.specification import Specification


def _net(panel: Panel, effects: np.ndarray) -> tuple[Panel, np.ndarray]:
    """The panel without the events' effects, and those effects (periods, events)."""
    terms = (event_regressors(panel) * effects).sum(axis=1)
    return panel.with_values(panel.z, panel.target.with_values(panel.y - terms.sum(axis=1))), terms


@dataclass(frozen=True, eq=False)
class NetOfEvents(Rule):
    rule: Rule
    effects: np.ndarray
    notes: tuple[Message, ...] = ()

    def parts(self, panel: Panel) -> np.ndarray:
        net, terms = _net(panel, self.effects)
        parts = self.rule.parts(net)
        parts[:, np.flatnonzero(is_event(panel))] += terms
        return parts

    def expected(self, panel: Panel) -> np.ndarray:
        return self.rule.expected(_net(panel, self.effects)[0])

    def covariance(self, panel: Panel) -> np.ndarray:
        return self.rule.covariance(_net(panel, self.effects)[0])


def net_of_events(estimator: Estimator) -> Estimator:
    """The events' effects are those of the structural regression."""

    @wraps(estimator)
    def estimate(panel: Panel, spec: Specification) -> Rule:
        effects = structural_equation(panel).events if is_event(panel).any() else None
        if effects is None:
            return estimator(panel, spec)
        rule = estimator(_net(panel, effects)[0], spec)
        return NetOfEvents(rule, effects, rule.notes)

    return estimate


def without_events(rule: Rule) -> Rule:
    return rule.rule if isinstance(rule, NetOfEvents) else rule
