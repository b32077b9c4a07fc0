"""The large move: the best way to share some of two machines' jobs between them, by dynamic programming.

The jobs are placed in running order. A split is the pair of dates at which the two machines end, counted from the
target, with a bit for each choice. Only those splits are kept that no other beats on both machines: the front.
"""

import numpy as np

from rsched.model.ticks import Ints
from rsched.solvers.optimize.jit import U, helper
from rsched.solvers.optimize.search.state import (
    FRONT,
    NONE,
    POOL,
    SPLIT_STEPS,
    Chain,
    CostFunction,
    measure,
    mix,
    penalty,
    relocate,
    set_peak,
)

# A row of the pool is a free job, and the jobs that stay before it. They take a machine's end e to max(e + LOAD, END).
_JOB, _LOAD_A, _END_A, _LOAD_B, _END_B = range(5)
_A, _B, _CHOICES = range(3)  # of a split


@helper
def resplit(cost: CostFunction, state: Chain, a: int, b: int, draw: int, about: int) -> None:
    """Free `about` so many jobs of machines a and b, and place them anew unless that is worse."""
    count, pool = _draw_pool(cost, state, a, b, draw, about), state.pool
    # A split is dropped once its time, at the machines' duals, cannot come out below today's or the target's.
    room = cost.duals[a] * max(state.peak[a], 0) + cost.duals[b] * max(state.peak[b], 0) + 1e-6
    for row in range(count + 1):
        room -= _least_cost(cost, pool[row], a, b)
    front = state.fronts[0]
    spare = state.fronts[1]
    size = 1
    front[0, _A] = -state.deadline[-1]
    front[0, _B] = -state.deadline[-1]
    front[0, _CHOICES] = 0
    for row in range(count):
        room += _least_cost(cost, pool[row], a, b)
        size = _extend(cost, state, (a, b), pool[row], front[: size + 1], spare, room, mix(draw - row) & 1)
        front, spare = spare, front
    least = _energy(cost, state, a, b, state.peak[a], state.peak[b]) + 1e-9
    choices = -1
    last = pool[count]
    for split in range(size):
        end_a = max(front[split, _A] + last[_LOAD_A], last[_END_A])
        energy = _energy(cost, state, a, b, end_a, max(front[split, _B] + last[_LOAD_B], last[_END_B]))
        if energy <= least:
            least, choices = energy, front[split, _CHOICES]
    if choices >= 0:
        for row in range(count):
            to = a if choices >> (count - 1 - row) & 1 else b
            if state.machine[pool[row, _JOB]] != to:
                relocate(state, pool[row, _JOB], to)
        for i in (a, b):
            set_peak(state, i, measure(cost, state, i, NONE, NONE))


@helper
def _energy(cost: CostFunction, state: Chain, a: int, b: int, peak_a: int, peak_b: int) -> float:
    return cost.duals[a] * peak_a + penalty(state, a, peak_a) + cost.duals[b] * peak_b + penalty(state, b, peak_b)


@helper
def _least_cost(cost: CostFunction, row: Ints, a: int, b: int) -> float:
    j, staying = row[_JOB], cost.duals[a] * row[_LOAD_A] + cost.duals[b] * row[_LOAD_B]
    return staying + (min(cost.duals[a] * cost.times[a, j], cost.duals[b] * cost.times[b, j]) if j != NONE else 0.0)


@helper
def _draw_pool(cost: CostFunction, state: Chain, a: int, b: int, draw: int, about: int) -> int:
    """Fill the pool, and return its number of free jobs. One more row holds the jobs that stay after them all."""
    left_a = state.length[a]
    left_b = state.length[b]
    count = 0
    row = state.pool[0]
    total = left_a + left_b
    state.tally[SPLIT_STEPS] += 4 * total + 20
    _clear(state, row)
    for _ in range(total):
        on_a = left_b == 0 or (left_a > 0 and state.sequence[a, left_a - 1] > state.sequence[b, left_b - 1])
        left_a, left_b = left_a - on_a, left_b - (not on_a)
        j = state.sequence[a, left_a] if on_a else state.sequence[b, left_b]
        is_drawn = (mix(draw + j) & 0xFFFF) * total < about << 16
        if is_drawn and count < POOL and cost.costs[a, j] + cost.costs[b, j] < np.inf:
            row[_JOB], count = j, count + 1
            row = state.pool[count]
            _clear(state, row)
        else:
            time, load, end = (cost.times[a, j], _LOAD_A, _END_A) if on_a else (cost.times[b, j], _LOAD_B, _END_B)
            row[load], row[end] = row[load] + time, max(row[end], -state.deadline[j]) + time
    return count


@helper
def _clear(state: Chain, row: Ints) -> None:
    row[_JOB] = NONE
    row[_LOAD_A] = 0
    row[_LOAD_B] = 0
    row[_END_A] = row[_END_B] = -state.deadline[-1]


@helper
def _extend(
    cost: CostFunction, state: Chain, pair: tuple[int, int], row: Ints, old: Ints, new: Ints, room: float, tie: int
) -> int:
    """Merge the old front with the job on a and with it on b, by rising end of a. Returns the new one's size."""
    a, b = pair
    j = row[_JOB]
    size = len(old) - 1
    load_a = row[_LOAD_A]
    floor_a = row[_END_A]
    time_a = cost.times[a, j]
    dual_a = cost.duals[a]
    load_b = row[_LOAD_B]
    floor_b = row[_END_B]
    time_b = cost.times[b, j]
    dual_b = cost.duals[b]
    start_a = max(floor_a, -state.deadline[j])
    start_b = max(floor_b, -state.deadline[j])
    latest = max(state.peak[a], 0) + max(state.peak[b], 0)
    next_a = 0
    next_b = 0
    made = 0
    last_a = -(2**62)
    last_b = latest + 1
    old[size, _A] = 2**62  # neither list runs past its end
    for _ in range(2 * size):
        with_job = max(old[U(next_a), _A] + load_a, start_a) + time_a
        without = max(old[U(next_b), _A] + load_a, floor_a)
        on_a = with_job < without + tie
        parent, end_a = (U(next_a), with_job) if on_a else (U(next_b), without)
        end_b = max(old[parent, _B] + load_b, floor_b if on_a else start_b) + (0 if on_a else time_b)
        next_a, next_b = next_a + on_a, next_b + (not on_a)
        is_kept = (end_b < last_b) & (end_a <= latest) & (dual_a * end_a + dual_b * end_b <= room) & (made < FRONT)
        made -= is_kept & (end_a == last_a)
        new[U(made), _A] = end_a
        new[U(made), _B] = end_b
        new[U(made), _CHOICES] = 2 * old[parent, _CHOICES] + on_a
        made += is_kept
        last_a, last_b = (end_a, end_b) if is_kept else (last_a, last_b)
    state.tally[SPLIT_STEPS] += 2 * size
    return made
