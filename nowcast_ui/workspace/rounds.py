"""Frozen forecast rounds. Their results are stored, and never computed again."""

import json
import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from typing import TYPE_CHECKING, Any

from nowcast_core.messages import InputError
from nowcast_ui.workspace.database import (
    Database,
    Missing,
    author,
    checked_name,
    free_name,
    new_id,
    now,
    to_json,
)

if TYPE_CHECKING:
    from nowcast_core.data.dataset import Dataset
    from nowcast_core.specification import Specification
    from nowcast_ui.workspace.datasets import DataSets

MAX_NOTE = 4000
_LIVE = """SELECT rounds.*, vintages.date FROM rounds
    JOIN vintages ON vintages.id = vintage JOIN datasets ON datasets.id = rounds.dataset
    WHERE rounds.deleted IS NULL AND datasets.deleted IS NULL"""


@dataclass(frozen=True, kw_only=True)
class Round:
    id: str
    dataset: str
    vintage: str
    data_date: str
    name: str
    note: str
    author: str
    created: str
    program: str
    as_of: str | None
    """The month at which the vintage was cut; None if all of it was used."""
    _specification: str
    _results: str

    @property
    def specification(self) -> "Specification":
        from nowcast_core.specification import Specification

        return Specification.from_dict(json.loads(self._specification), self.name)

    @property
    def results(self) -> dict[str, Any]:
        return json.loads(self._results)


class Rounds:
    def __init__(self, database: Database, data: "DataSets") -> None:
        self._db, self._data = database, data

    def freeze(
        self,
        dataset: str,
        vintage: str | None,
        *,
        name: str,
        specification: "Specification",
        results: dict[str, Any],
        note: str = "",
        as_of: str | None = None,
    ) -> str:
        """Store a round, with the data set's present series table."""
        frozen = new_id()
        with self._db.write():
            name = free_name(checked_name(name), {one.name for one in self.list(dataset)})
            self._db.record("freeze", "round", name, dataset=dataset, item=frozen, detail=note)
            if len(note) > MAX_NOTE:
                raise InputError("Shorten the note to {most} characters.", most=MAX_NOTE)
            self._db.insert(
                "rounds",
                id=frozen,
                dataset=dataset,
                vintage=self._data.vintage(dataset, vintage).id,
                name=name,
                note=note,
                author=author(),
                created=now(),
                program=program_version(),
                as_of=as_of,
                specification=specification.model_dump_json(),
                series_table=self._data.row(dataset)["series_table"],
                results=to_json(results),
            )
        return frozen

    def list(self, dataset: str) -> Sequence[Round]:
        """Oldest first."""
        query = f"{_LIVE} AND rounds.dataset = ? ORDER BY rounds.rowid"
        return [_round(row) for row in self._db.rows(query, dataset)]

    def get(self, frozen: str) -> Round:
        return _round(self._row(frozen))

    def data(self, frozen: str) -> "Dataset":
        """The data as the round saw it: its vintage, its series table and its cut."""
        row = self._row(frozen)
        return self._data.under_table(row["vintage"], row["series_table"]).as_of(row["as_of"])

    def _row(self, frozen: str) -> sqlite3.Row:
        rows = self._db.rows(f"{_LIVE} AND rounds.id = ?", frozen)
        if not rows:
            raise Missing("That round is no longer in the workspace. Choose another.")
        return rows[0]


def program_version() -> str:
    try:
        return version("nowcast-dashboard")
    except PackageNotFoundError:
        return "unknown"


def _round(row: sqlite3.Row) -> Round:
    plain = ("id", "dataset", "vintage", "name", "note", "author", "created", "program", "as_of")
    return Round(
        **{key: row[key] for key in plain},
        data_date=row["date"],
        _specification=row["specification"],
        _results=row["results"],
    )
