"""The panel that models see at one origin: adjusted, cleaned and standardised from its own data."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nowcast_core.cache import memo
from nowcast_core.data import forms
from nowcast_core.data.dataset import Dataset, on_grid
from nowcast_core.data.periods import MONTHS_IN, parse_month, period_end
from nowcast_core.data.series import SeriesInfo
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.preparation import robust, selection
from nowcast_core.preparation.target import Target
from nowcast_core.preparation.transforms import (
    Basis,
    grid_growth,
    grid_seasonal,
    needs_adjustment,
    usual_months,
)
from nowcast_core.specification import MOST_MONTHS_AHEAD, Specification

PERIODS_AHEAD = Specification().ahead
OUTLIER = 4.0
"""Values are limited to this many robust standard deviations from the median."""
_YEARS_TO_ADJUST = 5


class PanelSettings(NamedTuple):
    """The part of a specification that shapes the panel."""

    target: str
    indicators: tuple[str, ...]
    basis: str
    start: str | None
    window: int | None
    clean: bool
    exceptional: tuple[tuple[str, str], ...]

    @classmethod
    def of(cls, data: Dataset, spec: Specification) -> "PanelSettings":
        target = data.target(spec.target).series
        blocks = selection.block_members(data.table, spec)
        used = {name for names in blocks.values() for name in names} - {target}
        return cls(
            target=target,
            indicators=tuple(name for name in data.names if name in used),
            basis=spec.basis,
            start=spec.start,
            window=spec.window,
            clean=spec.clean,
            exceptional=spec.exceptional if spec.clean else (),
        )


class Scaling(NamedTuple):
    """What was estimated to make `z`: z = (clip(growth - seasonal) - centre) / scale."""

    seasonal: np.ndarray  # (months, series)
    median: np.ndarray
    limit: np.ndarray  # the furthest a value may lie from the median in a calm month
    turmoil: np.ndarray  # (months,), by which the limits widen; 1 in calm months
    centre: np.ndarray
    scale: np.ndarray

    def standardise(self, growth: np.ndarray) -> np.ndarray:
        reach = self.turmoil[:, None] * self.limit
        cleaned = np.clip(growth - self.seasonal, self.median - reach, self.median + reach)
        return (cleaned - self.centre) / self.scale


@dataclass(frozen=True, eq=False, kw_only=True)
class Panel:
    """Months run from the January `first` to a December at least two years past the origin.

    So one fit serves every horizon.
    A quarterly indicator stands in its quarter's last month. NaN is a value not (yet) known.
    """

    key: object
    """Equal for equal panels. `with_values` gives a new one, so caches never confuse the two."""
    settings: PanelSettings
    series: tuple[SeriesInfo, ...]
    z: np.ndarray  # (months, series)
    target: Target
    first: int
    origin: int
    in_sample: np.ndarray  # (months,): from the sample's start on
    usual: np.ndarray  # (months,): not exceptional
    scaling: Scaling
    notes: tuple[Message, ...]
    periods_ahead: int = PERIODS_AHEAD

    @property
    def basis(self) -> Basis:
        return self.target.basis

    @property
    def y(self) -> np.ndarray:
        """The target by period, in the units of the basis; NaN where unpublished."""
        return self.target.values

    @cached_property
    def ahead(self) -> slice:
        """The places of the periods to forecast."""
        return slice(self.target.published, self.target.place(self.origin) + self.periods_ahead + 1)

    def reaching(self, periods_ahead: int) -> "Panel":
        """The same panel, to be forecast so many periods past the origin's."""
        if periods_ahead * self.target.step > MOST_MONTHS_AHEAD:
            raise InputError(
                msg(
                    "A forecast reaches at most 8 quarters or 24 months ahead. "
                    "Set 'ahead' to {most} or less.",
                    most=MOST_MONTHS_AHEAD // self.target.step,
                )
            )
        same = periods_ahead == self.periods_ahead
        return self if same else replace(self, periods_ahead=periods_ahead)

    @cached_property
    def columns(self) -> dict[str, int]:
        return {row.series: column for column, row in enumerate(self.series)}

    @cached_property
    def steps(self) -> np.ndarray:
        """Months between each indicator's values."""
        return np.array([MONTHS_IN[row.frequency] for row in self.series], int)

    def blocks(self, spec: Specification) -> dict[str, tuple[str, ...]]:
        """Each block's series, among those that are usable at this origin."""
        if spec.lists_series:
            return selection.block_members(self.series, spec)
        return dict(self._table_blocks)

    @cached_property
    def _table_blocks(self) -> dict[str, tuple[str, ...]]:
        return selection.block_members(self.series, Specification())

    @property
    def z_estimation(self) -> np.ndarray:
        """`z` without the exceptional months."""
        return np.where(self.usual[:, None], self.z, np.nan)

    @cached_property
    def usual_periods(self) -> np.ndarray:
        return self.usual.reshape(-1, self.target.step).min(axis=1)

    @cached_property
    def estimation(self) -> np.ndarray:
        """The target's periods to estimate on: published, usual, and with indicators."""
        covered = self.in_sample
        if self.series:
            covered = np.logical_or.accumulate(~np.isnan(self.z).all(axis=1))
        step = self.target.step
        return self.target.observed & self.usual_periods & covered[::step]

    @property
    def month_weights(self) -> np.ndarray:
        """How a period's growth sums its months', from the last one backwards.

        For growth on the previous quarter these are Mariano and Murasawa's (2003) weights.
        """
        return month_weights(self.basis, self.target.step)

    def by_period(self, monthly: np.ndarray) -> np.ndarray:
        """(months, ...) summed into the target's periods; months before the first count as 0."""
        step, result = self.target.step, np.zeros((len(self.y), *monthly.shape[1:]))
        for lag, weight in enumerate(self.month_weights):
            late = lag // step
            rows = monthly[step - 1 - lag % step :: step]
            result[late:] += weight * rows[: len(rows) - late]
        return result

    def by_month(self, weights: np.ndarray) -> np.ndarray:
        """Weights (k, periods, ...) on `by_period`'s result as weights on its months."""
        step = self.target.step
        result = np.zeros((len(weights), len(self.z), *weights.shape[2:]))
        for lag, weight in enumerate(self.month_weights):
            late = lag // step
            rows = result[:, step - 1 - lag % step :: step]
            rows[:, : rows.shape[1] - late] += weight * weights[:, late:]
        return result

    def with_values(self, z: np.ndarray, target: Target | None = None) -> "Panel":
        """The same panel with other data, for a fitted model to be applied to."""
        return replace(self, key=object(), z=z, target=target or self.target)


def month_weights(basis: Basis, step: int) -> np.ndarray:
    if step == 1:
        return np.ones(1)
    return np.array([1, 1, 1] if basis == "yoy" else [1, 2, 3, 2, 1]) / 3


def panel_of(data: Dataset, settings: PanelSettings) -> Panel:
    key = ("panel", data.key, settings)
    return memo(key, lambda: _build(data, settings, key))


def _build(data: Dataset, settings: PanelSettings, key: object) -> Panel:
    info = data.info(settings.target)
    if info.frequency == "A":
        raise InputError(
            msg("{name} is annual. Choose a quarterly or monthly target.", name=info.name)
        )
    first = data.first
    last = period_end(data.origin, info.frequency) + MOST_MONTHS_AHEAD
    months = (last - first) // 12 * 12 + 12
    since = parse_month(settings.start) if settings.start else first
    if settings.window:
        since = max(since, data.origin + 1 - 12 * settings.window)
    in_sample = np.arange(first, first + months) >= since
    values = on_grid(data, (info.series, *settings.indicators), first, months)
    table = [data.info(name) for name in settings.indicators]

    _check_target(values[:, :1], info, first, since)
    basis = _basis(settings, info, values[in_sample, 0])
    target = make_target(values[:, :1], info, basis, first, settings)
    # A y/y rate compares with the exceptional months once more, a year later.
    usual = usual_months(first, months, settings.exceptional, 12 if basis == "yoy" else 0)
    growth = grid_growth(values[:, 1:], table, basis)
    growth[~in_sample] = np.nan
    impossible = selection.first_impossible(values[:, 1:], table, first, since)
    kept, notes = selection.screen(growth[usual], table, basis, impossible)
    series, growth = tuple(table[column] for column in kept), growth[:, kept]
    scaling = _scaling(growth, grid_seasonal(growth, series, basis, usual), usual, settings.clean)
    return Panel(
        key=key,
        settings=settings,
        series=series,
        z=scaling.standardise(growth),
        target=target,
        first=first,
        origin=data.origin,
        in_sample=in_sample,
        usual=usual,
        scaling=scaling,
        notes=(*_target_notes(target), *notes),
    )


def _check_target(values: np.ndarray, info: SeriesInfo, first: int, since: int) -> None:
    for period, _ in selection.first_impossible(values, [info], first, since).values():
        raise InputError(
            msg(
                "The target {name} is zero or negative in {period}, so it has no growth rate. "
                "Correct the value, or its form in the series table ('yoy' for growth in %).",
                name=info.name,
                period=period,
            )
        )


def _basis(settings: PanelSettings, info: SeriesInfo, values: np.ndarray) -> Basis:
    if settings.basis != "auto":
        return "yoy" if settings.basis == "yoy" else "period"
    years = np.count_nonzero(~np.isnan(values)) * MONTHS_IN[info.frequency] / 12
    too_short = needs_adjustment(info, "period") and years < _YEARS_TO_ADJUST
    return "yoy" if info.form == "asis" or too_short else "period"


def make_target(
    values: np.ndarray, info: SeriesInfo, basis: Basis, first: int, settings: PanelSettings
) -> Target:
    """The target from its published `values` (months, 1)."""
    step = MONTHS_IN[info.frequency]
    own, per_year = values[step - 1 :: step], 12 // step
    steps = grid_growth(values, [info], "period")
    usual = usual_months(first, len(values), settings.exceptional)
    yearly = forms.yearly_growth(own, info.form, per_year)[:, 0]
    return Target(
        info=info,
        basis=basis,
        first=first,
        yearly=yearly,
        steps=forms.period_growth(own, info.form, per_year, bridge=True)[:, 0],
        seasonal=grid_seasonal(steps, [info], "period", usual)[step - 1 :: step, 0],
        observed=~np.isnan(yearly if basis == "yoy" else steps[step - 1 :: step, 0]),
    )


def _target_notes(target: Target) -> list[Message]:
    notes = []
    if target.info.form == "ytd100":
        notes.append(
            msg(
                "{name} is a year-to-date index. Single periods are derived as if last year's "
                "periods were of equal size, which is an approximation.",
                name=target.info.name,
            )
        )
    inside = np.logical_or.accumulate(target.observed) & ~np.isnan(target.values)
    for place in np.flatnonzero(np.diff((inside & ~target.observed).astype(int)) > 0)[-1:] + 1:
        notes.append(
            msg(
                "{name} has a gap at {period}. It is interpolated, and kept out of estimation.",
                name=target.info.name,
                period=target.period(place),
            )
        )
    return notes


def turmoil(deviations: np.ndarray) -> np.ndarray:
    """By month, how many standard deviations a third of the series exceed; at least 1.

    It is about 1 in normal times. A lone wild value is limited, but when many series leap together
    the limits give way, so that a real collapse reaches the nowcast. A month with few values takes
    the previous month's figure.
    """
    months, series = deviations.shape
    if not series:
        return np.ones(months)
    ordered = np.sort(np.abs(deviations), axis=1)
    count = series - np.isnan(ordered).sum(axis=1)
    upper = ordered[np.arange(months), np.maximum(2 * count - 1, 0) // 3]
    enough = count >= np.maximum.accumulate(count) / 3
    return np.fmax(upper[np.maximum.accumulate(np.where(enough, np.arange(months), 0))], 1.0)


def _scaling(growth: np.ndarray, seasonal: np.ndarray, usual: np.ndarray, clean: bool) -> Scaling:
    adjusted = growth - seasonal
    median, typical = robust.typical_range(adjusted[usual])
    typical = np.maximum(typical, 1e-12)
    limit = OUTLIER * typical if clean else np.full_like(typical, np.inf)
    widening = turmoil((adjusted - median) / typical)
    reach = widening[usual, None] * limit
    cleaned = np.clip(adjusted[usual], median - reach, median + reach)
    centre = robust.mean(cleaned)
    scale = np.maximum(np.sqrt(robust.mean((cleaned - centre) ** 2)), 1e-12)
    return Scaling(seasonal, median, limit, widening, centre, scale)
