"""Order statistics that skip NaN. numpy's own are several times slower on a panel."""

import numpy as np

_NORMAL_MAD = 0.6745


def or_zero(values: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(values), 0.0, values)


def median(values: np.ndarray, axis: int = 0) -> np.ndarray:
    """The median of a two-dimensional array along an axis; 0 where there is no value."""
    return _middle(*_ordered(values.T if axis == 0 else values))


def _ordered(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row sorted, with NaN at its end, and how many values it has."""
    ordered = values.copy()
    ordered.sort(axis=1)
    return ordered, np.where(np.isnan(ordered[:, -1]), ordered.argmax(axis=1), ordered.shape[1])


def _middle(ordered: np.ndarray, count: np.ndarray) -> np.ndarray:
    rows = np.arange(len(ordered))
    return or_zero(0.5 * (ordered[rows, (count - 1) // 2] + ordered[rows, count // 2]))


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
    ordered, count = _ordered(values.T)
    centre = _middle(ordered, count)
    # They fall and then rise, and a stable sort has only to merge those two runs.
    sizes = np.sort(np.abs(ordered - centre[:, None]), axis=1, kind="stable")
    third = sizes[np.arange(len(sizes)), np.maximum(count - 3, 0)]
    capped = np.minimum(or_zero(sizes), np.where(third > 1e-9, third, np.inf)[:, None])
    by_mean = np.sqrt(np.pi / 2) * capped.sum(axis=1) / np.maximum(count, 1)
    return centre, np.fmax(_middle(sizes, count) / _NORMAL_MAD, by_mean)


def typical(values: np.ndarray) -> float:
    """The median of the known values, at a tenth of the cost of numpy's on short series."""
    known = np.sort(values[np.isfinite(values)])
    count = len(known)
    return float(known[(count - 1) // 2] + known[count // 2]) / 2 if count else np.nan


def ranks(values: np.ndarray) -> np.ndarray:
    """From 1 up; equal values share their mean rank."""
    order = np.sort(values)
    return (order.searchsorted(values) + order.searchsorted(values, "right") + 1) / 2
