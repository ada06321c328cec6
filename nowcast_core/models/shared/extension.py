"""Regressions on the indicators themselves, each extended by its own autoregression."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from nowcast_core.compiled import compiled
from nowcast_core.data.forms import lagged
from nowcast_core.models.interface import constant_parts
from nowcast_core.models.shared.equation import EquationRule
from nowcast_core.models.shared.residuals import Residuals
from nowcast_core.models.shared.trend import held, indicator_trends
from nowcast_core.preparation.panel import Panel
from nowcast_core.statespace.autoregression import stabilise

_LAGS = 3
_SHRINK = 0.02
"""A slight ridge per value, and that of five values, steady the autoregressions of short series."""


@compiled
def _extend(z: np.ndarray, coefficients: np.ndarray, steps: np.ndarray) -> np.ndarray:
    result = np.zeros_like(z)
    for t in range(len(z)):
        for i in range(z.shape[1]):
            if not np.isnan(z[t, i]):
                result[t, i] = z[t, i]
            elif t % steps[i] == steps[i] - 1:
                for lag in range(min(coefficients.shape[1], t // steps[i])):
                    result[t, i] += coefficients[i, lag] * result[t - (lag + 1) * steps[i], i]
    return result


@dataclass(frozen=True, eq=False)
class Extension:
    coefficients: np.ndarray  # (series, lags), in each series' own periods
    trends: np.ndarray  # (months, series)

    def extend(self, panel: Panel) -> np.ndarray:
        """Departures from the trends, each gap filled by a forecast from the values before it."""
        departures = np.ascontiguousarray(panel.z - held(self.trends, len(panel.z)))
        return _extend(departures, self.coefficients, panel.steps)

    def regressors(self, panel: Panel) -> np.ndarray:
        """(periods, series): growth about its trend; unadjusted if the target is."""
        return _in_periods(panel, self.extend(panel)) + _seasons(panel)

    def covariance(self, panel: Panel, weights: np.ndarray) -> np.ndarray:
        """The error covariance of k sums of `extend`, with `weights` (k, months, series)."""
        full, series = self.extend(panel), np.arange(len(panel.series))
        months = np.arange(len(full))[:, None]
        shocks = full.copy()
        for lag, coefficient in enumerate(self.coefficients.T, 1):
            shocks -= coefficient * full[np.maximum(months - lag * panel.steps, 0), series]
        seen = ~np.isnan(panel.z_estimation)
        shocks = np.where(seen, shocks, 0.0) / np.sqrt(np.maximum(seen.sum(axis=0), 1))

        unknown = np.isnan(panel.z) & (months % panel.steps == panel.steps - 1)
        # The errors that past runs of shocks would have caused, leads and lags included.
        effects, errors = weights.copy(), np.zeros((len(weights), len(full)))
        for month in range(len(full) - 1, -1, -1):
            effect = effects[:, month] * unknown[month]
            if effect.any():
                errors += np.roll(effect @ shocks.T, -month, axis=1)
                for lag, coefficient in enumerate(self.coefficients.T, 1):
                    earlier = np.maximum(month - lag * panel.steps, 0)
                    effects[:, earlier, series] += effect * coefficient
        return errors @ errors.T


def extension(panel: Panel) -> Extension:
    trends = indicator_trends(panel)
    coefficients, z = np.zeros((len(panel.series), _LAGS)), panel.z_estimation - trends
    for step in set(panel.steps.tolist()):
        own = z[step - 1 :: step, panel.steps == step].T
        stacked = sliding_window_view(own, _LAGS + 1, axis=1).mT[:, ::-1]  # (series, lags, periods)
        whole = ~np.isnan(stacked.sum(axis=1, keepdims=True))
        stacked = np.where(whole, stacked, 0.0)
        moments = stacked @ stacked.mT
        ridge = (_SHRINK * whole.sum(axis=2, keepdims=True) + 5) * np.eye(_LAGS)
        solved = np.linalg.solve(moments[:, 1:, 1:] + ridge, moments[:, 1:, :1])
        coefficients[panel.steps == step] = solved[:, :, 0]
    return Extension(stabilise(coefficients[:, None])[:, 0], trends)


def _in_periods(panel: Panel, monthly: np.ndarray) -> np.ndarray:
    """Each series' growth over the target's period; nothing for an event."""
    summed, step = panel.by_period(monthly), panel.target.step
    if (quarterly := panel.steps == 3).any():
        # Exactly one of three months running holds a quarterly value.
        own = monthly[:, quarterly]
        summed[:, quarterly] = (own + lagged(own, 1, 0.0) + lagged(own, 2, 0.0))[step - 1 :: step]
    return summed * ~panel.events


def _seasons(panel: Panel) -> np.ndarray | float:
    seasonal, scale = panel.scaling.seasonal, panel.scaling.scale
    return _in_periods(panel, seasonal / scale) if panel.target.has_seasons else 0.0


@dataclass(frozen=True, eq=False, kw_only=True)
class IndicatorEquation(EquationRule):
    """Its terms are the constant and a slope times each of the `regressors`."""

    residuals: Residuals
    extension: Extension
    slopes: np.ndarray
    constant: float
    variance: float
    """Of the white noise, coefficient uncertainty included."""

    def by_series(self, panel: Panel) -> np.ndarray:
        parts = constant_parts(panel, self.constant)
        parts[:, :-2] = self.extension.regressors(panel) * self.slopes
        return parts

    def explained(self, panel: Panel) -> np.ndarray:
        """The indicators' seasons are no contribution."""
        parts = super().explained(panel)
        parts[:, :-2] -= _seasons(panel) * self.slopes
        return parts

    def expected(self, panel: Panel) -> np.ndarray:
        return self.extension.extend(panel) + held(self.extension.trends, len(panel.z))

    def covariance(self, panel: Panel) -> np.ndarray:
        periods = np.arange(len(panel.y))[panel.ahead]
        by_lag = np.zeros((5, len(panel.series)))
        by_lag[: len(panel.month_weights), panel.steps == 1] = panel.month_weights[:, None]
        by_lag[:3, panel.steps == 3] = 1
        weights = np.zeros((len(periods), *panel.z.shape))
        for row, last in enumerate((periods + 1) * panel.target.step - 1):
            weights[row, last - np.arange(len(by_lag))] = by_lag * self.slopes
        of_residuals = self.variance * self.residuals.error_covariance(panel)
        return self.extension.covariance(panel, weights) + of_residuals
