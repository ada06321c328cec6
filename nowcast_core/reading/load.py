"""From files to a data set: the series table is matched to what was read, and completed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import (
    MONTHS_IN,
    PANDAS_FREQUENCY,
    Frequency,
    last_months,
    parse_month,
)
from nowcast_core.data.series import TARGET, SeriesInfo
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.reading import Found, Options, Source, read
from nowcast_core.reading.findings import limit_years, listed
from nowcast_core.reading.meaning import infer, warning_signs
from nowcast_core.reading.series_table import Row, TableSource, check_target, read_table, sheet_rows
from nowcast_core.reading.words import without_marks


@dataclass(frozen=True)
class Proposal:
    """A data set, with the reason for each field that was inferred: by series, then by field."""

    data: Dataset
    reasons: dict[str, dict[str, Message]]


def load(
    files: Source | Sequence[Source],
    series: TableSource | None = None,
    target: str | None = None,
    *,
    as_of: str | None = None,
    options: Options | None = None,
) -> Dataset:
    """Read files or data frames, with a series table of which any part may be left out.

    The data set's notes say what was inferred and what looks wrong. It is not cut to `as_of`, but
    forms and seasonality are inferred only from what was published by then.
    """
    options = options or Options()
    rows = [] if series is None else read_table(series, options.encoding)
    reading = read(files, options)
    if series is None and reading.series_table:
        rows = sheet_rows(reading.series_table)
    proposal = assemble(reading.series, rows, target, as_of)
    data = proposal.data
    notes = (*reading.notes, *data.notes, *_summary(proposal))
    flagged = [
        one
        for name, found in warning_signs.flags(data).items()
        if data.info(name).block
        for one in found
    ]
    return replace(data, notes=(*notes, *flagged))


def assemble(
    found: Sequence[Found],
    rows: Sequence[Row] = (),
    target: str | None = None,
    as_of: str | None = None,
) -> Proposal:
    notes: list[Message] = []
    if target:
        rows = [row | {"block": ""} if row.get("block") == TARGET else row for row in rows]
    pairs = _matched(found, rows, notes)
    given = {one.name: dict(row) for one, row in pairs}
    series = [_at_frequency(one, row.get("frequency"), notes) for one, row in pairs]
    series = _without_placeholders(series, notes)
    years = [one.values.index[end].year for one in series if len(one.values) for end in (0, -1)]
    limit_years(
        min(years, default=0), max(years, default=0), listed(sorted({one.file for one in series}))
    )
    reasons: dict[str, dict[str, Message]] = {name: {} for name in given}

    def settle(name: str, field: str, value: Any, reason: Message) -> None:
        given[name][field], reasons[name][field] = value, reason

    if target:
        chosen = next((one for one in series if one.name == target), None)
        if not chosen:
            raise InputError(
                msg(
                    "The data has no series '{name}'. Choose from: {all}.",
                    name=target,
                    all=listed(list(given), 12),
                )
            )
        given[chosen.name]["block"] = TARGET
    check_target([row | {"series": name} for name, row in given.items()])
    if not any(row.get("block") == TARGET for row in given.values()):
        open_to_it = [one for one in series if given[one.name].get("block") != ""]
        if guess := infer.infer_target(open_to_it):
            settle(guess[0], "block", TARGET, guess[1])
    for one in series:
        if "block" not in given[one.name]:
            settle(one.name, "block", *infer.infer_block(one))
    for name, delay in _delays(series, given).items():
        settle(name, "delay", *delay)

    known = {one.name: one.values for one in series}
    if as_of:
        for name, values in known.items():
            known[name] = values[
                last_months(values.index) <= parse_month(as_of) - given[name]["delay"]
            ]
    open_form = [one for one in series if "form" not in given[one.name]]

    @cache
    def among_indices() -> bool:
        near_100 = sum(infer.hovers_near_100(known[one.name]) for one in open_form)
        return near_100 >= max(3, len(open_form) / 2)

    for one in series:
        row, values = given[one.name], known[one.name]
        if "form" not in row:
            settle(one.name, "form", *infer.infer_form(one, values, among_indices))
        if "seasonal" not in row:
            settle(one.name, "seasonal", *infer.infer_seasonal(one, values, row["form"]))
        if row["block"]:
            notes += one.notes
    table = [
        SeriesInfo.model_validate(
            {"label": one.label}
            | given[one.name]
            | {"series": one.name, "frequency": one.frequency}
        )
        for one in series
    ]
    return Proposal(Dataset.from_series({s.name: s.values for s in series}, table, notes), reasons)


def _plain(name: str) -> str:
    return re.sub(r"[\s_]+", " ", name).strip().casefold()


def _find(name: str, found: Sequence[Found]) -> Found | None:
    """By its name; else the only series that has that name in another case, or as a heading."""
    if exact := next((one for one in found if one.name == name), None):
        return exact
    plain = _plain(without_marks(name))
    matches = [one for one in found if _plain(one.name) == plain]
    matches = matches or [
        one for one in found if not one.minor and plain in map(_plain, (one.label, *one.headings))
    ]
    return matches[0] if len(matches) == 1 else None


def _matched(
    found: Sequence[Found], rows: Sequence[Row], notes: list[Message]
) -> list[tuple[Found, Row]]:
    """Each series with its row, in the table's order and under the table's name."""
    pairs, absent = [], []
    rest, names = {one.name: one for one in found}, {row["series"] for row in rows}
    unclaimed = [one for one in found if one.name not in names]
    for row in rows:
        one = rest.get(row["series"]) or _find(row["series"], unclaimed)
        if one and rest.pop(one.name, None):
            said = (row["label"],) if row.get("label") else ()
            label = "" if one.label == one.name else one.label
            pairs.append(
                (
                    replace(
                        one,
                        name=row["series"],
                        label=label,
                        words=said + one.words,
                        headings=said + one.headings,
                    ),
                    row,
                )
            )
        else:
            absent.append(row)
    lost = [row["series"] for row in absent if row.get("block") == TARGET]
    if lost or (rows and not pairs):
        raise InputError(
            msg(
                "The series table lists '{name}', which is not in the data. Add its file, or use "
                "one of these names: {all}.",
                name=(lost or [rows[0]["series"]])[0],
                all=listed([one.name for one in found], 12),
            )
        )
    if absent:
        notes.append(
            msg(
                "The series table lists series that are not in the data: {names}.",
                names=listed([row["series"] for row in absent]),
            )
        )
    chooses = any(row.get("block", TARGET) not in ("", TARGET) for row in rows)
    if rest and chooses:
        notes.append(
            msg(
                "Series that the series table does not list are left out: {names}.",
                names=listed(list(rest)),
            )
        )
    return pairs + [(one, {"block": ""} if chooses else {}) for one in rest.values()]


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
            msg(
                "The series table gives '{name}' the frequency {given}, but its values in {file} "
                "have the frequency {found}. Correct the table.",
                name=one.name,
                given=frequency,
                file=one.file,
                found=one.frequency,
            )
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


def _delays(series: list[Found], given: dict[str, Row]) -> dict[str, tuple[int, Message]]:
    open_delay = [one for one in series if "delay" not in given[one.name]]
    if not open_delay:
        return {}
    ends = {
        one.name: int(last_months(one.values.index[-1:])[0]) for one in series if len(one.values)
    }
    origin = max(
        [end for name, end in ends.items() if given[name]["block"]] or ends.values(), default=0
    )
    delays = {}
    for one in open_delay:
        behind = max(origin - ends.get(one.name, origin), 0)
        if one.frequency != "M":
            delays[one.name] = 1, msg("the default for a quarterly or annual series")
        elif behind >= warning_signs.STOPPED["M"]:
            delays[one.name] = 1, msg("it has stopped, so its delay cannot be seen")
        else:
            delays[one.name] = behind, msg("read off the ragged edge")
    return delays


def _summary(proposal: Proposal) -> list[Message]:
    """What was inferred, in a few lines."""
    used = [(row, proposal.reasons[row.series]) for row in proposal.data.table if row.block]
    notes = []
    for row, why in used:
        if row.block == TARGET and "block" in why:
            notes.append(
                msg("'{name}' was taken as the target: {why}.", name=row.series, why=why["block"])
            )
        if row.block == TARGET and "form" in why:
            notes.append(
                msg(
                    "The target's form was taken to be '{form}': {why}.",
                    form=row.form,
                    why=why["form"],
                )
            )

    def grouped(field: str) -> str:
        groups: dict[str, list[str]] = {}
        for row, why in used:
            if field in why and row.block != TARGET:
                groups.setdefault(getattr(row, field), []).append(row.series)
        return "; ".join(f"{value}: {listed(names, 5)}" for value, names in groups.items())

    seasonal = [row.series for row, why in used if row.seasonal and "seasonal" in why]
    if blocks := grouped("block"):
        notes.append(msg("Blocks were suggested from the labels ({all}).", all=blocks))
    if forms := grouped("form"):
        notes.append(msg("Forms were inferred ({all}). A series table corrects them.", all=forms))
    if seasonal:
        notes.append(
            msg("These series were found to be seasonal: {names}.", names=listed(seasonal))
        )
    return notes
