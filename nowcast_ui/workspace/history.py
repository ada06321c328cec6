"""Who did what, and when. `Database.record` adds to it; nothing changes or removes an event."""

import hashlib
import json
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from nowcast_core.messages import Message
from nowcast_ui.workspace.database import Database

_LONGEST_VALUE = 200


@dataclass(frozen=True, kw_only=True)
class Event:
    """Names are those of the time. `item` tells apart two things that had the same name."""

    number: int
    time: str
    user: str
    action: str
    what: str
    name: str
    item: str
    dataset: str
    dataset_name: str
    detail: Message | str
    failure: Message | str
    """Why it was refused; empty if it was done."""


class History:
    def __init__(self, database: Database) -> None:
        self._db = database

    def list(
        self, user: str | None = None, action: str | None = None, most: int = -1
    ) -> Sequence[Event]:
        """The latest first. The action "failed" stands for all that was refused."""
        rows = self._db.rows(
            """SELECT * FROM history WHERE coalesce(user = ?, 1)
            AND coalesce(? IN (action, CASE WHEN failure != '""' THEN 'failed' ELSE '' END), 1)
            ORDER BY number DESC LIMIT ?""",
            user,
            action,
            most,
        )
        rounds = {row[0]: row[1] for row in self._db.rows("SELECT id, name FROM rounds")}
        return [_event(row, rounds) for row in rows]

    def users(self) -> Sequence[str]:
        return self._db.column("SELECT DISTINCT user FROM history WHERE user != '' ORDER BY user")


def _event(row: sqlite3.Row, rounds: Mapping[str, str]) -> Event:
    values = dict(row)
    values.update({key: _text(row[key]) for key in ("detail", "failure")})
    # A slide's edits are stored under its round's id.
    scope, _space, slide = row["name"].partition(" ")
    if row["what"] == "slide" and scope in rounds:
        values["name"] = f"{rounds[scope]}, {slide}"
    return Event(**values)


def _text(stored: str) -> Message | str:
    value = json.loads(stored)
    return value if isinstance(value, str) else Message.from_json(value)


def files_in_brief(files: Iterable[tuple[str, bytes]]) -> str:
    """Each name with the start of its SHA-256, by which a copy of the file can be recognised."""
    return ", ".join(
        f"{name} (SHA-256 {hashlib.sha256(content).hexdigest()[:16]})" for name, content in files
    )


def differences(before: object, after: object) -> str:
    """What differs between two JSON values, as in `adjustments 2026Q3 value: 0.3 → 0.5`."""
    old, new = dict(_leaves(before)), dict(_leaves(after))
    return "; ".join(
        f"{place}: {old.get(place, '–')} → {new.get(place, '–')}"
        for place in new | old
        if old.get(place) != new.get(place)
    )


def _leaves(value: object, place: str = "") -> Iterator[tuple[str, str]]:
    """A list's rows are known by their series or period, so that their order does not matter."""
    if isinstance(value, dict):
        for key, one in value.items():
            if key not in ("format", "series", "period", "author"):
                yield from _leaves(one, f"{place} {key}")
    elif isinstance(value, list) and all(isinstance(one, dict) for one in value):
        taken = set()
        for count, row in enumerate(value, 1):
            name = str(row.get("series") or row.get("period") or count)
            yield from _leaves(row, f"{place} {name}" + f" ({count})" * (name in taken))
            taken.add(name)
    elif value not in (None, ""):
        yield place.strip(), str(value)[:_LONGEST_VALUE]
