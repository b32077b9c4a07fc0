"""Running tasks on this machine's cores."""

import time
from collections.abc import Generator, Iterator
from multiprocessing.connection import wait
from typing import Any

from rsched.experiment.tasks import Task
from rsched.experiment.worker import Answer, Worker

# The tasks that have just ended, with their answers. A list comes every TICK_SECONDS at least, if only an empty one.
Answers = Generator[list[tuple[Task, Answer]], None, None]
TICK_SECONDS = 0.25


def run_locally(tasks: Iterator[Task], jobs: int) -> Answers:
    """Do the tasks on `jobs` processes. Closing the generator kills the workers."""
    workers = [Worker() for _ in range(jobs)]
    idle, busy = workers[:], list[Any]()
    waiting, compiled = None, False
    finished: list[tuple[Task, Answer]] = []
    try:
        while (waiting := waiting or next(tasks, None)) or busy or finished:
            # The first worker that needs the kernels compiles them alone; the others then find them cached.
            while waiting and idle and (compiled or not (waiting.compiles and any(w.task.compiles for w in busy))):
                busy.append(idle.pop())
                busy[-1].begin(waiting)
                waiting = next(tasks, None)
            yield finished  # only now, so that the workers are not kept waiting while these are stored
            finished = []
            pause = min([TICK_SECONDS, *(w.deadline - time.monotonic() for w in busy)])
            ready = wait(busy, max(0, pause)) if busy else []
            for worker in [w for w in busy if w in ready or w.deadline <= time.monotonic()]:
                answer = worker.poll()
                compiled = compiled or (worker.started and worker.task.compiles)
                if answer:
                    finished.append((worker.task, answer))
                    busy.remove(worker)
                    idle.append(worker)
    finally:
        for worker in workers:
            worker.close()
