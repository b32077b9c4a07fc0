"""The two ways in: solve an instance, or evaluate a plan."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace

from rsched.errors import InputError
from rsched.model.instance import Instance
from rsched.model.objectives import OBJECTIVES
from rsched.model.result import Evaluation, Result
from rsched.model.schedule import Plan, Schedule
from rsched.solvers.interface import Settings, Solution
from rsched.solvers.registry import Algorithm, find
from rsched.solvers.scoring import evaluation_of, result_of

CERTIFY_SECONDS = 10  # the default time for the true regret of a given schedule


def solve(
    instance: Instance,
    algorithm: str = "exact",
    *,
    objective: str = "relaxed",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int = 1,
    start: Schedule | Plan | Evaluation | None = None,
    stop: threading.Event | None = None,
    progress: Callable[[Result], None] | None = None,
) -> Result:
    """Find a schedule.

    Parameters
    ----------
    algorithm
        "exact", "search", one of the paper's ("pm", "pr", "pre", "pr-myopic", "pre-myopic"), or your own.
    objective
        "relaxed" for eq. (18), "regret" for the true worst-case regret, or the worst-case "makespan".
    time_limit
        Seconds for all the work; by default 10 for "exact" and 1 for "search".
    iterations
        A budget of search moves, which replaces the default time limit. With `seed` it fixes the result.
    threads
        How many cores "exact" and "search" may use. With more than one, a run is not repeatable.
    start
        A plan to improve on.
    stop
        Set it from another thread to get the best schedule so far.
    progress
        Called with the best result so far, at most a few times a second.
    """
    _check_instance(instance)
    chosen = find(algorithm)
    settings = replace(
        Settings(objective, time_limit, iterations, seed, stop=stop or threading.Event(), threads=threads),
        time_limit=limit_for(chosen, objective, time_limit, iterations),
        start=None if start is None else _schedule(instance, start),
    )

    def report(solution: Solution) -> None:
        if progress:
            progress(result_of(instance, solution, settings, chosen.name))

    prepare(chosen, objective)
    settings = replace(settings, started=time.perf_counter(), progress=report if progress else None)
    found = chosen.function(instance, settings)
    if not isinstance(found, Solution):
        found = Solution(Schedule.of(instance, found))
    else:
        found = replace(found, schedule=Schedule.of(instance, found.schedule))
    return result_of(instance, _certified(instance, found, settings), settings, chosen.name)


def evaluate(
    instance: Instance,
    plan: Schedule | Plan | Evaluation,
    *,
    objective: str = "relaxed",
    time_limit: float | None = None,
    threads: int = 1,
    stop: threading.Event | None = None,
) -> Evaluation:
    """Judge a plan: a `Schedule`, a dict from machine names to job names in running order, or a result.

    With the objective "regret", up to `time_limit` seconds (10 by default) on `threads` cores go into certifying
    the true regret.
    """
    _check_instance(instance)
    schedule = _schedule(instance, plan)
    limit = CERTIFY_SECONDS if time_limit is None else time_limit
    settings = Settings(objective, limit, stop=stop or threading.Event(), threads=threads)
    prepare(None, objective)
    settings = replace(settings, started=time.perf_counter())
    return evaluation_of(instance, _certified(instance, Solution(schedule), settings), settings)


def limit_for(algorithm: Algorithm, objective: str, time_limit: float | None, iterations: int | None) -> float | None:
    """The time limit that a run gets."""
    if time_limit is not None or iterations is not None:
        return time_limit
    return algorithm.time_limit or (CERTIFY_SECONDS if OBJECTIVES[objective].needs_optima else None)


def needs_kernels(algorithm: Algorithm | None, objective: str) -> bool:
    """Whether a run, or with no algorithm an evaluation, uses compiled code."""
    return OBJECTIVES[objective].needs_optima or bool(algorithm and algorithm.compiled)


def prepare(algorithm: Algorithm | None, objective: str) -> None:
    """Import and compile what a run needs, so that its clock counts neither."""
    if needs_kernels(algorithm, objective):
        from rsched.solvers.optimize.warmup import warm_up

        warm_up()


def _check_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not a {type(instance).__name__}; rsched.read(...) makes one")


def _schedule(instance: Instance, plan: Schedule | Plan | Evaluation) -> Schedule:
    return Schedule.of(instance, plan.plan if isinstance(plan, Evaluation) else plan)


def _certified(instance: Instance, solution: Solution, settings: Settings) -> Solution:
    if not OBJECTIVES[settings.objective].needs_optima or solution.optima:
        return solution
    from rsched.solvers.optimize.driver import certify

    return replace(solution, optima=certify(instance, solution.schedule, settings))
