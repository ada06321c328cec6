"""Moving seasonal factors of period-on-period growth, from the data of one origin alone.

A month's factor is a weighted mean of that month's detrended growth in all years, with weights
that fall geometrically with the distance in years. All series get the same weights: a drift in the
pattern that the target shares with its indicators then stays in both, where a model can use it.
"""

import numpy as np

from nowcast_core import robust

_DISCOUNT = 0.75
"""A memory of about four years each way, like that of X-11's usual seasonal filter."""
_OUTLIER = 3.0
_STRAY = 8.0
MIN_YEARS = 3


def seasonal_factors(growth: np.ndarray, per_year: int) -> np.ndarray:
    """Factors for every row of `growth` (whole years, series), NaN rows included.

    Leave out exceptional periods by setting them to NaN. The factors of a year add up to zero.
    """
    growth = _without_strays(growth, per_year)
    years = len(growth) // per_year
    by_year = (years, per_year * growth.shape[1])
    seen = (~np.isnan(growth)).reshape(by_year).astype(float)
    apart = np.abs(np.subtract.outer(np.arange(years), np.arange(years)))
    others = _DISCOUNT**apart - np.eye(years)
    fixed = np.tile(robust.mean(growth.reshape(by_year)), (years, 1))
    detrended = growth - _moving_mean(growth - _centred(fixed, per_year), per_year)

    # Each value is held within reach of what the other years say, so that an outlier is no pattern.
    weights = others @ seen
    sums = others @ robust.or_zero(detrended).reshape(by_year)
    expected = (sums / np.maximum(weights, 1e-300)).reshape(growth.shape)
    limit = _OUTLIER * robust.typical_range(detrended - expected)[1]
    tamed = robust.or_zero(detrended.clip(expected - limit, expected + limit)).reshape(by_year)
    # A shock is no part of its own factor, which would take a share of it away.
    shock = (np.abs(detrended - expected) > limit).reshape(by_year) & (weights > 1)
    own = seen * ~shock
    return _centred((others @ tamed + own * tamed) / np.maximum(weights + own, 1e-300), per_year)


def _without_strays(growth: np.ndarray, per_year: int) -> np.ndarray:
    """NaN for a value far from both the year before and the year after: it would bend the means."""
    change = np.full((len(growth) + per_year, growth.shape[1]), np.nan)
    change[per_year:-per_year] = np.abs(growth[per_year:] - growth[:-per_year])
    nearest, spread = np.fmin(change[:-per_year], change[per_year:]), robust.spread(change)
    return np.where((nearest > _STRAY * spread) & (spread > 1e-9), np.nan, growth)


def _centred(by_year: np.ndarray, per_year: int) -> np.ndarray:
    cube = by_year.reshape(len(by_year), per_year, -1)
    return (cube - cube.mean(axis=1, keepdims=True)).reshape(-1, cube.shape[2])


def _moving_mean(values: np.ndarray, width: int) -> np.ndarray:
    """The mean of the known values among `width` rows around each row."""
    gaps, rows = np.isnan(values), np.arange(len(values))
    low, high = np.maximum(rows - width // 2, 0), np.minimum(rows + width // 2, len(values))
    start = np.zeros((1, values.shape[1]))
    sums = np.vstack([start, np.where(gaps, 0.0, values).cumsum(axis=0)])
    counts = np.vstack([start, (~gaps).cumsum(axis=0)])
    return (sums[high] - sums[low]) / np.maximum(counts[high] - counts[low], 1)
