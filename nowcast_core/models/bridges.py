"""Pooled bridge equations: the target on one indicator at a time, averaged by their fit."""

import numpy as np

from nowcast_core.data.panel import Panel
from nowcast_core.messages import msg
from nowcast_core.models.blocks import no_indicators
from nowcast_core.models.equation import lagged, require_periods
from nowcast_core.models.extension import (
    IndicatorEquation,
    extension,
    left_hand_side,
    monthly_lags,
    period_weights,
)
from nowcast_core.models.interface import Rule, register
from nowcast_core.specification import Specification

SHARPNESS = 4


@register(
    "bridges",
    msg("Pooled bridges"),
    msg("One small equation for each indicator, averaged with more weight on those that fit."),
    uses=lambda spec: None,
)
def fit_bridges(panel: Panel, spec: Specification) -> Rule:
    if not panel.series:
        raise no_indicators()
    y, rows, change = left_hand_side(panel)
    require_periods(panel, rows.sum(), 2)
    weights = period_weights(panel, 6)
    weights = weights - change * lagged(weights, panel.target.step, 0.0)
    x = np.einsum(
        "tli,li->ti", monthly_lags(panel, extension(panel).extend(panel), 6)[rows], weights
    )
    x_mean, y_mean = x.mean(axis=0), y[rows].mean()
    x, y = x - x_mean, y[rows] - y_mean
    slopes = y @ x / np.maximum((x**2).sum(axis=0), 1e-12)
    errors = y[:, None] - x * slopes
    losses = (errors**2).mean(axis=0) + 1e-12
    shares = (losses.min() / losses) ** SHARPNESS
    shares /= shares.sum()
    return IndicatorEquation(
        extension=extension(panel),
        weights=weights * shares * slopes,
        constant=float(y_mean - x_mean @ (shares * slopes)),
        own=np.ones(change),
        variance=float(np.mean((errors @ shares) ** 2) * (len(y) + 2) / (len(y) - 2)),
    )
