"""Regressions on the indicators themselves, each extended by its own autoregression."""

from dataclasses import dataclass

import numpy as np

from nowcast_core.cache import memo
from nowcast_core.compiled import compiled
from nowcast_core.data.forms import lagged
from nowcast_core.models.interface import CONSTANT
from nowcast_core.models.shared.equation import (
    no_indicators,
)
from nowcast_core.models.shared.equation_rule import EquationRule, target_seasons
from nowcast_core.models.shared.events import is_event
from nowcast_core.models.shared.residuals import Residuals, has_seasons
from nowcast_core.models.shared.trend import held, indicator_trends
from nowcast_core.preparation.panel import Panel
from nowcast_core.statespace.autoregression import STABLE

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
    return memo(("extension", panel.key), lambda: _fit_extension(panel))


def _fit_extension(panel: Panel) -> Extension:
    trends = indicator_trends(panel)
    coefficients, z = np.zeros((len(panel.series), _LAGS)), panel.z_estimation - trends
    for step in set(panel.steps.tolist()):
        own = z[step - 1 :: step, panel.steps == step].T
        stacked = np.stack(
            [own[:, _LAGS - lag : own.shape[1] - lag] for lag in range(_LAGS + 1)], 1
        )
        whole = ~np.isnan(stacked.sum(axis=1, keepdims=True))
        stacked = np.where(whole, stacked, 0.0)
        moments = stacked @ stacked.transpose(0, 2, 1)
        ridge = (_SHRINK * whole.sum(axis=2, keepdims=True) + 5) * np.eye(_LAGS)
        solved = np.linalg.solve(moments[:, 1:, 1:] + ridge, moments[:, 1:, :1])
        coefficients[panel.steps == step] = solved[:, :, 0]
    companions = np.tile(np.eye(_LAGS, k=-1), (len(coefficients), 1, 1))
    companions[:, 0] = coefficients
    largest = np.abs(np.linalg.eigvals(companions)).max(axis=1, keepdims=True, initial=STABLE)
    return Extension(coefficients * (STABLE / largest) ** np.arange(1, _LAGS + 1), trends)


def _in_periods(panel: Panel, monthly: np.ndarray) -> np.ndarray:
    """Each series' growth over the target's period; nothing for an event."""
    summed, step = panel.by_period(monthly), panel.target.step
    if (quarterly := panel.steps == 3).any():
        # Exactly one of three months running holds a quarterly value.
        own = monthly[:, quarterly]
        summed[:, quarterly] = (own + lagged(own, 1, 0.0) + lagged(own, 2, 0.0))[step - 1 :: step]
    return summed * ~is_event(panel)


def _seasons(panel: Panel) -> np.ndarray:
    return _in_periods(panel, panel.scaling.seasonal / panel.scaling.scale)


def regressors(panel: Panel) -> np.ndarray:
    """(periods, series): growth about its trend; unadjusted if the target is."""
    if is_event(panel).all():
        raise no_indicators(panel)
    x = _in_periods(panel, extension(panel).extend(panel))
    return x + _seasons(panel) if has_seasons(panel) else x


@dataclass(frozen=True, eq=False, kw_only=True)
class IndicatorEquation(EquationRule):
    """Its terms are the constant and a slope times each of the `regressors`."""

    extension: Extension
    slopes: np.ndarray
    constant: float
    variance: float
    """Of the white noise, coefficient uncertainty included."""

    @classmethod
    def on(
        cls,
        panel: Panel,
        residuals: Residuals,
        constant: float,
        slopes: np.ndarray,
        variance: float,
    ) -> "IndicatorEquation":
        rule = cls(
            extension=extension(panel),
            slopes=slopes,
            constant=constant,
            variance=variance,
            residuals=residuals,
        )
        if not is_event(panel).any():
            return rule
        left = panel.y + target_seasons(panel) - constant - regressors(panel) @ slopes
        return rule.with_events(panel, left[residuals.rows])

    def by_series(self, panel: Panel) -> np.ndarray:
        parts = np.zeros((len(panel.y), len(panel.series) + 2))
        parts[:, :-2] = _in_periods(panel, self.extension.extend(panel)) * self.slopes
        parts[:, CONSTANT] = self.constant
        return parts

    def seasonal_terms(self, panel: Panel) -> np.ndarray | None:
        return _seasons(panel) * self.slopes if has_seasons(panel) else None

    def expected(self, panel: Panel) -> np.ndarray:
        return self.extension.extend(panel) + held(self.extension.trends, len(panel.z))

    def covariance(self, panel: Panel) -> np.ndarray:
        assert self.residuals
        periods = np.arange(len(panel.y))[panel.ahead]
        by_lag = np.zeros((5, len(panel.series)))
        by_lag[: len(panel.month_weights), panel.steps == 1] = panel.month_weights[:, None]
        by_lag[:3, panel.steps == 3] = 1
        weights = np.zeros((len(periods), *panel.z.shape))
        for row, last in enumerate((periods + 1) * panel.target.step - 1):
            weights[row, last - np.arange(len(by_lag))] = by_lag * self.slopes
        of_residuals = self.variance * self.residuals.error_covariance(panel)
        return self.extension.covariance(panel, weights) + of_residuals
