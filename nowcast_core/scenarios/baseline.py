"""The model that carries an assumption to the other indicators, and its own view of them."""

import re
from dataclasses import dataclass, replace

import numpy as np

from nowcast_core.cache import memo
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import SeriesInfo
from nowcast_core.messages import InputError, msg
from nowcast_core.models.em import MixedFrequency
from nowcast_core.models.interface import Member, Rule, fit
from nowcast_core.models.sequential import Sequential
from nowcast_core.models.shared.net_of_events import NetOfEvents, without_events
from nowcast_core.models.shared.sequential_factors import Tuning
from nowcast_core.preparation.panel import Panel, PanelSettings, panel_of
from nowcast_core.scenarios.assumptions import Assumed, as_published
from nowcast_core.scenarios.scenario import Assumption, Engine
from nowcast_core.scenarios.track import Track, tracks_of
from nowcast_core.specification import Specification

_MOST_FACTORS, _PERIODS_PER_FACTOR, _SERIES_PER_FACTOR = 6, 8, 3
_RECENT_MONTHS = 24
_COMMODITY = re.compile(r"commodit|oil price|brent|urals|сырь|цен\w* (на )?нефт", re.IGNORECASE)
_NOTHING_TO_COME = msg(
    "The figures are published to the end of the forecast, so none is left to assume. Forecast "
    "further ahead (--ahead)."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Baseline:
    """`rule.expected` conditions the indicators on whatever a panel holds; `z` is its forecast."""

    panel: Panel
    rule: Rule
    z: np.ndarray
    tracks: dict[str, Track]
    variants: tuple[Rule, ...]
    tunings: dict[str, Tuning]
    """The sequential engine has a variant of its rule for each indicator's tuning."""

    def track(self, info: SeriesInfo) -> Track:
        if info.series in self.tracks:
            return self.tracks[info.series]
        panel = self.panel
        end = panel.ahead.stop * panel.target.step - 1
        if info.series in panel.columns and panel.last[panel.columns[info.series]] >= end:
            raise InputError(_NOTHING_TO_COME)
        raise InputError(
            "{name} is not among the indicators that this engine forecasts, so nothing can be "
            "assumed about it. Choose another series or engine, or put it in a block.",
            name=info.name,
        )

    def values(self, name: str) -> dict[str, float]:
        """The series' coming periods, in the units it is published in."""
        track = self.tracks[name]
        values = track.published.of(track.level(self.z))[len(track.past) :]
        return dict(zip(track.periods, values.tolist(), strict=True))

    def holding(self, panel: Panel, data: Dataset, given: dict[str, Assumed]) -> Panel:
        result = as_published(panel, data, given.values())
        if not self.variants:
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
        fall = min(3 * track.scale, 20)
        return Assumption(series=name, shift=-float(f"{fall:.1g}"))


def baseline_of(data: Dataset, spec: Specification, engine: Engine) -> Baseline:
    if engine == "sequential":
        spec = spec.changed(model="sequential")
    else:
        # More factors than a nowcast needs, so that prices and rates have a say of their own.
        panel = panel_of(data, PanelSettings.of(data, spec))
        affordable = int(panel.estimation.sum()) // _PERIODS_PER_FACTOR
        count = max(min(_MOST_FACTORS, affordable, len(panel.series) // _SERIES_PER_FACTOR), 1)
        spec = spec.changed(model="em", panel={"factors": count})
    member = fit(data, spec).members[0]
    return memo(("scenario baseline", member.key, spec.ahead), lambda: _baseline(data, member))


def _baseline(data: Dataset, member: Member) -> Baseline:
    panel, rule, inner = member.panel, member.rule, without_events(member.rule)
    variants, tunings = tuple[Rule, ...](), {}
    if isinstance(inner, Sequential):
        columns, variants = inner.recursion.columns, inner.variants
        tunings = {panel.series[c].name: one for c, one in zip(columns, inner.tunings, strict=True)}
    else:
        assert isinstance(inner, MixedFrequency)
        columns = inner.columns
    if isinstance(rule, NetOfEvents):
        variants = tuple(replace(rule, rule=one) for one in variants)
    events = np.flatnonzero(panel.events)
    z = rule.expected(panel).copy()
    z[:, events] = np.nan_to_num(panel.z[:, events])
    tracks = tracks_of(data, panel, sorted({*columns, *events}))
    return Baseline(panel=panel, rule=rule, z=z, tracks=tracks, variants=variants, tunings=tunings)
