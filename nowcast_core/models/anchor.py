"""Growth that returns to its usual rate, as inflation returns to where policy has held it.

    y[t] - usual = 0.3 (y[t-1] - usual) + 0.35 (the last year's weighted mean - usual)

The usual rate is the median over ten years of a year's mean growth, so that a past surge does not
set it. The weights are round figures from 16 countries' consumer prices. Estimating them for each
country did better a month ahead but worse a year ahead: a short history holds few surges.
"""

from dataclasses import dataclass

import numpy as np

from nowcast_core.messages import msg
from nowcast_core.models.benchmarks import OwnPast
from nowcast_core.models.interface import Rule, constant_parts, register
from nowcast_core.models.shared.equation import require_periods
from nowcast_core.preparation.panel import Panel
from nowcast_core.specification import Specification

_LAST_PERIOD, _LAST_YEAR, _HALF_LIFE_MONTHS, _YEARS = 0.3, 0.35, 4, 10


@dataclass(frozen=True, eq=False)
class Anchored(OwnPast):
    """Shown as the usual rate, and a departure from it that is carried over and fades."""

    def explained(self, panel: Panel) -> np.ndarray:
        return constant_parts(panel, self.constant / (1 - self.own.sum()))

    def surprises(self, panel: Panel, residual: np.ndarray) -> np.ndarray:
        return np.nan_to_num(panel.y - self.path(panel))


@register(
    "anchor",
    msg("Return to the usual rate"),
    msg("Recent growth fades towards its median of the last ten years. It suits inflation."),
    uses=lambda spec: None,
    benchmark=True,
)
def fit_anchor(panel: Panel, spec: Specification) -> Rule:
    step, per_year = panel.target.step, panel.target.per_year
    history = panel.y[panel.in_sample[::step] & ~np.isnan(panel.y)][-_YEARS * per_year :]
    require_periods(panel, len(history), per_year)
    usual = np.median(np.convolve(history, np.full(per_year, 1 / per_year), "valid"))
    own = 0.5 ** (np.arange(per_year) * step / _HALF_LIFE_MONTHS)
    own *= _LAST_YEAR / own.sum()
    own[0] += _LAST_PERIOD
    return Anchored(float(usual * (1 - own.sum())), own)
