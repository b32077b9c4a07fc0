"""From an instance and an objective to heads, and from the solver's state back to a solution."""

import logging
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from rsched.model.instance import Instance
from rsched.model.objectives import OBJECTIVES
from rsched.model.schedule import Schedule
from rsched.model.ticks import Ints
from rsched.solvers.interface import Settings, Solution
from rsched.solvers.optimize.budget import Steps, spend, strands_for
from rsched.solvers.optimize.incumbent import Incumbent
from rsched.solvers.optimize.monitor import Monitor, Work
from rsched.solvers.optimize.portfolio import Portfolio
from rsched.solvers.optimize.problem import Problem
from rsched.solvers.optimize.regret.solver import RegretSolver
from rsched.solvers.optimize.search.starts import starts
from rsched.solvers.parameters import DEFAULTS, Parameters
from rsched.solvers.proofs.evidence import MOST_NUMBERS

log = logging.getLogger(__name__)

_REPORT_SECONDS = 0.2  # between reports of progress, at the least
_REPORT_SHARE = 1 / 30  # of the time, at the most
_MOST_PAIRS = 10**7  # jobs × machines × strands, since each strand has tables of its own


def optimise(instance: Instance, settings: Settings, *, prove: bool, parameters: Parameters = DEFAULTS) -> Solution:
    """`search`, or with `prove`, `exact`."""
    objective = OBJECTIVES[settings.objective]
    heads, per_tick = objective.heads(instance)
    problem = Problem.of(instance, heads, per_tick, parameters)
    evidence = None if objective.needs_optima else settings.evidence  # a bound on the relaxed regret is of no use then
    incumbent = Incumbent(problem, settings.start.assignment() if settings.start else None, evidence)
    for machines in starts(instance, problem):
        incumbent.offer_machines(machines)
    if objective.needs_optima:
        return _least_regret(instance, settings, incumbent, prove=prove)

    work = Work()
    portfolio = Portfolio(incumbent, np.random.default_rng(settings.seed), prove, work)

    def solution() -> Solution:
        best = portfolio.incumbent
        return Solution(problem.schedule(best.assignment), instance.units(best.sure_bound) / per_tick)

    tracer = _Tracer(settings, solution, lambda: (portfolio.incumbent.value, portfolio.incumbent.sure_bound))
    monitor = Monitor(lambda: portfolio.incumbent.standing(), instance.units(1) / per_tick, settings.started)
    found = _run(portfolio.solve, instance, settings, solution, (tracer, monitor))
    monitor.close(work, {})
    return found


def _least_regret(instance: Instance, settings: Settings, start: Incumbent, *, prove: bool) -> Solution:
    first = start.problem.schedule(start.assignment)
    solver = RegretSolver(
        instance,
        settings.start or first,
        np.random.default_rng(settings.seed),
        prove=prove,
        improve=True,
        evidence=settings.evidence,
        parameters=start.problem.parameters,
    )
    solver.scenarios.add_assignment(start.machines)
    solver.keep(first)

    def solution() -> Solution:
        return Solution(solver.schedule, instance.units(solver.bound), solver.optima)

    tracer = _Tracer(settings, solution, lambda: (solver.schedule, solver.bound))
    monitor = Monitor(solver.standing, instance.units(1), settings.started)
    found = _run_regret(solver, instance, settings, solution, (tracer, monitor))
    monitor.close(solver.work, solver.work_by_problem())
    return found


def certify(
    instance: Instance, schedule: Schedule, settings: Settings, known: tuple[Ints, Ints] | None = None
) -> tuple[Ints, Ints]:
    """Limits on each OPT(r^j), within any `known` ones, that pin down this schedule's regret as far as time allows."""
    random = np.random.default_rng(settings.seed)
    solver = RegretSolver(instance, schedule, random, prove=True, improve=False, evidence=settings.evidence)
    if known:
        solver.scenarios.add_limits(*known)
    _run_regret(solver, instance, settings, lambda: Solution(schedule, None, solver.optima))
    return solver.optima


def solve_scenarios(instance: Instance, settings: Settings) -> tuple[Ints, Ints]:
    """Limits on each OPT(r^j), as near to each other as time allows."""
    early = Problem.of(instance, instance.release_min)
    first = early.schedule(Incumbent(early).assignment)
    random = np.random.default_rng(settings.seed)
    solver = RegretSolver(instance, first, random, prove=True, improve=False, every_scenario=True)
    _run_regret(solver, instance, settings, lambda: Solution(first, None, solver.optima))
    return solver.optima


class _Tracer:
    """Reports the first solution, and then each one whose `state`, which is quick to get, has changed."""

    def __init__(self, settings: Settings, solution: Callable[[], Solution], state: Callable[[], object]) -> None:
        self._settings = settings
        self._solution = solution
        self._state = state
        self._reported: object = None
        self.look()

    def look(self) -> None:
        if self._settings.trace and (state := self._state()) != self._reported:
            self._reported = state
            self._settings.report(self._solution())


def _run_regret(
    solver: RegretSolver,
    instance: Instance,
    settings: Settings,
    solution: Callable[[], Solution],
    watchers: Sequence[_Tracer | Monitor] = (),
) -> Solution:
    found = _run(solver.solve, instance, settings, solution, watchers)
    if settings.evidence:
        settings.evidence.assignments += [machines for machines, _ in solver.scenarios.witnesses()]
    return found


def _run(
    method: Callable[[], Steps],
    instance: Instance,
    settings: Settings,
    solution: Callable[[], Solution],
    watchers: Sequence[_Tracer | Monitor],
) -> Solution:
    due = time.perf_counter() + _REPORT_SECONDS if settings.progress else math.inf

    def report() -> None:
        nonlocal due
        for watcher in watchers:
            watcher.look()
        now = time.perf_counter()
        if now > due and settings.progress:
            settings.progress(solution())
            due = now + max(_REPORT_SECONDS, (time.perf_counter() - now) / _REPORT_SHARE)

    threads, evidence = settings.threads, settings.evidence
    while threads > 1 and strands_for(threads) * instance.processing.size > _MOST_PAIRS:
        threads -= 1
    was_full = evidence and evidence.is_full
    spend(method, replace(settings, threads=threads), report)
    if evidence and evidence.is_full and not was_full:
        log.warning(
            "The proof reached its limit of %s numbers; the bound is what was proved by then.", f"{MOST_NUMBERS:,}"
        )
    return solution()
