"""The specification search of Orlov (2019), checked on later origins that took no part in it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from nowcast_core.contribution_keys import OWN_PAST
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import period_end, period_label
from nowcast_core.evaluation.backtest import origins_between
from nowcast_core.evaluation.measures import rmse
from nowcast_core.evaluation.replay import Replay
from nowcast_core.messages import InputError
from nowcast_core.models.best_equations import BEST
from nowcast_core.models.blocks import fitted_blocks
from nowcast_core.models.interface import fit
from nowcast_core.models.shared.block_factors import BlockFactors
from nowcast_core.models.shared.equation_space import Space, narrowed, solve_all
from nowcast_core.models.shared.factor_equation import fit_equation
from nowcast_core.preparation.panel import PERIODS_AHEAD, Panel, panel_of
from nowcast_core.progress import Progress, counted, silent, stage
from nowcast_core.specification import MAX_LAG, Specification

Rank = Literal["rmse", "akaike", "schwarz", "adjusted_r2"]
MOST_EQUATIONS = 4_000_000
MOST_FITS = 200_000_000
"""Equations times origins: about two minutes' work."""
_LATER_ORIGINS = 12
_MOST_FACTORS = 5


class Options(NamedTuple):
    rank: Rank = "rmse"
    most_factors: int | None = None
    """Try only this many of each block's factors."""
    max_lag: int = MAX_LAG
    lag_real: bool = False
    """Also try lags of the real block."""
    target_lags: tuple[bool, ...] = (False, True)
    top: int = 20


DEFAULTS = Options()


@dataclass(frozen=True, kw_only=True)
class Equation:
    spec: Specification
    """The searched specification with this equation adopted."""
    choices: dict[str, tuple[int, int]]
    """By block: the factor used (from 1) and its lag."""
    target_lag: bool
    rmse: float
    """Of the current period, over the search's origins."""
    later_rmse: float
    rmse_by_horizon: tuple[float, ...]
    """This and `theil`: horizons 1 to 3, at origins with the whole period's months."""
    theil: tuple[float, ...]
    beats_naive: bool
    akaike: float
    schwarz: float
    adjusted_r2: float
    insignificant: tuple[str, ...]
    """The blocks (and `own_past`) whose coefficient is not significant at 10%."""
    negative_own_lag: bool


@dataclass(frozen=True, kw_only=True)
class Search:
    """Scores are NaN where there is nothing to score, such as without later origins."""

    equations_tried: int
    equations_kept: int
    """Those that beat the naive forecast at all three horizons; they are listed first."""
    equations: tuple[Equation, ...]
    window: tuple[str, str]
    later_window: tuple[str, str] | None
    naive_rmse: float
    later_naive_rmse: float
    later_average_rmse: float
    """Of the average forecast of the ten best equations."""


class Size(NamedTuple):
    equations: int
    narrower: Options | None
    """If the search is too large to run, options that make it fit."""


class _Trial:
    """Scores on a window, using no outturn later than its last origin's own period."""

    def __init__(self, data: Dataset, spec: Specification, first: str, last: str) -> None:
        self.data, self.spec = data, spec.changed(model="blocks", ahead=PERIODS_AHEAD)
        self.origins = origins_between(data, first, last)
        self.replay = Replay(data, self.spec)
        self.outturns = self.replay.outturns(data)
        self.period_end = partial(period_end, frequency=data.target(spec.target).frequency)
        self.last_end = self.period_end(self.origins[-1])
        self.later = [
            origin
            for origin in range(self.last_end + 1, data.origin + 1)
            if self.period_end(origin) in self.outturns
            and not self.replay.is_exceptional(origin, self.period_end(origin))
        ][:_LATER_ORIGINS]
        self.panel, self.blocks = self.blocks_at(self.origins[-1])

    def blocks_at(self, origin: int) -> tuple[Panel, dict[str, BlockFactors]]:
        panel = panel_of(self.data.as_of(origin), self.replay.settings)
        return panel, fitted_blocks(panel, self.spec)[0]

    def naive_error(self, origin: int, end: int) -> float:
        return self.outturns[end] - self.replay.naive(self.data.as_of(origin))

    def errors(self, spec: Specification, origins: Sequence[int]) -> np.ndarray:
        """Of the current period; NaN at an origin without a forecast or an outturn."""
        points = Replay(self.data, spec.changed(model="blocks")).forecasts(origins)
        ends = {origin: self.period_end(origin) for origin in origins}
        means = [points[o].at(end) if o in points else np.nan for o, end in ends.items()]
        return np.array([self.outturns.get(end, np.nan) for end in ends.values()]) - means


def _score(errors: Sequence[float] | np.ndarray) -> float:
    known = np.asarray(errors)[~np.isnan(errors)]
    return rmse(known) if known.size else np.nan


def search_size(
    data: Dataset, spec: Specification, first: str, last: str, options: Options = DEFAULTS
) -> Size:
    trial = _Trial(data, spec, first, last)
    space = Space.of(trial.blocks, options.most_factors, options.max_lag, options.lag_real)
    limit = min(MOST_EQUATIONS, MOST_FITS // len(trial.origins))
    count = space.size * len(options.target_lags)
    if count <= limit:
        return Size(count, None)
    factors, lag = narrowed(trial.blocks, limit, options.lag_real)
    return Size(count, options._replace(most_factors=factors, max_lag=lag))


def search(
    data: Dataset,
    spec: Specification,
    first: str,
    last: str,
    options: Options = DEFAULTS,
    progress: Progress = silent,
) -> Search:
    """Try every factor and lag per block, with and without the target's lag, at these origins."""
    size = search_size(data, spec, first, last, options)
    if size.narrower:
        raise InputError(
            "This search has {count} equations, too many to finish. Narrow it to {factors} "
            "factors a block and lags up to {lag}, or merge some blocks.",
            count=size.equations,
            factors=size.narrower.most_factors,
            lag=size.narrower.max_lag,
        )
    trial = _Trial(data, spec, first, last)
    panel, blocks, later = trial.panel, trial.blocks, trial.later
    # Fitting the simplest equation says why, if none can be.
    fit(data.as_of(panel.origin), _adopted(trial.spec, dict.fromkeys(blocks, (1, 0)), False))
    space = Space.of(blocks, options.most_factors, options.max_lag, options.lag_real)

    # Row 0 is the current period at every origin; rows 1 to 3 are the horizons with full data.
    squares, naive, counts = np.zeros((4, size.equations)), np.zeros(4), np.zeros(4)
    for origin in counted(trial.origins, stage(progress, 0, 2)):
        for row, errors, miss in _errors(trial, space, options, origin):
            squares[row] += errors**2
            naive[row] += miss**2
            counts[row] += 1
    if not counts[0]:
        raise InputError(
            "No forecast from {first} to {last} can be compared with a published value. "
            "Choose another search window.",
            first=first,
            last=last,
        )
    counts[counts == 0] = np.nan
    scores, naive = np.sqrt(squares / counts[:, None]), np.sqrt(naive / counts)
    theil = scores[1:] / np.maximum(naive[1:, None], 1e-12)
    fits = np.hstack([solve_all(panel, blocks, space, t).criteria for t in options.target_lags])
    valid = np.isfinite(scores[0] + fits[0])
    kept = valid & ~(theil >= 1).any(axis=0)
    merit = {"rmse": scores[0], "akaike": fits[0], "schwarz": fits[1], "adjusted_r2": -fits[2]}
    order = np.lexsort((merit[options.rank], ~kept, ~valid))[: min(options.top, valid.sum())]

    equations, later_errors = [], []
    for number in counted(order, stage(progress, 1, 2)):
        terms, target_lag = space.terms(number), options.target_lags[number // space.size]
        choices = {term.block: (term.factor + 1, term.lag) for term in terms}
        rule = fit_equation(panel, blocks, terms, target_lag)
        adopted = _adopted(spec, choices, target_lag)
        p_values = dict(zip(choices, rule.estimate.p_values[1:], strict=False))
        p_values |= {OWN_PAST: rule.estimate.p_values[-1]} if target_lag else {}
        later_errors.append(trial.errors(adopted, later))
        equations.append(
            Equation(
                spec=adopted,
                choices=choices,
                target_lag=target_lag,
                rmse=float(scores[0, number]),
                later_rmse=_score(later_errors[-1]),
                rmse_by_horizon=tuple(scores[1:, number].tolist()),
                theil=tuple(theil[:, number].tolist()),
                beats_naive=bool(kept[number]),
                akaike=float(fits[0, number]),
                schwarz=float(fits[1, number]),
                adjusted_r2=float(fits[2, number]),
                insignificant=tuple(name for name, p in p_values.items() if p > 0.1),
                negative_own_lag=bool((rule.own < 0).any()),
            )
        )
    return Search(
        equations_tried=size.equations,
        equations_kept=int(kept.sum()),
        equations=tuple(equations),
        window=(period_label(trial.origins[0]), period_label(trial.origins[-1])),
        later_window=(period_label(later[0]), period_label(later[-1])) if later else None,
        naive_rmse=float(naive[0]),
        later_naive_rmse=_score([trial.naive_error(o, trial.period_end(o)) for o in later]),
        later_average_rmse=_score(np.mean(later_errors[:BEST], axis=0)) if equations else np.nan,
    )


def _errors(
    trial: _Trial, space: Space, options: Options, origin: int
) -> Iterator[tuple[int, np.ndarray, float]]:
    """For each row of scores that this origin adds to: all errors, and the naive one."""
    try:
        panel, blocks = trial.blocks_at(origin)
    except InputError:
        return
    batches = [solve_all(panel, blocks, space, target_lag) for target_lag in options.target_lags]
    target, forecasts = panel.target, np.hstack([batch.forecasts for batch in batches])
    if np.isnan(forecasts).all():
        return
    ahead = target.shown_ahead(forecasts, trial.spec.growth)
    for place, shown in enumerate(ahead, target.published):
        horizon, end = place - target.place(origin) + 1, target.end(place)
        if horizon >= 1 and end <= trial.last_end and end in trial.outturns:
            errors, miss = trial.outturns[end] - shown, trial.naive_error(origin, end)
            if horizon == 1:
                yield 0, errors, miss
            if origin == trial.period_end(origin):
                yield horizon, errors, miss


def _adopted(
    spec: Specification, choices: dict[str, tuple[int, int]], target_lag: bool
) -> Specification:
    for block, (use, lag) in choices.items():
        spec = spec.with_block(block, use=use, lag=lag)
    return spec.changed(target_lag=target_lag)


class Refinement(NamedTuple):
    spec: Specification
    factors: dict[str, int]
    """How many are estimated in each block."""
    rmse: float
    later_rmse: float


def refine(
    data: Dataset, found: Search, short_list: int = 5, progress: Progress = silent
) -> tuple[Refinement, ...]:
    """For each of the best equations, vary the number of estimated factors, one block at a time."""
    refinements = []
    for done, equation in enumerate(found.equations[:short_list]):
        trial = _Trial(data, equation.spec, *found.window)
        factors = {name: block.count for name, block in trial.blocks.items()}
        best = Refinement(equation.spec, factors, equation.rmse, equation.later_rmse)
        scored = ~np.isnan(trial.errors(equation.spec, trial.origins))
        for name, (use, _) in equation.choices.items():
            for count in range(use, min(_MOST_FACTORS, len(trial.blocks[name].columns)) + 1):
                other = best.spec.with_block(name, factors=count)
                score = rmse(trial.errors(other, trial.origins)[scored])
                if score < best.rmse - 1e-9:
                    best = Refinement(other, best.factors | {name: count}, score, np.nan)
                progress(done, short_list)
        refinements.append(best._replace(later_rmse=_score(trial.errors(best.spec, trial.later))))
    return tuple(refinements)
