"""A shrinkage regression on the months of all indicators (MIDAS style).

An indicator's months enter as its growth over the quarter, plus a tilt between the last month and
the first. Each coefficient has a normal prior about zero, wider the more closely the indicator
moves with the target. The overall tightness maximises the marginal likelihood, so none is tuned.
"""

from typing import NamedTuple

import numpy as np

from nowcast_core.messages import msg
from nowcast_core.models.interface import Rule, register
from nowcast_core.models.shared.extension import IndicatorEquation, extension, regressors
from nowcast_core.models.shared.residuals import corrected, likelihood_weights, whitened
from nowcast_core.preparation.panel import Panel
from nowcast_core.specification import Specification

_SIGNAL_TO_NOISE = np.geomspace(0.03, 100, 24)[:, None]
_TILT = 0.15


class _Ridge(NamedTuple):
    constant: float
    slopes: np.ndarray
    variance: float
    log_likelihood: float


def ridge(ones: np.ndarray, y: np.ndarray, x: np.ndarray) -> _Ridge:
    """y = constant * ones + x slopes + e, with slopes ~ N(0, g var(e)) and the likeliest g."""
    size, periods = ones @ ones, len(y)
    y_mean, x_mean = ones @ y / size, ones @ x / size
    y, x = y - y_mean * ones, x - np.outer(ones, x_mean)
    tall = periods > x.shape[1]
    values, vectors = np.linalg.eigh(x.T @ x if tall else x @ x.T)
    directions = vectors if tall else x.T @ vectors / np.sqrt(np.maximum(values, 1e-9))
    projected = y @ x @ directions
    shrunk = _SIGNAL_TO_NOISE / (1 + _SIGNAL_TO_NOISE * values)
    squares = np.maximum(y @ y - shrunk @ projected**2, 1e-300)
    penalty = np.log1p(_SIGNAL_TO_NOISE * values).sum(axis=1) + np.log(size)
    likelihoods = -0.5 * (penalty + (periods - 1) * np.log(squares))
    best = likelihoods.argmax()
    slopes = directions @ (shrunk[best] * projected)
    leverage = (1 + shrunk[best] @ values) / periods
    variance = squares[best] / (periods - 1) * (1 + leverage)
    return _Ridge(y_mean - x_mean @ slopes, slopes, variance, likelihoods[best])


@register(
    "midas",
    msg("Shrinkage regression"),
    msg("All indicators' months in one regression, with the weak ones shrunk towards zero."),
    uses=lambda spec: None,
)
def fit_midas(panel: Panel, spec: Specification) -> Rule:
    sample = regressors(panel)
    prior = sample.correlations**2
    prior /= (np.linalg.norm(prior) + 1e-300) * np.maximum(sample.x.std(axis=0), 1e-9)
    tilt = np.zeros_like(sample.weights)
    tilt[0], tilt[2] = _TILT * (panel.steps == 1), -_TILT * (panel.steps == 1)
    shapes = np.array([sample.weights, tilt]) * prior
    months = extension(panel).lags(panel)[sample.rows]
    x = np.einsum("tli,sli->tsi", months, shapes).reshape(len(sample.y), -1)
    stories = whitened(panel, sample.rows, np.column_stack([np.ones(len(x)), sample.y, x]))
    if sample.own.size:
        stories = stories[:1]
    fits = [ridge(white[:, 0], white[:, 1], white[:, 2:]) for white, _ in stories]
    weights = likelihood_weights(
        [f.log_likelihood + j for f, (_, j) in zip(fits, stories, strict=True)]
    )
    slopes = (weights @ [one.slopes for one in fits]).reshape(len(shapes), 1, -1)
    rule = IndicatorEquation(
        extension=extension(panel),
        weights=(shapes * slopes).sum(axis=0),
        constant=float(weights @ [one.constant for one in fits]),
        own=sample.own,
        variance=float(weights @ [one.variance for one in fits]),
    )
    return corrected(rule, panel, weights)
