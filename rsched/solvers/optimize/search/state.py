"""An assignment under way, and the compiled steps that measure and change it.

A machine's peak is the most by which it overshoots a deadline, and is negative where it has time to spare. The
energy of an assignment is its cost at the LP's duals, plus a penalty on each machine's peak.

Tables are machines × jobs.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsched.model.ticks import Floats, Ints
from rsched.solvers.optimize.jit import U, helper

Indices = NDArray[np.uint32]

NONE = 2**30  # in place of a job; it sorts after them all
CHOICES = 16  # entries in a job's row of `CostFunction.choices`
WINDOW = 32  # partners tried for one move
MOST_LINKS = 4  # jobs in an ejection chain
FRONT = 4096  # splits of two machines' jobs that are kept at a time
POOL = 62  # jobs in one split: a bit for each
# Machines that miss the target; the target's steps above the aim; jobs visited by moves; and steps of splits.
LATE, MARGIN, VISITS, SPLIT_STEPS = range(4)


class CostFunction(NamedTuple):
    """What the moves read. Pairs and choices are listed as often as they should be tried."""

    times: Ints
    costs: Floats
    heads: Ints
    step: int
    duals: Floats  # of each machine's time
    rates: Floats  # the same, but never near zero: the scale of its penalty
    home: Indices  # each job's cheapest machine
    choices: Indices  # jobs × CHOICES machines
    pair_job: Indices
    pair_machine: Indices


class Chain(NamedTuple):
    """What lasts from one call of `anneal` to the next, and space to work in."""

    machine: Ints
    slope: Floats  # this and the next two make up each machine's `penalty`
    linear: Floats
    quadratic: Floats
    sequence: Indices  # each machine's jobs by deadline
    length: Ints
    deadline: Ints
    level_end: Indices  # the last job with the same deadline
    peak: Ints
    peak_at: Indices  # the last job that counts towards it
    tally: Ints  # by the indices above
    partners: Ints
    links: Ints
    pool: Ints
    fronts: Ints

    @classmethod
    def of(cls, machine: Ints, m: int) -> "Chain":
        """A state that starts from this assignment."""
        n = len(machine)
        return cls(
            machine=machine.copy(),
            slope=np.zeros(m),
            linear=np.zeros(m),
            quadratic=np.zeros(m),
            sequence=np.empty((m, n), np.uint32),
            length=np.zeros(m, np.int64),
            deadline=np.empty(n, np.int64),
            level_end=np.empty(n, np.uint32),
            peak=np.zeros(m, np.int64),
            peak_at=np.empty(m, np.uint32),
            tally=np.zeros(4, np.int64),
            partners=np.empty(WINDOW + 1, np.int64),
            links=np.empty((MOST_LINKS + 1, 4), np.int64),
            pool=np.empty((POOL + 1, 5), np.int64),
            fronts=np.empty((2, FRONT + 1, 3), np.int64),
        )


@helper
def mix(counter: int) -> int:
    """63 random bits for a counter: SplitMix64 (Steele, Lea and Flood, 2014)."""
    z = U(counter) * U(0x9E3779B97F4A7C15)
    z = (z ^ (z >> U(30))) * U(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> U(27))) * U(0x94D049BB133111EB)
    return int(np.int64((z ^ (z >> U(31))) >> U(1)))


@helper
def penalty(state: Chain, i: int, peak: int) -> float:
    """What machine i adds to the energy with this peak."""
    over = max(peak, 0)
    return state.slope[U(i)] * peak + (state.linear[U(i)] + state.quadratic[U(i)] * over) * over


@helper
def measure(cost: CostFunction, state: Chain, i: int, leaving: int, entering: int) -> tuple[int, int]:
    """The machine's peak and the job at it, were one job to leave and one to enter."""
    load = 0
    peak = -state.deadline[0]
    at = 0
    row = U(i)
    state.tally[VISITS] += state.length[row]
    for position in range(state.length[row]):
        j = state.sequence[row, U(position)]
        if j > entering:
            load += cost.times[row, U(entering)]
            if load - state.deadline[U(entering)] >= peak:
                peak, at = load - state.deadline[U(entering)], entering
            entering = NONE
        if j != leaving:
            load += cost.times[row, j]
            if load - state.deadline[j] >= peak:
                peak, at = load - state.deadline[j], j
    if entering != NONE and load + cost.times[i, entering] - state.deadline[entering] >= peak:
        peak, at = load + cost.times[i, entering] - state.deadline[entering], entering
    return peak, at


@helper
def set_peak(state: Chain, i: int, measured: tuple[int, int]) -> None:
    """Record what `measure` has found."""
    margin = state.tally[MARGIN]
    state.tally[LATE] += int(measured[0] > margin) - int(state.peak[i] > margin)
    state.peak[i], state.peak_at[i] = measured[0], state.level_end[measured[1]]


@helper
def insert(state: Chain, i: int, j: int) -> None:
    """Put job j in its place on machine i."""
    jobs, position = state.sequence[i], state.length[i]
    while position > 0 and jobs[position - 1] > j:
        jobs[position] = jobs[position - 1]
        position -= 1
    jobs[position], state.machine[j] = j, i
    state.length[i] += 1


@helper
def relocate(state: Chain, j: int, to: int) -> None:
    """Take job j from its machine to another. The peaks are the caller's to set."""
    source = state.machine[j]
    jobs, kept = state.sequence[source], 0
    for position in range(state.length[source]):
        jobs[U(kept)] = jobs[U(position)]
        kept += jobs[U(position)] != j
    state.length[source] -= 1
    insert(state, to, j)
