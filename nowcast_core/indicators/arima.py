"""Choice and estimation of a seasonal ARIMA model of the class that the unit-root tests found."""

from dataclasses import dataclass
from itertools import product
from typing import Literal, NamedTuple

import numpy as np
import scipy

from nowcast_core.indicators import arma
from nowcast_core.indicators.sample import Sample, is_spike
from nowcast_core.unitroot.series_tests import Kind

Criterion = Literal["aic", "bic"]
HORIZON = 6
REACH = 18
"""The months forecast: the horizon, after a publication delay of up to a year."""
HOLD_OUT = 24
SHORT_LIST = 2.0
"""Models within this many points of the best criterion go on to the checks."""


@dataclass(frozen=True, kw_only=True)
class Arima:
    """`path` and its standard `deviation` are `REACH` months of the sample's y.

    `checks` are the p-values of no autocorrelation, constant variance and normality.
    `holdout_error` is the error of the last two years' forecasts, with the mean, trend and break
    estimated before them.
    """

    order: tuple[int, int, int]
    seasonal_order: tuple[int, int, int]
    spikes: tuple[int, ...]
    checks: tuple[float, float, float]
    holdout_error: float
    path: np.ndarray
    deviation: np.ndarray

    def __str__(self) -> str:
        orders = [self.order, self.seasonal_order] if any(self.seasonal_order) else [self.order]
        return "ARIMA" + "".join(str(order).replace(" ", "") for order in orders)


class _Candidate(NamedTuple):
    score: float
    order: tuple[int, ...]
    free: np.ndarray
    errors: np.ndarray


def penalty(criterion: Criterion, observations: int) -> float:
    """What one more coefficient costs."""
    return 2.0 if criterion == "aic" else float(np.log(observations))


def ljung_box(errors: np.ndarray, fitted: int) -> float:
    """The p-value of no autocorrelation up to two years, or a quarter of a short sample."""
    count, centred = len(errors), errors - errors.mean()
    lags = max(min(24, count // 4), fitted + 1)
    products = np.correlate(np.r_[centred, np.zeros(lags)], centred, "valid")
    terms = (products[1:] / max(products[0], 1e-300)) ** 2 / (count - np.arange(1, lags + 1))
    return float(scipy.special.chdtrc(lags - fitted, count * (count + 2) * terms.sum()))


def _normality(errors: np.ndarray) -> float:
    """The Jarque-Bera p-value."""
    z = (errors - errors.mean()) / max(errors.std(), 1e-300)
    skewness, kurtosis = (z * z * z).mean(), ((z * z) ** 2).mean()
    return float(scipy.special.chdtrc(2, len(z) / 6 * (skewness**2 + (kurtosis - 3) ** 2 / 4)))


def _design(sample: Sample, kind: Kind) -> tuple[np.ndarray, np.ndarray]:
    """y and its regressors, in levels and through the forecast, and the positions of the spikes.

    A spike's dummy is a step in an integrated series, and a pulse otherwise, as it is for a gap.
    """
    known = len(sample.y)
    time = np.arange(known + REACH)
    if kind == "difference":
        surprise = sample.surprises
        calm = np.diff(sample.adjusted)[~is_spike(surprise)[1:]]
        drifts = sample.may_drift and abs(calm.mean()) * np.sqrt(len(calm)) > 2 * calm.std()
        terms = [time / known] if drifts else []
    else:
        since = (time - sample.classification.break_at) / known
        terms = [np.ones(len(time)), time / known, since >= 0, np.maximum(since, 0)]
        terms = terms[: {"stationary": 1, "trend": 2, "break": 4}[kind]]
        z = (sample.adjusted - sample.adjusted.mean()) / sample.y.std()
        x = np.column_stack([*(term[1:known] for term in terms), z[:-1]])
        surprise = np.r_[0.0, z[1:] - x @ np.linalg.lstsq(x, z[1:])[0]]
    spikes = np.flatnonzero(is_spike(surprise))
    dummies = [time >= at if kind == "difference" else time == at for at in spikes]
    dummies += [time == at for at in sample.gaps]
    return np.column_stack([np.r_[sample.y, np.zeros(REACH)], *terms, *dummies]), spikes


def _impulse(ar: np.ndarray, ma: np.ndarray, difference: np.ndarray, months: int) -> np.ndarray:
    return arma.divide(ma, np.convolve(ar, difference), np.eye(1, months)[0])


def _past_error(innovations: np.ndarray, impulse: np.ndarray) -> float:
    """The sum of squared errors 1 to 6 months ahead, over the last `HOLD_OUT` months."""
    recent = innovations[-HOLD_OUT:]
    misses = (np.convolve(recent, impulse[: ahead + 1], "valid") for ahead in range(HORIZON))
    return float(sum(miss @ miss for miss in misses))


def _choose(
    u: np.ndarray, sample: Sample, difference: np.ndarray, criterion: Criterion
) -> _Candidate:
    """By the criterion; among near ties, by uncorrelated residuals and then by past errors."""
    column, cost = np.ascontiguousarray(u[:, None]), penalty(criterion, len(u))

    def fit(*order: int) -> _Candidate:
        free, errors = arma.estimate(np.zeros(sum(order)), np.array(order), column, True)
        score = len(u) * np.log(errors @ errors + 1e-300) + cost * sum(order)
        return _Candidate(float(score), order, free, errors)

    def past_error(candidate: _Candidate) -> float:
        ar, ma = arma.polynomials(candidate.free, np.array(candidate.order))
        return _past_error(candidate.errors, _impulse(ar, ma, difference, HORIZON))

    seasons = list(product((0, 1), (1, 0))) if len(u) >= 36 else [(0, 0)]
    season = min((fit(1, 0, *season) for season in seasons), key=lambda one: one.score).order[2:]
    most = min(3, len(u) // 16)
    tried = [fit(p, q, *season) for p in range(most + 1) for q in range(min(most, 2) + 1)]
    best = min(tried, key=lambda one: one.score)
    tried += [fit(*best.order[:2], *other) for other in seasons if other != season]
    limit = min(one.score for one in tried) + SHORT_LIST
    near = [one for one in tried if one.score <= limit]
    if len(near) == 1:
        return near[0]
    return min(
        near, key=lambda one: (ljung_box(one.errors, sum(one.order)) < 0.05, past_error(one))
    )


def fit_arima(sample: Sample, kind: Kind, criterion: Criterion) -> Arima:
    d, seasonal_d = int(kind == "difference"), int(sample.seasonal)
    levels, spikes = _design(sample, kind)
    unit = np.diff(sample.y).std()
    levels[:, 0] /= unit
    data, difference = np.diff(levels, d, axis=0), np.array([1.0, -1.0][: d + 1])
    if seasonal_d:
        data, difference = data[12:] - data[:-12], np.convolve(difference, [1, *[0] * 11, -1])
    known = len(data) - REACH
    data = np.ascontiguousarray(data[:, np.r_[True, np.abs(data[:known, 1:]).max(axis=0) > 1e-9]])
    one = np.ones(1)
    chosen = _choose(arma.exact(one, one, data[:known], known)[0], sample, difference, criterion)
    p, q, seasonal_p, seasonal_q = chosen.order
    order = np.array(chosen.order)
    ar, ma = arma.polynomials(arma.estimate(chosen.free, order, data[:known], False)[0], order)
    errors, _, _, w = arma.exact(ar, ma, data, known)

    y = np.r_[sample.y, np.zeros(REACH)]
    for t in range(len(sample.y), len(y)):
        y[t] = unit * w[t - len(y)] - difference[:0:-1] @ y[t - len(difference) + 1 : t]
    variance = errors @ errors / max(known - len(chosen.free) - data.shape[1] + 1, 1)
    impulse = _impulse(ar, ma, difference, REACH)
    early = max(known - HOLD_OUT, known // 2)
    unexplained = data[:known, 0] - data[:known, 1:] @ arma.exact(ar, ma, data[:early], early)[1]
    return Arima(
        order=(p, d, q),
        seasonal_order=(seasonal_p, seasonal_d, seasonal_q),
        spikes=tuple((sample.first + spikes).tolist()),
        checks=(ljung_box(errors, len(chosen.free)), ljung_box(errors**2, 0), _normality(errors)),
        holdout_error=_past_error(arma.divide(ar, ma, unexplained), impulse),
        path=y[-REACH:],
        deviation=unit * np.sqrt(variance * (impulse**2).cumsum()),
    )
