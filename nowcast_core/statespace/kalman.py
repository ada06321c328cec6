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


class System(NamedTuple):
    design: np.ndarray  # (series, states)
    noise: np.ndarray  # (series,); zero for an exact observation
    transition: np.ndarray  # (states, states)
    shocks: np.ndarray  # (states, states)
    initial: np.ndarray  # (states, states)
    factors: int


class Gaps(NamedTuple):
    """Which values are observed: the distinct rows of that mask, and each month's row."""

    patterns: np.ndarray  # (patterns, series), bool
    pattern: np.ndarray  # (months,)

    @classmethod
    def of(cls, data: np.ndarray) -> "Gaps":
        observed = ~np.isnan(data)
        packed = np.ascontiguousarray(np.packbits(observed, axis=1))
        rows = packed.view(f"V{packed.shape[1]}").ravel()
        _, first, pattern = np.unique(rows, return_index=True, return_inverse=True)
        return cls(observed[first], pattern)


class Smoother:
    """Inference on the states of a system, given `data` (months, series) with NaN for gaps.

    A caller that runs many systems on the same data may pass its `gaps`, with zeros in them.
    """

    def __init__(self, system: System, data: np.ndarray, gaps: Gaps | None = None) -> None:
        self.system = system
        self._patterns, self._pattern = gaps or Gaps.of(data)
        self._data = np.ascontiguousarray(data if gaps else np.where(np.isnan(data), 0.0, data))
        states, months = len(system.transition), len(data)

        pooled = (system.noise > 0) & ~system.design[:, system.factors :].any(axis=1)
        self._pooled, self._single = np.flatnonzero(pooled), np.flatnonzero(~pooled)
        self._whiten = self._patterns * (pooled / np.sqrt(np.where(pooled, system.noise, 1.0)))
        whitened = self._whiten[:, :, None] * system.design[:, : system.factors]
        basis, collapsed = np.linalg.qr(whitened)
        rank = self._rank = collapsed.shape[1]
        count = rank + len(self._single)
        self._design = np.zeros((len(self._patterns), count, states))
        self._design[:, :rank, : system.factors] = collapsed
        self._design[:, rank:] = self._patterns[:, self._single, None] * system.design[self._single]
        self._projection = np.ascontiguousarray(
            (basis * self._whiten[:, :, None]).transpose(0, 2, 1)
        )
        noise = np.concatenate([np.ones(rank), system.noise[self._single]])

        rows, columns = np.nonzero(system.transition)
        self._sparse = rows.copy(), columns.copy(), system.transition[rows, columns]
        self._slot = np.empty(months, np.int64)
        self._predicted = np.empty((months, states, states))
        self._gain, self._precision = np.empty((months, count, states)), np.empty((months, count))
        kernels.gains(
            *self._sparse,
            np.ascontiguousarray(system.shocks),
            np.ascontiguousarray(system.initial),
            self._design,
            noise,
            self._pattern,
            self._slot,
            self._predicted,
            self._gain,
            self._precision,
        )

    def _smooth(self, collapsed: np.ndarray, states: int) -> np.ndarray:
        smoothed = np.empty((*collapsed.shape[:2], states))
        kernels.means(
            *self._sparse,
            self._design,
            self._pattern,
            self._slot,
            self._predicted,
            self._gain,
            self._precision,
            collapsed,
            smoothed,
        )
        return smoothed

    @cached_property
    def _pass(self) -> tuple[np.ndarray, np.ndarray, float]:
        """Smoothed states, innovations, and the sum of squares that the collapse kept."""
        collapsed = np.empty((1, len(self._data), self._design.shape[1]))
        pooled = np.empty((len(self._data), self._rank))
        kernels.project(self._data, self._projection, self._pattern, pooled)
        collapsed[0, :, : self._rank] = pooled
        collapsed[0, :, self._rank :] = self._data[:, self._single]
        smoothed = self._smooth(collapsed, len(self.system.transition))
        return smoothed[0], collapsed[0], float(np.vdot(pooled, pooled))

    @property
    def states(self) -> np.ndarray:
        """E[x[t] | all data], (months, states)."""
        return self._pass[0]

    @property
    def log_likelihood(self) -> float:
        _, innovations, kept = self._pass
        precision = self._precision[self._slot]
        precision[:, self._rank :] *= self._patterns[:, self._single][self._pattern]
        informative = precision[precision > 0]
        counts = np.bincount(self._pattern, minlength=len(self._patterns)) @ self._patterns
        noise = self.system.noise[self._pooled]
        squares = np.einsum("ti,ti->i", self._data, self._data)[self._pooled]
        values = counts[self._pooled].sum() + np.count_nonzero(precision[:, self._rank :])
        return -0.5 * float(
            values * np.log(2 * np.pi)
            + counts[self._pooled] @ np.log(noise)
            + (squares / noise).sum()
            - kept
            - np.log(informative).sum()
            + np.vdot(precision * innovations, innovations)
        )

    def states_by_series(self, states: int) -> np.ndarray:
        """What each series adds to the leading smoothed states, (series, months, states)."""
        series = self._data.shape[1]
        collapsed = np.zeros((series, len(self._data), self._design.shape[1]))
        pooled = self._projection[self._pattern] * self._data[:, None, :]
        collapsed[:, :, : self._rank] = pooled.transpose(2, 0, 1)
        for place, column in enumerate(self._single, self._rank):
            collapsed[column, :, place] = self._data[:, column]
        return self._smooth(collapsed, states)

    @cached_property
    def _backward(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each month's slot, and each slot's N and smoothed covariance P - PNP."""
        slot, month_of = np.empty_like(self._slot), np.empty_like(self._slot)
        information = np.empty_like(self._predicted)
        used = kernels.information(
            *self._sparse,
            self._design,
            self._pattern,
            self._slot,
            self._gain,
            self._precision,
            slot,
            month_of,
            information,
        )
        predicted = self._predicted[self._slot[month_of[:used]]]
        return slot, information, predicted - predicted @ information[:used] @ predicted

    @property
    def covariances(self) -> np.ndarray:
        """Var[x[t] | all data], (months, states, states)."""
        slot, _, covariances = self._backward
        return covariances[slot]

    def summed_covariances(self, weights: np.ndarray) -> np.ndarray:
        """Sums of Var[x[t] | all data], one for each row of `weights` (sums, months)."""
        slot, _, covariances = self._backward
        sums, slots = len(weights), len(covariances)
        place = (np.arange(sums)[:, None] * slots + slot).ravel()
        by_slot = np.bincount(place, weights.ravel(), sums * slots).reshape(sums, slots)
        return (by_slot @ covariances.reshape(slots, -1)).reshape(sums, *covariances.shape[1:])

    def covariance_of(self, weights: np.ndarray) -> np.ndarray:
        """The covariance, given all data, of k weighted sums of states across months.

        `weights` is (k, months, leading states). For t < s, Cov[x[t], x[s]] is
        P[t] L[t]' ... L[s-1]' (I - N[s] P[s])  (Durbin and Koopman 2012, 4.7).
        """
        back_slot, information, covariances = self._backward
        count, states = len(weights), len(self.system.transition)
        total, carried = np.zeros((count, count)), np.zeros((count, states))
        months = np.flatnonzero(weights.any(axis=(0, 2)))
        for t in range(months[0], months[-1] + 1) if months.size else ():
            slot, w = self._slot[t], np.zeros((count, states))
            w[:, : weights.shape[2]] = weights[:, t]
            spread = w @ self._predicted[slot]
            cross = carried @ (w.T - information[back_slot[t]] @ spread.T)
            total += w @ covariances[back_slot[t]] @ w.T + cross + cross.T
            carried = carried + spread
            for row, gain in zip(self._design[self._pattern[t]], self._gain[slot], strict=True):
                carried = carried - np.outer(carried @ row, gain)
            carried = carried @ self.system.transition.T
        return total
