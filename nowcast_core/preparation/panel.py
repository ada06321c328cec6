"""The panel that models see at one origin: adjusted, cleaned and standardised from its own data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nowcast_core.cache import memo
from nowcast_core.data import forms
from nowcast_core.data.dataset import Dataset, on_grid
from nowcast_core.data.periods import period_end, period_label
from nowcast_core.data.series import SeriesInfo
from nowcast_core.messages import InputError, Message
from nowcast_core.preparation import published, selection, shocks
from nowcast_core.preparation.calendar import Calendar
from nowcast_core.preparation.published import ACCEPTED, REJECTED, Figures, Verdicts
from nowcast_core.preparation.scaling import Scaling, followed_cells, patterns, scaled
from nowcast_core.preparation.shares import Given, given_shares
from nowcast_core.preparation.target import Target
from nowcast_core.preparation.target_figures import make_target, target_notes, wild_periods
from nowcast_core.preparation.transforms import (
    Basis,
    Grid,
    in_periods,
    month_weights,
    needs_adjustment,
    of_form,
    sample_start,
    steps_of,
    throughout,
)
from nowcast_core.specification import MOST_MONTHS_AHEAD, Specification

PERIODS_AHEAD = Specification().ahead
_YEARS_TO_ADJUST = 5
_LONE = 2.0
"""In a month of less turmoil than this, a shock is one series' own."""


class PanelSettings(NamedTuple):
    """The part of a specification that shapes the panel."""

    target: str
    indicators: tuple[str, ...]
    basis: str
    start: str | None
    window: int | None
    clean: bool
    exceptional: tuple[tuple[str, str], ...]
    verdicts: Verdicts
    quarter_weights: tuple[float, ...] | None
    weights_from: str | None
    calendar: Calendar | None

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
            verdicts=tuple(
                (name, period, flag)
                for flag, listed in ((ACCEPTED, spec.accepted), (REJECTED, spec.rejected))
                for name, periods in listed.items()
                for period in periods
            ),
            quarter_weights=spec.quarter_weights,
            weights_from=spec.weights_from,
            calendar=Calendar.of(spec),
        )

    def marked(
        self, values: np.ndarray, table: Sequence[SeriesInfo], first: int
    ) -> tuple[np.ndarray, np.ndarray]:
        return published.marked(values, table, first, self.verdicts, clean=self.clean)

    def grid(self, first: int, months: int, basis: Basis) -> Grid:
        return Grid(first, months, basis, self.exceptional, self.calendar, self.clean)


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
    wild: np.ndarray  # (periods,): the target is too far out to estimate on
    last: np.ndarray  # (series,): the row of each one's last published value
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
        first = self.target.published
        return slice(first, max(self.target.place(self.origin) + self.periods_ahead, first) + 1)

    @property
    def headline(self) -> int:
        """The place of the origin's own period, or of the next one if that is already published."""
        return max(self.target.place(self.origin), self.target.published)

    def reaching(self, periods_ahead: int) -> "Panel":
        """The same panel, to be forecast so many periods past the origin's."""
        if periods_ahead * self.target.step > MOST_MONTHS_AHEAD:
            raise InputError(
                "A forecast reaches at most 8 quarters or 24 months ahead. "
                "Set 'ahead' to {most} or less.",
                most=MOST_MONTHS_AHEAD // self.target.step,
            )
        same = periods_ahead == self.periods_ahead
        return self if same else replace(self, periods_ahead=periods_ahead)

    @cached_property
    def columns(self) -> dict[str, int]:
        return {row.series: column for column, row in enumerate(self.series)}

    @cached_property
    def steps(self) -> np.ndarray:
        """Months between each indicator's values."""
        return steps_of(self.series)

    @cached_property
    def events(self) -> np.ndarray:
        """Which series are events: 0/1 series known in advance, such as strikes or tax changes."""
        return of_form(self.series, "event")

    @cached_property
    def monthly(self) -> np.ndarray:
        """Which series factors can be made of."""
        return (self.steps == 1) & ~self.events

    def blocks(self, spec: Specification) -> dict[str, tuple[str, ...]]:
        """Each block's series, among those that are usable at this origin."""
        if spec.lists_series:
            return selection.block_members(self.series, spec)
        return dict(self._table_blocks)

    @cached_property
    def _table_blocks(self) -> dict[str, tuple[str, ...]]:
        return selection.block_members(self.series, Specification())

    @cached_property
    def z_estimation(self) -> np.ndarray:
        """`z` without the exceptional months, and with the limits also on shocks that are followed.

        An outage counts in the forecast, but is no guide to how a series moves on, or with others.
        """
        scaling = self.scaling
        reach = np.outer(scaling.turmoil, scaling.limits.calm / scaling.scale)
        return np.where(self.usual[:, None], self.z.clip(-reach, reach), np.nan)

    @cached_property
    def usual_periods(self) -> np.ndarray:
        return throughout(self.usual, self.target.step) & ~self.wild

    @cached_property
    def telling(self) -> np.ndarray:
        """The published periods that tell of later ones. An exceptional y/y rate stays in them."""
        known = self.target.observed & ~np.isnan(self.y)
        return known if self.basis == "yoy" else known & self.usual_periods

    @cached_property
    def estimation(self) -> np.ndarray:
        """The target's periods to estimate on: published, usual, and with indicators."""
        covered = self.in_sample
        if not self.events.all():
            covered = np.logical_or.accumulate((~np.isnan(self.z) & ~self.events).any(axis=1))
        return self.target.observed & self.usual_periods & covered[:: self.target.step]

    @property
    def month_weights(self) -> np.ndarray:
        """How a period's growth sums its months', from the last one backwards.

        For growth on the previous quarter these are Mariano and Murasawa's (2003) weights.
        """
        return month_weights(self.basis, self.target.step)

    def by_period(self, monthly: np.ndarray) -> np.ndarray:
        """(months, ...) summed into the target's periods; months before the first count as 0."""
        return in_periods(monthly, self.basis, self.target.step)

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


def panel_of(data: Dataset, settings: PanelSettings) -> Panel:
    key = ("panel", data.key, settings)
    return memo(key, lambda: _build(data, settings, key))


def target_of(data: Dataset, settings: PanelSettings) -> Target:
    """The target alone, in y/y rates, at a fraction of a panel's cost."""

    def compute() -> Target:
        info, own, _, given = _published_target(data, settings)
        grid = settings.grid(data.first, len(own), "yoy")
        return make_target(own, info, grid, given, np.zeros((grid.months, 0)))

    return memo(("target", data.key, settings), compute)


def _published_target(
    data: Dataset, settings: PanelSettings
) -> tuple[SeriesInfo, np.ndarray, np.ndarray, Given]:
    """Its row, its values and their marks in the panel's months, and its periods' shares."""
    info, first = data.info(settings.target), data.first
    if info.frequency == "A":
        raise InputError("{name} is annual. Choose a quarterly or monthly target.", name=info.name)
    last = period_end(data.origin, info.frequency) + MOST_MONTHS_AHEAD
    months = (last - first) // 12 * 12 + 12
    values, marks = settings.marked(on_grid(data, [info.series], first, months), [info], first)
    if np.isfinite(values[data.origin + 13 - first :]).any():
        raise InputError(
            "{name} has figures more than a year past {month}, where the other series end. "
            "Remove them, or choose another target.",
            name=info.name,
            month=period_label(data.origin),
        )
    since = sample_start(data, settings.start, settings.window)
    for period, _ in selection.first_impossible(values, [info], first, since).values():
        raise InputError(
            "The target {name} is zero or negative in {period}, so it has no growth rate. "
            "Correct the value, or its form in the series table ('yoy' for growth in %).",
            name=info.name,
            period=period,
        )
    given = given_shares(data, info, first, months, settings.quarter_weights, settings.weights_from)
    return info, values, marks, given


def _build(data: Dataset, settings: PanelSettings, key: object) -> Panel:
    info, own, own_marks, given = _published_target(data, settings)
    first, months, since = data.first, len(own), sample_start(data, settings.start, settings.window)
    in_sample = np.arange(first, first + months) >= since
    table = [data.info(name) for name in settings.indicators]
    raw = on_grid(data, settings.indicators, first, months)
    values, marks = settings.marked(raw, table, first)
    basis = _basis(settings, info, own[in_sample, 0], table, values[in_sample])
    grid = settings.grid(first, months, basis)
    growth, marks = published.figures(values, marks, table, grid)
    growth[~in_sample] = np.nan

    sample = growth.copy()  # without the events that the target has yet to show the effect of
    sample[np.flatnonzero(~np.isnan(own)).max(initial=0) + 1 :, of_form(table, "event")] = np.nan
    impossible = selection.first_impossible(values, table, first, since)
    kept, notes = selection.screen(sample[grid.usual], table, basis, impossible)
    series, found = tuple(table[at] for at in kept), Figures(growth[:, kept], marks[:, kept])

    seasonal, calendar = patterns(found, series, grid)
    cycle = (found.growth - calendar)[:, ~of_form(series, "event")]
    target = make_target(own, info, grid, given, cycle)
    scaling, cleaned = scaled(found, series, (seasonal, calendar), target, grid)
    accepted = own_marks[target.step - 1 :: target.step, 0] == ACCEPTED
    judged = target.observed & throughout(grid.usual & in_sample, target.step) & ~accepted
    return Panel(
        key=key,
        settings=settings,
        series=series,
        z=scaling.standardised(cleaned.deviations),
        target=target,
        first=first,
        origin=data.origin,
        in_sample=in_sample,
        usual=grid.usual,
        wild=_wild(target, judged & settings.clean, scaling, cleaned),
        last=published.last_rows(raw)[kept],
        scaling=scaling,
        notes=(*target_notes(target, own, given), *notes),
    )


def _wild(
    target: Target, rows: np.ndarray, scaling: Scaling, cleaned: shocks.Cleaned
) -> np.ndarray:
    """The wild periods among `rows`, but for those that an event or a lone shock accounts for."""
    if not (wild := wild_periods(target, rows, np.zeros_like(rows))).any():
        return wild
    events = of_form(scaling.series, "event")
    causes = followed_cells(scaling, cleaned.kinds) & (scaling.turmoil < _LONE)[:, None]
    causes[:, events] = np.nan_to_num(cleaned.deviations[:, events]) != 0
    accounted = in_periods(causes.any(axis=1), target.basis, target.step) > 0
    return wild_periods(target, rows, accounted | forms.lagged(accounted, 1, False))


def _basis(
    settings: PanelSettings,
    info: SeriesInfo,
    own: np.ndarray,
    table: Sequence[SeriesInfo],
    values: np.ndarray,
) -> Basis:
    """By default the period basis, unless the target or most indicators are too short to adjust."""
    if settings.basis != "auto":
        return "yoy" if settings.basis == "yoy" else "period"
    years = np.count_nonzero(~np.isnan(own)) * info.step / 12
    too_short = needs_adjustment(info, "period") and years < _YEARS_TO_ADJUST
    on_period = on_year = 0
    for row, count in zip(table, (~np.isnan(values)).sum(axis=0).tolist(), strict=True):
        lost = 0 if row.form in forms.YEAR_ON_YEAR else row.per_year
        on_period += count > selection.values_needed(row, "period")
        on_year += count - lost >= selection.values_needed(row, "yoy")
    return "yoy" if info.form == "asis" or too_short or on_year > 2 * on_period else "period"
