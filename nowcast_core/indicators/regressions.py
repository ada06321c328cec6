"""Every model's forecast of one indicator from one cut of the data.

The regressions share one form, in which x is the indicator's seasonally adjusted change (its level,
if that reverts quickly) and z the drivers, a survey or the panel's principal components:

    x(t) = c + Σ a(l)·x(t − l) + Σ b(l)'z(t − l) + e(t)

Where z is not yet published it is forecast: a series by its ARIMA, the components by their own lag.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nowcast_core import robust
from nowcast_core.cache import memo
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.forms import lagged
from nowcast_core.indicators.arima import REACH, Arima, Criterion, fit_arima, penalty
from nowcast_core.indicators.sample import SPIKE, WINDOW, Sample, robust_scale
from nowcast_core.messages import InputError, Message
from nowcast_core.unitroot.series_tests import Kind

HALF_LIFE = 60
"""The age in months at which an observation counts half, so that old trends fade."""
MOST_COMPONENTS = 3
MOST_DRIVERS = 2
"""When the user names none."""
Choice = tuple[tuple[str, ...], np.ndarray]
"""The series that a regression would use, and its regressors from them."""


class Regression(NamedTuple):
    """`path` is `REACH` months of the sample's y; `uses` names the series on the right."""

    path: np.ndarray
    uses: tuple[str, ...]


def _lags(x: np.ndarray, lags: Sequence[int]) -> np.ndarray:
    """Lags of a series or of a matrix's columns, side by side."""
    return np.column_stack([lagged(x, lag) for lag in lags])


def _standardise(x: np.ndarray, known: int) -> tuple[np.ndarray, float, float]:
    """x in robust standard deviations of its first `known` values, with the centre and scale."""
    centre = robust.typical(x[:known])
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
                    self.samples[info.series] = Sample.of(values, data.first, info)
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
        x = y - sample.seasons(len(y))
        x = x if level or sample.reverts_quickly else np.diff(x)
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

    def _regress(self, name: str, choices: Sequence[Choice]) -> Regression | None:
        """The forecast under the best of several sets of regressors.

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
        for uses, extra in choices:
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
                fits.append((score, uses, extra, beta))
        if not fits:
            return None
        _, uses, extra, beta = min(fits, key=lambda fit: fit[0])
        weights = beta[1 : len(lags) + 1]
        pushes = beta[0] + extra[end : end + REACH] @ beta[len(lags) + 1 :]
        for step, push in enumerate(pushes):
            x[end + step] = push + weights @ x[end + step - lags]
        ahead = x[end : end + REACH]
        if np.abs(ahead).max() > 3 * max(SPIKE, np.abs(z).max()):
            return None
        path = centre + scale * ahead
        path = path if level else sample.adjusted[-1] + path.cumsum()
        return Regression(path + sample.seasons(len(sample.y) + REACH)[-REACH:], uses)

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

    def regressions(
        self, name: str, drivers: Sequence[str], surveys: Sequence[str]
    ) -> dict[str, Regression]:
        """Those that can be fitted, by model. Without `drivers`, the closest series stand in."""
        others = self.samples.keys() - {name}
        used = tuple(other for other in drivers or self._closest(name) if other in others)
        choices: dict[str, list[Choice]] = {"drivers": [], "survey": [], "components": []}
        if used:  # their changes, with up to two lags
            z = np.column_stack([self._regressor(other) for other in used])
            choices["drivers"] = [(used, _lags(z, range(count))) for count in (1, 2, 3)]
        for survey in surveys:  # one's level, with up to three lags
            if survey in others:
                z = self._regressor(survey, level=True)
                choices["survey"] += [((survey,), _lags(z, range(count))) for count in (1, 2, 3, 4)]
        if len(self._panel) >= 3:  # one or two lags of the first few
            for count in range(1, self._components.shape[1] + 1):
                z = self._components[:, :count]
                choices["components"] += [((), _lags(z, lags)) for lags in ([1], [1, 2])]
        fits = {model: self._regress(name, some) for model, some in choices.items() if some}
        return {model: fit for model, fit in fits.items() if fit}
