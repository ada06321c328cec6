"""An indicator's future in the two units it has: as it is published, and as the models see it.

Both are differences of one level L (100 times the logarithm; a rate as it is), so each converts to
the other through L.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nowcast_core.data import forms
from nowcast_core.data.dataset import Dataset, on_grid
from nowcast_core.data.periods import period_label
from nowcast_core.data.series import SeriesInfo
from nowcast_core.preparation.panel import Panel


class Measure(NamedTuple):
    """L less its value `lag` periods earlier (L itself for 0); with a `base`, as an index."""

    lag: int
    base: float | None = None
    """What no change reads as: 100 for an index, 0 for growth in per cent."""

    def of(self, level: np.ndarray) -> np.ndarray:
        change = level.copy()
        if self.lag:
            change[: self.lag], change[self.lag :] = np.nan, level[self.lag :] - level[: -self.lag]
        return change if self.base is None else 100 * np.exp(change / 100) - (100 - self.base)

    def continued(self, level: np.ndarray, values: np.ndarray) -> np.ndarray:
        """`level`, followed by the levels at which this measure takes `values` (periods, ...)."""
        changes = values if self.base is None else forms.to_log(values - self.base)
        result = np.concatenate([np.multiply.outer(level, np.ones(values.shape[1:])), changes])
        for place in range(len(level), len(result)) if self.lag else ():
            result[place] += result[place - self.lag]
        return result


@dataclass(frozen=True, eq=False)
class Track:
    """Arrays run over the series' own periods: `past` to its last value, `rows` after that."""

    panel: Panel
    column: int
    past: np.ndarray
    rows: np.ndarray
    """The months of the panel that hold the periods still to come."""

    @classmethod
    def of(cls, data: Dataset, panel: Panel, column: int) -> "Track":
        info, step = panel.series[column], int(panel.steps[column])
        own = on_grid(data, [info.series], panel.first, len(panel.z))[step - 1 :: step]
        if info.form in ("level", "ytd", *forms.UNITLESS):
            level = forms.single_periods(own, info.form, 12 // step)
            if info.form not in forms.UNITLESS:
                level = 100 * np.log(np.where(level > 0, level, np.nan) / 100)
            level = forms.bridged(level)
        else:
            level = np.nancumsum(forms.period_growth(own, info.form, 12 // step, bridge=True))
        known = np.flatnonzero(~np.isnan(own))[-1] + 1
        rows = np.arange(step - 1, panel.ahead.stop * panel.target.step, step)[known:]
        return cls(panel, column, level.ravel()[:known], rows)

    @property
    def info(self) -> SeriesInfo:
        return self.panel.series[self.column]

    @property
    def step(self) -> int:
        return int(self.panel.steps[self.column])

    @property
    def is_rate(self) -> bool:
        return self.info.form in forms.UNITLESS

    @property
    def periods(self) -> list[str]:
        """The periods still to come."""
        return [period_label(self.panel.first + row, self.info.frequency) for row in self.rows]

    @property
    def published(self) -> Measure:
        """Cumulative series count by single period."""
        form = self.info.form
        if self.is_rate:
            return Measure(0)
        lag = 12 // self.step if form in forms.YEAR_ON_YEAR else int(form.startswith("pop"))
        return Measure(lag, 0.0 if form in ("yoy", "pop") else 100.0)

    @property
    def _modelled(self) -> Measure:
        if self.info.form == "asis":
            return Measure(0)
        if self.panel.basis == "period":
            return Measure(1)
        return Measure(12 // self.step, None if self.is_rate else 0.0)

    @property
    def _usual(self) -> np.ndarray:
        scaling = self.panel.scaling
        return scaling.centre[self.column] + scaling.seasonal[self.rows, self.column]

    def level(self, z: np.ndarray) -> np.ndarray:
        """The whole level (periods, ...), given completed panels `z` (..., months, series)."""
        scale = self.panel.scaling.scale[self.column]
        growth = self._usual + scale * z[..., self.rows, self.column]
        return self._modelled.continued(self.past, growth.T)

    def standardised(self, level: np.ndarray) -> np.ndarray:
        """The panel's values for as many coming periods as `level` holds."""
        growth = self._modelled.of(level)[len(self.past) :]
        return (growth - self._usual[: len(growth)]) / self.panel.scaling.scale[self.column]

    def gap(self, level: np.ndarray, baseline: np.ndarray) -> np.ndarray:
        """How far the coming periods lie from the baseline, in per cent or percentage points."""
        difference = (level - baseline)[len(self.past) :]
        return difference if self.is_rate else forms.from_log(difference)
