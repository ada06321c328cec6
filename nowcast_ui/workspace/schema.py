"""The workspace's tables. Entry n of MIGRATIONS takes format n to format n + 1.

A released entry never changes: add another, and a fixture of the new format to the tests.
"""

APPLICATION_ID = 0x4E435354

_FORMAT_1 = (
    """CREATE TABLE datasets (
        id TEXT PRIMARY KEY, name TEXT NOT NULL, series_table TEXT NOT NULL DEFAULT '[]',
        aliases TEXT NOT NULL DEFAULT '{}', version INTEGER NOT NULL DEFAULT 1,
        author TEXT NOT NULL, updated TEXT NOT NULL, deleted TEXT)""",
    """CREATE TABLE vintages (
        id TEXT PRIMARY KEY, dataset TEXT NOT NULL REFERENCES datasets, date TEXT NOT NULL,
        author TEXT NOT NULL, created TEXT NOT NULL, deleted TEXT, content TEXT NOT NULL)""",
    """CREATE TABLE files (
        vintage TEXT NOT NULL REFERENCES vintages, name TEXT NOT NULL, content BLOB NOT NULL)""",
    """CREATE TABLE documents (
        id TEXT PRIMARY KEY, dataset TEXT NOT NULL, kind TEXT NOT NULL, name TEXT NOT NULL,
        version INTEGER NOT NULL, author TEXT NOT NULL, updated TEXT NOT NULL, deleted TEXT,
        body TEXT NOT NULL)""",
    """CREATE TABLE rounds (
        id TEXT PRIMARY KEY, dataset TEXT NOT NULL REFERENCES datasets,
        vintage TEXT NOT NULL REFERENCES vintages, name TEXT NOT NULL, note TEXT NOT NULL,
        author TEXT NOT NULL, created TEXT NOT NULL, program TEXT NOT NULL, as_of TEXT,
        deleted TEXT, specification TEXT NOT NULL, series_table TEXT NOT NULL,
        results TEXT NOT NULL)""",
    "CREATE TABLE users (name TEXT PRIMARY KEY, password TEXT NOT NULL)",
    """CREATE TABLE sessions (
        token TEXT PRIMARY KEY, user TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
        expires REAL NOT NULL)""",
    "CREATE INDEX vintages_of ON vintages (dataset, date)",
    "CREATE INDEX files_of ON files (vintage, name)",
    "CREATE INDEX rounds_of ON rounds (dataset)",
    "CREATE UNIQUE INDEX document_names ON documents (dataset, kind, name) WHERE deleted IS NULL",
    """CREATE TRIGGER vintages_stay BEFORE UPDATE OF date, content ON vintages
        BEGIN SELECT RAISE(ABORT, 'a vintage never changes'); END""",
    """CREATE TRIGGER rounds_stay
        BEFORE UPDATE OF vintage, as_of, specification, series_table, results ON rounds
        BEGIN SELECT RAISE(ABORT, 'a frozen round never changes'); END""",
    """INSERT INTO datasets (id, name, author, updated)
        VALUES ('us', 'United States (demo)', '', ''), ('brazil', 'Brazil (demo)', '', '')""",
)

_FORMAT_2 = (
    # Apart from `users`, because those whom a proxy signs in have no password here.
    "CREATE TABLE viewers (name TEXT PRIMARY KEY)",
    """CREATE TABLE history (
        number INTEGER PRIMARY KEY AUTOINCREMENT, time TEXT NOT NULL, user TEXT NOT NULL,
        action TEXT NOT NULL, what TEXT NOT NULL, name TEXT NOT NULL, item TEXT NOT NULL,
        dataset TEXT NOT NULL, dataset_name TEXT NOT NULL,
        detail TEXT NOT NULL DEFAULT '""', failure TEXT NOT NULL DEFAULT '""')""",
    """CREATE TRIGGER history_stays BEFORE UPDATE ON history
        BEGIN SELECT RAISE(ABORT, 'the history never changes'); END""",
    """CREATE TRIGGER history_is_kept BEFORE DELETE ON history
        BEGIN SELECT RAISE(ABORT, 'the history never changes'); END""",
    # Format 1 knew who uploaded and froze, and when a thing was deleted but not by whom.
    """WITH kept (action, what, name, item, dataset, author, created, deleted) AS (
            SELECT 'upload', 'vintage', date, id, dataset, author, created, deleted FROM vintages
            UNION ALL SELECT 'freeze', 'round', name, id, dataset, author, created, deleted
                FROM rounds
            UNION ALL SELECT 'edit', kind, name, id, dataset, author, updated, deleted
                FROM documents
            UNION ALL SELECT '', 'dataset', name, id, id, '', '', deleted FROM datasets)
        INSERT INTO history (time, user, action, what, name, item, dataset, dataset_name)
        SELECT *, coalesce((SELECT name FROM datasets WHERE id = dataset), '') FROM (
            SELECT created, author, action, what, name, item, dataset FROM kept WHERE author != ''
            UNION ALL SELECT deleted, '', 'delete', what, name, item, dataset FROM kept
                WHERE deleted IS NOT NULL
        ) ORDER BY created""",
)

MIGRATIONS: tuple[tuple[str, ...], ...] = (_FORMAT_1, _FORMAT_2)
