"""Events as regressors: 0/1 series that are known in advance, such as strikes or tax changes."""

import numpy as np

from nowcast_core.data.forms import lagged
from nowcast_core.preparation.panel import Panel

PRIOR_VARIANCES = (1e4, 25.0)
"""Of an event's passing and lasting effects, over the noise's. The first is free; the second is
believed once the target has been seen not to recover."""


def is_event(panel: Panel) -> np.ndarray:
    return np.array([row.form == "event" for row in panel.series], bool)


def monthly_indicators(panel: Panel) -> np.ndarray:
    """(series,): true for those that factors can be made of."""
    return (panel.steps == 1) & ~is_event(panel)


def event_regressors(panel: Panel) -> np.ndarray:
    """(periods, 2, events): the target's growth per unit of a passing and of a lasting effect.

    With e[t] the share of period t that the event covers, a passing effect moves the target's
    level by e[t], and a lasting one by e[t] + e[t - 1] + ...
    """
    events, step = is_event(panel), panel.target.step
    if not events.any():
        return np.zeros((len(panel.y), 2, 0))
    months = np.nan_to_num(panel.z[:, events]) * panel.steps[events]
    covered = months.reshape(len(panel.y), step, -1).mean(axis=1)
    levels = np.stack([covered, covered.cumsum(axis=0)], axis=1)
    if panel.target.info.form == "asis":
        return levels * [[1], [0]]
    return levels - lagged(levels, 12 // step if panel.basis == "yoy" else 1, 0.0)
