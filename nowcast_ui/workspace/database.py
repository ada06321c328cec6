"""Transactions on the workspace file, with every fault of the disk explained.

Each transaction has a connection of its own, so threads and processes share nothing but the file.
The rollback journal is kept, not the write-ahead log, so that the workspace is one file at rest.
It belongs on a local disk: network shares do not always honour SQLite's locks.
"""

import errno
import getpass
import json
import os
import secrets
import sqlite3
import threading
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal

from nowcast_core.messages import InputError, Message, msg
from nowcast_ui.workspace import schema

MAX_NAME = 120
_LONGEST_DETAIL = 4000
Action = Literal[
    "upload",
    "import",
    "edit",
    "correct",
    "freeze",
    "rename",
    "delete",
    "restore",
    "export",
    "sign-in",
    "sign-out",
    "open",
    "upgrade",
]
signed_in_user: ContextVar[str | None] = ContextVar("signed_in_user", default=None)


class Conflict(InputError):
    """Someone else changed the same thing first."""


class Missing(InputError):
    """A stale tab or link names something that the workspace does not hold."""


class Database:
    def __init__(self, path: Path, upgrade: bool = True) -> None:
        self.path = path
        self._writing = threading.local()
        try:
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not path.exists():
                self._create()
        except OSError as error:
            code = sqlite3.SQLITE_FULL if error.errno == errno.ENOSPC else sqlite3.SQLITE_CANTOPEN
            raise InputError(self._explain(code)) from None
        with self.read() as db:
            self.current = self._format(db) == len(schema.MIGRATIONS)
        if upgrade and not self.current:
            self._upgrade()

    def _create(self) -> None:
        """Whole or not at all, so that an empty file under this name is always damage."""
        # The journal of a workspace that was moved away would be played into the new one.
        journal = self.path.with_name(f"{self.path.name}-journal")
        if journal.exists() and not self.path.exists():
            journal.unlink()
        with suppress(FileExistsError), self._explained(), _new_file(self.path) as db:
            db.execute("BEGIN")
            _migrate(db, 0)
            db.execute("COMMIT")

    def _format(self, db: sqlite3.Connection) -> int:
        found = db.execute("PRAGMA user_version").fetchone()[0]
        ours = db.execute("PRAGMA application_id").fetchone()[0] == schema.APPLICATION_ID
        if not (ours and found and db.execute("SELECT 1 FROM sqlite_master").fetchone()):
            raise InputError(self._explain(sqlite3.SQLITE_NOTADB))
        if found > len(schema.MIGRATIONS):
            raise InputError(
                "The workspace {path} was written by a newer Nowcast (format {found}; this one "
                "reads up to {known}). Upgrade Nowcast, or choose another --workspace.",
                path=str(self.path),
                found=found,
                known=len(schema.MIGRATIONS),
            )
        return found

    def _upgrade(self) -> None:
        """The copy is made under the write lock, so it is exactly what the migration found."""
        with self.write() as db:
            found = self._format(db)
            if found < len(schema.MIGRATIONS):
                when = f"{datetime.now(UTC):%Y%m%d}-{secrets.token_hex(2)}"
                copy = self.path.with_name(f"backup-of-format-{found}-{when}.sqlite")
                self.backup(copy)
                _migrate(db, found)
                self.record("upgrade", "workspace", detail=copy.name)
        self.current = True

    def _connect(self) -> sqlite3.Connection:
        db = sqlite3.connect(self.path, timeout=30, isolation_level=None)
        db.row_factory = sqlite3.Row
        return db

    @contextmanager
    def read(self) -> Iterator[sqlite3.Connection]:
        """One consistent view. Inside this thread's `write`, it sees what was written so far."""
        if db := getattr(self._writing, "db", None):
            yield db
            return
        with self._explained(), closing(self._connect()) as db:
            db.execute("BEGIN")
            yield db

    @contextmanager
    def write(self) -> Iterator[sqlite3.Connection]:
        """All of it is stored, or none. Nested writes join the outermost one."""
        if db := getattr(self._writing, "db", None):
            yield db
            return
        events = self._writing.events = []
        try:
            with self._explained(), closing(self._connect()) as db:
                db.execute("PRAGMA foreign_keys = ON")
                # A commit deletes the journal, and only EXTRA waits for that to reach the disk.
                db.execute("PRAGMA synchronous = EXTRA")
                db.execute("BEGIN IMMEDIATE")
                self._writing.db = db
                try:
                    yield db
                    db.execute("COMMIT")
                finally:
                    self._writing.db = None
        except InputError as error:
            if events:
                with suppress(InputError):
                    self.insert("history", **events[0] | {"failure": _stored(error.message)})
            raise

    def record(
        self,
        action: Action,
        what: str,
        name: str = "",
        *,
        dataset: str = "",
        item: str = "",
        detail: Message | str = "",
        failure: Message | str = "",
        user: str | None = None,
    ) -> None:
        """Add an event to the history.

        Call it early in the `write` that makes the change. The two are then stored together, and
        if the change is refused, the event is stored alone with the reason.
        """
        with self.write() as db:
            known = db.execute("SELECT name FROM datasets WHERE id = ?", (dataset,)).fetchone()
            event = {
                "time": now(),
                "user": author() if user is None else user,
                "action": action,
                "what": what,
                "name": _storable(name[:_LONGEST_DETAIL]),
                "item": item,
                "dataset": dataset,
                "dataset_name": known[0] if known else "",
                "detail": _stored(detail),
                "failure": _stored(failure),
            }
            self._writing.events.append(event)
            self.insert("history", **event)

    def rows(self, query: str, *values: object) -> list[sqlite3.Row]:
        with self.read() as db:
            return db.execute(query, values).fetchall()

    def column(self, query: str, *values: object) -> list[Any]:
        return [row[0] for row in self.rows(query, *values)]

    def insert(self, table: str, **values: object) -> None:
        marks = ", ".join("?" * len(values))
        with self.write() as db:
            query = f"INSERT INTO {table} ({', '.join(values)}) VALUES ({marks})"
            db.execute(query, tuple(values.values()))

    def update(self, table: str, id: str, **values: object) -> None:
        columns = ", ".join(f"{column} = ?" for column in values)
        with self.write() as db:
            db.execute(f"UPDATE {table} SET {columns} WHERE id = ?", (*values.values(), id))

    def backup(self, path: Path) -> None:
        """A whole, consistent copy in a new file, even while the server writes; or no file."""
        try:
            with closing(self._connect()) as db, _new_file(path) as copy:
                db.backup(copy)
                if copy.execute("PRAGMA quick_check").fetchone()[0] != "ok":
                    raise sqlite3.DatabaseError("the workspace is damaged")
        except (sqlite3.DatabaseError, OSError) as error:
            cause = getattr(error, "strerror", None) or str(error)
            raise InputError(
                "Nothing was copied to {path}: {cause}.", path=str(path), cause=cause
            ) from None

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except UnicodeEncodeError:
            raise InputError(
                "The text holds a broken character. Type it again instead of pasting it."
            ) from None
        except json.JSONDecodeError:
            raise InputError(self._explain(sqlite3.SQLITE_CORRUPT)) from None
        except sqlite3.DatabaseError as error:
            if isinstance(error, sqlite3.IntegrityError | sqlite3.ProgrammingError):
                raise
            code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT)
            raise InputError(self._explain(code & 0xFF)) from error

    def _explain(self, code: int) -> Message:
        path = str(self.path)
        if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            return msg(
                "The disk that holds {path} is full or cannot be reached, so this was not saved. "
                "Everything saved earlier is intact. Free some space and try again.",
                path=path,
            )
        if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            return msg("Another program is holding {path}. Close it and try again.", path=path)
        if code in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_PERM):
            return msg(
                "Nowcast cannot write to {path}. Allow it to, or choose another folder with "
                "--workspace.",
                path=path,
            )
        return msg(
            "{path} is damaged or is not a Nowcast workspace; it was left untouched. Put a backup "
            "in its place, or move it away to start afresh.",
            path=path,
        )


def _migrate(db: sqlite3.Connection, found: int) -> None:
    for statements in schema.MIGRATIONS[found:]:
        for statement in statements:
            db.execute(statement)
    db.execute(f"PRAGMA application_id = {schema.APPLICATION_ID}")
    db.execute(f"PRAGMA user_version = {len(schema.MIGRATIONS)}")


@contextmanager
def _new_file(path: Path) -> Iterator[sqlite3.Connection]:
    """A database that gets its name only once it is whole, and never takes another file's."""
    draft = path.with_name(f"unfinished-{new_id()}.tmp")
    draft.touch(mode=0o600)
    try:
        with closing(sqlite3.connect(draft, isolation_level=None)) as db:
            yield db
        try:
            os.link(draft, path)  # Unlike a rename, it fails if the name is taken.
        except OSError:
            if path.exists():
                raise FileExistsError(errno.EEXIST, "the file already exists") from None
            draft.rename(path)  # Memory sticks and some shares have no links.
    finally:
        draft.unlink(missing_ok=True)


def _storable(text: str) -> str:
    return text.encode(errors="replace").decode()


def _stored(text: Message | str) -> str:
    if isinstance(text, str) and len(text) > _LONGEST_DETAIL:
        text = text[:_LONGEST_DETAIL] + "…"
    return _storable(to_json(text.to_json() if isinstance(text, Message) else text))


def author() -> str:
    """Who is at work: the signed-in user, or else the owner of this computer's account."""
    try:
        return signed_in_user.get() or getpass.getuser()
    except (OSError, KeyError, ImportError):
        return ""


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def new_id() -> str:
    return secrets.token_hex(8)


def to_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def checked_name(name: str | None) -> str:
    name = " ".join(str(name or "").split())
    if not 0 < len(name) <= MAX_NAME:
        raise InputError("Give it a name of 1 to {most} characters.", most=MAX_NAME)
    return name


def free_name(name: str, taken: Collection[str]) -> str:
    """The name, or else the first of `name (2)`, `name (3)`... that is not taken."""
    numbered = (f"{name[: MAX_NAME - 8]} ({n})" for n in range(2, len(taken) + 3))
    return name if name not in taken else next(one for one in numbered if one not in taken)


def changed_meanwhile(name: str, who: str) -> Conflict:
    return Conflict(
        "'{name}' was changed by {who} while you were editing it, so your change was not "
        "saved. Reload the page to see theirs, then make yours again.",
        name=name,
        who=who,
    )
