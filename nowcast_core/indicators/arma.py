"""Compiled estimation of a regression with seasonal ARMA errors.

    w = Xβ + u,    φ(L) Φ(L¹²) u = θ(L) Θ(L¹²) e

An `order` is the array (p, q, P, Q). The `free` parameters are the inverse hyperbolic tangents of
each polynomial's partial autocorrelations, so every model tried is stationary and invertible.
`data` is (months, 1 + regressors), with w first. The exact likelihood comes from the banded
Cholesky factor of Ansley (1979); conditional least squares is the quick stand-in for the search.
"""

import numpy as np

from nowcast_core.compiled import compiled

SEASON = 12


@compiled
def _polynomial(free: np.ndarray, order: np.ndarray, side: int) -> np.ndarray:
    """The coefficients of φΦ (side 0) or θΘ (side 1), from the leading 1. P and Q are 0 or 1."""
    short, seasonal = order[side], order[2 + side]
    out = np.zeros(short + SEASON * seasonal + 1)
    out[0] = 1.0
    for k in range(1, short + 1):
        partial = 0.999 * np.tanh(free[side * order[0] + k - 1])
        for j in range(k // 2 + 1):
            low, high = out[j], out[k - j]
            out[j], out[k - j] = low - partial * high, high - partial * low
    if seasonal:
        weight = 0.999 * np.tanh(free[order[0] + order[1] + side * order[2]])
        for j in range(short + 1):
            out[SEASON + j] = -weight * out[j]
    return out


@compiled
def polynomials(free: np.ndarray, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    both = [_polynomial(free, order, side) for side in range(2)]
    return both[0], both[1]


@compiled
def _solve(system: np.ndarray) -> np.ndarray:
    """Solve the augmented system [A | b] in place, by elimination with pivoting."""
    size = len(system)
    for k in range(size):
        pivot = k
        for i in range(k + 1, size):
            if abs(system[i, k]) > abs(system[pivot, k]):
                pivot = i
        for j in range(k, size + 1):
            system[k, j], system[pivot, j] = system[pivot, j], system[k, j]
        for i in range(k + 1, size):
            factor = system[i, k] / system[k, k]
            for j in range(k, size + 1):
                system[i, j] -= factor * system[k, j]
    x = np.zeros(size)
    for k in range(size - 1, -1, -1):
        total = system[k, size]
        for j in range(k + 1, size):
            total -= system[k, j] * x[j]
        x[k] = total / system[k, k]
    return x


@compiled
def _least_squares(data: np.ndarray, damping: float) -> np.ndarray:
    """Regress the first column on the others. The damping also settles collinear dummies."""
    size = data.shape[1] - 1
    system = np.zeros((size, size + 1))
    for t in range(len(data)):
        for i in range(size):
            value = data[t, i + 1]
            if value != 0.0:
                system[i, size] += value * data[t, 0]
                for j in range(size):
                    system[i, j] += value * data[t, j + 1]
    for i in range(size):
        system[i, i] += damping * system[i, i] + 1e-12
    return _solve(system)


@compiled
def _band_factor(ar: np.ndarray, ma: np.ndarray, months: int) -> np.ndarray:
    """The Cholesky factor of cov(z), where z is u for len(ar) - 1 months and ar(L)u afterwards.

    Row t holds the entries (t, t), (t, t - 1), ... of the factor.
    """
    p, q = len(ar) - 1, len(ma) - 1
    width = max(p, q)
    psi, cross, moving = np.zeros(q + 1), np.zeros(width + 1), np.zeros(width + 1)
    for k in range(q + 1):
        psi[k] = ma[k]
        for j in range(1, min(k, p) + 1):
            psi[k] -= ar[j] * psi[k - j]
        for lag in range(k + 1):
            cross[lag] += ma[k] * psi[k - lag]
            moving[lag] += ma[k] * ma[k - lag]
    system = np.zeros((p + 1, p + 2))
    for k in range(p + 1):
        system[k, p + 1] = cross[k]
        for j in range(p + 1):
            system[k, abs(k - j)] += ar[j]
    autocovariance = _solve(system)
    band = np.zeros((months, width + 1))
    for t in range(months):
        reach = t if t < p else min(t, q)
        for lag in range(reach, -1, -1):
            total = autocovariance[lag] if t < p else cross[lag] if t - lag < p else moving[lag]
            for k in range(lag + 1, reach + 1):
                total -= band[t, k] * band[t - lag, k - lag]
            band[t, lag] = total / band[t - lag, 0] if lag else np.sqrt(max(total, 1e-12))
    return band


@compiled
def exact(
    ar: np.ndarray, ma: np.ndarray, data: np.ndarray, known: int
) -> tuple[np.ndarray, np.ndarray, float, np.ndarray]:
    """Standardised innovations, β by GLS, log det cov(u)/σ², and w with its rows from `known` on
    replaced by their forecasts."""
    months, columns = data.shape
    p, band = len(ar) - 1, _band_factor(ar, ma, months)
    white, log_det = np.zeros((known, columns)), 0.0
    for t in range(known):
        for j in range(p + 1 if t >= p else 1):
            if ar[j] != 0.0:
                for c in range(columns):
                    white[t, c] += ar[j] * data[t - j, c]
        for lag in range(1, min(t + 1, band.shape[1])):
            if band[t, lag] != 0.0:
                for c in range(columns):
                    white[t, c] -= band[t, lag] * white[t - lag, c]
        for c in range(columns):
            white[t, c] /= band[t, 0]
        log_det += 2 * np.log(band[t, 0])
    beta = _least_squares(white, 1e-10)
    innovations, u, w = np.zeros(known), np.zeros(months), np.zeros(months)
    for t in range(months):
        for c in range(1, columns):
            w[t] += beta[c - 1] * data[t, c]
        if t < known:
            u[t], innovations[t] = data[t, 0] - w[t], white[t, 0]
            for c in range(1, columns):
                innovations[t] -= beta[c - 1] * white[t, c]
        else:
            for lag in range(t - known + 1, min(t + 1, band.shape[1])):
                u[t] += band[t, lag] * innovations[t - lag]
            for j in range(1, p + 1 if t >= p else 1):
                u[t] -= ar[j] * u[t - j]
        w[t] += u[t]
    return innovations, beta, log_det, w


@compiled
def divide(top: np.ndarray, bottom: np.ndarray, x: np.ndarray) -> np.ndarray:
    """top(L)/bottom(L) applied to x, which is zero before its start."""
    out = np.zeros(len(x))
    for j in range(min(len(top), len(x))):
        if top[j] != 0.0:
            for t in range(len(x) - j):
                out[t + j] += top[j] * x[t]
    lags, count = np.zeros(len(bottom), np.int64), 0
    for j in range(1, len(bottom)):
        if bottom[j] != 0.0:
            lags[count] = j
            count += 1
    for t in range(len(x) if count else 0):
        for k in range(count):
            if lags[k] <= t:
                out[t] -= bottom[lags[k]] * out[t - lags[k]]
    return out


@compiled
def _errors(free: np.ndarray, order: np.ndarray, data: np.ndarray, quick: bool) -> np.ndarray:
    """Numbers whose sum of squares is least where the likelihood is greatest."""
    ar, ma = polynomials(free, order)
    if quick:
        return divide(ar, ma, data.ravel())
    errors, _, log_det, _ = exact(ar, ma, data, len(data))
    scale = np.exp(log_det / (2 * len(data)))
    for t in range(len(errors)):
        errors[t] *= scale
    return errors


@compiled
def _square(x: np.ndarray) -> float:
    total = 0.0
    for value in x:
        total += value * value
    return total


@compiled
def estimate(
    start: np.ndarray, order: np.ndarray, data: np.ndarray, quick: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The free parameters by Levenberg-Marquardt, and their errors.

    `quick` is conditional least squares, and takes the one column u. Otherwise it is exact
    maximum likelihood, with β concentrated out.
    """
    free, errors = start.copy(), _errors(start, order, data, quick)
    loss, damping = _square(errors), 0.01
    slopes = np.zeros((len(errors), len(free) + 1))
    for _ in range(40 if len(free) else 0):
        for k in range(len(free)):
            trial = free.copy()
            trial[k] += 1e-6
            moved = _errors(trial, order, data, quick)
            for t in range(len(errors)):
                slopes[t, 0], slopes[t, k + 1] = errors[t], (errors[t] - moved[t]) * 1e6
        before = loss
        while loss == before and damping < 1e6:
            trial = _least_squares(slopes, damping)
            for k in range(len(free)):
                trial[k] = min(3.0, max(-3.0, free[k] + min(0.5, max(-0.5, trial[k]))))
            moved = _errors(trial, order, data, quick)
            if _square(moved) < loss:
                free, errors, loss = trial, moved, _square(moved)
                damping /= 4
            else:
                damping = 8 * damping + 0.01
        if not before - loss > (1e-4 if quick else 1e-5) * before:
            break
    return free, errors
