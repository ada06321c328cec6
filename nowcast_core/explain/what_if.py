"""Trying another specification: its forecasts at once, and its score beside others'."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nowcast_core.cache import memo
from nowcast_core.data.dataset import Dataset
from nowcast_core.evaluation.backtest import backtest, default_window
from nowcast_core.evaluation.measures import rmse
from nowcast_core.evaluation.replay import point_of
from nowcast_core.messages import InputError
from nowcast_core.models.interface import fit
from nowcast_core.preparation.selection import block_members
from nowcast_core.progress import Progress, silent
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
    periods = [target.period(target.published + row) for row in range(len(point.means))]
    published = target.history(spec.growth)
    past = range(max(target.published - history, 0), target.published)
    return Outlook(
        period=periods[max(1 - point.first_horizon, 0)],
        means=dict(zip(periods, point.means.tolist(), strict=True)),
        history={target.period(place): float(published[place]) for place in past},
    )


class SharedScores(NamedTuple):
    """Of the headline period, on the origins at which every specification has a forecast."""

    rmse: tuple[float, ...]
    """NaN for a specification that has none at all."""
    naive_rmse: float
    origins: tuple[str, ...]
    failures: tuple[int, ...]


class _Errors(NamedTuple):
    origins: np.ndarray
    errors: np.ndarray
    naive: np.ndarray
    failures: int


def shared_scores(
    data: Dataset, specs: Sequence[Specification], progress: Progress = silent
) -> SharedScores:
    """Backtest specifications of one target on the default window, without exceptional periods."""
    window = default_window(data, specs[0])

    def tested(done: int, spec: Specification) -> _Errors:
        def report(step: int, steps: int) -> None:
            progress(done * steps + step, len(specs) * steps)

        key = ("errors", data.key, spec.model_dump_json(exclude={"skew"}), window)
        return memo(key, lambda: _errors(data, spec, window, report))

    tests = [tested(done, spec) for done, spec in enumerate(specs)]
    scored = [set(test.origins.tolist()) for test in tests if test.origins.size]
    origins = sorted(set.intersection(*scored)) if scored else []

    def score(test: _Errors, errors: np.ndarray) -> float:
        counted = np.isin(test.origins, origins)
        return rmse(errors[counted]) if counted.any() else np.nan

    fullest = max(tests, key=lambda test: test.origins.size)
    return SharedScores(
        rmse=tuple(score(test, test.errors) for test in tests),
        naive_rmse=score(fullest, fullest.naive),
        origins=tuple(origins),
        failures=tuple(test.failures for test in tests),
    )


def _errors(
    data: Dataset, spec: Specification, window: tuple[str, str], progress: Progress
) -> _Errors:
    try:
        result = backtest(data, spec, *window, fans=False, progress=progress)
    except InputError:
        return _Errors(np.zeros(0, str), np.zeros(0), np.zeros(0), 0)
    origin, horizon, mean, actual, naive, exceptional = (
        result.forecasts[name].to_numpy()
        for name in ("origin", "horizon", "mean", "actual", "naive", "exceptional")
    )
    # The headline is the origin's own period, or the next where that is already published.
    opens = np.append(True, origin[1:] != origin[:-1])
    rows = ((horizon == 1) | (opens & (horizon > 1))) & ~np.isnan(actual) & ~exceptional
    errors = (actual - mean)[rows], (actual - naive)[rows]
    return _Errors(origin[rows].astype(str), *errors, len(result.failures))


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
