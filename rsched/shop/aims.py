"""From a schedule with the least value to the plan that a shop would run."""

from dataclasses import replace
from functools import partial
from typing import Any

from rsched.model.objectives import Heads
from rsched.model.schedule import Schedule
from rsched.model.ticks import plain
from rsched.shop.earlier import EarlierPlan
from rsched.shop.judge import Judge
from rsched.shop.rescheduling import change_of, nearest, reordered
from rsched.shop.result import PlanResult
from rsched.shop.sampling import Sampled, sample
from rsched.shop.search.flow import FlowSearch, move_threshold
from rsched.solvers.greedy.first_come import first_come

_TYPICAL_DAYS, _MOST_RELEASES = 1000, 10**6  # for the figures that are reported; fewer days for a long list
_FIRST_EFFORT = 0.1  # of the annealing's moves, for a try that shows which scenarios' optima are worth narrowing
_FIRST_ROUNDS, _LAST_ROUNDS, _NARROWING_MOVES = 2, 8, 300_000


def planned(judge: Judge, earlier: EarlierPlan | None, algorithm: str, *, keep_machines: bool) -> PlanResult:
    """The solver's schedule made fit for the floor, beside first come, first served and any earlier plan."""
    work, baseline = judge.work, first_come(judge.work.plain)
    carried = earlier.schedule if earlier else None
    for schedule in filter(None, (carried, baseline)):
        judge.certify(schedule)
    home = earlier.home if earlier else None
    middle = reordered(judge, carried, home) if carried and home else None
    moving = judge.best(carried, middle, judge.found.schedule, baseline)
    if carried and not keep_machines and moving not in (carried, middle):
        moving = nearest(judge, carried, moving)
    starts = [x for x in ((carried, middle) if keep_machines else (carried, middle, moving, baseline)) if x]
    best = _least_flow(judge, starts, home, stay=keep_machines) if work.waiting else starts[0]

    def typical(schedule: Schedule) -> Sampled:
        return sample(work, schedule, max(1, min(_TYPICAL_DAYS, _MOST_RELEASES // work.plain.n)))

    compared = {"first_come": judge.interval(baseline), "first_come_sampled": typical(baseline)}
    change = None
    if earlier and carried and middle:
        change = replace(
            change_of(judge, earlier, best),
            reordering=judge.interval(best if keep_machines else middle),
            moving=judge.interval(judge.best(moving, best) if keep_machines else best),
            carrying_on_sampled=typical(carried),
            move_threshold=plain(move_threshold(work.plain) / work.plain.scale) if work.waiting else None,
        )
    fields: dict[str, Any] = (
        vars(judge.result(best, algorithm)) | compared | {"sampled": typical(best), "change": change}
    )
    return PlanResult(**fields)


def _least_flow(judge: Judge, starts: list[Schedule], home: Schedule | None, *, stay: bool) -> Schedule:
    search = FlowSearch(judge.work.plain, home, stay=stay, is_over=judge.is_over)

    def improved(best: Schedule, heads: Heads, effort: float, others: list[Schedule]) -> Schedule:
        return search.improved([*others, best], heads, judge.peak(best, heads), effort)

    best = improved(judge.best(*starts), judge.heads(), _FIRST_EFFORT, starts)
    if judge.limits(judge.found.schedule)[1] != judge.found.lower_bound:  # narrowing is slow, and time is short
        return improved(best, judge.heads(), 1, [])
    best = judge.tried(best, partial(improved, effort=_FIRST_EFFORT, others=[]), _FIRST_ROUNDS, _NARROWING_MOVES)
    best = improved(best, judge.heads(), 1, [])
    return judge.tried(best, partial(improved, effort=0, others=[]), _LAST_ROUNDS, _NARROWING_MOVES)
