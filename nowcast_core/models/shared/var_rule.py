"""A VAR at the target's frequency as a forecasting rule.

The VAR's variables are the target, the core series and perhaps factors. The Kalman smoother
conditions it on every period that a series has completed, so inflation that is already out informs
GDP that is not. A period that a series has only begun counts as unknown.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nowcast_core.data.forms import bridged
from nowcast_core.messages import Message
from nowcast_core.models.interface import CONSTANT, OWN, Rule
from nowcast_core.models.shared.bvar_priors import Sample
from nowcast_core.preparation.panel import Panel
from nowcast_core.statespace.autoregression import stabilise
from nowcast_core.statespace.kalman import Smoother, System


def in_periods(panel: Panel, columns: np.ndarray, monthly: np.ndarray | None = None) -> np.ndarray:
    """Those series of `monthly` (by default `panel.z`) in the target's periods.

    A month missing inside a series counts as zero, which in `panel.z` is an average month.
    """
    z, step = (panel.z if monthly is None else monthly)[:, columns], panel.target.step
    summed = panel.by_period(np.where(np.isnan(z) & ~np.isnan(bridged(z)), 0.0, z))
    summed[: (len(panel.month_weights) - 1) // step] = np.nan
    return np.where(panel.steps[columns] == step, z[step - 1 :: step], summed)


@dataclass(frozen=True, eq=False, kw_only=True)
class Variables:
    """What a VAR is fitted to: `values` (periods, n) are the target, the `core`, the factors.

    The target and the series `columns`, less `centre`, are `loadings` times them plus `noise`.
    """

    values: np.ndarray
    core: np.ndarray
    columns: np.ndarray
    centre: np.ndarray
    loadings: np.ndarray
    noise: np.ndarray
    notes: tuple[Message, ...] = ()

    def sample(self, panel: Panel, lags: int) -> Sample:
        usable = panel.target.observed & panel.usual_periods & panel.in_sample[:: panel.target.step]
        return Sample.of(np.where(usable[:, None], self.values, np.nan), lags)


@dataclass(frozen=True, eq=False)
class VarRule(Rule):
    variables: Variables
    sample: Sample
    coefficients: np.ndarray

    @classmethod
    def stable(cls, variables: Variables, sample: Sample, coefficients: np.ndarray) -> "VarRule":
        """With its roots shrunk if need be, and the constant that then fits the sample."""
        slopes = stabilise(coefficients[1:].T).T
        constant = (sample.y - sample.x[:, 1:] @ slopes).mean(axis=0)
        return cls(variables, sample, np.vstack([constant, slopes]), notes=variables.notes)

    @cached_property
    def _mean(self) -> np.ndarray:
        n = self.sample.series
        summed = self.coefficients[1:].reshape(-1, n, n).sum(axis=0)
        return np.linalg.solve(np.eye(n) - summed.T, self.coefficients[0])

    @cached_property
    def _system(self) -> System:
        """The state holds the variables less their mean, with their lags."""
        (rows, k), variables = self.sample.x.shape, self.variables
        residuals = self.sample.y - self.sample.x @ self.coefficients
        covariance = residuals.T @ residuals / max(rows - k, rows / 2)
        # Factors with fewer shocks than they number would leave the covariance singular.
        shocks = covariance + np.diag(1e-8 * covariance.diagonal() + 1e-12)
        return System.of_var(variables.loadings, variables.noise, self.coefficients[1:].T, shocks)

    @cached_property
    def _usual(self) -> np.ndarray:
        """The mean of each observed series."""
        return self.variables.centre + self.variables.loadings @ self._mean

    def _observed(self, panel: Panel) -> np.ndarray:
        return np.column_stack([panel.y, in_periods(panel, self.variables.columns)])

    def _smoother(self, panel: Panel) -> Smoother:
        return Smoother(self._system, self._observed(panel) - self._usual)

    def _target(self, panel: Panel, states: np.ndarray) -> np.ndarray:
        """The target in `states` (..., periods, states), less its own surprise where published."""
        n, system = self.sample.series, self._system
        weights = np.linalg.solve(system.shocks[:n, :n], np.eye(n)[0])
        innovations = states[..., 1:, :n] - states[..., :-1, :] @ system.transition[:n].T
        result, last = states[..., 0].copy(), panel.target.published
        result[..., 1:last] -= innovations[..., : last - 1, :] @ weights / weights[0]
        result[..., : np.isnan(panel.y).argmin() + self.sample.lag_of[-1]] = np.nan
        return result

    def path(self, panel: Panel) -> np.ndarray:
        return self._mean[0] + self._target(panel, self._smoother(panel).states)

    def parts(self, panel: Panel) -> np.ndarray:
        smoother = Smoother(self._system, self._observed(panel))
        by_series = self._target(panel, smoother.states_by_series(len(self._system.transition)))
        parts = np.zeros((len(panel.y), len(panel.series) + 2))
        parts[:, OWN], parts[:, self.variables.columns] = by_series[0], by_series[1:].T
        parts[:, CONSTANT] = self.path(panel) - by_series.sum(axis=0)
        return parts

    def covariance(self, panel: Panel) -> np.ndarray:
        weights = np.eye(len(panel.y))[panel.ahead, :, None]
        return self._smoother(panel).covariance_of(weights)

    def expected(self, panel: Panel) -> np.ndarray:
        """A period's months still to come share equally what its forecast leaves to them."""
        wanted = (self._smoother(panel).states @ self._system.design.T + self._usual)[:, 1:]
        step, columns, result = panel.target.step, self.variables.columns, np.nan_to_num(panel.z)
        z, unknown = result[:, columns], np.isnan(bridged(panel.z[:, columns]))
        direct = panel.steps[columns] == step
        weights = panel.by_period(np.eye(len(z)))
        for place in np.flatnonzero(unknown.reshape(len(wanted), -1).any(axis=1)):
            months = slice(place * step, (place + 1) * step)
            room = np.maximum(weights[place, months] @ unknown[months], 1e-9)
            share = np.where(direct, wanted[place], (wanted[place] - weights[place] @ z) / room)
            z[months] = np.where(unknown[months], share, z[months])
        result[:, columns] = z
        return result
