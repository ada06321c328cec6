"""Today's fans, calibrated on the errors that the same model made at earlier origins."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from nowcast_core.data.dataset import Dataset
from nowcast_core.distribution import Distribution
from nowcast_core.evaluation import fans
from nowcast_core.evaluation.points import Point, point_of
from nowcast_core.evaluation.replay import Replay
from nowcast_core.progress import Progress, silent

Fan = tuple[Distribution, int]
"""With the number of past errors behind it."""
_USUAL_YEARS = 5


def shown_fans(
    replay: Replay, view: Dataset, point: Point, calibrate: bool = True, progress: Progress = silent
) -> list[Fan]:
    """For each period of `point`, which is the forecast on `view`."""
    if replay.spec.growth != "ytd" or view.target(replay.spec.target).form == "asis":
        return Hindsight(replay, view, point, calibrate, progress).period_fans()
    # Errors to date shrink through a year, so those of one horizon cannot be pooled.
    yearly = Replay(replay.data, replay.spec.changed(growth="yoy"), replay.vintages)
    rates = point_of(yearly.fitted(view), "yoy")
    return Hindsight(yearly, view, rates, calibrate, progress).to_date_fans(point.means)


class Hindsight:
    """Sets past forecasts beside the target as `view` knows it, at the horizons of `today`."""

    def __init__(
        self, replay: Replay, view: Dataset, today: Point, calibrate: bool, progress: Progress
    ) -> None:
        self.replay, self.view, self.today, self.calibrate = replay, view, today, calibrate
        self.target = replay.target(view)
        self.outturns = self.target.history(replay.spec.growth)
        self.past = replay.past_forecasts(view, progress) if calibrate else {}
        self.errors = np.empty((len(self.past), len(today.ends)))
        """(past forecasts, horizons); NaN where not known by now, or exceptional."""
        for errors, (origin, made) in zip(self.errors, self.past.items(), strict=True):
            errors[:] = self._aligned(self._own_errors(made), made)
            ends = (end - (view.origin - origin) for end in today.ends)
            errors[[replay.is_exceptional(origin, end) for end in ends]] = np.nan

    def period_fans(self) -> list[Fan]:
        """A horizon with too few past errors has the model's own fan."""
        today, target, growth = self.today, self.target, self.replay.spec.growth
        counts = (~np.isnan(self.errors)).sum(axis=0)
        counts[counts < fans.FEWEST_ERRORS] = 0
        scales = stress = np.zeros(len(counts))
        if self.calibrate:
            now, *earlier = self._signs()
            stress = now.stress
            if counts.any():
                scales = fans.calibrated_scales(now, earlier, self.errors, monthly=target.step == 1)
        late = fans.is_late(today.fresh, [made.fresh for made in self.past.values()])
        if late or not counts.all():
            own = today.widening * fans.standard_errors(self.replay.fitted(self.view), growth)
            scales = np.where(counts, np.maximum(scales, late * own), np.hypot(own, stress))
        tails = fans.recession_tails(target, growth, today.first_horizon, scales)
        return [
            (Distribution(mean, scale, fans.TAILS, low_dof=low), count)
            if count
            else (Distribution(mean, scale), 0)
            for mean, scale, low, count in zip(
                today.means.tolist(), scales.tolist(), tails, counts.tolist(), strict=True
            )
        ]

    def to_date_fans(self, means: np.ndarray) -> list[Fan]:
        """About the `means` of growth since January, and so of whole years. `today` is of y/y."""
        target, own = self.target, [fan for fan, _count in self.period_fans()]
        path = self.outturns.copy()
        path[target.published :][: len(own)] = self.today.means
        shares, found = target.year_weights(path), []
        for last, mean in enumerate(means.tolist()):
            year, within = divmod(target.published + last, shares.shape[1])
            so_far, first = shares[year, : within + 1], max(last - within, 0)
            weights, span = so_far[first - last - 1 :] / so_far.sum(), slice(first, last + 1)
            found.append(_joint_fan(mean, own[span], weights, self.errors[:, span]))
        return found

    def _aligned(self, values: np.ndarray, made: Point) -> np.ndarray:
        """NaN at a horizon that `made` does not have."""
        shift, count = self.today.first_horizon - made.first_horizon, len(self.today.ends)
        if 0 <= shift <= len(values) - count:
            return values[shift : shift + count]
        places = range(shift, shift + count)
        return np.array([values[at] if 0 <= at < len(values) else np.nan for at in places])

    def _own_errors(self, made: Point) -> np.ndarray:
        first = self.target.place(made.ends[0])
        return self.outturns[first : first + len(made.means)] - made.means

    def _signs(self) -> Iterator[fans.Signs]:
        """Today's, then the past forecasts': each from what was published at its origin."""
        place = self.target.place
        latest = self.replay.forecasts(self.replay.latest_origins(self.view))
        nowcast_errors = {
            place(made.headline): self.outturns[place(made.headline)] - made.at(made.headline)
            for made in (self.past | latest).values()
        }
        for made in (self.today, *self.past.values()):
            published = place(made.ends[0])
            since = max(published - _USUAL_YEARS * self.target.per_year, 0)
            history = self.outturns[since:published]
            means, growths = self._aligned(made.means, made), history[~np.isnan(history)].tolist()
            last_two = [p for p in (published - 1, published - 2) if p in nowcast_errors]
            yield fans.Signs(
                turmoil=made.widening,
                recent_error=fans.recent_error([nowcast_errors[p] for p in last_two]),
                disagreement=self._aligned(made.disagreement, made),
                move=means - (growths[-1] if growths else means),
                distance=means - (median(growths) if growths else means),
            )


def _joint_fan(
    mean: float, own: Sequence[Distribution], weights: np.ndarray, errors: np.ndarray
) -> Fan:
    """The fan of a weighted sum of periods, in the shape of its most uncertain period's.

    Growth to date is a weighted mean of y/y rates, so its error is the sum of w[h] * e[h] over the
    year's unpublished periods. Its fan has the width

        sum of w[h] * width[h]  *  mean |sum of w[h] * e[h]| / sum of w[h] * mean |e[h]|

    The first factor is the width if all errors moved together, and follows the periods' own fans.
    The second, at most 1, is how far the errors of past origins have offset each other.
    """
    widths = np.array([np.ptp(fan.band(0.9)) for fan in own])
    errors = errors[~np.isnan(errors).any(axis=1)]
    count = len(errors) if len(errors) >= fans.FEWEST_ERRORS and errors.any() else 0
    offset = np.abs(errors @ weights).sum() / (np.abs(errors) @ weights).sum() if count else 1.0
    widest = own[int(widths.argmax())]
    share = offset * (weights @ widths) / max(widths.max(), np.finfo(float).tiny)
    return replace(widest, centre=mean, scale=float(share * widest.scale)), count
