"""The ways in: solve an instance, plan a shop's work, or evaluate a plan. Each reduces the shop to a plain instance."""

import logging
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from rsched.errors import InputError, counted, listing, printable
from rsched.limits import MAX_THREADS
from rsched.model.instance import Instance
from rsched.model.objectives import MAKESPAN, OBJECTIVES, REGRET, RELAXED
from rsched.model.schedule import Plan, Schedule
from rsched.shop.earlier import EarlierPlan, situation
from rsched.shop.judge import Judge
from rsched.shop.rescheduling import revised
from rsched.shop.result import Evaluation, PlanResult, Result
from rsched.shop.sampling import sample
from rsched.shop.scoring import evaluation_of, result_of, trace_points
from rsched.shop.workload import DowntimeError, Workload
from rsched.solvers.cores import usable_cores
from rsched.solvers.greedy.first_come import first_come
from rsched.solvers.interface import Settings, Solution
from rsched.solvers.proofs.evidence import Evidence
from rsched.solvers.registry import Algorithm, find
from rsched.solvers.run import CERTIFY_SECONDS, certified, limit_for, prepare, solution_of
from rsched.solvers.trace import Recorder

log = logging.getLogger(__name__)

PLAN_SECONDS = 7  # so that the whole command, with its files, is done in ten
# The solver's share of the time limit, where schedules are compared afterwards, and where the search has more to do.
_SOLVER_SHARE, _SOLVER_SHARE_BEFORE_SEARCH = 0.75, 0.25

_MOST_OVERDUE = 50  # jobs that a note names; the timetable marks them all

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
        The solver's parameters, as in {"dives": False}. An algorithm of your own finds them in `settings.options`.
    proof
        Whether the result gets a proof of its value and its bound, for `write_proof`.
    trace
        Whether the result gets a `trace` of the best value and bound over time.
    """
    stop, options = stop or threading.Event(), {} if options is None else options
    settings = Settings(objective, time_limit, iterations, seed, stop=stop, threads=threads, options=options)
    settings = _proving(settings, proof)
    chosen, (work, old) = find(algorithm), situation(instance, start)
    if _may_meet_downtime(work, old):
        raise work.refusal("solve, which cannot honour them, is refused; use rsched plan")
    if old and old.has_pins:
        raise InputError("the plan has pinned jobs, which solve cannot keep; use rsched plan, or delete the marks")
    if instance.due:
        log.warning("solve only reports on the due dates; rsched plan aims to keep them")
    prepare(chosen, objective)
    settings = _begun(work, chosen, settings, old, progress)
    recorder = Recorder(work.plain, settings.started) if trace else None
    settings = replace(settings, trace=recorder.record if recorder else None)
    if old and old.is_under_way:
        result = revised(_judge(work, chosen, settings, _SOLVER_SHARE), old, chosen.name)
        settings.report(result.remaining)
    else:
        result = result_of(work, _solved(work, chosen, settings), settings, chosen.name)
    return replace(result, trace=trace_points(work, recorder.trace(), result)) if recorder else result


def plan(
    instance: Instance,
    *,
    objective: str | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    start: Schedule | Plan | Evaluation | None = None,
    stop: threading.Event | None = None,
    progress: Callable[[Result], None] | None = None,
    keep_machines: bool = False,
    proof: bool = False,
) -> PlanResult:
    """`solve` for a planner: the true regret, on all cores, for 7 s at most, compared with first come, first served.

    If the list has due dates, the least weighted tardiness with every job late comes first; see `due`. Among the plans
    that are no worse, it looks for the least weighted flow time on a typical day; see `sampled`. Where the machines'
    calendars differ before the plan ends, the objective is "makespan", and no regret is given.

    `start` is the plan so far, as `read_plan` gives it, and the result's `change` says what differs. A job changes
    machine only for a better value or to save much waiting, and with `keep_machines` not at all.
    """
    from rsched.shop.aims import first_come_of, needs_search, planned
    from rsched.shop.latest_end import earliest_end

    limit = PLAN_SECONDS if time_limit is None else time_limit
    cores = min(usable_cores(), MAX_THREADS) if threads is None else threads
    settings = Settings(
        REGRET.name if objective is None else objective, limit, stop=stop or threading.Event(), threads=cores
    )
    chosen, (work, old) = find("exact"), situation(instance, start, is_planning=True)
    if keep_machines and not old:
        raise InputError("only an earlier plan has machines to keep; give it with --start, or start=... in Python")
    prepare_planning()
    _note_overdue(work)
    settings = _begun(work, chosen, _proving(settings, proof), old, progress)
    if not _may_meet_downtime(work, old):
        if needs_search(work, old, has_downtime=False):  # the solver's best so far is then not the plan's
            judge = _judge(work, chosen, replace(settings, progress=None), _SOLVER_SHARE_BEFORE_SEARCH)
        else:
            judge = _judge(work, chosen, settings, _SOLVER_SHARE)
        with suppress(DowntimeError):  # for its due dates' sake, the plan has come to end later after all
            return planned(judge, old, chosen.name, keep_machines=keep_machines)
    _check_honoured(work, objective, proof=proof)
    settings = replace(settings, objective=MAKESPAN.name)
    found = earliest_end(work, first_come_of(work), _part_of(settings, _SOLVER_SHARE_BEFORE_SEARCH))
    judge = Judge(work, found, settings, 1 - _SOLVER_SHARE_BEFORE_SEARCH, has_downtime=True)
    return planned(judge, old, chosen.name, keep_machines=keep_machines)


def _may_meet_downtime(work: Workload, old: EarlierPlan | None) -> bool:
    """Whether the plans that a new one is compared with do. If not, it is worth planning as if there were none."""
    if not work.downtime:
        return False
    return work.meets_downtime(first_come(work.plain)) or bool(old and work.meets_downtime(old.schedule))


def _note_overdue(work: Workload) -> None:
    if jobs := work.overdue():
        log.warning(
            "The window has passed for %s with no start, so the plan takes the material to be there: %s. If it is, set "
            "both ends of the window to when it came; if not, move the window.",
            counted(len(jobs), "job"),
            printable(listing(jobs, _MOST_OVERDUE)),
        )


def evaluate(
    instance: Instance,
    plan: Schedule | Plan | Evaluation,
    *,
    objective: str | None = None,
    time_limit: float | None = None,
    threads: int = 1,
    stop: threading.Event | None = None,
    scenarios: int | None = None,
    seed: int = 0,
    proof: bool = False,
) -> Evaluation:
    """Judge a plan: a `Schedule`, a dict from machine names to job names in running order, or a result.

    The objective is "relaxed" by default, or "makespan" where the machines' calendars differ before the plan ends.
    With the objective "regret", up to `time_limit` seconds (10 by default) on `threads` cores go into certifying
    the true regret. With `scenarios`, the plan is also run on so many typical days, drawn from `seed`.
    `stop` ends both early, and `sampled` then has the days that were run.
    """
    work, given = situation(instance, plan)
    if given is None:
        raise InputError("there is no plan to evaluate")
    has_downtime = work.meets_downtime(given.schedule)
    if has_downtime:
        _check_honoured(work, objective, proof=proof)
    objective = objective or (MAKESPAN if has_downtime else RELAXED).name
    limit = CERTIFY_SECONDS if time_limit is None else time_limit
    settings = _proving(Settings(objective, limit, seed=seed, stop=stop or threading.Event(), threads=threads), proof)
    sampled = None if scenarios is None else sample(work, given.schedule, scenarios, seed, settings.stop)
    prepare(None, objective)
    settings = replace(settings, started=time.perf_counter())
    judged = evaluation_of(work, certified(work.plain, Solution(given.schedule), settings), settings)
    return replace(judged, sampled=sampled)


def prepare_planning() -> None:
    """Import and compile what `plan` needs, so that its clock counts neither."""
    from rsched.shop.aims import load_flow_search, load_worst_case_search
    from rsched.solvers.optimize.warmup import warm_up

    warm_up(load_flow_search, load_worst_case_search)


def _proving(settings: Settings, proof: bool) -> Settings:
    return replace(settings, evidence=Evidence()) if proof else settings


def _begun(work: Workload, algorithm: Algorithm, settings: Settings, start: EarlierPlan | None, show: Show) -> Settings:
    """The settings of a run whose clock starts now."""
    limit = limit_for(algorithm, settings.objective, settings.time_limit, settings.iterations)
    begun = replace(settings, time_limit=limit, start=start.schedule if start else None, started=time.perf_counter())

    def report(solution: Solution) -> None:
        if show and not work.meets_downtime(solution.schedule):
            show(result_of(work, solution, replace(begun, evidence=None), algorithm.name))

    return replace(begun, progress=report if show else None)


def _judge(work: Workload, algorithm: Algorithm, settings: Settings, share: float) -> Judge:
    """Solve in a share of the time, and leave the rest for comparing the schedule with others."""
    return Judge(work, _solved(work, algorithm, _part_of(settings, share)), settings, 1 - _SOLVER_SHARE)


def _part_of(settings: Settings, share: float) -> Settings:
    return replace(settings, time_limit=settings.time_limit and settings.time_limit * share)


def _check_honoured(work: Workload, objective: str | None, *, proof: bool) -> None:
    """Refuse what cannot be given where the machines' calendars differ."""
    if objective is not None and OBJECTIVES[Settings(objective).objective].is_regret:
        raise work.refusal("no regret can be given; leave out the objective, or ask for makespan")
    if proof:
        raise work.refusal("no proof can be written; leave it out")


def _solved(work: Workload, algorithm: Algorithm, settings: Settings) -> Solution:
    return certified(work.plain, solution_of(work.plain, algorithm, settings), settings)
