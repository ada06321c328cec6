"""Each indicator's moving trend, so that models see its departures from it.

    trend[t] = sum of d^|t - s| z[s] / sum of d^|t - s|,   over the usual months s with a value

Past the last value the trend stays where it is.
"""

import numpy as np

from nowcast_core.cache import memo
from nowcast_core.compiled import compiled
from nowcast_core.preparation.panel import Panel
from nowcast_core.preparation.transforms import usual_months

HALF_LIFE_YEARS = 6
"""Longer than a business cycle's swing. From 2 to 8 years, forecast errors differ by under 2%."""
_MOST_DEVIATIONS = 4.0
_REBOUND_MONTHS = 12
"""To leave out a collapse and count the rebound from it would lift the trend for years."""


def indicator_trends(panel: Panel) -> np.ndarray:
    """(months, series), in the units of `panel.z`."""

    def compute() -> np.ndarray:
        usual = usual_months(panel.first, len(panel.z), panel.settings.exceptional, _REBOUND_MONTHS)
        wild = np.repeat(panel.wild, panel.target.step)
        usual &= np.convolve(wild, np.ones(1 + _REBOUND_MONTHS))[: len(wild)] == 0
        z = np.where(usual[:, None], panel.z, np.nan).clip(-_MOST_DEVIATIONS, _MOST_DEVIATIONS)
        return _local_means(np.ascontiguousarray(z), 0.5 ** (1 / (12 * HALF_LIFE_YEARS)))

    return memo(("trends", panel.key), compute)


def held(values: np.ndarray, rows: int) -> np.ndarray:
    """`values` at this length: the last row is repeated, for a panel that reaches further."""
    return values if rows == len(values) else values[np.minimum(np.arange(rows), len(values) - 1)]


@compiled
def _local_means(z: np.ndarray, discount: float) -> np.ndarray:
    months, series = z.shape
    sums, weights = np.zeros((months, series)), np.full((months, series), 1e-300)
    for backwards in range(2):
        total, weight = np.zeros(series), np.zeros(series)
        for count in range(months):
            t = months - 1 - count if backwards else count
            for i in range(series):
                seen = not np.isnan(z[t, i])
                value = z[t, i] if seen else 0.0
                total[i], weight[i] = discount * total[i] + value, discount * weight[i] + seen
                # Both passes meet month t itself, so each counts half of it.
                sums[t, i] += total[i] - value / 2
                weights[t, i] += weight[i] - seen / 2
    return sums / weights
