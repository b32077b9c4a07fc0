"""From an instance and an objective to heads, and from the solver's state back to a solution."""

import math
import time
from collections.abc import Callable
from contextlib import closing

import numpy as np

from rsched.model.instance import Instance
from rsched.model.objectives import OBJECTIVES
from rsched.model.schedule import Schedule
from rsched.model.ticks import Ints
from rsched.solvers.interface import Settings, Solution
from rsched.solvers.optimize.budget import MOVES_A_SECOND, Steps, spend
from rsched.solvers.optimize.incumbent import Incumbent
from rsched.solvers.optimize.portfolio import improve
from rsched.solvers.optimize.problem import Problem
from rsched.solvers.optimize.regret import Method, RegretSolver

_MILP_SHARE = 0.3  # of the time for one problem


def optimise(instance: Instance, settings: Settings, *, prove: bool) -> Solution:
    """`search`, or with `prove`, `exact`."""
    objective = OBJECTIVES[settings.objective]
    heads, per_tick = objective.heads(instance)
    problem = Problem.of(instance, heads, per_tick)
    incumbent = Incumbent(problem, problem.assignment(settings.start) if settings.start else None)
    method = _method(settings, prove=prove)
    if objective.needs_optima:
        solver = RegretSolver(instance, problem.schedule(incumbent.assignment), method)
        if settings.start:
            solver.keep(settings.start)

        def bracketed() -> Solution:
            return Solution(solver.schedule, instance.units(solver.bound), (solver.lower, solver.upper))

        return _run(solver.minimise(), settings, bracketed)

    def solution() -> Solution:
        return Solution(problem.schedule(incumbent.assignment), instance.units(incumbent.bound) / per_tick)

    return _run(method(incumbent, (settings.time_limit or 0) * MOVES_A_SECOND), settings, solution)


def certify(instance: Instance, schedule: Schedule, settings: Settings) -> tuple[Ints, Ints]:
    """Limits on each OPT(r^j) that pin down this schedule's true regret, as far as time allows."""
    solver = RegretSolver(instance, schedule, _method(settings, prove=True))
    _run(solver.certify(), settings, lambda: Solution(schedule, None, (solver.lower, solver.upper)))
    return solver.lower, solver.upper


def _method(settings: Settings, *, prove: bool) -> Method:
    random = np.random.default_rng(settings.seed)
    # HiGHS's turn is measured by the clock, so a run that must be repeatable does without it.
    share = _MILP_SHARE if settings.iterations is None else 0

    def method(incumbent: Incumbent, work: float) -> Steps:
        return improve(incumbent, random, prove=prove, milp_seconds=share * work / MOVES_A_SECOND)

    return method


def _run(steps: Steps, settings: Settings, solution: Callable[[], Solution]) -> Solution:
    due = time.perf_counter() + 0.2 if settings.progress else math.inf
    with closing(steps):
        for _ in spend(steps, settings):
            now = time.perf_counter()
            if now > due and settings.progress:
                settings.progress(solution())
                due = now + max(0.2, 30 * (time.perf_counter() - now))
    return solution()
