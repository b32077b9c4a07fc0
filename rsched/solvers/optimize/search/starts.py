"""The plain rules that a search starts from, so that no result is worse than theirs."""

import numpy as np

from rsched.model.instance import Instance
from rsched.model.ticks import Ints
from rsched.solvers.optimize.jit import kernel


def starts(instance: Instance) -> list[Ints]:
    """Each job's machine under list scheduling by earliest and by latest release, and under LPT."""
    lo, hi = instance.release_min, instance.release_max
    rules = (
        (lo, np.lexsort((hi, lo))),
        (hi, np.lexsort((lo, hi))),
        (0 * lo, np.argsort(-instance.shortest, kind="stable")),
    )
    return [list_schedule(instance.processing, *rule) for rule in rules]


def list_schedule(times: Ints, releases: Ints, order: Ints, step: int = 1) -> Ints:
    """Each job in turn goes to the machine where it ends first."""
    machine, free = np.zeros(len(order), np.int64), np.full(times.shape[1], releases.min())
    _dispatch(np.array(times, order="C"), releases.copy(), order.copy(), step, machine, free)  # one type, one kernel
    return machine


@kernel
def _dispatch(times: Ints, releases: Ints, order: Ints, step: int, machine: Ints, free: Ints) -> None:
    for j in order:
        earliest = 2**63 - 1
        for i in range(len(free)):
            end = max(free[i], releases[j]) + step * times[j, i]
            if times[j, i] > 0 and end < earliest:
                machine[j], earliest = i, end
        free[machine[j]] = earliest
