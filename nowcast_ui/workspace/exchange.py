"""A data set with its vintages, documents and rounds as one JSON file, for another machine.

The file is only ever parsed as JSON: nothing in it is run, unpacked or used as a path.
"""

import base64
import datetime
import hashlib
import json
import re
import sqlite3
import string
from collections.abc import Callable, Collection
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError
from pydantic_core import from_json

from nowcast_core.data.periods import MONTHS_IN, parse_period
from nowcast_core.data.series import SeriesInfo
from nowcast_core.messages import InputError, Message
from nowcast_core.specification import MonthText, Specification
from nowcast_ui.workspace import Workspace
from nowcast_ui.workspace.database import MAX_NAME, checked_name, new_id, to_json
from nowcast_ui.workspace.datasets import DOUBTS
from nowcast_ui.workspace.encoding import decode, decode_doubts, encode_table
from nowcast_ui.workspace.history import files_in_brief
from nowcast_ui.workspace.rounds import MAX_NOTE

KIND, FORMAT = "nowcast data set", 2
"""Format 2 added recipes and corrections to the series table, which format 1 is read without."""
Check = Callable[[str, Any], None]
"""Raises unless a body of this kind (a document's, or "round" for results) can be shown."""
_IN_JSON = ("series_table", "aliases", "content", "body", "specification", "results")
"""The columns that the workspace holds as JSON text."""
MAX_BYTES = 100 * 2**20
MAX_CELLS = 20_000_000
"""Months times series in one vintage: a few values far apart would otherwise fill the memory."""


def _parsed_by(parse: Callable[[str], datetime.date]) -> AfterValidator:
    return AfterValidator(lambda text: parse(text).isoformat())


Id = Annotated[str, Field(pattern=r"^[0-9a-f]{16}$")]
Name = Annotated[str, AfterValidator(checked_name)]
Short = Annotated[str, Field(max_length=MAX_NAME)]
Date = Annotated[str, _parsed_by(datetime.date.fromisoformat)]
Time = Annotated[str, Field(pattern=r"^[12]"), _parsed_by(datetime.datetime.fromisoformat)]


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class _Series(_Part):
    first: str
    values: list[float | None]


class _Content(_Part):
    series: dict[str, _Series]
    notes: list[dict[str, Any]]


class _File(_Part):
    name: str = Field(max_length=1000)
    content: Annotated[str, AfterValidator(lambda text: base64.b64decode(text, validate=True))]


class _Vintage(_Part):
    id: Id
    date: Date
    author: Short
    created: Time
    deleted: Time | None
    content: _Content
    files: list[_File]


class _Document(_Part):
    kind: Short
    name: Name
    author: Short
    updated: Time
    body: Any


class _Round(_Part):
    id: Id
    vintage: Id
    name: Name
    note: str = Field(max_length=MAX_NOTE)
    author: Short
    created: Time
    program: Short
    as_of: MonthText | None
    specification: Specification
    series_table: list[SeriesInfo]
    results: dict[str, Any]


class _DataSet(_Part):
    name: Name
    series_table: list[SeriesInfo]
    aliases: dict[str, str]
    vintages: list[_Vintage]
    documents: list[_Document]
    rounds: list[_Round]


def export_data_set(workspace: Workspace, dataset: str) -> bytes:
    """Everything that is not deleted, and the deleted vintages on which a round rests."""
    workspace.data.row(dataset)  # A demo is copied in before the reading starts.
    with workspace.database.read() as db:

        def parts(table: str, shape: type[_Part], also: str = "0") -> list[dict[str, Any]]:
            query = f"SELECT * FROM {table} WHERE dataset = :id AND (deleted IS NULL OR {also})"
            return [_part(r, shape) for r in db.execute(f"{query} ORDER BY rowid", {"id": dataset})]

        own = db.execute("SELECT * FROM datasets WHERE id = ?", (dataset,)).fetchone()
        in_a_round = "id IN (SELECT vintage FROM rounds WHERE deleted IS NULL)"
        content = _part(own, _DataSet) | {
            "vintages": parts("vintages", _Vintage, in_a_round),
            "documents": parts("documents", _Document),
            "rounds": parts("rounds", _Round),
        }
    for vintage in content["vintages"]:
        vintage["files"] = [
            {"name": name, "content": base64.b64encode(file).decode()}
            for name, file in workspace.data.files(vintage["id"])
        ]
    file = seal(content)
    if len(file) > MAX_BYTES:
        raise InputError(
            "This data set is larger than {most} MB, which is too much for one file. Delete "
            "some vintages, or move the whole workspace with 'nowcast backup'.",
            most=MAX_BYTES // 2**20,
        )
    return file


def seal(content: object) -> bytes:
    head = {"kind": KIND, "format": FORMAT, "sha256": _digest(content)}
    return to_json(head | {"content": content}).encode()


def import_data_set(workspace: Workspace, file: bytes, name: str, check: Check) -> str:
    """Add the file's data set beside the others, whole or not at all. Returns its id."""
    record, detail = workspace.database.record, files_in_brief([(name, file)])
    try:
        parsed = _parse(file, name, check)
    except InputError as error:
        record("import", "file", name, detail=detail, failure=error.message)
        raise
    with workspace.database.write():
        dataset = _store(workspace, parsed)
        stored = workspace.data.get(dataset).name
        record("import", "dataset", stored, dataset=dataset, item=dataset, detail=detail)
    return dataset


def _parse(file: bytes, name: str, check: Check) -> _DataSet:
    content = _unseal(file, name)
    try:
        parsed = _DataSet.model_validate(content)
        _check(parsed, check)
        _check_values(content)
    except ValidationError as error:
        place = ".".join(str(part) for part in error.errors()[0]["loc"])[:80]
        raise _damaged(name, place) from None
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
        raise _damaged(name, str(error)[:80]) from None
    return parsed


def _part(row: sqlite3.Row, shape: type[_Part]) -> dict[str, Any]:
    stored = {key: value for key, value in dict(row).items() if key in shape.model_fields}
    return {key: json.loads(value) if key in _IN_JSON else value for key, value in stored.items()}


def _digest(content: object) -> str:
    return hashlib.sha256(to_json(content).encode()).hexdigest()


def _damaged(name: str, place: str) -> InputError:
    return InputError(
        "{file} was damaged or edited after its export ({place}). Nothing was imported. "
        "Export it again.",
        file=name,
        place=place,
    )


def _unseal(file: bytes, name: str) -> object:
    if len(file) > MAX_BYTES:
        raise InputError(
            "{file} is larger than {most} MB, so Nowcast did not export it. Choose another.",
            file=name,
            most=MAX_BYTES // 2**20,
        )
    if KIND.encode() not in file[:200]:
        raise InputError(
            "{file} is not a data set exported from the Rounds page. A spreadsheet goes on "
            "the Data page.",
            file=name,
        )
    try:
        # Unlike json.loads, this parser limits the depth and refuses broken characters.
        sealed = from_json(file.removeprefix(b"\xef\xbb\xbf"))
        newer, content, digest = sealed["format"] > FORMAT, sealed["content"], sealed["sha256"]
    except (ValueError, LookupError, TypeError):
        raise _damaged(name, "JSON") from None
    if newer:
        raise InputError(
            "{file} was exported by a newer Nowcast. Upgrade Nowcast to open it.", file=name
        )
    if digest != _digest(content):
        raise _damaged(name, "SHA-256")
    return content


def _check(parsed: _DataSet, check: Check) -> None:
    """Open everything once, so that nothing that is imported can fail to open later."""
    unique: dict[str, list[Any]] = {
        "ids": [one.id for one in parsed.vintages] + [one.id for one in parsed.rounds],
        "documents": [(one.kind, one.name) for one in parsed.documents],
        "series_table": [row.series for row in parsed.series_table],
    }
    for what, keys in unique.items():
        if len(set(keys)) < len(keys):
            raise ValueError(what)
    if all(one.deleted for one in parsed.vintages):
        raise ValueError("vintages")
    contents = {one.id: one.content.model_dump() for one in parsed.vintages}
    for vintage in parsed.vintages:
        _check_span(vintage.content.series.values())
        decode(contents[vintage.id], parsed.series_table)
    for one in parsed.rounds:
        decode(contents[one.vintage], one.series_table).as_of(one.as_of)
        Specification.from_dict(one.specification.model_dump())
        check("round", one.results)
        if inflation := one.results.get("inflation"):
            Specification.from_dict(inflation["specification"])
    for document in parsed.documents:
        check(document.kind, document.body)
        if document.kind == DOUBTS:
            decode_doubts(document.body)


def _check_span(series: Collection[_Series]) -> None:
    months = []
    for one in series:
        first, frequency = parse_period(one.first)
        months += [first, first + (len(one.values) - 1) * MONTHS_IN[frequency]]
    if max(months) >= 3000 * 12 or (max(months) - min(months)) * len(series) > MAX_CELLS:
        raise ValueError("series")


def _check_values(value: object) -> None:
    """Stored messages are format strings: admit only plain fields, and only if they render.

    A number must leave room for the arithmetic of a chart's axis.
    """
    if isinstance(value, float) and abs(value) > 1e300:
        raise ValueError(value)
    if isinstance(value, dict) and value.keys() >= {"template", "values"}:
        for _text, field, style, conversion in string.Formatter().parse(value["template"]):
            plain = re.fullmatch(r"\w+:[+]?,?(\.\d\d?)?[dfg%]?", f"{field}:{style}")
            if field is not None and (conversion or not plain):
                raise ValueError("template")
        values = list(value["values"].values())
        if any(isinstance(one, list) for one in values):
            raise ValueError("values")
        _check_values(values)
        str(Message.from_json(value))
    elif isinstance(value, dict | list):
        for one in value.values() if isinstance(value, dict) else value:
            if isinstance(one, dict | list | float):
                _check_values(one)


def _store(workspace: Workspace, parsed: _DataSet) -> str:
    """Everything gets a new id, so that importing never touches what is already there."""
    table, aliases = encode_table(parsed.series_table), to_json(parsed.aliases)
    dataset = workspace.data.add(parsed.name, series_table=table, aliases=aliases)
    ids = {old: new_id() for old in [v.id for v in parsed.vintages] + [r.id for r in parsed.rounds]}
    insert = workspace.database.insert

    def renamed(part: _Part) -> dict[str, Any]:
        row = part.model_dump(exclude={"files"})
        row |= {key: to_json(row[key]) for key in _IN_JSON if key in row}
        for key in row.keys() & {"id", "vintage", "name", "body", "results"}:
            row[key] = re.sub(r"\b[0-9a-f]{16}\b", lambda m: ids.get(m[0], m[0]), row[key])
        return {"id": new_id(), "dataset": dataset} | row

    for vintage in parsed.vintages:
        insert("vintages", **renamed(vintage))
        for file in vintage.files:
            insert("files", vintage=ids[vintage.id], name=file.name, content=file.content)
    for document in parsed.documents:
        insert("documents", **renamed(document), version=1)
    for one in parsed.rounds:
        insert("rounds", **renamed(one))
    return dataset
