"""The kernel of the last aim: moves that shorten the flow time on typical days, and keep the other aims."""

import math
from typing import NamedTuple

from rsched.model.ticks import NEVER, Floats, Ints
from rsched.shop.search.sequences import (
    Floor,
    Sequences,
    exchange,
    is_move,
    lay_out,
    paused,
    peak_of,
    remember,
    run_late,
    side_of,
    tardiness_of,
)
from rsched.solvers.optimize.jit import U, helper, kernel

_ROUNDING = 1e-9  # a smaller gain is no gain
_MOST_GAIN = 2.0  # a move whose penalty is above this is not worth timing


class Costs(NamedTuple):
    """What sequences are judged by. Floats are in mean processing times, but for `most_tardiness`.

    Attributes
    ----------
    unit
        One of the floor's units of time.
    most_peak, most_tardiness
        What the other aims allow, in the floor's units.
    ready, releases, off_starts, off_ends
        When each machine comes free, jobs × typical days, and the floor's downtime.
    rank
        Each job's place in the earlier plan.
    moving, reordering
        The charges for a job that is not on its machine of that plan, and for one that follows a job of higher rank.
    """

    unit: float
    most_peak: int
    most_tardiness: float
    ready: Floats
    releases: Floats
    off_starts: Floats
    off_ends: Floats
    rank: Ints
    moving: float
    reordering: float


class Flows(NamedTuple):
    """The sequences on typical days.

    Attributes
    ----------
    finish, cost_to
        Each job's finish on each day, and the cost of its machine's jobs up to it.
    totals
        The present cost; that of the best state, which keeps the other aims; and by how much they are now missed.
    clock, stretch
        Scratch: a time, and the next stretch of downtime, for each day.
    """

    finish: Floats
    cost_to: Floats
    totals: Floats
    clock: Floats
    stretch: Ints


COST, BEST_COST, MISSED = 0, 1, 2  # of `totals`


@helper
def _run_days(floor: Floor, costs: Costs, flows: Flows, i: int, j: int) -> float:
    """Move each day's clock past job j on machine i, and return the job's mean flow time."""
    days, clock, total = len(flows.clock), flows.clock, 0.0
    time, last = floor.times[U(j), U(i)] * costs.unit, floor.first_off[i + 1]
    if floor.first_off[i] < last:
        for day in range(days):
            release = costs.releases[U(j), U(day)]
            start = max(clock[U(day)], release)
            finish, flows.stretch[day] = paused(costs.off_starts, costs.off_ends, flows.stretch[day], last, start, time)
            clock[U(day)] = finish
            total += finish - release
    else:
        for day in range(days):
            release, free = costs.releases[U(j), U(day)], clock[U(day)]
            clock[U(day)] = (free if free > release else release) + time
            total += clock[U(day)] - release
    return total / days


@helper
def _cost(
    floor: Floor, costs: Costs, state: Sequences, flows: Flows, i: int, jobs: Ints, first: int, length: int, keep: bool
) -> float:
    """Of machine i with these jobs from place `first` on. `keep` records their finishes."""
    days, home = len(flows.clock), floor.home
    before = state.jobs[i, first - 1] if first else -1
    cost = flows.cost_to[before] if first else 0.0
    for day in range(days):
        flows.clock[U(day)] = flows.finish[U(before), U(day)] if first else costs.ready[U(i)]
    if floor.first_off[i] < floor.first_off[i + 1]:
        for day in range(days):
            flows.stretch[U(day)] = floor.first_off[i]
    for place in range(first, length):
        j = jobs[U(place)]
        cost += floor.weights[U(j)] * _run_days(floor, costs, flows, i, j)
        if home[U(j)] != i:
            cost += costs.moving if home[U(j)] >= 0 else 0.0
        elif before >= 0 and home[before] == i and costs.rank[before] > costs.rank[U(j)]:
            cost += costs.reordering
        before = j
        if keep:
            flows.cost_to[U(j)] = cost
            for day in range(days):
                flows.finish[U(j), U(day)] = flows.clock[U(day)]
    return cost


@helper
def _cost_of(state: Sequences, flows: Flows, i: int) -> float:
    return flows.cost_to[state.jobs[i, state.length[i] - 1]] if state.length[i] else 0.0


@helper
def _take_stock(costs: Costs, state: Sequences, flows: Flows) -> float:
    """Note by how much the other aims are missed, and keep the state if it is the best. Returns its tardiness."""
    tardiness, overshoot = 0.0, 0
    for i in range(len(state.length)):
        tardiness += tardiness_of(state, i)
        overshoot += max(peak_of(state, i) - costs.most_peak, 0)
    flows.totals[MISSED] = overshoot + max(tardiness - costs.most_tardiness, 0.0)
    if flows.totals[MISSED] == 0 and flows.totals[COST] < flows.totals[BEST_COST] - _ROUNDING:
        flows.totals[BEST_COST] = flows.totals[COST]
        remember(state)
    return tardiness


@kernel
def try_moves(
    floor: Floor, costs: Costs, state: Sequences, flows: Flows, moves: Ints, allowed: Floats, penalty: float
) -> int:
    """Make each move that adds less than is `allowed` it, with a penalty on missing the other aims. Returns how many.

    A move is a job, an anchor, and the lengths of the runs that start at each. The anchor n + i is machine i's end.
    """
    n, made = len(state.where), 0
    flows.totals[COST] = 0
    for i in range(len(state.length)):
        length = state.length[i]
        flows.totals[COST] += _cost(floor, costs, state, flows, i, state.jobs[i], 0, length, True)
        run_late(floor, state, i, state.jobs[i], 0, length, length, math.inf, True)
    tardiness = _take_stock(costs, state, flows)
    for t in range(len(moves)):
        job, anchor = moves[t, 0], moves[t, 1]
        k = state.where[anchor, 0] if anchor < n else anchor - n
        b = state.where[anchor, 1] if anchor < n else state.length[k]
        move = exchange(state, state.where[job, 0], state.where[job, 1], moves[t, 2], k, b, moves[t, 3])
        if floor.times[job, k] == 0 or not is_move(floor, move):
            continue
        length = lay_out(state, move)
        sides = side_of(state, move, length, 0), side_of(state, move, length, 1)
        count = 1 if move.i == move.k else 2
        new_tardiness, overshoot, can_run = tardiness, 0, True
        for side in range(count):
            machine, first, same, size = sides[side]
            own, peak = run_late(floor, state, machine, state.trial[side], first, same, size, math.inf, False)
            can_run = can_run and peak < NEVER
            new_tardiness += own - tardiness_of(state, machine)
            overshoot += max(peak - costs.most_peak, 0) - max(peak_of(state, machine) - costs.most_peak, 0)
        missed = overshoot + max(new_tardiness - costs.most_tardiness, 0.0) - max(tardiness - costs.most_tardiness, 0.0)
        spare = allowed[t] - penalty * costs.unit * missed - _ROUNDING
        if not can_run or spare < -_MOST_GAIN:
            continue
        change = 0.0
        for turn in range(2 * count):  # first judge each side, and then keep each
            machine, first, _, size = sides[turn % count]
            keep, trial = turn >= count, state.trial[turn % count]
            if keep and change >= spare:
                break
            old = _cost_of(state, flows, machine)
            new = _cost(floor, costs, state, flows, machine, trial, first, size, keep)
            if keep:
                run_late(floor, state, machine, trial, first, size, size, math.inf, True)
            else:
                change += new - old
        if change < spare:
            made += 1
            flows.totals[COST] += change
            tardiness = _take_stock(costs, state, flows)
    return made
