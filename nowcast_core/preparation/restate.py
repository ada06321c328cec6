"""Later data in the units of an earlier panel, so that the model fitted then can be applied."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nowcast_core.data.dataset import Dataset, on_grid
from nowcast_core.preparation.panel import OUTLIER, Panel, make_target, turmoil
from nowcast_core.preparation.transforms import grid_growth, grid_seasonal, usual_months


class Restated(NamedTuple):
    revised: Panel
    """The later values, as far as the earlier panel had each series."""
    updated: Panel
    """All the later values."""
    growth: np.ndarray
    """`updated.z` before cleaning and scaling."""


def restate(panel: Panel, data: Dataset, until: int) -> Restated:
    """Keep the panel's series, scales and limits, and reach at least to the month `until`.

    Seasonal factors are estimated again from the revised values and then held, so a revision
    includes its effect on them and a new release does not.
    """
    old, first, settings, info = len(panel.z), panel.first, panel.settings, panel.target.info
    months = max(old, (max(until, data.origin) - first) // 12 * 12 + 12)
    rows, step = np.arange(months)[:, None], panel.target.step
    values = on_grid(data, [info.series, *panel.columns], first, months)
    in_sample = np.pad(panel.in_sample, (0, months - old), "edge")
    usual = usual_months(first, months, settings.exceptional, 12 if panel.basis == "yoy" else 0)

    growth = np.where(
        in_sample[:, None], grid_growth(values[:, 1:], panel.series, panel.basis), np.nan
    )
    had = rows < old - np.isnan(panel.z)[::-1].argmin(axis=0)
    revised = np.where(had, growth, np.nan)
    seasonal = _repeated(
        grid_seasonal(revised[:old], panel.series, panel.basis, usual[:old]), months, 12
    )
    scaling = panel.scaling
    fresh = turmoil((growth - seasonal - scaling.median) * OUTLIER / scaling.limit)
    known = panel.origin - first + 1
    scaling = scaling._replace(
        seasonal=seasonal, turmoil=np.concatenate([scaling.turmoil[:known], fresh[known:]])
    )

    earlier = np.where(rows < panel.target.published * step, values[:, :1], np.nan)
    factors = make_target(earlier[:old], info, panel.basis, first, settings).seasonal

    def panel_with(indicators: np.ndarray, published: np.ndarray) -> Panel:
        target = replace(
            make_target(published, info, panel.basis, first, settings),
            seasonal=_repeated(factors, months // step, 12 // step),
        )
        return replace(
            panel.with_values(scaling.standardise(indicators), target),
            origin=max(panel.origin, data.origin),
            in_sample=in_sample,
            usual=usual,
            scaling=scaling,
        )

    return Restated(
        panel_with(revised, earlier), panel_with(growth, values[:, :1]), growth - seasonal
    )


def _repeated(factors: np.ndarray, length: int, per_year: int) -> np.ndarray:
    """Continued by repeating the last year."""
    return np.concatenate([factors, *[factors[-per_year:]] * ((length - len(factors)) // per_year)])
