"""The compiled core of the local search: random shifts, swaps and ejections of jobs.

The energy of an assignment is its cost at the LP's prices, plus each machine's penalty × its overshoot of
the deadlines. Each machine remembers its peak, the deadline that it overshoots most. A move's effect on that
one deadline bounds its energy from below in O(1), and only the few moves that pass are measured in full.

Tables are machines × jobs. Indices are unsigned in hot loops, which spares Numba's test for negative ones.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsched.model.ticks import Floats, Ints
from rsched.solvers.optimize.jit import helper, kernel

Indices = NDArray[np.uint32]
U = np.uint64

CHOICES = 16  # entries in a job's row of `Landscape.choices`
PAIRS = 8192  # entries in `Landscape.pair_job`, or a multiple of it
_NONE = 2**30  # in place of a job; it sorts after them all
_WINDOW = 32  # partners tried for one move
_EPOCH = 128  # moves between updates of the penalties
_THRESHOLDS = -np.log((np.arange(4096) + 0.5) / 4096)  # quantiles of the Metropolis rule


class Landscape(NamedTuple):
    """What the moves read. Pairs and choices are listed as often as they should be tried."""

    times: Ints
    costs: Floats
    heads: Ints
    step: int
    rates: Floats  # the price of each machine's time, which sets the scale of its penalty
    home: Indices  # each job's cheapest machine
    choices: Indices  # jobs × CHOICES machines
    pair_job: Indices
    pair_machine: Indices


class Climate(NamedTuple):
    """The settings of one call of `anneal`. Penalties stay within the given multiples of the rates."""

    temperature: float
    least_penalty: float
    most_penalty: float
    aim: int  # overshoot is counted from this value, where it is below the value to beat


class _State(NamedTuple):
    machine: Ints
    penalty: Floats
    sequence: Indices  # each machine's jobs by deadline
    length: Ints
    deadline: Ints
    level_end: Indices  # the last job with the same deadline
    peak: Ints  # each machine's largest running sum − deadline
    peak_at: Indices  # the last job that counts towards it
    partners: Indices
    tally: Ints  # by the indices below


_LATE, _MARGIN, _VISITS = 0, 1, 2  # machines that miss the target; its steps above the aim; jobs visited


@kernel
def dispatch(times: Ints, heads: Ints, step: int) -> Ints:
    """List scheduling: by rising head, each job goes where it ends first. `times` is jobs × machines."""
    n, m = times.shape
    machine, free = np.empty(n, np.int64), np.empty(m, np.int64)
    for i in range(m):
        free[i] = heads[n - 1]
    for j in range(n - 1, -1, -1):
        earliest = 2**62
        for i in range(m):
            end = max(free[i], heads[j]) + step * times[j, i]
            if times[j, i] > 0 and end < earliest:
                machine[j], earliest = i, end
        free[machine[j]] = earliest
    return machine


@kernel
def anneal(
    land: Landscape, climate: Climate, machine: Ints, penalty: Floats, best: Ints, value: int, bound: int,
    seed: int, work: int,
) -> int:  # fmt: skip
    """Change `machine` and `penalty` for about `work` moves. An assignment that beats `value` goes to `best`.

    Returns the best value, at once if it meets `bound`.
    """
    m, n = land.times.shape
    state = _State(
        machine, penalty, np.empty((m, n), np.uint32), np.zeros(m, np.int64), np.empty(n, np.int64),
        np.empty(n, np.uint32), np.empty(m, np.int64), np.empty(m, np.uint32), np.empty(_WINDOW + 1, np.uint32),
        np.zeros(3, np.int64),
    )  # fmt: skip
    for j in range(n):
        _insert(state, machine[j], j)
    _retarget(land, state, value - 1, climate.aim)
    for move in range(work):
        if move % _EPOCH == 0:
            _adapt_penalties(land, state, climate)
        if state.tally[_LATE] > 0:
            draw = _mix(seed + 2 * move + 1)
            _try_move(land, state, _mix(seed + 2 * move), draw, climate.temperature * _THRESHOLDS[draw & 4095])
        if state.tally[_LATE] == 0:
            value = _record(land, state, best)
            if value <= bound:
                break
            _retarget(land, state, value - 1, climate.aim)
        if move + state.tally[_VISITS] // 256 > work:  # long sequences make moves dearer
            break
    return value


@helper
def _mix(counter: int) -> int:
    """63 random bits for a counter: SplitMix64 (Steele, Lea and Flood, 2014)."""
    z = U(counter) * U(0x9E3779B97F4A7C15)
    z = (z ^ (z >> U(30))) * U(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> U(27))) * U(0x94D049BB133111EB)
    return int(np.int64((z ^ (z >> U(31))) >> U(1)))


@helper
def _record(land: Landscape, state: _State, best: Ints) -> int:
    value = -(2**62)
    for i in range(len(state.length)):
        tail = 0
        for position in range(state.length[i]):
            j = state.sequence[i, position]
            tail += land.times[i, j]
            value = max(value, land.heads[j] + land.step * tail)
            best[j] = i
    return value


@helper
def _retarget(land: Landscape, state: _State, target: int, aim: int) -> None:
    n, margin = len(land.heads), max(0, (target - aim) // land.step)
    for j in range(n - 1, -1, -1):
        state.deadline[j] = (target - land.heads[j]) // land.step - margin
        same = j + 1 < n and state.deadline[j] == state.deadline[j + 1]
        state.level_end[j] = state.level_end[j + 1] if same else j
    state.tally[_LATE], state.tally[_MARGIN] = 0, margin
    state.tally[_VISITS] += 8 * n
    for i in range(len(state.length)):
        state.peak[i] = 0
        _set_peak(state, i, _measure(land, state, i, _NONE, _NONE))


@helper
def _adapt_penalties(land: Landscape, state: _State, climate: Climate) -> None:
    """A machine that stays late grows dearer, which pushes its overshoot on to the others."""
    for i in range(len(state.length)):
        penalty = state.penalty[i] * (1.02 if state.peak[i] > state.tally[_MARGIN] else 0.987)
        rate = land.rates[i]
        state.penalty[i] = min(max(penalty, climate.least_penalty * rate), climate.most_penalty * rate)


@helper
def _measure(land: Landscape, state: _State, i: int, leaving: int, entering: int) -> tuple[int, int]:
    """The machine's peak and the job at it, were one job to leave and one to enter."""
    load, peak, at, row = 0, -state.deadline[0], 0, U(i)
    state.tally[_VISITS] += state.length[row]
    for position in range(state.length[row]):
        j = state.sequence[row, U(position)]
        if j > entering:
            load += land.times[row, U(entering)]
            if load - state.deadline[U(entering)] >= peak:
                peak, at = load - state.deadline[U(entering)], entering
            entering = _NONE
        if j != leaving:
            load += land.times[row, j]
            if load - state.deadline[j] >= peak:
                peak, at = load - state.deadline[j], j
    if entering != _NONE and load + land.times[i, entering] - state.deadline[entering] >= peak:
        peak, at = load + land.times[i, entering] - state.deadline[entering], entering
    return peak, at


@helper
def _set_peak(state: _State, i: int, measured: tuple[int, int]) -> None:
    margin = state.tally[_MARGIN]
    state.tally[_LATE] += int(measured[0] > margin) - int(state.peak[i] > margin)
    state.peak[i], state.peak_at[i] = measured[0], state.level_end[measured[1]]


@helper
def _insert(state: _State, i: int, j: int) -> None:
    jobs, position = state.sequence[i], state.length[i]
    while position > 0 and jobs[position - 1] > j:
        jobs[position] = jobs[position - 1]
        position -= 1
    jobs[position], state.machine[j] = j, i
    state.length[i] += 1


@helper
def _relocate(state: _State, j: int, to: int) -> None:
    source = state.machine[j]
    jobs, kept = state.sequence[source], 0
    for position in range(state.length[source]):
        jobs[U(kept)] = jobs[U(position)]
        kept += jobs[U(position)] != j
    state.length[source] -= 1
    _insert(state, to, j)


@helper
def _fine(state: _State, i: int, peak: int) -> float:
    return state.penalty[U(i)] * max(peak, 0)


@helper
def _share(land: Landscape, i: int, j: int, peak_at: int) -> int:
    """What job j adds to a peak of machine i."""
    return land.times[U(i), U(j)] * (j <= peak_at)


@helper
def _propose(land: Landscape, state: _State, draw: int) -> tuple[int, int]:
    """A job and a machine for it; one time in four, a job that makes a late machine late."""
    m = len(state.length)
    if draw & 3 == 0:
        i = ((draw >> 8 & 0xFFFF) * m) >> 16
        while state.peak[i] <= state.tally[_MARGIN]:
            i = i + 1 if i + 1 < m else 0
        j = state.sequence[i, ((draw >> 24 & 0xFFFFFF) * state.length[i]) >> 24]
        if j <= state.peak_at[i]:
            return j, land.choices[j, (draw >> 48) % CHOICES]
    pair = ((draw >> 8 & 0xFFFFFFFF) * len(land.pair_job)) >> 32
    return land.pair_job[pair], land.pair_machine[pair]


@helper
def _try_move(land: Landscape, state: _State, proposal: int, draw: int, threshold: float) -> None:
    """Send job j from machine a to b: alone, or in exchange for a job that goes to a or to a third machine."""
    j, b = _propose(land, state, proposal)
    a = state.machine[j]
    b = land.home[j] if b == a else b
    if b == a:
        return
    # What the new fines of a and b, and any second job's move, may come to.
    room = threshold - land.costs[b, j] + land.costs[a, j]
    room += _fine(state, a, state.peak[a]) + _fine(state, b, state.peak[b])
    peak_a = state.peak[a] - _share(land, a, j, state.peak_at[a])
    peak_b, at_b = state.peak[b] + _share(land, b, j, state.peak_at[b]), int(state.peak_at[b])
    if _fine(state, a, peak_a) + _fine(state, b, peak_b) < room:
        if _commit(land, state, j, b, _NONE, a, room):
            return
        peak_b, at_b = _measure(land, state, b, _NONE, j)
        at_b = state.level_end[at_b]
    ejects = (draw >> 32 & 255) < 80
    column = (draw >> 40) % CHOICES
    start = ((draw >> 12 & 0xFFFFF) * state.length[b]) >> 20
    if ejects:
        room_left = room - _fine(state, a, peak_a)
        found = _list_ejections(land, state, b, start, column, peak_b, at_b, room_left)
    else:
        found = _list_swaps(land, state, a, b, start, peak_a, peak_b, at_b, room)
    for index in range(found):
        k = state.partners[index]
        c = _elsewhere(land, k, column, b) if ejects else a
        if _commit(land, state, j, b, k, c, room - land.costs[c, k] + land.costs[b, k]):
            return


@helper
def _elsewhere(land: Landscape, k: int, column: int, b: int) -> int:
    choice, home = land.choices[U(k), U(column)], land.home[U(k)]
    return home if choice == b else choice


@helper
def _list_swaps(
    land: Landscape,
    state: _State,
    a: int,
    b: int,
    start: int,
    peak_a: int,
    peak_b: int,
    at_b: int,
    room: float,
) -> int:
    """Put in `partners` the jobs of b whose move to a might fit `room`. The loop has no branch to mispredict."""
    found, position, length, at_a = 0, start, state.length[b], state.peak_at[a]
    for _ in range(min(length, _WINDOW)):
        position = position + 1 if position + 1 < length else 0
        k = state.sequence[U(b), U(position)]
        energy = land.costs[U(a), k] - land.costs[U(b), k] + _fine(state, b, peak_b - _share(land, b, k, at_b))
        state.partners[U(found)] = k
        found += energy + _fine(state, a, peak_a + _share(land, a, k, at_a)) < room
    return found


@helper
def _list_ejections(
    land: Landscape, state: _State, b: int, start: int, column: int, peak_b: int, at_b: int, room: float
) -> int:
    """As `_list_swaps`, with each job of b sent to one of its own choices."""
    found, position, length = 0, start, state.length[b]
    for _ in range(min(length, _WINDOW)):
        position = position + 1 if position + 1 < length else 0
        k = state.sequence[U(b), U(position)]
        c = _elsewhere(land, k, column, b)
        energy = land.costs[c, k] - land.costs[U(b), k] + _fine(state, b, peak_b - _share(land, b, k, at_b))
        energy += _fine(state, c, state.peak[c] + _share(land, c, k, state.peak_at[c]))
        state.partners[U(found)] = k
        found += (energy - _fine(state, c, state.peak[c]) < room) & (c != b)
    return found


@helper
def _commit(land: Landscape, state: _State, j: int, b: int, k: int, c: int, room: float) -> bool:
    """Move j to b, and k (if any) from b to c, provided that the exact fines stay below `room`."""
    a = state.machine[j]
    new_c = (0, 0)
    if c != a:
        new_c = _measure(land, state, c, _NONE, k)
        room -= _fine(state, c, new_c[0]) - _fine(state, c, state.peak[c])
    new_b = _measure(land, state, b, k, j)
    room -= _fine(state, b, new_b[0])
    if room <= 0:
        return False
    new_a = _measure(land, state, a, j, k if c == a else _NONE)
    if _fine(state, a, new_a[0]) >= room:
        return False
    _relocate(state, j, b)
    _set_peak(state, a, new_a)
    _set_peak(state, b, new_b)
    if k != _NONE:
        _relocate(state, k, c)
    if c != a:
        _set_peak(state, c, new_c)
    return True
