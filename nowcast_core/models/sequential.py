"""Katunina's sequential dynamic factors as a nowcasting model.

Each tuning forecasts its factors by their autoregressions, and the indicators from the factors.
As in the paper, a month's forecast is the mean over the tunings, and feeds the next month's.
Two things are added: indicators already known in a month revise that month's others, through the
covariance of the one-step errors; and the target is regressed on each tuning's factors.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nowcast_core.data.forms import lagged
from nowcast_core.messages import InputError, msg
from nowcast_core.models.interface import constant_parts, register
from nowcast_core.models.shared import equation
from nowcast_core.models.shared.equation import EquationRule
from nowcast_core.models.shared.net_of_events import net_of_events
from nowcast_core.models.shared.sequential_factors import (
    LAGS,
    MOST_FACTORS,
    STEPS_AHEAD,
    Moments,
    Tuning,
    extract,
    tune,
    unbroken,
    with_lags,
)
from nowcast_core.preparation.panel import Panel
from nowcast_core.specification import Specification
from nowcast_core.statespace.autoregression import stabilise
from nowcast_core.statespace.two_step import principal_components

_LAGS = max(LAGS)
_FEWEST_MONTHS = 36
_GAPS_MATTER = 24
"""Gaps more months before the origin than this add nothing to the uncertainty."""
_PERIODS_PER_COEFFICIENT = 4


@dataclass(frozen=True, eq=False, kw_only=True)
class Recursion:
    """Forecasts of the monthly series `columns`, by a VAR `slopes` (q, q L) of the whitened U."""

    columns: np.ndarray
    moments: Moments
    slopes: np.ndarray
    history: np.ndarray
    """(rows, L + 1, k): the estimation months, each with its lags."""

    @cached_property
    def _prediction(self) -> np.ndarray:
        """(k, L k): a month's forecast from the months before it, the latest first."""
        whiten, back = self.moments.whiten, self.moments.with_series
        by_lag = stabilise(self.slopes).reshape(len(back), _LAGS, len(back)) @ whiten.T
        return back.T @ by_lag.reshape(len(back), -1)

    @cached_property
    def _errors(self) -> np.ndarray:
        """The one-step errors' covariance, shrunk to its diagonal the more series there are."""
        rows, _, count = self.history.shape
        errors = self.history[:, 0] - self.history[:, 1:].reshape(rows, -1) @ self._prediction.T
        covariance = errors.T @ errors / rows
        return (rows * covariance + count * np.diag(covariance.diagonal() + 1e-9)) / (rows + count)

    def _gaps(self, panel: Panel, start: int) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
        """Months with gaps: which series are known, and the others' regression on their errors."""
        known, gains = ~np.isnan(panel.z[:, self.columns]), {}
        for month in np.flatnonzero(~known[start:].all(axis=1)) + start:
            seen = known[month]
            if seen.tobytes() not in gains:
                rows = self._errors[seen]
                gains[seen.tobytes()] = np.linalg.solve(rows[:, seen], rows[:, ~seen]).T
            yield int(month), seen, gains[seen.tobytes()]

    def completed(self, panel: Panel, by_series: bool = False) -> np.ndarray:
        """The series with every gap forecast, (months, k); or what each adds, (months, k, k)."""
        z = np.pad(np.nan_to_num(panel.z[:, self.columns]), ((_LAGS, 0), (0, 0)))[..., None]
        z = z * np.eye(len(self.columns)) if by_series else z
        for month, seen, gain in self._gaps(panel, int(panel.in_sample.argmax())):
            now, past = z[month + _LAGS], z[month : month + _LAGS][::-1]
            forecast = self._prediction @ past.reshape(-1, z.shape[2])
            now[~seen] = forecast[~seen] + gain @ (now[seen] - forecast[seen])
        return z[_LAGS:] if by_series else z[_LAGS:, :, 0]

    def covariance(self, panel: Panel, weights: np.ndarray) -> np.ndarray:
        """The error covariance of sums of `completed`, with `weights` (sums, months, k)."""
        weights, total = weights.copy(), np.zeros((len(weights), len(weights)))
        start = max(panel.origin - panel.first - _GAPS_MATTER, _LAGS)
        for month, seen, gain in reversed(list(self._gaps(panel, start))):
            on_gaps = weights[:, month] * ~seen
            on_gaps[:, seen] = -on_gaps[:, ~seen] @ gain
            total += on_gaps @ self._errors @ on_gaps.T
            passed = (on_gaps @ self._prediction).reshape(len(weights), _LAGS, -1)
            weights[:, month - _LAGS : month] += passed[:, ::-1]
        return total


@dataclass(frozen=True, eq=False, kw_only=True)
class Sequential(EquationRule):
    """y[t] = constant + slopes[0] x[t] + slopes[1] x[t-1] + own y[t-1], x the series by period.

    The mean of all tunings carries them one by one as `variants`, and each series' in `tunings`.
    """

    recursion: Recursion
    constant: float
    slopes: np.ndarray
    variance: float
    variants: tuple["Sequential", ...] = ()
    tunings: tuple[Tuning, ...] = ()

    def _explained(self, panel: Panel, by_series: bool) -> np.ndarray:
        x = panel.by_period(self.recursion.completed(panel, by_series)).swapaxes(1, -1)
        return np.sum([lagged(x @ row, lag, 0.0) for lag, row in enumerate(self.slopes)], axis=0)

    def total(self, panel: Panel) -> np.ndarray:
        return self.constant + self._explained(panel, False)

    def by_series(self, panel: Panel) -> np.ndarray:
        parts = constant_parts(panel, self.constant)
        parts[:, self.recursion.columns] = self._explained(panel, True)
        return parts

    def expected(self, panel: Panel) -> np.ndarray:
        z = np.nan_to_num(panel.z)
        z[:, self.recursion.columns] = self.recursion.completed(panel)
        return z

    def covariance(self, panel: Panel) -> np.ndarray:
        periods = len(panel.y)
        lags = np.stack([np.eye(periods, k=-lag)[panel.ahead] for lag in range(len(self.slopes))])
        weights = panel.by_month(np.tensordot(lags, self.slopes, (0, 0)))
        total = self.variance * np.eye(len(weights)) + self.recursion.covariance(panel, weights)
        carry = equation.propagation(self.own, len(weights))
        return carry @ total @ carry.T


def _estimation_panel(panel: Panel, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The series with gaps filled from principal components, and the months to estimate on."""
    z = np.where(panel.usual[:, None], panel.z_estimation, panel.z)[:, columns]
    present = (~np.isnan(z)).sum(axis=1)
    usable = panel.usual & (present >= present.max() / 2)
    months = len(unbroken(usable, _LAGS + STEPS_AHEAD - 1)) + _LAGS + STEPS_AHEAD - 1
    if months < _FEWEST_MONTHS:
        raise InputError(
            "Sequential factors need {needed} months of indicators in a row, outside "
            "exceptional periods. Load a longer history, or choose another model.",
            needed=_FEWEST_MONTHS,
        )
    components = principal_components(np.where(usable[:, None], z, np.nan))
    common = np.nan_to_num(components.factors @ components.loadings.T)
    return np.where(np.isnan(z), common, z), usable


def _bridge(panel: Panel, recursion: Recursion, x: np.ndarray, weights: np.ndarray) -> Sequential:
    """The target on the leading factors x @ `weights`, as many as its sample can bear."""
    # Three quarters of a y/y rate are in the previous one, so there both get one more lag.
    extra, rows = int(panel.basis == "yoy" and panel.settings.clean), panel.estimation
    if extra:
        rows = rows & lagged(panel.estimation, 1, False)
    weights = weights[:, : max(rows.sum() // (_PERIODS_PER_COEFFICIENT * (1 + extra)), 1)]
    factors = [lagged(x @ weights, lag) for lag in range(1 + extra)]
    regressors = np.column_stack([np.ones(len(x)), *factors, *[lagged(panel.y, 1)] * extra])
    fit = equation.least_squares(panel, regressors, rows)
    constant, slopes, own = np.split(fit.coefficients, [1, len(fit.coefficients) - extra])
    return Sequential(
        recursion=recursion,
        constant=float(constant[0]),
        slopes=slopes.reshape(1 + extra, -1) @ weights.T,
        own=np.clip(own, -1, 1),
        variance=fit.variance,
    )


@register(
    "sequential",
    msg("Sequential factors"),
    msg("Dynamic factors found one at a time, and tuned for each indicator on held-out months."),
    uses=lambda spec: None,
)
@net_of_events
def fit_sequential(panel: Panel, spec: Specification) -> Sequential:
    columns = equation.monthly_columns(panel)
    z, usable = _estimation_panel(panel, columns)
    blocks = [panel.series[column].block or "?" for column in columns]
    tunings = tune(z, ~np.isnan(panel.z[:, columns]), usable, blocks)
    votes = Counter(tunings)
    moments = Moments.of(z, usable, _LAGS)
    history = with_lags(z, unbroken(usable, _LAGS), _LAGS)
    found = extract(moments, [one.setting(blocks) for one in votes], MOST_FACTORS)
    directions = [b[:, : one.factors] for b, one in zip(found.directions, votes, strict=True)]
    slopes = [
        np.einsum("am,ml,bm->alb", b, ar[: b.shape[1]], b).reshape(len(b), -1)
        for b, ar in zip(directions, found.ar, strict=True)
    ]

    def mean(values: list) -> np.ndarray:
        return np.average(values, axis=0, weights=list(votes.values()))

    def recursion(slopes: np.ndarray) -> Recursion:
        return Recursion(columns=columns, moments=moments, slopes=slopes, history=history)

    pooled = recursion(mean(slopes))
    x = panel.by_period(pooled.completed(panel))
    variants = [
        _bridge(panel, recursion(own), x, moments.whiten @ b)
        for own, b in zip(slopes, directions, strict=True)
    ]
    return Sequential(
        recursion=pooled,
        constant=float(mean([one.constant for one in variants])),
        slopes=mean([one.slopes for one in variants]),
        own=np.array([one.own for one in variants]).T @ list(votes.values()) / len(tunings),
        variance=float(mean([one.variance for one in variants])),
        variants=tuple(variants),
        tunings=tuple(tunings),
    )
