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
from rsched.shop.result import Result
from rsched.shop.scoring import limits_of, result_of
from rsched.shop.workload import Workload
from rsched.solvers.interface import Settings, Solution

SOLVER_SHARE = 0.75  # of the time limit, where schedules are compared afterwards
_STEP_SHARE = 0.2  # of the time that is left, for one step; each also has a budget of moves, which usually ends it
_CERTIFYING_MOVES = 10**6  # for the true regret of a schedule that is reported
_HURRIED_SECONDS = 0.3  # after Ctrl-C


class Judge:
    """Gives schedules of `work.plain` their values, all against the same limits on the scenarios' optima."""

    def __init__(self, work: Workload, found: Solution, settings: Settings) -> None:
        self.work, self.found, self._settings = work, found, settings
        self._objective, began = OBJECTIVES[settings.objective], time.perf_counter()
        self._deadline = max(settings.deadline, began + (1 - SOLVER_SHARE) * (settings.time_limit or math.inf))
        self._hurried = min(self._deadline, began + _HURRIED_SECONDS)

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
        return limits_of(self.work.plain, replace(self.found, schedule=schedule), self._objective.name)

    def interval(self, schedule: Schedule) -> Interval:
        """`limits` as plain numbers."""
        return Interval(*map(plain, self.limits(schedule)))

    def best(self, *schedules: Schedule | None) -> Schedule:
        """The first of those for which the least value can be promised."""
        return min(filter(None, schedules), key=lambda schedule: self.limits(schedule)[1])

    def certify(self, schedule: Schedule, moves: int = _CERTIFYING_MOVES) -> None:
        """Narrow the limits on the optima where they decide this schedule's regret."""
        if len(set(self.limits(schedule))) > 1 and not self.is_over():
            from rsched.solvers.optimize.driver import certify

            optima = certify(self.work.plain, schedule, self.step(moves), self.found.optima)
            self.found = replace(self.found, optima=optima)

    def heads(self, *, optimistic: bool = False) -> Heads:
        """The heads of the most that a value can be, or of the least."""
        optima = None
        if self.found.optima:
            lower, upper = self.found.optima
            optima = upper if optimistic else lower
        return heads_of(self.work.plain, self._objective.name, optima)

    def peak(self, schedule: Schedule, heads: Heads) -> int:
        """max(head + tail)."""
        return int((heads.dates + heads.per_tick * tails(self.work.plain, schedule)).max())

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
