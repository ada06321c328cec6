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
from nowcast_core.distribution import Distribution
from nowcast_core.evaluation.joint import to_date_fans
from nowcast_core.evaluation.replay import Point, Replay, point_of
from nowcast_core.messages import InputError, Message
from nowcast_core.models.interface import model_named
from nowcast_core.parallel import each
from nowcast_core.preparation.panel import PanelSettings
from nowcast_core.preparation.target import check_growth
from nowcast_core.progress import Progress, silent
from nowcast_core.specification import Specification

Vintages = Mapping[datetime.date, Dataset]
_COLUMNS = [
    "model",
    "origin",
    "period",
    "horizon",
    "month",
    "mean",
    "actual",
    "naive",
    "exceptional",
]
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


class _VintageReplay(Replay):
    """Uses the last vintage of each origin; where there is none, a cut of the next one."""

    def __init__(self, by_origin: dict[int, Dataset], spec: Specification) -> None:
        super().__init__(by_origin[max(by_origin)], spec)
        self._by_origin = by_origin

    def in_yearly_rates(self) -> Replay:
        return _VintageReplay(self._by_origin, self.spec.changed(growth="yoy"))

    def view_at(self, origin: int) -> Dataset:
        vintage = self._by_origin[min(later for later in self._by_origin if later >= origin)]
        return vintage if vintage.origin == origin else vintage.as_of(origin)

    def settings_for(self, view: Dataset) -> PanelSettings:
        return PanelSettings.of(view, self.spec)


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
    target = Replay(data, spec).target_panel(data).target
    last = max(min(target.first + target.published * target.step - 1, data.origin), data.first)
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
    specs = [spec.changed(model=model_named(name).name) for name in dict.fromkeys(models)] or [spec]
    model_named(specs[0].model)
    if isinstance(data, Dataset):
        editions, origins = [data], list(origins_between(data, first, last))
        replays = [Replay(data, one) for one in specs]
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
        replays = [_VintageReplay(by_origin, one) for one in specs]
    check_growth(editions[-1].target(spec.target), spec.growth)
    outturns: dict[int, float] = {}
    for edition in editions[::-1] if outturn == "first" else editions:
        outturns |= _outturns(replays[0], edition)

    views = [replays[0].view_at(origin) for origin in origins]
    earlier = set[int]()
    for view in views if fans else ():
        earlier.update(replays[0].calibration_origins(view), replays[0].latest_origins(view))
    needed = sorted(earlier.union(origins))
    for origin, points in zip(
        needed, each(partial(_points, replays), needed, progress), strict=True
    ):
        for replay, point in zip(replays, points, strict=True):
            replay.points[origin] = point

    rows, failures = [], []
    for replay, view in itertools.product(replays, views):
        point = replay.point(view.origin)
        if isinstance(point, Message):
            failures.append(Failure(replay.spec.model, period_label(view.origin), point))
        else:
            rows += _rows(replay, view, point, outturns, fans)
    if not rows:
        raise InputError(failures[-1].reason)
    columns = _COLUMNS + ([*_BANDS, "scale", "dof", "low_dof"] if fans else [])
    return Backtest(forecasts=pd.DataFrame(rows, columns=columns), failures=tuple(failures))


def _points(replays: Sequence[Replay], origin: int) -> list[Point | Message]:
    return [replay.far_point(origin) for replay in replays]


def _outturns(replay: Replay, data: Dataset) -> dict[int, float]:
    """Published growth by the period's last month."""
    target = replay.target_panel(data).target
    history = target.history(replay.spec.growth)
    places = np.flatnonzero(~np.isnan(history))
    ends = target.first + (places + 1) * target.step - 1
    return dict(zip(ends.tolist(), history[places].tolist(), strict=True))


def _rows(
    replay: Replay,
    view: Dataset,
    point: Point,
    outturns: dict[int, float],
    fans: bool,
) -> list[tuple]:
    target, naive = replay.target_panel(view).target, replay.naive(view)
    rows: list[tuple] = [
        (
            replay.spec.model,
            period_label(view.origin),
            period_label(end, target.info.frequency),
            horizon,
            view.origin % target.step + 1,
            mean,
            outturns.get(end, np.nan),
            naive,
            replay.is_exceptional(view.origin, end),
        )
        for horizon, (end, mean) in enumerate(
            zip(point.ends, point.means.tolist(), strict=True), point.first_horizon
        )
    ]
    if not fans:
        return rows
    if replay.spec.growth == "ytd":
        yearly = replay.in_yearly_rates()
        spreads = to_date_fans(yearly, view, point_of(yearly.fitted(view), "yoy"), point.means)
    else:
        spreads = replay.fans(view, point)
    return [
        (*row, *map(fan.quantile, _BANDS.values()), fan.scale, *_tails(fan))
        for row, (fan, _) in zip(rows, spreads, strict=True)
    ]


def _tails(fan: Distribution) -> tuple[float, float]:
    return fan.dof or np.nan, fan.low_dof or fan.dof or np.nan
