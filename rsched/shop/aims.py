"""From the solver's schedule to the plan that a shop would run.

The aims, in order, are the least weighted tardiness with every job late, the objective, and the least weighted flow
time on typical days. With no due dates, pins or downtime, the solver's schedule has the first two already.
"""

import math
import time
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from rsched.model.instance import Instance
from rsched.model.objectives import Heads
from rsched.model.schedule import Schedule
from rsched.model.ticks import plain
from rsched.shop.earlier import EarlierPlan
from rsched.shop.judge import Judge
from rsched.shop.rescheduling import change_of, nearest, reordered
from rsched.shop.result import PlanResult
from rsched.shop.sampling import sample, sample_rule
from rsched.shop.search.dispatch import listed, live_finishes
from rsched.shop.search.flow import MOVE_THRESHOLD, FlowSearch
from rsched.shop.search.space import Space
from rsched.shop.search.worst_case import PEAK, TARDINESS, Aim, WorstCaseSearch
from rsched.shop.workload import Workload
from rsched.solvers.greedy.first_come import first_come

_TYPICAL_DAYS, _MOST_RELEASES = 1000, 10**6  # for the figures that are reported; fewer days for a long list
_FIRST_EFFORT = 0.1  # of the annealing's moves, for a try that shows which scenarios' optima are worth narrowing
_FIRST_ROUNDS, _LAST_ROUNDS, _NARROWING_MOVES = 2, 8, 300_000

_SEARCH_SHARE = 0.85  # of the time that the solver leaves, for the first two aims
_OTHER_PLAN_SHARE = 0.2  # of that, for the plan that is only compared with: re-ordering alone, or else moving
# The search for the first two aims makes at most so many moves a second, a pair of jobs, and a possible schedule.
_MOVES_A_SECOND, _MOVES_A_PAIR, _MOVES_A_SCHEDULE = 10**7, 15_000, 200
_FEW_JOBS = 10  # with more, the schedules are far too many to set a limit
_TARDINESS_SHARE, _PEAK_PASSES = 0.7, 3


def planned(judge: Judge, earlier: EarlierPlan | None, algorithm: str, *, keep_machines: bool) -> PlanResult:
    """The plan for the floor, beside first come, first served, the live rule and any earlier plan."""
    work, baseline = judge.work, first_come_of(judge.work)
    space = Space(work, earlier, stay=keep_machines, has_downtime=judge.has_downtime)
    carried = earlier.schedule if earlier else None
    for schedule in filter(None, (carried, baseline)):
        judge.certify(schedule)
    if needs_search(work, earlier, has_downtime=judge.has_downtime):
        middle, moving = _searched(judge, space, baseline)
        starts = [carried, middle] if keep_machines else [carried, middle, moving]
    else:
        middle, moving = _solved(judge, earlier, baseline, keep_machines=keep_machines)
        starts = [carried, middle] if keep_machines else [carried, middle, moving, baseline]
    best = _least_flow(judge, space, list(filter(None, starts)))

    if not judge.has_downtime and work.meets_downtime(best):
        raise work.refusal("the plan must be made with that in mind")
    days = max(1, min(_TYPICAL_DAYS, _MOST_RELEASES // work.plain.n))
    change = None
    if earlier and middle:
        if keep_machines:
            middle, moving = best, judge.best(moving, best)
        else:
            moving = best
        change = replace(
            change_of(judge, earlier, best),
            reordering=judge.interval(middle),
            moving=judge.interval(moving),
            reordering_due=judge.due(middle),
            moving_due=judge.due(moving),
            carrying_on_sampled=sample(work, earlier.schedule, days),
            move_threshold=plain(MOVE_THRESHOLD * space.mean_time / work.plain.scale) if work.waiting else None,
        )
    compared: dict[str, Any] = {
        "change": change,
        "sampled": sample(work, best, days),
        "first_come": judge.interval(baseline),
        "first_come_sampled": sample(work, baseline, days),
        "live_sampled": sample_rule(work, partial(live_finishes, work), days),
    }
    return PlanResult(**vars(judge.result(best, algorithm)) | compared)


def needs_search(work: Workload, earlier: EarlierPlan | None, *, has_downtime: bool) -> bool:
    """Whether anything breaks the order by heads."""
    return has_downtime or bool(np.isfinite(work.due).any()) or bool(earlier and earlier.has_pins)


def first_come_of(work: Workload) -> Schedule:
    """First come, first served as a fixed order, by someone who knows the machines' calendars."""
    plain, n = work.plain, len(work.waiting)
    if not work.downtime:
        return first_come(plain)
    return listed(work, np.lexsort((plain.release_max[:n], plain.release_min[:n])), plain.release_min)


def _solved(
    judge: Judge, earlier: EarlierPlan | None, baseline: Schedule, *, keep_machines: bool
) -> tuple[Schedule | None, Schedule]:
    """By the solver: the best plan in which the earlier one's jobs keep their machines, and the best of all."""
    if earlier is None:
        return None, judge.best(judge.found.schedule, baseline)
    middle = reordered(judge, earlier.schedule, earlier.home)
    moving = judge.best(earlier.schedule, middle, judge.found.schedule, baseline)
    if not keep_machines and moving not in (earlier.schedule, middle):
        moving = nearest(judge, earlier.schedule, moving)
    return middle, moving


def _searched(judge: Judge, space: Space, baseline: Schedule) -> tuple[Schedule | None, Schedule]:
    """The same two by the search over sequences."""
    work, earlier = judge.work, space.earlier
    n, latest = len(work.waiting), work.plain.release_max
    due = np.minimum(work.due, np.finfo(float).max)
    orders = [np.lexsort((latest[:n], key)) for key in (due, due / 2 + latest[:n] / 2, latest[:n])]
    starts = [judge.found.schedule, baseline, *(listed(work, order, latest) for order in orders)]
    seconds = _SEARCH_SHARE * judge.seconds_left
    if earlier is None:
        return None, _first_two_aims(judge, space, judge.best(*starts), seconds)
    staying = 1 - _OTHER_PLAN_SHARE if space.stay else _OTHER_PLAN_SHARE
    middle = _first_two_aims(judge, replace(space, stay=True), earlier.schedule, staying * seconds)
    moving = _first_two_aims(judge, replace(space, stay=False), middle, (1 - staying) * seconds)
    return middle, judge.best(moving, *map(earlier.with_pins, starts))


def _first_two_aims(judge: Judge, space: Space, best: Schedule, seconds: float) -> Schedule:
    """The tardiness, and then the peak, which gets what work the tardiness did not need.

    The true regret is sought under the optimistic heads, in passes, after each of which the outcome is put to the test.
    """
    moves, deadline = min(_MOVES_A_SECOND * seconds, _most_moves(space)), time.perf_counter() + seconds

    def searched(aim: Aim, share: float, seed: int) -> Schedule:
        heads = judge.heads(optimistic=True)
        search = WorstCaseSearch(space, heads, judge.least_peak(heads), seed, judge.is_over)
        return search.improved(best, aim, int(share * moves), share * (deadline - time.perf_counter()))

    if judge.work.tardiness(best):
        best = searched(TARDINESS, _TARDINESS_SHARE, 0)
        if judge.work.tardiness(best):
            moves *= 1 - _TARDINESS_SHARE
    for left in range(_PEAK_PASSES, 0, -1):
        if judge.is_least(best) or judge.is_over():
            break
        trial = searched(PEAK, 1 / left, left)
        moves *= 1 - 1 / left
        judge.certify(trial, _NARROWING_MOVES)
        best = judge.best(trial, best)
    judge.certify(best)
    return best


def _most_moves(space: Space) -> int:
    most = _MOVES_A_PAIR * space.n**2
    if space.n > _FEW_JOBS:
        return most
    return min(most, _MOVES_A_SCHEDULE * math.perm(space.n + space.work.plain.m - 1, space.n))


def _least_flow(judge: Judge, space: Space, starts: list[Schedule]) -> Schedule:
    if not space.n:
        return starts[0]
    search = FlowSearch(space, judge.is_over)

    def improved(best: Schedule, heads: Heads, effort: float, others: list[Schedule]) -> Schedule:
        return search.improved([*others, best], heads, judge.peak(best, heads), effort)

    best = improved(judge.best(*starts), judge.heads(), _FIRST_EFFORT, starts)
    if not judge.is_least(judge.found.schedule):  # narrowing is slow, and time is short
        return improved(best, judge.heads(), 1, [])
    best = judge.tried(best, partial(improved, effort=_FIRST_EFFORT, others=[]), _FIRST_ROUNDS, _NARROWING_MOVES)
    best = improved(best, judge.heads(), 1, [])
    return judge.tried(best, partial(improved, effort=0, others=[]), _LAST_ROUNDS, _NARROWING_MOVES)


def _tiny() -> tuple[Space, Schedule, Heads]:
    instance = Instance.from_arrays([0], [0], [[1]])
    return Space(Workload(instance), None), Schedule([[0]]), Heads(instance.release_max)


def load_flow_search() -> None:
    """For `warm_up`."""
    space, schedule, heads = _tiny()
    FlowSearch(space, lambda: False).improved([schedule], heads, 1, 0)


def load_worst_case_search() -> None:
    """For `warm_up`."""
    space, schedule, heads = _tiny()
    WorstCaseSearch(space, heads, 0, 0, lambda: False).improved(schedule, TARDINESS, 0, math.inf)
    listed(space.work, np.zeros(1, np.int64), heads.dates)
