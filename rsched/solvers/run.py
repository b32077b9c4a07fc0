"""Running an algorithm on a plain instance: one with no shop."""

from dataclasses import replace

from rsched.model.instance import Instance
from rsched.model.objectives import OBJECTIVES
from rsched.model.schedule import Plan, Schedule
from rsched.solvers.interface import Settings, Solution
from rsched.solvers.registry import Algorithm

CERTIFY_SECONDS = 10  # the default time for the true regret of a given schedule


def solution_of(instance: Instance, algorithm: Algorithm, settings: Settings) -> Solution:
    """What an algorithm returns, checked but not yet judged."""
    if not algorithm.is_plugin:
        found = algorithm.function(instance, settings)
        settings.report(found)
        return Solution.of(instance, found)

    def believed(found: Solution | Schedule | Plan) -> Solution:
        return replace(Solution.of(instance, found), optima=None)

    show = settings.progress
    progress = None if show is None else lambda found: show(believed(found))
    solution = believed(algorithm.function(instance, replace(settings, progress=progress)))
    settings.report(solution)
    return solution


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


def certified(instance: Instance, solution: Solution, settings: Settings) -> Solution:
    """The solution with limits on the scenarios' optima, if its objective needs them and it has none."""
    if not OBJECTIVES[settings.objective].needs_optima or solution.optima:
        return solution
    from rsched.solvers.optimize.driver import certify

    return replace(solution, optima=certify(instance, solution.schedule, settings))
