"""The solver's log: a line for each better value or bound, and at the end what each method did."""

import logging
import time
from collections import Counter
from collections.abc import Callable, Mapping
from enum import Enum
from fractions import Fraction
from typing import NamedTuple

from rsched.model.ticks import decimal_text, plain
from rsched.solvers.interface import SOLVER_LOG

log = logging.getLogger(SOLVER_LOG)


class Method(Enum):
    """What does the work, and finds an assignment or a bound."""

    START = "start"  # list scheduling, the closed form, a given plan, or what another problem has found
    LP = "LP"
    ANNEALING = "annealing"
    DIVES = "dives"
    BRANCH_AND_BOUND = "branch and bound"


Work = Counter[Method]  # in search moves


class Cause(NamedTuple):
    """The method behind an improvement, and for the true regret, the problem that it was working on."""

    method: Method
    problem: str = ""

    def __str__(self) -> str:
        return f"{self.method.value}, on {self.problem}" if self.problem else self.method.value


class Standing(NamedTuple):
    """The best value and bound, in the solver's own unit, each with the cause of its last change."""

    value: int
    bound: int
    value_cause: Cause
    bound_cause: Cause


class Monitor:
    """Watches a run. It costs nothing unless the logger takes debugging messages. `unit` is that of a standing."""

    def __init__(self, standing: Callable[[], Standing], unit: Fraction, started: float) -> None:
        self._standing = standing
        self._unit = unit
        self._started = started
        self._value_gains: Counter[Method] = Counter()
        self._bound_gains: Counter[Method] = Counter()
        self._is_on = log.isEnabledFor(logging.DEBUG)
        if self._is_on:
            self._last = standing()
            log.debug("%8s %12s %12s  %s", "seconds", "value", "bound", "found by")
            self._line(self._last.value, self._last.bound, Cause(Method.START))

    def look(self) -> None:
        """Log what has improved since the last look."""
        if not self._is_on:
            return
        last, now = self._last, self._standing()
        if now.value < last.value:
            self._value_gains[now.value_cause.method] += last.value - now.value
            self._line(now.value, last.bound, now.value_cause)
        if now.bound > last.bound:
            self._bound_gains[now.bound_cause.method] += now.bound - last.bound
            self._line(now.value, now.bound, now.bound_cause)
        self._last = now

    def close(self, work: Work, by_problem: Mapping[str, int]) -> None:
        """Log each method's share of the work and its gains, and for the true regret each problem's share."""
        if not self._is_on:
            return
        self.look()
        log.debug("\n%-24s %6s %14s %14s", "method", "work", "value lowered", "bound raised")
        for method in Method:
            gains = self._value_gains[method], self._bound_gains[method]
            if work[method] or any(gains):
                share = _percent(work[method], work.total())
                log.debug("%-24s %6s %14s %14s", method.value, share, *map(self._text, gains))
        if any(by_problem.values()):
            log.debug("\n%-24s %6s", "problem", "work")
            for problem, spent in by_problem.items():
                log.debug("%-24s %6s", problem, _percent(spent, sum(by_problem.values())))

    def _line(self, value: int, bound: int, cause: Cause) -> None:
        seconds = time.perf_counter() - self._started
        log.debug("%8.3f %12s %12s  %s", seconds, self._text(value), self._text(bound), cause)

    def _text(self, amount: int) -> str:
        return decimal_text(plain(amount * self._unit))


def _percent(part: int, whole: int) -> str:
    return f"{part / max(whole, 1):.0%}"
