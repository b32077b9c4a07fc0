"""Turning a schedule into reported values. Nothing that an algorithm says of its own value is used."""

import functools
import time
from fractions import Fraction

from rsched.errors import RschedError
from rsched.model import objectives
from rsched.model.instance import Instance
from rsched.model.result import Evaluation, Interval, Result
from rsched.model.ticks import plain
from rsched.solvers.interface import Settings, Solution


def evaluation_of(instance: Instance, solution: Solution, settings: Settings) -> Evaluation:
    """Every measure of the solution's schedule."""
    return _measure(instance, solution, settings)[0]


def result_of(instance: Instance, solution: Solution, settings: Settings, algorithm: str) -> Result:
    """The evaluation, with the bound and the status that it proves."""
    evaluation, value = _measure(instance, solution, settings)
    bound = solution.lower_bound
    # A float taken from a `Result` has been rounded, just as this value will be. Exact bounds get no such leeway.
    if isinstance(bound, float) and bound == float(value):
        bound = value
    if bound is not None and bound > value:
        raise RschedError(f"{algorithm} gave the lower bound {plain(bound)}, above its value {plain(value)}")
    return Result(
        **vars(evaluation),
        algorithm=algorithm,
        lower_bound=None if bound is None else plain(bound),
        status="optimal" if bound == value else "feasible",
    )


def _measure(instance: Instance, solution: Solution, settings: Settings) -> tuple[Evaluation, Fraction]:
    schedule, objective, regret = solution.schedule, objectives.OBJECTIVES[settings.objective], None
    measured = functools.cache(lambda worst_case: worst_case(instance, schedule))
    worst = measured(objective.worst_case)
    if objective.needs_optima:
        least = Fraction(0)  # until optima are known, the regret is between zero and the relaxed regret
        if solution.optima:
            worst = objectives.regret_against(instance, schedule, solution.optima[0])
            least = max(least, objectives.regret_against(instance, schedule, solution.optima[1]).value)
        regret = Interval(plain(least), plain(worst.value))
    evaluation = Evaluation(
        instance=instance,
        schedule=schedule,
        objective=settings.objective,
        value=plain(worst.value),
        relaxed_regret=plain(measured(objectives.relaxed_regret).value),
        regret=regret,
        regret_bound=plain(objectives.regret_upper_bound(instance, schedule)),
        critical_job=instance.jobs[worst.job],
        early_makespan=plain(objectives.early_makespan(instance, schedule)),
        worst_makespan=plain(measured(objectives.worst_makespan).value),
        seconds=time.perf_counter() - settings.started,
    )
    return evaluation, worst.value
