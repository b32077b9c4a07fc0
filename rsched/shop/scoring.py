"""Turning a schedule into reported values. Nothing that an algorithm says of its own value is used."""

import time
from dataclasses import replace
from fractions import Fraction

from rsched.errors import RschedError
from rsched.model import objectives
from rsched.model.findings import Interval, Optima, Proof
from rsched.model.instance import Instance
from rsched.model.schedule import stand_ins_first
from rsched.model.ticks import plain
from rsched.shop.result import Evaluation, Result
from rsched.shop.workload import Workload
from rsched.solvers.interface import Settings, Solution
from rsched.solvers.trace import Points, Trace


def evaluation_of(work: Workload, solution: Solution, settings: Settings) -> Evaluation:
    """Every measure of a solution of `work.plain`."""
    return _measure(work, *_proved(work, solution, settings), settings)[0]


def result_of(work: Workload, solution: Solution, settings: Settings, algorithm: str) -> Result:
    """The evaluation, with the bound and the status that it proves."""
    solution, proof = _proved(work, solution, settings)
    evaluation, value = _measure(work, solution, proof, settings)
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


def trace_points(work: Workload, trace: Trace, result: Result) -> Points:
    """A trace valued as the result is."""
    heads = objectives.heads_of(work.plain, result.objective, result.optima.lower if result.optima else None)
    return trace.points(work.plain, heads, result.value, result.lower_bound)


def limits_of(instance: Instance, solution: Solution, objective: str) -> tuple[Fraction, Fraction]:
    """The least and the most that the solution's value can be. They differ only for the true regret."""
    least, worst = _bracket(instance, solution, objectives.OBJECTIVES[objective])
    return least, worst.value


def _bracket(
    instance: Instance, solution: Solution, objective: objectives.Objective
) -> tuple[Fraction, objectives.WorstCase]:
    if objective.needs_optima and solution.optima:
        most, least = (objectives.regret_against(instance, solution.schedule, side) for side in solution.optima)
        # Where they meet, only the job behind the least is sure to attain the regret.
        return max(least.value, Fraction(0)), least if least.value == most.value else most
    worst = objective.worst_case(instance, solution.schedule)
    # Until optima are known, the regret is between zero and the relaxed regret.
    return Fraction(0) if objective.needs_optima else worst.value, worst


def _proved(work: Workload, solution: Solution, settings: Settings) -> tuple[Solution, Proof | None]:
    """Where a proof is wanted, only what it backs is reported."""
    if settings.evidence is None:
        return solution, None
    from rsched.solvers.proofs.assembly import prove

    return prove(work.plain, settings.objective, solution, settings.evidence)


def _measure(
    work: Workload, solution: Solution, proof: Proof | None, settings: Settings
) -> tuple[Evaluation, Fraction]:
    instance, objective = work.plain, objectives.OBJECTIVES[settings.objective]
    schedule = stand_ins_first(instance, solution.schedule)
    early, late = work.ends(schedule)
    if work.meets_downtime(schedule):
        if objective.is_regret or proof:
            raise work.refusal("neither a regret nor a proof can be given; use rsched plan")
        least, worst = late, objectives.WorstCase(late, work.last_cause(schedule))
        relaxed = regret_bound = None
    else:
        least, worst = _bracket(instance, replace(solution, schedule=schedule), objective)
        paper = worst if objective is objectives.RELAXED else objectives.relaxed_regret(instance, schedule)
        relaxed = plain(paper.value)
        regret_bound = plain(objectives.regret_upper_bound(instance, schedule))
    evaluation = Evaluation(
        instance=work.instance,
        schedule=work.widen(schedule),
        objective=settings.objective,
        value=plain(worst.value),
        relaxed_regret=relaxed,
        regret=Interval(plain(least), plain(worst.value)) if objective.needs_optima else None,
        regret_bound=regret_bound,
        critical_job=instance.jobs[worst.job] if worst.job < len(work.waiting) else None,
        early_makespan=plain(early),
        worst_makespan=plain(late),
        seconds=time.perf_counter() - settings.started,
        proof=proof,
        optima=Optima(*solution.optima) if objective.needs_optima and solution.optima else None,
    )
    return evaluation, worst.value
