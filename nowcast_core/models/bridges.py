"""Pooled bridge equations: the target on one indicator at a time, averaged by their fit."""

import numpy as np

from nowcast_core.messages import msg
from nowcast_core.models.interface import Rule, register
from nowcast_core.models.shared.extension import IndicatorEquation
from nowcast_core.models.shared.structural import structure
from nowcast_core.preparation.panel import Panel
from nowcast_core.specification import Specification

_SHARPNESS = 4
"""Weights go as the mean squared residual to this negative power. With the usual 1, a crowd of
useless indicators would outvote the few good ones. It was chosen on the two demos."""


@register(
    "bridges",
    msg("Pooled bridges"),
    msg("One small equation for each indicator, averaged with more weight on those that fit."),
    uses=lambda spec: None,
)
def fit_bridges(panel: Panel, spec: Specification) -> Rule:
    residuals, extension = structure(panel).residuals, structure(panel).extension
    rows, precision = residuals.rows, residuals.precision
    both = np.column_stack([panel.y + panel.target.seasons, extension.regressors(panel)])[rows]
    means = precision.sum(axis=0) @ both / precision.sum()
    moments = (both - means).T @ precision @ (both - means)
    total, products, squares = moments[0, 0], moments[0, 1:], moments.diagonal()[1:]
    slopes = products / np.maximum(squares, 1e-12)
    losses = np.maximum(total - slopes * products, 1e-12)
    shares = (losses.min() / losses) ** _SHARPNESS * ~panel.events
    slopes *= shares / shares.sum()
    left = total - 2 * slopes @ products + slopes @ moments[1:, 1:] @ slopes
    variance = left / max(len(rows) - len(residuals.effects) - 2, 1) * (1 + 2 / len(rows))
    return IndicatorEquation(
        extension=extension,
        slopes=slopes,
        constant=means[0] - means[1:] @ slopes,
        variance=variance,
        residuals=residuals,
        events=residuals.event_effects(panel, (both - means) @ np.append(1, -slopes)),
    )
