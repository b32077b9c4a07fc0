"""The result store: one SQLite file, to which runs are only ever added, and then judged.

`runs` holds every attempt under its key, and the latest one counts. Its `state` is "unjudged", "judged" or "failed".
`cells` lists what the last config asked for, and reports read runs only through it, so results of other seeds, settings
or instances never mix in. `optima` holds the limits on each instance's scenarios, against which all its true regrets
are scored. Studies with proofs are "backed": they have limits of their own, which are kept with their evidence.

It uses SQLite's rollback journal. The write-ahead log needs memory shared between all users, which NFS cannot give,
and it keeps finished runs outside the file. A commit waits for the disk, so runs are saved in batches.
"""

import json
import logging
import os
import shutil
import sqlite3
import tempfile
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from rsched.errors import StoreError
from rsched.experiment.judging import Judgement, Score, StoredRun
from rsched.experiment.migrations import APPLICATION_ID, FORMAT_VERSION, adopt_format_1, migrate, packed, unpacked
from rsched.experiment.study import Judging, Study
from rsched.experiment.tasks import Failure, Optima, Outcome, RunTask
from rsched.formats.writing import make_folder, write_file
from rsched.model.instance import Instance

log = logging.getLogger(__name__)

FILE_NAME = "runs.sqlite"
_SAVE_SECONDS = 0.5  # between batches: what `kill -9` can lose, against the time spent waiting for the disk
_LOCK_SECONDS = 30  # that opening a store waits for another process

# Each run that the config asks for, with the attempt that counts, if there is one.
ASKED = "cells LEFT JOIN runs ON runs.id = (SELECT max(id) FROM runs WHERE key = cells.key)"

_FORGET_OTHER_DAYS = """
UPDATE runs SET scenarios = NULL, sample_seed = NULL, mean_makespan = NULL, p95_makespan = NULL, mean_flow = NULL
WHERE scenarios != :scenarios OR sample_seed != :seed
"""
_REOPEN = """
UPDATE runs SET state = 'unjudged' WHERE state = 'judged' AND key IN (SELECT key FROM cells) AND (
    regret_lower < value AND budget IS NOT :budget
    OR :scenarios AND scenarios IS NULL
    OR is_backed AND proof IS NULL
)
"""
# Until it is judged, a true regret is that of a stored run with an equal schedule, so that the two never differ.
_TWIN = """
FROM latest JOIN schedules USING (id)
WHERE instance = :instance AND is_backed = :is_backed AND regret_lower IS NOT NULL AND schedule = :schedule
ORDER BY id LIMIT 1
"""
_INSERT_RUN = f"""
INSERT INTO runs (
    key, instance, algorithm, settings, seed, finished, is_backed, state, error, seconds, algorithm_seconds,
    lower_bound, exact_bound, relaxed_regret, environment, value, regret_lower, status
) SELECT
    :key, :instance, :algorithm, :settings, :seed, :finished, :is_backed, :state, :error, :seconds, :algorithm_seconds,
    :lower_bound, :exact_bound, :relaxed_regret, (SELECT id FROM environments WHERE environment = :environment),
    coalesce(twin.value, :value), coalesce(twin.regret_lower, :regret_lower),
    CASE WHEN twin.value != :value THEN 'feasible' ELSE :status END
FROM (SELECT 1) LEFT JOIN (SELECT value, regret_lower {_TWIN}) AS twin ON :regret_lower IS NOT NULL
"""
_UPDATE_SCORE = f"UPDATE runs SET {', '.join(f'{name} = :{name}' for name in Score._fields)} WHERE id = :id"
_INSERT_OPTIMA = "INSERT INTO optima VALUES (:instance, :is_backed, :bounds, :evidence)"

_Statement = tuple[str, dict[str, Any]]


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
    repeat: int


class Store:
    """An open store. Use `writing`. What one call records is saved whole, or if it is interrupted, not at all."""

    def __init__(self, database: sqlite3.Connection, folder: Path) -> None:
        self._database = database
        self._folder = folder
        self._unsaved: list[_Statement] = []
        self._saved_at = 0.0

    def digests(self) -> dict[str, str]:
        """The content hash of each instance generated so far, by recipe, to spare generating it again."""
        return dict(self._database.execute("SELECT recipe, instance FROM recipes"))

    def finished(self) -> dict[str, bool]:
        """The keys whose latest run did not fail, each with whether it has a trace."""
        query = "SELECT key, points IS NOT NULL FROM latest LEFT JOIN traces USING (id) WHERE state != 'failed'"
        return dict(self._database.execute(query))

    def versions(self) -> set[str]:
        """The versions of rsched that have written runs here."""
        environments = self._database.execute("SELECT environment FROM environments")
        return {json.loads(text)["packages"]["rsched"] for (text,) in environments}

    def unjudged(self) -> list[str]:
        """The keys of the config's saved runs whose judging is still to come."""
        return [key for (key,) in self._database.execute(f"SELECT cells.key FROM {ASKED} WHERE state = 'unjudged'")]

    def runs_on(self, digest: str, asked: Collection[str], *, is_backed: bool) -> list[StoredRun]:
        """The saved runs on an instance that count and did not fail, whatever config asked for them."""
        query = f"""
            SELECT id, key, algorithm, settings, schedule, points, reports, {", ".join(Score._fields)}
            FROM latest JOIN schedules USING (id) LEFT JOIN traces USING (id)
            WHERE instance = ? AND is_backed = ? AND state != 'failed' ORDER BY id
        """
        runs = []
        for row in self._database.execute(query, (digest, is_backed)):
            number, key, algorithm, settings, plan, points, reports, *score = row
            objective = json.loads(settings)["objective"]
            runs.append(
                StoredRun(number, key, algorithm, objective, key in asked, plan, Score(*score), points, reports)
            )
        return runs

    def optima_of(self, digest: str, *, is_backed: bool) -> tuple[list[Optima], list[bytes]]:
        """The saved limits on the optima of an instance's extreme scenarios, all of which hold, and the evidence."""
        query = "SELECT bounds, evidence FROM optima WHERE instance = ? AND is_backed = ?"
        rows = self._database.execute(query, (digest, is_backed)).fetchall()
        return [unpacked(bounds) for bounds, _ in rows if bounds], [evidence for _, evidence in rows if evidence]

    def adopt(self, builders: Mapping[str, Callable[[], Instance]], asked: Collection[str]) -> None:
        """Finish the migration of any old runs on these instances."""
        adopt_format_1(self._database, self._folder, builders, asked)

    def set_study(self, study: Study, cells: Iterable[Cell], digests: dict[str, str]) -> None:
        """Replace the list of runs that are asked for. What was judged in another way is to be judged again."""
        judging = study.judging
        with self._database as database:
            for table in ("study", "cells", "levels"):
                database.execute(f"DELETE FROM {table}")
            about = study.name, study.origin, study.text, judging.scenarios, judging.proof
            database.execute("INSERT INTO study VALUES (?, ?, ?, ?, ?)", about)
            database.executemany(f"INSERT INTO cells VALUES ({', '.join('?' * len(Cell._fields))})", cells)
            for owner, swept in (("dataset", study.swept_datasets()), ("label", study.swept_labels())):
                rows = [(owner, name, stem, json.dumps(levels)) for name, (stem, levels) in swept.items()]
                database.executemany("INSERT INTO levels VALUES (?, ?, ?, ?)", rows)
            database.executemany("INSERT OR REPLACE INTO recipes VALUES (?, ?)", digests.items())
            proofs = database.execute("SELECT id, proof FROM runs WHERE proof IS NOT NULL").fetchall()
            lost = [(run,) for run, name in proofs if not (self._folder / name).is_file()]
            database.executemany("UPDATE runs SET proof = NULL WHERE id = ?", lost)
            wanted = {"scenarios": judging.scenarios, "seed": judging.seed, "budget": judging.budget}
            database.execute(_FORGET_OTHER_DAYS, wanted)
            database.execute(_REOPEN, wanted)

    def add(self, task: RunTask, outcome: Outcome | Failure, judging: Judging) -> None:
        """Record a run with its schedule, and with any trace and limits on the optima, in the next batch."""
        row: dict[str, Any] = dict.fromkeys((*Outcome._fields, *Failure._fields)) | outcome._asdict()
        row |= {
            "key": task.key,
            "instance": task.instance.digest,
            "algorithm": task.method.algorithm,
            "settings": task.method.settings,
            "seed": task.seed,
            "finished": datetime.now(UTC).isoformat(timespec="seconds"),
            "is_backed": task.method.proof,
            "bounds": packed(*row["optima"]) if row["optima"] else None,
        }
        if isinstance(outcome, Failure):
            row["state"] = row["status"] = "failed"
        elif outcome.regret_lower is not None or judging.scenarios or judging.proof:
            row["state"] = "unjudged"
        else:
            row["state"] = "judged"  # there is nothing to add
        statements = ["INSERT OR IGNORE INTO environments VALUES (NULL, :environment)"] if row["environment"] else []
        statements += [_INSERT_RUN, "INSERT INTO schedules VALUES (last_insert_rowid(), :schedule)"]
        if row["points"]:
            statements.append("INSERT INTO traces VALUES (last_insert_rowid(), :points, :reports)")
        if row["bounds"] or row["evidence"]:
            statements.append(_INSERT_OPTIMA)
        self._unsaved += [(statement, row) for statement in statements]

    def settle(self, digest: str, judgement: Judgement, *, is_backed: bool) -> None:
        """Write a judgement's proofs now, and record the rest in the next batch."""
        for path, content in judgement.proofs.items():
            make_folder((self._folder / path).parent)
            write_file(self._folder / path, content)
        statements: list[_Statement] = []
        for run in judgement.runs:
            statements.append((_UPDATE_SCORE, run.score._asdict() | {"id": run.id}))
            statements.append(
                ("UPDATE traces SET points = :points WHERE id = :id", {"points": run.points, "id": run.id})
            )
        empty = {"instance": digest, "is_backed": is_backed, "bounds": None, "evidence": None}
        if judgement.optima:
            statements.append((_INSERT_OPTIMA, empty | {"bounds": packed(*judgement.optima)}))
        statements += [(_INSERT_OPTIMA, empty | {"evidence": evidence}) for evidence in judgement.evidence]
        self._unsaved += statements

    def flush(self) -> None:
        """Save the batch, however long a reader holds the file."""
        if not self.save(patience=2):
            log.warning("%s: waiting for a program that is reading it, to save the last runs", self._folder / FILE_NAME)
            while not self.save(patience=0.2):
                pass

    def save_if_due(self) -> None:
        """Save the batch if it is time to. While a reader holds the file, the batch grows and the study goes on."""
        if self._unsaved and time.monotonic() > self._saved_at + _SAVE_SECONDS:
            self.save(patience=0)

    def save(self, patience: float) -> bool:
        """Save the batch, whole or not at all. False if a reader still held the file after `patience` seconds."""
        self._database.execute(f"PRAGMA busy_timeout = {round(1000 * patience)}")
        try:
            with self._database:
                if self._unsaved:
                    self._database.execute("BEGIN EXCLUSIVE")
                for statement, values in self._unsaved:
                    self._database.execute(statement, values)
            self._unsaved.clear()
        except sqlite3.OperationalError as error:
            if error.sqlite_errorname != "SQLITE_BUSY":
                raise
        self._saved_at = time.monotonic()
        return not self._unsaved


@contextmanager
def writing(folder: Path) -> Iterator[Store]:
    """Open or create the folder's store, for this process alone. However the block ends, its runs are saved."""
    import fcntl  # Windows lacks it, and can still read a store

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
        database = stack.enter_context(closing(sqlite3.connect(path, timeout=_LOCK_SECONDS)))
        version = _format_of(database, path)
        database.execute("PRAGMA journal_mode = DELETE")  # takes in any write-ahead log that rsched 0.1 left
        migrate(database, version)
        store = Store(database, folder)
        try:
            yield store
        finally:
            store.flush()


@contextmanager
def reading(folder: Path) -> Iterator[sqlite3.Connection | None]:
    """One consistent view of the folder's store, even while it is written; None if there is none yet.

    A store of an older format is left as it is, and the view is of a migrated copy.
    """
    path = folder / FILE_NAME
    if not os.path.exists(path):  # noqa: PTH110 (it never raises)
        yield None
        return
    with _explained(path, "read"), ExitStack() as stack:

        def view(file: Path) -> sqlite3.Connection | None:
            database = stack.enter_context(closing(sqlite3.connect(file, timeout=_LOCK_SECONDS)))
            database.execute("BEGIN")
            version = _format_of(database, path)
            if version in (0, FORMAT_VERSION):
                return database if version else None
            copy = stack.enter_context(closing(sqlite3.connect("")))  # a temporary file
            database.backup(copy)
            migrate(copy, version)
            return copy

        try:
            database = view(path)
        except sqlite3.OperationalError as error:
            if not error.sqlite_errorname.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_IOERR_DELETE")):
                raise
            # A killed writer left a journal or a log, and SQLite has to write to recover from either.
            database = view(_copy(path, Path(stack.enter_context(tempfile.TemporaryDirectory()))))
        yield database


def _copy(path: Path, folder: Path) -> Path:
    try:
        for ending in ("", "-journal", "-wal"):
            if (part := path.with_name(path.name + ending)).exists():
                shutil.copyfile(part, folder / part.name)
    except OSError as error:
        raise StoreError(f"{path}: cannot read the result store: {error.strerror}") from None
    return folder / path.name


def _format_of(database: sqlite3.Connection, path: Path) -> int:
    """0 for a file whose creation was cut short. A file that is not ours, or is too new, is refused."""
    if not database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
        return 0
    if database.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise StoreError(f"{path}: this database is not an rsched result store")
    version = database.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT_VERSION:
        raise StoreError(
            f"{path}: the store has format {version}, and this rsched reads up to {FORMAT_VERSION}; upgrade it"
        )
    return version


@contextmanager
def _explained(path: Path, verb: str) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        advice = ""
        if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_FULL", "SQLITE_IOERR")):
            advice = "; the disk may be full. Stored runs are safe: free some space and run the command again"
        raise StoreError(f"{path}: cannot {verb} the result store: {error}{advice}") from None
