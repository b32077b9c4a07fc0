"""The Lagrangian relaxation of "every job runs once": one knapsack with deadlines for each machine.

Give each job a price. A schedule that meets the deadlines collects every price once, so if the machines'
most valuable feasible sets together fall short of the total, there is no such schedule. Prices are rounded
to integers before they are compared, so a refutation is exact.

`times` and `allowed` are machines × jobs here. A job with one allowed machine is fixed there.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsched.model.ticks import Floats, Ints, Mask
from rsched.solvers.optimize.jit import helper, kernel

Table = NDArray[np.int32]

OPEN, REFUTED, SOLVED = 0, 1, 2
_TOTAL_PRICE = 2**29  # any set's value fits 32 bits, which doubles the width of the vector instructions


class Knapsacks(NamedTuple):
    """Each machine's free jobs in deadline order, with sizes and the room that its fixed jobs leave."""

    length: Ints
    job: Ints
    size: Ints
    room: Ints
    home: Ints  # each job's machine if it is fixed, else -1


def empty_knapsacks(m: int, n: int) -> Knapsacks:
    """Space for `load` to fill."""
    job, size, room = np.zeros((3, m, n), np.int64)
    return Knapsacks(np.zeros(m, np.int64), job, size, room, np.zeros(n, np.int64))


@kernel
def load(times: Ints, deadlines: Ints, grain: int, allowed: Mask, sacks: Knapsacks) -> int:
    """Forbid the pairs that no longer fit, until none is left, and fill `sacks`.

    Sizes and rooms are rounded down to multiples of `grain`, which keeps every feasible set feasible.
    """
    m, n = times.shape
    changed = True
    while changed:
        if not _find_homes(allowed, sacks.home):
            return REFUTED
        changed = False
        for i in range(m):
            if not _measure_room(times[i], deadlines, sacks.home, i, sacks.room[i]):
                return REFUTED
            count = 0
            for j in range(n):
                if sacks.home[j] >= 0 or not allowed[i, j]:
                    continue
                if times[i, j] > sacks.room[i, j]:
                    allowed[i, j], changed = False, True
                    continue
                sacks.job[i, count], sacks.size[i, count] = j, times[i, j] // grain
                sacks.room[i, count] = sacks.room[i, j] // grain
                count += 1
            sacks.length[i] = count
    for i in range(m):
        if sacks.length[i]:
            return OPEN
    return SOLVED


@helper
def _find_homes(allowed: Mask, home: Ints) -> bool:
    for j in range(len(home)):
        options = 0
        for i in range(len(allowed)):
            if allowed[i, j]:
                options += 1
                home[j] = i if options == 1 else -1
        if options == 0:
            return False
    return True


@helper
def _measure_room(times: Ints, deadlines: Ints, home: Ints, machine: int, room: Ints) -> bool:
    """How much free work may come up to each job without making it, or a later fixed job, late."""
    fixed = 0
    for j in range(len(home)):
        fixed += times[j] if home[j] == machine else 0
        room[j] = deadlines[j] - fixed
    for j in range(len(home) - 2, -1, -1):
        room[j] = min(room[j], room[j + 1])
    return room[0] >= 0


@kernel
def ascend(
    sacks: Knapsacks, prices: Floats, steps: Floats, table: Table, share: Floats, best: Floats, taker: Ints
) -> float:
    """Subgradient steps on the prices. Returns the least (knapsack values ÷ total price) − 1 that was seen.

    A result below zero refutes the node. `best` gets the prices behind it, and `share` a running mean of how
    often each machine takes each job. The steps stop early if `taker` names a machine for every job.
    """
    n = len(prices)
    whole, cover, trend = np.empty(n, np.int32), np.empty(n, np.int64), np.zeros(n)
    least = np.inf
    for step in steps:
        total = _round_prices(prices, sacks.home, whole)
        for j in range(n):
            cover[j], taker[j] = 0, sacks.home[j]
        value = 0
        for i in range(len(sacks.length)):
            value += _pack(sacks, i, whole, table)
            _take(sacks, i, table, cover, taker, share[i])
        surplus = (value - total) / total
        if surplus < least:
            least = surplus
            for j in range(n):
                best[j] = prices[j]
        if surplus < 0 or _reprice(prices, sacks.home, cover, 1 + surplus, step, trend) == 0:
            break
    return least


@helper
def _round_prices(prices: Floats, home: Ints, whole: Table) -> int:
    scale, total = 0.0, 0
    for j in range(len(prices)):
        scale += prices[j] if home[j] < 0 else 0.0
    for j in range(len(prices)):
        whole[j] = int(prices[j] / scale * _TOTAL_PRICE) + 1 if home[j] < 0 else 0
        total += whole[j]
    return total


@helper
def _pack(sacks: Knapsacks, i: int, prices: Table, table: Table) -> int:
    """table[k, w]: the most valuable feasible set of the first k jobs with size at most w."""
    table[0, 0] = 0
    reach = 0
    for k in range(sacks.length[i]):
        before, after = table[k], table[k + 1]
        size, price = sacks.size[i, k], prices[sacks.job[i, k]]
        width = min(sacks.room[i, k], reach + size)
        for w in range(np.uint64(reach + 1), np.uint64(width + 1)):
            before[w] = before[reach]
        for w in range(np.uint64(size)):
            after[w] = before[w]
        shift = np.uint64(size)
        for w in range(np.uint64(width + 1 - size)):  # unsigned indices let the loop vectorise
            after[w + shift] = max(before[w + shift], np.int32(before[w] + price))
        reach = width
        table[k + 1, -1] = reach
    return table[sacks.length[i], reach]


@helper
def _take(sacks: Knapsacks, i: int, table: Table, cover: Ints, taker: Ints, share: Floats) -> None:
    """Walk back through `table` to find the jobs of the best set."""
    w = table.shape[1]
    for k in range(sacks.length[i] - 1, -1, -1):
        j = sacks.job[i, k]
        w = min(w, table[k + 1, -1])
        share[j] *= 0.95
        if table[k + 1, w] != table[k, w]:
            w -= sacks.size[i, k]
            cover[j] += 1
            taker[j] = i
            share[j] += 0.05


@helper
def _reprice(prices: Floats, home: Ints, cover: Ints, mean_cover: float, step: float, trend: Floats) -> int:
    """Raise the prices of the jobs that nobody took, and count them. Steps are relative, so free of scale."""
    total, free, missed = 0.0, 0, 0
    for j in range(len(prices)):
        if home[j] < 0:
            total += prices[j]
            free += 1
    for j in range(len(prices)):
        if home[j] < 0:
            missed += cover[j] == 0
            trend[j] += 0.3 * (mean_cover - cover[j] - trend[j])
            change = step * trend[j] * (prices[j] + 0.1 * total / free)
            prices[j] = max(prices[j] + change, 0.5 * prices[j], 1e-6 * total / free)
    return missed


@kernel
def probe(sacks: Knapsacks, prices: Floats, table: Table, allowed: Mask) -> int:
    """Forbid each pair whose choice would cost the knapsacks more than their surplus. Returns their number."""
    m, n = allowed.shape
    whole = np.empty(n, np.int32)
    loss_with, loss_without = np.zeros((m, n), np.int64), np.zeros((m, n), np.int64)
    future, spare = np.empty(table.shape[1], np.int32), np.empty(table.shape[1], np.int32)
    surplus = -_round_prices(prices, sacks.home, whole)
    for i in range(m):
        value = _pack(sacks, i, whole, table)
        _measure_losses(sacks, i, whole, table, value, future, spare, loss_with[i], loss_without[i])
        surplus += value
    forbidden = 0
    for j in range(n):
        if sacks.home[j] < 0:
            dropped = 0
            for i in range(m):
                dropped += loss_without[i, j]
            for i in range(m):
                if allowed[i, j] and loss_with[i, j] + dropped - loss_without[i, j] > surplus:
                    allowed[i, j] = False
                    forbidden += 1
    return forbidden


@helper
def _measure_losses(
    sacks: Knapsacks, i: int, prices: Table, table: Table, value: int, future: Table, spare: Table,
    loss_with: Ints, loss_without: Ints,
) -> None:  # fmt: skip
    """What forcing each job in, or out, costs. future[w] is the best of the later jobs after size w."""
    for w in range(len(future)):
        future[w] = 0
    for k in range(sacks.length[i] - 1, -1, -1):
        j, before, shift = sacks.job[i, k], table[k], np.uint64(sacks.size[i, k])
        width, price = table[k + 1, -1], prices[j]
        best_with, best_without = np.int32(0), np.int32(0)
        for w in range(np.uint64(width + 1)):
            best_without = max(best_without, np.int32(before[w] + future[w]))
        fits = np.uint64(width + 1 - sacks.size[i, k])
        for w in range(fits):
            spare[w] = future[w + shift] + price
            best_with = max(best_with, np.int32(before[w] + spare[w]))
        for w in range(fits):
            future[w] = max(future[w], spare[w])
        loss_with[j], loss_without[j] = value - best_with, value - best_without
