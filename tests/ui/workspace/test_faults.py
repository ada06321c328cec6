"""Whatever happens to the process or the disk, the workspace is whole or says what is wrong."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from nowcast_core.messages import InputError
from nowcast_ui.cli import execute
from nowcast_ui.workspace import Workspace, schema

# More than SQLite's page cache holds, so the file itself is half rewritten when the kill comes.
WRITER = """
import sys
from nowcast_ui.workspace import Workspace
workspace = Workspace(sys.argv[1])
with workspace.database.write():
    workspace.documents.update("us", "note", "kept", lambda body: "overwritten")
    for number in range(8):
        workspace.documents.save("us", "note", str(number), "x" * 10**6)
    print("writing", flush=True)
    sys.stdin.read()
"""


def is_whole(workspace):
    return workspace.database.rows("PRAGMA integrity_check")[0][0] == "ok"


def test_a_kill_in_mid_write_leaves_the_workspace_as_it_was(workspace):
    workspace.documents.save("us", "note", "kept", "original")
    before = workspace.database.path.read_bytes()
    with subprocess.Popen(
        [sys.executable, "-c", WRITER, str(workspace.folder)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        cwd=Path(__file__).parents[3],
    ) as writer:
        assert writer.stdout.readline().strip() == b"writing"
        writer.kill()
    assert workspace.database.path.stat().st_size > len(before)

    reopened = Workspace(workspace.folder)
    assert [one.body for one in reopened.documents.list("us", "note")] == ["original"]
    assert is_whole(reopened)


def test_a_full_disk_is_explained_and_loses_nothing(workspace, small, monkeypatch):
    dataset = workspace.data.create("Mine", small)
    connect = workspace.database._connect

    def on_a_full_disk():
        db = connect()
        db.execute("PRAGMA max_page_count = 1")
        return db

    with monkeypatch.context() as patch:
        patch.setattr(workspace.database, "_connect", on_a_full_disk)
        with pytest.raises(InputError, match=r"is full.*not saved"):
            workspace.data.add_vintage(dataset, small, [("big.xlsx", bytes(10**6))])
        assert workspace.data.load(dataset).key == small.key
    assert len(workspace.data.vintages(dataset)) == 1
    assert is_whole(workspace)
    workspace.data.add_vintage(dataset, small, [("big.xlsx", bytes(10**6))])


@pytest.mark.parametrize(
    "damage",
    [
        lambda whole: b"not a database" * 99,
        lambda whole: whole[: len(whole) // 2],
        lambda whole: b"",
    ],
)
def test_a_damaged_file_is_explained_and_left_alone(workspace, damage):
    path = workspace.database.path
    path.write_bytes(damaged := damage(path.read_bytes()))
    with pytest.raises(InputError, match="damaged"):
        Workspace(workspace.folder)
    assert path.read_bytes() == damaged


@pytest.mark.parametrize(
    ("pragma", "cause"), [("user_version = 99", "newer Nowcast"), ("application_id = 7", "not a")]
)
def test_a_newer_or_foreign_database_is_refused(workspace, pragma, cause):
    with closing(sqlite3.connect(workspace.database.path)) as db:
        db.execute(f"PRAGMA {pragma}")
    with pytest.raises(InputError, match=cause):
        Workspace(workspace.folder)


def test_a_folder_that_cannot_be_made_is_explained(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="--workspace"):
        Workspace(tmp_path / "file" / "workspace")


def test_a_migration_is_applied_whole_or_not_at_all(workspace, monkeypatch):
    released, step = schema.MIGRATIONS, "ALTER TABLE users ADD COLUMN role TEXT"
    monkeypatch.setattr(schema, "MIGRATIONS", (*released, (step, "not SQL")))
    with pytest.raises(InputError):
        Workspace(workspace.folder)
    monkeypatch.setattr(schema, "MIGRATIONS", (*released, (step,)))
    assert Workspace(workspace.folder).database.rows("SELECT role FROM users") == []


def test_a_backup_is_a_workspace_and_overwrites_nothing(workspace, small, tmp_path):
    dataset = workspace.data.create("Mine", small)
    command = ["backup", str(tmp_path / "workspace.sqlite"), "--workspace", str(workspace.folder)]
    assert (execute(command), execute(command)) == (0, 2)
    assert Workspace(tmp_path).data.load(dataset).key == small.key
    assert execute(["backup", str(tmp_path / "copy"), "--workspace", str(tmp_path / "typo")]) == 2


KILLED_BACKUP = """
import os, sqlite3, sys
from pathlib import Path
from nowcast_ui.workspace import Workspace

class Dying(sqlite3.Connection):
    def backup(self, copy):
        super().backup(copy, pages=1, progress=lambda *_: os._exit(9))

database = Workspace(sys.argv[1]).database
database._connect = lambda: sqlite3.connect(database.path, factory=Dying)
database.backup(Path(sys.argv[2]))
"""


def test_a_killed_backup_leaves_nothing_under_its_name(workspace, tmp_path):
    copy = tmp_path / "copy.sqlite"
    command = [sys.executable, "-c", KILLED_BACKUP, workspace.folder, copy]
    assert subprocess.run(command, cwd=Path(__file__).parents[3]).returncode == 9
    assert not copy.exists()


def test_a_backup_needs_no_hard_links(workspace, tmp_path, monkeypatch):
    def refuse(*_paths):
        raise PermissionError

    monkeypatch.setattr("os.link", refuse)
    workspace.database.backup(tmp_path / "workspace.sqlite")
    with pytest.raises(InputError, match="already exists"):
        workspace.database.backup(tmp_path / "workspace.sqlite")
    assert is_whole(Workspace(tmp_path)) and not list(tmp_path.glob("*.tmp"))


def test_a_commit_waits_until_the_journal_is_gone_from_the_disk(workspace):
    with workspace.database.write() as db:
        assert db.execute("PRAGMA synchronous").fetchone()[0] == 3  # EXTRA
