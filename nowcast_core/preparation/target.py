"""The target in the units a model works in, and the way from those to the growth that is shown."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from nowcast_core import robust
from nowcast_core.data import forms
from nowcast_core.data.periods import period_label
from nowcast_core.data.series import SeriesInfo
from nowcast_core.messages import InputError
from nowcast_core.preparation.transforms import Basis, needs_adjustment

Curve = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False, kw_only=True)
class Target:
    """Arrays run over the target's periods, in whole years from the January `first`."""

    info: SeriesInfo
    basis: Basis
    first: int
    yearly: np.ndarray
    """Published growth on a year earlier, in per cent."""
    steps: np.ndarray
    """Unadjusted growth on the previous period, in log points, with inner gaps interpolated."""
    seasonal: np.ndarray
    calendar: np.ndarray
    """The part of `steps` that is owed to working days and holidays."""
    shares: np.ndarray
    """(years, periods a year): each period's share of the year before; NaN until that is out."""
    observed: np.ndarray
    """False where `values` is missing or interpolated."""

    @property
    def step(self) -> int:
        """Months in a period."""
        return self.info.step

    @property
    def per_year(self) -> int:
        return 12 // self.step

    @cached_property
    def values(self) -> np.ndarray:
        """What the models explain; NaN before the first published period and after the last."""
        if self.basis == "yoy" and self.info.form != "asis":
            return forms.bridged(self.yearly[:, None])[:, 0] - self._known_part("yoy")
        return self.adjusted

    @property
    def adjusted(self) -> np.ndarray:
        return self.steps - self.seasonal - self.calendar

    @property
    def has_seasons(self) -> bool:
        return needs_adjustment(self.info, self.basis)

    @cached_property
    def seasons(self) -> np.ndarray:
        """What was taken out of `values`, and an equation estimates afresh."""
        return self.seasonal * self.has_seasons

    @cached_property
    def published(self) -> int:
        """The place of the first unpublished period."""
        known = np.flatnonzero(~np.isnan(self.values))
        return int(known[-1]) + 1 if known.size else 0

    @cached_property
    def is_constant(self) -> bool:
        known = self.values[self.observed]
        return len(known) > 1 and bool(np.ptp(known) < 1e-9)

    @property
    def start(self) -> int:
        """The first month of the first period with a growth rate."""
        return self.first + int(np.isnan(self.steps).argmin()) * self.step

    def with_values(self, values: np.ndarray) -> "Target":
        """The target as if these, in the units of `values`, had been published."""
        if self.basis == "yoy" and self.info.form != "asis":
            return replace(self, yearly=values + self._known_part("yoy"))
        return replace(self, steps=values + self.seasonal + self.calendar)

    def place(self, month: int) -> int:
        return (month - self.first) // self.step

    def end(self, place: int) -> int:
        """The period's last month."""
        return self.first + (place + 1) * self.step - 1

    def period(self, place: int) -> str:
        return period_label(self.first + place * self.step, self.info.frequency)

    def history(self, growth: str) -> np.ndarray:
        """Published growth as it is shown; NaN where there is none."""
        if growth == "yoy" and self.info.form != "asis":
            return self.yearly
        if self._since_january(growth):
            bridged = forms.bridged(self.yearly[:, None])
            return self.to_date(bridged, bridged[:, 0])[:, 0] + 0 * self.yearly
        shown = self.adjusted * self.annualised(growth)
        shown = shown if self.info.form in forms.UNITLESS else forms.from_log(shown)
        return np.where(self.observed, shown, np.nan)

    def shown(self, path: np.ndarray, growth: str) -> np.ndarray:
        """A path in the model's units as shown growth."""
        if self._since_january(growth):
            yearly = self.shown(path, "yoy")
            return self.to_date(yearly[:, None], yearly)[:, 0]
        before, after = self._curves(growth)
        return after(self._chain(before(path), growth) + self._known_part(growth))

    def shown_ahead(self, forecasts: np.ndarray, growth: str) -> np.ndarray:
        """Many continuations (unpublished periods, k) of the published path as shown growth."""
        if self._since_january(growth):
            paths = np.repeat(forms.bridged(self.yearly[:, None]), forecasts.shape[1], axis=1)
            ahead = slice(self.published, self.published + len(forecasts))
            paths[ahead] = self.shown_ahead(forecasts, "yoy")
            return self.to_date(paths, robust.median(paths, axis=1))[ahead]
        before, after = self._curves(growth)
        year = np.append(np.full(12, np.nan), self.values[: self.published])[-self.per_year :]
        paths = np.vstack([np.repeat(year[:, None], forecasts.shape[1], axis=1), forecasts])
        known = self._known_part(growth)[self.published :][: len(forecasts), None]
        chained = self._chain(before(paths), growth, self.published - len(year))
        return after(chained[len(year) :] + known)

    def shown_parts(self, parts: np.ndarray, growth: str) -> tuple[np.ndarray, np.ndarray]:
        """Parts (periods, k) of a path as parts of its shown growth, scaled to add up exactly.

        The second result is the part owed to no column: a base effect or a seasonal remainder.
        """
        if self._since_january(growth):
            yearly = np.column_stack(self.shown_parts(parts, "yoy"))
            to_date = self.to_date(yearly, yearly.sum(axis=1))
            return to_date[:, :-1], to_date[:, -1]
        before, after = self._curves(growth)
        zero, known = np.zeros(len(parts)), self._known_part(growth)
        chained = self._chain(parts * _slope(before, zero, parts.sum(axis=1))[:, None], growth)
        slope = _slope(after, zero, chained.sum(axis=1) + known)
        return chained * slope[:, None], known * slope

    def shown_effects(self, path: np.ndarray, effects: np.ndarray, growth: str) -> np.ndarray:
        """Changes (periods, k) to a path as changes to its shown growth, adding up exactly."""
        if self._since_january(growth):
            yearly, moved = self.shown(path, "yoy"), self.shown_effects(path, effects, "yoy")
            direct = self.to_date(moved, yearly + moved.sum(axis=1))
            # A change to one year also changes next year's weights, which is shared out by size.
            whole = self.shown(path + effects.sum(axis=1), growth) - self.shown(path, growth)
            sizes = np.nansum(np.abs(effects), axis=0)
            return direct + np.outer(whole - direct.sum(axis=1), sizes / max(sizes.sum(), 1e-300))
        before, after = self._curves(growth)
        scaled = effects * _slope(before, path, effects.sum(axis=1))[:, None]
        chained = self._chain(scaled, growth)
        start = self._chain(before(path), growth) + self._known_part(growth)
        return chained * _slope(after, start, chained.sum(axis=1))[:, None]

    def year_weights(self, yearly: np.ndarray) -> np.ndarray:
        """`shares`, continued by `yearly`: the published y/y growth and a forecast of it."""
        shares = self.shares.copy()
        sizes = 1 + np.nan_to_num(yearly).reshape(shares.shape) / 100
        has_level = self.info.form not in forms.UNITLESS
        for year in np.flatnonzero(np.isnan(shares[:, 0])):
            amounts = shares[year - 1] * (sizes[year - 1] if has_level else 1)
            shares[year] = amounts / amounts.sum()
        return shares

    def _since_january(self, growth: str) -> bool:
        return growth == "ytd" and self.info.form != "asis"

    def to_date(self, parts: np.ndarray, yearly: np.ndarray) -> np.ndarray:
        """Parts (periods, k) of y/y growth as parts of growth since January: a weighted mean."""
        weights = self.year_weights(yearly)[..., None]
        totals = (weights * parts.reshape(*weights.shape[:2], -1)).cumsum(axis=1)
        return (totals / weights.cumsum(axis=1)).reshape(parts.shape)

    def annualised(self, growth: str) -> int:
        return self.per_year if growth == "saar" and self.info.form != "asis" else 1

    def _as_modelled(self, growth: str) -> bool:
        return self.info.form == "asis" or self.basis == growth == "yoy"

    def _curves(self, growth: str) -> tuple[Curve, Curve]:
        """Into log points, in which periods add up, and back out of them."""
        if self._as_modelled(growth) or self.info.form == "rate":
            return np.positive, np.positive
        return (forms.to_log if self.basis == "yoy" else np.positive), forms.from_log

    def _chain(self, x: np.ndarray, growth: str, start: int = 0) -> np.ndarray:
        """Log points from the period `start` on, as `growth` less its known part.

        On the y/y basis step[t] = step[t - year] + yoy[t] - yoy[t - 1], and over a year ahead the
        first term is itself a forecast.
        """
        if self._as_modelled(growth):
            return x
        result = x.copy()
        if self.basis == "yoy":
            result[1:] -= x[:-1]
            result[0] = np.nan
            for row in range(self._known_steps + self.per_year - start, len(x)):
                result[row] += result[row - self.per_year]
        elif growth == "yoy":
            for lag in range(1, self.per_year):
                result[lag:] += x[:-lag]
            result[: self.per_year - 1] = np.nan
        return result * self.annualised(growth) if growth == "saar" else result

    @cached_property
    def _known_steps(self) -> int:
        return int(np.flatnonzero(~np.isnan(self.steps)).max(initial=0)) + 1

    @cached_property
    def _yearly_pattern(self) -> np.ndarray:
        """What y/y growth owes to the calendar and, on the period basis, to changing seasons."""
        if self.basis == "period":
            return self._chain(self.seasonal + self.calendar, "yoy")
        return np.convolve(self.calendar, np.ones(self.per_year))[: len(self.calendar)]

    def _known_part(self, growth: str) -> np.ndarray:
        if self.info.form == "asis" or (self.basis == "period" and growth != "yoy"):
            return np.zeros(len(self.steps))
        if growth == "yoy":
            return self._yearly_pattern
        year_ago = forms.lagged(self.steps - self.calendar, self.per_year)
        for place in range(self._known_steps + self.per_year, len(year_ago)):
            year_ago[place] = year_ago[place - self.per_year]
        return (year_ago - self.seasonal) * self.annualised(growth)


def _slope(curve: Curve, start: np.ndarray, change: np.ndarray) -> np.ndarray:
    """The curve's mean slope between start and start + change."""
    change = np.where(np.abs(change) < 1e-6, 1e-6, change)
    return (curve(start + change) - curve(start)) / change


def check_growth(info: SeriesInfo, growth: str) -> None:
    if growth in ("qoq", "saar") and info.form in forms.YEAR_ON_YEAR:
        raise InputError(
            "{name} is published only as growth on a year earlier, so its growth on the "
            "previous period is unknown. Show y/y growth, or load its level.",
            name=info.name,
        )
