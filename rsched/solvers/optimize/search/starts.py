"""The plain rules that a search starts from, so that no result is worse than theirs."""

import math

import numpy as np

from rsched.model.instance import Instance
from rsched.model.ticks import Floats, Ints
from rsched.solvers.optimize.jit import kernel
from rsched.solvers.optimize.problem import Problem


def starts(instance: Instance, problem: Problem) -> list[Ints]:
    """Each job's machine under list scheduling by earliest and by latest release, under LPT, and with thrift."""
    lo = instance.release_min
    hi = instance.release_max
    longest_first = np.argsort(-instance.shortest, kind="stable")
    rules = (lo, np.lexsort((hi, lo))), (hi, np.lexsort((lo, hi))), (0 * lo, longest_first)
    # Thrift wastes less of the machines' time and leaves them less even; the square root weighs one against the other.
    thrifty = by_heads(problem, math.sqrt(problem.n / problem.m) * problem.speeds)
    times = np.array(instance.processing, order="C")  # an array that is read-only would need a kernel of its own
    return [*(_listed(times, *rule, 1, np.zeros(instance.m)) for rule in rules), thrifty[problem.places]]


def by_heads(problem: Problem, thrift: Floats | None = None) -> Ints:
    """List scheduling with the heads as releases, in the problem's order."""
    thrift = np.zeros(problem.m) if thrift is None else thrift
    return _listed(problem.times, problem.heads, np.arange(problem.n)[::-1], problem.step, thrift)


def _listed(times: Ints, releases: Ints, order: Ints, step: int, thrift: Floats) -> Ints:
    machine = np.zeros(len(order), np.int64)
    free = np.full(len(thrift), releases.min())
    _dispatch(np.ascontiguousarray(times), releases.copy(), order.copy(), step, thrift, machine, free)
    return machine


@kernel
def _dispatch(times: Ints, releases: Ints, order: Ints, step: int, thrift: Floats, machine: Ints, free: Ints) -> None:
    """Each job in turn goes to the machine where its end + thrift × its time is least."""
    for j in order:
        least, its_end = 2**63 - 1, 0
        for i in range(len(free)):
            end = max(free[i], releases[j]) + step * times[j, i]
            score = end + int(min(thrift[i] * step * times[j, i], 2.0**60))
            if times[j, i] > 0 and score < least:
                machine[j] = i
                least = score
                its_end = end
        free[machine[j]] = its_end
