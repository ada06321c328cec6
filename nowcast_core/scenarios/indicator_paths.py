"""An indicator's baseline and scenario, in the units it is published in."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from nowcast_core.data.periods import period_index
from nowcast_core.data.series import SeriesInfo
from nowcast_core.scenarios.track import Track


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


def extremes(values: np.ndarray) -> np.ndarray:
    return np.array([values.min(axis=0), values.max(axis=0)])


def indicator_path(
    track: Track, before: np.ndarray, levels: np.ndarray, count: int
) -> IndicatorPath:
    """From its baseline level, and its `levels` (periods, 1 + tunings) in the scenario."""
    shown, scale = track.published.of(levels).T, track.panel.scaling.scale[track.column]
    return IndicatorPath(
        info=track.info,
        is_rate=track.is_rate,
        periods=period_index(track.panel.first, len(before), track.info.frequency),
        published=len(track.past),
        assumed=count,
        baseline=track.published.of(before),
        scenario=shown[0],
        spread=extremes(shown) if len(shown) > 1 else None,
        gap=track.gap(levels[:, 0], before),
        unusualness=float(abs(levels[-1, 0] - before[-1]) / scale),
    )
