"""The backtest: at each monthly origin, cut the data, refit everything and forecast."""

import datetime
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import parse_month, period_label
from nowcast_core.evaluation.hindsight import shown_fans
from nowcast_core.evaluation.points import Point
from nowcast_core.evaluation.replay import Replay
from nowcast_core.messages import InputError, Message
from nowcast_core.models.interface import model_named
from nowcast_core.parallel import each
from nowcast_core.preparation.target import check_growth
from nowcast_core.progress import Progress, silent
from nowcast_core.specification import Specification

Vintages = Mapping[datetime.date, Dataset]
_BANDS = {"q05": 0.05, "q25": 0.25, "q75": 0.75, "q95": 0.95}


class Failure(NamedTuple):
    model: str
    origin: str
    reason: Message


@dataclass(frozen=True, eq=False, kw_only=True)
class Backtest:
    """`forecasts` has a row for each model, origin and period.

    Its columns are `model`, `origin`, `period`, `horizon` (1 is the origin's own period), `month`
    (the origin's, within its quarter), `mean`, `actual` (NaN if not yet published), `naive` (the
    last growth published at the origin) and `exceptional`; with fans also `q05`, `q25`, `q75`,
    `q95`, and the distribution's `scale`, `dof` and `low_dof` (NaN where it is the model's own,
    a normal).
    """

    forecasts: pd.DataFrame
    failures: tuple[Failure, ...]


def origins_between(data: Dataset, first: str, last: str) -> range:
    start, end = parse_month(first), parse_month(last)
    if start > end:
        raise InputError(
            "The test window {first} to {last} ends before it starts. Swap the two months.",
            first=first,
            last=last,
        )
    return range(data.as_of(start).origin, data.as_of(end).origin + 1)


def default_window(data: Dataset, spec: Specification, origins: int = 60) -> tuple[str, str]:
    """The last origins whose own period is published, leaving 60% of the history to start on."""
    target = Replay(data, spec).target(data)
    last = max(min(target.end(target.published - 1), data.origin), data.first)
    count = max(min(origins, int(0.4 * (last - target.start))), 1)
    return period_label(last - count + 1), period_label(last)


def search_window(data: Dataset, spec: Specification) -> tuple[str, str]:
    """Fifteen origins, as in Orlov (2019), leaving a year of later ones to check the choice on."""
    first, last = map(parse_month, default_window(data, spec, 27))
    return period_label(first), period_label(min(first + 14, max(last - 3, first)))


def backtest(
    data: Dataset | Vintages,
    spec: Specification,
    first: str,
    last: str,
    *,
    models: Sequence[str] = (),
    fans: bool = True,
    outturn: Literal["latest", "first"] = "latest",
    progress: Progress = silent,
) -> Backtest:
    """Run `models` (default: the specification's) at the origins from `first` to `last`.

    One data set is cut by its delays. Dated vintages are used as they stand, the last one of each
    origin, and may be scored against the `outturn` as first published.
    """
    names = [model_named(name).name for name in dict.fromkeys(models or [spec.model])]
    if isinstance(data, Dataset):
        editions, by_origin, origins = [data], {}, list(origins_between(data, first, last))
    else:
        editions = [data[date] for date in sorted(data)]
        by_origin = {one.origin: one for one in editions}
        origins = [o for o in sorted(by_origin) if parse_month(first) <= o <= parse_month(last)]
        if not origins:
            raise InputError(
                "No vintage ends between {first} and {last}. Widen the test window.",
                first=first,
                last=last,
            )
    latest = by_origin[max(by_origin)] if by_origin else editions[0]
    replays = [Replay(latest, spec.changed(model=name), by_origin) for name in names]
    check_growth(editions[-1].target(spec.target), spec.growth)
    outturns: dict[int, float] = {}
    for edition in editions[::-1] if outturn == "first" else editions:
        outturns |= replays[0].outturns(edition)

    views = [replays[0].view_at(origin) for origin in origins]
    needed = set(origins)
    for view in views if fans else ():
        needed.update(replays[0].calibration_origins(view), replays[0].latest_origins(view))
    for origin, points in each(partial(_points, replays), sorted(needed), progress):
        for replay, point in zip(replays, points, strict=True):
            replay.points[origin] = point

    rows, failures = [], []
    for replay, view in itertools.product(replays, views):
        point = replay.point(view.origin)
        if isinstance(point, Message):
            failures.append(Failure(replay.spec.model, period_label(view.origin), point))
        else:
            rows += _rows(replay, view, point.reaching(spec.ahead), outturns, fans)
    if not rows:
        raise InputError(failures[-1].reason)
    return Backtest(forecasts=pd.DataFrame(rows), failures=tuple(failures))


def _points(replays: Sequence[Replay], origin: int) -> tuple[int, list[Point | Message]]:
    return origin, [replay.point(origin) for replay in replays]


def _rows(
    replay: Replay, view: Dataset, point: Point, outturns: dict[int, float], fans: bool
) -> list[dict[str, object]]:
    target, naive = replay.target(view), replay.naive(view)
    rows: list[dict[str, object]] = [
        {
            "model": replay.spec.model,
            "origin": period_label(view.origin),
            "period": period_label(end, target.info.frequency),
            "horizon": horizon,
            "month": view.origin % target.step + 1,
            "mean": point.at(end),
            "actual": outturns.get(end, np.nan),
            "naive": naive,
            "exceptional": replay.is_exceptional(view.origin, end),
        }
        for horizon, end in enumerate(point.ends, point.first_horizon)
    ]
    if fans:
        for row, (fan, _count) in zip(rows, shown_fans(replay, view, point), strict=True):
            dof = fan.dof or np.nan
            row |= {name: fan.quantile(probability) for name, probability in _BANDS.items()}
            row |= {"scale": fan.scale, "dof": dof, "low_dof": fan.low_dof or dof}
    return rows
