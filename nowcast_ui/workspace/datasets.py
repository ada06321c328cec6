"""Data sets: one editable series table, and dated vintages of the values that never change."""

import datetime
import json
import sqlite3
import threading
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from cachetools import LRUCache

from nowcast_core.data import recipes
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import Correction, Doubt, SeriesInfo
from nowcast_core.data.vintages import align
from nowcast_core.messages import InputError
from nowcast_ui.resources import DEMOS, demo, folder
from nowcast_ui.workspace.database import (
    Action,
    Database,
    Missing,
    author,
    changed_meanwhile,
    checked_name,
    free_name,
    new_id,
    now,
    to_json,
)
from nowcast_ui.workspace.documents import Documents
from nowcast_ui.workspace.encoding import decode, decode_doubts, decode_table, encode, encode_table
from nowcast_ui.workspace.history import differences, files_in_brief

File = tuple[str, bytes]
Table = dict[str, SeriesInfo]
CACHE_BYTES = 128 * 2**20
DEMO_DATES = {"us": "2026-08-31", "brazil": "2026-10-01"}
"""When the demos' data was published or retrieved, as data/README.md says."""
DOUBTS = "doubts"
"""The kind and the name of the document that holds a data set's unanswered doubts."""


@dataclass(frozen=True)
class DataSet:
    id: str
    name: str
    version: int
    """Of the series table; `save_table` needs it."""

    @property
    def demo(self) -> bool:
        return self.id in DEMOS


@dataclass(frozen=True)
class Vintage:
    id: str
    date: str
    author: str
    created: str
    files: tuple[str, ...]


class DataSets:
    """A demo is copied in when first used, so that its rounds outlive an upgrade of the demo."""

    def __init__(self, database: Database) -> None:
        self._db, self._documents = database, Documents(database)
        self._lock = threading.Lock()
        self._loaded: LRUCache[tuple[str, str], Dataset] = LRUCache(
            CACHE_BYTES, getsizeof=lambda data: min(data.values.nbytes + 2**19, CACHE_BYTES)
        )

    def get(self, dataset: str) -> DataSet:
        row = self.row(dataset)
        return DataSet(row["id"], row["name"], row["version"])

    def table(self, dataset: str) -> Table:
        """The row of every series of any vintage, by its name."""
        return {row.series: row for row in decode_table(self.row(dataset)["series_table"])}

    def aliases(self, dataset: str) -> dict[str, str]:
        """For each series that a file has renamed, its name in the data set."""
        return json.loads(self.row(dataset)["aliases"])

    def vintages(self, dataset: str) -> Sequence[Vintage]:
        """Oldest first."""
        self.row(dataset)
        rows = self._db.rows(
            """SELECT id, date, author, created,
                (SELECT json_group_array(name) FROM
                    (SELECT name FROM files WHERE vintage = vintages.id ORDER BY rowid))
            FROM vintages WHERE dataset = ? AND deleted IS NULL ORDER BY date, rowid""",
            dataset,
        )
        return [Vintage(row[0], row[1], row[2], row[3], tuple(json.loads(row[4]))) for row in rows]

    def vintage(self, dataset: str, vintage: str | None = None) -> Vintage:
        """The named vintage, or else the latest."""
        found = [one for one in self.vintages(dataset) if vintage in (None, one.id)]
        if not found:
            raise Missing("That vintage is no longer in the workspace. Choose another.")
        return found[-1]

    def files(self, vintage: str) -> Sequence[File]:
        """The files of a vintage, exactly as they were uploaded."""
        query = "SELECT name, content FROM files WHERE vintage = ? ORDER BY rowid"
        return [(name, content) for name, content in self._db.rows(query, vintage)]

    def load(self, dataset: str, vintage: str | None = None) -> Dataset:
        """A vintage (by default the latest) under the present series table, with its doubts."""
        chosen = self.vintage(dataset, vintage).id
        data = self.under_table(chosen, self.row(dataset)["series_table"])
        doubts = tuple(
            one
            for one in self._doubts(dataset)
            if one.series in data.names and (one.field == "form" or one.other in data.names)
        )
        return replace(data, doubts=doubts) if doubts else data

    def _doubts(self, dataset: str) -> Sequence[Doubt]:
        stored = self._documents.get(dataset, DOUBTS, DOUBTS)
        return decode_doubts(stored.body) if stored else []

    def _set_doubts(self, dataset: str, doubts: Iterable[Doubt]) -> None:
        stored = [one._asdict() | {"text": one.text.to_json()} for one in doubts]
        self._documents.update(dataset, DOUBTS, DOUBTS, lambda _: {"format": 1, "doubts": stored})

    def history(self, dataset: str) -> dict[datetime.date, Dataset]:
        """Each date's last vintage, oldest first: what a backtest on true vintages needs."""
        by_date = {one.date: one.id for one in self.vintages(dataset)}
        return {datetime.date.fromisoformat(d): self.load(dataset, v) for d, v in by_date.items()}

    def under_table(self, vintage: str, table: str) -> Dataset:
        with self._lock:
            data = self._loaded.get((vintage, table))
        if data is None:
            with self._db.read() as db:
                row = db.execute("SELECT content FROM vintages WHERE id = ?", (vintage,)).fetchone()
                content = json.loads(row[0])
            data = decode(content, decode_table(table))
            with self._lock:
                self._loaded[vintage, table] = data
        return data

    def create(
        self,
        name: str,
        data: Dataset,
        files: Iterable[File] = (),
        date: datetime.date | str | None = None,
    ) -> str:
        """A new data set with its first vintage. A name in use gets a number."""
        with self._db.write():
            dataset = self.add(name)
            self.add_vintage(dataset, data, files, date)
        return dataset

    def add(self, name: str, **columns: str) -> str:
        """The bare data set, to be given a vintage in the same `write`."""
        id, name = new_id(), free_name(checked_name(name), {one.name for one in self.list()})
        self._db.insert("datasets", id=id, name=name, author=author(), updated=now(), **columns)
        return id

    def add_vintage(
        self,
        dataset: str,
        data: Dataset,
        files: Iterable[File] = (),
        date: datetime.date | str | None = None,
        renames: Mapping[str, str] | None = None,
    ) -> str:
        """Add a vintage, dated today by default. Known series keep their rows; new ones join.

        `renames` maps names in the file to names in the data set, and holds for later files too.
        """
        files, date = tuple(files), _checked_date(date)
        detail = files_in_brief(files)
        with self._db.write():
            self._db.record("upload", "vintage", date, dataset=dataset, detail=detail)
            table = self.table(dataset)
            aliases = self.aliases(dataset) | dict(renames or {})
            data = align(data, table.values(), aliases)
            if joined := {row.series: row for row in data.table if row.series not in table}:
                self._set_table(dataset, table | joined)
            if doubts := [one for one in data.doubts if one.series in joined]:
                self._set_doubts(dataset, [*self._doubts(dataset), *doubts])
            self._db.update("datasets", dataset, aliases=to_json(aliases))
            return self._store(dataset, data, files, date, author())

    def save_table(
        self,
        dataset: str,
        rows: Iterable[SeriesInfo],
        version: int,
        chosen: Mapping[str, Container[str]] | None = None,
    ) -> int:
        """Replace these series' rows, if the table is still at the version that was read.

        That ends their doubts: all of them, or those about the fields that were `chosen`.
        """
        with self._db.write():
            stored, table = self.row(dataset), self.table(dataset)
            edited = {row.series: row for row in rows}
            before = [row.model_dump() for name, row in table.items() if name in edited]
            after = [row.model_dump() for row in edited.values()]
            doubts, chosen = self._doubts(dataset), chosen or {row["series"]: row for row in after}
            ended = [one for one in doubts if one.settled_by(chosen)]
            for row in before:
                row["doubt"] = next((d.field for d in ended if d.series == row["series"]), None)
            self._db.record("edit", "table", dataset=dataset, detail=differences(before, after))
            if stored["version"] != version:
                raise changed_meanwhile(stored["name"], stored["author"])
            if unknown := sorted(edited.keys() - table.keys()):
                raise InputError(
                    "The data set has no series '{name}'. Remove its row.", name=unknown[0]
                )
            self._revise(dataset, table | edited)
            if ended:
                self._set_doubts(dataset, [one for one in doubts if one not in ended])
        return version + 1

    def set_recipe(self, dataset: str, row: SeriesInfo, replaced: Iterable[str] = ()) -> None:
        """Add a derived series, or give a series its row's link; leave out those it replaces."""
        with self._db.write():
            self._db.record("edit", "derived", row.series, dataset=dataset, detail=str(row.recipe))
            table = self.table(dataset)
            if row.derived and row.series in table:
                raise InputError(
                    "There is a series '{name}' already. Choose another name.", name=row.series
                )
            own = table.get(row.series, row).changed(recipe=row.recipe)
            for name in replaced:
                table[name] = _row_of(table, name).changed(block="")
            self._revise(dataset, table | {row.series: own})

    def remove_recipe(self, dataset: str, name: str) -> None:
        """A linked series is again its own piece. A derived one goes, and hands its block back."""
        with self._db.write():
            table = self.table(dataset)
            row = _row_of(table, name)
            self._db.record("delete", "derived", name, dataset=dataset, detail=str(row.recipe))
            users = [r.name for r in table.values() if r.recipe and name in r.recipe.of]
            if row.derived and users:
                raise InputError(
                    "'{name}' is a part of '{other}'. Remove that first.", name=name, other=users[0]
                )
            first = table.get(row.recipe.of[0]) if row.recipe and row.derived else None
            if first and (not first.block or row.block == "target"):
                table[first.series] = first.changed(block=row.block)
            if row.derived:
                del table[name]
            else:
                table[name] = row.changed(recipe=None)
            self._revise(dataset, table)

    def correct(self, dataset: str, name: str, period: str, to: Correction | None) -> None:
        """Correct one figure, or with None take its correction back."""
        with self._db.write():
            table = self.table(dataset)
            row = _row_of(table, name)
            before = [one for one in row.corrections if one.period == period]
            action: Action = "correct" if to else "delete"
            detail = "; ".join(map(str, [to] if to else before))
            self._db.record(action, "value", f"{name} {period}", dataset=dataset, detail=detail)
            kept = [one for one in row.corrections if one not in before]
            table[name] = row.changed(corrections=[*kept, to] if to else kept)
            self._revise(dataset, table)

    def _revise(self, dataset: str, table: Table) -> None:
        """Store a table only if its recipes can be carried out."""
        recipes.settled(tuple(table.values()), table)
        self._set_table(dataset, table)
        if any(row.recipe or row.corrections for row in table.values()):
            self.load(dataset)

    def rename(self, dataset: str, name: str) -> None:
        with self._db.write():
            detail = f"{self.row(dataset)['name']} → {name}"
            self._db.record("rename", "dataset", name, dataset=dataset, detail=detail)
            name = free_name(checked_name(name), {d.name for d in self.list() if d.id != dataset})
            self._db.update("datasets", dataset, name=name)

    def list(self) -> Sequence[DataSet]:
        query = "SELECT id, name, version FROM datasets WHERE deleted IS NULL ORDER BY rowid"
        return [DataSet(*row) for row in self._db.rows(query)]

    def row(self, dataset: str) -> sqlite3.Row:
        rows = self._db.rows("SELECT * FROM datasets WHERE id = ? AND deleted IS NULL", dataset)
        if not rows:
            raise Missing("That data set is no longer in the workspace. Choose another.")
        if dataset in DEMOS and rows[0]["series_table"] == "[]":
            self._copy_demo(dataset)
            return self.row(dataset)
        return rows[0]

    def _copy_demo(self, name: str) -> None:
        data = demo(name)
        files = [(f, (folder("data") / name / f).read_bytes()) for f in ("data.csv", "series.csv")]
        with self._db.write() as db:
            query = "UPDATE datasets SET series_table = ? WHERE id = ? AND series_table = '[]'"
            if db.execute(query, (encode_table(data.table), name)).rowcount:
                self._store(name, data, files, DEMO_DATES[name], "")

    def _set_table(self, dataset: str, table: Table) -> None:
        stamp = {"version": self.get(dataset).version + 1, "author": author(), "updated": now()}
        self._db.update("datasets", dataset, series_table=encode_table(table.values()), **stamp)

    def _store(
        self, dataset: str, data: Dataset, files: Iterable[File], date: str, who: str
    ) -> str:
        vintage = new_id()
        row = {"id": vintage, "dataset": dataset, "date": date, "author": who, "created": now()}
        self._db.insert("vintages", **row, content=to_json(encode(data)))
        for name, content in files:
            self._db.insert("files", vintage=vintage, name=name, content=content)
        return vintage


def _row_of(table: Table, name: str) -> SeriesInfo:
    if name not in table:
        raise Missing("That series is no longer in the data set. Choose another.")
    return table[name]


def _checked_date(date: datetime.date | str | None) -> str:
    try:
        return datetime.date.fromisoformat(str(date or datetime.date.today())[:10]).isoformat()
    except ValueError:
        raise InputError(
            "'{text}' is not a date. Write it as 2026-09-30.", text=str(date)
        ) from None
