"""Pooled bridge equations: the target on one indicator at a time, averaged by their fit."""

import numpy as np

from nowcast_core.messages import msg
from nowcast_core.models.interface import Rule, register
from nowcast_core.models.shared.extension import IndicatorEquation, extension, regressors
from nowcast_core.models.shared.residuals import corrected
from nowcast_core.preparation.panel import Panel
from nowcast_core.specification import Specification

_SHARPNESS = 4
"""Weights go as the mean squared residual to this negative power. With the usual 1, a crowd of
useless indicators would outvote the few good ones."""


@register(
    "bridges",
    msg("Pooled bridges"),
    msg("One small equation for each indicator, averaged with more weight on those that fit."),
    uses=lambda spec: None,
)
def fit_bridges(panel: Panel, spec: Specification) -> Rule:
    sample = regressors(panel)
    x, y = sample.x - sample.x.mean(axis=0), sample.y - sample.y.mean()
    slopes = y @ x / np.maximum((x**2).sum(axis=0), 1e-12)
    errors = y[:, None] - x * slopes
    losses = (errors**2).mean(axis=0) + 1e-12
    shares = (losses.min() / losses) ** _SHARPNESS
    shares /= shares.sum()
    rule = IndicatorEquation(
        extension=extension(panel),
        weights=sample.weights * shares * slopes,
        constant=float(sample.y.mean() - sample.x.mean(axis=0) @ (shares * slopes)),
        own=sample.own,
        variance=float(np.mean((errors @ shares) ** 2) * (len(y) + 2) / (len(y) - 2)),
    )
    return corrected(rule, panel)
