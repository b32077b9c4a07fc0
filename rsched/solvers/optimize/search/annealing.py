"""The compiled loop of the local search: moves at one temperature, until the target is met and then a lower one."""

from typing import NamedTuple

import numpy as np

from rsched.model.ticks import Ints
from rsched.solvers.optimize.jit import helper, kernel
from rsched.solvers.optimize.search.moves import propose, try_move
from rsched.solvers.optimize.search.resplit import resplit
from rsched.solvers.optimize.search.state import (
    LATE,
    MARGIN,
    MOST_LINKS,
    NONE,
    SPLIT_STEPS,
    VISITS,
    Chain,
    CostFunction,
    insert,
    measure,
    mix,
    set_peak,
)

_EPOCH = 128  # moves between updates of the penalties
_RISE, _FALL = 1.02, 0.987  # of a late machine's penalty, and of another's, in an epoch
_PENALTY_RANGE = 8  # from the least penalty to the most
_VISITS_A_MOVE, _SPLIT_STEPS_A_MOVE = 256, 64  # what takes as long as one move
_THRESHOLDS = -np.log((np.arange(4096) + 0.5) / 4096)  # quantiles of the Metropolis rule


class Stage(NamedTuple):
    """The settings of one call of `anneal`."""

    moves: int
    seed: int
    temperature: float
    most_penalty: float  # × each machine's rate
    aim: int  # overshoot is counted from this value, where it is below the value to beat
    splitting: float  # the time for splits, as a multiple of that for small moves
    free_jobs: int  # of a split
    chaining: float  # the share of small moves that may be long chains


@kernel
def anneal(cost: CostFunction, stage: Stage, state: Chain, best: Ints, value: int, bound: int) -> int:
    """Change the state. An assignment that beats `value` goes to `best`.

    Returns the best value, at once if it meets `bound`.
    """
    (m, n), tally = cost.times.shape, state.tally
    for i in range(m):
        state.length[i] = 0
    tally[VISITS] = tally[SPLIT_STEPS] = 0
    for j in range(n):
        insert(state, state.machine[j], j)
    _retarget(cost, state, value - 1, stage.aim)
    for move in range(stage.moves):
        if tally[LATE] == 0:
            value = _record(cost, state, best)
            if value <= bound:
                break
            _retarget(cost, state, value - 1, stage.aim)
        if move + tally[VISITS] // _VISITS_A_MOVE + tally[SPLIT_STEPS] // _SPLIT_STEPS_A_MOVE > stage.moves:
            break
        if move % _EPOCH == 0:
            _adapt_penalties(cost, state, stage.most_penalty)
        j, b = propose(cost, state, mix(stage.seed + 2 * move))
        draw = mix(stage.seed + 2 * move + 1)
        if b == state.machine[j]:
            continue
        if tally[SPLIT_STEPS] < stage.splitting * _SPLIT_STEPS_A_MOVE * move:
            resplit(cost, state, state.machine[j], b, draw, stage.free_jobs)
        else:
            links = 1 + (draw >> 56) % (MOST_LINKS - 2) if (draw >> 48 & 255) < 256 * stage.chaining else 0
            try_move(cost, state, j, b, draw, stage.temperature * _THRESHOLDS[draw & 4095], links)
    return value


@helper
def _record(cost: CostFunction, state: Chain, best: Ints) -> int:
    value = -(2**62)
    for i in range(len(state.length)):
        tail = 0
        for position in range(state.length[i]):
            j = state.sequence[i, position]
            tail += cost.times[i, j]
            value = max(value, cost.heads[j] + cost.step * tail)
            best[j] = i
    return value


@helper
def _retarget(cost: CostFunction, state: Chain, target: int, aim: int) -> None:
    n, margin = len(cost.heads), max(0, (target - aim) // cost.step)
    for j in range(n - 1, -1, -1):
        state.deadline[j] = (target - cost.heads[j]) // cost.step - margin
        same = j + 1 < n and state.deadline[j] == state.deadline[j + 1]
        state.level_end[j] = state.level_end[j + 1] if same else j
    state.tally[LATE], state.tally[MARGIN] = 0, margin
    state.tally[VISITS] += 8 * n
    for i in range(len(state.length)):
        state.peak[i] = 0
        set_peak(state, i, measure(cost, state, i, NONE, NONE))


@helper
def _adapt_penalties(cost: CostFunction, state: Chain, most: float) -> None:
    """A machine that stays late grows dearer, which pushes its overshoot on to the others."""
    for i in range(len(state.length)):
        penalty = state.linear[i] * (_RISE if state.peak[i] > state.tally[MARGIN] else _FALL)
        state.linear[i] = min(max(penalty, most * cost.rates[i] / _PENALTY_RANGE), most * cost.rates[i])
