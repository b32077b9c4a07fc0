"""One knapsack with deadlines for each group of machines: the most valuable set of jobs that a machine can run.

A table over sizes that are scaled and rounded down bounds what any set is worth. The walk back through it uses the
true sizes, and backtracks where the table promised too much. Without scaling it never has to.

Rows stand for machines. Equal machines share the row of the first, and a job that only one machine may run is fixed.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsched.model.ticks import Floats, Ints, Mask
from rsched.solvers.optimize.jit import U, helper, kernel

Words = NDArray[np.int32]

OPEN, REFUTED, SOLVED = 0, 1, 2
_TOTAL = 2**29  # any set's value fits 32 bits, which doubles the width of the vector instructions
_STEPS_AN_ITEM = 40  # of one walk; past this it settles for the table's bound


class Knapsacks(NamedTuple):
    """The knapsacks of one node of the tree, and space to solve them in. Tables are machines × jobs."""

    times: Ints
    deadlines: Ints
    shift: int  # the table's resolution is 2 to this power
    allowed: Mask
    machines: Ints  # how many each row stands for
    home: Ints  # each job's machine if it is fixed, else -1
    room: Ints  # how much free work may come up to each job
    length: Ints
    job: Ints  # each row's free jobs in deadline order
    multiplier: Words
    table: Words  # [k, w]: the most valuable set of the first k jobs with size at most w; [k, -1]: the largest w
    trail: Ints  # 4 × jobs + 1: the walk's choices so far, and the capacity, value and bound of each alternative
    taken: Words  # the jobs of the best set, and in the last place their number
    most: Ints  # a value that no set of each row exceeds
    work: Ints  # one number: the time spent, in cells of the table


def knapsacks(times: Ints, deadlines: Ints, shift: int) -> Knapsacks:
    """Space for `load` to fill, once `allowed` and `machines` are set."""
    m, n = times.shape
    return Knapsacks(
        times=times,
        deadlines=deadlines,
        shift=shift,
        allowed=np.zeros((m, n), bool),
        machines=np.zeros(m, np.int64),
        home=np.zeros(n, np.int64),
        room=np.zeros((m, n), np.int64),
        length=np.zeros(m, np.int64),
        job=np.zeros((m, n), np.int64),
        multiplier=np.zeros(n, np.int32),
        table=np.empty((n + 3, (int(deadlines[-1]) >> shift) + 2), np.int32),
        trail=np.zeros((4, n + 1), np.int64),
        taken=np.zeros(n + 1, np.int32),
        most=np.zeros(m, np.int64),
        work=np.zeros(1, np.int64),
    )


def restricted(sacks: Knapsacks, pairs: Mask | None) -> Knapsacks:
    """The same knapsacks with only these pairs to choose from. They are quicker, and prove nothing."""
    if pairs is None:
        return sacks
    rows, jobs = pairs.nonzero()
    length = pairs.sum(axis=1)
    job = np.empty_like(sacks.job)
    job[rows, np.arange(len(rows)) - (length.cumsum() - length)[rows]] = jobs
    return sacks._replace(length=length, job=job)


@kernel
def load(sacks: Knapsacks) -> int:
    """Forbid the pairs that no longer fit, until none is left, and list each row's free jobs."""
    changed, free = True, 0
    while changed:
        if not _find_homes(sacks):
            return REFUTED
        changed, free = False, 0
        for i in range(len(sacks.machines)):
            sacks.length[i] = sacks.most[i] = 0
            if sacks.machines[i] == 0:
                continue
            if not _measure_room(sacks, i):
                return REFUTED
            for j in range(len(sacks.home)):
                if sacks.home[j] < 0 and sacks.allowed[i, j]:
                    if sacks.times[i, j] > sacks.room[i, j]:
                        sacks.allowed[i, j], changed = False, True
                    else:
                        sacks.job[i, sacks.length[i]] = j
                        sacks.length[i] += 1
            free += sacks.length[i]
    return OPEN if free else SOLVED


@helper
def _find_homes(sacks: Knapsacks) -> bool:
    for j in range(len(sacks.home)):
        options, last = 0, 0
        for i in range(len(sacks.machines)):
            here = sacks.machines[i] * sacks.allowed[i, j]
            options, last = options + here, i if here else last
        if options == 0:
            return False
        sacks.home[j] = last if options == 1 else -1
    return True


@helper
def _measure_room(sacks: Knapsacks, i: int) -> bool:
    """How much free work may come up to each job without making it, or a later fixed job, late."""
    fixed, room = 0, sacks.room[i]
    for j in range(len(room)):
        fixed += sacks.times[i, j] if sacks.home[j] == i else 0
        room[j] = sacks.deadlines[j] - fixed
    for j in range(len(room) - 2, -1, -1):
        room[j] = min(room[j], room[j + 1])
    return room[0] >= 0


@helper
def set_multipliers(sacks: Knapsacks, multipliers: Floats) -> int:
    """Round the free jobs' multipliers to whole numbers, so that every comparison is exact. Returns their total."""
    scale, total = 1e-100, 0
    for j in range(len(multipliers)):
        scale += multipliers[j] if sacks.home[j] < 0 and multipliers[j] > 0 else 0.0
    for j in range(len(multipliers)):
        sacks.multiplier[j] = int(multipliers[j] / scale * _TOTAL) if sacks.home[j] < 0 and multipliers[j] > 0 else 0
        total += sacks.multiplier[j]
    return total


@helper
def pack(sacks: Knapsacks, i: int) -> int:
    """The value of the best set found, which goes to `taken`. Mostly it is the row's `most`."""
    _fill(sacks, i)
    best, sacks.most[i] = _walk(sacks, i)
    return best


@helper
def _fill(sacks: Knapsacks, i: int) -> None:
    table, reach = sacks.table, 0
    table[0, 0] = table[0, -1] = 0
    for k in range(sacks.length[i]):
        before = table[k]
        after = table[k + 1]
        j = sacks.job[i, k]
        size, multiplier = sacks.times[i, j] >> sacks.shift, sacks.multiplier[j]
        width, full = min(sacks.room[i, j] >> sacks.shift, reach + size), before[reach]
        for w in range(U(reach + 1), U(width + 1)):
            before[w] = full
        for w in range(U(size)):
            after[w] = before[w]
        for w in range(U(width + 1 - size)):
            after[w + U(size)] = max(before[w + U(size)], np.int32(before[w] + multiplier))
        after[-1] = reach = width
        sacks.work[0] += width + 150


@helper
def _promise(sacks: Knapsacks, k: int, capacity: int) -> int:
    """The table's bound for the first k jobs."""
    return sacks.table[U(k), U(min(capacity >> sacks.shift, sacks.table[U(k), -1]))]


@helper
def _walk(sacks: Knapsacks, i: int) -> tuple[int, int]:
    """Depth first from the last job to the first, the more promising choice first."""
    takes = sacks.trail[0]
    other_capacity = sacks.trail[1]
    other_value = sacks.trail[2]
    other_bound = sacks.trail[3]
    length = sacks.length[i]
    capacity = sacks.deadlines[-1]
    value = 0
    best = -1
    k, steps = length, 0
    while True:
        bound = value + _promise(sacks, k, capacity)
        while k > 0 and bound > best:
            k, steps = k - 1, steps + 1
            j = sacks.job[i, k]
            capacity = min(capacity, sacks.room[i, j])
            left, richer = capacity - sacks.times[i, j], value + sacks.multiplier[j]
            without, within = (
                value + _promise(sacks, k, capacity),
                richer + _promise(sacks, k, left) if left >= 0 else -1,
            )
            takes[k] = within > without
            bound = max(within, without)
            other_bound[k] = min(within, without)
            other_capacity[k], other_value[k] = (capacity, value) if takes[k] else (left, richer)
            capacity, value = (left, richer) if takes[k] else (capacity, value)
        if bound > best:
            best, sacks.taken[-1] = value, 0
            for place in range(length):
                sacks.taken[sacks.taken[-1]] = sacks.job[i, place]
                sacks.taken[-1] += takes[place]
        while k < length and other_bound[k] <= best:
            k += 1
        if k == length or steps > _STEPS_AN_ITEM * length:
            break
        takes[k] = 1 - takes[k]
        capacity = other_capacity[k]
        value = other_value[k]
        other_bound[k] = -1
    sacks.work[0] += 60 * steps
    bound = best
    for place in range(k, length):
        bound = max(bound, other_bound[place])
    return best, bound


@kernel
def probe(sacks: Knapsacks, multipliers: Floats, loss_with: Ints, loss_without: Ints) -> int:
    """Forbid each pair whose choice would cost the knapsacks more than their surplus. Returns their number."""
    surplus, forbidden = -set_multipliers(sacks, multipliers), 0
    for j in range(len(multipliers)):
        loss_without[j] = 0
    for i in range(len(sacks.machines)):
        if sacks.length[i]:
            pack(sacks, i)
            value = sacks.most[i]
            surplus += value * sacks.machines[i]
            _measure_losses(sacks, i, value, loss_with[i], loss_without)
    for i in range(len(sacks.machines)):
        for k in range(sacks.length[i]):
            j = sacks.job[i, k]
            if loss_with[i, j] + loss_without[j] > surplus:
                sacks.allowed[i, j] = False
                forbidden += 1
    return forbidden


@helper
def _measure_losses(sacks: Knapsacks, i: int, value: int, loss_with: Ints, loss_without: Ints) -> None:
    """Add what doing without each job costs the row, and note what one machine's taking it costs beyond that."""
    future, spare = sacks.table[-1], sacks.table[-2]  # future[w] is the best of the later jobs after size w
    for w in range(len(future)):
        future[w] = 0
    for k in range(sacks.length[i] - 1, -1, -1):
        j = sacks.job[i, k]
        before = sacks.table[k]
        width = sacks.table[k + 1, -1]
        size, multiplier = sacks.times[i, j] >> sacks.shift, sacks.multiplier[j]
        best_with, best_without = np.int32(0), np.int32(0)
        for w in range(U(width + 1)):
            best_without = max(best_without, np.int32(before[w] + future[w]))
        for w in range(U(width + 1 - size)):
            spare[w] = future[w + U(size)] + multiplier
            best_with = max(best_with, np.int32(before[w] + spare[w]))
        for w in range(U(width + 1 - size)):
            future[w] = max(future[w], spare[w])
        loss = value - min(int(best_without), value)
        loss_with[j] = value - min(int(best_with), value) - loss
        loss_without[j] += loss * sacks.machines[i]
        sacks.work[0] += 2 * width + 150
