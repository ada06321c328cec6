"""Trying another specification: its forecasts at once, and its score beside others'."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from nowcast_core.cache import memo
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import period_label
from nowcast_core.evaluation.backtest import default_window, origins_between
from nowcast_core.evaluation.measures import rmse
from nowcast_core.evaluation.points import point_of
from nowcast_core.evaluation.replay import Replay
from nowcast_core.messages import InputError
from nowcast_core.models.interface import fit
from nowcast_core.preparation.selection import block_members
from nowcast_core.progress import Progress, silent, stage
from nowcast_core.specification import Specification


class Outlook(NamedTuple):
    """A forecast's means and the published history, by period, without fans or contributions."""

    period: str
    """The headline's."""
    means: dict[str, float]
    history: dict[str, float]

    @property
    def mean(self) -> float:
        return self.means[self.period]


def outlook(data: Dataset, spec: Specification, history: int = 0) -> Outlook:
    """With the last `history` periods before the forecast."""
    fitted = fit(data, spec)
    target, point = fitted.panel.target, point_of(fitted, spec.growth)
    published = target.history(spec.growth)
    past = range(max(target.published - history, 0), target.published)
    return Outlook(
        period=period_label(point.headline, target.info.frequency),
        means={period_label(end, target.info.frequency): point.at(end) for end in point.ends},
        history={target.period(place): float(published[place]) for place in past},
    )


class SharedScores(NamedTuple):
    """Of the headline period, on the origins at which every specification has a forecast."""

    rmse: tuple[float, ...]
    """NaN for a specification that has none at all."""
    naive_rmse: float
    origins: tuple[str, ...]
    failures: tuple[int, ...]


def shared_scores(
    data: Dataset, specs: Sequence[Specification], progress: Progress = silent
) -> SharedScores:
    """Backtest specifications of one target on the default window, without exceptional periods."""
    window = origins_between(data, *default_window(data, specs[0]))
    tests = []
    for number, spec in enumerate(specs):
        key = ("errors", data.key, spec.model_dump_json(exclude={"skew"}), window)
        report = stage(progress, number, len(specs))
        tests.append(memo(key, partial(_test, data, spec, window, report)))
    scored = [test for test in tests if test.errors]
    origins = sorted(set(window).intersection(*(test.errors for test in scored))) if scored else []

    def score(errors: dict[int, float]) -> float:
        return rmse(np.array([errors[o] for o in origins])) if errors and origins else np.nan

    return SharedScores(
        rmse=tuple(score(test.errors) for test in tests),
        naive_rmse=score(max((test.naive_errors for test in tests), key=len)),
        origins=tuple(map(period_label, origins)),
        failures=tuple(test.failures for test in tests),
    )


class _Test(NamedTuple):
    """Errors are the headline's, by origin."""

    errors: dict[int, float]
    naive_errors: dict[int, float]
    failures: int


def _test(data: Dataset, spec: Specification, window: range, progress: Progress) -> _Test:
    try:
        replay = Replay(data, spec)
        outturns, points = replay.outturns(data), replay.forecasts(window, progress)
    except InputError:
        return _Test({}, {}, 0)
    errors, naive_errors = {}, {}
    for origin, point in points.items():
        if (end := point.headline) in outturns and not replay.is_exceptional(origin, end):
            errors[origin] = outturns[end] - point.at(end)
            naive_errors[origin] = outturns[end] - replay.naive(data.as_of(origin))
    return _Test(errors, naive_errors, len(window) - len(points) if points else 0)


def with_members(
    data: Dataset, spec: Specification, block: str, series: Sequence[str]
) -> Specification:
    """The block with just these series. Its others are left out; these leave their old blocks."""
    before = block_members(data.table, spec)
    after = {name: [one for one in old if one not in series] for name, old in before.items()}
    for name, members in (after | {block: list(dict.fromkeys(series))}).items():
        if name == block or tuple(members) != before[name]:
            use = min(spec.block(name).use, max(len(members), 1))
            spec = spec.with_block(name, series=members, use=use)
    block_members(data.table, spec)
    return spec
