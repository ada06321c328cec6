"""Fans for growth since January, and so for whole years, from the joint errors of the periods.

Growth to date is a weighted mean of y/y rates, so its error is the sum of w[h] * e[h] over the
year's unpublished periods. Its fan has the width

    sum of w[h] * width[h]  *  mean |sum of w[h] * e[h]| / sum of w[h] * mean |e[h]|

The first factor is the width if all errors moved together, and follows the periods' own fans. The
second, at most 1, is how far the errors of past origins have offset each other.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nowcast_core.data.dataset import Dataset
from nowcast_core.distribution import Distribution
from nowcast_core.evaluation.replay import FEWEST_ERRORS, Point, Replay


def to_date_fans(
    yearly: Replay, view: Dataset, point: Point, means: np.ndarray, *, calibrate: bool = True
) -> list[tuple[Distribution, int]]:
    """As `Replay.fans`, about the `means` of growth to date. `yearly` and `point` are of y/y."""
    target = yearly.target_panel(view).target
    own = [fan for fan, _count in yearly.fans(view, point, calibrate=calibrate)]
    errors = yearly.past_errors(view, point) if calibrate else np.zeros((0, len(own)))
    path = target.history("yoy").copy()
    path[target.published :][: len(own)] = point.means
    shares, fans = target.year_weights(path), []
    for last, mean in enumerate(means.tolist()):
        year, within = divmod(target.published + last, shares.shape[1])
        so_far, first = shares[year, : within + 1], max(last - within, 0)
        weights, span = so_far[first - last - 1 :] / so_far.sum(), slice(first, last + 1)
        fans.append(_joint_fan(mean, own[span], weights, errors[:, span]))
    return fans


def _joint_fan(
    mean: float, fans: Sequence[Distribution], weights: np.ndarray, errors: np.ndarray
) -> tuple[Distribution, int]:
    """The sum's fan, in the shape of its most uncertain period's, and the errors behind it."""
    widths = np.array([np.ptp(fan.band(0.9)) for fan in fans])
    errors = errors[~np.isnan(errors).any(axis=1)]
    count = len(errors) if len(errors) >= FEWEST_ERRORS and errors.any() else 0
    offset = np.abs(errors @ weights).sum() / (np.abs(errors) @ weights).sum() if count else 1.0
    widest = int(widths.argmax())
    share = offset * (weights @ widths) / max(widths[widest], np.finfo(float).tiny)
    return replace(fans[widest], centre=mean, scale=float(share * fans[widest].scale)), count
