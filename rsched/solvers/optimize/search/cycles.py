"""The local search: ever longer cycles of annealing, guided by the LP's duals."""

import numpy as np

from rsched.solvers.optimize.bounds.lp import Relaxation
from rsched.solvers.optimize.budget import Steps, Working, offload
from rsched.solvers.optimize.incumbent import Incumbent
from rsched.solvers.optimize.monitor import Method
from rsched.solvers.optimize.search.annealing import Stage, anneal
from rsched.solvers.optimize.search.cooling import COOLINGS, LEVELLING, SQUEEZING, Cooling, Roulette
from rsched.solvers.optimize.search.cost_function import Calibration, calibrate
from rsched.solvers.optimize.search.state import MARGIN, Chain, CostFunction

# Moves a job: in the first cycle, in the last that borrows another problem's duals, and in a mature one.
_FIRST, _BORROWING, _MATURE = 20, 100, 800
_LEAST_FIRST, _LEAST_MATURE = 4000, 100_000  # moves, however few the jobs; less would be mostly Python's time
_GROWTH, _MATURE_GROWTH = 1.6, 1.02  # of a cycle over the one before
_LEAST_STAGES = 6
_MOVES_A_STAGE = 20_000  # keeps each call of the kernel to a few milliseconds
_SPLITTING = 0.5  # the time for splits against that for small moves, once the penalties are above the rates
_CHAINING, _CARDINALITY_CHAINING = 0.2, 0.5  # the share of small moves that may eject more than one job
_FEWEST_FREE, _MOST_FREE = 10, 48  # jobs of a split: few are quick, and many find more


class Annealer:
    """One chain of cycles. Each goes on from the last, or from what another method has found since."""

    def __init__(
        self, incumbent: Incumbent, relaxation: Relaxation, roulette: Roulette, random: np.random.Generator
    ) -> None:
        self._incumbent = incumbent
        self._relaxation = relaxation
        self._roulette = roulette
        self._random = random
        self._parameters = incumbent.problem.parameters
        self._state = Chain.of(incumbent.assignment, incumbent.problem.m)
        self._seen = incumbent.value  # the best value that this chain has had

    def run(self) -> Steps:
        """Improve the incumbent until it is proved optimal."""
        incumbent, n = self._incumbent, self._incumbent.problem.n
        length = float(max(_FIRST * n, _LEAST_FIRST))
        mature = max(_MATURE * n, _LEAST_MATURE)
        scales = None
        kind = last_kind = self._roulette.first
        last_miss = 0.0
        while duals := (yield from self._relaxation.duals(incumbent.value - 1, borrow=length < _BORROWING * n)):
            scales = yield from calibrate(duals, scales)
            self._place_jobs(scales.cost)
            if kind == LEVELLING and scales.has_cardinality_rows and self._parameters.squeezing:
                kind = SQUEEZING  # the duals are sharp, so levelling does not pay
            cycle = COOLINGS[kind](scales, self._random, min(length / mature, 1))
            before = self._seen
            miss = yield from self._anneal(scales, cycle, int(length))
            if self._seen < before:
                self._roulette.credit(kind, won=True)
            elif last_kind != kind and last_miss != miss:
                self._roulette.credit(kind if miss < last_miss else last_kind, won=False)
            last_kind, last_miss = kind, miss
            kind = self._roulette.draw(self._random)
            length *= _GROWTH if length < mature else _MATURE_GROWTH

    def _place_jobs(self, cost: CostFunction) -> None:
        """Take up a better assignment, and send home each job that cannot meet the target where it is."""
        incumbent = self._incumbent
        machine = self._state.machine
        home = cost.home.astype(np.int64)
        incumbent.offer(home, Method.LP)
        if incumbent.value < self._seen:
            machine[:] = incumbent.assignment
            self._seen = incumbent.value
        np.copyto(machine, home, where=np.isinf(cost.costs[machine, np.arange(len(machine))]))

    def _chaining(self, scales: Calibration) -> float:
        if not self._parameters.ejection_chains:
            return 0.0
        return _CARDINALITY_CHAINING if scales.has_cardinality_rows else _CHAINING

    def _anneal(self, scales: Calibration, cycle: Cooling, length: int) -> Working[float]:
        """Run one cycle, and return how far it ends from the target."""
        incumbent = self._incumbent
        state = self._state
        cost = scales.cost
        random = self._random
        stages = max(_LEAST_STAGES, length // _MOVES_A_STAGE)
        best = state.machine.copy()
        aim = max(incumbent.value - 1 - int(cycle.lead * scales.gap) * cost.step, incumbent.bound)
        state.slope[:] = cycle.slope * cost.duals
        state.linear[:] = cost.rates * cycle.first.penalty / 2
        may_split = self._parameters.splits and not scales.has_cardinality_rows
        chaining = self._chaining(scales)
        frees = _FEWEST_FREE * (_MOST_FREE / _FEWEST_FREE) ** random.random(stages)
        for (heat, penalty, curve), free in zip(np.geomspace(cycle.first, cycle.last, stages), frees, strict=True):
            if incumbent.proved:
                break
            state.quadratic[:], value = curve * cost.rates, incumbent.value
            splitting = _SPLITTING if may_split and penalty > 1 else 0.0
            stage = Stage(
                length // stages, int(random.integers(2**62)), heat, penalty, aim, splitting, int(free), chaining
            )
            if (yield from offload(stage.moves, anneal, cost, stage, state, best, value, incumbent.bound)) < value:
                self._seen = incumbent.offer(best, Method.ANNEALING)
            yield stage.moves + 100
        return float(cost.rates @ np.maximum(state.peak - state.tally[MARGIN], 0))
