"""A monthly index of a quarterly target, which sums to its published and forecast quarters.

A ridge regression of quarterly growth on the indicators gives each month's growth a first estimate.
Denton's (1971) proportional method then bends that path, as smoothly as it can, to the quarters.
"""

import numpy as np
import scipy

from nowcast_core.data import forms
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import period_label
from nowcast_core.evaluation.points import point_of
from nowcast_core.messages import InputError
from nowcast_core.models.interface import Fitted, fit
from nowcast_core.preparation.panel import Panel, PanelSettings, panel_of
from nowcast_core.preparation.target import Target
from nowcast_core.preparation.transforms import levels
from nowcast_core.releases.result import Month, MonthlyIndex
from nowcast_core.specification import MOST_MONTHS_AHEAD, Specification

_FEWEST_QUARTERS = 12
_PENALTIES = np.logspace(-2, 2, 17)
"""The ridge penalties tried, as multiples of the regressors' mean sum of squares."""


def monthly_index(data: Dataset, spec: Specification | None = None) -> MonthlyIndex:
    """The target by month, through the last quarter that is forecast."""
    spec = spec or Specification()
    info = data.target(spec.target)
    if info.frequency != "Q" or info.form in forms.UNITLESS:
        raise InputError(
            "A monthly index needs a quarterly target with a growth rate, such as GDP. "
            "{name} is not one.",
            name=info.name,
        )
    stop = fit(data, spec).panel.ahead.stop
    fitted = fit(data, spec.changed(ahead=MOST_MONTHS_AHEAD // 3))
    panel = panel_of(data, PanelSettings.of(data, spec)._replace(basis="period"))
    adjusted, seasons = _quarters(data, spec, fitted, panel.target)
    growth, weights, explained = _first_estimate(panel, adjusted)
    start, published = int(np.isnan(adjusted).argmin()), fitted.panel.target.published
    # The last months of any path swing, with no later quarter to hold them. So it runs on a year.
    later = np.append(adjusted[start:], adjusted[-4:] * adjusted[-1] / adjusted[-5])
    growth = np.pad(growth[3 * start : 3 * len(adjusted)], (0, 12), "edge")
    level = denton(np.exp(growth.cumsum() / 100), later)[: 3 * (stop - start)]
    unadjusted = level * np.repeat(seasons[start:stop], 3)
    columns = zip(
        level.tolist(),
        (300 * level / adjusted[max(published - 4, start) : published].mean()).tolist(),
        [None] * len(level) if info.form in forms.YEAR_ON_YEAR else _growth(level, 1),
        _growth(unadjusted, 12),
        strict=True,
    )
    known = ~np.isnan(panel.z[: data.origin + 1 - panel.first]) @ weights
    latest = max([3 * published - 1, *np.flatnonzero(known > weights.sum() / 2).tolist()])
    return MonthlyIndex(
        months=tuple(
            Month(month=period_label(month), level=value, index=index, mom=mom, yoy=yoy)
            for month, (value, index, mom, yoy) in enumerate(columns, panel.first + 3 * start)
        ),
        latest=period_label(panel.first + latest),
        first_forecast=period_label(panel.first + 3 * published),
        explained=explained,
    )


def denton(path: np.ndarray, quarters: np.ndarray) -> np.ndarray:
    """The months m = r * path that sum to the quarters with the least sum of (r[t] - r[t-1])².

    With D the differences and S the sums of r * path by quarter, the first-order conditions are
    D'D r + S'λ = 0 and S r = quarters.
    """
    sparse, count, path = scipy.sparse, len(path), path / path.mean()
    differences = sparse.eye(count - 1, count, 1) - sparse.eye(count - 1, count)
    sums = sparse.csr_matrix((path, (np.arange(count) // 3, np.arange(count))))
    system = sparse.bmat([[differences.T @ differences, sums.T], [sums, None]], format="csc")
    return path * sparse.linalg.spsolve(system, np.append(np.zeros(count), quarters))[:count]


def _growth(level: np.ndarray, lag: int) -> list[float | None]:
    return [*[None] * lag, *(100 * (level[lag:] / level[:-lag] - 1)).tolist()][: len(level)]


def _quarters(
    data: Dataset, spec: Specification, fitted: Fitted, target: Target
) -> tuple[np.ndarray, np.ndarray]:
    """The adjusted level by quarter, and the factors that give it the published y/y rates."""
    ahead, steps = fitted.panel.ahead, target.adjusted[: fitted.panel.ahead.stop]
    adjusted = np.exp(np.nancumsum(steps) / 100)
    adjusted[: max(int(np.isnan(steps).argmin()) - 1, 0)] = np.nan
    last_year = levels(data, target.info.series, spec.exceptional).tail(4)
    adjusted *= last_year.sum() / adjusted[ahead.start - len(last_year) : ahead.start].sum()
    seasons, yearly = np.ones(ahead.stop), target.history("yoy")
    for place in range(4, ahead.start):
        ratio = (1 + yearly[place] / 100) * adjusted[place - 4] / adjusted[place]
        seasons[place] = seasons[place - 4] * (ratio if np.isfinite(ratio) else 1)
    growth = spec.growth if spec.growth in ("qoq", "saar") else "yoy"
    factors = (1 + point_of(fitted, growth).means / 100) ** (1 / 4 if growth == "saar" else 1)
    for place, factor in enumerate(factors, ahead.start):
        adjusted[place] = factor * adjusted[place - (4 if growth == "yoy" else 1)]
        seasons[place] = seasons[place - 4]
    return adjusted, seasons


def _first_estimate(panel: Panel, quarters: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    """Each month's growth, each indicator's weight in it, and the share of variance explained.

    An indicator is scaled by its correlation with growth, which shrinks the useless ones hardest.
    With x = U S V', penalty k gives slopes V S/(S² + k) U'y and leverages h = sum U² S²/(S² + k).
    The penalty is the one with the least squared leave-one-out errors, residual / (1 - h).
    """
    z = np.nan_to_num(panel.z) * (panel.steps == 1)
    y = 100 * np.log(quarters / forms.lagged(quarters, 1))
    rows = np.flatnonzero(panel.estimation[: len(y)] & np.isfinite(y))
    if len(rows) < _FEWEST_QUARTERS or not z.any():
        raise InputError(
            "A monthly index needs monthly indicators and {needed} quarters of {name} beside "
            "them. Load more history.",
            needed=_FEWEST_QUARTERS,
            name=panel.target.info.name,
        )
    x, mean = panel.by_period(z)[rows], y[rows].mean()
    x, y = x - x.mean(axis=0), y[rows] - mean
    scales = np.abs(y @ x) / ((x**2).sum(axis=0) + 1e-12)
    u, s, vt = np.linalg.svd(x * scales, full_matrices=False)
    kept = s**2 / (s**2 + _PENALTIES[:, None] * (s @ s) / x.shape[1])
    residuals = y - (kept * (y @ u)) @ u.T
    losses = ((residuals / (1 - 1 / len(y) - kept @ (u**2).T)) ** 2).sum(axis=1)
    best = int(losses.argmin())
    slopes = scales * (vt.T @ (kept[best] * (y @ u) / np.maximum(s, 1e-12)))
    return mean / 3 + z @ slopes, np.abs(slopes), max(float(1 - losses[best] / (y @ y)), 0.0)
