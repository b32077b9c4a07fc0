"""First come, first served as a fixed order: a baseline, and how new jobs join a plan that is carried on."""

from collections.abc import Sequence

import numpy as np

from rsched.model.instance import Instance
from rsched.model.schedule import Schedule
from rsched.model.ticks import NEVER


def first_come(instance: Instance, kept: Schedule | None = None, pinned: Sequence[int] | None = None) -> Schedule:
    """Take the jobs by earliest release, and give each to the machine that is then done first, with every job early.

    The jobs of `kept` stay on their machines and in their order. A new one goes behind the last that is released no
    later than itself, and behind the first `pinned[i]` of machine i. That place only moves on as the releases rise, so
    each machine is a sequence that is settled, and a rest of `kept` that is yet to be passed.
    """
    lo, times = instance.release_min.tolist(), instance.processing
    old = [list(jobs) for jobs in kept.sequences] if kept else [[] for _ in instance.machines]
    for k in () if kept else instance.stand_ins:
        old[instance.eligible[k].argmax()].append(k)
    sequences: list[list[int]] = [[] for _ in old]
    free = np.zeros(instance.m, np.int64)  # when the settled jobs end
    rest_work = np.zeros(instance.m, np.int64)
    rest_end = np.zeros(instance.m, np.int64)  # if nothing came before it
    passing = []  # for each kept job: the release from which new jobs go behind it, and the rest after it
    for i, jobs in enumerate(old):
        work, end, least = 0, 0, NEVER
        for place, j in reversed(list(enumerate(jobs))):
            least = min(least, lo[j])
            passing.append((-1 if pinned and place < pinned[i] else least, place, i, work, end))
            work += times.item(j, i)
            end = max(end, lo[j] + work)
        rest_work[i], rest_end[i] = work, end
    passing.sort(reverse=True)

    def settle(j: int, i: int) -> None:
        sequences[i].append(j)
        free[i] = max(free[i], lo[j]) + times[j, i]

    def pass_jobs(release: int) -> None:
        while passing and passing[-1][0] <= release:
            _, place, i, work, end = passing.pop()
            rest_work[i], rest_end[i] = work, end
            settle(old[i][place], i)

    placed = {j for jobs in old for j in jobs}
    for j in np.lexsort((instance.release_max, instance.release_min)).tolist():
        if j not in placed:
            pass_jobs(lo[j])
            ends = np.maximum(np.maximum(free, lo[j]) + times[j] + rest_work, rest_end)
            settle(j, int(np.where(times[j] > 0, ends, NEVER).argmin()))
    pass_jobs(NEVER)
    return Schedule(sequences)
