"""Running tasks on this machine's cores."""

import time
from collections.abc import Generator, Iterator
from multiprocessing.connection import wait
from typing import Any

from rsched.experiment.worker import Outcome, Task, Worker
from rsched.solvers.registry import find
from rsched.solvers.run import needs_kernels

# The tasks that have just ended, with their outcomes. A list comes every TICK_SECONDS at least, if only an empty one.
Outcomes = Generator[list[tuple[Task, Outcome]], None, None]
TICK_SECONDS = 0.25


def run_locally(tasks: Iterator[Task], jobs: int) -> Outcomes:
    """Do the tasks on `jobs` processes. Closing the generator kills the workers."""
    workers = [Worker() for _ in range(jobs)]
    idle, busy = workers[:], list[Any]()
    waiting, compiled = next(tasks, None), False
    finished: list[tuple[Task, Outcome]] = []
    try:
        while waiting or busy or finished:
            # The first worker that needs the kernels compiles them alone; the others then find them cached.
            while waiting and idle and (compiled or not (_compiles(waiting) and any(_compiles(w.task) for w in busy))):
                busy.append(idle.pop())
                busy[-1].begin(waiting)
                waiting = next(tasks, None)
            yield finished  # only now, so that the workers are not kept waiting while these are stored
            finished = []
            pause = min([TICK_SECONDS, *(w.deadline - time.monotonic() for w in busy)])
            ready = wait(busy, max(0, pause)) if busy else []
            for worker in [w for w in busy if w in ready or w.deadline <= time.monotonic()]:
                outcome = worker.poll()
                compiled = compiled or (worker.started and _compiles(worker.task))
                if outcome:
                    finished.append((worker.task, outcome))
                    busy.remove(worker)
                    idle.append(worker)
    finally:
        for worker in workers:
            worker.close()


def _compiles(task: Task) -> bool:
    return needs_kernels(find(task.method.algorithm), task.method.objective)
