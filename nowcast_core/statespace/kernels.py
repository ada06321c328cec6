"""The filter's compiled loops, taking one observation at a time (Durbin and Koopman 2012, 6.4).

With design row z and noise h:  F = z'Pz + h,  K = Pz / F,  v = y - z'a;  forwards a += Kv and
P -= KK'F;  backwards r += z (v / F - K'r) and N = zz' / F + (I - Kz')' N (I - Kz').

Covariances do not depend on the values, and soon repeat every quarter. Each distinct one is
computed once and kept in a "slot", to which the months point.
"""

from typing import NamedTuple

import numpy as np

from nowcast_core.compiled import compiled

_CYCLE = 3
_SETTLED = 1e-12
_NO_INFORMATION = 1e-12

Sparse = tuple[np.ndarray, np.ndarray, np.ndarray]
"""The rows, columns and values of a matrix's non-zero entries. A companion form has few."""


class Filter(NamedTuple):
    """All that does not depend on the values. `gains` fills the last four."""

    transition: Sparse
    design: np.ndarray  # (patterns, observations, states)
    pattern: np.ndarray  # (months,)
    slot: np.ndarray  # (months,)
    predicted: np.ndarray  # (slots, states, states): P
    gain: np.ndarray  # (slots, observations, states): K
    precision: np.ndarray  # (slots, observations): 1 / F, or 0 if it tells nothing


@compiled
def _same(a: np.ndarray, b: np.ndarray) -> bool:
    for i in range(len(a)):
        for j in range(i + 1):
            if abs(a[i, j] - b[i, j]) > _SETTLED * (1.0 + abs(a[i, i]) + abs(a[j, j])):
                return False
    return True


@compiled
def _copy(source: np.ndarray, out: np.ndarray) -> None:
    for i in range(len(out)):
        for j in range(len(out)):
            out[i, j] = source[i, j]


@compiled
def _sandwich(matrix: Sparse, x: np.ndarray, work: np.ndarray) -> None:
    """x = A x A' for symmetric x."""
    (rows, columns, values), m = matrix, len(x)
    for _ in range(2):
        work.fill(0.0)
        for e in range(len(values)):
            row, column, value = rows[e], columns[e], values[e]
            for j in range(m):
                work[row, j] += value * x[column, j]
        for i in range(m):
            for j in range(m):
                x[i, j] = work[j, i]


@compiled
def _multiply(x: np.ndarray, vector: np.ndarray, out: np.ndarray) -> float:
    """out = x vector for symmetric x; returns vector' x vector."""
    out.fill(0.0)
    for i, weight in enumerate(vector):
        for j in range(len(out) if weight else 0):
            out[j] += weight * x[i, j]
    form = 0.0
    for i in range(len(out)):
        form += out[i] * vector[i]
    return form


@compiled
def gains(kalman: Filter, noise: np.ndarray, shocks: np.ndarray, initial: np.ndarray) -> None:
    transition, design, pattern, slot, predicted, gain, precision = kalman
    m = len(initial)
    cov, work, pz = initial.copy(), np.empty((m, m)), np.empty(m)
    used, repeating = 0, False  # While months repeat earlier ones, `cov` is not kept up.
    for t in range(len(pattern)):
        back = t - _CYCLE
        alike = back >= 0 and pattern[t] == pattern[back]
        if alike and (repeating or _same(cov, predicted[slot[back]])):
            slot[t], repeating = slot[back], True
            continue
        if repeating:
            _copy(predicted[slot[back]], cov)
        slot[t], repeating = used, False
        _copy(cov, predicted[used])
        for k in range(len(noise)):
            f = _multiply(cov, design[pattern[t], k], pz) + noise[k]
            precision[used, k] = inverse = 1.0 / f if f > _NO_INFORMATION else 0.0
            for i in range(m):
                gain[used, k, i] = step = pz[i] * inverse
                for j in range(m if step else 0):
                    cov[i, j] -= step * pz[j]
        _sandwich(transition, cov, work)
        for i in range(m):
            for j in range(i + 1):
                cov[i, j] = cov[j, i] = 0.5 * (cov[i, j] + cov[j, i]) + shocks[i, j]
        used += 1


@compiled
def project(data: np.ndarray, projection: np.ndarray, pattern: np.ndarray, out: np.ndarray) -> None:
    """Each month's values times its pattern's projection (patterns, rank, series)."""
    for t in range(len(data)):
        for k in range(projection.shape[1]):
            total = 0.0
            for i in range(data.shape[1]):
                total += projection[pattern[t], k, i] * data[t, i]
            out[t, k] = total


@compiled
def means(kalman: Filter, data: np.ndarray, smoothed: np.ndarray) -> None:
    """Fill `smoothed` (layers, months, leading states); `data` becomes the innovations v."""
    (rows, columns, values), design, pattern, slot, predicted, gain, precision = kalman
    m, kept = predicted.shape[1], smoothed.shape[2]
    x, moved = np.empty(m), np.empty(m)
    for layer in range(len(data)):
        x.fill(0.0)
        for t in range(len(pattern)):
            s, p = slot[t], pattern[t]
            for i in range(kept):
                smoothed[layer, t, i] = x[i]
            for k in range(data.shape[2]):
                if precision[s, k] > 0.0:
                    v = data[layer, t, k]
                    for i in range(m):
                        v -= design[p, k, i] * x[i]
                    data[layer, t, k] = v
                    for i in range(m):
                        x[i] += gain[s, k, i] * v
            moved.fill(0.0)
            for e in range(len(values)):
                moved[rows[e]] += values[e] * x[columns[e]]
            x, moved = moved, x
        x.fill(0.0)
        for t in range(len(pattern) - 1, -1, -1):
            s, p = slot[t], pattern[t]
            for k in range(data.shape[2] - 1, -1, -1):
                if precision[s, k] > 0.0:
                    u = data[layer, t, k] * precision[s, k]
                    for i in range(m):
                        u -= gain[s, k, i] * x[i]
                    for i in range(m):
                        x[i] += design[p, k, i] * u
            for i in range(kept):
                total = 0.0
                for j in range(m):
                    total += predicted[s, i, j] * x[j]
                smoothed[layer, t, i] += total
            moved.fill(0.0)
            for e in range(len(values)):
                moved[columns[e]] += values[e] * x[rows[e]]
            x, moved = moved, x


@compiled
def information(
    kalman: Filter, back_slot: np.ndarray, month_of: np.ndarray, out: np.ndarray
) -> int:
    """Fill each month's backward slot, and each slot's N and first month; count the slots."""
    (rows, columns, values), design, pattern, slot, _, gain, precision = kalman
    m, months = out.shape[1], len(pattern)
    n, work, nk = np.zeros((m, m)), np.empty((m, m)), np.empty(m)
    used = 0
    for t in range(months - 1, -1, -1):
        s, ahead = slot[t], t + _CYCLE
        if ahead < months - 1 and s == slot[ahead]:
            later, then = back_slot[t + 1], back_slot[ahead + 1]
            if later == then or _same(out[later], out[then]):
                back_slot[t] = back_slot[ahead]
                continue
        if t < months - 1:
            _copy(out[back_slot[t + 1]], n)
            _sandwich((columns, rows, values), n, work)
        for k in range(precision.shape[1] - 1, -1, -1):
            if precision[s, k] > 0.0:
                z = design[pattern[t], k]
                c = _multiply(n, gain[s, k], nk) + precision[s, k]
                for i in range(m):
                    for j in range(m):
                        n[i, j] += z[i] * (c * z[j] - nk[j]) - nk[i] * z[j]
        for i in range(m):
            for j in range(i + 1):
                out[used, i, j] = out[used, j, i] = 0.5 * (n[i, j] + n[j, i])
        back_slot[t], month_of[used] = used, t
        used += 1
    return used
