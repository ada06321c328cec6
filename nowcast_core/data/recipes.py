"""The series table's corrections, links and derived series, carried out on published figures.

They are applied after the cut to an as-of month, so none can use a later figure. Arrays are
(months, series) in whole years, or one series at its own frequency.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Literal

import numpy as np

from nowcast_core.data import forms
from nowcast_core.data.periods import MONTHS_IN, parse_period
from nowcast_core.data.series import Correction, Form, Recipe, SeriesInfo
from nowcast_core.messages import InputError, Message, msg

Measure = Literal["pieces", "amounts", "totals", "growth", "points"]
"""What a recipe works on: its series as they stand, each period's amount, totals since January,
growth on a year earlier, or per cent a year."""

_AMOUNTS = ("level", "ytd", "rate", "asis")
_CHAINED = forms.ON_PREVIOUS
_FORMS: dict[Measure, tuple[Form, ...]] = {
    "amounts": ("level", "rate", "asis"),
    "totals": ("ytd",),
    "growth": ("yoy",),
    "points": ("rate", "asis"),
}


def in_order(table: Iterable[SeriesInfo]) -> list[SeriesInfo]:
    """The rows with a recipe, each after those that it is made of."""
    made = {row.series: row for row in table if row.recipe}
    needs = {name: set(row.recipe.of) - {name} for name, row in made.items() if row.recipe}
    try:
        return [made[name] for name in TopologicalSorter(needs).static_order() if name in made]
    except CycleError as error:
        raise InputError(
            "The recipes go round in a circle: {names}. Remove one of them.",
            names=" → ".join(error.args[1]),
        ) from None


def settled(table: Sequence[SeriesInfo], published: Collection[str]) -> tuple[SeriesInfo, ...]:
    """The rows that can be made of the published series, with the derived ones' frequency and form.

    An earlier vintage may lack a recipe's series. A link then makes do with the pieces it has.
    """
    rows = {row.series: row for row in table if row.series in published and not row.derived}
    for row in in_order(table):
        assert row.recipe
        parts = [rows[name] for name in row.recipe.of if name in rows]
        if row.recipe.operation != "link" and not row.derived:
            raise _refused(row, msg("It cannot be made of itself; give the result a new name."))
        if len(parts) >= (1 if row.recipe.operation == "link" else len(row.recipe.of)):
            allowed = _FORMS.get(_measure(row, parts), (parts[0].form,))
            fields = {
                "frequency": max((part.frequency for part in parts), key=MONTHS_IN.__getitem__),
                "form": row.form if row.form in allowed else allowed[0],
            }
            rows[row.series] = row.model_copy(update=fields)
    return tuple(rows[row.series] for row in table if row.series in rows)


def derived_row(name: str, recipe: Recipe, table: Iterable[SeriesInfo]) -> SeriesInfo:
    """A row for a new series: in its first part's block, and as late as its latest part."""
    known = {row.series: row for row in table}
    if absent := [part for part in recipe.of if part not in known]:
        raise _refused(
            SeriesInfo(series=name), msg("The data has no series '{name}'.", name=absent[0])
        )
    parts = [known[part] for part in recipe.of]
    row = SeriesInfo(series=name).model_copy(update={"recipe": recipe})
    timely = parts[:1] if recipe.operation == "link" else parts
    may_be_negative = recipe.operation == "subtract" or parts[0].form in forms.UNITLESS
    fields = {
        "block": next((part.block for part in parts if part.block not in ("", "target")), ""),
        "form": "rate" if may_be_negative else "level",
        "seasonal": _measure(row, parts) not in ("growth", "points")
        and any(part.seasonal for part in timely),
        "delay": max(part.delay for part in timely),
    }
    bare = [part.model_copy(update={"recipe": None}) for part in parts]
    return settled([*bare, row.model_copy(update=fields)], recipe.of)[-1]


def _refused(row: SeriesInfo, why: Message) -> InputError:
    return InputError("The recipe of '{name}' cannot be used. {why}", name=row.name, why=why)


def _measure(row: SeriesInfo, parts: Sequence[SeriesInfo]) -> Measure:
    assert row.recipe
    operation, kinds = row.recipe.operation, [part.form for part in parts]
    if operation in ("link", "add", "subtract") and len({part.frequency for part in parts}) > 1:
        raise _refused(row, msg("Its series must have the same frequency."))
    if operation == "link":
        if len(set(kinds)) > 1:
            raise _refused(row, msg("The pieces of a link must have the same form."))
        return "pieces"
    if "event" in kinds:
        raise _refused(row, msg("An event is used as it is; choose other series."))
    if operation in ("add", "subtract"):
        if operation == "add" and set(kinds) == {"ytd"}:
            return "totals"
        if set(kinds) <= set(_AMOUNTS):
            return "amounts"
        if operation == "subtract" and not {"level", "ytd"} & set(kinds):
            return "points"
        raise _refused(row, msg("Growth rates do not add up; choose series of amounts."))
    if operation == "deflate" and kinds[0] == "rate":
        return "points"
    if set(kinds) <= {*_AMOUNTS, *_CHAINED}:
        return "amounts"
    if kinds[0] in forms.UNITLESS:
        raise _refused(row, msg("A rate or a balance has no growth; choose a series of levels."))
    return "growth"


def applied(published: np.ndarray, first: int, table: Sequence[SeriesInfo]) -> np.ndarray:
    """The figures in use, for a table that is `settled`."""
    values = published.copy()
    place = {row.series: column for column, row in enumerate(table)}

    def own(row: SeriesInfo) -> np.ndarray:
        return values[row.step - 1 :: row.step, place[row.series]]

    for row in table:
        _correct(own(row), first, row)
    for row in in_order(table):
        assert row.recipe
        parts = [table[place[name]] for name in row.recipe.of if name in place]
        with np.errstate(all="ignore"):
            made = _made(row, parts, [own(part) for part in parts])
        own(row)[:] = np.where(np.isfinite(made), made, np.nan)
        _correct(own(row), first, row)
    return values


def holds(correction: Correction, published: float) -> bool:
    """A blank always holds; a replacement, until the publisher revises the figure it replaced."""
    if correction.value is None or correction.was is None:
        return not math.isnan(published)
    return math.isclose(published, correction.was, rel_tol=1e-9)


def _correct(series: np.ndarray, first: int, row: SeriesInfo) -> None:
    for correction in row.corrections:
        month, frequency = parse_period(correction.period)
        if frequency != row.frequency:
            raise InputError(
                "'{name}' has no period {period}. Write it at the series' own frequency.",
                name=row.name,
                period=correction.period,
            )
        at = (month - first) // MONTHS_IN[frequency]
        if 0 <= at < len(series) and holds(correction, series[at]):
            series[at] = np.nan if correction.value is None else correction.value


def _made(row: SeriesInfo, parts: Sequence[SeriesInfo], series: list[np.ndarray]) -> np.ndarray:
    assert row.recipe
    operation, measure = row.recipe.operation, _measure(row, parts)
    if measure == "pieces":
        return _linked(series, row)
    periods = len(series[0]) * parts[0].step // row.step
    # A finer series is averaged, over periods of which every month is known.
    means = [
        _in_measure(values, part, measure).reshape(periods, -1).mean(axis=1)
        for values, part in zip(series, parts, strict=True)
    ]
    # A chained index has no scale of its own: it is 100 in the result's first period.
    start = np.isnan(sum(means)).argmin()
    head, *rest = (
        100 * one / one[start] if measure == "amounts" and part.form in _CHAINED else one
        for one, part in zip(means, parts, strict=True)
    )
    if operation == "add":
        return head + sum(rest)
    if operation == "subtract" or measure == "points":
        return head - sum(rest)
    if measure == "growth":
        # The growth factor of a product or a ratio is the product or ratio of the factors.
        factor = 1 + rest[0] / 100
        return (100 + head) * (factor if operation == "convert" else 1 / factor) - 100
    if operation == "convert":
        return head * rest[0]
    return head / rest[0] * (100 if operation == "deflate" else 1)


def _in_measure(values: np.ndarray, row: SeriesInfo, measure: Measure) -> np.ndarray:
    per_year, column = row.per_year, values[:, None]
    if measure == "totals" or (measure == "points" and row.form in forms.UNITLESS):
        return values
    if measure != "amounts":
        form = "level" if row.form in forms.UNITLESS else row.form
        return forms.yearly_growth(column, form, per_year)[:, 0]
    if row.form not in _CHAINED:
        return forms.single_periods(column, row.form, per_year)[:, 0]
    # Rates are chained into an index. A gap breaks the chain, so the last unbroken run is kept.
    steps = forms.period_growth(column, row.form, per_year)[:, 0]
    seen = np.flatnonzero(~np.isnan(steps))
    run = np.split(seen, np.flatnonzero(np.diff(seen) > 1) + 1)[-1]
    index = np.full(len(values), np.nan)
    index[run] = np.exp(steps[run].cumsum() / 100)
    return index


def _linked(pieces: Sequence[np.ndarray], row: SeriesInfo) -> np.ndarray:
    """The newest piece as it is, carried back by the growth of the older ones.

    An older level is scaled by new / old in their first common period. An unadjusted one is scaled
    season by season over their first common year, which keeps each published y/y rate.
    """
    starts = [int(np.isnan(piece).argmin()) if np.isfinite(piece).any() else -1 for piece in pieces]
    newest, *older = (pieces[i] for i in sorted(range(len(pieces)), key=lambda i: -starts[i]))
    whole, periods = newest.copy(), np.arange(len(newest))
    for piece in older:
        ratio = np.ones(len(piece))
        common = np.flatnonzero(np.isfinite(whole / piece))
        if row.form in ("level", "ytd"):
            # Without a common period the ratio is unknown, and the older piece is of no use.
            ratio[:] = (whole / piece)[common[0]] if common.size else np.nan
            if row.seasonal or row.form == "ytd":
                for at in common[: row.per_year][::-1]:
                    ratio[at % row.per_year :: row.per_year] = whole[at] / piece[at]
        earlier = periods < np.isnan(whole).argmin()
        whole[earlier] = (piece * ratio)[earlier]
    return whole
