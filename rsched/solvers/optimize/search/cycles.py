"""The local search: ever longer cycles of annealing, guided by the LP's prices."""

from collections.abc import Generator

import numpy as np

from rsched.solvers.optimize.bounds.lp import Relaxation
from rsched.solvers.optimize.budget import Steps
from rsched.solvers.optimize.incumbent import Incumbent
from rsched.solvers.optimize.search.annealing import Stage, anneal
from rsched.solvers.optimize.search.landscape import Survey, survey
from rsched.solvers.optimize.search.recipes import RECIPES, Cookbook, Cycle
from rsched.solvers.optimize.search.state import MARGIN, Landscape, State

# Moves a job: in the first cycle, in the last that borrows another problem's prices, and in a mature one.
_FIRST, _BORROWING, _MATURE = 20, 100, 800
_LEAST_FIRST, _LEAST_MATURE = 4000, 100_000  # moves, however few the jobs; less would be mostly Python's time
_GROWTH, _MATURE_GROWTH = 1.6, 1.02  # of a cycle over the one before
_LEAST_STAGES = 6
_MOVES_A_STAGE = 20_000  # keeps each call of the kernel to a few milliseconds
_SPLITTING = 0.5  # the time for splits against that for small moves, once the penalties are above the rates
_FEWEST_FREE, _MOST_FREE = 10, 48  # jobs of a split: few are quick, and many find more


class Search:
    """One chain of cycles. Each goes on from the last, or from what another method has found since."""

    def __init__(
        self, incumbent: Incumbent, relaxation: Relaxation, cookbook: Cookbook, random: np.random.Generator
    ) -> None:
        self._incumbent, self._relaxation, self._cookbook, self._random = incumbent, relaxation, cookbook, random
        self._state, self._seen = State.of(incumbent.assignment, incumbent.problem.m), incumbent.value

    def run(self) -> Steps:
        """Improve the incumbent until it is proved optimal."""
        incumbent, n = self._incumbent, self._incumbent.problem.n
        length, mature = float(max(_FIRST * n, _LEAST_FIRST)), max(_MATURE * n, _LEAST_MATURE)
        ground, recipe, rival = None, 0, (0, 0.0)
        while prices := (yield from self._relaxation.prices(incumbent.value - 1, borrow=length < _BORROWING * n)):
            ground = yield from survey(prices, ground)
            self._place_jobs(ground.land)
            cycle, before = RECIPES[recipe](ground, self._random, min(length / mature, 1)), self._seen
            miss = yield from self._anneal(ground, cycle, int(length))
            if self._seen < before:
                self._cookbook.credit(recipe, won=True)
            elif rival[0] != recipe and rival[1] != miss:
                self._cookbook.credit(recipe if miss < rival[1] else rival[0], won=False)
            recipe, rival = self._cookbook.draw(self._random), (recipe, miss)
            length *= _GROWTH if length < mature else _MATURE_GROWTH

    def _place_jobs(self, land: Landscape) -> None:
        """Take up a better assignment, and send home each job that cannot meet the target where it is."""
        incumbent, machine, home = self._incumbent, self._state.machine, land.home.astype(np.int64)
        incumbent.offer(home)
        if incumbent.value < self._seen:
            machine[:], self._seen = incumbent.assignment, incumbent.value
        np.copyto(machine, home, where=np.isinf(land.costs[machine, np.arange(len(machine))]))

    def _anneal(self, ground: Survey, cycle: Cycle, length: int) -> Generator[int, None, float]:
        """Run one cycle, and return how far it ends from the target."""
        incumbent, state, land, random = self._incumbent, self._state, ground.land, self._random
        stages, best = max(_LEAST_STAGES, length // _MOVES_A_STAGE), state.machine.copy()
        aim = max(incumbent.value - 1 - int(cycle.lead * ground.gap) * land.step, incumbent.bound)
        state.slope[:], state.penalty[:] = cycle.slope * land.prices, land.rates * cycle.first.penalty / 2
        frees = _FEWEST_FREE * (_MOST_FREE / _FEWEST_FREE) ** random.random(stages)
        for (heat, penalty, curve), free in zip(np.geomspace(cycle.first, cycle.last, stages), frees, strict=True):
            if incumbent.proved:
                break
            state.curve[:], value = curve * land.rates, incumbent.value
            splitting = float(_SPLITTING * (penalty > 1))
            stage = Stage(length // stages, int(random.integers(2**62)), heat, penalty, aim, splitting, int(free))
            if anneal(land, stage, state, best, value, incumbent.bound) < value:
                self._seen = incumbent.offer(best)
            yield stage.moves + 100
        return float(land.rates @ np.maximum(state.peak - state.tally[MARGIN], 0))
