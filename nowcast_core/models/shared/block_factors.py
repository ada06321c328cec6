"""One block's factors (Orlov 2019, steps 1 to 5), kept apart from the equation that uses them."""

from dataclasses import dataclass, replace

import numpy as np

from nowcast_core.cache import memo
from nowcast_core.messages import Message, msg
from nowcast_core.models.shared.trend import held, indicator_trends
from nowcast_core.preparation.panel import Panel
from nowcast_core.statespace.kalman import Smoother, System
from nowcast_core.statespace.two_step import principal_components, two_step

_MIN_MONTHS = 16
_MONTHS_PER_COEFFICIENT = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class BlockFactors:
    columns: np.ndarray
    """The block's places among the panel's series."""
    start: int
    """The row from which the filter runs."""
    centre: np.ndarray
    """(months, the block's series): their trends or, without cleaning, their means."""
    scale: np.ndarray
    system: System
    shares: np.ndarray
    panel_key: object
    key: object
    fitted: np.ndarray | None = None

    @property
    def count(self) -> int:
        return self.system.factors

    def smoother(self, panel: Panel) -> Smoother:
        departures = panel.z[:, self.columns] - held(self.centre, len(panel.z))
        return Smoother(self.system, departures[self.start :] / self.scale)

    def _from_first_month(self, values: np.ndarray) -> np.ndarray:
        return np.concatenate([np.full((self.start, *values.shape[1:]), np.nan), values])

    def by_period(self, panel: Panel) -> np.ndarray:
        """The factors in the target's periods, (periods, factors); NaN before they start."""
        if self.fitted is not None and panel.key == self.panel_key:
            return self.fitted
        return panel.by_period(self._from_first_month(self.smoother(panel).states[:, : self.count]))

    def by_series(self, panel: Panel) -> np.ndarray:
        """What each series adds to `by_period`, (periods, factors, series)."""

        def compute() -> np.ndarray:
            parts = self.smoother(panel).states_by_series(self.count).transpose(1, 2, 0)
            return panel.by_period(self._from_first_month(parts))

        return memo(("by series", self.key, panel.key), compute, quick=panel.key != self.panel_key)

    def common(self, panel: Panel) -> np.ndarray:
        """The block's series as its factors explain them, in the units of `panel.z`."""
        explained = self.smoother(panel).states @ self.system.design.T
        return self._from_first_month(explained * self.scale) + held(self.centre, len(panel.z))

    def covariance(self, panel: Panel, weights: np.ndarray) -> np.ndarray:
        """The covariance of k sums of `by_period`, with `weights` (k, periods, factors)."""
        return self.smoother(panel).covariance_of(panel.by_month(weights)[:, self.start :])


Extraction = tuple[BlockFactors | None, tuple[Message, ...]]


def block_factors(panel: Panel, names: tuple[str, ...], count: int | None, lags: int) -> Extraction:
    """Factors of those named series that are monthly and in the panel; None if there are none."""
    key = ("factors", panel.key, names, count, lags)
    return memo(key, lambda: _extract(panel, names, count, lags))


def _extract(panel: Panel, names: tuple[str, ...], count: int | None, lags: int) -> Extraction:
    clean = panel.settings.clean
    columns = np.array([panel.columns[name] for name in names if name in panel.columns], int)
    columns = columns[panel.monthly[columns]]
    notes: tuple[Message, ...] = ()
    if not clean:
        seen = ~np.isnan(panel.z[:, columns])
        broken = (~seen[:-1] & seen[1:]).sum(axis=0) + seen[0] > 1
        notes = tuple(
            msg("{name} is left out: it has a gap, and cleaning is off.", name=panel.series[c].name)
            for c in columns[broken]
        )
        columns = columns[~broken]

    z = panel.z[:, columns]
    present = len(columns) - np.isnan(z).sum(axis=1)
    span = panel.usual & (present >= (present.max() / 2 if clean else len(columns)))
    unbroken = int((np.convolve(span, np.ones(lags + 1), "valid") > lags).sum())
    if not columns.size or unbroken + lags < _MIN_MONTHS:
        return None, notes
    if clean:
        start, scale = int(panel.in_sample.argmax()), np.ones(1)
        centre = indicator_trends(panel)[:, columns]
    else:
        start, centre = int(span.argmax()), z[span].mean(axis=0, keepdims=True)
        scale = np.maximum(z[span].std(axis=0, ddof=1), 1e-12)
    sample = np.where(span[:, None], (panel.z_estimation[:, columns] - centre) / scale, np.nan)
    components = principal_components(sample, count)
    affordable = max(unbroken // (_MONTHS_PER_COEFFICIENT * lags), 1)
    if components.loadings.shape[1] > affordable:
        components = principal_components(sample, affordable)
    factors = BlockFactors(
        columns=columns,
        start=start,
        centre=centre,
        scale=scale,
        system=two_step(components, lags, clean=clean),
        shares=components.shares,
        panel_key=panel.key,
        key=(panel.key, names, count, lags),
    )
    return replace(factors, fitted=factors.by_period(panel)), notes
