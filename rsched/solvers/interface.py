"""What an algorithm is given, and what it gives back."""

import math
import numbers
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from types import MappingProxyType
from typing import Any

from rsched.errors import InputError, quote, suggest
from rsched.limits import MAX_SECONDS, MAX_THREADS
from rsched.model.instance import Instance
from rsched.model.objectives import OBJECTIVES
from rsched.model.schedule import Plan, Schedule, stand_ins_first
from rsched.model.ticks import Ints
from rsched.solvers.proofs.evidence import Evidence

SOLVER_LOG = "rsched.solver"  # at the level DEBUG, this logger tells what the built-in solver does


@dataclass(frozen=True, eq=False)
class Solution:
    """A schedule with what has been proved about it.

    Attributes
    ----------
    lower_bound
        A proven bound on the best possible value of the objective, in the instance's units.
    optima
        Proven lower and upper limits on each OPT(r^j), in ticks; they certify the true regret. rsched cannot check
        them, and so takes them from no algorithm but its own.
    """

    schedule: Schedule
    lower_bound: Fraction | float | None = None
    optima: tuple[Ints, Ints] | None = None

    @classmethod
    def of(cls, instance: Instance, found: "Solution | Schedule | Plan") -> "Solution":
        """What an algorithm gave, checked, and with each stand-in first on its machine."""
        given = found.schedule if isinstance(found, Solution) else found
        schedule = stand_ins_first(instance, Schedule.of(instance, given))
        if not isinstance(found, Solution):
            return cls(schedule)
        bound = found.lower_bound
        if bound is not None and not (isinstance(bound, numbers.Real | Decimal) and math.isfinite(bound)):
            raise InputError(f"a lower bound is a finite number or None, and not {quote(bound)}")
        return replace(found, schedule=schedule)


@dataclass(frozen=True)
class Settings:
    """The choices for one run.

    Attributes
    ----------
    objective
        "relaxed", "regret" or "makespan".
    time_limit
        Seconds for all the work, or None.
    iterations
        A budget of search moves, or None. With a seed and no time limit it fixes the result.
    start
        A schedule to improve on.
    stop
        Set it from another thread to end the run with the best schedule so far.
    progress
        Called with each better solution, at most a few times a second.
    threads
        How many cores the run may use.
    options
        An algorithm's own choices, by name. They are read-only.
    evidence
        If a proof is wanted: where the built-in solver keeps what it establishes.
    trace
        If a trace is wanted: what `report` hands each improvement to.
    """

    objective: str = "relaxed"
    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    start: Schedule | None = None
    stop: threading.Event = field(default_factory=threading.Event)
    progress: Callable[[Solution], None] | None = None
    started: float = field(default_factory=time.perf_counter)
    threads: int = 1
    options: Mapping[str, Any] = field(default_factory=dict, hash=False)
    evidence: Evidence | None = None
    trace: Callable[[Solution | Schedule | Plan], None] | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.options, Mapping) or not all(isinstance(name, str) for name in self.options):
            raise InputError(f'options are names with values, as in {{"alpha": 0.3}}, and not {quote(self.options)}')
        object.__setattr__(self, "options", MappingProxyType(dict(self.options)))
        if not isinstance(self.objective, str) or self.objective not in OBJECTIVES:
            raise InputError(f"unknown objective {quote(self.objective)}{suggest(self.objective, OBJECTIVES)}")
        limit = self.time_limit
        if limit is not None and not (isinstance(limit, numbers.Real) and 0 < limit <= MAX_SECONDS):
            raise InputError(f"the time limit must be above 0 and at most {MAX_SECONDS:,} s, not {quote(limit)}")
        budget = 1 if self.iterations is None else self.iterations
        for name, value, least in (("iterations", budget, 1), ("the seed", self.seed, 0)):
            if not isinstance(value, numbers.Integral) or not least <= value < 2**63:
                raise InputError(f"{name} must be a whole number from {least} to 2^63 − 1, not {quote(value)}")
        if not isinstance(self.threads, numbers.Integral) or not 1 <= self.threads <= MAX_THREADS:
            raise InputError(f"threads must be a whole number from 1 to {MAX_THREADS}, not {quote(self.threads)}")

    @property
    def deadline(self) -> float:
        """The `time.perf_counter()` at which the run should end."""
        return math.inf if self.time_limit is None else self.started + self.time_limit

    def report(self, found: Solution | Schedule | Plan) -> None:
        """Note an improvement for the trace, in any form that an algorithm may return. With no trace, do nothing."""
        if self.trace is None:
            return
        self.trace(replace(found, schedule=_frozen(found.schedule)) if isinstance(found, Solution) else _frozen(found))


def _frozen(plan: Any) -> Any:
    """A copy of a plan by names, as the algorithm may go on changing its lists."""
    return {machine: list(jobs) for machine, jobs in plan.items()} if isinstance(plan, Mapping) else plan
