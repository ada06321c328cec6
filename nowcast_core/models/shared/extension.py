"""Regressions on the indicators themselves, each extended by its own autoregression."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nowcast_core.cache import memo
from nowcast_core.compiled import compiled
from nowcast_core.data.forms import lagged
from nowcast_core.models.interface import CONSTANT, Rule
from nowcast_core.models.shared.equation import (
    add_own_past,
    no_indicators,
    propagation,
    require_periods,
)
from nowcast_core.preparation.panel import Panel
from nowcast_core.statespace.autoregression import STABLE

_LAGS = 3
_MONTHS = 6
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

    def extend(self, panel: Panel) -> np.ndarray:
        """`panel.z` with each gap filled by a forecast from the values before it."""
        return _extend(np.ascontiguousarray(panel.z), self.coefficients, panel.steps)

    def lags(self, panel: Panel) -> np.ndarray:
        """(periods, lags, series): each period's last month of `extend`, and the months before."""
        padded = np.vstack([np.zeros((_MONTHS - 1, len(panel.series))), self.extend(panel)])
        windows = np.lib.stride_tricks.sliding_window_view(padded, _MONTHS, axis=0)
        return windows[panel.target.step - 1 :: panel.target.step, :, ::-1].transpose(0, 2, 1)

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
    coefficients, z = np.zeros((len(panel.series), _LAGS)), panel.z_estimation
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
    return Extension(coefficients * (STABLE / largest) ** np.arange(1, _LAGS + 1))


@dataclass(frozen=True, eq=False, kw_only=True)
class IndicatorEquation(Rule):
    """y[t] = constant + sum of weights[lag, i] z[t's last month - lag, i] + own y[t-1]."""

    extension: Extension
    weights: np.ndarray  # (lags, series)
    constant: float
    own: np.ndarray
    variance: float
    """Of the error when all indicators are known, coefficient uncertainty included."""

    def parts(self, panel: Panel) -> np.ndarray:
        lags = self.extension.lags(panel)
        parts = np.zeros((len(panel.y), len(panel.series) + 2))
        parts[:, :-2] = np.einsum("tli,li->ti", lags, self.weights)
        parts[:, CONSTANT] = self.constant
        return add_own_past(parts, panel, self.own)

    def expected(self, panel: Panel) -> np.ndarray:
        return self.extension.extend(panel)

    def covariance(self, panel: Panel) -> np.ndarray:
        periods = np.arange(len(panel.y))[panel.ahead]
        weights = np.zeros((len(periods), *panel.z.shape))
        for row, last in enumerate((periods + 1) * panel.target.step - 1):
            weights[row, last - np.arange(len(self.weights))] = self.weights
        total = self.extension.covariance(panel, weights) + self.variance * np.eye(len(periods))
        carry = propagation(self.own, len(periods))
        return carry @ total @ carry.T


class Regressors(NamedTuple):
    """The estimation sample of a regression on the indicators' growth over the target's period.

    Three quarters of a y/y rate are also in the previous one, so on that basis the target's change
    is regressed on the indicators' changes, and `own` is the target's lag with a weight of one.
    """

    rows: np.ndarray
    y: np.ndarray
    weights: np.ndarray  # (lags, series), which turn `Extension.lags` into `x`
    x: np.ndarray
    own: np.ndarray

    @property
    def correlations(self) -> np.ndarray:
        x, y = self.x - self.x.mean(axis=0), self.y - self.y.mean()
        return y @ x / np.sqrt((x**2).sum(axis=0) * (y @ y) + 1e-300)


def regressors(panel: Panel) -> Regressors:
    return memo(("regressors", panel.key), lambda: _regressors(panel))


def _regressors(panel: Panel) -> Regressors:
    if not panel.series:
        raise no_indicators()
    weights = np.zeros((_MONTHS, len(panel.series)))
    weights[: len(panel.month_weights), panel.steps == 1] = panel.month_weights[:, None]
    # Exactly one of three months running holds a quarterly value.
    weights[:3, panel.steps == 3] = 1
    y, rows, own = panel.y, panel.estimation, np.ones(int(panel.basis == "yoy"))
    if own.size:
        y, rows = y - lagged(y, 1), rows & lagged(rows, 1, False)
        weights = weights - lagged(weights, panel.target.step, 0.0)
    require_periods(panel, rows.sum(), 2)
    months = extension(panel).lags(panel)[rows]
    return Regressors(rows, y[rows], weights, np.einsum("tli,li->ti", months, weights), own)
