"""The compiled part of the search over sequences. Its one move exchanges two runs of jobs, of which one may be empty.

That covers moving a job, swapping two, and exchanging the ends of two machines' sequences.
"""

from typing import NamedTuple

from rsched.model.ticks import Floats, Ints
from rsched.solvers.optimize.jit import U, helper, kernel

_ROUNDING = 1e-9  # a smaller gain is no gain
_MOST_GAIN = 2.0  # a move whose penalty is above this is not worth timing


class Costs(NamedTuple):
    """What sequences are judged by. Integers are in the unit of the heads, and floats in mean processing times.

    Attributes
    ----------
    times, unit
        Jobs × machines, 0 where the job cannot run; and one of them as a float.
    deadlines, room
        The longest tail that each job may have, and the largest load of each machine.
    ready, releases
        When each machine comes free, and jobs × typical days.
    home, rank
        Each job's machine in the earlier plan, or −1, and its place there.
    moving, reordering
        The charges for a job that is not on that machine, and for one that follows a job of higher rank.
    """

    times: Ints
    unit: float
    deadlines: Ints
    room: Ints
    ready: Floats
    releases: Floats
    home: Ints
    rank: Ints
    moving: float
    reordering: float


class Sequences(NamedTuple):
    """The search's state.

    Attributes
    ----------
    jobs, length
        Machines × places, and the number of places in use.
    where, best
        Each job's machine and place: at present, and in the cheapest state so far that met every deadline.
    finish, cost_to
        Each job's finish on each day, and the cost of its machine's jobs up to it.
    late
        By how much each machine overshoots its deadlines.
    totals
        The present cost, and that of `best`.
    trial, clock
        Scratch: two sequences, and a time for each day.
    """

    jobs: Ints
    length: Ints
    where: Ints
    best: Ints
    finish: Floats
    cost_to: Floats
    late: Ints
    totals: Floats
    trial: Ints
    clock: Floats


@helper
def _copy(source: Ints, first: int, end: int, target: Ints, at: int) -> int:
    for k in range(first, end):
        target[U(at + k - first)] = source[U(k)]
    return at + end - first


@helper
def _lateness(costs: Costs, i: int, jobs: Ints, length: int) -> int:
    """By how much these jobs overshoot on machine i, or −1 if it cannot run them."""
    tail, late = 0, 0
    for k in range(length - 1, -1, -1):
        j = U(jobs[U(k)])
        if costs.times[j, U(i)] == 0:
            return -1
        tail += costs.times[j, U(i)]
        late = max(late, tail - costs.deadlines[j])
    return max(late, tail - costs.room[i]) if length else 0


@helper
def _cost(costs: Costs, state: Sequences, i: int, jobs: Ints, first: int, length: int, keep: bool) -> float:
    """Of these jobs on machine i, of which those before `first` are there already. `keep` puts the rest there."""
    days, clock = len(state.clock), state.clock
    before = jobs[first - 1] if first else -1
    cost = state.cost_to[before] if first else 0.0
    for day in range(days):
        clock[U(day)] = state.finish[U(before), U(day)] if first else costs.ready[U(i)]
    for k in range(first, length):
        j, total = U(jobs[U(k)]), 0.0
        time = costs.times[j, U(i)] * costs.unit
        for day in range(days):
            release, free = costs.releases[j, U(day)], clock[U(day)]
            clock[U(day)] = (free if free > release else release) + time
            total += clock[U(day)] - release
        cost += total / days
        if costs.home[j] != i:
            cost += costs.moving * (costs.home[j] >= 0)
        elif before >= 0 and costs.home[before] == i and costs.rank[before] > costs.rank[j]:
            cost += costs.reordering
        before = jobs[U(k)]
        if keep:
            state.jobs[i, k], state.where[j, 0], state.where[j, 1], state.cost_to[j] = before, i, k, cost
            for day in range(days):
                state.finish[j, U(day)] = clock[U(day)]
    return cost


@helper
def _exchanged(state: Sequences, i: int, a: int, a_end: int, k: int, b: int, b_end: int) -> int:
    """Write to `trial` the sequences in which places [a, a_end) of i and [b, b_end) of k have changed over.

    Returns the first one's length. On one machine, the first run must come before the second.
    """
    one, other, trial = state.jobs[i], state.jobs[k], state.trial
    at = _copy(other, b, b_end, trial[0], _copy(one, 0, a, trial[0], 0))
    if i == k:
        at = _copy(one, a, a_end, trial[0], _copy(one, a_end, b, trial[0], at))
        return _copy(one, b_end, state.length[i], trial[0], at)
    _copy(other, b_end, state.length[k], trial[1], _copy(one, a, a_end, trial[1], _copy(other, 0, b, trial[1], 0)))
    return _copy(one, a_end, state.length[i], trial[0], at)


@helper
def _load(state: Sequences, i: int) -> float:
    return state.cost_to[state.jobs[i, state.length[i] - 1]] if state.length[i] else 0.0


@helper
def _record(state: Sequences) -> None:
    if state.totals[0] < state.totals[1] - _ROUNDING:
        for late in state.late:
            if late:
                return
        state.totals[1] = state.totals[0]
        for j in range(len(state.where)):
            state.best[j, 0], state.best[j, 1] = state.where[j, 0], state.where[j, 1]


@kernel
def try_moves(costs: Costs, state: Sequences, moves: Ints, allowed: Floats, penalty: float) -> int:
    """Make each move that adds less than is `allowed` it, with a penalty on lateness, and return how many were made.

    A move is a job, an anchor, and the lengths of the runs that start at each. The anchor n + i is machine i's end.
    """
    n, made = len(state.where), 0
    state.totals[0] = 0
    for i in range(len(state.length)):
        state.totals[0] += _cost(costs, state, i, state.jobs[i], 0, state.length[i], True)
        state.late[i] = _lateness(costs, i, state.jobs[i], state.length[i])
    _record(state)
    for t in range(len(moves)):
        job, anchor = moves[t, 0], moves[t, 1]
        i, a = state.where[job, 0], state.where[job, 1]
        k = state.where[anchor, 0] if anchor < n else anchor - n
        b = state.where[anchor, 1] if anchor < n else state.length[k]
        a_end, b_end = min(a + moves[t, 2], state.length[i]), min(b + moves[t, 3], state.length[k])
        if i == k and b < a:
            a, a_end, b, b_end = b, b_end, a, a_end
        if costs.times[job, k] == 0 or (i == k and (a_end > b or (a_end == b and (a == a_end or b == b_end)))):
            continue
        length = _exchanged(state, i, a, a_end, k, b, b_end)
        sides = (i, a, length), (k, b, state.length[i] + state.length[k] - length)
        count, change, lateness = 1 + (i != k), 0.0, 0
        for side in range(count):
            machine, _, size = sides[side]
            late = _lateness(costs, machine, state.trial[side], size)
            if late < 0:
                count = 0
            lateness += late - state.late[machine]
        spare = allowed[t] - penalty * costs.unit * lateness - _ROUNDING
        if spare < -_MOST_GAIN:
            continue
        for turn in range(2 * count):  # first judge each side, and then keep each
            machine, first, size = sides[turn % count]
            keep, trial = turn >= count, state.trial[turn % count]
            if keep and change >= spare:
                break
            old = _load(state, machine)
            new = _cost(costs, state, machine, trial, first, size, keep)
            if keep:
                state.length[machine], state.late[machine] = size, _lateness(costs, machine, trial, size)
            else:
                change += new - old
        if count and change < spare:
            made += 1
            state.totals[0] += change
            _record(state)
    return made
