"""Each series' next release: what the model expects, and what a usual surprise would do.

A figure that comes in as expected leaves the forecast where it is. The effect of a surprise is the
fitted model's forecast with the higher figure less that with the expected one, all else unknown.
"""

import calendar
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from nowcast_core.cache import memo
from nowcast_core.data import forms
from nowcast_core.data.dataset import Dataset, on_grid
from nowcast_core.data.periods import period_label
from nowcast_core.data.series import SeriesInfo
from nowcast_core.evaluation.fans import standard_errors
from nowcast_core.evaluation.points import point_of
from nowcast_core.models.interface import Fitted, Member, completed, fit
from nowcast_core.preparation.panel import Panel
from nowcast_core.preparation.published import last_rows
from nowcast_core.preparation.transforms import Basis, grid_growth, steps_of
from nowcast_core.releases.result import Calendar, ComingRelease
from nowcast_core.specification import Specification

_SURPRISE_YEARS, _SURPRISE_LAGS = 10, 3
_SOLVED = 1e-6
_OVERDUE_MONTHS = 6
"""A series that is later than this has stopped."""


class _Next(NamedTuple):
    """A series' next figure, as one member sees it. Figures are in published units."""

    row: int
    moved: int
    """The month whose growth a surprise moves: `row`, or the skipped one before it."""
    last: float
    expected: float
    per_point: float
    """How far the figure moves with one point of its growth."""


def coming_releases(data: Dataset, spec: Specification | None = None) -> Calendar:
    """The next figure of the target and of each indicator that the model reads."""
    spec = spec or Specification()
    return memo(("coming", data.key, spec.model_dump_json()), lambda: _calendar(data, spec))


def _calendar(data: Dataset, spec: Specification) -> Calendar:
    fitted = fit(data, spec)
    target, means = fitted.panel.target, point_of(fitted, spec.growth).means
    place = fitted.panel.headline
    places = [place, place + 1]
    found = [
        *_target(data, fitted, spec.growth, places),
        *_indicators(data, fitted, spec.growth, places),
    ]
    # Within a month, those with a day come first.
    found.sort(key=lambda release: (f"{release.due}-99", -abs(release.effect)))
    return Calendar(
        period=target.period(place),
        mean=float(means[place - target.published]),
        next_period=target.period(place + 1),
        releases=tuple(found),
    )


def _release(
    info: SeriesInfo, data: Dataset, figure: _Next, surprise: float, effects: np.ndarray
) -> Iterator[ComingRelease]:
    """What is known as of one month is published in the next; what is overdue, at any time now."""
    end = data.first + int(figure.row)
    has_stopped = end + info.delay < data.origin - _OVERDUE_MONTHS
    if has_stopped or not np.isfinite(surprise + effects).all():
        return
    month = max(end + info.delay, data.origin) + 1
    due = period_label(month)
    if info.release_day:
        days = calendar.monthrange(month // 12, month % 12 + 1)[1]
        due = f"{due}-{min(info.release_day, days):02d}"
    yield ComingRelease(
        series=info.series,
        label=info.name,
        period=period_label(end, info.frequency),
        due=due,
        last=figure.last,
        expected=figure.expected,
        surprise=float(surprise),
        effect=float(effects[0]),
        next_effect=float(effects[1]),
    )


def _moved(member: Member, panel: Panel, growth: str, places: list[int]) -> np.ndarray:
    """What a member's forecast from other values adds to the model's."""
    shown = panel.target.shown(completed(member.rule, panel), growth)
    return member.weight * (shown - member.shown_path(growth))[places]


def _target(
    data: Dataset, fitted: Fitted, growth: str, places: list[int]
) -> Iterator[ComingRelease]:
    """Its usual surprise is the model's own standard error."""
    panel, error = fitted.panel, standard_errors(fitted, "yoy")[0]
    target = panel.target
    wanted = np.full((len(panel.z), 1), fitted.shown("yoy")[0])
    effects = np.zeros(len(places))
    for member in fitted.members:
        values = np.where(np.arange(len(member.path)) <= target.published, member.path, np.nan)
        values[target.published] += error
        moved = member.panel.with_values(member.panel.z, member.panel.target.with_values(values))
        effects += _moved(member, moved, growth, places)
    for figure in _figures(data, [target.info], "yoy", wanted).values():
        surprise = error * figure.per_point
        if target.info.form in forms.INDEX_TO_DATE:
            # The target's periods may have weights of their own, which the plain transform lacks.
            to_date = fitted.shown("ytd")[0] + 100 * target.info.form.endswith("100")
            figure = figure._replace(expected=float(to_date))
            surprise = standard_errors(fitted, "ytd")[0]
        yield from _release(target.info, data, figure, surprise, effects)


def _indicators(
    data: Dataset, fitted: Fitted, growth: str, places: list[int]
) -> Iterator[ComingRelease]:
    """The expected figure is the average of the members in which the series has an effect."""
    views: dict[str, list[tuple[Member, np.ndarray, _Next]]] = {}
    for member in fitted.members:
        panel, expected = member.panel, member.rule.expected(member.panel)
        scaling = panel.scaling
        wanted = scaling.centre + scaling.seasonal + scaling.calendar + scaling.scale * expected
        for name, figure in _figures(data, panel.series, panel.basis, wanted).items():
            views.setdefault(name, []).append((member, expected, figure))
    for name, seen in views.items():
        surprise = min(_usual_surprise(one.panel, name) * f.per_point for one, _z, f in seen)
        effects = np.zeros((len(seen), len(places)))
        for count, (member, expected, figure) in enumerate(seen):
            panel, column = member.panel, member.panel.columns[name]
            z = panel.z.copy()
            cells = [figure.moved, figure.row], column
            z[cells] = expected[cells]
            z[figure.moved, column] += surprise / figure.per_point / panel.scaling.scale[column]
            effects[count] = _moved(member, panel.with_values(z), growth, places)
        counts = [member.weight for member, *_ in seen] * (np.abs(effects).max(axis=1) > 1e-10)
        if any(counts):
            mean = float(np.average([figure.expected for *_, figure in seen], weights=counts))
            figure = seen[0][2]._replace(expected=mean)
            yield from _release(data.info(name), data, figure, surprise, effects.sum(axis=0))


def _usual_surprise(panel: Panel, name: str) -> float:
    """In points of growth: the RMSE of the series' autoregression in recent usual months."""
    column = panel.columns[name]
    step = panel.steps[column]
    own = panel.z_estimation[step - 1 :: step, column]
    table = np.column_stack([forms.lagged(own, lag) for lag in range(_SURPRISE_LAGS + 1)])
    table = table[~np.isnan(table).any(axis=1)][-_SURPRISE_YEARS * 12 // step :]
    spare = len(table) - _SURPRISE_LAGS
    if spare < _SURPRISE_LAGS:
        return float(panel.scaling.scale[column])
    errors = table[:, 0] - table[:, 1:] @ np.linalg.lstsq(table[:, 1:], table[:, 0])[0]
    return float(np.sqrt(errors @ errors / spare) * panel.scaling.scale[column])


def _figures(
    data: Dataset, table: Sequence[SeriesInfo], basis: Basis, wanted: np.ndarray
) -> dict[str, _Next]:
    """Each series' next figure, as published, at which its growth is `wanted` (months, series).

    Newton's method on the transform itself serves every form. Growth is linear or concave in the
    figure, so a step that overshoots to where there is no growth rate is halved.
    """
    values = on_grid(data, [row.series for row in table], data.first, len(wanted))
    latest = last_rows(values)
    rows = np.array([_next_row(values[:, c], latest[c], row) for c, row in enumerate(table)], int)
    cells = np.minimum(rows, len(values) - 1), np.arange(len(table))
    last = values[latest, cells[1]]
    moved = np.minimum(latest + steps_of(table), cells[0]) if basis == "period" else cells[0]
    so_far = np.array([row.form == "ytd" for row in table], bool)
    figure = np.where(so_far, last * (rows % 12 + 1) / (latest % 12 + 1), last)

    def miss(figures: np.ndarray) -> np.ndarray:
        values[cells] = figures
        gaps = grid_growth(values, table, basis, bridge=True) - wanted
        return gaps[cells] + np.where(moved < rows, gaps[moved, cells[1]], 0)

    nudge = 1e-6 * np.maximum(np.abs(figure), 1e-3)
    gap = miss(figure)
    for _ in range(10):
        rise = miss(figure + nudge) - gap
        per_point = nudge / np.where(rise > 0, rise, np.nan)
        if not (np.abs(gap) > _SOLVED).any():
            break
        step = gap * per_point
        figure = figure - np.where(np.isnan(miss(figure - step)), step / 2, step)
        gap = miss(figure)
    solved = (np.abs(gap) <= _SOLVED) & (rows < len(values))
    return {
        row.series: _Next(rows[c], moved[c], float(last[c]), float(figure[c]), per_point[c])
        for c, row in enumerate(table)
        if solved[c] and row.form != "event"
    }


def _next_row(values: np.ndarray, latest: int, info: SeriesInfo) -> int:
    """The period after the latest, unless the last two years lack it, as many do January."""
    row = latest + info.step
    never = row >= 24 and np.isnan(values[[row - 12, row - 24]]).all()
    return row + info.step if never and not np.isnan(values[row - 12 + info.step]) else row
