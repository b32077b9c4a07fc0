"""List scheduling with the machines' calendars. In the order in which jobs really come, it is the live rule."""

import math

import numpy as np

from rsched.model.schedule import Schedule
from rsched.model.ticks import Floats, Ints
from rsched.shop.search.sequences import paused
from rsched.shop.workload import Workload
from rsched.solvers.optimize.jit import kernel


def live_finishes(work: Workload, releases: Floats) -> Floats:
    """Each job's finish in fine ticks, for scenarios in ticks, if it joins the machine that would end it first."""
    order = np.argsort(releases[:, : len(work.waiting)], axis=1, kind="stable")
    finish, _ = _dispatched(work, order, releases)
    plain = work.plain
    for k in plain.stand_ins:  # a placeholder counts only through the jobs that follow it
        ticks = releases[:, k] if k in plain.placeholders else releases[:, k] + plain.shortest[k]
        finish[:, k] = work.downtime.per_tick * ticks
    return finish


def listed(work: Workload, order: Ints, releases: Ints) -> Schedule:
    """The waiting jobs in this order, each on the machine that ends it first under a scenario."""
    _, (machines,) = _dispatched(work, order[None], releases[None].astype(float))
    sequences: list[list[int]] = [[] for _ in work.plain.machines]
    for k, i in enumerate(work.ready, len(work.waiting)):
        sequences[i].append(k)
    for j in order.tolist():
        sequences[machines[j]].append(j)
    return Schedule(sequences)


def _dispatched(work: Workload, order: Ints, releases: Floats) -> tuple[Floats, Ints]:
    plain, downtime = work.plain, work.downtime
    fine = float(downtime.per_tick)
    ready = np.zeros(plain.m)
    for k, i in enumerate(work.ready, len(work.waiting)):
        ready[i] = fine * (plain.release_min[k] + plain.shortest[k])
    finish, machines = np.zeros(releases.shape), np.zeros(releases.shape, np.int64)
    off = downtime.first, downtime.starts.astype(float), downtime.ends.astype(float)
    times, fine_releases = fine * plain.processing.astype(np.float64), np.ascontiguousarray(fine * releases)
    for day, jobs in enumerate(np.ascontiguousarray(order)):
        _dispatch(times, jobs, fine_releases[day], ready.copy(), downtime.first.copy(), off, finish[day], machines[day])
    return finish, machines


@kernel
def _dispatch(
    times: Floats,
    order: Ints,
    releases: Floats,
    free: Floats,
    stretch: Ints,
    off: tuple[Ints, Floats, Floats],
    finish: Floats,
    machines: Ints,
) -> None:
    first_off, starts, ends = off
    for j in order:
        least, chosen, its_stretch = math.inf, 0, 0
        for i in range(len(free)):
            if times[j, i] > 0:
                end, ahead = paused(starts, ends, stretch[i], first_off[i + 1], max(free[i], releases[j]), times[j, i])
                if end < least:
                    least, chosen, its_stretch = end, i, ahead
        finish[j], machines[j] = least, chosen
        free[chosen], stretch[chosen] = least, its_stretch
