"""The store's layouts, and all that is special about the runs of older ones."""

import json
import logging
import math
import sqlite3
import zlib
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from pathlib import Path

import numpy as np

from rsched.errors import counted
from rsched.model.instance import Instance
from rsched.model.schedule import Schedule, extreme_makespans
from rsched.model.ticks import NEVER, Ints
from rsched.shop.workload import Workload

log = logging.getLogger(__name__)

APPLICATION_ID = 0x72736368  # "rsch"

# Each script leads from one format to the next. A new store runs them all.
_FORMAT_1 = f"""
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
PRAGMA application_id = {APPLICATION_ID};
"""
_FORMAT_2 = """
ALTER TABLE study ADD scenarios INTEGER;
ALTER TABLE study ADD proof INTEGER;
ALTER TABLE runs ADD algorithm_seconds REAL;
ALTER TABLE runs ADD exact_bound TEXT;
ALTER TABLE runs ADD judged TEXT;
ALTER TABLE runs ADD scenarios INTEGER;
ALTER TABLE runs ADD sample_seed INTEGER;
ALTER TABLE runs ADD mean_makespan REAL;
ALTER TABLE runs ADD p95_makespan REAL;
ALTER TABLE runs ADD mean_flow REAL;
ALTER TABLE runs ADD proof TEXT;
CREATE INDEX runs_by_instance ON runs (instance);
CREATE TABLE optima (instance TEXT, is_backed INTEGER, bounds BLOB, evidence BLOB);
CREATE INDEX optima_by_instance ON optima (instance);
"""
_FORMAT_3 = """
ALTER TABLE cells ADD repeat INTEGER DEFAULT 1;
CREATE TABLE levels (owner TEXT, name TEXT, stem TEXT, levels TEXT);
CREATE TABLE traces (id INTEGER PRIMARY KEY REFERENCES runs, points TEXT, reports BLOB);
ALTER TABLE runs RENAME COLUMN judged TO budget;
ALTER TABLE runs ADD is_backed INTEGER;
ALTER TABLE runs ADD state TEXT;
UPDATE runs SET is_backed = settings LIKE '%"proof": true}';
UPDATE runs SET state = CASE
    WHEN status = 'failed' THEN 'failed'
    WHEN regret_lower < value AND budget IS NULL THEN 'unjudged'
    WHEN (SELECT scenarios FROM study) AND scenarios IS NULL AND key IN (SELECT key FROM cells) THEN 'unjudged'
    WHEN is_backed AND proof IS NULL THEN 'unjudged'
    ELSE 'judged'
END;
CREATE VIEW latest AS SELECT * FROM runs WHERE id = (SELECT max(id) FROM runs AS others WHERE others.key = runs.key);
CREATE TABLE format_1 (id INTEGER PRIMARY KEY REFERENCES runs);
INSERT INTO format_1 SELECT id FROM latest WHERE state != 'failed' AND algorithm_seconds IS NULL;
"""
_MIGRATIONS = (_FORMAT_1, _FORMAT_2, _FORMAT_3)
FORMAT_VERSION = len(_MIGRATIONS)

_MISCOUNTED = "an earlier rsched let a busy machine set the makespan even if it got no job"


def migrate(database: sqlite3.Connection, version: int) -> None:
    """Bring a store of this format, or with 0 an empty one, to the present layout."""
    if steps := "".join(_MIGRATIONS[version:]):
        database.executescript(f"BEGIN; {steps} PRAGMA user_version = {FORMAT_VERSION}; COMMIT;")


def packed(lower: Ints, upper: Ints) -> bytes:
    """Limits on an instance's optima, as the table `optima` holds them."""
    return zlib.compress(np.array([lower, upper], "<i8").tobytes())


def unpacked(bounds: bytes) -> tuple[Ints, Ints]:
    """What `packed` was given."""
    lower, upper = np.frombuffer(zlib.decompress(bounds), "<i8").reshape(2, -1)
    return lower, upper


def adopt_format_1(
    database: sqlite3.Connection, folder: Path, builders: Mapping[str, Callable[[], Instance]], asked: Collection[str]
) -> None:
    """The part of the migration from format 1 that needs the instances, which a store does not hold.

    `builders` has those of a config, by their hash. The runs on other instances wait for a config that has them.
    """
    query = "SELECT * FROM format_1 JOIN runs USING (id) JOIN schedules USING (id) ORDER BY instance"
    cursor = database.execute(query)
    cursor.row_factory = sqlite3.Row
    runs = [run for run in cursor if run["instance"] in builders]
    redone = 0
    work: Workload | None = None
    with database:
        for run in runs:
            if work is None or work.instance.digest != run["instance"]:
                work = Workload(builders[run["instance"]]())
            if work.instance.shop.busy:
                _fail(database, run)
                redone += run["key"] in asked
            elif run["regret_lower"] is not None:
                _recover_optima(database, run, work)
            database.execute("DELETE FROM format_1 WHERE id = ?", (run["id"],))
    if redone:
        log.warning("%s: redoing %s, as %s", folder, counted(redone, "run"), _MISCOUNTED)


def _fail(database: sqlite3.Connection, run: sqlite3.Row) -> None:
    void = "value = NULL, lower_bound = NULL, relaxed_regret = NULL, regret_lower = NULL"
    statement = f"UPDATE runs SET state = 'failed', status = 'failed', error = ?, {void} WHERE id = ?"
    database.execute(statement, (_MISCOUNTED, run["id"]))


def _recover_optima(database: sqlite3.Connection, run: sqlite3.Row, work: Workload) -> None:
    """Format 1 kept no limits, but a regret of at most v shows that each OPT(r^j) ≥ Cmax(x, r^j) − v.

    So no stored interval gets wider. But a plugin that gave a bound may have given the optima too, and is judged anew.
    """
    if "plugin" in json.loads(run["settings"]) and run["lower_bound"] is not None:
        unknown = "value = relaxed_regret, regret_lower = 0, status = 'feasible', budget = NULL"
        database.execute(f"UPDATE runs SET state = 'unjudged', {unknown} WHERE id = ?", (run["id"],))
        return
    schedule = work.narrow(Schedule.of(work.instance, json.loads(run["schedule"])))
    ticks = math.floor(Fraction(math.nextafter(run["value"], math.inf)) * work.plain.scale)
    bounds = packed(extreme_makespans(work.plain, schedule) - ticks, np.full(work.plain.n, NEVER))
    database.execute("INSERT INTO optima VALUES (?, 0, ?, NULL)", (run["instance"], bounds))
