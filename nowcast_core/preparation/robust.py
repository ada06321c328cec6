"""Order statistics that skip NaN. numpy's own are several times slower on a panel."""

import numpy as np

_NORMAL_MAD = 0.6745


def median(values: np.ndarray, axis: int = 0) -> np.ndarray:
    """The median of a two-dimensional array along an axis; 0 where there is no value."""
    ordered = np.sort(values.T if axis == 0 else values, axis=1)
    count = ordered.shape[1] - np.isnan(ordered).sum(axis=1)
    rows = np.arange(len(ordered))
    middle = 0.5 * (ordered[rows, np.maximum(count - 1, 0) // 2] + ordered[rows, count // 2])
    return np.where(count > 0, middle, 0.0)


def spread(deviations: np.ndarray, axis: int = 0) -> np.ndarray:
    """The median absolute deviation, scaled to a normal distribution's standard deviation."""
    return median(np.abs(deviations), axis) / _NORMAL_MAD


def mean(values: np.ndarray) -> np.ndarray:
    """Column means; 0 where there is no value."""
    gaps = np.isnan(values)
    return np.where(gaps, 0.0, values).sum(axis=0) / np.maximum(len(values) - gaps.sum(axis=0), 1)


def typical_range(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each column's median, and a standard deviation that a few wild values do not inflate.

    It is the larger of two estimates, from the median and the mean absolute deviation, because the
    first is zero for a series that seldom moves, such as a policy rate. In the mean, the two
    largest deviations (a slip of the pen makes two) count as the third largest, if there is one.
    """
    centre = median(values)
    ordered = np.sort(np.abs(values - centre).T, axis=1)
    count, rows = ordered.shape[1] - np.isnan(ordered).sum(axis=1), np.arange(len(ordered))
    middle = 0.5 * (ordered[rows, np.maximum(count - 1, 0) // 2] + ordered[rows, count // 2])
    third = ordered[rows, np.maximum(count - 3, 0)]
    capped = np.minimum(ordered, np.where(third > 1e-9, third, np.inf)[:, None])
    return centre, np.fmax(middle / _NORMAL_MAD, np.sqrt(np.pi / 2) * mean(capped.T))
