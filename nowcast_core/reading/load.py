"""From files to a data set: the series table is matched to what was read, and completed."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from nowcast_core.data import recipes
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.edge import as_of_month
from nowcast_core.data.periods import MONTHS_IN, last_months, parse_month
from nowcast_core.data.remarks import remarks
from nowcast_core.data.series import TARGET, Doubt, SeriesInfo
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.reading import Found, Options, Reading, Source, read
from nowcast_core.reading.findings import Edition, grouped, listed
from nowcast_core.reading.matching import Entry, paired
from nowcast_core.reading.meaning import infer, warning_signs
from nowcast_core.reading.meaning.guess import Guess
from nowcast_core.reading.series_table import Row, TableSource, read_table, sheet_rows
from nowcast_core.reading.versions import choose_versions, grow_apart

_LONGEST_DELAY = 12
"""Months. A series that is further behind has stopped, and shows nothing of its delay."""


@dataclass(frozen=True)
class Proposal:
    """A data set, with the reason for each field that was inferred: by series, then by field."""

    data: Dataset
    reasons: dict[str, dict[str, Message]]
    versions: list[str]
    """The series that are left out because another one holds the same indicator."""
    editions: dict[str, tuple[Edition, ...]]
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
    flags = warning_signs.flags(data)
    flagged = [flag for name in flags if data.info(name).block for flag in flags[name]]
    notes = (*reading.notes, *data.notes, *_summary(proposal), *remarks(data), *flagged)
    return replace(data, notes=notes)


def assemble(
    found: Sequence[Found],
    rows: Sequence[Row] = (),
    target: str | None = None,
    as_of: str | None = None,
) -> Proposal:
    notes: list[Message] = []
    entries, table = paired(found, rows, target, notes)
    guessed = None
    if all(row.get("block") != TARGET for row in table.values()):
        guessed = infer.guess_target([one.found for one in entries if one.row.get("block") != ""])
    for one in entries:
        if guessed and one.name == guessed.value:
            one.settle("block", TARGET, guessed.reason)
        elif "block" not in one.row:
            one.settle("block", *infer.infer_block(one.found))
    _settle_delays(entries)

    known = {one.name: _published(one, as_of) for one in entries}
    stated = {name: row["form"] for name, row in table.items() if "form" in row}
    forms = infer.guess_forms([one.found for one in entries], known, stated)
    for one in entries:
        if guess := forms.get(one.name):
            one.settle("form", guess.value, guess.reason)
        if "seasonal" not in one.row:
            one.settle(
                "seasonal", *infer.infer_seasonal(one.found, known[one.name], one.row["form"])
            )
    versions = choose_versions(entries, known, target)

    notes += [note for one in entries if one.row["block"] for note in one.found.notes]
    values = {one.name: one.found.values for one in entries}
    data = Dataset.from_series(values, _with_derived(entries, table, notes), notes)
    doubts = [
        _form_doubt(one, guess, known[one.name])
        for one in entries
        if (guess := forms.get(one.name)) and guess.doubtful and one.row["block"]
        if not data.info(one.name).recipe
    ]
    doubts.sort(key=lambda one: (data.info(one.series).block != TARGET, one.confidence))
    if guessed and guessed.doubtful:
        taken, other = data.target(), data.info(guessed.alternative)
        settled = other.series in versions and not grow_apart(data, taken.series, other.series)
        if other is not taken and not settled:
            doubts.insert(0, _target_doubt(taken, other, guessed))
    reasons = {one.name: one.reasons for one in entries}
    editions = {one.name: one.found.vintages for one in entries if one.found.vintages}
    return Proposal(replace(data, doubts=tuple(doubts)), reasons, versions, editions)


def _published(one: Entry, as_of: str | None) -> pd.Series:
    values = one.found.values
    if not as_of:
        return values
    return values[last_months(values.index) <= parse_month(as_of) - one.row["delay"]]


def _with_derived(
    entries: Sequence[Entry], table: Mapping[str, Row], notes: list[Message]
) -> list[SeriesInfo]:
    """What a derived series' row leaves open is taken from the series that it is made of."""
    rows = {one.name: one.info() for one in entries}
    made = [SeriesInfo.model_validate(row) for name, row in table.items() if name not in rows]
    for row in recipes.in_order(made):
        assert row.recipe
        present = tuple(name for name in row.recipe.of if name in rows)
        if present == row.recipe.of or (present and row.recipe.operation == "link"):
            usual = recipes.derived_row(row.series, row.recipe._replace(of=present), rows.values())
            rows[row.series] = usual.changed(**table[row.series])
    for row in (*made, *(rows[one.name] for one in entries)):
        if row.recipe and (absent := [name for name in row.recipe.of if name not in rows]):
            problem = msg(
                "The recipe of '{name}' needs '{part}', which is not in the data.",
                name=row.name,
                part=absent[0],
            )
            if row.block == TARGET and row.series not in rows:
                raise InputError(problem)
            notes.append(problem)
    return [rows[name] for name in table if name in rows]


def _settle_delays(entries: Sequence[Entry]) -> None:
    """The shortest delays that the file allows: any shorter, and a later figure would be in it."""
    if all("delay" in one.row for one in entries):
        return
    series = [one.found.values for one in entries]
    ends = [int(last_months(values.index)[-1]) if len(values) else None for values in series]
    rows = [one.info() for one in entries]
    origin = as_of_month(rows, ends, lambda at: series[at].to_numpy(float)) if any(ends) else 0
    for one, end in zip(entries, ends, strict=True):
        if "delay" in one.row:
            continue
        shown = max(origin - (end or origin) - MONTHS_IN[one.found.frequency] + 1, 0)
        if shown > _LONGEST_DELAY:
            one.settle("delay", 1, msg("it has stopped, so its delay cannot be seen"))
        elif one.found.frequency != "M" and shown <= 1:
            one.settle("delay", 1, msg("the default for a quarterly or annual series"))
        else:
            one.settle("delay", shown, msg("read off the ragged edge"))


def _form_doubt(one: Entry, guess: Guess, known: pd.Series) -> Doubt:
    row, other = one.info(), guess.alternative
    seasonal = row.seasonal
    if "seasonal" in one.reasons:
        seasonal = infer.infer_seasonal(one.found, known, other)[0]
    text = msg(
        "'{name}' was read as '{form}', but may be '{other}'.",
        name=row.name,
        form=row.form,
        other=other,
    )
    return Doubt(row.series, "form", other, guess.confidence, text, seasonal)


def _target_doubt(target: SeriesInfo, other: SeriesInfo, guess: Guess) -> Doubt:
    text = msg(
        "'{name}' was taken as the target, but it may be '{other}'.",
        name=target.name,
        other=other.name,
    )
    return Doubt(target.series, "target", other.series, guess.confidence, text)


def _summary(proposal: Proposal) -> list[Message]:
    """What was inferred, in a few lines."""
    used = [(row, proposal.reasons.get(row.series, {})) for row in proposal.data.table if row.block]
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

    def by_value(field: str) -> str:
        inferred = (row for row, why in used if field in why and row.block != TARGET)
        groups = grouped((getattr(row, field), row.series) for row in inferred)
        return "; ".join(f"{value}: {listed(names, 5)}" for value, names in groups.items())

    seasonal = [row.series for row, why in used if row.seasonal and "seasonal" in why]
    if blocks := by_value("block"):
        notes.append(msg("Blocks were suggested from the labels ({all}).", all=blocks))
    if forms := by_value("form"):
        notes.append(msg("Forms were inferred ({all}). A series table corrects them.", all=forms))
    if seasonal:
        notes.append(
            msg("These series were found to be seasonal: {names}.", names=listed(seasonal))
        )
    if proposal.versions:
        notes.append(versions_note(proposal.versions))
    return notes


def versions_note(names: list[str]) -> Message:
    return msg(
        "Series left out as another form, piece or version of one in use: {count} ({names}).",
        count=len(names),
        names=listed(names, 2),
    )
