"""Rescheduling: re-ordering an earlier plan, and telling what a new plan changes."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from rsched.model.findings import Interval
from rsched.model.instance import Instance
from rsched.model.objectives import Heads
from rsched.model.schedule import Schedule, stand_ins_first
from rsched.model.ticks import plain
from rsched.shop.earlier import EarlierPlan
from rsched.shop.judge import Judge
from rsched.shop.result import Change, Move, Result
from rsched.shop.search.stability import Stabiliser
from rsched.shop.timetable import plan_ends

_PLACING_MOVES = 10**6  # for finding machines for the new jobs, where the others keep theirs
_ROUNDS = 4  # of trying that under the optimistic heads
_STABILISING_SHARE = 0.6  # of the time that is left, at the most


def reordered(judge: Judge, carried: Schedule, home: Schedule) -> Schedule:
    """The best schedule in which each job of `home` keeps its machine. New jobs may go anywhere."""
    from rsched.solvers.optimize.driver import optimise

    instance = judge.work.plain
    eligible = instance.eligible.copy()
    for i, jobs in enumerate(home.sequences):
        eligible[list(jobs)] = np.arange(instance.m) == i

    def best_for(start: Schedule, heads: Heads) -> Schedule:
        dates, times = heads.dates - heads.dates.min(), instance.processing * heads.per_tick
        problem = replace(
            instance, release_min=dates, release_max=dates, processing=times, eligible=eligible, clock=None
        )
        settings = replace(judge.step(_PLACING_MOVES), objective="makespan", start=start, evidence=None)
        return stand_ins_first(instance, optimise(problem, settings, prove=True).schedule)

    best = judge.best(carried, best_for(carried, judge.heads()))
    judge.certify(best)
    return judge.best(best, judge.tried(best, best_for, _ROUNDS, _PLACING_MOVES))


def nearest(judge: Judge, carried: Schedule, new: Schedule) -> Schedule:
    """A schedule that is as good as the new one, with few jobs off the machines that they were on."""
    return Stabiliser(judge.work.plain, judge.heads(), carried, new).schedule(judge.timer(_STABILISING_SHARE))


def revised(judge: Judge, earlier: EarlierPlan, algorithm: str) -> Result:
    """For `solve`, which has no other aim: the earlier plan unless another is better, and then few moves."""
    carried = earlier.schedule
    judge.certify(carried)
    if (best := judge.best(carried, judge.found.schedule)) is not carried:
        best = nearest(judge, carried, best)
    return replace(judge.result(best, algorithm), change=change_of(judge, earlier, best))


def change_of(judge: Judge, earlier: EarlierPlan, new: Schedule) -> Change:
    """How a schedule of `work.plain` differs from the earlier plan."""
    carried, progress = earlier.schedule, earlier.progress
    (old_least, old_most), (new_least, new_most) = judge.limits(carried), judge.limits(new)
    least_gain = old_least - new_most
    if old_most >= new_most:  # or else the new plan has given some of the objective for less tardiness
        least_gain = max(least_gain, Fraction(0))
    return Change(
        moved=moves_between(judge.work.plain, carried, new, progress.added),
        added=progress.added,
        dropped=progress.dropped,
        carrying_on=judge.interval(carried),
        gain=Interval(0, 0) if new == carried else Interval(plain(least_gain), plain(old_most - new_least)),
        promised=progress.promised,
        carrying_on_end=plan_ends(judge.work, carried)[1],
        carrying_on_due=judge.due(carried),
    )


def moves_between(instance: Instance, old: Schedule, new: Schedule, added: Iterable[str]) -> tuple[Move, ...]:
    """The jobs that change machine, and the fewest that explain the new order of the others."""
    was = {j: (i, k) for i, jobs in enumerate(old.sequences) for k, j in enumerate(jobs)}
    moves, new_jobs = [], set(added)
    for i, sequence in enumerate(new.sequences):
        jobs = [j for j in sequence if instance.jobs[j] not in new_jobs]
        in_order = _longest_rise([was[j][1] for j in jobs if was[j][0] == i])
        moved = (j for j in jobs if was[j][0] != i or was[j][1] not in in_order)
        moves += [Move(instance.jobs[j], instance.machines[was[j][0]], instance.machines[i]) for j in moved]
    return tuple(moves)


def _longest_rise(numbers: list[int]) -> set[int]:
    """A longest rising subsequence of distinct numbers."""
    lasts: list[int] = []  # the least last number of a rise of each length
    before: dict[int, int | None] = {}
    for number in numbers:
        length = bisect_left(lasts, number)
        before[number] = lasts[length - 1] if length else None
        lasts[length : length + 1] = [number]
    rise, last = set(), lasts[-1] if lasts else None
    while last is not None:
        rise.add(last)
        last = before[last]
    return rise
