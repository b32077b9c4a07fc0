"""The kernel of the first two aims: simulated annealing on the tardiness and the peak, with every job late."""

import math
from typing import NamedTuple

import numpy as np

from rsched.model.ticks import NEVER, Floats, Ints
from rsched.shop.search.sequences import (
    Exchange,
    Floor,
    Sequences,
    exchange,
    is_move,
    lay_out,
    peak_of,
    remember,
    run_late,
    side_of,
    tardiness_of,
)
from rsched.solvers.optimize.jit import U, helper, kernel

ROUNDING = 1e-9  # of the tardiness; a smaller share is no gain
_NEAR = 3  # places; most moves go no further than this from the job's own time


class Prices(NamedTuple):
    """What a move is charged, in temperatures: for tardiness, for a peak that is not below the best, for processing
    time, and for a job away from its machine in the earlier plan."""

    tardiness: float
    peak: float
    work: float
    away: float


class Record(NamedTuple):
    """The best state so far, by the least tardiness, then the least peak, and then the fewest jobs away.

    Attributes
    ----------
    tardiness, peak, away
        Its figures, each an array of one.
    least_peak
        No schedule is below it, so a lower peak of the waiting jobs counts as this.
    """

    tardiness: Floats
    peak: Ints
    away: Ints
    least_peak: int


@helper
def _random(seed: np.ndarray, count: int) -> int:
    """A number below `count`, from a 64-bit linear congruential generator (Knuth's multiplier)."""
    seed[0] = seed[0] * U(6364136223846793005) + U(1442695040888963407)
    return int(np.int64((seed[0] >> U(32)) * U(count) >> U(32)))


@helper
def _place_at(state: Sequences, k: int, time: int) -> int:
    """The first place on machine k whose job ends at or after the time."""
    low, high = 0, state.length[k]
    while low < high:
        middle = (low + high) // 2
        if state.end[U(state.jobs[U(k), U(middle)])] < time:
            low = middle + 1
        else:
            high = middle
    return low


@helper
def _drawn(floor: Floor, state: Sequences, runs: Ints, seed: np.ndarray) -> Exchange:
    """A job's run, and one that is mostly at about the same time, on a machine that can run the job."""
    job = _random(seed, len(state.where))
    i, a = state.where[job, 0], state.where[job, 1]
    k = _random(seed, len(state.length))
    if floor.times[job, k] == 0 or _random(seed, 8) == 0:
        k = i
    if _random(seed, 4 if k != i else 2) == 0:
        b = _random(seed, state.length[k] + 1)
    else:
        near = a if k == i else _place_at(state, k, state.end[job])
        reach = _NEAR if k == i else 1
        b = min(max(near + _random(seed, 2 * reach + 1) - reach, 0), state.length[k])
    run = _random(seed, len(runs))
    return exchange(state, i, a, runs[run, 0], k, b, runs[run, 1])


@helper
def _handed_over(floor: Floor, state: Sequences, source: int, first: int, end: int, target: int) -> tuple[int, int]:
    """How much more work, or `NEVER`, and how many more jobs away there are if these places go to another machine."""
    work, away = 0, 0
    for place in range(first, end):
        j = U(state.jobs[U(source), U(place)])
        if floor.times[j, U(target)] == 0:
            return NEVER, 0
        work += floor.times[j, U(target)] - floor.times[j, U(source)]
        away += int(floor.home[j] == source) - int(floor.home[j] == target)
    return work, away


@helper
def _take_stock(state: Sequences, record: Record, away: int) -> float:
    """Keep the state if it is the best, and return its tardiness."""
    tardiness, peak = 0.0, record.least_peak
    for i in range(len(state.length)):
        tardiness += tardiness_of(state, i)
        peak = max(peak, peak_of(state, i))
    is_less = tardiness < record.tardiness[0] * (1 - ROUNDING)
    is_equal = tardiness <= record.tardiness[0] * (1 + ROUNDING)
    if is_less or (is_equal and (peak < record.peak[0] or (peak == record.peak[0] and away < record.away[0]))):
        record.tardiness[0], record.peak[0], record.away[0] = tardiness, peak, away
        remember(state)
    return tardiness


@kernel
def anneal(
    floor: Floor,
    state: Sequences,
    record: Record,
    prices: Prices,
    runs: Ints,
    thresholds: Floats,
    seed: np.ndarray,
    count: int,
) -> float:
    """Try so many moves at one temperature, and return the tardiness that the state is left with.

    A move is made if it costs less than one of the `thresholds`, drawn at random.
    """
    away = 0
    for i in range(len(state.length)):
        run_late(floor, state, i, state.jobs[i], 0, state.length[i], state.length[i], math.inf, True)
    for j in range(len(state.where)):
        away += int(floor.home[j] >= 0 and floor.home[j] != state.where[j, 0])
    tardiness = _take_stock(state, record, away)
    for _ in range(count):
        move = _drawn(floor, state, runs, seed)
        if not is_move(floor, move):
            continue
        change, more_away = 0.0, 0
        if move.i != move.k:
            work_there, away_there = _handed_over(floor, state, move.i, move.a, move.a_end, move.k)
            work_here, away_here = _handed_over(floor, state, move.k, move.b, move.b_end, move.i)
            if NEVER in (work_there, work_here):
                continue
            more_away = away_there + away_here
            change = prices.work * (work_there + work_here) + prices.away * more_away
        sides_count, target = 1 if move.i == move.k else 2, max(record.peak[0] - 1, record.least_peak)
        # What the move may cost, and all that its machines cost now. Each is paid for again as it is run.
        budget = thresholds[_random(seed, len(thresholds))] - change
        for side in range(sides_count):
            machine = move.k if side else move.i
            budget += prices.tardiness * tardiness_of(state, machine)
            budget += prices.peak * max(peak_of(state, machine) - target, 0)
        if budget < 0:
            continue
        length = lay_out(state, move)
        sides = side_of(state, move, length, 0), side_of(state, move, length, 1)
        for side in range(sides_count - 1, -1, -1):  # the machine that takes the job is the likelier to rule it out
            machine, first, same, size = sides[side]
            most = budget / prices.tardiness
            own, peak = run_late(floor, state, machine, state.trial[side], first, same, size, most, False)
            budget -= prices.tardiness * own + prices.peak * max(peak - target, 0) if peak < NEVER else math.inf
            if budget < 0:
                break
        if budget < 0:
            continue
        for side in range(sides_count):
            machine, first, _, size = sides[side]
            run_late(floor, state, machine, state.trial[side], first, size, size, math.inf, True)
        away += more_away
        tardiness = _take_stock(state, record, away)
    return tardiness
