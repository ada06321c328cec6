"""Data sets: one editable series table, and dated vintages of the values that never change."""

import datetime
import json
import sqlite3
import threading
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from cachetools import LRUCache

from nowcast_core.messages import InputError, msg
from nowcast_ui.resources import DEMOS, demo, folder
from nowcast_ui.workspace.database import (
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

if TYPE_CHECKING:
    from nowcast_core.data.dataset import Dataset
    from nowcast_core.data.series import SeriesInfo

File = tuple[str, bytes]
CACHE_BYTES = 128 * 2**20
DEMO_DATES = {"us": "2026-08-31", "brazil": "2026-10-01"}
"""When the demos' data was published or retrieved, as data/README.md says."""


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
        self._db = database
        self._lock = threading.Lock()
        self._loaded: LRUCache[tuple[str, str], Dataset] = LRUCache(
            CACHE_BYTES, getsizeof=lambda data: min(data.values.nbytes + 2**19, CACHE_BYTES)
        )

    def get(self, dataset: str) -> DataSet:
        row = self.row(dataset)
        return DataSet(row["id"], row["name"], row["version"])

    def table(self, dataset: str) -> tuple["SeriesInfo", ...]:
        """The row of every series of any vintage."""
        from nowcast_ui.workspace.encoding import decode_table

        return decode_table(self.row(dataset)["series_table"])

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
            raise Missing(msg("That vintage is no longer in the workspace. Choose another."))
        return found[-1]

    def files(self, vintage: str) -> Sequence[File]:
        """The files of a vintage, exactly as they were uploaded."""
        query = "SELECT name, content FROM files WHERE vintage = ? ORDER BY rowid"
        return [(name, content) for name, content in self._db.rows(query, vintage)]

    def load(self, dataset: str, vintage: str | None = None) -> "Dataset":
        """A vintage (by default the latest) under the present series table."""
        chosen = self.vintage(dataset, vintage).id
        return self.under_table(chosen, self.row(dataset)["series_table"])

    def history(self, dataset: str) -> dict[datetime.date, "Dataset"]:
        """Each date's last vintage, oldest first: what a backtest on true vintages needs."""
        by_date = {one.date: one.id for one in self.vintages(dataset)}
        return {datetime.date.fromisoformat(d): self.load(dataset, v) for d, v in by_date.items()}

    def under_table(self, vintage: str, table: str) -> "Dataset":
        from nowcast_ui.workspace.encoding import decode

        with self._lock:
            data = self._loaded.get((vintage, table))
        if data is None:
            with self._db.read() as db:
                row = db.execute("SELECT content FROM vintages WHERE id = ?", (vintage,)).fetchone()
                content = json.loads(row[0])
            data = decode(content, table)
            with self._lock:
                self._loaded[vintage, table] = data
        return data

    def create(
        self,
        name: str,
        data: "Dataset",
        files: Iterable[File] = (),
        date: datetime.date | str | None = None,
    ) -> str:
        """A new data set with its first vintage. A name in use gets a number."""
        dataset = new_id()
        with self._db.write():
            name = free_name(checked_name(name), {one.name for one in self.list()})
            self._db.insert("datasets", id=dataset, name=name, author=author(), updated=now())
            self.add_vintage(dataset, data, files, date)
        return dataset

    def add_vintage(
        self,
        dataset: str,
        data: "Dataset",
        files: Iterable[File] = (),
        date: datetime.date | str | None = None,
        renames: Mapping[str, str] | None = None,
    ) -> str:
        """Add a vintage, dated today by default. Known series keep their rows; new ones join.

        `renames` maps names in the file to names in the data set, and holds for later files too.
        """
        from nowcast_core.data.vintages import align

        with self._db.write() as db:
            table = self.table(dataset)
            aliases = self.aliases(dataset) | dict(renames or {})
            data = align(data, table, aliases)
            known = {row.series for row in table}
            if joined := [row for row in data.table if row.series not in known]:
                self._set_table(dataset, [*table, *joined])
            db.execute("UPDATE datasets SET aliases = ? WHERE id = ?", (to_json(aliases), dataset))
            return self._store(dataset, data, files, _checked_date(date), author())

    def save_table(self, dataset: str, rows: Iterable["SeriesInfo"], version: int) -> int:
        """Replace these series' rows, if the table is still at the version that was read."""
        with self._db.write():
            stored = self.row(dataset)
            if stored["version"] != version:
                raise changed_meanwhile(stored["name"], stored["author"])
            table = {row.series: row for row in self.table(dataset)}
            edited = {row.series: row for row in rows}
            if unknown := sorted(edited.keys() - table.keys()):
                raise InputError(
                    msg("The data set has no series '{name}'. Remove its row.", name=unknown[0])
                )
            self._set_table(dataset, (table | edited).values())
        return version + 1

    def rename(self, dataset: str, name: str) -> None:
        with self._db.write() as db:
            self.row(dataset)
            name = free_name(checked_name(name), {d.name for d in self.list() if d.id != dataset})
            db.execute("UPDATE datasets SET name = ? WHERE id = ?", (name, dataset))

    def list(self) -> Sequence[DataSet]:
        query = "SELECT id, name, version FROM datasets WHERE deleted IS NULL ORDER BY rowid"
        return [DataSet(*row) for row in self._db.rows(query)]

    def row(self, dataset: str) -> sqlite3.Row:
        rows = self._db.rows("SELECT * FROM datasets WHERE id = ? AND deleted IS NULL", dataset)
        if not rows:
            raise Missing(msg("That data set is no longer in the workspace. Choose another."))
        if dataset in DEMOS and rows[0]["series_table"] == "[]":
            self._copy_demo(dataset)
            return self.row(dataset)
        return rows[0]

    def _copy_demo(self, name: str) -> None:
        from nowcast_ui.workspace.encoding import encode_table

        data = demo(name)
        files = [(f, (folder("data") / name / f).read_bytes()) for f in ("data.csv", "series.csv")]
        with self._db.write() as db:
            query = "UPDATE datasets SET series_table = ? WHERE id = ? AND series_table = '[]'"
            if db.execute(query, (encode_table(data.table), name)).rowcount:
                self._store(name, data, files, DEMO_DATES[name], "")

    def _set_table(self, dataset: str, rows: Iterable["SeriesInfo"]) -> None:
        from nowcast_ui.workspace.encoding import encode_table

        with self._db.write() as db:
            db.execute(
                """UPDATE datasets SET series_table = ?, version = version + 1, author = ?,
                updated = ? WHERE id = ?""",
                (encode_table(rows), author(), now(), dataset),
            )

    def _store(
        self, dataset: str, data: "Dataset", files: Iterable[File], date: str, who: str
    ) -> str:
        from nowcast_ui.workspace.encoding import encode

        vintage = new_id()
        self._db.insert(
            "vintages",
            id=vintage,
            dataset=dataset,
            date=date,
            author=who,
            created=now(),
            content=to_json(encode(data)),
        )
        for name, content in files:
            self._db.insert("files", vintage=vintage, name=name, content=content)
        return vintage


def _checked_date(date: datetime.date | str | None) -> str:
    try:
        return datetime.date.fromisoformat(str(date or datetime.date.today())[:10]).isoformat()
    except ValueError:
        raise InputError(
            msg("'{text}' is not a date. Write it as 2026-09-30.", text=str(date))
        ) from None
