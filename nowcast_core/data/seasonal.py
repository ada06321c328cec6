"""Moving seasonal factors of period-on-period growth, from the data of one origin alone.

A month's factor is a weighted mean of that month's detrended growth in all years, with weights
that fall geometrically with the distance in years. Each series takes the rate of fall that best
predicts every value from the other years.
"""

import numpy as np

from nowcast_core.data import robust

_DISCOUNTS = (1.0, 0.85, 0.7, 0.5)
_OUTLIER = 3.0
MIN_YEARS = 3


def seasonal_factors(growth: np.ndarray, per_year: int) -> np.ndarray:
    """Factors for every row of `growth` (whole years, series), NaN rows included.

    Leave out exceptional periods by setting them to NaN. The factors of a year add up to zero.
    """
    years, count = len(growth) // per_year, growth.shape[1]
    shape = (years, per_year * count)
    seen = (~np.isnan(growth)).reshape(shape).astype(float)
    distance = np.abs(np.subtract.outer(np.arange(years), np.arange(years)))
    kernels = np.array(_DISCOUNTS)[:, None, None] ** distance
    fixed = np.tile(robust.mean(growth.reshape(shape)), (years, 1))
    trend = _moving_mean(growth - _centred(fixed, per_year), per_year)
    detrended = np.nan_to_num(growth - trend).reshape(shape)

    sums, weights = kernels @ detrended, kernels @ seen
    from_others = (sums - detrended) / np.maximum(weights - seen, 1e-12)
    misses = (np.abs(detrended - from_others) * seen).reshape(len(kernels), -1, count).sum(axis=1)
    best = np.tile(misses.argmin(axis=0), per_year)[None, None]

    def chosen(candidates: np.ndarray) -> np.ndarray:
        return np.take_along_axis(candidates, best, axis=0)[0]

    expected = chosen(from_others).reshape(growth.shape)
    surprise = growth - trend - expected
    limit = _OUTLIER * robust.typical_range(surprise)[1]
    tamed = np.nan_to_num(expected + np.clip(surprise, -limit, limit)).reshape(shape)
    return _centred(chosen(kernels @ tamed) / np.maximum(chosen(weights), 1e-300), per_year)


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
