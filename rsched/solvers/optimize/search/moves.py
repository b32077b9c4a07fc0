"""The small moves, which are ejection chains: a job goes to another machine, where it may eject one that goes on.

A chain of one job is a shift. A chain may end on the machine where it began, as a swap does, or on any other.

A move's effect on the one deadline at each machine's peak bounds its energy from below in O(1), and only the few
moves that pass are measured in full. One random number serves a move, and each choice takes some of its bits.
"""

import numpy as np

from rsched.solvers.optimize.jit import U, helper
from rsched.solvers.optimize.search.state import (
    CHOICES,
    MARGIN,
    NONE,
    VISITS,
    WINDOW,
    Chain,
    CostFunction,
    measure,
    mix,
    penalty,
    relocate,
    set_peak,
)

_EJECTIONS = 80  # of 256 chains end on another machine than the first
_VISITS_A_LINK = 200  # what takes as long as finding one
_JOB, _TO, _PEAK, _PEAK_AT = range(4)  # of a link: a job, its new machine, and that machine's new peak


@helper
def _share(cost: CostFunction, i: int, j: int, peak_at: int) -> int:
    """What job j adds to a peak of machine i."""
    return cost.times[U(i), U(j)] * (j <= peak_at)


@helper
def propose(cost: CostFunction, state: Chain, draw: int) -> tuple[int, int]:
    """A job and a machine for it; one time in four, a job that makes a late machine late."""
    m, pair = len(state.length), ((draw >> 8 & 0xFFFFFFFF) * len(cost.pair_job)) >> 32
    j, b = cost.pair_job[pair], cost.pair_machine[pair]
    if draw & 3 == 0:
        i = ((draw >> 8 & 0xFFFF) * m) >> 16
        while state.peak[i] <= state.tally[MARGIN]:
            i = i + 1 if i + 1 < m else 0
        late = state.sequence[i, ((draw >> 24 & 0xFFFFFF) * state.length[i]) >> 24]
        if late <= state.peak_at[i]:
            j, b = late, cost.choices[late, (draw >> 48) % CHOICES]
    return int(np.int64(j)), int(np.int64(cost.home[j] if b == state.machine[j] else b))


@helper
def try_move(cost: CostFunction, state: Chain, j: int, b: int, draw: int, threshold: float, links: int) -> None:
    """Send job j from machine a to b: alone, or in a chain with up to `links` jobs between it and the last."""
    a = state.machine[j]
    chain = state.links
    length = 1
    chain[0, _JOB], chain[0, _TO] = j, b
    # What the new penalties of a and of the chain's last machine b, and any further job's move, may come to.
    room = threshold - cost.costs[b, j] + cost.costs[a, j]
    room += penalty(state, a, state.peak[a]) + penalty(state, b, state.peak[b])
    peak_a = state.peak[a] - _share(cost, a, j, state.peak_at[a])
    peak_b = state.peak[b] + _share(cost, b, j, state.peak_at[b])
    at_b = int(state.peak_at[b])
    if penalty(state, a, peak_a) + penalty(state, b, peak_b) < room:
        if _commit(cost, state, 1, threshold):
            return
        peak_b, at_b = measure(cost, state, b, NONE, j)
        at_b = state.level_end[at_b]
    while True:
        is_last = length > links
        ejects = (draw >> 32 & 255) < _EJECTIONS or not is_last
        column = (draw >> 40) % CHOICES
        start = ((draw >> 12 & 0xFFFFF) * state.length[b]) >> 20
        if ejects:
            room_left = room - penalty(state, a, peak_a if is_last else min(state.peak[a], 0))
            found = _list_ejections(cost, state, b, start, column, peak_b, at_b, room_left, is_last)
        else:
            found = _list_swaps(cost, state, a, b, start, peak_a, peak_b, at_b, room)
        c = k = NONE
        for index in range(found):
            k = state.partners[index]
            c = int(np.int64(_elsewhere(cost, k, column, b))) if ejects else a
            for link in range(length):
                c = NONE if chain[link, _TO] == c else c
            chain[length, _JOB], chain[length, _TO] = k, c
            if c != NONE and (is_last or c == a):
                if _commit(cost, state, length + 1, threshold):
                    return
                c = NONE
            if c != NONE:
                break
        if c == NONE:
            return
        room -= cost.costs[c, k] - cost.costs[b, k] + penalty(state, b, peak_b - _share(cost, b, k, at_b))
        room += penalty(state, c, state.peak[c])
        peak_b = state.peak[c] + _share(cost, c, k, state.peak_at[c])
        at_b = int(state.peak_at[c])
        b = c
        length = length + 1
        draw = mix(draw)
        state.tally[VISITS] += _VISITS_A_LINK


@helper
def _elsewhere(cost: CostFunction, k: int, column: int, b: int) -> int:
    choice, home = cost.choices[U(k), U(column)], cost.home[U(k)]
    return home if choice == b else choice


@helper
def _list_swaps(
    cost: CostFunction, state: Chain, a: int, b: int, start: int, peak_a: int, peak_b: int, at_b: int, room: float
) -> int:
    """Put in `partners` the jobs of b whose move to a might fit `room`. The loop has no branch to mispredict."""
    found = 0
    position = start
    length = state.length[b]
    at_a = state.peak_at[a]
    for _ in range(min(length, WINDOW)):
        position = position + 1 if position + 1 < length else 0
        k = state.sequence[U(b), U(position)]
        energy = cost.costs[U(a), k] - cost.costs[U(b), k] + penalty(state, b, peak_b - _share(cost, b, k, at_b))
        state.partners[U(found)] = k
        found += energy + penalty(state, a, peak_a + _share(cost, a, k, at_a)) < room
    return found


@helper
def _list_ejections(
    cost: CostFunction,
    state: Chain,
    b: int,
    start: int,
    column: int,
    peak_b: int,
    at_b: int,
    room: float,
    is_last: bool,
) -> int:
    """As `_list_swaps`, with each job of b sent to one of its own choices. Unless it is the last, it ejects another."""
    found = 0
    position = start
    length = state.length[b]
    for _ in range(min(length, WINDOW)):
        position = position + 1 if position + 1 < length else 0
        k = state.sequence[U(b), U(position)]
        c = _elsewhere(cost, k, column, b)
        energy = cost.costs[c, k] - cost.costs[U(b), k] + penalty(state, b, peak_b - _share(cost, b, k, at_b))
        energy += penalty(state, c, state.peak[c] + _share(cost, c, k, state.peak_at[c]) if is_last else 0)
        state.partners[U(found)] = k
        found += (energy - penalty(state, c, state.peak[c]) < room) & (c != b)
    return found


@helper
def _commit(cost: CostFunction, state: Chain, length: int, room: float) -> bool:
    """Make the chain's moves, provided that they raise the energy by less than `room`."""
    chain, a = state.links, state.machine[state.links[0, _JOB]]
    machines = length + (chain[length - 1, _TO] != a)
    chain[length, _JOB], chain[length, _TO] = NONE, a  # if the chain is open, no job comes to a
    for link in range(machines):
        j = chain[link, _JOB]
        i = chain[link, _TO]
        leaving = chain[0 if chain[link, _TO] == a else link + 1, _JOB]
        peak = state.peak[i]
        if j != NONE:
            peak = peak + _share(cost, i, j, state.peak_at[i])
            room = room - cost.costs[i, j]
        if leaving != NONE:
            peak = peak - _share(cost, i, leaving, state.peak_at[i])
            room = room + cost.costs[i, leaving]
        chain[link, _PEAK] = peak
        room = room - penalty(state, i, peak) + penalty(state, i, state.peak[i])
    for link in range(machines):
        i = chain[link, _TO]
        peak, at = measure(cost, state, i, chain[0 if i == a else link + 1, _JOB], chain[link, _JOB])
        room -= penalty(state, i, peak) - penalty(state, i, chain[link, _PEAK])
        if room <= 0:
            return False
        chain[link, _PEAK], chain[link, _PEAK_AT] = peak, at
    for link in range(machines):
        if link < length:
            relocate(state, chain[link, _JOB], chain[link, _TO])
        set_peak(state, chain[link, _TO], (chain[link, _PEAK], chain[link, _PEAK_AT]))
    return True
