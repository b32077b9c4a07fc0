"""Running a study: work out what is missing, do it, and store each run as it ends."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

from rsched.child import require_posix
from rsched.errors import listing
from rsched.experiment.cluster import connect, run_on_cluster
from rsched.experiment.datasets import Generated
from rsched.experiment.pool import run_locally
from rsched.experiment.store import Cell, Store, writing
from rsched.experiment.study import Run, Study
from rsched.experiment.worker import Task
from rsched.solvers.cores import usable_cores
from rsched.version import __version__

log = logging.getLogger(__name__)


@dataclass
class Tally:
    """How far a study has come: runs reused from the store, due now, and of those, ended and failed."""

    reused: int
    due: int
    ended: int = 0
    failed: int = 0


def run_study(
    study: Study,
    folder: Path,
    *,
    jobs: int | None = None,
    cluster: str | None = None,
    force: bool = False,
    progress: Callable[[Tally], None] = lambda _: None,
) -> Tally:
    """Do the runs that the folder lacks, or with `force` all, on `jobs` processes or a Dask cluster."""
    require_posix("Running a config")
    study.check(replications=1)  # before there is a folder; `_plan` meets any fault of a later replication
    with ExitStack() as stack:
        client = stack.enter_context(closing(connect(cluster))) if cluster else None
        store = stack.enter_context(writing(folder))
        runs = _plan(study, store)
        finished = set() if force else store.finished()
        due = {key: run for key, run in runs.items() if key not in finished}
        tally = Tally(len(runs) - len(due), len(due))
        if tally.reused and (others := store.versions() - {__version__}):
            log.warning("%s holds runs of rsched %s; --force would redo them", folder, listing(sorted(others)))
        progress(tally)
        if client:
            outcomes = run_on_cluster(_tasks(due), client)
        else:
            outcomes = run_locally(_tasks(due), min(jobs or _workers(due), len(due)))
        for ended in stack.enter_context(closing(outcomes)):
            for task, outcome in ended:
                store.add(task, outcome)
            for task, outcome in ended:
                tally.ended += 1
                if outcome.error:
                    tally.failed += 1
                    log.warning("Failed: %s: %s", _describe(due[task.key]), outcome.error)
                progress(tally)
            store.save_if_due()
    return tally


def _describe(run: Run) -> str:
    dataset, m, n = run.cell
    return f"{run.method.label} on {dataset}, m = {m}, n = {n}, replication {run.replication}"


def _workers(due: dict[str, Run]) -> int:
    """As many as leave a core for every thread."""
    return max(1, usable_cores() // max((run.method.threads for run in due.values()), default=1))


def _plan(study: Study, store: Store) -> dict[str, Run]:
    """Record the study's cells, and return its runs by key. Any instance that cannot be built is refused here."""
    known, new = store.digests(), dict[str, str]()
    runs: dict[str, Run] = {}
    cells = []
    for run in study.runs():
        source, method = run.source, run.method
        if isinstance(source, Generated):
            recipe = source.recipe
            if recipe not in known:
                known[recipe] = new[recipe] = source.build().digest
            key = run.key(known[recipe])
        else:
            key = run.key(source.instance.digest)
        runs.setdefault(key, run)
        (dataset, m, n), generated = run.cell, isinstance(source, Generated)
        cells.append(
            Cell(
                dataset,
                generated,
                m,
                n,
                run.replication,
                method.algorithm,
                method.label,
                method.objective,
                key,
            )
        )
    store.set_study(study.name, study.origin, study.text, cells, new)
    return runs


def _tasks(due: dict[str, Run]) -> Iterator[Task]:
    """Instances are built as they are needed. Large ones go first, so that no worker is left with one at the end."""
    source = None
    for key, run in sorted(due.items(), key=lambda item: (item[1].replication, item[1].cell[0], -item[1].cell[2])):
        if run.source is not source:
            source, instance = run.source, run.source.build()
        yield Task(key, instance, run.method, run.seed)
