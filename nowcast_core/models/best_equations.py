"""The average of the search's best equations, chosen afresh at each origin."""

from dataclasses import dataclass

import numpy as np

from nowcast_core.messages import msg
from nowcast_core.models.blocks import fitted_blocks
from nowcast_core.models.interface import Rule, register
from nowcast_core.models.shared.equation_space import Space, narrowed, solve_all
from nowcast_core.models.shared.factor_equation import FactorEquation, fit_equation
from nowcast_core.preparation.panel import Panel
from nowcast_core.specification import Specification

BEST = 10
_DECISIVE = 10
"""An equation this far behind the best in the summed Schwarz criterion has odds of 1 in 150."""
_MOST_EQUATIONS = 50_000


@dataclass(frozen=True, eq=False)
class AverageEquation(Rule):
    """Of equations on the same blocks."""

    equations: tuple[FactorEquation, ...]

    def path(self, panel: Panel) -> np.ndarray:
        return np.mean([one.path(panel) for one in self.equations], axis=0)

    def parts(self, panel: Panel) -> np.ndarray:
        return np.mean([one.parts(panel) for one in self.equations], axis=0)

    def explained(self, panel: Panel) -> np.ndarray:
        return np.mean([one.explained(panel) for one in self.equations], axis=0)

    def expected(self, panel: Panel) -> np.ndarray:
        return self.equations[0].expected(panel)

    def covariance(self, panel: Panel) -> np.ndarray:
        return self.equations[0].covariance(panel)


@register(
    "best_equations",
    msg("Best equations"),
    msg("The average of the ten block equations that the Schwarz criterion ranks best."),
    uses=lambda spec: tuple((n, b.series, b.factors, b.var_lags) for n, b in spec.blocks.items()),
)
def fit_best_equations(panel: Panel, spec: Specification) -> Rule:
    blocks, notes = fitted_blocks(panel, spec)
    space = Space.of(blocks, *narrowed(blocks, _MOST_EQUATIONS))
    batches = [solve_all(panel, blocks, space, target_lag) for target_lag in (False, True)]
    schwarz = panel.estimation.sum() * np.concatenate([batch.criteria[1] for batch in batches])
    ranked = np.argsort(schwarz, kind="stable")[:BEST]
    # If none can be estimated, fitting the simplest one says why.
    best = ranked[schwarz[ranked] < schwarz[ranked[0]] + _DECISIVE].tolist() or [0]
    equations = (fit_equation(panel, blocks, space.terms(n), bool(n >= space.size)) for n in best)
    return AverageEquation(tuple(equations), notes=tuple(notes))
