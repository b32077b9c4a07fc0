"""The Lagrangian relaxation of "every job runs once", and a proximal bundle method for its multipliers.

Each job has a Lagrange multiplier. A schedule that meets the deadlines collects every one once, so if the machines'
most valuable sets together fall short of the total, there is no such schedule.

The bundle keeps the sets found so far as columns, and gives each group a mix of them. The trial multipliers are the
best so far, raised for the jobs that the mix covers too little. They also drift on as they last moved, since those
of a whole group can have far to go down a gentle slope. Only `pack` decides a refutation, so a poor or stale column
costs time and nothing else.
"""

from typing import NamedTuple

import numpy as np

from rsched.model.ticks import Floats, Ints
from rsched.solvers.optimize.bounds.knapsack import Knapsacks, Words, pack, set_multipliers
from rsched.solvers.optimize.jit import U, helper, kernel


class Bundle(NamedTuple):
    """The best multipliers, and the columns. A column that is not in use has the owner -1."""

    multipliers: Floats
    gauges: Floats  # by the indices below
    owner: Ints
    weight: Floats
    idle: Ints  # rounds since the column last had weight
    size: Ints
    jobs: Words


# The knapsacks' value ÷ the multipliers' total, which refutes below 1; the same for the mix, at the trial multipliers;
# the step's length; the rounds at this node; and the fall in the ratio that a round has been promising.
RATIO, MODEL, STEP, ROUNDS, EXPECTED_GAIN = range(5)
GOING, REFUTED, TOO_COARSE, STALLED = range(4)  # too coarse: only the tables' scaling stands in a proof's way

FIRST_STEP, _LEAST_STEP, _MOST_STEP = 0.02, 0.005, 0.5  # as a share of a job's multiplier
_LONGER, _LEVEL, _SHORTER = 1.4, 1.05, 0.95  # the step after a round that keeps half its promise, less, or none
_SWEEPS = 6  # over the columns in a round: more give better trial multipliers, and fewer a quicker round
_LEAST_ROUNDS, _MOST_ROUNDS = 5, 20  # before a node is given up; the most are times the patience, plus one a job
_MOMENTUM, _FADE = 1.1, 0.7  # the next drift, as a share of a move that gained, or of a drift that did not
_MEMORY = 0.7  # of the expected gain, from one round to the next
_RATIO_TOLERANCE = 1e-5  # a ratio this near to 1 is taken to be 1


class Scratch(NamedTuple):
    """Space for `descend`."""

    trial: Floats  # multipliers
    drift: Floats  # of the multipliers, which the next trial carries on
    cover: Floats  # how much of each job the mix takes
    mark: Ints  # the last trade that saw each job, and in the last place the number of trades
    anchor: Ints  # the column that each row's others trade with
    total: Floats  # each row's weight


def empty(m: int, n: int, columns: int, most_jobs: int) -> tuple[Bundle, Scratch]:
    """Space for a node's multipliers and columns."""
    owner = np.full(columns, -1)
    idle = np.zeros(columns, np.int64)
    size = np.zeros(columns, np.int64)
    jobs = np.zeros((columns, most_jobs), np.int32)
    trial, drift, cover = np.zeros((3, n))
    scratch = Scratch(trial, drift, cover, np.zeros(n + 1, np.int64), np.zeros(m, np.int64), np.zeros(m))
    return Bundle(np.zeros(n), np.zeros(5), owner, np.zeros(columns), idle, size, jobs), scratch


@kernel
def descend(sacks: Knapsacks, bundle: Bundle, scratch: Scratch, rounds: int, patience: float) -> int:
    """Lower the ratio for some rounds. It has stalled once `patience` more are not expected to bring it below 1."""
    gauges, trial = bundle.gauges, scratch.trial
    for _ in range(rounds):
        gauges[ROUNDS] += 1
        if gauges[ROUNDS] == 1:
            _refit(sacks, bundle, scratch)
            gauges[RATIO] = np.inf
        _mix(sacks, bundle, scratch, 0 if gauges[ROUNDS] == 1 else _SWEEPS)
        total = set_multipliers(sacks, trial)
        value = 0
        bound = 0
        for i in range(len(sacks.machines)):
            if sacks.length[i]:
                value += pack(sacks, i) * sacks.machines[i]
                bound += sacks.most[i] * sacks.machines[i]
                _add_column(sacks, bundle, i, sacks.machines[i] if scratch.total[i] == 0 else 0.0)
        _move(sacks, bundle, scratch, value / total if total else np.inf)
        if bound < total:
            return REFUTED
        surplus = gauges[RATIO] - 1 if gauges[RATIO] >= 1 else (bound - value) / max(total, 1)
        has_stalled = gauges[ROUNDS] > _LEAST_ROUNDS and gauges[EXPECTED_GAIN] * patience < surplus + _RATIO_TOLERANCE
        if has_stalled or gauges[ROUNDS] > _MOST_ROUNDS * patience + len(trial):
            return TOO_COARSE if gauges[RATIO] < 1 else STALLED
    return GOING


@helper
def _move(sacks: Knapsacks, bundle: Bundle, scratch: Scratch, ratio: float) -> None:
    """Take the trial multipliers if they are better, and adjust the step to how well the mix foretold their ratio."""
    gauges, trial = bundle.gauges, scratch.trial
    promised, gained = gauges[RATIO] - gauges[MODEL], gauges[RATIO] - ratio
    if gauges[ROUNDS] > 1:
        step = gauges[STEP] * (_LONGER if gained > promised / 2 else _LEVEL if gained > 0 else _SHORTER)
        gauges[STEP] = min(max(step, _LEAST_STEP), _MOST_STEP)
        gauges[EXPECTED_GAIN] = (
            promised if gauges[ROUNDS] == 2 else _MEMORY * gauges[EXPECTED_GAIN] + (1 - _MEMORY) * promised
        )
    gauges[RATIO] = min(gauges[RATIO], ratio)
    for j in range(len(trial)):
        change = max(trial[j], 0.0) - bundle.multipliers[j] if gained > 0 and sacks.home[j] < 0 else 0.0
        bundle.multipliers[j] += change
        scratch.drift[j] = _MOMENTUM * change if gained > 0 else _FADE * scratch.drift[j]


@helper
def _refit(sacks: Knapsacks, bundle: Bundle, scratch: Scratch) -> None:
    """Cut the columns down to this node's knapsacks, and scale each row's mix to its number of machines."""
    for i in range(len(sacks.machines)):
        scratch.total[i] = 0.0
    for c in range(len(bundle.owner)):
        i = bundle.owner[c]
        if i < 0 or sacks.length[i] == 0:
            bundle.owner[c], bundle.weight[c] = -1, 0.0
            continue
        kept, load = 0, 0
        for k in range(bundle.size[c]):
            j = bundle.jobs[c, k]
            if sacks.home[j] < 0 and sacks.allowed[i, j] and load + sacks.times[i, j] <= sacks.room[i, j]:
                bundle.jobs[c, kept] = j
                kept = kept + 1
                load = load + sacks.times[i, j]
        bundle.size[c] = kept
        scratch.total[i] += bundle.weight[c]
    for c in range(len(bundle.owner)):
        if bundle.weight[c] > 0:
            bundle.weight[c] *= sacks.machines[bundle.owner[c]] / scratch.total[bundle.owner[c]]


@helper
def _mix(sacks: Knapsacks, bundle: Bundle, scratch: Scratch, sweeps: int) -> None:
    """Move weight to the columns that are worth more at the trial multipliers, which follow every move."""
    trial = scratch.trial
    cover = scratch.cover
    squares = 0.0
    total = 0.0
    for j in range(len(trial)):
        multiplier = bundle.multipliers[j] * (sacks.home[j] < 0)
        squares, total = squares + multiplier * multiplier, total + multiplier
    step = bundle.gauges[STEP] * (squares / total if total > 0 else 1.0)
    for j in range(len(trial)):
        cover[j] = 0.0
    for i in range(len(sacks.machines)):
        scratch.total[i], scratch.anchor[i] = 0.0, -1
    for c in range(len(bundle.owner)):
        bundle.idle[c] = 0 if bundle.weight[c] > 0 else bundle.idle[c] + 1
        if bundle.weight[c] > 0:
            scratch.total[bundle.owner[c]] += bundle.weight[c]
            scratch.anchor[bundle.owner[c]] = c
            for k in range(bundle.size[c]):
                cover[U(bundle.jobs[c, k])] += bundle.weight[c]
    wanted = min(bundle.gauges[RATIO], 2.0)
    for j in range(len(trial)):
        trial[j] = bundle.multipliers[j] + (scratch.drift[j] + step * (wanted - cover[j]) if sweeps else 0.0)
    for sweep in range(sweeps):
        for c in range(len(bundle.owner)):
            i = bundle.owner[c]
            is_likely = sweep == 0 or bundle.idle[c] < 2 or bundle.weight[c] > 0
            if i >= 0 and is_likely and scratch.anchor[i] >= 0 and c != scratch.anchor[i]:
                _trade(bundle, scratch, c, scratch.anchor[i], step)
                sacks.work[0] += 40 * bundle.size[c] + 200
                if bundle.weight[c] > 0:
                    scratch.anchor[i] = c
    worth, total = 0.0, 1e-300
    for j in range(len(trial)):
        if sacks.home[j] < 0 and trial[j] > 0:
            covered = wanted - (trial[j] - bundle.multipliers[j] - scratch.drift[j]) / step
            worth, total = worth + trial[j] * covered, total + trial[j]
    bundle.gauges[MODEL] = worth / total


@helper
def _trade(bundle: Bundle, scratch: Scratch, c: int, d: int, step: float) -> None:
    """Shift weight between two columns of one row until they are worth the same, or one has none."""
    trial = scratch.trial
    ours = bundle.jobs[c]
    theirs = bundle.jobs[d]
    scratch.mark[-1] += 1
    lead = 0.0
    different = bundle.size[c] + bundle.size[d]
    stamp = scratch.mark[-1]
    for k in range(U(bundle.size[c])):
        lead += trial[U(ours[k])]
        scratch.mark[U(ours[k])] = stamp
    for k in range(U(bundle.size[d])):
        lead -= trial[U(theirs[k])]
        different -= 2 * (scratch.mark[U(theirs[k])] == stamp)
    shift = min(max(lead / (step * different), -bundle.weight[c]), bundle.weight[d]) if different else -bundle.weight[c]
    if shift:
        bundle.weight[c] += shift
        bundle.weight[d] -= shift
        for k in range(U(bundle.size[c])):
            trial[U(ours[k])] -= step * shift
        for k in range(U(bundle.size[d])):
            trial[U(theirs[k])] += step * shift


@helper
def _add_column(sacks: Knapsacks, bundle: Bundle, i: int, weight: float) -> None:
    """Store the set just taken: in a free place, else in that of the longest idle column, or the row's lightest."""
    place, best = -1, -np.inf
    for c in range(len(bundle.owner)):
        if bundle.owner[c] < 0:
            place = c
            break
        spare = bundle.idle[c] if bundle.weight[c] == 0 else -bundle.weight[c] if bundle.owner[c] == i else -np.inf
        if spare > best:
            place, best = c, spare
    if place >= 0:
        bundle.owner[place] = i
        bundle.idle[place] = -1
        bundle.size[place] = sacks.taken[-1]
        bundle.weight[place] += weight
        for k in range(sacks.taken[-1]):
            bundle.jobs[place, k] = sacks.taken[k]


@kernel
def survey(sacks: Knapsacks, bundle: Bundle, share: Floats, machine: Ints, used: Ints) -> None:
    """How much of each job each row's mix takes; and each job's machine, or -1, in the heavy columns alone."""
    for i in range(len(sacks.machines)):
        used[i] = 0
        for j in range(len(machine)):
            share[i, j] = 0.0
    for j in range(len(machine)):
        machine[j] = sacks.home[j]
    for c in range(len(bundle.owner)):
        i = bundle.owner[c]
        if bundle.weight[c] > 0:
            is_taken = bundle.weight[c] > 0.5 and used[i] < sacks.machines[i]
            for k in range(bundle.size[c]):
                j = bundle.jobs[c, k]
                share[i, j] += bundle.weight[c]
                machine[j] = i + used[i] if is_taken else machine[j]
            used[i] += is_taken
