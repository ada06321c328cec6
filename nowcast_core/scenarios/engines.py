"""The two models that carry an assumption to the target and to the other indicators."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nowcast_core.data.dataset import Dataset
from nowcast_core.models.em import MixedFrequency
from nowcast_core.models.interface import Rule, fit
from nowcast_core.models.sequential import Sequential
from nowcast_core.models.shared.net_of_events import NetOfEvents, without_events
from nowcast_core.models.shared.sequential_tuning import Tuning
from nowcast_core.preparation.panel import Panel, PanelSettings, panel_of
from nowcast_core.scenarios.scenario import Engine
from nowcast_core.specification import Specification

_MOST_FACTORS, _PERIODS_PER_FACTOR, _SERIES_PER_FACTOR = 6, 8, 3


class Conditioner(NamedTuple):
    """`rule.expected` conditions the series `columns` on whatever the panel holds."""

    panel: Panel
    rule: Rule
    columns: np.ndarray
    variants: tuple[Rule, ...] = ()
    tunings: tuple[Tuning, ...] = ()


def conditioner(data: Dataset, spec: Specification, engine: Engine) -> Conditioner:
    if engine == "sequential":
        member = fit(data, spec.changed(model="sequential")).members[0]
        rule = without_events(member.rule)
        assert isinstance(rule, Sequential)
        whole, variants = member.rule, tuple[Rule, ...](rule.variants)
        if isinstance(whole, NetOfEvents):
            variants = tuple(replace(whole, rule=one) for one in variants)
        return Conditioner(member.panel, whole, rule.recursion.columns, variants, rule.tunings)
    # More factors than a nowcast needs, so that prices and interest rates have a say of their own.
    panel = panel_of(data, PanelSettings.of(data, spec))
    affordable = int(panel.estimation.sum()) // _PERIODS_PER_FACTOR
    count = max(min(_MOST_FACTORS, affordable, len(panel.series) // _SERIES_PER_FACTOR), 1)
    member = fit(data, spec.changed(model="em", panel={"factors": count})).members[0]
    rule = without_events(member.rule)
    assert isinstance(rule, MixedFrequency)
    return Conditioner(member.panel, member.rule, rule.columns)
