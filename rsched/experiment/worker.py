"""A process that does runs one at a time, and the handle that watches it."""

import json
import pickle
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import NamedTuple

from rsched.child import Child
from rsched.errors import describe_failure
from rsched.experiment.environment import environment
from rsched.experiment.study import Method
from rsched.model.instance import Instance
from rsched.solvers.plugins import Plugin
from rsched.solvers.registry import find
from rsched.solvers.run import prepare, solve

_START_SECONDS = 600  # for imports and compilation, before a run's own timeout starts


class Task(NamedTuple):
    """All that a run needs, so that a worker shares no files with the runner."""

    key: str
    instance: Instance
    method: Method
    seed: int


class Outcome(NamedTuple):
    """How a run ended: "optimal", "feasible" or "failed". The fields are columns of the store."""

    status: str
    seconds: float | None = None
    value: float | None = None
    lower_bound: float | None = None
    relaxed_regret: float | None = None
    regret_lower: float | None = None
    error: str | None = None
    schedule: str | None = None
    environment: str | None = None


class Worker:
    """Does one task at a time in a child process, which it replaces if that hangs or dies."""

    def __init__(self) -> None:
        self._child: Child | None = None
        self.task: Task | None = None
        self.started = False
        self.deadline = 0.0

    def fileno(self) -> int:
        """Becomes readable when `poll` has news."""
        assert self._child
        return self._child.connection.fileno()

    def begin(self, task: Task) -> None:
        """Hand over a task."""
        if self._child and self._child.connection.poll():  # an idle process speaks only by dying
            self.close()
        self._child = self._child or Child(serve)
        self.task, self.started, self.deadline = task, False, time.monotonic() + _START_SECONDS
        with suppress(ConnectionError):  # `poll` reports the death
            self._child.connection.send_bytes(pickle.dumps(task, pickle.HIGHEST_PROTOCOL))

    def poll(self) -> Outcome | None:
        """The task's outcome, once it has one."""
        assert self._child and self.task
        try:
            while self._child.connection.poll():
                message = self._child.connection.recv()
                if isinstance(message, Outcome):
                    return message
                self.started, self.deadline = True, time.monotonic() + self.task.method.timeout
        except (EOFError, OSError):
            return Outcome("failed", error=f"the worker process died ({self.close(grace=1)})")
        if time.monotonic() < self.deadline:
            return None
        self.close()
        limit = self.task.method.timeout if self.started else _START_SECONDS
        return Outcome("failed", error=f"stopped after its timeout of {limit:g} s")

    def close(self, grace: float = 0) -> str:
        """End the process, and say how it ended."""
        child, self._child = self._child, None
        return child.close(grace) if child else ""


def serve(connection: Connection) -> None:
    """The worker process: for each task, send None when its clock starts, and then its outcome."""
    loaded: dict[str, Plugin] = {}
    while True:
        task: Task = connection.recv()
        method = task.method
        try:
            if method.plugin and loaded.get(method.algorithm) != method.plugin:
                loaded |= dict.fromkeys(method.plugin.load(), method.plugin)
            prepare(find(method.algorithm), method.objective)
            connection.send(None)
            outcome = _run(task)
        except Exception as error:
            outcome = Outcome("failed", error=describe_failure(error), environment=environment())
        connection.send(outcome)


def _run(task: Task) -> Outcome:
    method = task.method
    result = solve(
        task.instance,
        method.algorithm,
        objective=method.objective,
        time_limit=method.time_limit,
        iterations=method.iterations,
        seed=task.seed,
        threads=method.threads,
    )
    return Outcome(
        result.status,
        result.seconds,
        result.value,
        result.lower_bound,
        result.relaxed_regret,
        result.regret.lower if result.regret else None,
        schedule=json.dumps(result.plan, ensure_ascii=False, separators=(",", ":")),
        environment=environment(),
    )
