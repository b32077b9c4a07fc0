"""The last aim: among the plans that keep the others, one with little weighted flow time that moves few jobs.

With slack, the order by heads is no longer forced, so the search is over sequences. It is simulated annealing with a
penalty on missing the other aims, and then a descent that tries every job in every place. Its work is counted in
moves, so the clock matters only if it runs out.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from rsched.model.objectives import Heads
from rsched.model.schedule import Schedule
from rsched.model.ticks import Floats, Ints
from rsched.shop.sampling import draw
from rsched.shop.search.annealing import ROUNDING
from rsched.shop.search.exchanges import BEST_COST, MISSED, Costs, Flows, try_moves
from rsched.shop.search.sequences import Floor
from rsched.shop.search.space import RUNS, Space

# Costs are in mean processing times.
MOVE_THRESHOLD = Fraction(1, 2)  # the waiting, over all jobs, that a change of machine must save on a typical day
_REORDERING = 0.005  # keeps the old order where two are as good
_HOT, _COLD = 0.3, 0.01  # a hotter start forgets more of the plan that it is given
_PENALTY, _PENALTY_STEP = 10.0, 2.0  # it rises while the other aims are missed and falls while they are met
_SOFT = 0.1  # the least penalty
_PATIENCE = 3  # stages that may miss them before the search goes back to its best state
_HARD = 1e18  # a penalty that no gain makes up for
_MOVES_A_PAIR, _MOST_MOVES = 300, 4 * 10**6  # of annealing: for each pair of jobs, and in all
_MOST_VISITS = 4 * 10**7  # moves × the jobs on a machine, which is about the time that annealing takes
_STAGE, _FEWEST_STAGES = 20_000, 20  # a stage is so many moves at one temperature, a few milliseconds
_FEW_DAYS, _MOST_DAYS = 32, 2048  # for annealing, and for the descent, which takes as many as its work allows
_DESCENT_VISITS = 10**8  # moves × jobs on a machine × days, for one sweep
_SWEEPS = 20  # of the descent, at the most
_FAR = 0.15  # the share of anchors drawn from everywhere; the others start at about the same time as the job
_JUST_IN_TIME = 1e-9  # a job that ends as its machine goes off must not be held up by rounding


class _Walk:
    """A state of the search, under one set of costs."""

    def __init__(self, space: Space, floor: Floor, costs: Costs, where: Ints) -> None:
        days = costs.releases.shape[1]
        self.floor = floor
        self.costs = costs
        self.state = space.state(where)
        self.flows = Flows(
            finish=np.zeros((space.n, days)),
            cost_to=np.zeros(space.n),
            totals=np.array([0, np.inf, 0]),
            clock=np.zeros(days),
            stretch=np.zeros(days, np.int64),
        )
        self.attempt(np.zeros((0, 4), np.int64), np.zeros(0), 0.0)

    def attempt(self, moves: Ints, allowed: Floats, penalty: float) -> int:
        return try_moves(self.floor, self.costs, self.state, self.flows, moves, allowed, penalty)

    @property
    def best_cost(self) -> float:
        """Infinite while no state has kept the other aims."""
        return self.flows.totals[BEST_COST]


class FlowSearch:
    """Improves the schedules of a space. `is_over` tells when to stop early."""

    def __init__(self, space: Space, is_over: Callable[[], bool]) -> None:
        self._space = space
        self._is_over = is_over
        self._plain = space.work.plain
        self._random = np.random.default_rng(0)
        n, m = space.n, self._plain.m
        self._visits = 2 + n / m
        self._moves = int(min(_MOVES_A_PAIR * n * n, _MOST_MOVES, _MOST_VISITS / self._visits))
        days = _DESCENT_VISITS / (2 * n * (n + m) * self._visits)
        self._days = draw(self._plain, int(np.clip(days, _FEW_DAYS, _MOST_DAYS)), self._random)

    def improved(self, starts: list[Schedule], heads: Heads, limit: int, effort: float) -> Schedule:
        """The cheapest schedule found with max(head + tail) ≤ limit, which the last of the starts must meet.

        It has no more tardiness than that start. Of equals, the first is kept.
        """
        space, floor = self._space, self._space.floor(heads)
        tardiness = heads.per_tick * space.work.tardiness(starts[-1]) * (1 + ROUNDING)
        judged = self._costs(floor, heads, self._days)._replace(most_peak=limit, most_tardiness=tardiness)
        few_days = self._costs(floor, heads, draw(self._plain, _FEW_DAYS, self._random)).releases
        places = [space.places(start) for start in starts]
        if effort:
            places += self._anneal(_Walk(space, floor, judged._replace(releases=few_days), places[-1]), effort)
        walk = min((_Walk(space, floor, judged, where) for where in places), key=lambda one: round(one.best_cost, 6))
        if not np.isfinite(walk.best_cost):  # rounding has hidden that the last start keeps the aims
            return starts[-1]
        self._descend(walk)
        return space.schedule(walk.state.best)

    def _anneal(self, walk: _Walk, effort: float) -> list[Ints]:
        """The best state that kept the other aims, if any did."""
        moves = int(effort * self._moves)
        stages = max(moves // _STAGE, _FEWEST_STAGES)
        penalty, lost, count = _PENALTY, 0, moves // stages
        for heat in np.geomspace(_HOT, _COLD, stages):
            if self._is_over():
                break
            allowed = heat * self._random.exponential(size=count)
            walk.attempt(self._drawn(walk, count), allowed, penalty)
            if walk.flows.totals[MISSED]:
                penalty = min(penalty * _PENALTY_STEP, _HARD)
                lost += 1
            else:
                penalty = max(penalty / _PENALTY_STEP, _SOFT)
                lost = 0
            if lost > _PATIENCE and np.isfinite(walk.best_cost):
                walk = _Walk(self._space, walk.floor, walk.costs, walk.state.best)
                lost = 0
        return [walk.state.best] if np.isfinite(walk.best_cost) else []

    def _drawn(self, walk: _Walk, count: int) -> Ints:
        n, m, random = self._space.n, self._plain.m, self._random
        times = walk.floor.times[np.arange(n), walk.state.where[:, 0]] * walk.costs.unit
        by_start = np.argsort(walk.flows.finish.mean(axis=1) - times, kind="stable")
        by_start = np.append(by_start, n + random.permutation(m))
        ranks = random.integers(n, size=count)
        anchors = np.abs(ranks + random.integers(-2 * m, 2 * m + 1, size=count))
        is_far = (anchors >= n + m) | (random.random(count) < _FAR)
        anchors = np.where(is_far, random.integers(n + m, size=count), anchors)
        return np.column_stack([by_start[ranks], by_start[anchors], RUNS[random.integers(len(RUNS), size=count)]])

    def _descend(self, walk: _Walk) -> None:
        for _ in range(_SWEEPS):
            made = [walk.attempt(part, np.zeros(len(part)), _HARD) for part in self._sweep(walk)]
            if not any(made):
                break

    def _sweep(self, walk: _Walk) -> Iterator[Ints]:
        """Every move of one job and every swap, or where those are too many, a share of the annealing's moves."""
        n, anchors = self._space.n, self._space.n + self._plain.m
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
                yield self._drawn(walk, len(numbers))

    def _costs(self, floor: Floor, heads: Heads, days: Floats) -> Costs:
        """With no room for the other aims yet. Times count from the first release."""
        mean, first = float(self._space.mean_time), self._plain.release_min.min()

        def scaled(times: Ints) -> Floats:
            return (times / heads.per_tick - first) / mean

        return Costs(
            unit=1 / mean / heads.per_tick,
            most_peak=0,
            most_tardiness=0.0,
            ready=np.maximum(scaled(floor.ready), 0),
            releases=np.ascontiguousarray((days[:, : self._space.n].T - first) / mean),
            off_starts=scaled(floor.off_starts) + _JUST_IN_TIME,
            off_ends=scaled(floor.off_ends),
            rank=self._space.home[:, 1].copy(),
            moving=float(MOVE_THRESHOLD),
            reordering=_REORDERING,
        )
