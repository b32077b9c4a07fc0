"""The small moves: a shift of one job, a swap of two, or an ejection of the second to a third machine.

A move's effect on the one deadline at each machine's peak bounds its energy from below in O(1), and only the few
moves that pass are measured in full. One random number serves a move, and each choice takes some of its bits.
"""

import numpy as np

from rsched.solvers.optimize.jit import U, helper
from rsched.solvers.optimize.search.state import (
    CHOICES,
    MARGIN,
    NONE,
    WINDOW,
    Landscape,
    State,
    fine,
    measure,
    relocate,
    set_peak,
)

_EJECTIONS = 80  # of 256 moves; the others are swaps


@helper
def _share(land: Landscape, i: int, j: int, peak_at: int) -> int:
    """What job j adds to a peak of machine i."""
    return land.times[U(i), U(j)] * (j <= peak_at)


@helper
def propose(land: Landscape, state: State, draw: int) -> tuple[int, int]:
    """A job and a machine for it; one time in four, a job that makes a late machine late."""
    m, pair = len(state.length), ((draw >> 8 & 0xFFFFFFFF) * len(land.pair_job)) >> 32
    j, b = land.pair_job[pair], land.pair_machine[pair]
    if draw & 3 == 0:
        i = ((draw >> 8 & 0xFFFF) * m) >> 16
        while state.peak[i] <= state.tally[MARGIN]:
            i = i + 1 if i + 1 < m else 0
        late = state.sequence[i, ((draw >> 24 & 0xFFFFFF) * state.length[i]) >> 24]
        if late <= state.peak_at[i]:
            j, b = late, land.choices[late, (draw >> 48) % CHOICES]
    return int(np.int64(j)), int(np.int64(land.home[j] if b == state.machine[j] else b))


@helper
def try_move(land: Landscape, state: State, j: int, b: int, draw: int, threshold: float) -> None:
    """Send job j from machine a to b: alone, or in exchange for a job that goes to a or to a third machine."""
    a = state.machine[j]
    # What the new fines of a and b, and any second job's move, may come to.
    room = threshold - land.costs[b, j] + land.costs[a, j]
    room += fine(state, a, state.peak[a]) + fine(state, b, state.peak[b])
    peak_a = state.peak[a] - _share(land, a, j, state.peak_at[a])
    peak_b, at_b = state.peak[b] + _share(land, b, j, state.peak_at[b]), int(state.peak_at[b])
    if fine(state, a, peak_a) + fine(state, b, peak_b) < room:
        if _commit(land, state, j, b, NONE, a, room):
            return
        peak_b, at_b = measure(land, state, b, NONE, j)
        at_b = state.level_end[at_b]
    ejects = (draw >> 32 & 255) < _EJECTIONS
    column = (draw >> 40) % CHOICES
    start = ((draw >> 12 & 0xFFFFF) * state.length[b]) >> 20
    if ejects:
        room_left = room - fine(state, a, peak_a)
        found = _list_ejections(land, state, b, start, column, peak_b, at_b, room_left)
    else:
        found = _list_swaps(land, state, a, b, start, peak_a, peak_b, at_b, room)
    for index in range(found):
        k = state.partners[index]
        c = int(np.int64(_elsewhere(land, k, column, b))) if ejects else a
        if _commit(land, state, j, b, k, c, room - land.costs[c, k] + land.costs[b, k]):
            return


@helper
def _elsewhere(land: Landscape, k: int, column: int, b: int) -> int:
    choice, home = land.choices[U(k), U(column)], land.home[U(k)]
    return home if choice == b else choice


@helper
def _list_swaps(
    land: Landscape, state: State, a: int, b: int, start: int, peak_a: int, peak_b: int, at_b: int, room: float
) -> int:
    """Put in `partners` the jobs of b whose move to a might fit `room`. The loop has no branch to mispredict."""
    found, position, length, at_a = 0, start, state.length[b], state.peak_at[a]
    for _ in range(min(length, WINDOW)):
        position = position + 1 if position + 1 < length else 0
        k = state.sequence[U(b), U(position)]
        energy = land.costs[U(a), k] - land.costs[U(b), k] + fine(state, b, peak_b - _share(land, b, k, at_b))
        state.partners[U(found)] = k
        found += energy + fine(state, a, peak_a + _share(land, a, k, at_a)) < room
    return found


@helper
def _list_ejections(
    land: Landscape, state: State, b: int, start: int, column: int, peak_b: int, at_b: int, room: float
) -> int:
    """As `_list_swaps`, with each job of b sent to one of its own choices."""
    found, position, length = 0, start, state.length[b]
    for _ in range(min(length, WINDOW)):
        position = position + 1 if position + 1 < length else 0
        k = state.sequence[U(b), U(position)]
        c = _elsewhere(land, k, column, b)
        energy = land.costs[c, k] - land.costs[U(b), k] + fine(state, b, peak_b - _share(land, b, k, at_b))
        energy += fine(state, c, state.peak[c] + _share(land, c, k, state.peak_at[c]))
        state.partners[U(found)] = k
        found += (energy - fine(state, c, state.peak[c]) < room) & (c != b)
    return found


@helper
def _commit(land: Landscape, state: State, j: int, b: int, k: int, c: int, room: float) -> bool:
    """Move j to b, and k (if any) from b to c, provided that the exact fines stay below `room`."""
    a = state.machine[j]
    new_c = (0, 0)
    if c != a:
        new_c = measure(land, state, c, NONE, k)
        room -= fine(state, c, new_c[0]) - fine(state, c, state.peak[c])
    new_b = measure(land, state, b, k, j)
    room -= fine(state, b, new_b[0])
    if room <= fine(state, a, state.peak[a] - _share(land, a, j, state.peak_at[a])):
        return False
    new_a = measure(land, state, a, j, k if c == a else NONE)
    if fine(state, a, new_a[0]) >= room:
        return False
    relocate(state, j, b)
    set_peak(state, a, new_a)
    set_peak(state, b, new_b)
    if k != NONE:
        relocate(state, k, c)
    if c != a:
        set_peak(state, c, new_c)
    return True
