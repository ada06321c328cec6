"""Named JSON documents of a data set (or of the whole workspace, for data set ""), by kind."""

import json
import sqlite3
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from nowcast_ui.workspace.database import (
    Conflict,
    Database,
    author,
    changed_meanwhile,
    checked_name,
    new_id,
    now,
    to_json,
)
from nowcast_ui.workspace.history import differences

_LIVE = "SELECT * FROM documents WHERE deleted IS NULL AND dataset = ? AND kind = ?"
_SPELT_OUT = ("judgement", "slide", "yardsticks")
"""The history holds all that is entered in these kinds; of others, what a later save changes."""


@dataclass(frozen=True)
class Document:
    id: str
    name: str
    body: Any
    version: int
    author: str
    updated: str


class Documents:
    def __init__(self, database: Database) -> None:
        self._db = database

    def list(self, dataset: str, kind: str) -> Sequence[Document]:
        """In the order in which they were first saved."""
        with self._db.read() as db:
            return [_document(r) for r in db.execute(f"{_LIVE} ORDER BY rowid", (dataset, kind))]

    def get(self, dataset: str, kind: str, name: str) -> Document | None:
        with self._db.read() as db:
            row = db.execute(f"{_LIVE} AND name = ?", (dataset, kind, checked_name(name)))
            return next(map(_document, row), None)

    def save(self, dataset: str, kind: str, name: str, body: Any, version: int = 0) -> Document:
        """Save over the version that was read; 0 saves a new document. Otherwise: `Conflict`."""
        name = checked_name(name)
        with self._db.write():
            stored = self.get(dataset, kind, name)
            if stored and stored.version != version:
                self._db.record("edit", kind, name, dataset=dataset, item=stored.id)
                if version:
                    raise changed_meanwhile(name, stored.author)
                raise Conflict(
                    "{who} has already saved something as '{name}'. Open it first, or choose "
                    "another name.",
                    who=stored.author,
                    name=name,
                )
            return self.update(dataset, kind, name, lambda _: body)

    def update(self, dataset: str, kind: str, name: str, change: Callable[[Any], Any]) -> Document:
        """Replace the body (None if there is none yet) by `change(body)`, with nobody between."""
        name = checked_name(name)
        with self._db.write():
            stored = self.get(dataset, kind, name)
            id, before = (stored.id, stored.body) if stored else (new_id(), None)
            body = to_json(change(before))
            after = json.loads(body)
            detail = differences(before, after) if stored or kind in _SPELT_OUT else ""
            self._db.record("edit", kind, name, dataset=dataset, item=id, detail=detail)
            # Counting on from deleted namesakes keeps a stale tab from matching a new document.
            query = "SELECT version FROM documents WHERE dataset = ? AND kind = ? AND name = ?"
            last = max(self._db.column(query, dataset, kind, name), default=0)
            saved = Document(id, name, after, last + 1, author(), now())
            row = vars(saved) | {"dataset": dataset, "kind": kind, "body": body}
            write = self._db.update if stored else self._db.insert
            write("documents", **row)
        return saved


def _document(row: sqlite3.Row) -> Document:
    body = json.loads(row["body"])
    return Document(row["id"], row["name"], body, row["version"], row["author"], row["updated"])
