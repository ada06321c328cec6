"""Two-step factors of the whole panel, or of its most useful half, all in the target's equation."""

import numpy as np

from nowcast_core.messages import msg
from nowcast_core.models.interface import Rule, register
from nowcast_core.models.shared.block_factors import block_factors
from nowcast_core.models.shared.equation import no_indicators
from nowcast_core.models.shared.factor_equation import Term, fit_equation
from nowcast_core.models.shared.structural import structure
from nowcast_core.preparation.panel import Panel
from nowcast_core.specification import FactorSpec, Specification

DEFAULT_FACTORS = 4
_PERIODS_PER_TERM = 6
_FEWEST_TARGETED = 8


def _on_factors(panel: Panel, names: tuple[str, ...], settings: FactorSpec) -> Rule:
    affordable = max(int(panel.estimation.sum()) // _PERIODS_PER_TERM, 1)
    count = settings.factors or min(DEFAULT_FACTORS, affordable)
    factors, notes = block_factors(panel, names, count, settings.var_lags)
    if factors is None:
        raise no_indicators(panel)
    terms = [Term("", factor, 0) for factor in range(factors.count)]
    return fit_equation(panel, {"": factors}, terms, False, notes)


@register(
    "factors",
    msg("Whole-panel factors"),
    msg("A few factors of all the indicators together, by the two-step method."),
    uses=lambda spec: (spec.panel.factors, spec.panel.var_lags),
)
def fit_factors(panel: Panel, spec: Specification) -> Rule:
    return _on_factors(panel, tuple(panel.columns), spec.panel)


@register(
    "targeted",
    msg("Targeted factors"),
    msg("Factors of the half of the indicators that move most closely with the target."),
    uses=lambda spec: (spec.panel.factors, spec.panel.var_lags),
)
def fit_targeted(panel: Panel, spec: Specification) -> Rule:
    """Targeted predictors (Bai and Ng 2008): unrelated series only blur the factors."""
    monthly = np.flatnonzero(panel.monthly)
    closest = monthly[np.argsort(-np.abs(structure(panel).correlations[monthly]), kind="stable")]
    chosen = np.sort(closest[: max(len(monthly) // 2, _FEWEST_TARGETED)])
    return _on_factors(panel, tuple(panel.series[column].series for column in chosen), spec.panel)
