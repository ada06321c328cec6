"""A scenario's effect on the nowcast and on the other indicators.

Every indicator has a forecast of its own, and an assumption is a departure from it. The engine's
response to the departure is added to the nowcast of the chosen model.
"""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from nowcast_core.cache import memo
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import parse_period
from nowcast_core.forecast import Forecast, YearForecast
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.models.interface import completed, fit
from nowcast_core.models.shared.sequential_tuning import Tuning
from nowcast_core.outlook.years import track_of, yearly_replay
from nowcast_core.preparation.panel import Panel
from nowcast_core.scenarios.assumptions import Assumed, as_published, assumed, extreme
from nowcast_core.scenarios.engines import Conditioner, conditioner
from nowcast_core.scenarios.indicator_paths import IndicatorPath, extremes, indicator_path
from nowcast_core.scenarios.policy import Policy, policy_of
from nowcast_core.scenarios.scenario import Assumption, Engine, Scenario
from nowcast_core.scenarios.track import Track, tracks_of
from nowcast_core.specification import Specification
from nowcast_core.transmission.channels import Setup
from nowcast_core.transmission.quarters import roles_of

_RECENT_MONTHS = 24
_COMMODITY = re.compile(r"commodit|oil price|brent|urals|сырь|цен\w* (на )?нефт", re.IGNORECASE)
_NOTHING_TO_COME = msg(
    "The figures are published to the end of the forecast, so none is left to assume. Forecast "
    "further ahead (--ahead)."
)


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

    def holding(self, panel: Panel, data: Dataset, given: dict[str, Assumed]) -> Panel:
        result = as_published(panel, data, given.values())
        if not self.engine.variants:
            return result
        # Old gaps barely touch the forecast, and filling them anew for each tuning would be slow.
        old = max(panel.origin - panel.first - _RECENT_MONTHS, 0)
        return result.with_values(np.vstack([self.z[:old], result.z[old:]]))

    def example(self) -> Assumption:
        """Commodity prices fall by a fifth, or else a real indicator has three bad months."""
        for name, track in self.tracks.items():
            if _COMMODITY.search(track.info.name) and not track.is_rate:
                return Assumption(series=name, shift=-20)
        if not self.tracks:
            raise InputError(_NOTHING_TO_COME)
        name, track = min(
            self.tracks.items(), key=lambda one: (one[1].is_event, one[1].info.block != "real")
        )
        fall = min(3 * track.panel.scaling.scale[track.column], 20)
        return Assumption(series=name, shift=-float(f"{fall:.1g}"))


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


def baseline_of(data: Dataset, spec: Specification, name: Engine) -> Baseline:
    engine = conditioner(data, spec, name)
    panel = engine.panel

    def build() -> Baseline:
        events = [at for at, row in enumerate(panel.series) if row.form == "event"]
        z = engine.rule.expected(panel).copy()
        z[:, events] = np.nan_to_num(panel.z[:, events])
        return Baseline(
            engine=engine, z=z, tracks=tracks_of(data, panel, sorted({*engine.columns, *events}))
        )

    return memo(("scenario baseline", panel.key, name == "sequential", spec.ahead), build)


def run_scenario(
    data: Dataset, spec: Specification, scenario: Scenario, baseline: Forecast
) -> Outcome:
    """`baseline` is the nowcast of the same data and specification."""
    base = baseline_of(data, spec, scenario.engine)
    panel, rule, covered, variants, tunings = base.engine
    given, policy, notes = _read(data, spec, base, scenario)
    decided = policy.transmission.shock.info.series if policy else None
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
    if variants:
        paths = [completed(one, forced) for one in (rule, *variants)]
        tuned = np.array([panel.target.shown(path, spec.growth)[places] for path in paths])
        means = np.array([one.mean for one in forecast.forecasts])
        spread = extremes(tuned) - tuned[0] + means
    completions = np.array([one.expected(forced) for one in (rule, *variants)])
    completions += base.z - rule.expected(base.holding(panel, data, neutral))
    return Outcome(
        scenario=scenario,
        baseline=baseline,
        forecast=forecast,
        effects=effects,
        spread=spread,
        indicators=_indicators(base, completions, given, policy),
        tunings={panel.series[c].name: one for c, one in zip(covered, tunings, strict=False)},
        policy=policy,
        policy_band=_band(policy, base.engine, spec.growth, places) if policy else None,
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
        track = _track(data, base, assumption.series, given)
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


def _track(data: Dataset, base: Baseline, name: str, taken: dict[str, Assumed]) -> Track:
    label = data.info(name).name
    if name in taken:
        raise InputError("{name} has two assumptions. Keep only one.", name=label)
    panel = base.engine.panel
    if name not in base.tracks:
        end = panel.ahead.stop * panel.target.step - 1
        if name in panel.columns and panel.last[panel.columns[name]] >= end:
            raise InputError(_NOTHING_TO_COME)
        raise InputError(
            "{name} is not among the indicators that this engine forecasts, so nothing can be "
            "assumed about it. Choose another series or engine, or put it in a block.",
            name=label,
        )
    return base.tracks[name]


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


def _band(policy: Policy, engine: Conditioner, growth: str, places: list[int]) -> np.ndarray:
    target, path = engine.panel.target, completed(engine.rule, engine.panel)
    paths = np.column_stack([path, policy.moved(target, path, median=False)])
    shown = target.shown_ahead(paths[target.published :], growth)
    shown = shown[np.array(places) - target.published]
    return np.quantile(shown[:, 1:] - shown[:, :1], [0.05, 0.95], axis=1)


def _indicators(
    base: Baseline, completions: np.ndarray, given: dict[str, Assumed], policy: Policy | None
) -> dict[str, IndicatorPath]:
    """An assumed series is shown as it was assumed, however much of it the models believe."""
    for one in given.values():
        completions[:, *one.cells] = one.track.standardised(one.level)
    paths = {}
    for name, track in base.tracks.items():
        levels, count = track.level(completions), len(given[name].marks) if name in given else 0
        if policy and name in policy.draws:
            gaps, last = policy.median(name, track.step, len(levels)), len(track.past) + count - 1
            levels[last + 1 :] += (gaps[last + 1 :] - gaps[last] * bool(count))[:, None]
        paths[name] = indicator_path(track, track.level(base.z), levels, count)
    return paths
