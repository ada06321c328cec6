"""A scenario's effect on the nowcast and on the other indicators.

The engine forecasts every indicator; an assumption is a departure from that forecast. The engine's
response to the departure is added to the nowcast of the chosen model, so no departure, no change.
"""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from nowcast_core.cache import memo
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import parse_period, period_index
from nowcast_core.data.series import SeriesInfo
from nowcast_core.forecast import Forecast
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.models.interface import completed
from nowcast_core.models.shared.sequential_tuning import Tuning
from nowcast_core.preparation.panel import Panel
from nowcast_core.scenarios.assumptions import assumed
from nowcast_core.scenarios.engines import Conditioner, conditioner
from nowcast_core.scenarios.scenario import Assumption, Engine, Scenario
from nowcast_core.scenarios.track import Track
from nowcast_core.specification import Specification

_RECENT_MONTHS = 24
_COMMODITY = re.compile(r"commodit|oil price|brent|urals|сырь|цен\w* (на )?нефт", re.IGNORECASE)


@dataclass(frozen=True, eq=False, kw_only=True)
class Baseline:
    """An engine's own view of the indicators."""

    engine: Conditioner
    z: np.ndarray
    tracks: dict[str, Track]

    def values(self, name: str) -> dict[str, float]:
        """The series' coming periods, in the units it is published in."""
        track = self.tracks[name]
        values = track.published.of(track.level(self.z))[len(track.past) :]
        return dict(zip(track.periods, values.tolist(), strict=True))

    def example(self) -> Assumption:
        """Commodity prices fall by a fifth, or else a real indicator has three bad months."""
        for name, track in self.tracks.items():
            if _COMMODITY.search(track.info.name) and not track.is_rate:
                return Assumption(series=name, shift=-20)
        name, track = min(self.tracks.items(), key=lambda one: one[1].info.block != "real")
        fall = min(3 * track.panel.scaling.scale[track.column], 20)
        return Assumption(series=name, shift=-float(f"{fall:.1g}"))


@dataclass(frozen=True, eq=False, kw_only=True)
class IndicatorPath:
    """Arrays run over `periods`, in the units the series is published in."""

    info: SeriesInfo
    is_rate: bool
    periods: pd.PeriodIndex
    published: int
    assumed: int
    """How many periods after the published ones the user set."""
    baseline: np.ndarray
    scenario: np.ndarray
    spread: np.ndarray | None
    """The lowest and the highest of the tunings' forecasts, for the sequential engine."""
    gap: np.ndarray
    """Scenario against baseline in the coming periods: per cent, or percentage points."""
    unusualness: float
    """The last gap in standard deviations of one period's change, to compare series by."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome:
    scenario: Scenario
    baseline: Forecast
    forecast: Forecast
    """The baseline with the effects added to its means, fans and contributions."""
    effects: pd.DataFrame
    """What each assumed series adds to the target's growth, by period."""
    spread: np.ndarray | None
    """The lowest and the highest of the tunings' forecasts of the target, about the scenario."""
    indicators: dict[str, IndicatorPath]
    tunings: dict[str, Tuning]
    """The sequential engine's, by the indicator's label."""
    notes: tuple[Message, ...]


def baseline_of(data: Dataset, spec: Specification, name: Engine) -> Baseline:
    engine = conditioner(data, spec, name)
    panel = engine.panel

    def build() -> Baseline:
        tracks = (Track.of(data, panel, column) for column in engine.columns)
        usable = {t.info.series: t for t in tracks if t.rows.size and not np.isnan(t.past[-1])}
        return Baseline(engine=engine, z=engine.rule.expected(panel), tracks=usable)

    return memo(("scenario baseline", panel.key, name), build)


def run_scenario(
    data: Dataset, spec: Specification, scenario: Scenario, baseline: Forecast
) -> Outcome:
    """`baseline` is the nowcast of the same data and specification."""
    base = baseline_of(data, spec, scenario.engine)
    panel, rule, covered, variants, tunings = base.engine
    notes: list[Message] = []
    counts: dict[str, int] = {}
    neutral, forced = panel.z.copy(), panel.z.copy()
    # Old gaps barely touch the forecast, and filling them anew for each tuning would be slow.
    old = slice(max(panel.origin - panel.first - _RECENT_MONTHS, 0) if variants else 0)
    neutral[old] = forced[old] = base.z[old]
    for assumption in scenario.assumptions:
        track = _track(data, base, assumption.series, counts)
        values, remarks = assumed(track, base.z, assumption)
        notes += remarks
        cells = track.rows[: len(values)], track.column
        neutral[cells], forced[cells] = base.z[cells], values
        counts[assumption.series] = len(values)
    given, target = panel.with_values(forced), panel.target

    columns = [base.tracks[name].column for name in counts]
    moved = (rule.parts(given) - rule.parts(panel.with_values(neutral)))[:, columns]
    moved[: target.published] = 0
    shown = target.shown_effects(completed(rule, panel), moved, spec.growth)
    places = [target.place(parse_period(one.period)[0]) for one in baseline.forecasts]
    effects = pd.DataFrame(shown[places], [one.period for one in baseline.forecasts], list(counts))
    block_of = {name: block for block, names in panel.blocks(spec).items() for name in names}
    forecast = _moved(baseline, effects.T.groupby(block_of).sum().T)

    spread = None
    if variants:
        paths = [target.shown(completed(one, given), spec.growth) for one in (rule, *variants)]
        means = np.array([one.mean for one in forecast.forecasts])
        spread = _range(np.array(paths)[:, places]) - paths[0][places] + means
    completions = np.array([one.expected(given) for one in (rule, *variants)])
    return Outcome(
        scenario=scenario,
        baseline=baseline,
        forecast=forecast,
        effects=effects,
        spread=spread,
        indicators={
            name: _indicator(panel, track, base.z, completions, counts.get(name, 0))
            for name, track in base.tracks.items()
        },
        tunings={panel.series[c].name: one for c, one in zip(covered, tunings, strict=False)},
        notes=tuple(notes),
    )


def _track(data: Dataset, base: Baseline, name: str, taken: dict[str, int]) -> Track:
    label = data.info(name).name
    if name in taken:
        raise InputError(msg("{name} has two assumptions. Keep only one.", name=label))
    if name not in base.tracks:
        raise InputError(
            msg(
                "{name} is not among the indicators that this engine forecasts, so nothing can be "
                "assumed about it. Choose another series or engine, or put it in a block.",
                name=label,
            )
        )
    return base.tracks[name]


def _moved(baseline: Forecast, by_block: pd.DataFrame) -> Forecast:
    forecasts = []
    for one in baseline.forecasts:
        added = by_block.loc[one.period].to_dict()
        mean, parts = one.mean + sum(added.values()), dict(one.contributions)
        for block, effect in added.items():
            parts[block] = parts.get(block, 0.0) + effect
        fan = replace(one.distribution, centre=one.distribution.centre + mean - one.mean)
        forecasts.append(replace(one, mean=mean, distribution=fan, contributions=parts, members={}))
    return replace(baseline, forecasts=tuple(forecasts))


def _range(values: np.ndarray) -> np.ndarray:
    return np.array([values.min(axis=0), values.max(axis=0)])


def _indicator(
    panel: Panel, track: Track, baseline: np.ndarray, completions: np.ndarray, count: int
) -> IndicatorPath:
    before, levels = track.level(baseline), track.level(completions).T
    shown = track.published.of(levels.T).T
    periods = period_index(panel.first, len(before), track.info.frequency)
    return IndicatorPath(
        info=track.info,
        is_rate=track.is_rate,
        periods=periods,
        published=len(track.past),
        assumed=count,
        baseline=track.published.of(before),
        scenario=shown[0],
        spread=_range(shown) if len(shown) > 1 else None,
        gap=track.gap(levels[0], before),
        unusualness=float(abs(levels[0][-1] - before[-1]) / panel.scaling.scale[track.column]),
    )
