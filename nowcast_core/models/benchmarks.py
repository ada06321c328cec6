"""Forecasts from the target's own past, which every other model has to beat."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from nowcast_core.data.forms import lagged
from nowcast_core.messages import InputError, msg
from nowcast_core.models.interface import OWN, Rule, constant_parts, register
from nowcast_core.models.shared import equation
from nowcast_core.preparation.panel import Panel, PanelSettings
from nowcast_core.specification import Specification
from nowcast_core.statespace.autoregression import stabilise

_MOST_LAGS = 4


@dataclass(frozen=True, eq=False)
class OwnPast(Rule):
    """y[t] = constant + own[0] y[t-1] + own[1] y[t-2] + ..."""

    constant: float
    own: np.ndarray

    def parts(self, panel: Panel) -> np.ndarray:
        return equation.add_own_past(constant_parts(panel, self.constant), panel, self.own)

    def covariance(self, panel: Panel) -> np.ndarray:
        errors = (panel.y - self.path(panel))[panel.estimation]
        errors = errors[~np.isnan(errors)]
        carry = equation.propagation(self.own, len(panel.y[panel.ahead]))
        return errors @ errors / max(len(errors), 1) * carry @ carry.T


@dataclass(frozen=True, eq=False)
class FlatAverage(OwnPast):
    """The first forecast repeated, not fed back into the later ones."""

    def parts(self, panel: Panel) -> np.ndarray:
        parts = super().parts(panel)
        parts[panel.target.published :, OWN] = parts[panel.target.published, OWN]
        return parts


def _as_shown(settings: PanelSettings, spec: Specification) -> PanelSettings:
    """The simple forecasts repeat the growth rate that is shown, whatever the basis."""
    basis = "yoy" if spec.growth in ("yoy", "ytd") else "period"
    return settings._replace(indicators=(), basis=basis)


_register_simple = partial(register, uses=lambda spec: None, panel=_as_shown, benchmark=True)


def _a_year(panel: Panel) -> int:
    periods = panel.target.per_year
    if np.count_nonzero(~np.isnan(panel.y)) < periods:
        raise InputError(
            "This forecast needs a year of published growth of {name}. Load a longer history.",
            name=panel.target.info.name,
        )
    return periods


@_register_simple("naive", msg("Naive"), msg("Repeats the last published growth."))
def fit_naive(panel: Panel, spec: Specification) -> Rule:
    return OwnPast(0.0, np.ones(1))


@_register_simple(
    "seasonal_naive",
    msg("Seasonal naive"),
    msg("Repeats the growth of the same period a year earlier."),
)
def fit_seasonal_naive(panel: Panel, spec: Specification) -> Rule:
    return OwnPast(0.0, np.eye(_a_year(panel))[-1])


@_register_simple(
    "moving_average", msg("Moving average"), msg("The average growth of the last published year.")
)
def fit_moving_average(panel: Panel, spec: Specification) -> Rule:
    periods = _a_year(panel)
    return FlatAverage(0.0, np.full(periods, 1 / periods))


@register(
    "ar",
    msg("Autoregression"),
    msg("The target on up to four of its own lags, chosen by the Schwarz criterion."),
    uses=lambda spec: None,
    panel=lambda settings, spec: settings._replace(indicators=()),
    benchmark=True,
)
def fit_autoregression(panel: Panel, spec: Specification) -> Rule:
    most = int(np.clip(panel.estimation.sum() // equation.SPARE_PERIODS - 2, 1, _MOST_LAGS))
    usual = np.where(panel.usual_periods, panel.y, np.nan)
    x = np.column_stack([np.ones(len(usual)), *(lagged(usual, lag + 1) for lag in range(most))])
    rows = panel.estimation & ~np.isnan(x).any(axis=1)
    best = min(
        (equation.least_squares(panel, x[:, : lags + 1], rows) for lags in range(1, most + 1)),
        key=lambda fit: fit.squares * fit.periods ** (len(fit.coefficients) / fit.periods),
    )
    own = stabilise(best.coefficients[None, 1:])[0]
    return OwnPast(float(np.mean(panel.y[rows] - x[rows, 1 : len(own) + 1] @ own)), own)
