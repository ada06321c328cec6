"""Growth in calendar years, with ranges and carry-over, and its backtest."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from nowcast_core.cache import memo
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import MONTHS_IN, period_label
from nowcast_core.evaluation.hindsight import Hindsight
from nowcast_core.evaluation.points import Point, point_of
from nowcast_core.evaluation.replay import Replay
from nowcast_core.forecast import YearForecast
from nowcast_core.outlook.track import Track
from nowcast_core.preparation.target import Target
from nowcast_core.progress import Progress, counted, silent
from nowcast_core.specification import MOST_MONTHS_AHEAD, Specification

_COLUMNS = ["origin", "year", "years_ahead", "mean", "q05", "q95", "actual", "naive", "exceptional"]


def yearly_replay(data: Dataset, spec: Specification) -> Replay:
    """The same model in y/y rates, as far ahead as it goes. It shares the fits of `spec`."""
    step = MONTHS_IN[data.target(spec.target).frequency]
    return Replay(data, spec.changed(growth="yoy", ahead=MOST_MONTHS_AHEAD // step))


def track_of(replay: Replay, view: Dataset) -> Track:
    return Track.of(replay.target(view), point_of(replay.fitted(view), "yoy"))


def published_years(target: Target) -> dict[str, float]:
    track = Track(target, target.history("yoy"))
    return {track.year(row): v for row, v in enumerate(track.annual.tolist()) if not np.isnan(v)}


def year_forecasts(
    replay: Replay, view: Dataset, point: Point, *, calibrate: bool = True
) -> list[YearForecast]:
    """Each year that is not yet published in full and that the y/y forecasts `point` complete."""
    track = Track.of(replay.target(view), point)
    target, per_year = track.target, track.target.per_year
    places = target.published + np.arange(len(point.means))
    means = track.annual[places // per_year]
    fans = Hindsight(replay, view, point, calibrate, silent).to_date_fans(means)
    return [
        YearForecast(
            year=int(track.year(row)),
            mean=fan.centre,
            distribution=fan.skewed(replay.spec.skew),
            past_errors=count,
            carry_over=track.if_flat(row, row * per_year),
            secured=track.if_flat(row, places[0]) if row * per_year < places[0] else None,
        )
        for place, (fan, count) in zip(places.tolist(), fans, strict=True)
        for row, within in [divmod(place, per_year)]
        if within == per_year - 1 and not np.isnan(fan.centre)
    ]


def backtest_years(
    data: Dataset,
    spec: Specification,
    origins: Sequence[int] | None = None,
    progress: Progress = silent,
) -> pd.DataFrame:
    """The origin's own year and the next, as they would have been forecast, with the outturns.

    By default the origins are those that calibrate today's fan. `years_ahead` is 0 for the
    origin's own year, and `naive` repeats the last published y/y rate in the periods to come.
    """
    replay = yearly_replay(data, spec)
    origins = sorted(replay.calibration_origins(data) if origins is None else origins)
    key = ("years", data.key, replay.spec.model_dump_json(), tuple(origins))
    return memo(key, lambda: _backtest(replay, origins, progress))


def _backtest(replay: Replay, origins: Sequence[int], progress: Progress) -> pd.DataFrame:
    outturns, rows = published_years(replay.target(replay.data)), []
    for origin in counted(origins, progress):
        view, point = replay.view_at(origin), replay.point(origin)
        if not isinstance(point, Point):
            continue
        repeated = point._replace(means=np.full(len(point.means), replay.naive(view)))
        naive = Track.of(replay.target(view), repeated).annual
        rows += [
            (
                period_label(origin),
                one.year,
                one.year - origin // 12,
                one.mean,
                *one.distribution.band(0.9),
                outturns[str(one.year)],
                naive[one.year - view.first // 12],
                replay.is_exceptional(origin, 12 * one.year + 11),
            )
            for one in year_forecasts(replay, view, point)
            if one.year - origin // 12 in (0, 1) and str(one.year) in outturns
        ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def year_scores(tested: pd.DataFrame) -> pd.DataFrame:
    """By `years_ahead`, without exceptional years: the errors, and how often the range held."""
    usual = tested[~tested["exceptional"].astype(bool)]
    by_horizon = usual.assign(
        squared=(usual["actual"] - usual["mean"]) ** 2,
        naive_squared=(usual["actual"] - usual["naive"]) ** 2,
        held=usual["actual"].between(usual["q05"], usual["q95"]),
    ).groupby("years_ahead")
    return pd.DataFrame(
        {
            "years": by_horizon["year"].nunique(),
            "forecasts": by_horizon.size(),
            "rmse": by_horizon["squared"].mean() ** 0.5,
            "naive_rmse": by_horizon["naive_squared"].mean() ** 0.5,
            "coverage_90": by_horizon["held"].mean(),
        }
    ).reset_index()
