"""Other data in the units of a panel, so that the model fitted on that panel can be applied."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nowcast_core.data.dataset import Dataset, on_grid
from nowcast_core.preparation import published
from nowcast_core.preparation.panel import Panel
from nowcast_core.preparation.published import Figures
from nowcast_core.preparation.scaling import patterns
from nowcast_core.preparation.shares import given_shares
from nowcast_core.preparation.target import Target
from nowcast_core.preparation.target_figures import make_target


class Restated(NamedTuple):
    revised: Panel
    """The later values, as far as the earlier panel had each series."""
    updated: Panel
    """All the later values."""
    growth: np.ndarray
    """`updated.z` before cleaning and scaling."""
    marks: np.ndarray


def restate(panel: Panel, data: Dataset, until: int) -> Restated:
    """Keep the panel's series, scales and limits, and reach at least to the month `until`.

    Seasonal factors are estimated again from the revised values and then held, so a revision
    includes its effect on them and a new release does not.
    """
    old, first, settings, info = len(panel.z), panel.first, panel.settings, panel.target.info
    months = max(old, (max(until, data.origin) - first) // 12 * 12 + 12)
    grid = settings.grid(first, months, panel.basis)
    later = figures_of(panel, data, months)
    earlier = figures_of(panel, data, months, np.where(panel.events, months, panel.last))
    seasonal, calendar = patterns(earlier, panel.series, grid)
    scaling = panel.scaling._replace(seasonal=seasonal, calendar=calendar)
    scaling = scaling.continued(later, panel.origin - first + 1)

    # The target as far as the panel had it, and in full with the first one's patterns and weights.
    own = settings.marked(on_grid(data, [info.series], first, months), [info], first)[0]
    had = np.arange(months)[:, None] < panel.target.published * panel.target.step
    given = given_shares(data, info, first, months, settings.quarter_weights, settings.weights_from)
    cycle = (earlier.growth - calendar)[:, ~panel.events]
    then = make_target(np.where(had, own, np.nan), info, grid, given, cycle)
    now = make_target(own, info, grid, given, None)
    now = replace(now, seasonal=then.seasonal, calendar=then.calendar, shares=then.shares)

    def panel_with(found: Figures, target: Target) -> Panel:
        return replace(
            panel.with_values(scaling.standardised(scaling.cleaned(found).deviations), target),
            origin=max(panel.origin, data.origin),
            in_sample=np.pad(panel.in_sample, (0, months - old), "edge"),
            usual=grid.usual,
            wild=np.pad(panel.wild, (0, (months - old) // target.step)),
            scaling=scaling,
        )

    revised, updated = panel_with(earlier, then), panel_with(later, now)
    return Restated(revised, updated, later.growth - seasonal - calendar, later.marks)


def figures_of(
    panel: Panel, data: Dataset, months: int = 0, last: np.ndarray | None = None
) -> Figures:
    """The growth of the panel's series in `data`, each up to its row in `last`."""
    grid = panel.settings.grid(panel.first, months or len(panel.z), panel.basis)
    values = on_grid(data, list(panel.columns), grid.first, grid.months)
    if last is not None:
        values[np.arange(len(values))[:, None] > last] = np.nan
    values, marks = panel.settings.marked(values, panel.series, panel.first)
    found = published.figures(values, marks, panel.series, grid)
    found.growth[: len(panel.z)][~panel.in_sample] = np.nan
    return found
