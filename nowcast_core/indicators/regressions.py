"""Every model's forecast of one indicator from one cut of the data.

The regressions share one form, in which x is the indicator's seasonally adjusted change (its level,
if that reverts quickly) and z the drivers, a survey or the panel's principal components:

    x(t) = c + Σ a(l)·x(t − l) + Σ b(l)'z(t − l) + e(t)

Where z is not yet published it is forecast: a series by its ARIMA, the components by their own lag.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nowcast_core.cache import memo
from nowcast_core.data.dataset import Dataset
from nowcast_core.indicators.arima import REACH, Arima, Criterion, fit_arima, penalty
from nowcast_core.indicators.sample import (
    SPIKE,
    WINDOW,
    Sample,
    median,
    monthly_values,
    robust_scale,
)
from nowcast_core.messages import InputError, Message
from nowcast_core.unitroot.series_tests import Kind

HALF_LIFE = 60
"""The age in months at which an observation counts half, so that old trends fade."""
MOST_COMPONENTS = 3
MOST_DRIVERS = 2
"""When the user names none."""


@dataclass(frozen=True)
class Regression:
    """`path` is `REACH` months of the sample's y; `uses` names the series on the right."""

    path: np.ndarray
    uses: tuple[str, ...]


def _lags(x: np.ndarray, lags: Sequence[int]) -> np.ndarray:
    """Lags of a series or of a matrix's columns, side by side."""
    x = x.reshape(len(x), -1)
    padded = np.vstack([np.full((12, x.shape[1]), np.nan), x])
    return np.hstack([padded[12 - lag : len(padded) - lag] for lag in lags])


def _standardise(x: np.ndarray, known: int) -> tuple[np.ndarray, float, float]:
    """x in robust standard deviations of its first `known` values, with the centre and scale."""
    centre = median(x[:known])
    scale = robust_scale(x[:known] - centre) or 1.0
    return (x - centre) / scale, centre, scale


class Cut:
    """The monthly series as known at one origin, on a grid that runs on past the forecasts."""

    def __init__(self, data: Dataset, criterion: Criterion) -> None:
        self.criterion = criterion
        self.samples: dict[str, Sample] = {}
        self.failures: dict[str, Message] = {}
        for info, values in zip(data.table, data.values.T, strict=True):
            if info.frequency == "M":
                try:
                    sample = Sample.of(monthly_values(values, info), data.first, info)
                    self.samples[info.series] = sample
                except InputError as error:
                    self.failures[info.series] = error.message
        self.key = data.key
        self.origin = data.origin
        ends = [sample.last for sample in self.samples.values()] or [data.origin]
        self._first = min(ends) - WINDOW
        self._months = max(ends) + REACH + 1 - self._first

    def arima(self, name: str, kind: Kind = "difference") -> Arima:
        key = ("indicator arima", self.key, name, kind, self.criterion)
        return memo(key, lambda: fit_arima(self.samples[name], kind, self.criterion))

    def _on_grid(self, x: np.ndarray, last: int) -> np.ndarray:
        column = np.full(self._months, np.nan)
        column[last - self._first - len(x) + 1 : last - self._first + 1] = x
        return column

    def _regressor(self, name: str, *, level: bool = False, extend: bool = True) -> np.ndarray:
        """A series' change or level, standardised, with spikes limited. If it is extended, it is
        by its ARIMA, and then by the last value of that."""
        sample = self.samples[name]
        y = np.r_[sample.y, self.arima(name).path] if extend else sample.y
        x = np.diff(
            y - sample.pattern[np.arange(len(y)) % 12], 0 if level or sample.reverts_quickly else 1
        )
        ahead = len(y) - len(sample.y)
        z = _standardise(x, len(x) - ahead)[0].clip(-SPIKE, SPIKE)
        column = self._on_grid(z, sample.last + ahead)
        if extend:
            column[sample.last + ahead - self._first :] = z[-1]
        return column

    @cached_property
    def _panel(self) -> dict[str, np.ndarray]:
        """The published changes of the series that are in a block and still appear."""
        return {
            name: self._regressor(name, extend=False)
            for name, sample in self.samples.items()
            if sample.info.block and sample.last > self.origin - 12
        }

    @cached_property
    def _components(self) -> np.ndarray:
        """(months, components), with a month's missing series at their mean."""
        z = np.column_stack(list(self._panel.values()))
        seen = ~np.isnan(z)
        z = np.nan_to_num((z - np.nanmean(z, axis=0)) / np.maximum(np.nanstd(z, axis=0), 1e-9))
        count = min(MOST_COMPONENTS, z.shape[1] - 1)
        components = z @ np.linalg.eigh(z.T @ z)[1][:, : -count - 1 : -1]
        full = np.flatnonzero(seen.mean(axis=1) >= 0.5 * seen.mean(axis=1).max())
        span = components[full[0] : full[-1] + 1]
        persistence = (span[1:] * span[:-1]).sum(axis=0) / ((span**2).sum(axis=0) + 1e-12)
        ahead = np.arange(1, self._months - full[-1])[:, None]
        components[full[-1] + 1 :] = span[-1] * persistence**ahead
        components[: full[0]] = np.nan
        return components / (span.std(axis=0) + 1e-12)

    def _regress(self, name: str, choices: Sequence[np.ndarray]) -> tuple[np.ndarray, int] | None:
        """The forecast path under the best of several sets of regressors, and which that was.

        Spikes and gaps are left out of the estimation, as a dummy for each would leave them.
        """
        sample = self.samples[name]
        level = sample.reverts_quickly
        changes = sample.adjusted if level else np.diff(sample.adjusted)
        z, centre, scale = _standardise(changes, len(changes))
        constant = level or sample.may_drift
        if not constant:
            z, centre = changes / scale, 0.0
        x = self._on_grid(z, sample.last)
        end = sample.last - self._first + 1
        usable = np.abs(x) <= SPIKE
        usable[end - len(sample.y) + np.r_[sample.gaps, sample.gaps + 1]] = False
        if not level:
            x = x.clip(-SPIKE, SPIKE)
        lags = np.array([1, 2, 3, 12] if len(z) >= 60 else [1])
        own = np.column_stack([np.full(len(x), float(constant)), _lags(x, lags.tolist())])
        usable &= ~np.isnan(own).any(axis=1)
        fits = []
        for index, extra in enumerate(choices):
            design = np.hstack([own, extra])
            rows = usable & ~np.isnan(extra).any(axis=1)
            count, width = int(rows.sum()), design.shape[1]
            if count >= 12 + 2 * width and not np.isnan(extra[end : end + REACH]).any():
                weight = 0.5 ** ((end - np.flatnonzero(rows)) / (2 * HALF_LIFE))
                a, b = design[rows] * weight[:, None], x[rows] * weight
                beta = np.linalg.solve(a.T @ a + 1e-6 * np.eye(width), a.T @ b)
                # Per observation and against x itself, as the choices' samples may differ.
                unexplained = (np.mean((b - a @ beta) ** 2) + 1e-12) / (b.var() + 1e-12)
                score = np.log(unexplained) + penalty(self.criterion, count) * width / count
                fits.append((score, index, beta))
        if not fits:
            return None
        _, best, beta = min(fits, key=lambda fit: fit[:2])
        weights = beta[1 : len(lags) + 1]
        pushes = beta[0] + choices[best][end : end + REACH] @ beta[len(lags) + 1 :]
        for step, push in enumerate(pushes):
            x[end + step] = push + weights @ x[end + step - lags]
        ahead = x[end : end + REACH]
        if np.abs(ahead).max() > 3 * max(SPIKE, np.abs(z).max()):
            return None
        path = centre + scale * ahead
        path = path if level else sample.adjusted[-1] + path.cumsum()
        return path + sample.pattern[(len(sample.y) + np.arange(REACH)) % 12], best

    def _closest(self, name: str) -> list[str]:
        """The series whose changes go most closely with this one's."""
        others = [other for other in self._panel if other != name]
        if not others:
            return []
        x, z = np.nan_to_num(self._regressor(name, extend=False)), self._panel
        panel = np.nan_to_num(np.column_stack([z[other] for other in others]))
        panel -= panel.mean(axis=0)
        closeness = np.abs(x @ panel) / (np.linalg.norm(panel, axis=0) + 1e-12)
        return [others[i] for i in np.argsort(-closeness, kind="stable")[:MOST_DRIVERS]]

    def _usable(self, name: str, others: Sequence[str]) -> list[str]:
        return [other for other in others if other != name and other in self.samples]

    def drivers(self, name: str, chosen: Sequence[str]) -> Regression | None:
        """On the drivers' changes, with up to two lags; if none are chosen, on the closest."""
        names = self._usable(name, chosen) if chosen else self._closest(name)
        if not names:
            return None
        z = np.column_stack([self._regressor(other) for other in names])
        fit = self._regress(name, [_lags(z, range(count)) for count in (1, 2, 3)])
        return Regression(fit[0], tuple(names)) if fit else None

    def survey(self, name: str, surveys: Sequence[str]) -> Regression | None:
        """On the level of the best survey, with up to three lags."""
        names = self._usable(name, surveys)
        levels = [self._regressor(other, level=True) for other in names]
        choices = [_lags(z, range(count)) for z in levels for count in (1, 2, 3, 4)]
        fit = self._regress(name, choices) if names else None
        return Regression(fit[0], (names[fit[1] // 4],)) if fit else None

    def components(self, name: str) -> Regression | None:
        """On one or two lags of up to three principal components."""
        if len(self._panel) < 3:
            return None
        z = self._components
        counts = range(1, z.shape[1] + 1)
        fit = self._regress(name, [_lags(z[:, :r], lags) for r in counts for lags in ([1], [1, 2])])
        return Regression(fit[0], ()) if fit else None
