"""What the kernels of the search share: the machines' sequences, their one move, and how they run with every job late.

The move exchanges two runs of jobs, of which one may be empty. That covers moving a job, swapping two, and exchanging
the ends of two machines' sequences.
"""

from typing import NamedTuple, TypeVar

from rsched.model.ticks import NEVER, Floats, Ints
from rsched.solvers.optimize.jit import U, helper

T = TypeVar("T", int, float)


class Floor(NamedTuple):
    """The waiting jobs and the machines. Times are in the unit of the heads.

    Attributes
    ----------
    times
        Jobs × machines, 0 where the job cannot run.
    releases, heads, due, weights
        Each job's latest release, its head, its due date or infinity, and its weight.
    home
        Its machine in the earlier plan, or −1.
    ready, ready_peak
        When each machine comes free, and the head + time of its stand-in.
    pinned
        How many of its first jobs must stay.
    first_off, off_starts, off_ends
        Machine i is off in the stretches from first_off[i] up to first_off[i + 1].
    """

    times: Ints
    releases: Ints
    heads: Ints
    due: Floats
    weights: Floats
    home: Ints
    ready: Ints
    ready_peak: Ints
    pinned: Ints
    first_off: Ints
    off_starts: Ints
    off_ends: Ints


class Sequences(NamedTuple):
    """A search's state.

    Attributes
    ----------
    jobs, length
        Machines × places, and the number of places in use.
    where, best
        Each job's machine and place: at present, and in the best state so far.
    end, peak_to, tardiness_to
        With every job late: each job's finish, and its machine's largest head + tail and tardiness if it were the last.
    trial
        Scratch: two sequences.
    """

    jobs: Ints
    length: Ints
    where: Ints
    best: Ints
    end: Ints
    peak_to: Ints
    tardiness_to: Floats
    trial: Ints


class Exchange(NamedTuple):
    """Places [a, a_end) of machine i change over with [b, b_end) of machine k. On one machine, a comes first."""

    i: int
    a: int
    a_end: int
    k: int
    b: int
    b_end: int


@helper
def exchange(state: Sequences, i: int, a: int, a_count: int, k: int, b: int, b_count: int) -> Exchange:
    """Of two runs, each cut off at its machine's end."""
    a_end = min(a + a_count, state.length[i])
    b_end = min(b + b_count, state.length[k])
    if i == k and b < a:
        return Exchange(i, b, b_end, k, a, a_end)
    return Exchange(i, a, a_end, k, b, b_end)


@helper
def is_move(floor: Floor, move: Exchange) -> bool:
    """Whether the exchange leaves the pinned jobs alone, and on one machine, whether it changes the order."""
    i, a, a_end, k, b, b_end = move
    if a < floor.pinned[i] or b < floor.pinned[k]:
        return False
    return i != k or a_end < b or (a_end == b and a < a_end and b < b_end)


@helper
def _copy(source: Ints, first: int, end: int, target: Ints, at: int) -> int:
    for k in range(first, end):
        target[U(at + k - first)] = source[U(k)]
    return at + end - first


@helper
def lay_out(state: Sequences, move: Exchange) -> int:
    """Write to `trial` the sequences after the move, from the first place that changes. Returns the first's length."""
    i, a, a_end, k, b, b_end = move
    one, other, trial = state.jobs[i], state.jobs[k], state.trial
    at = _copy(other, b, b_end, trial[0], a)
    if i == k:
        at = _copy(one, a_end, b, trial[0], at)
        at = _copy(one, a, a_end, trial[0], at)
        return _copy(one, b_end, state.length[i], trial[0], at)
    _copy(other, b_end, state.length[k], trial[1], _copy(one, a, a_end, trial[1], b))
    return _copy(one, a_end, state.length[i], trial[0], at)


@helper
def paused(starts: Ints | Floats, ends: Ints | Floats, stretch: int, last: int, start: T, time: T) -> tuple[T, int]:
    """When a job ends that pauses in the stretches from `stretch` up to `last`, and the first that is still to come."""
    while stretch < last and ends[U(stretch)] <= start:
        stretch += 1
    finish = start + time
    while stretch < last and starts[U(stretch)] < finish:
        finish += ends[U(stretch)] - max(starts[U(stretch)], start)
        stretch += 1
    return finish, stretch


@helper
def tardiness_of(state: Sequences, i: int) -> float:
    """Of machine i as it is."""
    return state.tardiness_to[state.jobs[i, state.length[i] - 1]] if state.length[i] else 0.0


@helper
def peak_of(state: Sequences, i: int) -> int:
    """The largest head + tail on machine i as it is."""
    return state.peak_to[state.jobs[i, state.length[i] - 1]] if state.length[i] else -NEVER


@helper
def run_late(
    floor: Floor, state: Sequences, i: int, jobs: Ints, first: int, same: int, length: int, most: float, keep: bool
) -> tuple[float, int]:
    """The tardiness and the peak of machine i with these jobs from place `first` on. `keep` puts them there.

    The peak is `NEVER` if the machine cannot run them, or if their tardiness is above the `most`. From place `same` on
    they are the end of its present sequence, which need not be run again once a job there ends as it does now. A
    machine that has downtime has the latest releases as its heads, so its peak is its end.
    """
    before = state.jobs[i, first - 1] if first else -1
    clock = state.end[before] if first else floor.ready[i]
    peak = state.peak_to[before] if first else floor.ready_peak[i]
    tardiness = state.tardiness_to[before] if first else 0.0
    stretch, last = floor.first_off[i], floor.first_off[i + 1]
    has_downtime = stretch < last
    for place in range(first, length):
        j = U(jobs[U(place)])
        time = floor.times[j, U(i)]
        if time == 0:
            return 0.0, NEVER
        start = max(clock, floor.releases[j])
        if has_downtime:
            clock, stretch = paused(floor.off_starts, floor.off_ends, stretch, last, start, time)
            peak = clock
        else:
            clock = start + time
            peak = max(peak, floor.heads[j]) + time
        tardiness += floor.weights[j] * max(clock - floor.due[j], 0.0)
        if tardiness > most:
            return tardiness, NEVER
        if keep:
            state.jobs[i, place] = jobs[U(place)]
            state.where[j, 0], state.where[j, 1] = i, place
            state.end[j], state.peak_to[j], state.tardiness_to[j] = clock, peak, tardiness
        elif place >= same and clock == state.end[j] and peak == state.peak_to[j]:
            return tardiness + tardiness_of(state, i) - state.tardiness_to[j], peak_of(state, i)
    if keep:
        state.length[i] = length
    return tardiness, peak if length else -NEVER


@helper
def side_of(state: Sequences, move: Exchange, length: int, side: int) -> tuple[int, int, int, int]:
    """For one of the move's machines, given the first's new length: that machine, and `first`, `same` and `length`."""
    i, a, a_end, k, b, b_end = move
    if i == k:
        return i, a, b_end, length
    if side == 0:
        return i, a, a + b_end - b, length
    return k, b, b + a_end - a, state.length[i] + state.length[k] - length


@helper
def remember(state: Sequences) -> None:
    """Make the present state the best."""
    for j in range(len(state.where)):
        state.best[j, 0], state.best[j, 1] = state.where[j, 0], state.where[j, 1]
