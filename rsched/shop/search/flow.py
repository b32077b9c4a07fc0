"""The second aim: among the plans that keep a value, one with little flow time that moves few jobs.

With slack, the order by heads is no longer forced, so the search is over sequences. It is simulated annealing with a
penalty on any tail that is too long, and then a descent that tries every job in every place. Its work is counted in
moves, so the clock matters only if it runs out.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from rsched.model.instance import Instance
from rsched.model.objectives import Heads
from rsched.model.schedule import Schedule
from rsched.model.ticks import NEVER, Floats, Ints
from rsched.shop.sampling import draw
from rsched.shop.search.exchanges import Costs, Sequences, try_moves

# Costs are in mean processing times.
MOVE_THRESHOLD = Fraction(1, 2)  # the waiting, over all jobs, that a change of machine must save on a typical day
_REORDERING = 0.005  # keeps the old order where two are as good
_HOT, _COLD = 0.3, 0.01  # a hotter start forgets more of the plan that it is given
_PENALTY, _PENALTY_STEP = 10.0, 2.0  # it rises while deadlines are missed and falls while they are met
_SOFT = 0.1  # the least penalty
_PATIENCE = 3  # stages that may end late before the search goes back to its best state
_HARD = 1e18  # a penalty that no gain makes up for
_MOVES_A_PAIR, _MOST_MOVES = 300, 4 * 10**6  # of annealing: for each pair of jobs, and in all
_MOST_VISITS = 4 * 10**7  # moves × the jobs on a machine, which is about the time that annealing takes
_STAGE, _FEWEST_STAGES = 20_000, 20  # a stage is so many moves at one temperature, a few milliseconds
_FEW_DAYS, _MOST_DAYS = 32, 2048  # for annealing, and for the descent, which takes as many as its work allows
_DESCENT_VISITS = 10**8  # moves × jobs on a machine × days, for one sweep
_SWEEPS = 20  # of the descent, at the most
# The lengths of the two runs of a move, as often as they are drawn.
_RUNS = np.array([(1, 0)] * 5 + [(1, 1)] * 6 + [(2, 0), (2, 1), (1, 2), (2, 2), (3, 2), (3, 3)] + [(NEVER, NEVER)] * 3)
_FAR = 0.15  # the share of anchors drawn from everywhere; the others start at about the same time as the job


class FlowSearch:
    """Improves schedules of an instance whose stand-ins come last among its jobs and first on their machines.

    Parameters
    ----------
    home
        The earlier plan's jobs on each machine, if there is one.
    stay
        Whether each job of the earlier plan must keep its machine.
    is_over
        Tells when to stop early.
    """

    def __init__(self, instance: Instance, home: Schedule | None, *, stay: bool, is_over: Callable[[], bool]) -> None:
        self._instance, self._stay, self._is_over = instance, stay, is_over
        self._n = n = instance.n - len(instance.stand_ins)
        self._stand_ins = {int(instance.eligible[k].argmax()): k for k in instance.stand_ins}
        self._home = self._places(home) if home else np.full((n, 2), -1)
        self._random = np.random.default_rng(0)
        self._visits = 2 + n / instance.m
        self._moves = int(min(_MOVES_A_PAIR * n * n, _MOST_MOVES, _MOST_VISITS / self._visits))
        days = _DESCENT_VISITS / (2 * n * (n + instance.m) * self._visits)
        self._days = draw(instance, int(np.clip(days, _FEW_DAYS, _MOST_DAYS)), self._random)

    def improved(self, starts: list[Schedule], heads: Heads, limit: int, effort: float) -> Schedule:
        """The cheapest schedule found with max(head + tail) ≤ limit, which the last of the starts must meet.

        Of equals, the first is kept.
        """
        judged = self._costs(heads, limit, self._days)
        rough = self._costs(heads, limit, draw(self._instance, _FEW_DAYS, self._random))
        places = [self._places(start) for start in starts]
        annealed = self._anneal(rough, places[-1], int(effort * self._moves)) if effort else []
        states = [self._state(judged, where) for where in (*places, *annealed)]
        state = min(states, key=lambda one: round(one.totals[1], 6))
        self._descend(judged, state)
        return self._schedule(state.best)

    def _anneal(self, costs: Costs, start: Ints, moves: int) -> list[Ints]:
        """The best state that met the deadlines, if any did."""
        state, stages = self._state(costs, start), max(moves // _STAGE, _FEWEST_STAGES)
        penalty, lost, count = _PENALTY, 0, moves // stages
        for heat in np.geomspace(_HOT, _COLD, stages):
            if self._is_over():
                break
            allowed = heat * self._random.exponential(size=count)
            try_moves(costs, state, self._drawn(costs, state, count), allowed, penalty)
            penalty = min(penalty * _PENALTY_STEP, _HARD) if state.late.any() else max(penalty / _PENALTY_STEP, _SOFT)
            lost = lost + 1 if state.late.any() else 0
            if lost > _PATIENCE and np.isfinite(state.totals[1]):
                state, lost = self._state(costs, state.best), 0
        return [state.best] if np.isfinite(state.totals[1]) else []

    def _drawn(self, costs: Costs, state: Sequences, count: int) -> Ints:
        n, m, random = self._n, self._instance.m, self._random
        times = costs.times[np.arange(n), state.where[:, 0]] * costs.unit
        by_start = np.argsort(state.finish.mean(axis=1) - times, kind="stable")
        by_start = np.append(by_start, n + random.permutation(m))
        ranks = random.integers(n, size=count)
        anchors = np.abs(ranks + random.integers(-2 * m, 2 * m + 1, size=count))
        is_far = (anchors >= n + m) | (random.random(count) < _FAR)
        anchors = np.where(is_far, random.integers(n + m, size=count), anchors)
        return np.column_stack([by_start[ranks], by_start[anchors], _RUNS[random.integers(len(_RUNS), size=count)]])

    def _descend(self, costs: Costs, state: Sequences) -> None:
        for _ in range(_SWEEPS):
            made = [try_moves(costs, state, part, np.zeros(len(part)), _HARD) for part in self._sweep(costs, state)]
            if not any(made):
                break

    def _sweep(self, costs: Costs, state: Sequences) -> Iterator[Ints]:
        """Every move of one job and every swap, or where those are too many, a share of the annealing's moves."""
        n, anchors = self._n, self._n + self._instance.m
        is_whole = 2 * n * anchors * self._visits * _FEW_DAYS <= _DESCENT_VISITS
        count = 2 * n * anchors if is_whole else self._moves // (8 * _SWEEPS)
        for first in range(0, count, _STAGE):
            if self._is_over():
                return
            numbers = np.arange(first, min(first + _STAGE, count))
            if is_whole:
                job, anchor, other = np.unravel_index(numbers, (n, anchors, 2))
                yield np.column_stack([job, anchor, np.ones_like(job), other])
            else:
                yield self._drawn(costs, state, len(numbers))

    def _costs(self, heads: Heads, limit: int, days: Floats) -> Costs:
        instance, n, home = self._instance, self._n, self._home[:, :1]
        times, mean = instance.processing[:n] * heads.per_tick, float(move_threshold(instance) / MOVE_THRESHOLD)
        if self._stay:
            times = times * ((home < 0) | (home == np.arange(instance.m)))
        first, room, ready = instance.release_min.min(), np.full(instance.m, NEVER), np.zeros(instance.m)
        for i, k in self._stand_ins.items():
            room[i], ready[i] = limit - heads.dates[k] - heads.per_tick * instance.shortest[k], instance.shortest[k]
        releases = np.ascontiguousarray((days[:, :n].T - first) / mean)
        return Costs(
            times=np.ascontiguousarray(times),
            unit=1 / mean / heads.per_tick,
            deadlines=limit - heads.dates[:n],
            room=room,
            ready=ready / mean,
            releases=releases,
            home=self._home[:, 0].copy(),
            rank=self._home[:, 1].copy(),
            moving=float(MOVE_THRESHOLD),
            reordering=_REORDERING,
        )

    def _state(self, costs: Costs, where: Ints) -> Sequences:
        n, m, days = self._n, self._instance.m, costs.releases.shape[1]
        jobs = np.zeros((m, n), np.int64)
        jobs[tuple(where.T)] = np.arange(n)
        arrays = jobs, np.bincount(where[:, 0], minlength=m), where.copy(), where.copy(), np.zeros((n, days))
        scratch = np.zeros((2, n), np.int64), np.zeros(days)
        state = Sequences(*arrays, np.zeros(n), np.zeros(m, np.int64), np.array([0, np.inf]), *scratch)
        try_moves(costs, state, np.zeros((0, 4), np.int64), np.zeros(0), 0.0)
        return state

    def _places(self, schedule: Schedule) -> Ints:
        """Each job's machine and place, or −1 twice."""
        where = np.full((self._n, 2), -1)
        for i, sequence in enumerate(schedule.sequences):
            jobs = [j for j in sequence if j < self._n]
            where[jobs, 0], where[jobs, 1] = i, np.arange(len(jobs))
        return where

    def _schedule(self, where: Ints) -> Schedule:
        sequences = [[self._stand_ins[i]] if i in self._stand_ins else [] for i in range(self._instance.m)]
        for j in np.argsort(where[:, 1], kind="stable"):
            sequences[where[j, 0]].append(j)
        return Schedule(sequences)


def move_threshold(instance: Instance) -> Fraction:
    """`MOVE_THRESHOLD` in ticks. The mean is of each job's time on its fastest machine, and leaves out stand-ins."""
    n = instance.n - len(instance.stand_ins)
    return MOVE_THRESHOLD * Fraction(sum(instance.shortest[:n].tolist()), n)


def call_kernel() -> None:
    """For `warm_up`."""
    instance, schedule = Instance.from_arrays([0], [0], [[1]]), Schedule([[0]])
    search = FlowSearch(instance, None, stay=False, is_over=bool)
    search.improved([schedule], Heads(instance.release_max), 1, 0)
