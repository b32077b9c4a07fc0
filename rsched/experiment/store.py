"""The result store: one SQLite file, to which runs are only ever added.

`runs` holds every attempt under its key, and the latest one counts. `cells` lists what the last config asked
for, and reports read runs only through it, so results of other seeds, settings or instances never mix in.
"""

import fcntl
import json
import os
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from rsched.errors import StoreError
from rsched.experiment.worker import Outcome, Task

FILE_NAME = "runs.sqlite"
FORMAT_VERSION = 1
_APPLICATION_ID = 0x72736368  # "rsch"

_SCHEMA = f"""
BEGIN;
CREATE TABLE study (name TEXT, origin TEXT, config TEXT);
CREATE TABLE cells (
    dataset TEXT, generated INTEGER, m INTEGER, n INTEGER, replication INTEGER,
    algorithm TEXT, label TEXT, objective TEXT, key TEXT
);
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, key TEXT NOT NULL, instance TEXT, algorithm TEXT, settings TEXT, seed INTEGER,
    status TEXT, seconds REAL, value REAL, lower_bound REAL, relaxed_regret REAL, regret_lower REAL,
    error TEXT, environment INTEGER REFERENCES environments, finished TEXT
);
CREATE INDEX runs_by_key ON runs (key);
CREATE TABLE schedules (id INTEGER PRIMARY KEY REFERENCES runs, schedule TEXT);
CREATE TABLE environments (id INTEGER PRIMARY KEY, environment TEXT UNIQUE);
CREATE TABLE recipes (recipe TEXT PRIMARY KEY, instance TEXT) WITHOUT ROWID;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""


class Cell(NamedTuple):
    """A run that the config asks for, as reports place it."""

    dataset: str
    generated: bool
    m: int
    n: int
    replication: int
    algorithm: str
    label: str
    objective: str
    key: str


class Store:
    """An open store. Use `writing`."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def digests(self) -> dict[str, str]:
        """The content hash of each instance generated so far, by recipe, to spare generating it again."""
        return dict(self._database.execute("SELECT recipe, instance FROM recipes"))

    def finished(self) -> set[str]:
        """The keys whose latest run did not fail."""
        latest = self._database.execute("SELECT key, status, max(id) FROM runs GROUP BY key")
        return {key for key, status, _ in latest if status != "failed"}

    def versions(self) -> set[str]:
        """The versions of rsched that have written runs here."""
        environments = self._database.execute("SELECT environment FROM environments")
        return {json.loads(text)["packages"]["rsched"] for (text,) in environments}

    def set_study(self, name: str, origin: str, config: str, cells: Iterable[Cell], digests: dict[str, str]) -> None:
        """Replace the list of runs that are asked for."""
        with self._database as database:
            database.execute("DELETE FROM study")
            database.execute("DELETE FROM cells")
            database.execute("INSERT INTO study VALUES (?, ?, ?)", (name, origin, config))
            database.executemany("INSERT INTO cells VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", cells)
            database.executemany("INSERT OR REPLACE INTO recipes VALUES (?, ?)", digests.items())

    def add(self, task: Task, outcome: Outcome) -> None:
        """Record a run with its schedule, both or neither."""
        values = outcome._asdict() | {
            "key": task.key,
            "instance": task.instance.digest,
            "algorithm": task.method.algorithm,
            "settings": task.method.settings,
            "seed": task.seed,
            "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        }
        with self._database as database:
            if outcome.environment:
                database.execute("INSERT OR IGNORE INTO environments VALUES (NULL, :environment)", values)
            run = database.execute(
                """INSERT INTO runs VALUES (
                    NULL, :key, :instance, :algorithm, :settings, :seed, :status, :seconds, :value, :lower_bound,
                    :relaxed_regret, :regret_lower, :error,
                    (SELECT id FROM environments WHERE environment = :environment), :finished
                )""",
                values,
            )
            database.execute("INSERT INTO schedules VALUES (?, ?)", (run.lastrowid, outcome.schedule))


@contextmanager
def writing(folder: Path) -> Iterator[Store]:
    """Open or create the folder's store, for this process alone."""
    path = folder / FILE_NAME
    with _explained(path, "write"), ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            lock = stack.enter_context((folder / "solve.lock").open("a"))
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)  # the system frees it however this process ends
        except BlockingIOError:
            raise StoreError(f"{folder}: another rsched solve is using this folder; wait, or use --out") from None
        except OSError as error:
            raise StoreError(f"{folder}: cannot write results here: {error.strerror}") from None
        database = stack.enter_context(closing(sqlite3.connect(path, timeout=30)))
        is_new = not _has_tables(database, path)
        # With a write-ahead log, a commit survives a killed process without waiting for the disk.
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("PRAGMA synchronous = NORMAL")
        if is_new:
            database.executescript(_SCHEMA)
        try:
            yield Store(database)
        finally:
            with suppress(sqlite3.Error):  # back to a single file, which opens on read-only media too
                database.execute("PRAGMA busy_timeout = 0")
                database.execute("PRAGMA journal_mode = DELETE")


@contextmanager
def reading(folder: Path) -> Iterator[sqlite3.Connection | None]:
    """One consistent view of the folder's store, even while it is written; None if there is none yet."""
    path = folder / FILE_NAME
    if not os.path.exists(path):  # noqa: PTH110 (it never raises)
        yield None
        return
    with _explained(path, "read"), closing(sqlite3.connect(path, timeout=30)) as database:
        database.execute("BEGIN")
        yield database if _has_tables(database, path) else None


def _has_tables(database: sqlite3.Connection, path: Path) -> bool:
    """False for a file whose creation was cut short. A file that is not ours, or is too new, is refused."""
    if not database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
        return False
    if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        raise StoreError(f"{path}: this database is not an rsched result store")
    version = database.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT_VERSION:
        raise StoreError(
            f"{path}: the store has format {version}, and this rsched reads up to {FORMAT_VERSION}; upgrade it"
        )
    return True


@contextmanager
def _explained(path: Path, verb: str) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        advice = ""
        if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_FULL", "SQLITE_IOERR")):
            advice = "; the disk may be full. Stored runs are safe: free some space and run the command again"
        raise StoreError(f"{path}: cannot {verb} the result store: {error}{advice}") from None
