"""A scenario's effect on the nowcast and on the other indicators.

Every indicator has a forecast of its own, and an assumption is a departure from it. The engine's
response to the departure is added to the nowcast of the chosen model.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import parse_period, period_index
from nowcast_core.data.series import SeriesInfo
from nowcast_core.forecast import Forecast, YearForecast
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.models.interface import completed, fit
from nowcast_core.models.shared.sequential_factors import Tuning
from nowcast_core.outlook.years import track_of, yearly_replay
from nowcast_core.scenarios.assumptions import Assumed, assumed, extreme
from nowcast_core.scenarios.baseline import Baseline, baseline_of
from nowcast_core.scenarios.policy import Policy, policy_of
from nowcast_core.scenarios.scenario import Scenario
from nowcast_core.specification import Specification
from nowcast_core.transmission.channels import Setup
from nowcast_core.transmission.quarters import roles_of


@dataclass(frozen=True, eq=False, kw_only=True)
class IndicatorPath:
    """Arrays run over `periods`, in the units the series is published in."""

    info: SeriesInfo
    periods: pd.PeriodIndex
    published: int
    assumed: int
    """How many periods after the published ones the user set."""
    stated: int
    """Those of them that come before the series is held."""
    baseline: np.ndarray
    scenario: np.ndarray
    spread: np.ndarray | None
    """The lowest and the highest of the tunings' forecasts, for the sequential engine."""
    gap: np.ndarray
    """Scenario against baseline in the coming periods: per cent, or percentage points."""
    unusualness: float
    """The last gap in standard deviations of one period's change, to compare series by."""

    def coming(self) -> Iterator[tuple[str, float, float, bool]]:
        """Each period to come: its label, baseline and scenario, and whether the user set it."""
        for count, place in enumerate(range(self.published, len(self.periods))):
            label = str(self.periods[place])
            yield label, self.baseline[place], self.scenario[place], count < self.assumed


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome:
    scenario: Scenario
    baseline: Forecast
    forecast: Forecast
    """The baseline with the effects added to its means, fans, contributions and complete years."""
    effects: pd.DataFrame
    """What each assumed series adds to the target's growth, by period."""
    spread: np.ndarray | None
    """The lowest and the highest of the tunings' forecasts of the target, about the scenario."""
    indicators: dict[str, IndicatorPath]
    tunings: dict[str, Tuning]
    """The sequential engine's, by the indicator's label."""
    policy: Policy | None
    policy_band: np.ndarray | None
    """The 90% posterior band of the policy decision's effect, (2, periods)."""
    notes: tuple[Message, ...]


def run_scenario(
    data: Dataset, spec: Specification, scenario: Scenario, baseline: Forecast
) -> Outcome:
    """`baseline` is the nowcast of the same data and specification."""
    base = baseline_of(data, spec, scenario.engine)
    panel, rule = base.panel, base.rule
    given, policy, notes = _read(data, spec, base, scenario)
    decided = policy.series if policy else None
    news = {name: one for name, one in given.items() if name != decided}
    neutral = {name: one.neutral for name, one in given.items()}
    periods = [one.period for one in baseline.forecasts]
    places = [panel.target.place(parse_period(period)[0]) for period in periods]

    start, readers = neutral, [(1.0, panel, rule)]
    if scenario.engine == "model":
        # A typed value has the whole effect of its release, also if it equals the baseline.
        typed = {one.series for one in scenario.assumptions if one.path and not one.policy}
        start = {name: one for name, one in neutral.items() if name not in typed}
        readers = [(one.weight, one.panel, one.rule) for one in fit(data, spec).members]
    # The assumptions are made one after another, and a decision last, so their effects add up.
    stages = [start | dict(list(news.items())[:count]) for count in range(len(news) + 1)]
    shown = np.zeros((len(stages) + bool(policy), len(places)))
    yearly = np.zeros(len(panel.y))
    for weight, own, reader in readers:
        paths = [completed(reader, base.holding(own, data, stage)) for stage in stages]
        paths += [policy.moved(own.target, paths[-1])[:, 0]] if policy else []
        shown += weight * np.array([own.target.shown(p, spec.growth)[places] for p in paths])
        yearly += weight * (own.target.shown(paths[-1], "yoy") - own.target.shown(paths[0], "yoy"))
    names = [*news, decided] if decided else list(news)
    effects = pd.DataFrame(np.diff(shown, axis=0).T, periods, names)[list(given)]
    block_of = {name: block for block, series in panel.blocks(spec).items() for name in series}
    forecast = _moved(baseline, effects.T.groupby(block_of).sum().T)
    forecast = replace(forecast, years=_moved_years(data, spec, baseline, yearly, places[-1]))
    if scenario.engine == "model":
        notes += _unused(news, effects)

    forced, spread = base.holding(panel, data, neutral | news), None
    if base.variants:
        paths = [completed(one, forced) for one in (rule, *base.variants)]
        tuned = np.array([panel.target.shown(path, spec.growth)[places] for path in paths])
        means = np.array([one.mean for one in forecast.forecasts])
        spread = _extremes(tuned) - tuned[0] + means
    completions = np.array([one.expected(forced) for one in (rule, *base.variants)])
    completions += base.z - rule.expected(base.holding(panel, data, neutral))
    return Outcome(
        scenario=scenario,
        baseline=baseline,
        forecast=forecast,
        effects=effects,
        spread=spread,
        indicators=_indicators(base, completions, given, policy),
        tunings=base.tunings,
        policy=policy,
        policy_band=_band(policy, base, spec.growth, places) if policy else None,
        notes=tuple(notes),
    )


def _read(
    data: Dataset, spec: Specification, base: Baseline, scenario: Scenario
) -> tuple[dict[str, Assumed], Policy | None, list[Message]]:
    given: dict[str, Assumed] = {}
    policy, notes = None, []
    if sum(bool(one.policy) for one in scenario.assumptions) > 1:
        raise InputError("Only one series can be the policy rate. Read the others as correlations.")
    for assumption in scenario.assumptions:
        track = base.track(data.info(assumption.series))
        if assumption.series in given:
            raise InputError("{name} has two assumptions. Keep only one.", name=track.info.name)
        one, remarks = assumed(track, base.z, assumption)
        given[assumption.series] = one
        gap = track.gap(one.level, one.baseline)
        if assumption.policy and gap.size:
            policy = policy_of(data, spec, assumption.policy, track, gap)
            notes += [*remarks, *policy.transmission.notes]
            continue
        notes += [*remarks, *extreme(data, one)]
        if gap.any() and assumption.series == roles_of(data, spec, Setup()).get("rate"):
            notes.append(
                msg(
                    "{name} is read as a correlation: rates mostly rise when the economy is "
                    "strong. For the effect of the bank's decision, read it as policy (--policy).",
                    name=track.info.name,
                )
            )
    return given, policy, notes


def _unused(news: dict[str, Assumed], effects: pd.DataFrame) -> list[Message]:
    return [
        msg(
            "The nowcast's model gives {name} no weight in these periods. Try another engine.",
            name=one.track.info.name,
        )
        for name, one in news.items()
        if np.abs(one.departures).sum() > 0.1 and effects[name].abs().max() < 1e-9
    ]


def _moved(baseline: Forecast, by_block: pd.DataFrame) -> Forecast:
    forecasts = []
    for one in baseline.forecasts:
        added = by_block.loc[one.period].to_dict()
        parts = one.contributions | {b: one.contributions.get(b, 0.0) + added[b] for b in added}
        moved = one.centred(one.mean + sum(added.values()))
        forecasts.append(replace(moved, contributions=parts, members={}))
    return replace(baseline, forecasts=tuple(forecasts))


def _moved_years(
    data: Dataset, spec: Specification, baseline: Forecast, yearly: np.ndarray, last: int
) -> tuple[YearForecast, ...]:
    """Those that end by the period `last`, given the effects on y/y growth."""
    before = track_of(yearly_replay(data, spec), data)
    after, years = replace(before, yearly=before.yearly + np.nan_to_num(yearly)), []
    for one in baseline.years:
        row, per_year = one.year - data.first // 12, before.target.per_year
        if (row + 1) * per_year <= last + 1:
            moved = one.centred(one.mean + float(after.annual[row] - before.annual[row]))
            years.append(replace(moved, carry_over=after.if_flat(row, row * per_year)))
    return tuple(years)


def _band(policy: Policy, base: Baseline, growth: str, places: list[int]) -> np.ndarray:
    target, path = base.panel.target, completed(base.rule, base.panel)
    paths = np.column_stack([path, policy.moved(target, path, median=False)])
    shown = target.shown_ahead(paths[target.published :], growth)
    shown = shown[np.array(places) - target.published]
    return np.quantile(shown[:, 1:] - shown[:, :1], [0.05, 0.95], axis=1)


def _indicators(
    base: Baseline, completions: np.ndarray, given: dict[str, Assumed], policy: Policy | None
) -> dict[str, IndicatorPath]:
    """From the completed panels (1 + tunings, months, series).

    An assumed series is shown as it was assumed, however much of it the models believe.
    """
    for one in given.values():
        completions[:, *one.cells] = one.track.standardised(one.level)
    paths = {}
    for name, track in base.tracks.items():
        levels, count = track.level(completions), len(given[name].marks) if name in given else 0
        if policy and name in policy.draws:
            gaps, last = policy.gaps(name, track.step, len(levels)), len(track.past) + count - 1
            levels[last + 1 :] += gaps[last + 1 :] - gaps[last] * bool(count)
        before, shown = track.level(base.z), track.published.of(levels).T
        paths[name] = IndicatorPath(
            info=track.info,
            periods=period_index(base.panel.first, len(before), track.info.frequency),
            published=len(track.past),
            assumed=count,
            stated=given[name].stated if count else 0,
            baseline=track.published.of(before),
            scenario=shown[0],
            spread=_extremes(shown) if base.variants else None,
            gap=track.gap(levels[:, 0], before),
            unusualness=float(abs(levels[-1, 0] - before[-1]) / track.scale),
        )
    return paths


def _extremes(values: np.ndarray) -> np.ndarray:
    return np.array([values.min(axis=0), values.max(axis=0)])
