"""Running a study, in three passes: list its runs, do those that are missing, and judge them."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from rsched.child import require_posix
from rsched.errors import InputError, listing
from rsched.experiment.cluster import connect, run_on_cluster
from rsched.experiment.datasets import Generated
from rsched.experiment.judging import Judgement, JudgingTask
from rsched.experiment.pool import run_locally
from rsched.experiment.store import Cell, Store, writing
from rsched.experiment.study import Run, Study
from rsched.experiment.tasks import Failure, Outcome, RunTask, Task
from rsched.experiment.worker import Answer
from rsched.solvers.cores import usable_cores
from rsched.version import __version__

log = logging.getLogger(__name__)


class Planned(NamedTuple):
    """A run, and the hash of its instance."""

    run: Run
    digest: str


@dataclass
class Tally:
    """How far a study has come.

    Attributes
    ----------
    reused, due, done, failed
        Runs: those taken from the store, those to do now, and how they have ended.
    to_judge, judged, not_judged
        Instances: those to judge, which is known once the runs have ended, and how that has ended.
    """

    reused: int = 0
    due: int = 0
    done: int = 0
    failed: int = 0
    to_judge: int = 0
    judged: int = 0
    not_judged: int = 0


def run_study(
    study: Study,
    folder: Path,
    *,
    jobs: int | None = None,
    cluster: str | None = None,
    force: bool = False,
    progress: Callable[[Tally], None] = lambda _: None,
) -> Tally:
    """Do the runs that the folder lacks, or with `force` all, on `jobs` processes or a Dask cluster, and judge them."""
    require_posix("Running a config")
    study.check(replications=1)  # before there is a folder; `_plan` meets any fault of a later replication
    with ExitStack() as stack:
        client = stack.enter_context(closing(connect(cluster))) if cluster else None
        store = stack.enter_context(writing(folder))
        planned = _plan(study, store)
        due = set(planned) if force else _missing(planned, store)
        if len(due) < len(planned) and (others := store.versions() - {__version__}):
            log.warning("%s holds runs of rsched %s; --force would redo them", folder, listing(sorted(others)))
        passes = _Passes(study, store, planned, due, client, jobs, progress)
        passes.run()
        passes.judge()
    return passes.tally


def _plan(study: Study, store: Store) -> dict[str, Planned]:
    """Record the study's cells, and return its runs by key. Any instance that cannot be built is refused here."""
    known, new = store.digests(), dict[str, str]()
    planned: dict[str, Planned] = {}
    cells, source = [], None
    for run in study.runs():
        if run.source is not source:
            source = run.source
            recipe = source.recipe if isinstance(source, Generated) else None
            try:
                digest = known.get(recipe or "") or source.build().digest
            except InputError as error:
                raise error.at(study.origin) from None
            if recipe and recipe not in known:
                new[recipe] = digest
        key, method = run.key(digest), run.method
        if key not in planned or method.trace:  # one run may serve several cells
            planned[key] = Planned(run, digest)
        dataset, m, n = run.cell
        names = method.algorithm, method.label, method.objective
        cells.append(Cell(dataset, isinstance(source, Generated), m, n, run.replication, *names, key, run.repeat))
    store.adopt({digest: run.source.build for run, digest in planned.values()}, planned)
    store.set_study(study, cells, new)
    return planned


def _missing(planned: dict[str, Planned], store: Store) -> set[str]:
    """The keys of the runs that have not been done, that failed, or that lack a trace that is now asked for."""
    has_trace = store.finished()
    return {
        key for key, (run, _) in planned.items() if key not in has_trace or (run.method.trace and not has_trace[key])
    }


class _Passes:
    """Each pass hands tasks to the workers, and stores their answers as they come."""

    def __init__(
        self,
        study: Study,
        store: Store,
        planned: dict[str, Planned],
        due: set[str],
        client: Any,
        jobs: int | None,
        progress: Callable[[Tally], None],
    ) -> None:
        self._judging = study.judging
        self._store = store
        self._planned = planned
        self._due = due
        self._client = client
        self._jobs = jobs
        self._progress = progress
        self.tally = Tally(reused=len(planned) - len(due), due=len(due))

    def run(self) -> None:
        """Run the algorithms."""
        if not self._due:
            return
        threads = max(self._planned[key].run.method.threads for key in self._due)
        self._do(self._run_tasks(), threads, self._store_run)

    def _store_run(self, task: Task, outcome: Answer) -> None:
        assert isinstance(task, RunTask) and isinstance(outcome, Outcome | Failure)
        self._store.add(task, outcome, self._judging)
        if isinstance(outcome, Failure):
            self._note_failure(task.key, outcome.error)
        else:
            self.tally.done += 1

    def judge(self) -> None:
        """Judge each instance on which a run of the config awaits it."""
        self._store.flush()
        one_run_of = {self._planned[key].digest: key for key in self._store.unjudged()}
        if not one_run_of:
            return
        self.tally.to_judge = len(one_run_of)
        self._do(self._judging_tasks(one_run_of.values()), 1, self._store_judgement)

    def _store_judgement(self, task: Task, answer: Answer) -> None:
        assert isinstance(task, JudgingTask) and isinstance(answer, Judgement | Failure)
        if isinstance(answer, Failure):
            self.tally.not_judged += 1
            key = next(run.key for run in task.runs if run.is_asked)
            log.warning("Failed: judging %s: %s", self._place(key), answer.error)
            return
        self._store.settle(task.key, answer, is_backed=self._judging.proof)
        self.tally.judged += 1
        for run in answer.runs:
            if run.is_asked and run.score.error:
                self._note_refuted(run.key, run.score.error)

    def _do(self, tasks: Iterator[Task], threads: int, store: Callable[[Task, Answer], None]) -> None:
        """Unless `--jobs` says otherwise, there are as many workers as leave a core for every thread."""
        workers = self._jobs or max(1, usable_cores() // threads)
        self._progress(self.tally)
        with closing(run_on_cluster(tasks, self._client) if self._client else run_locally(tasks, workers)) as answers:
            for ended in answers:
                for task, answer in ended:
                    store(task, answer)
                self._progress(self.tally)
                self._store.save_if_due()

    def _in_order(self, keys: Iterable[str]) -> list[str]:
        """Large instances go first, so that none is left to the end."""
        wanted = set(keys)

        def order(key: str) -> tuple[int, str, int]:
            run = self._planned[key].run
            dataset, _, n = run.cell
            return run.replication, dataset, -n

        return sorted((key for key in self._planned if key in wanted), key=order)

    def _run_tasks(self) -> Iterator[Task]:
        """Instances are built as they are needed."""
        source = None
        for key in self._in_order(self._due):
            run = self._planned[key].run
            if run.source is not source:
                source, instance = run.source, run.source.build()
            yield RunTask(key, instance, run.method, run.seed)

    def _judging_tasks(self, keys: Iterable[str]) -> Iterator[Task]:
        is_backed = self._judging.proof
        for key in self._in_order(keys):
            run, digest = self._planned[key]
            runs = self._store.runs_on(digest, self._planned, is_backed=is_backed)
            optima, evidence = self._store.optima_of(digest, is_backed=is_backed)
            yield JudgingTask(digest, run.source.build(), self._judging, runs, optima, evidence)

    def _note_refuted(self, key: str, error: str) -> None:
        if key in self._due:
            self.tally.done -= 1
        else:
            self.tally.reused -= 1
        self._note_failure(key, error)

    def _note_failure(self, key: str, error: str) -> None:
        self.tally.failed += 1
        log.warning("Failed: %s on %s: %s", self._planned[key].run.method.label, self._place(key), error)

    def _place(self, key: str) -> str:
        run = self._planned[key].run
        dataset, m, n = run.cell
        return f"{dataset}, m = {m}, n = {n}, replication {run.replication}"
