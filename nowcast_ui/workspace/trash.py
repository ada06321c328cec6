"""Deleting only marks a thing as deleted, so that it can always be brought back."""

from collections.abc import Sequence
from dataclasses import dataclass

from nowcast_core.messages import InputError
from nowcast_ui.resources import DEMOS
from nowcast_ui.workspace.database import Action, Database, Missing, free_name, now

_TABLES = {what: f"{what}s" for what in ("dataset", "vintage", "document", "round")}
_NAMESAKES = {"dataset": (), "document": ("dataset", "kind"), "round": ("dataset",)}


@dataclass(frozen=True)
class Deleted:
    what: str
    id: str
    dataset: str
    name: str
    deleted: str


class Trash:
    """`what` is "dataset", "vintage", "document" or "round"."""

    def __init__(self, database: Database) -> None:
        self._db = database

    def delete(self, what: str, item: str) -> None:
        with self._db.write() as db:
            query = f"UPDATE {_TABLES[what]} SET deleted = ? WHERE id = ? AND deleted IS NULL"
            if not db.execute(query, (now(), item)).rowcount:
                return
            self._record("delete", what, item)
            if what == "dataset" and item in DEMOS:
                raise InputError("A demo cannot be deleted.")
            others = """SELECT 1 FROM vintages WHERE deleted IS NULL
                AND dataset = (SELECT dataset FROM vintages WHERE id = ?)"""
            if what == "vintage" and not db.execute(others, (item,)).fetchone():
                raise InputError(
                    "This is the data set's only vintage. Delete the data set instead."
                )

    def restore(self, what: str, item: str) -> None:
        """If its name was taken meanwhile, it comes back with a number after the name."""
        table = _TABLES[what]
        with self._db.write() as db:
            row = db.execute(f"SELECT * FROM {table} WHERE id = ?", (item,)).fetchone()
            if row is None:
                raise Missing("There is nothing to bring back. Reload the page.")
            if what in _NAMESAKES:
                alike = "".join(f" AND {key} = ?" for key in _NAMESAKES[what])
                query = f"SELECT name FROM {table} WHERE deleted IS NULL AND id != ?{alike}"
                taken = self._db.column(query, item, *(row[key] for key in _NAMESAKES[what]))
                self._db.update(table, item, name=free_name(row["name"], taken))
            self._db.update(table, item, deleted=None)
            if row["deleted"]:
                self._record("restore", what, item)

    def _record(self, action: Action, what: str, item: str) -> None:
        row = dict(self._db.rows(f"SELECT * FROM {_TABLES[what]} WHERE id = ?", item)[0])
        name, dataset = self.name_of(what, item), row.get("dataset", item)
        self._db.record(action, row.get("kind", what), name, dataset=dataset, item=item)

    def name_of(self, what: str, item: str) -> str:
        """A vintage is known by its date."""
        column = "date" if what == "vintage" else "name"
        rows = self._db.rows(f"SELECT {column} FROM {_TABLES[what]} WHERE id = ?", item)
        return rows[0][0] if rows else ""

    def list(self) -> Sequence[Deleted]:
        """The latest first."""
        rows = self._db.rows(
            """SELECT * FROM (
                SELECT 'dataset', id, id, name, deleted FROM datasets
                UNION ALL SELECT 'vintage', id, dataset, date, deleted FROM vintages
                UNION ALL SELECT 'document', id, dataset, name, deleted FROM documents
                UNION ALL SELECT 'round', id, dataset, name, deleted FROM rounds
            ) WHERE deleted IS NOT NULL ORDER BY deleted DESC"""
        )
        return [Deleted(*row) for row in rows]
