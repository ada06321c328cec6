"""An indicator's future in the two units it has: as it is published, and as the models see it.

Both are differences of one level L (100 times the logarithm; a rate as it is), so each converts to
the other through L.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nowcast_core.data import forms
from nowcast_core.data.dataset import Dataset, on_grid
from nowcast_core.data.periods import period_label
from nowcast_core.data.series import SeriesInfo
from nowcast_core.preparation.panel import Panel
from nowcast_core.preparation.restate import figures_of
from nowcast_core.preparation.transforms import Basis


class Measure(NamedTuple):
    """L less its value `lag` periods earlier (L itself for 0); with a `base`, as an index."""

    lag: int
    base: float | None = None
    """What no change reads as: 100 for an index, 0 for growth in per cent."""
    times: int = 1
    """The periods in a year, for an annual rate."""

    def of(self, level: np.ndarray) -> np.ndarray:
        change = level.copy()
        if self.lag:
            change[: self.lag], change[self.lag :] = np.nan, level[self.lag :] - level[: -self.lag]
        change *= self.times
        return change if self.base is None else 100 * np.exp(change / 100) - (100 - self.base)

    def continued(self, level: np.ndarray, values: np.ndarray) -> np.ndarray:
        """`level`, followed by the levels at which this measure takes `values` (periods, ...)."""
        changes = values if self.base is None else forms.to_log(values - self.base) / self.times
        result = np.concatenate([np.multiply.outer(level, np.ones(values.shape[1:])), changes])
        for place in range(len(level), len(result)) if self.lag else ():
            result[place] += result[place - self.lag]
        return result


class SinceJanuary(NamedTuple):
    """Growth since January in per cent: single periods' y/y growth, weighted by last year's."""

    figures: np.ndarray
    """The published ones."""
    per_year: int

    def of(self, level: np.ndarray) -> np.ndarray:
        single = Measure(self.per_year, 0.0).of(level).reshape(len(level), -1)
        single[: len(self.figures)] = self._single(self.figures)[:, None]
        years = self._in_years(single)
        shares = forms.chained_shares(years)[0]
        to_date = (shares * years).cumsum(axis=1) / shares.cumsum(axis=1)
        return to_date.reshape(-1, *level.shape[1:])[: len(level)]

    def continued(self, level: np.ndarray, values: np.ndarray) -> np.ndarray:
        single = self._single(np.concatenate([self.figures, values]))
        return Measure(self.per_year, 0.0).continued(level, single[len(level) :])

    def _in_years(self, values: np.ndarray) -> np.ndarray:
        padding = (0, -len(values) % self.per_year), (0, 0)
        whole = np.pad(values, padding, constant_values=np.nan)
        return whole.reshape(-1, self.per_year, values.shape[1])

    def _single(self, figures: np.ndarray) -> np.ndarray:
        whole = self._in_years(figures[:, None]).reshape(-1, 1)
        return forms.single_periods(whole, "ytd_yoy", self.per_year)[: len(figures), 0]


@dataclass(frozen=True, eq=False)
class Track:
    """Arrays run over the series' own periods: `past` to its last value, `rows` after that."""

    panel: Panel
    column: int
    past: np.ndarray
    rows: np.ndarray
    """The months of the panel that hold the periods still to come."""
    figures: np.ndarray
    """The published values behind `past`."""

    @property
    def info(self) -> SeriesInfo:
        return self.panel.series[self.column]

    @property
    def step(self) -> int:
        return int(self.panel.steps[self.column])

    @property
    def scale(self) -> float:
        return self.panel.scaling.scale[self.column]

    @property
    def is_rate(self) -> bool:
        return self.info.form in forms.UNITLESS

    @property
    def is_event(self) -> bool:
        return self.info.form == "event"

    @property
    def periods(self) -> list[str]:
        """The periods still to come."""
        return [period_label(self.panel.first + row, self.info.frequency) for row in self.rows]

    @property
    def published(self) -> Measure | SinceJanuary:
        """Totals and indices since January count by single period."""
        form, per_year = self.info.form, 12 // self.step
        if self.is_rate:
            return Measure(0)
        if form == "ytd_yoy":
            return SinceJanuary(self.figures, per_year)
        lag = per_year if form in forms.YEAR_ON_YEAR else int(form in forms.ON_PREVIOUS)
        base = 0.0 if form in ("yoy", "pop", "saar") else 100.0
        return Measure(lag, base, per_year if form == "saar" else 1)

    def _modelled(self, basis: Basis) -> Measure:
        if self.info.form in forms.AS_THEY_ARE:
            return Measure(0)
        if basis == "period":
            return Measure(1)
        return Measure(12 // self.step, None if self.is_rate else 0.0)

    @property
    def _usual(self) -> np.ndarray:
        scaling, cells = self.panel.scaling, (self.rows, self.column)
        return scaling.centre[self.column] + scaling.seasonal[cells] + scaling.calendar[cells]

    def level(self, z: np.ndarray) -> np.ndarray:
        """The whole level (periods, ...), given completed panels `z` (..., months, series)."""
        growth = self._usual + self.scale * z[..., self.rows, self.column]
        return self._modelled(self.panel.basis).continued(self.past, growth.T)

    def growth(self, level: np.ndarray, basis: Basis) -> np.ndarray:
        """Unadjusted growth in as many coming periods as `level` holds."""
        return self._modelled(basis).of(level)[len(self.past) :]

    def standardised(self, level: np.ndarray) -> np.ndarray:
        """The same in the panel's units, before any limit."""
        growth = self.growth(level, self.panel.basis)
        return (growth - self._usual[: len(growth)]) / self.scale

    def gap(self, level: np.ndarray, baseline: np.ndarray) -> np.ndarray:
        """How far the coming periods lie from the baseline, in per cent or percentage points."""
        difference = (level - baseline)[len(self.past) :]
        return difference if self.is_rate else forms.from_log(difference)


def tracks_of(data: Dataset, panel: Panel, columns: Iterable[int]) -> dict[str, Track]:
    """Of those columns that have periods still to come. An event's are the forecast's periods."""
    values = on_grid(data, list(panel.columns), panel.first, len(panel.z))
    values = panel.settings.marked(values, panel.series, panel.first)[0]
    growth, tracks = figures_of(panel, data).growth, {}
    for column in columns:
        info, step = panel.series[column], int(panel.steps[column])
        own, known = values[step - 1 :: step, [column]], (panel.last[column] + 1) // step
        if info.form == "event":
            level, known = np.nan_to_num(own), panel.ahead.start * panel.target.step // step
        elif info.form in ("level", "ytd", *forms.UNITLESS):
            level = forms.single_periods(own, info.form, 12 // step)
            if info.form not in forms.UNITLESS:
                level = 100 * np.log(np.where(level > 0, level, np.nan) / 100)
            level = forms.bridged(level)
        else:
            steps = forms.period_growth(own, info.form, 12 // step, bridge=True)[:, 0]
            seen = growth[step - 1 :: step, column]  # without old slips, on the period basis
            level = np.nancumsum(np.where(np.isnan(seen) | (panel.basis == "yoy"), steps, seen))
        past = level.ravel()[:known]
        rows = np.arange(step - 1, panel.ahead.stop * panel.target.step, step)[known:]
        if rows.size and known and not np.isnan(past[-1]):
            tracks[info.series] = Track(panel, column, past, rows, own[:known, 0])
    return tracks
