"""Two-step factors of the whole panel, all of them in the target's equation."""

from nowcast_core.data.panel import Panel
from nowcast_core.messages import msg
from nowcast_core.models.block_factors import block_factors
from nowcast_core.models.blocks import no_indicators
from nowcast_core.models.factor_equation import Term, corrects_level, fit_equation
from nowcast_core.models.interface import Rule, register
from nowcast_core.specification import Specification

DEFAULT_FACTORS = 5
_PERIODS_PER_TERM = 6


@register(
    "factors",
    msg("Whole-panel factors"),
    msg("A few factors of all the indicators together, by the two-step method."),
    uses=lambda spec: spec.panel,
)
def fit_factors(panel: Panel, spec: Specification) -> Rule:
    target_lag = corrects_level(panel)
    affordable = max(int(panel.estimation.sum()) // (_PERIODS_PER_TERM * (1 + target_lag)), 1)
    count = spec.panel.factors or min(DEFAULT_FACTORS, affordable)
    factors, notes = block_factors(panel, tuple(panel.columns), count, spec.panel.var_lags)
    if factors is None:
        raise no_indicators()
    terms = [Term("", factor, 0) for factor in range(factors.count)]
    return fit_equation(panel, {"": factors}, terms, target_lag, notes)
