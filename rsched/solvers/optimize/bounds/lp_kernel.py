"""The compiled core of the LP: an augmented Lagrangian, minimised over one job at a time.

A row is a group of machines and a span D before the target. Its load is the work that must fall into that span,
and its pressure is its weight, raised by how far the load overflows. Each job in turn shifts to the group where
the pressure costs it least, which moves the pressures at once. So a step may be long even where duals are flat.
"""

from typing import NamedTuple

import numpy as np

from rsched.model.ticks import Floats, Ints
from rsched.solvers.optimize.jit import U, helper, kernel

ROWS = 8  # of each group at a time; the one of least weight makes way for the span that overflows most
_UNSEEN_OVERFLOW = 0.5  # steps beyond the fullest row, from which a span takes the place of a row that has a weight
_SWEEPS_A_REFRESH = 8


class Fractions(NamedTuple):
    """The LP and the state of its solution. Tables are jobs × groups, or ROWS × groups."""

    times: Floats  # 0 where the pair is ruled out
    deadlines: Floats
    machines: Floats  # in each group
    share: Floats
    span: Floats
    pressure: Floats
    load: Floats  # of each machine of the group
    cardinality: float  # where each machine must get just so many jobs; else 0
    firmness: float  # what one job too many weighs in the rows that hold to that, as a squared time; else 0
    cardinality_pressure: Floats  # those rows' pressure, which may be negative
    jobs: Floats  # on each machine of the group
    scratch: Floats  # 2 × the larger of jobs and groups


@kernel
def balance(lp: Fractions, stiffness: Floats, sweeps: int) -> float:
    """Improve shares and pressures. Returns the largest load ÷ span, which is at least the LP's optimum."""
    fullest = 0.0
    for sweep in range(sweeps):
        if sweep % _SWEEPS_A_REFRESH == 0:
            fullest = 0.0
            for g in range(len(lp.machines)):
                fullest = max(fullest, _refresh(lp, g))
        _press(lp, stiffness)
        for j in range(len(lp.deadlines)):
            _shift(lp, stiffness, j)
    return fullest


@kernel
def row_costs(times: Ints, deadlines: Ints, span: Ints, weight: Floats, costs: Floats) -> None:
    """Fill in each pair's cost at these weights. The overlaps are taken in integers, so nothing cancels."""
    for j in range(len(deadlines)):
        for g in range(costs.shape[1]):
            cost, time = 0.0, times[j, g]
            for k in range(ROWS):
                cost += weight[k, g] * min(max(span[k, g] - deadlines[j] + time, 0), time)
            costs[j, g] = cost


@helper
def _overlap(lp: Fractions, j: int, g: int, k: int) -> float:
    time = lp.times[U(j), U(g)]
    inside = _positive(lp.span[k, U(g)] - lp.deadlines[U(j)] + time)
    return inside if inside < time else time


@helper
def _positive(number: float) -> float:
    """max(number, 0) in one instruction; Numba's own max also looks for NaN."""
    return number if number > 0 else 0.0


@helper
def _refresh(lp: Fractions, g: int) -> float:
    """Give the group's fullest span a row, and return its load ÷ span."""
    fullest, span = _fullest_span(lp, g)
    _measure_rows(lp, g)
    weakest = 0
    fullest_row = 0.0
    for k in range(ROWS):
        if lp.span[k, g] == span:
            return fullest
        if lp.pressure[k, g] < lp.pressure[weakest, g]:
            weakest = k
        fullest_row = max(fullest_row, lp.load[k, g] / lp.span[k, g])
    if lp.pressure[weakest, g] > 0:
        # Where the duals are not unique, every row can keep a weight, and none would ever make way by itself.
        if (fullest - fullest_row) * span < _UNSEEN_OVERFLOW:
            return fullest
        _pass_weight_on(lp, g, weakest)
    lp.span[weakest, g] = span
    _measure_rows(lp, g)
    return fullest


@helper
def _fullest_span(lp: Fractions, g: int) -> tuple[float, float]:
    """The greatest load ÷ span of the group among all deadlines, and that span."""
    slope = lp.scratch[0]
    offset = lp.scratch[1]
    deadlines = lp.deadlines
    for j in range(len(deadlines)):
        share = lp.share[j, g]
        start = deadlines[j] - lp.times[j, g]
        first = 0
        slope[j], offset[j] = -share, -share * deadlines[j]
        last = j if share > 0 else 0
        while first < last:
            middle = (first + last) // 2
            first, last = (first, middle) if deadlines[middle] > start else (middle + 1, last)
        slope[first] += share
        offset[first] += share * start
    rising = 0.0
    passed = 0.0
    fullest = -1.0
    span = 0.0
    for j in range(len(deadlines)):
        rising, passed = rising + slope[j], passed + offset[j]
        if rising * deadlines[j] - passed > fullest * deadlines[j]:
            fullest, span = rising - passed / deadlines[j], deadlines[j]
    return fullest / lp.machines[g], span


@helper
def _measure_rows(lp: Fractions, g: int) -> None:
    for k in range(ROWS):
        lp.load[k, g] = 0.0
    for j in range(len(lp.deadlines)):
        if lp.share[j, g] > 0:
            each = lp.share[j, g] / lp.machines[g]
            for k in range(ROWS):
                lp.load[k, g] += each * _overlap(lp, j, g, k)


@helper
def _pass_weight_on(lp: Fractions, g: int, row: int) -> None:
    """Move a row's pressure to the row with the nearest span, which changes the jobs' costs least."""
    nearest = row
    least = np.inf
    for k in range(ROWS):
        distance = abs(lp.span[k, g] - lp.span[row, g])
        if k != row and distance < least:
            nearest = k
            least = distance
    lp.pressure[nearest, g] += lp.pressure[row, g]
    lp.pressure[row, g] = 0.0


@helper
def _press(lp: Fractions, stiffness: Floats) -> None:
    """Make the pressures the new weights, and add the overflow beyond the level that keeps their total."""
    for g in range(len(lp.machines)):
        lp.cardinality_pressure[g] += stiffness[g] * lp.firmness * (lp.jobs[g] - lp.cardinality)
        for k in range(ROWS):
            lp.pressure[k, g] = max(lp.pressure[k, g], 0.0) + stiffness[g] * lp.load[k, g]
    for _ in range(30):  # Newton's method on a convex broken line; it ends after a few steps
        excess, slope = -lp.deadlines[-1], 0.0
        for g in range(len(lp.machines)):
            for k in range(ROWS):
                if lp.pressure[k, g] > 0:
                    excess += lp.machines[g] * lp.pressure[k, g] * lp.span[k, g]
                    slope += lp.machines[g] * stiffness[g] * lp.span[k, g] * lp.span[k, g]
        if slope == 0 or abs(excess) < 1e-9 * lp.deadlines[-1]:
            return
        for g in range(len(lp.machines)):
            for k in range(ROWS):
                lp.pressure[k, g] -= excess / slope * stiffness[g] * lp.span[k, g]


@helper
def _cost(lp: Fractions, j: int, g: int) -> float:
    cost = lp.cardinality_pressure[U(g)]
    for k in range(ROWS):
        cost += _positive(lp.pressure[k, U(g)]) * _overlap(lp, j, g, k)
    return cost


@helper
def _curvature(lp: Fractions, stiffness: Floats, j: int, g: int, gain: float) -> float:
    """How fast the job's cost rises with its share, counting the rows that this gain would put under pressure."""
    total, scale = lp.firmness, stiffness[g] / lp.machines[g]
    for k in range(ROWS):
        overlap = _overlap(lp, j, g, k)
        total += overlap * overlap if lp.pressure[k, g] + scale * gain * overlap > 0 else 0.0
    return total * scale


@helper
def _add(lp: Fractions, stiffness: Floats, j: int, g: int, gain: float) -> None:
    lp.share[j, g] += gain
    each = gain / lp.machines[g]
    lp.jobs[g] += each
    lp.cardinality_pressure[g] += stiffness[g] * lp.firmness * each
    for k in range(ROWS):
        load = each * _overlap(lp, j, g, k)
        lp.load[k, g] += load
        lp.pressure[k, g] += stiffness[g] * load


@helper
def _shift(lp: Fractions, stiffness: Floats, j: int) -> None:
    """Move as much of job j to its cheapest group as pays."""
    costs = lp.scratch[0]
    best = 0
    least = np.inf
    worst = 0
    dearest = -np.inf
    for g in range(len(lp.machines)):
        costs[U(g)] = _cost(lp, j, g)
    for g in range(len(lp.machines)):
        offered = costs[U(g)] if lp.times[U(j), U(g)] > 0 else np.inf
        paid = costs[U(g)] if lp.share[U(j), U(g)] > 0 else -np.inf
        best, least = (g, offered) if offered < least else (best, least)
        worst, dearest = (g, paid) if paid > dearest else (worst, dearest)
    most = dearest - least
    if most > 0:
        here = _curvature(lp, stiffness, j, worst, 0.0)
        gain = min(lp.share[j, worst], most / here)
        gain = min(gain, most / (here + _curvature(lp, stiffness, j, best, gain)))
        _add(lp, stiffness, j, worst, -gain)
        _add(lp, stiffness, j, best, gain)
