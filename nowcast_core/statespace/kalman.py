"""The Kalman filter and smoother, for any pattern of gaps.

    y[t] = design x[t] + e[t],          e ~ N(0, diag(noise))
    x[t+1] = transition x[t] + u[t],    u ~ N(0, shocks),    x[0] ~ N(0, initial)

Noisy series that load only on the first `factors` states are collapsed onto those states by a QR
decomposition (Jungbacker and Koopman 2015), so that a step costs the same for any number of them.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from nowcast_core.statespace import kernels
from nowcast_core.statespace.autoregression import companion, stationary_covariance


class System(NamedTuple):
    design: np.ndarray  # (series, states)
    noise: np.ndarray  # (series,); zero for an exact observation
    transition: np.ndarray  # (states, states)
    shocks: np.ndarray  # (states, states)
    initial: np.ndarray  # (states, states)
    factors: int

    @classmethod
    def of_var(
        cls, loadings: np.ndarray, noise: np.ndarray, coefficients: np.ndarray, shocks: np.ndarray
    ) -> "System":
        """Series that load on the variables of a stable VAR, which starts out stationary."""
        count, transition = len(shocks), companion(coefficients)
        design, padded = np.zeros((len(noise), len(transition))), np.zeros_like(transition)
        design[:, :count], padded[:count, :count] = loadings, shocks
        initial = stationary_covariance(transition, padded)
        return cls(design, noise, transition, padded, initial, count)


class Observations:
    """`data` (months, series) with NaN for gaps, made ready once for any number of systems."""

    def __init__(self, data: np.ndarray) -> None:
        observed = np.ascontiguousarray(~np.isnan(data))
        self.values = np.ascontiguousarray(np.where(observed, data, 0.0))
        packed = np.packbits(observed, axis=1)
        rows = packed.view(f"V{packed.shape[1]}").ravel()
        _, first, self.pattern = np.unique(rows, return_index=True, return_inverse=True)
        self.patterns = observed[first]
        """The distinct rows of `observed`. `pattern` says which of them each month has."""

    @cached_property
    def counts(self) -> np.ndarray:
        return np.bincount(self.pattern) @ self.patterns

    @cached_property
    def squares(self) -> np.ndarray:
        return np.einsum("ti,ti->i", self.values, self.values)


class Smoother:
    """Inference on the states of a system, given `data` (months, series) with NaN for gaps."""

    def __init__(self, system: System, data: np.ndarray | Observations) -> None:
        self.system = system
        self._data = data = data if isinstance(data, Observations) else Observations(data)
        self._pooled = pooled = (system.noise > 0) & ~system.design[:, system.factors :].any(axis=1)
        whiten = data.patterns * (pooled / np.sqrt(np.where(pooled, system.noise, 1.0)))
        basis, collapsed = np.linalg.qr(whiten[:, :, None] * system.design[:, : system.factors])
        self._projection = np.ascontiguousarray(basis.mT * whiten[:, None])

        # The filter's observations are the collapsed ones, and then each of the other series.
        self._rank, self._single = collapsed.shape[1], np.flatnonzero(~pooled)
        noise = np.concatenate([np.ones(self._rank), system.noise[self._single]])
        months, states = len(data.values), len(system.transition)
        design = np.zeros((len(data.patterns), len(noise), states))
        design[:, : self._rank, : system.factors] = collapsed
        design[:, self._rank :] = data.patterns[:, self._single, None] * system.design[self._single]
        rows, columns = np.nonzero(system.transition)
        self._filter = kernels.Filter(
            transition=(rows.copy(), columns.copy(), system.transition[rows, columns]),
            design=design,
            pattern=data.pattern,
            slot=np.empty(months, np.int64),
            predicted=np.empty((months, states, states)),
            gain=np.empty((months, len(noise), states)),
            precision=np.empty((months, len(noise))),
        )
        shocks, initial = np.ascontiguousarray(system.shocks), np.ascontiguousarray(system.initial)
        kernels.gains(self._filter, noise, shocks, initial)

    @cached_property
    def _pass(self) -> tuple[np.ndarray, np.ndarray, float]:
        """Smoothed states, innovations, and the sum of squares that the collapse kept."""
        values = self._data.values
        pooled = np.empty((len(values), self._rank))
        kernels.project(values, self._projection, self._data.pattern, pooled)
        collapsed = np.ascontiguousarray(np.hstack([pooled, values[:, self._single]]))
        smoothed = np.empty((len(values), len(self.system.transition)))
        kernels.means(self._filter, collapsed[None], smoothed[None])
        return smoothed, collapsed, float(np.vdot(pooled, pooled))

    @property
    def states(self) -> np.ndarray:
        """E[x[t] | all data], (months, states)."""
        return self._pass[0]

    @property
    def log_likelihood(self) -> float:
        (_, innovations, kept), data = self._pass, self._data
        precision = self._filter.precision[self._filter.slot]
        precision[:, self._rank :] *= data.patterns[:, self._single][data.pattern]
        counts, noise = data.counts[self._pooled], self.system.noise[self._pooled]
        values = counts.sum() + np.count_nonzero(precision[:, self._rank :])
        return -0.5 * float(
            values * np.log(2 * np.pi)
            + counts @ np.log(noise)
            + (data.squares[self._pooled] / noise).sum()
            - kept
            - np.log(precision[precision > 0]).sum()
            + np.vdot(precision * innovations, innovations)
        )

    def states_by_series(self, states: int) -> np.ndarray:
        """What each series adds to the leading smoothed states, (series, months, states)."""
        values = self._data.values
        collapsed = np.zeros((*values.T.shape, self._rank + len(self._single)))
        pooled = self._projection[self._data.pattern] * values[:, None, :]
        collapsed[:, :, : self._rank] = pooled.transpose(2, 0, 1)
        for place, column in enumerate(self._single, self._rank):
            collapsed[column, :, place] = values[:, column]
        smoothed = np.empty((*values.T.shape, states))
        kernels.means(self._filter, collapsed, smoothed)
        return smoothed

    @cached_property
    def _backward(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each month's slot, and each slot's N and smoothed covariance P - PNP."""
        kalman = self._filter
        slot, month_of = np.empty_like(kalman.slot), np.empty_like(kalman.slot)
        information = np.empty_like(kalman.predicted)
        used = kernels.information(kalman, slot, month_of, information)
        predicted = kalman.predicted[kalman.slot[month_of[:used]]]
        return slot, information, predicted - predicted @ information[:used] @ predicted

    @property
    def covariances(self) -> np.ndarray:
        """Var[x[t] | all data], (months, states, states)."""
        slot, _, covariances = self._backward
        return covariances[slot]

    def covariances_by_pattern(self) -> np.ndarray:
        """Var[x[t] | all data], summed over the months of each pattern of gaps."""
        slot, _, covariances = self._backward
        sums, slots = len(self._data.patterns), len(covariances)
        months = np.bincount(self._data.pattern * slots + slot, minlength=sums * slots)
        summed = months.reshape(sums, slots) @ covariances.reshape(slots, -1)
        return summed.reshape(sums, *covariances.shape[1:])

    def covariance_of(self, weights: np.ndarray) -> np.ndarray:
        """The covariance, given all data, of k weighted sums of states across months.

        `weights` is (k, months, leading states). For t < s, Cov[x[t], x[s]] is
        P[t] L[t]' ... L[s-1]' (I - N[s] P[s])  (Durbin and Koopman 2012, 4.7).
        """
        kalman, (back_slot, information, covariances) = self._filter, self._backward
        count, states = len(weights), len(self.system.transition)
        total, carried = np.zeros((count, count)), np.zeros((count, states))
        months = np.flatnonzero(weights.any(axis=(0, 2)))
        for t in range(months[0], months[-1] + 1) if months.size else ():
            slot, w = kalman.slot[t], np.zeros((count, states))
            w[:, : weights.shape[2]] = weights[:, t]
            spread = w @ kalman.predicted[slot]
            cross = carried @ (w.T - information[back_slot[t]] @ spread.T)
            total += w @ covariances[back_slot[t]] @ w.T + cross + cross.T
            carried = carried + spread
            for row, gain in zip(kalman.design[kalman.pattern[t]], kalman.gain[slot], strict=True):
                carried = carried - np.outer(carried @ row, gain)
            carried = carried @ self.system.transition.T
        return total
