"""A bound on the latest end where the machines' calendars differ, from the solver for plain instances.

For a target T, give each stretch of downtime [a, b) with a < T a job that only its machine can run, released at a, of
length min(b, T) − a. A machine's end does not depend on which of its jobs pauses. So the shop can end by T just if that
instance can. A bound above T thus shows that the shop ends after T, and then that bound holds for the shop too. Each
assignment is also a plan.
"""

import time
from dataclasses import replace

import numpy as np

from rsched.limits import MAX_CELLS, MAX_JOBS
from rsched.model.instance import Instance, numbered
from rsched.model.objectives import MAKESPAN
from rsched.model.schedule import Schedule, stand_ins_first
from rsched.shop.workload import Workload
from rsched.solvers.interface import Settings, Solution
from rsched.solvers.optimize.driver import optimise

_FIRST_MOVES = 100_000  # for one target; twice as many each time that even the bound itself is left undecided


def earliest_end(work: Workload, start: Schedule, settings: Settings) -> Solution:
    """A schedule of `work.plain` and a bound, by bisection on the target until they meet or the time is up."""

    def end_of(schedule: Schedule) -> int:
        return int(work.times(schedule, work.plain.release_max)[1].max())

    best, end = start, end_of(start)
    bound, share, moves = 0, 0.0, _FIRST_MOVES
    while bound < end:
        target = bound + int(share * (end - 1 - bound))
        instance = _with_downtime(work, target)
        if instance is None:
            break
        own = replace(settings, objective=MAKESPAN.name, iterations=moves, start=None, progress=None)
        found = optimise(instance, own, prove=True)
        schedule = Schedule([[j for j in jobs if j < work.plain.n] for jobs in found.schedule.sequences])
        schedule = stand_ins_first(work.plain, schedule)
        if end_of(schedule) < end:
            best, end = schedule, end_of(schedule)
        if found.lower_bound is not None and found.lower_bound > target:
            bound = int(found.lower_bound)
            share = max(share, 0.5)
        elif end > target and target > bound:
            share /= 2
        elif end > target:
            moves *= 2
        if settings.stop.is_set() or time.perf_counter() > settings.deadline:
            break
    return Solution(best, work.units(bound))


def _with_downtime(work: Workload, target: int) -> Instance | None:
    """Every job late, and a job for each stretch before the target, with a fine tick as the unit. None if too large."""
    plain, downtime = work.plain, work.downtime
    early = np.flatnonzero(downtime.starts < target)
    n = plain.n + len(early)
    if n > MAX_JOBS or n * plain.m > MAX_CELLS:
        return None
    starts, machines = downtime.starts[early], downtime.first.searchsorted(early, "right") - 1
    pauses = np.zeros((len(early), plain.m), np.int64)
    pauses[np.arange(len(early)), machines] = np.minimum(downtime.ends[early], target) - starts
    times = np.vstack([downtime.per_tick * plain.processing, pauses])
    releases = np.append(downtime.per_tick * plain.release_max, starts)
    # A stretch begins after its machine comes free, so where it makes a placeholder count, that changes nothing.
    return replace(
        plain,
        jobs=numbered("J", n),
        release_min=releases,
        release_max=releases,
        processing=times,
        eligible=times > 0,
        scale=1,
    )
