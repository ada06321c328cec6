"""Checks on what preparation did to published values: shocks, gaps, repeats and wild periods."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nowcast_core.cache import memo
from nowcast_core.checks.case import Case, Suspicion, named
from nowcast_core.data import forms
from nowcast_core.data.dataset import Dataset, on_grid
from nowcast_core.data.periods import period_label
from nowcast_core.forecast import MOST_SHOWN, Remedy
from nowcast_core.messages import Message, msg
from nowcast_core.preparation import shocks
from nowcast_core.preparation.panel import Panel
from nowcast_core.preparation.published import ACCEPTED, GAP, OUTLIER, REJECTED, REPEATED, UNDONE
from nowcast_core.preparation.restate import figures_of
from nowcast_core.preparation.scaling import followed_cells
from nowcast_core.preparation.target_figures import EXTREME, departures

_RECENT_MONTHS = 12
"""Before the first unpublished period. Older values barely touch the forecast."""
_REMEMBERED_YEARS = 10
_ACCEPT, _REJECT = msg("Accept the value"), msg("Reject the value")


class _Treated(NamedTuple):
    """Arrays are (months, series)."""

    published: np.ndarray
    """What `z` would be without cleaning."""
    marks: np.ndarray
    kinds: np.ndarray
    """Of the recent wild values on which staff have given no verdict."""
    followed: np.ndarray


def _treated(panel: Panel, data: Dataset) -> _Treated:
    def compute() -> _Treated:
        scaling, found = panel.scaling, figures_of(panel, data)
        kinds = scaling.cleaned(found).kinds * (found.marks & (ACCEPTED | REJECTED) == 0)
        kinds[: max(_unpublished(panel) - _RECENT_MONTHS, 0)] = 0
        published = scaling.standardised(scaling.deviations(found))
        return _Treated(published, found.marks, kinds, followed_cells(scaling, kinds))

    return memo(("treated", panel.key), compute)


def _unpublished(panel: Panel) -> int:
    """The row of the first month that the target does not cover."""
    return panel.target.published * panel.target.step


def _period(panel: Panel, row: int, column: int) -> str:
    return period_label(panel.first + row, panel.series[column].frequency)


def wild_values(case: Case) -> Iterator[Suspicion]:
    """The series whose wild values matter most, going by the rules as they are fitted."""
    sizes: dict[str, float] = {}
    panels: dict[str, Panel] = {}
    for member in case.fitted.members:
        panel, seen = member.panel, _treated(member.panel, case.data)
        if not seen.kinds.any():
            continue
        since = np.logical_or.accumulate(seen.kinds > 0)
        other = np.where(seen.followed, 0.0, np.where(since, seen.published, panel.z))
        effects = case.effects_of(member, other)
        for column in np.flatnonzero(since[-1]):
            name = panel.series[column].series
            sizes[name] = sizes.get(name, 0.0) + abs(effects[column])
            panels.setdefault(name, panel)
    for name in sorted(sizes, key=sizes.__getitem__, reverse=True)[:MOST_SHOWN]:
        if sizes[name] > case.noticeable / 2:
            yield _wild_value(case, panels[name], name)


def _wild_value(case: Case, panel: Panel, name: str) -> Suspicion:
    column, seen = panel.columns[name], _treated(panel, case.data)
    rows, scaling = np.flatnonzero(seen.kinds[:, column]), panel.scaling
    # A value that still counts towards an unpublished period comes before any older one.
    rows = rows[rows >= min(_unpublished(panel) - panel.target.step, rows[-1])]
    row = int(rows[np.abs(seen.published[rows, column]).argmax()])
    followed, kind = seen.followed[row, column], seen.kinds[row, column]
    cells = [(name, _period(panel, at, column)) for at in rows.tolist()]
    accept = case.verdict(_ACCEPT, cells, "accepted")
    reject = case.verdict(_REJECT, cells, "rejected")
    growth = seen.published[row, column] * scaling.scale[column] + scaling.centre[column]
    info, period = panel.series[column], _period(panel, row, column)
    if info.form == "asis":
        move = msg("is far from its usual level")
    elif info.form == "rate":
        move = msg("moved by {size:+.1f} pp", size=float(growth))
    elif panel.basis == "yoy":
        move = msg("was {size:+.1f}% on a year earlier", size=float(growth))
    else:
        move = msg("moved by {size:+.1f}%", size=float(forms.from_log(growth)))
    text = msg(
        "{name} {move} in {period}. {treatment}",
        name=info.name,
        move=move,
        period=period,
        treatment=_treatment(kind, followed=followed),
    )
    if followed:
        return Suspicion("shock", name, period, text, [reject, accept])
    return Suspicion("outlier", name, period, text, [accept, reject])


def _treatment(kind: int, *, followed: bool) -> Message:
    if followed and kind == shocks.LASTING:
        return msg("It stayed there and it moves with the target, so the move counts in full.")
    if followed:
        return msg("Such moves have reached the target before, so it counts in full.")
    return {
        shocks.LASTING: msg("The move is limited, as its moves seldom reach the target."),
        shocks.ONE_OFF: msg("It went straight back, so the value is set aside as a likely slip."),
        shocks.UNCONFIRMED: msg("The move is limited, as no later level confirms it."),
        shocks.IMPLAUSIBLE: msg("The move is set aside as a likely slip or change of unit."),
    }[kind]


def gaps(case: Case) -> Iterator[Suspicion]:
    """The other reading of a bridged gap is that the whole change came at its start."""
    panel, seen = case.panel, _treated(case.panel, case.data)
    # A gap that opens the last published period ends in a month that carries over to the next.
    months = np.arange(len(panel.z))[:, None] - (_unpublished(panel) - panel.target.step)
    bridged = (months >= 0) & (seen.marks == GAP)
    if bridged.any():
        effect = sum(
            case.effects_of(m, _at_once(m.panel, case.data)).sum() for m in case.fitted.members
        )
        text = msg("The change across the gap is spread evenly, but it may have come at once.")
        yield _gap(panel, bridged, text, float(effect))
    lost = (months > 0) & _untold(panel, case.data) & (seen.marks == 0)
    weighty = panel.scaling.limits.follows[lost.any(axis=0), shocks.LASTING]
    if weighty.any() or 3 * len(weighty) > len(panel.series):
        text = msg("What happened then is unknown to the model. Fill in the value if you can.")
        yield _gap(panel, lost, text, None)


def target_gap(case: Case) -> Iterator[Suspicion]:
    """In the year before the headline, whose growth is measured from there."""
    panel, target = case.panel, case.panel.target
    info, places = target.info, np.arange(panel.headline - target.per_year, target.published)
    own = on_grid(case.data, [info.series], panel.first, len(panel.z))[:, 0]
    for place in places[np.isnan(own[(places + 1) * target.step - 1])][:1].tolist():
        text = msg(
            "{name} has no value for {period}, so the forecast rests on an interpolated one. Fill "
            "in the value if you can.",
            name=info.name,
            period=target.period(place),
        )
        yield Suspicion("gap", info.series, target.period(place), text, always=True)


def _untold(panel: Panel, data: Dataset) -> np.ndarray:
    """Missing values whose change no later one tells, or not which period had it.

    A total since January also hides where a wild move has left the level, if it is the last value.
    """
    rows, step = np.arange(len(panel.z))[:, None], panel.target.step
    missing = np.isnan(on_grid(data, list(panel.columns), panel.first, len(panel.z)))
    missing &= (rows < panel.last) & (rows % panel.steps == panel.steps - 1)
    changes = [row.form != "asis" and panel.basis == "period" for row in panel.series]
    totals = np.array([row.form.startswith("ytd") for row in panel.series], bool)
    unsplit = (rows % step == step - 1) | (rows + 1 == panel.last) & (np.abs(panel.z) > OUTLIER)
    return missing & (np.isnan(panel.z) & np.array(changes, bool) | totals & unsplit)


def _at_once(panel: Panel, data: Dataset) -> np.ndarray:
    z, gap = panel.z.copy(), _treated(panel, data).marks == GAP
    gap[: max(_unpublished(panel) - _RECENT_MONTHS, 0)] = False
    for row, column in np.argwhere(gap)[::-1]:
        later = row + panel.steps[column]
        if panel.basis == "yoy":
            z[row, column] = z[later, column]
        else:
            z[row, column], z[later, column] = z[row, column] + z[later, column], 0.0
    return z


def _gap(panel: Panel, cells: np.ndarray, treatment: Message, effect: float | None) -> Suspicion:
    columns = np.flatnonzero(cells.any(axis=0))
    rows = [panel.series[column] for column in columns]
    period = _period(panel, int(cells[:, columns[0]].argmax()), columns[0])
    text = msg(
        "{names} has no value for {period}. {treatment}",
        names=named(rows),
        period=period,
        treatment=treatment,
    )
    return Suspicion("gap", rows[0].series, period, text, effect=effect, always=effect is None)


def repeats(case: Case) -> Iterator[Suspicion]:
    panel, info = case.panel, case.panel.target.info
    own = on_grid(case.data, [info.series], panel.first, len(panel.z))
    marks = panel.settings.marked(own, [info], panel.first)[1], _treated(panel, case.data).marks
    table, repeated = (info, *panel.series), np.hstack(marks) == REPEATED
    cells = [
        (table[column].series, period_label(panel.first + row, table[column].frequency))
        for column, row in np.argwhere(repeated.T)
    ]
    if cells:
        rows = [table[column] for column in np.flatnonzero(repeated.any(axis=0))]
        text = msg(
            "{names} repeats its last value from {period} on. The repeats look carried forward, "
            "and count as not yet published.",
            names=named(rows),
            period=cells[0][1],
        )
        accept = case.verdict(msg("Accept the values"), cells, "accepted")
        reject = case.verdict(msg("Reject the values"), cells, "rejected")
        always = len(rows) > 2 or rows[0] == info
        yield Suspicion("carried_forward", *cells[0], text, [accept, reject], always=always)


def wild_target(case: Case) -> Iterator[Suspicion]:
    """The latest run of periods that were too far out to estimate on."""
    panel, target = case.panel, case.panel.target
    if not panel.wild.any():
        return
    wild, per_year = np.flatnonzero(panel.wild), target.per_year
    run = wild[np.flatnonzero(np.diff(wild, prepend=-2 * per_year) > per_year)[-1] :]
    name, first = target.info.series, target.period(run[0])
    months = target.first + run[0] * target.step, target.end(run[-1])
    ranges = [*map(list, case.spec.exceptional), [period_label(month) for month in months]]
    remedies = [
        Remedy(msg("Mark as exceptional"), settings={"exceptional": ranges}),
        case.verdict(msg("Estimate on it"), [(name, target.period(p)) for p in run], "accepted"),
    ]
    sizes = departures(target, target.observed & panel.usual_periods)[run]
    undone = len(run) == 2 and abs(sizes.sum()) < (1 - UNDONE) * abs(sizes[0])
    if undone or run[0] == target.published - 1:
        remedies.insert(0, case.verdict(_REJECT, [(name, first)], "rejected"))
    text = msg(
        "{name} in {period} lies far outside the rest of its history, so it is kept out of "
        "estimation. If it is no slip, mark the period as exceptional for the indicators too.",
        name=target.info.name,
        period=first,
    )
    recent = target.published - run[-1] < _REMEMBERED_YEARS * per_year
    always = recent or np.abs(sizes).max() > EXTREME
    yield Suspicion("target_shock", name, first, text, remedies, always=always)
