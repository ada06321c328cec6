"""From files to a data set: the series table is matched to what was read, and completed."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from nowcast_core.data import recipes
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.edge import as_of_month
from nowcast_core.data.periods import MONTHS_IN, last_months, parse_month
from nowcast_core.data.remarks import remarks
from nowcast_core.data.series import TARGET, Doubt, SeriesInfo
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.reading import Found, Options, Reading, Source, read
from nowcast_core.reading.findings import Edition, listed
from nowcast_core.reading.matching import find, paired, with_editions
from nowcast_core.reading.meaning import infer, warning_signs
from nowcast_core.reading.meaning.guess import Guess
from nowcast_core.reading.series_table import Row, TableSource, check_target, read_table, sheet_rows
from nowcast_core.reading.versions import arranged, grow_apart

_LONGEST_DELAY = 12
"""Months. A series that is further behind has stopped, and shows nothing of its delay."""
_EDGE_FIELDS = ("block", "form", "delay")


@dataclass(frozen=True)
class Proposal:
    """A data set, with the reason for each field that was inferred: by series, then by field."""

    data: Dataset
    reasons: dict[str, dict[str, Message]]
    versions: dict[str, Message] = field(default_factory=dict)
    """The series that are left out because another one holds the same indicator."""
    editions: dict[str, tuple[Edition, ...]] = field(default_factory=dict)
    """Of the series that came as a matrix of vintages."""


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
    rows = None if series is None else read_table(series, options.encoding)
    return from_reading(read(files, options), rows, target, as_of)


def own_rows(reading: Reading) -> list[Row]:
    """The series table that came among the files."""
    return sheet_rows(reading.series_table) if reading.series_table else []


def with_hidden(reading: Reading, named: Collection[str | None]) -> list[Found]:
    """The series that were read, and those of hidden sheets that are asked for by name."""
    wanted = set(named) - {one.name for one in reading.series}
    return [*reading.series, *(one for one in reading.hidden if one.name in wanted)]


def from_reading(
    reading: Reading,
    rows: Sequence[Row] | None = None,
    target: str | None = None,
    as_of: str | None = None,
) -> Dataset:
    rows = own_rows(reading) if rows is None else rows
    named = {target, *(row["series"] for row in rows)}
    proposal = assemble(with_hidden(reading, named), rows, target, as_of)
    data = proposal.data
    flagged = [
        one
        for name, found in warning_signs.flags(data).items()
        if data.info(name).block
        for one in found
    ]
    notes = (*reading.notes, *data.notes, *_summary(proposal), *remarks(data), *flagged)
    return replace(data, notes=notes)


def assemble(
    found: Sequence[Found],
    rows: Sequence[Row] = (),
    target: str | None = None,
    as_of: str | None = None,
) -> Proposal:
    notes: list[Message] = []
    if target:
        rows = [row | {"block": ""} if row.get("block") == TARGET else row for row in rows]
    found = with_editions(found, [target or "", *(row["series"] for row in rows)])
    if target and all(row["series"] != target for row in rows) and (one := find(target, found)):
        found = [replace(one, name=target) if other is one else other for other in found]
    series, given = paired(found, rows, notes)
    free = {one.name for one in series if "block" not in given[one.name]}
    reasons: dict[str, dict[str, Message]] = {name: {} for name in given}

    def settle(name: str, field: str, value: object, reason: Message) -> None:
        given[name][field], reasons[name][field] = value, reason

    guessed = _choose_target(series, given, target)
    if guessed:
        settle(guessed.value, "block", TARGET, guessed.reason)
    for one in series:
        if "block" not in given[one.name]:
            settle(one.name, "block", *infer.infer_block(one))
    for name, delay in _delays(series, given).items():
        settle(name, "delay", *delay)

    known = {one.name: one.values for one in series}
    if as_of:
        for name, values in known.items():
            last = parse_month(as_of) - given[name]["delay"]
            known[name] = values[last_months(values.index) <= last]
    stated = {name: row["form"] for name, row in given.items() if "form" in row}
    forms = infer.guess_forms(series, known, stated)
    for one in series:
        row = given[one.name]
        if guess := forms.get(one.name):
            settle(one.name, "form", guess.value, guess.reason)
        if "seasonal" not in row:
            settle(one.name, "seasonal", *infer.infer_seasonal(one, known[one.name], row["form"]))

    versions = {}
    for name, column, value, why in list(arranged(series, given, known, free, target)):
        settle(name, column, value, why)
        if not value:
            versions[name] = why
    notes += [note for one in series if given[one.name]["block"] for note in one.notes]
    table = _table(series, given, notes)
    data = Dataset.from_series({one.name: one.values for one in series}, table, notes)

    def seasonal_as(one: Found, form: str) -> bool:
        if "seasonal" not in reasons[one.name]:
            return given[one.name]["seasonal"]
        return infer.infer_seasonal(one, known[one.name], form)[0]

    doubts = [
        _form_doubt(data.info(one.name), guess, seasonal_as(one, guess.alternative))
        for one in series
        if (guess := forms.get(one.name)) and guess.doubtful and given[one.name]["block"]
        if not data.info(one.name).recipe
    ]
    doubts.sort(key=lambda one: (data.info(one.series).block != TARGET, one.confidence))
    if guessed and guessed.doubtful:
        taken, other = data.target(), data.info(guessed.alternative)
        settled = other.series in versions and not grow_apart(data, taken.series, other.series)
        if other is not taken and not settled:
            doubts.insert(0, _target_doubt(taken, other, guessed))
    editions = {one.name: one.vintages for one in series if one.vintages}
    return Proposal(replace(data, doubts=tuple(doubts)), reasons, versions, editions)


def _choose_target(
    series: Sequence[Found], given: dict[str, Row], target: str | None
) -> Guess | None:
    """Mark the target that was asked for; if there is none, guess it."""
    if target and target not in given:
        raise InputError(
            "The data has no series '{name}'. Choose from: {all}.",
            name=target,
            all=listed(list(given), 12),
        )
    if target:
        given[target]["block"] = TARGET
    check_target([row | {"series": name} for name, row in given.items()])
    if any(row.get("block") == TARGET for row in given.values()):
        return None
    return infer.guess_target([one for one in series if given[one.name].get("block") != ""])


def _table(
    series: Sequence[Found], given: Mapping[str, Row], notes: list[Message]
) -> list[SeriesInfo]:
    """What a derived series' row leaves open is taken from the series that it is made of."""
    rows = {
        one.name: SeriesInfo.model_validate(
            {"label": one.label}
            | given[one.name]
            | {"series": one.name, "frequency": one.frequency}
        )
        for one in series
    }
    made = [SeriesInfo.model_validate(row) for name, row in given.items() if name not in rows]
    for row in recipes.in_order(made):
        assert row.recipe
        present = tuple(name for name in row.recipe.of if name in rows)
        if present == row.recipe.of or (present and row.recipe.operation == "link"):
            usual = recipes.derived_row(row.series, row.recipe._replace(of=present), rows.values())
            rows[row.series] = usual.changed(**given[row.series])
    for row in (*made, *(rows[one.name] for one in series)):
        if row.recipe and (absent := [name for name in row.recipe.of if name not in rows]):
            problem = msg(
                "The recipe of '{name}' needs '{part}', which is not in the data.",
                name=row.name,
                part=absent[0],
            )
            if row.block == TARGET and row.series not in rows:
                raise InputError(problem)
            notes.append(problem)
    return [rows[name] for name in given if name in rows]


def _delays(series: list[Found], given: dict[str, Row]) -> dict[str, tuple[int, Message]]:
    """The shortest delays that the file allows: any shorter, and a later figure would be in it."""
    if all("delay" in given[one.name] for one in series):
        return {}
    rows = [
        SeriesInfo.model_validate(
            {key: value for key, value in given[one.name].items() if key in _EDGE_FIELDS}
            | {"series": one.name, "frequency": one.frequency}
        )
        for one in series
    ]
    ends = [int(last_months(one.values.index)[-1]) if len(one.values) else None for one in series]
    if not any(ends):
        return {one.name: (0, msg("read off the ragged edge")) for one in series}
    origin = as_of_month(rows, ends, lambda place: np.asarray(series[place].values, float))
    delays = {}
    for one, end in zip(series, ends, strict=True):
        if "delay" in given[one.name]:
            continue
        shown = max(origin - (end or origin) - MONTHS_IN[one.frequency] + 1, 0)
        if shown > _LONGEST_DELAY:
            delays[one.name] = 1, msg("it has stopped, so its delay cannot be seen")
        elif one.frequency != "M" and shown <= 1:
            delays[one.name] = 1, msg("the default for a quarterly or annual series")
        else:
            delays[one.name] = shown, msg("read off the ragged edge")
    return delays


def _form_doubt(row: SeriesInfo, guess: Guess, seasonal: bool) -> Doubt:
    text = msg(
        "'{name}' was read as '{form}', but may be '{other}'.",
        name=row.name,
        form=row.form,
        other=guess.alternative,
    )
    return Doubt(row.series, "form", guess.alternative, guess.confidence, text, seasonal)


def _target_doubt(target: SeriesInfo, other: SeriesInfo, guess: Guess) -> Doubt:
    text = msg(
        "'{name}' was taken as the target, but it may be '{other}'.",
        name=target.name,
        other=other.name,
    )
    return Doubt(target.series, "target", other.series, guess.confidence, text)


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
    if proposal.versions:
        notes.append(versions_note(list(proposal.versions)))
    return notes


def versions_note(names: list[str]) -> Message:
    return msg(
        "Series left out as another form, piece or version of one in use: {count} ({names}).",
        count=len(names),
        names=listed(names, 2),
    )
