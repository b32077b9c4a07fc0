"""Sharing time among methods.

A method is a generator that yields every few milliseconds with the work that it has done, counted in search
moves. Methods take turns by work and not by the clock, so a run is repeatable.
"""

import math
import time
from collections.abc import Generator

from rsched.solvers.interface import Settings

Steps = Generator[int, None, None]

MOVES_A_SECOND = 4 * 10**6  # roughly; it only apportions time


def spend(steps: Steps, settings: Settings) -> Steps:
    """A method, cut short by the run's deadline, iteration budget or stop signal."""
    limited = for_work(steps, settings.iterations or math.inf)
    while time.perf_counter() < settings.deadline and not settings.stop.is_set():
        work = next(limited, None)
        if work is None:
            return
        yield work


def for_work(steps: Steps, work: float) -> Steps:
    """The next part of a method, which can be resumed afterwards."""
    for done in steps:
        yield done
        work -= done
        if work <= 0:
            return
