"""Checks on the series table: does each series look like what its row says it is?"""

from collections.abc import Iterator
from operator import attrgetter

import numpy as np

from nowcast_core.cache import memo
from nowcast_core.checks.case import Case, Suspicion, named
from nowcast_core.checks.looks import likelier_form, looks_seasonal
from nowcast_core.data import forms
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import TARGET, SeriesInfo
from nowcast_core.forecast import Remedy
from nowcast_core.messages import Message, msg
from nowcast_core.preparation.panel import PanelSettings
from nowcast_core.preparation.shares import UNEQUAL, given_shares, shares_in_words
from nowcast_core.preparation.transforms import needs_adjustment

_UNADJUSTED = "unadjusted"
_STALE_MONTHS = 6
_MOST_DOUBTS = 2
"""Of indicators: each costs a fit."""
_FORMS = {
    "level": msg("a level"),
    "ytd": msg("a total since January"),
    "yoy": msg("growth on a year earlier, in per cent"),
    "yoy100": msg("an index on a year earlier"),
    "pop": msg("growth on the previous period, in per cent"),
    "pop100": msg("an index on the previous period"),
    "ytd100": msg("a year-to-date index"),
    "ytd_yoy": msg("year-to-date growth, in per cent"),
    "saar": msg("growth at an annual rate"),
    "rate": msg("a rate"),
    "asis": msg("a series to use as it is"),
    "event": msg("an event"),
}


def wrong_rows(case: Case) -> Iterator[Suspicion]:
    """Series that are wrong in the same way share a check."""
    data, settings = case.data, PanelSettings.of(case.data, case.spec)
    names = (settings.target, *settings.indicators)
    found = memo(("wrong rows", data.key, names), lambda: _wrong_rows(data, names))
    for other, rows in found.items():
        change: dict[str, object] = {"form": other}
        if other == _UNADJUSTED:
            kind, label, change = "seasonal", msg("Adjust for seasons"), {"seasonal": True}
            text = msg(
                "{names} is marked as seasonally adjusted, but its changes follow the seasons.",
                names=named(rows),
            )
        else:
            kind, label = "form", _read_as(other)
            text = msg(
                "{names} is marked as {form}, but its values look like {other}.",
                names=named(rows),
                form=_FORMS[rows[0].form],
                other=_FORMS[other],
            )
        remedy = Remedy(label, table={row.series: change for row in rows})
        first = rows[0].series
        yield Suspicion(kind, first, None, text, [remedy], always=first == settings.target)


def _wrong_rows(data: Dataset, names: tuple[str, ...]) -> dict[str, list[SeriesInfo]]:
    found: dict[str, list[SeriesInfo]] = {}
    grid = data.values
    for name in names:
        row = data.info(name)
        if row.frequency == "A" or row.form == "event":
            continue
        values = grid[row.step - 1 :: row.step, data.column(name)]
        other = likelier_form(values, row.form, row.per_year, is_target=name == names[0])
        if not other and not needs_adjustment(row, "period"):
            growth = forms.period_growth(values[:, None], row.form, row.per_year)[:, 0]
            other = _UNADJUSTED if looks_seasonal(growth, row.per_year) else None
        if other:
            found.setdefault(other, []).append(row)
    return found


def doubts(case: Case) -> Iterator[Suspicion]:
    """What the reader of the files had to guess. The second remedy confirms the guess."""
    target, used = case.panel.target.info.series, case.panel.columns
    ordered = sorted(case.data.doubts, key=attrgetter("confidence"))
    own = [one for one in ordered if one.series == target]
    for doubt in own + [one for one in ordered if one.series in used][:_MOST_DOUBTS]:
        row, text = case.data.info(doubt.series), doubt.text
        if doubt.field == "form" and row.form != doubt.other:
            text = msg(
                "{name} was read as {form}, but may be {other}.",
                name=row.name,
                form=_FORMS[row.form],
                other=_FORMS[doubt.other],
            )
            label = _read_as(doubt.other)
            keep = Remedy(msg("Keep this form"), table={row.series: {"form": row.form}})
        elif doubt.field == "target" and not case.spec.target:
            label = msg("Make {name} the target", name=case.data.info(doubt.other).name)
            keep = Remedy(msg("Keep this target"), table={target: {"block": TARGET}})
        else:
            continue
        remedies = [Remedy(label, table=doubt.changes), keep]
        yield Suspicion(doubt.field, row.series, None, text, remedies, always=doubt in own)


def assumed_weights(case: Case) -> Iterator[Suspicion]:
    panel, spec, info = case.panel, case.spec, case.panel.target.info
    matters = forms.YEAR_ON_YEAR if spec.growth == "ytd" else forms.INDEX_TO_DATE
    if info.form not in matters or info.frequency != "Q":
        return
    known = spec.quarter_weights, spec.weights_from
    if given_shares(case.data, info, panel.first, len(panel.z), *known).shares is None:
        text = msg(
            "The quarters of {name} are taken to be of equal size. Give their weights on the Model "
            "page, or add its unadjusted level to the data.",
            name=info.name,
        )
        label = msg("Try {weights}", weights=shares_in_words(UNEQUAL))
        remedy = Remedy(label, settings={"quarter_weights": list(UNEQUAL)})
        yield Suspicion("quarter_weights", info.series, None, text, [remedy])


def left_out(case: Case) -> Iterator[Suspicion]:
    """Most of the indicators, or an event in the forecast that has never happened before."""
    panel = case.panel
    rows = [case.data.info(n) for n in panel.settings.indicators if n not in panel.columns]
    ahead = case.data.values[panel.target.published * panel.target.step :]
    for row in rows:
        if row.form == "event" and np.nan_to_num(ahead[:, case.data.column(row.series)]).any():
            text = msg(
                "{name} has not happened in the sample, so the forecast does not allow for it.",
                name=row.name,
            )
            yield Suspicion("event", row.series, None, text, always=True)
    if len(rows) > len(panel.series):
        text = msg(
            "Most indicators are left out ({count} of {total}). The notes say why.",
            count=len(rows),
            total=len(panel.settings.indicators),
        )
        yield Suspicion("left_out", rows[0].series, None, text, always=True)


def stale(case: Case) -> Iterator[Suspicion]:
    panel = case.panel
    old = np.flatnonzero(panel.first + panel.last < panel.origin - _STALE_MONTHS)
    rows = [panel.series[column] for column in old if panel.series[column].form != "event"]
    if 2 * len(rows) > len(panel.series):
        text = msg(
            "Most indicators ({count} of {total}) stop over half a year before the others, so the "
            "forecast knows little of what has happened since. Update them.",
            count=len(rows),
            total=len(panel.series),
        )
        yield Suspicion("stale", rows[0].series, None, text, always=True)


def _read_as(form: str) -> Message:
    return msg("Read as {form}", form=_FORMS[form])
