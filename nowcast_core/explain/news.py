"""Why a forecast moved: new releases, revisions and re-estimation (Bańbura and Modugno 2014).

The model fitted on the old data is applied, unchanged, first to the revised values and then to all
the new ones. A release's impact is its weight times its surprise. Re-estimation is the refitted
model less the old one, both on the new data. No part is a remainder, so their sum is a real check.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from nowcast_core.cache import memo
from nowcast_core.data import forms
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import MONTHS_IN, parse_period, period_end, period_label
from nowcast_core.data.series import TARGET, SeriesInfo
from nowcast_core.messages import InputError
from nowcast_core.models.interface import Fitted, Member, completed, fit
from nowcast_core.preparation.panel import PERIODS_AHEAD, Panel
from nowcast_core.preparation.published import GAP
from nowcast_core.preparation.restate import Restated, restate
from nowcast_core.preparation.selection import block_members
from nowcast_core.progress import Progress, counted, silent
from nowcast_core.specification import Specification


@dataclass(frozen=True, kw_only=True)
class Release:
    """`expected` and `actual` are growth in per cent (a rate's change) on the model's basis.

    `impact` = `weight` * (`actual` - `expected`), in percentage points of the shown growth. In a
    combination, `expected` is the members' average and `weight` is what that implies.
    """

    series: str
    label: str
    block: str
    """`target` for a release of the target itself."""
    period: str
    expected: float
    actual: float
    weight: float
    impact: float


@dataclass(frozen=True, kw_only=True)
class News:
    """new = old + specification + revisions + the releases' impacts + reestimation."""

    period: str
    growth: str
    basis: str
    old_as_of: str
    new_as_of: str
    old: float
    new: float
    releases: tuple[Release, ...]
    """Largest impact first."""
    revisions: float
    revised_series: dict[str, float]
    """`revisions` by series name, largest first."""
    reestimation: float
    specification: float
    published: bool
    """Whether `new` is the outturn."""

    @property
    def by_block(self) -> dict[str, float]:
        totals: dict[str, float] = {}
        for release in self.releases:
            totals[release.block] = totals.get(release.block, 0.0) + release.impact
        return totals


class _Surprise(NamedTuple):
    info: SeriesInfo
    month: int
    expected: float
    actual: float
    impact: float


def news(
    old: Dataset,
    new: Dataset,
    spec: Specification,
    period: str,
    old_spec: Specification | None = None,
) -> News:
    """Split the move in one period's forecast. `old_spec` is the old forecast's, if it differed."""
    before = (old_spec or spec).changed(growth=spec.growth, target=spec.target)
    key = ("news", old.key, new.key, spec.model_dump_json(), before.model_dump_json(), period)
    return memo(key, lambda: _news(old, new, spec, before, _checked(new, spec, period)))


def _checked(data: Dataset, spec: Specification, period: str) -> int:
    """The period's last month."""
    (end, frequency), wanted = parse_period(period), data.target(spec.target).frequency
    last = period_end(data.origin, wanted) + max(spec.ahead, PERIODS_AHEAD) * MONTHS_IN[wanted]
    if frequency != wanted or not data.first <= end <= last:
        raise InputError(
            "There is no forecast for {period}. Choose a period such as {last}, or earlier.",
            period=period,
            last=period_label(last, wanted),
        )
    return end


def _news(old: Dataset, new: Dataset, spec: Specification, before: Specification, end: int) -> News:
    then, now = fit(old, spec), fit(new, spec)
    growth, frequency = spec.growth, now.panel.target.info.frequency
    revised = updated = 0.0
    by_series: dict[str, float] = {}
    surprises: dict[tuple[str, int], list[tuple[Member, _Surprise]]] = {}
    for member in then.members:
        restated = _with_none_withdrawn(_restated(member.panel, new, end))
        revised += member.weight * _value(member, restated.revised, end, growth)
        earlier = _restated(member.panel, old, end)
        for name, impact in _revisions(member, earlier, restated, end, growth):
            by_series[name] = by_series.get(name, 0.0) + member.weight * impact
        updated += member.weight * _value(member, restated.updated, end, growth)
        for one in _surprises(member, restated, end, growth):
            surprises.setdefault((one.info.series, one.month), []).append((member, one))
    start, same_spec = (_forecast(one, old, end, growth) for one in (fit(old, before), then))
    finish = _forecast(now, new, end, growth)
    if np.isnan(start + finish + updated):
        raise InputError(
            "The data is too short to give growth in {period}. Choose a later period.",
            period=period_label(end, frequency),
        )
    home = {name: b for b, names in block_members(old.table, spec).items() for name in names}
    releases = [_release(views, home, then.panel) for views in surprises.values()]
    return News(
        period=period_label(end, frequency),
        growth=growth,
        basis=then.panel.basis,
        old_as_of=period_label(old.origin),
        new_as_of=period_label(new.origin),
        old=start,
        new=finish,
        releases=tuple(sorted(releases, key=lambda one: -abs(one.impact))),
        revisions=revised - same_spec,
        revised_series=dict(sorted(by_series.items(), key=lambda item: -abs(item[1]))),
        reestimation=finish - updated,
        specification=same_spec - start,
        published=now.panel.target.place(end) < now.panel.target.published,
    )


def _restated(panel: Panel, data: Dataset, end: int) -> Restated:
    return memo(("restated", panel.key, data.key, end), lambda: restate(panel, data, end))


def _with_none_withdrawn(restated: Restated) -> Restated:
    """A value that later ones show to be carried forward leaves with the re-estimation."""
    revised, updated = restated.revised, restated.updated
    z = np.where(np.isnan(updated.z), revised.z, updated.z)
    return restated._replace(updated=updated.with_values(z))


def _revisions(
    member: Member, old: Restated, new: Restated, end: int, growth: str
) -> Iterator[tuple[str, float]]:
    """The indicators' revisions with the target held, then the target's."""
    before, after = old.revised, new.revised
    z, seasonal = np.full_like(before.z, np.nan), before.scaling.seasonal.copy()
    z[: len(after.z)] = after.z[: len(z)]
    seasonal[: len(after.z)] = after.scaling.seasonal[: len(z)]
    changed = ((z != before.z) & ~(np.isnan(z) & np.isnan(before.z))).any(axis=0)
    between = before
    if changed.any():
        scaling, target = before.scaling._replace(seasonal=seasonal), before.target
        between = replace(before.with_values(z), scaling=scaling)
        effects = member.rule.parts(between) - member.rule.parts(before)
        effects[: target.published] = 0
        path = completed(member.rule, before)
        impacts = target.shown_effects(path, effects, growth)[target.place(end)]
        # A value that appears or vanishes also moves the weights on the others; that is shared out.
        shared = (impacts.sum() - impacts[:-2][changed].sum()) / changed.sum()
        for column in np.flatnonzero(changed):
            yield before.series[column].series, float(impacts[column] + shared)
    own = _value(member, after, end, growth) - _value(member, between, end, growth)
    if abs(own) > 1e-12:
        yield before.target.info.series, own


def _value(member: Member, panel: Panel, end: int, growth: str) -> float:
    place = panel.target.place(end)
    path = member.path if panel is member.panel else completed(member.rule, panel)
    return float(panel.target.shown(path, growth)[place]) if place >= 0 else np.nan


def _forecast(fitted: Fitted, data: Dataset, end: int, growth: str) -> float:
    """On its own data, which is carried further if the period lies beyond it."""
    total = 0.0
    for member in fitted.members:
        panel = member.panel
        if panel.target.place(end) >= panel.ahead.stop:
            panel = _restated(panel, data, end).updated
        total += member.weight * _value(member, panel, end, growth)
    return total


def _surprises(member: Member, restated: Restated, end: int, growth: str) -> Iterator[_Surprise]:
    rule, (revised, updated, actual, marks) = member.rule, restated
    target, scaling = updated.target, updated.scaling
    # A wild value that a later one confirms, or shows to be a one-off, is news once more.
    released = ~np.isnan(updated.z) & ~(np.abs(updated.z - revised.z) < 1e-12)
    expected = np.where(np.isnan(revised.z), rule.expected(revised), revised.z)
    path = completed(rule, revised)
    # Had every release come in as expected, the forecast would have stayed on `path`.
    values = np.where(np.arange(len(path)) < target.published, path, np.nan)
    calm = updated.with_values(np.where(released, expected, revised.z), target.with_values(values))
    parts = rule.parts(calm)

    found: list[tuple[SeriesInfo, int, float, float]] = []
    effects = []
    gaps: dict[int, np.ndarray] = {}
    for row in np.flatnonzero(released.any(axis=1)).tolist():
        z = calm.z.copy()
        z[row] += released[row]
        weights = rule.parts(calm.with_values(z)) - parts
        weights[: target.published] = 0
        for column in np.flatnonzero(released[row]).tolist():
            usual = expected[row, column] * scaling.scale[column] + scaling.centre[column]
            effect = weights[:, column] * (updated.z[row, column] - expected[row, column])
            # The months of a gap come out with the value that closes it, as one change.
            adds = updated.basis == "period" or not marks[row, column] & GAP
            release = np.array([adds * usual, adds * actual[row, column], *effect])
            release += gaps.pop(column, 0.0)
            if marks[row, column] & GAP and released[row + updated.steps[column], column]:
                gaps[column] = release
                continue
            found.append((updated.series[column], updated.first + row, release[0], release[1]))
            effects.append(release[2:])
    # The target's releases are taken in turn. That equals weight times surprise, and also serves a
    # rule whose forecast moves when the last published period does, as a flat average's does.
    reached = path
    for place in range(revised.target.published, target.published):
        values = np.where(np.arange(len(path)) == place, updated.y, values)
        moved = completed(rule, calm.with_values(calm.z, target.with_values(values)))
        effects.append(moved - reached)
        reached = moved
        found.append((target.info, target.end(place), path[place], updated.y[place]))
    if found:
        shown = revised.target.shown_effects(path, np.column_stack(effects), growth)
        for one, impact in zip(found, shown[target.place(end)], strict=True):
            yield _Surprise(*one, impact)


def _release(views: list[tuple[Member, _Surprise]], home: dict[str, str], panel: Panel) -> Release:
    """One release as all the members saw it."""
    first_member, (info, month, _, actual, _) = views[0]
    basis = first_member.panel.basis
    alike = [one for member, one in views if member.panel.basis == basis]
    expected = np.mean([one.expected for one in [o for o in alike if o.impact] or alike])
    pair = np.array([expected, actual])
    if basis == "period" and info.form not in forms.UNITLESS:
        pair = forms.from_log(pair)
    impact, surprise = float(sum(m.weight * one.impact for m, one in views)), pair[1] - pair[0]
    return Release(
        series=info.series,
        label=info.name,
        block=TARGET if info == panel.target.info else home.get(info.series, info.block),
        period=period_label(month, info.frequency),
        expected=float(pair[0]),
        actual=float(pair[1]),
        weight=float(impact / surprise) if abs(surprise) > 1e-12 else 0.0,
        impact=impact,
    )


def nowcast_path(
    data: Dataset, spec: Specification, period: str, progress: Progress = silent
) -> tuple[News, ...]:
    """A period's forecast month by month, from its first to its outturn or the latest month.

    The earlier months are reconstructed from today's values, cut by the delays.
    """
    end, info = _checked(data, spec, period), data.target(spec.target)
    first = end + 1 - (max(spec.ahead, PERIODS_AHEAD) + 1) * info.step
    months = range(max(first, data.first), min(end + max(info.delay, 1), data.origin) + 1)
    views = [data if month == data.origin else data.as_of(month) for month in months]
    steps = []
    for step in counted(range(1, len(views)), progress):
        try:
            steps.append(news(views[step - 1], views[step], spec, period))
        except InputError:
            # The earliest months of a short sample may have no forecast yet.
            if steps or step == len(views) - 1:
                raise
    return tuple(steps)
