"""The bounds that need no LP. Each has every job at its shortest time, and none is below the paper's LB1 to LB3."""

import numpy as np

from rsched.model.ticks import Ints
from rsched.solvers.optimize.problem import Problem
from rsched.solvers.proofs.evidence import CLOSE, Claim


def bound(problem: Problem) -> int:
    """The best of: one job alone; energetic reasoning with equal weights at one date; and counting jobs."""
    heads = problem.heads
    shortest = problem.shortest
    n = problem.n
    m = problem.m
    # Were every job to start at its head, `running` of them would run between each date and the one before.
    dates = np.concatenate([heads + problem.step * shortest, heads])
    order = np.argsort(-dates, kind="stable")
    dates, running = dates[order], np.where(order < n, 1, -1).cumsum()
    work_after = (running[:-1] * -np.diff(dates)).cumsum()
    mean_load = -(-shortest.cumsum() // m)  # of whole jobs, it is a whole number of steps
    loads = np.maximum(mean_load, _counted_loads(problem))
    return int(max(dates[0], (dates[1:] - (-work_after // m)).max(), (heads + problem.step * loads).max()))


def refutation(problem: Problem, target: int) -> Claim:
    """The proof that a target below `bound` cannot be met."""
    deadlines, shortest = problem.deadlines(target), problem.shortest
    if (shortest > deadlines).any():
        return problem.claim(target, [CLOSE])
    crowded = np.flatnonzero(_counted_loads(problem) > deadlines)
    if len(crowded):
        return _counting_claim(problem, target, int(crowded[0]))
    work = _time_since(np.sort(deadlines - shortest), deadlines) - _time_since(deadlines, deadlines)
    span = deadlines[(work - problem.m * deadlines).argmax()]
    return problem.claim(target, [{"rule": "energy", "work": _equal_rows(problem, span), "counts": []}, CLOSE])


def _counting_claim(problem: Problem, target: int, last: int) -> Claim:
    """The jobs up to `last` are too many to meet its deadline.

    A cardinality row counts every job with that deadline, and a short one after `last` would raise its capacity. So
    the claim gives those a later deadline. That only makes it say more.
    """
    span = problem.deadlines(target)[last]
    claim = problem.claim(target, [{"rule": "energy", "work": [], "counts": _equal_rows(problem, span)}, CLOSE])
    is_after = np.arange(problem.n) > last
    return claim._replace(deadlines=np.where(is_after, np.maximum(claim.deadlines, span + 1), claim.deadlines))


def _equal_rows(problem: Problem, span: int) -> Ints:
    """A row of weight 1 for each machine."""
    m = problem.m
    return np.column_stack([np.arange(m), np.full(m, span), np.ones(m, np.int64)])


def _counted_loads(problem: Problem) -> Ints:
    """LB3: of the first k jobs some machine gets ⌈k/m⌉, and none is shorter than the shortest."""
    return (np.arange(problem.n) // problem.m + 1) * np.minimum.accumulate(problem.shortest)


def _time_since(dates: Ints, ends: Ints) -> Ints:
    """For each end, the sum of max(end − date, 0) over the rising dates. It may wrap; a difference of two does not."""
    count = dates.searchsorted(ends)
    return count * ends - np.append(0, dates.cumsum())[count]
