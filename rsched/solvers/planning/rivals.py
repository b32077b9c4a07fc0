"""Weighing a solver's schedule against the plans that a shop would follow without it."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from rsched.model.objectives import OBJECTIVES, heads_against
from rsched.model.result import Change, Interval, Result
from rsched.model.schedule import Progress, Schedule
from rsched.model.ticks import plain
from rsched.model.workload import Workload
from rsched.solvers.interface import Settings, Solution
from rsched.solvers.planning.first_come import first_come
from rsched.solvers.planning.homing import Homing
from rsched.solvers.planning.moves import moves_between
from rsched.solvers.scoring import limits_of, result_of

RIVALS_SHARE = 0.2  # of the time limit: more narrows the rivals' regret and undoes more moves, less betters the plan
_HURRIED_SECONDS = 0.3  # for undoing moves after Ctrl-C


class Rivals:
    """Carrying on with an `earlier` plan, if there is one, and on request first come, first served."""

    def __init__(self, work: Workload, earlier: Progress | None, *, with_first_come: bool) -> None:
        self._work, self._earlier = work, earlier
        self._carried = work.narrow(earlier) if earlier else None
        stand_ins = work.narrow(Schedule([[]] * work.plain.m))
        self._first_come = first_come(work.plain, stand_ins) if with_first_come else None
        self._schedules = [schedule for schedule in (self._carried, self._first_come) if schedule]

    def solver_settings(self, settings: Settings) -> Settings:
        """The settings with the part of the time that is the solver's."""
        if not self._schedules or settings.time_limit is None:
            return settings
        return replace(settings, time_limit=settings.time_limit * (1 - RIVALS_SHARE))

    def result(self, found: Solution, settings: Settings, algorithm: str) -> Result:
        """The result with its comparisons. The earlier plan stays unless another is better."""
        if not self._schedules:
            return result_of(self._work, found, settings, algorithm)
        seconds = (settings.time_limit or math.inf) * RIVALS_SHARE / (len(self._schedules) + bool(self._carried))

        def limits(schedule: Schedule) -> tuple[Fraction, Fraction]:
            return limits_of(self._work.plain, replace(found, schedule=schedule), settings.objective)

        for rival in self._schedules:
            if len(set(limits(rival))) > 1:
                found = self._certified(found, rival, settings, seconds)
        best = min(filter(None, (self._carried, found.schedule, self._first_come)), key=lambda x: limits(x)[1])
        if self._carried and best != self._carried:
            objective, instance = OBJECTIVES[settings.objective], self._work.plain
            optima = found.optima if objective.needs_optima else None
            heads = heads_against(instance, optima[0]) if optima else objective.heads(instance)
            best = Homing(instance, heads, self._carried, best).schedule(_timer(settings, seconds))
        result = result_of(self._work, replace(found, schedule=best), settings, algorithm)
        if self._first_come:
            result = replace(result, first_come=_interval(*limits(self._first_come)))
        if self._earlier and self._carried:
            earlier, old, new = self._earlier, limits(self._carried), limits(best)
            gain = (
                Interval(0, 0)
                if best == self._carried
                else _interval(max(old[0] - new[1], Fraction(0)), old[1] - new[0])
            )
            moved = moves_between(result.instance, earlier, result.schedule, earlier.added)
            result = replace(result, change=Change(moved, earlier.added, earlier.dropped, _interval(*old), gain))
        return result

    def _certified(self, found: Solution, rival: Schedule, settings: Settings, seconds: float) -> Solution:
        """The solution with its limits on the optima narrowed where they decide the rival's regret."""
        from rsched.solvers.optimize.driver import certify

        limit = seconds if math.isfinite(seconds) else None
        settings = replace(settings, started=time.perf_counter(), time_limit=limit, progress=None)
        return replace(found, optima=certify(self._work.plain, rival, settings, found.optima))


def _timer(settings: Settings, seconds: float) -> Callable[[], bool]:
    """Tells when both these seconds and the run's time are up, or a moment has passed and the run is stopped."""
    began = time.perf_counter()
    deadline, hurried = max(began + seconds, settings.deadline), began + _HURRIED_SECONDS
    return lambda: time.perf_counter() > (min(deadline, hurried) if settings.stop.is_set() else deadline)


def _interval(lower: Fraction, upper: Fraction) -> Interval:
    return Interval(plain(lower), plain(upper))
