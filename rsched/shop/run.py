"""The ways in: solve an instance, plan a shop's work, or evaluate a plan. Each reduces the shop to a plain instance."""

import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from rsched.errors import InputError
from rsched.limits import MAX_THREADS
from rsched.model.instance import Instance
from rsched.model.schedule import Plan, Schedule
from rsched.shop.earlier import EarlierPlan, situation
from rsched.shop.judge import SOLVER_SHARE, Judge
from rsched.shop.rescheduling import revised
from rsched.shop.result import Evaluation, PlanResult, Result
from rsched.shop.sampling import sample
from rsched.shop.scoring import evaluation_of, result_of, trace_points
from rsched.shop.workload import Workload
from rsched.solvers.cores import usable_cores
from rsched.solvers.interface import Settings, Solution
from rsched.solvers.proofs.evidence import Evidence
from rsched.solvers.registry import Algorithm, find
from rsched.solvers.run import CERTIFY_SECONDS, certified, limit_for, prepare, solution_of
from rsched.solvers.trace import Recorder

PLAN_SECONDS = 7  # so that the whole command, with its files, is done in ten

Show = Callable[[Result], None] | None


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
    options: Mapping[str, Any] | None = None,
    proof: bool = False,
    trace: bool = False,
) -> Result:
    """Find a schedule.

    Parameters
    ----------
    algorithm
        "exact", "search", the paper's "pm", "pr" or "pre", the last two with "-pseudocode" or "-myopic", or your own.
    objective
        "relaxed" for eq. (18), "regret" for the true worst-case regret, or the worst-case "makespan".
    time_limit
        Seconds for all the work; by default 10 for "exact" and 1 for "search".
    iterations
        A budget of search moves, which replaces the default time limit. With `seed` it fixes the result.
    threads
        How many cores "exact" and "search" may use.
    start
        A plan to improve on.
    stop
        Set it from another thread to get the best schedule so far.
    progress
        Called with the best result so far, at most a few times a second.
    options
        For an algorithm of your own, which finds them in `settings.options`.
    proof
        Whether the result gets a proof of its value and its bound, for `write_proof`.
    trace
        Whether the result gets a `trace` of the best value and bound over time.
    """
    stop, options = stop or threading.Event(), {} if options is None else options
    settings = Settings(objective, time_limit, iterations, seed, stop=stop, threads=threads, options=options)
    settings = _proving(settings, proof)
    chosen, (work, old) = find(algorithm), situation(instance, start)
    prepare(chosen, objective)
    settings = _begun(work, chosen, settings, old, progress)
    recorder = Recorder(work.plain, settings.started) if trace else None
    settings = replace(settings, trace=recorder.record if recorder else None)
    if old and old.is_under_way:
        result = revised(_judge(work, chosen, settings), old, chosen.name)
        settings.report(result.remaining)
    else:
        result = result_of(work, _solved(work, chosen, settings), settings, chosen.name)
    return replace(result, trace=trace_points(work, recorder.trace(), result)) if recorder else result


def plan(
    instance: Instance,
    *,
    objective: str = "regret",
    time_limit: float | None = None,
    threads: int | None = None,
    start: Schedule | Plan | Evaluation | None = None,
    stop: threading.Event | None = None,
    progress: Callable[[Result], None] | None = None,
    keep_machines: bool = False,
    proof: bool = False,
) -> PlanResult:
    """`solve` for a planner: the true regret, on all cores, for 7 s at most, compared with first come, first served.

    Among the plans that are no worse, it looks for the least mean flow time on a typical day; see `sampled`.

    `start` is the plan so far, as `read_plan` gives it, and the result's `change` says what differs. A job changes
    machine only for a better value or to save much waiting, and with `keep_machines` not at all.
    """
    from rsched.shop.aims import planned

    limit = PLAN_SECONDS if time_limit is None else time_limit
    cores = min(usable_cores(), MAX_THREADS) if threads is None else threads
    settings = _proving(Settings(objective, limit, stop=stop or threading.Event(), threads=cores), proof)
    chosen, (work, old) = find("exact"), situation(instance, start)
    if keep_machines and not old:
        raise InputError("only an earlier plan has machines to keep; give it with --start, or start=... in Python")
    prepare_planning()
    settings = _begun(work, chosen, settings, old, progress)
    return planned(_judge(work, chosen, settings), old, chosen.name, keep_machines=keep_machines)


def evaluate(
    instance: Instance,
    plan: Schedule | Plan | Evaluation,
    *,
    objective: str = "relaxed",
    time_limit: float | None = None,
    threads: int = 1,
    stop: threading.Event | None = None,
    scenarios: int | None = None,
    seed: int = 0,
    proof: bool = False,
) -> Evaluation:
    """Judge a plan: a `Schedule`, a dict from machine names to job names in running order, or a result.

    With the objective "regret", up to `time_limit` seconds (10 by default) on `threads` cores go into certifying
    the true regret. With `scenarios`, the plan is also run on so many typical days, drawn from `seed`.
    `stop` ends both early, and `sampled` then has the days that were run.
    """
    work, given = situation(instance, plan)
    if given is None:
        raise InputError("there is no plan to evaluate")
    limit = CERTIFY_SECONDS if time_limit is None else time_limit
    settings = _proving(Settings(objective, limit, seed=seed, stop=stop or threading.Event(), threads=threads), proof)
    sampled = None if scenarios is None else sample(work, given.schedule, scenarios, seed, settings.stop)
    prepare(None, objective)
    settings = replace(settings, started=time.perf_counter())
    judged = evaluation_of(work, certified(work.plain, Solution(given.schedule), settings), settings)
    return replace(judged, sampled=sampled)


def prepare_planning() -> None:
    """Import and compile what `plan` needs, so that its clock counts neither."""
    from rsched.shop.search.flow import call_kernel
    from rsched.solvers.optimize.warmup import warm_up

    warm_up(call_kernel)


def _proving(settings: Settings, proof: bool) -> Settings:
    return replace(settings, evidence=Evidence()) if proof else settings


def _begun(work: Workload, algorithm: Algorithm, settings: Settings, start: EarlierPlan | None, show: Show) -> Settings:
    """The settings of a run whose clock starts now."""
    limit = limit_for(algorithm, settings.objective, settings.time_limit, settings.iterations)
    begun = replace(settings, time_limit=limit, start=start.schedule if start else None, started=time.perf_counter())

    def report(solution: Solution) -> None:
        if show:
            show(result_of(work, solution, replace(begun, evidence=None), algorithm.name))

    return replace(begun, progress=report if show else None)


def _judge(work: Workload, algorithm: Algorithm, settings: Settings) -> Judge:
    """Solve, and leave part of the time for comparing the schedule with others."""
    share = settings.time_limit and settings.time_limit * SOLVER_SHARE
    return Judge(work, _solved(work, algorithm, replace(settings, time_limit=share)), settings)


def _solved(work: Workload, algorithm: Algorithm, settings: Settings) -> Solution:
    return certified(work.plain, solution_of(work.plain, algorithm, settings), settings)
