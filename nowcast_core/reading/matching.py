"""The series that were read, each paired with its row of the series table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from nowcast_core.data.periods import MONTHS_IN, PANDAS_FREQUENCY, Frequency, last_months
from nowcast_core.data.series import TARGET, Recipe, SeriesInfo
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.reading import Found
from nowcast_core.reading.findings import limit_years, listed
from nowcast_core.reading.meaning import warning_signs
from nowcast_core.reading.series_table import Row
from nowcast_core.reading.words import without_marks


@dataclass(eq=False)
class Entry:
    """A series with its row of the series table, while what that leaves open is being inferred."""

    found: Found
    row: Row
    free: bool
    """Whether the series table leaves its block open."""
    reasons: dict[str, Message] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.found.name

    def settle(self, column: str, value: object, reason: Message) -> None:
        self.row[column], self.reasons[column] = value, reason

    def info(self) -> SeriesInfo:
        own = {"series": self.name, "frequency": self.found.frequency}
        return SeriesInfo.model_validate({"label": self.found.label} | self.row | own)


def paired(
    found: Sequence[Found], rows: Sequence[Row], target: str | None, notes: list[Message]
) -> tuple[list[Entry], dict[str, Row]]:
    """The series under the table's names and frequencies, and all rows, derived series' too."""
    found = [*found, *_editions(found, {target, *(row["series"] for row in rows)})]
    if target:
        rows = [row | {"block": ""} if row.get("block") == TARGET else row for row in rows]
        if all(row["series"] != target for row in rows) and (one := _find(target, found)):
            found[found.index(one)] = replace(one, name=target)
    series, table = _matched(found, rows, notes)
    series = [_at_frequency(one, table[one.name].get("frequency"), notes) for one in series]
    series = _without_placeholders(series, notes)
    years = [one.values.index[end].year for one in series if len(one.values) for end in (0, -1)]
    limit_years(years, listed(sorted({one.file for one in series})))
    entries = [Entry(one, table[one.name], "block" not in table[one.name]) for one in series]
    if target:
        if target not in table:
            raise InputError(
                "The data has no series '{name}'. Choose from: {all}.",
                name=target,
                all=listed(list(table), 12),
            )
        table[target]["block"] = TARGET
    if len(targets := [name for name, row in table.items() if row.get("block") == TARGET]) > 1:
        raise InputError(
            "The series table marks several series as the target: {names}. Keep one.",
            names=listed(targets),
        )
    return entries, table


def _editions(found: Sequence[Found], names: set[str | None]) -> list[Found]:
    """The earlier columns of a matrix of vintages that are asked for by name."""
    return [
        replace(one, name=old.heading, label="", values=old.values, aliases=(), vintages=())
        for one in found
        for old in one.vintages
        if old.heading in names and old.heading != one.name
    ]


def _plain(name: str) -> str:
    return re.sub(r"[\s_]+", " ", name).strip().casefold()


def _find(name: str, found: Sequence[Found]) -> Found | None:
    """By its name or alias; else the only series so named in another case, or in a heading."""
    if exact := next((one for one in found if one.name == name), None):
        return exact
    plain = _plain(without_marks(name))
    matches = [one for one in found if name in one.aliases]
    matches = matches or [one for one in found if plain in map(_plain, (one.name, *one.aliases))]
    matches = matches or [
        one for one in found if not one.minor and plain in map(_plain, (one.label, *one.headings))
    ]
    return matches[0] if len(matches) == 1 else None


def _matched(
    found: Sequence[Found], rows: Sequence[Row], notes: list[Message]
) -> tuple[list[Found], dict[str, Row]]:
    series, absent, made = [], [], []
    rest, names = {one.name: one for one in found}, {row["series"] for row in rows}
    unclaimed = [one for one in found if one.name not in names]
    for row in rows:
        one = rest.get(row["series"]) or _find(row["series"], unclaimed)
        recipe = Recipe.parse(row.get("recipe"))
        if recipe and (not one or row["series"] not in recipe.of):
            if row["series"] in rest:
                raise InputError(
                    "The series table derives '{name}', but the data has a series of that "
                    "name. Give the derived one another name.",
                    name=row["series"],
                )
            made.append(row)
        elif one and rest.pop(one.name, None):
            said = (row["label"],) if row.get("label") else ()
            label = "" if one.label == one.name else one.label
            one = replace(one, words=said + one.words, headings=said + one.headings)
            series.append(replace(one, name=row["series"], label=label))
        else:
            absent.append(row)
    lost = [row["series"] for row in absent if row.get("block") == TARGET]
    if lost or (absent and not series):
        raise InputError(
            "The series table lists '{name}', which is not in the data. Add its file, or use "
            "one of these names: {all}.",
            name=(lost or [absent[0]["series"]])[0],
            all=listed([one.name for one in found], 12),
        )
    if absent:
        notes.append(
            msg(
                "The series table lists series that are not in the data: {names}.",
                names=listed([row["series"] for row in absent]),
            )
        )
    chooses = any(row.get("block", TARGET) not in ("", TARGET) for row in rows if row not in made)
    if rest and chooses:
        notes.append(
            msg(
                "Series that the series table does not list are left out: {names}.",
                names=listed(list(rest)),
            )
        )
    table = {row["series"]: dict(row) for row in rows if row not in absent}
    table |= {name: {"block": ""} if chooses else {} for name in rest}
    return [*series, *rest.values()], table


def _at_frequency(one: Found, frequency: Frequency | None, notes: list[Message]) -> Found:
    """A quarterly value may stand in any month of its quarter, or in all three."""
    values = one.values
    if frequency is None and one.frequency == "M" and len(values) >= 24:
        steps = np.diff(values.to_numpy()) != 0
        opens = values.index.asi8[1:] % 3 == 0
        if not steps[~opens].any() and steps[opens].mean() > 0.8:
            frequency = "Q"
            notes.append(
                msg(
                    "'{name}' repeats in each month of a quarter, and was taken as quarterly.",
                    name=one.name,
                )
            )
    if frequency in (None, one.frequency):
        return one
    assert frequency
    index = values.index.asfreq(PANDAS_FREQUENCY[frequency], how="end")
    groups = pd.Series(values.to_numpy(), index).groupby(level=0)
    several = groups.nunique() > 1
    if several.any() or (MONTHS_IN[frequency] < MONTHS_IN[one.frequency] and len(values) > 3):
        raise InputError(
            "The series table gives '{name}' the frequency {given}, but its values in {file} "
            "have the frequency {found}. Correct the table.",
            name=one.name,
            given=frequency,
            file=one.file,
            found=one.frequency,
        )
    return replace(one, frequency=frequency, values=groups.last())


def _without_placeholders(series: list[Found], notes: list[Message]) -> list[Found]:
    """Drop closing zeros that run past the latest real figure in all of the data."""
    zeros = [warning_signs.closing_zeros(one.values.to_numpy()) for one in series]
    if not any(zeros):
        return series
    real = (one.values.index[one.values.to_numpy() != 0] for one in series)
    edge = max(last_months(index[-1:])[0] for index in real if len(index))
    kept = []
    for one, count in zip(series, zeros, strict=True):
        if count and last_months(one.values.index[-1:])[0] > edge:
            notes.append(
                msg(
                    "'{name}' is zero from {period} on, past the end of all other figures. Those "
                    "zeros were taken as not yet published.",
                    name=one.name,
                    period=str(one.values.index[-count]),
                )
            )
            one = replace(one, values=one.values.iloc[:-count])
        kept.append(one)
    return kept
