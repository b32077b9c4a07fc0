"""Sharing time among methods and threads.

A method is a generator that yields every few milliseconds with the work that it has done, counted in search
moves, or with 0 if it must wait for another. Methods take turns by work and not by the clock, so a run on one thread
is repeatable.
"""

import math
import threading
import time
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from rsched.solvers.interface import Settings

Steps = Generator[int, None, None]

TURN = 20_000  # moves; a few milliseconds
_PATIENCE, _NAP = 4, 0.0003  # after these idle steps in a row, a thread sleeps these seconds, to let go of the GIL


def spend(method: Callable[[], Steps], settings: Settings, between: Callable[[], None]) -> None:
    """Run a method on each thread, until one ends or the run's deadline, iteration budget or stop signal comes.

    The caller's thread is one of them, and calls `between` after each of its steps.
    """
    over, done, budget = threading.Event(), [0] * settings.threads, settings.iterations or math.inf

    def run(thread: int) -> None:
        idle = 0
        try:
            with closing(method()) as steps:
                while time.perf_counter() < settings.deadline and sum(done) < budget:
                    work = None if over.is_set() or settings.stop.is_set() else next(steps, None)
                    if work is None:
                        return
                    done[thread] += work
                    idle = 0 if work else idle + 1
                    if idle > _PATIENCE and settings.threads > 1:
                        time.sleep(_NAP)
                    if thread == 0:
                        between()
        finally:
            over.set()

    with ThreadPoolExecutor(settings.threads) as pool:
        try:
            others = [pool.submit(run, thread) for thread in range(1, settings.threads)]
            run(0)
        finally:
            over.set()
    for other in others:
        other.result()
