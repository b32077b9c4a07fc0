"""Comparing several schedules of one instance, in the time that the solver has left over."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from rsched.model.findings import Interval
from rsched.model.objectives import OBJECTIVES, Heads, heads_of
from rsched.model.schedule import Schedule, tails
from rsched.model.ticks import plain
from rsched.shop.due import Due, due_of
from rsched.shop.result import Result
from rsched.shop.scoring import limits_of, result_of
from rsched.shop.timetable import timetable
from rsched.shop.workload import Workload
from rsched.solvers.interface import Settings, Solution

_STEP_SHARE = 0.2  # of the time that is left, for one step; each also has a budget of moves, which usually ends it
_CERTIFYING_MOVES = 10**6  # for the true regret of a schedule that is reported
_ROUNDING = 1e-9  # of a tardiness; a smaller share is no gain
_HURRIED_SECONDS = 0.3  # after Ctrl-C


class Judge:
    """Gives schedules of `work.plain` their values, all against the same limits on the scenarios' optima.

    Parameters
    ----------
    spare
        The share of the time limit that it has even if the solver overran.
    has_downtime
        Whether jobs pause, in which case the objective is the latest end.
    """

    def __init__(
        self, work: Workload, found: Solution, settings: Settings, spare: float, *, has_downtime: bool = False
    ) -> None:
        self.work = work
        self.found = found
        self.has_downtime = has_downtime
        self._settings = settings
        self._objective, began = OBJECTIVES[settings.objective], time.perf_counter()
        self._deadline = max(settings.deadline, began + spare * (settings.time_limit or math.inf))
        self._hurried = min(self._deadline, began + _HURRIED_SECONDS)

    @property
    def seconds_left(self) -> float:
        """Until the time is up."""
        return max(self._deadline - time.perf_counter(), 0)

    def is_over(self) -> bool:
        """Whether the time is up."""
        return time.perf_counter() > (self._hurried if self._settings.stop.is_set() else self._deadline)

    def timer(self, share: float) -> Callable[[], bool]:
        """Tells when this share of the time that is left is up."""
        now = time.perf_counter()
        end = now + share * (self._deadline - now)
        return lambda: self.is_over() or time.perf_counter() > end

    def step(self, moves: int) -> Settings:
        """The settings for a piece of work of so many moves."""
        now = time.perf_counter()
        seconds = max(_STEP_SHARE * (self._deadline - now), 1e-3) if math.isfinite(self._deadline) else None
        quiet = replace(self._settings, start=None, progress=None, trace=None)
        return replace(quiet, started=now, time_limit=seconds, iterations=moves)

    def limits(self, schedule: Schedule) -> tuple[Fraction, Fraction]:
        """The least and the most that the schedule's value can be."""
        if self.has_downtime:
            _, end = self.work.ends(schedule)
            return end, end
        return limits_of(self.work.plain, replace(self.found, schedule=schedule), self._objective.name)

    def interval(self, schedule: Schedule) -> Interval:
        """`limits` as plain numbers."""
        return Interval(*map(plain, self.limits(schedule)))

    def best(self, *schedules: Schedule | None) -> Schedule:
        """The first of those with the least tardiness for which the least value can be promised."""
        tardiness = [(schedule, self.work.tardiness(schedule)) for schedule in schedules if schedule]
        least = min(own for _, own in tardiness) * (1 + _ROUNDING)
        punctual = [schedule for schedule, own in tardiness if own <= least]
        return min(punctual, key=lambda schedule: self.limits(schedule)[1])

    def is_least(self, schedule: Schedule) -> bool:
        """Whether its value has met the solver's bound."""
        return self.limits(schedule)[1] == self.found.lower_bound

    def due(self, schedule: Schedule) -> Due | None:
        """How it keeps the due dates, if there are any."""
        return due_of(self.work, timetable(self.work, schedule)) if self.work.instance.due else None

    def certify(self, schedule: Schedule, moves: int = _CERTIFYING_MOVES) -> None:
        """Narrow the limits on the optima where they decide this schedule's regret."""
        if len(set(self.limits(schedule))) > 1 and not self.is_over():
            from rsched.solvers.optimize.driver import certify

            optima = certify(self.work.plain, schedule, self.step(moves), self.found.optima)
            self.found = replace(self.found, optima=optima)

    def heads(self, *, optimistic: bool = False) -> Heads:
        """The heads of the most that a value can be, or of the least."""
        if self.has_downtime:
            per_tick = self.work.downtime.per_tick
            return Heads(per_tick * self.work.plain.release_max, per_tick)
        optima = None
        if self.found.optima:
            lower, upper = self.found.optima
            optima = upper if optimistic else lower
        return heads_of(self.work.plain, self._objective.name, optima)

    def peak(self, schedule: Schedule, heads: Heads) -> int:
        """max(head + tail), or with downtime the latest end."""
        if self.has_downtime:
            return int(self.work.times(schedule, self.work.plain.release_max)[1].max())
        return int((heads.dates + heads.per_tick * tails(self.work.plain, schedule)).max())

    def least_peak(self, heads: Heads) -> int:
        """The solver's bound, in the unit of these heads."""
        return math.ceil(Fraction(self.found.lower_bound or 0) * self.work.plain.scale * heads.per_tick)

    def tried(self, best: Schedule, find: Callable[[Schedule, Heads], Schedule], rounds: int, moves: int) -> Schedule:
        """What `find` makes of a schedule under the optimistic heads, if that proves to be no worse.

        The pessimistic heads forbid much that is harmless. Each round that fails narrows the limits on just the
        scenarios that were in doubt, so that the next one knows more.
        """
        for _ in range(rounds):
            heads = self.heads(optimistic=True)
            if self.is_over() or (heads.dates == self.heads().dates).all() or (trial := find(best, heads)) == best:
                break
            known = self.limits(trial)
            self.certify(trial, moves)
            if self.best(trial, best) is trial:
                return trial
            if self.limits(trial) == known:
                break
        return best

    def result(self, schedule: Schedule, algorithm: str) -> Result:
        """The schedule with the solver's bound."""
        return result_of(self.work, replace(self.found, schedule=schedule), self._settings, algorithm)
