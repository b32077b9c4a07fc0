"""The plan of work on the true regret: rounds of four phases, each round longer than the last."""

from enum import Enum
from itertools import cycle
from typing import NamedTuple

import numpy as np

from rsched.model.ticks import Floats, Ints
from rsched.solvers.optimize.budget import TURN
from rsched.solvers.optimize.regret.scenarios import NO_JOB


class Kind(Enum):
    """The kinds of problem, in the order of their phases, as each builds on those before it."""

    EARLY = "every job early"
    PESSIMISTIC = "the pessimistic heads"
    LATE = "one job late"
    OPTIMISTIC = "the optimistic heads"


class Task(NamedTuple):
    """One problem. Only those of the kind `LATE` have a job."""

    kind: Kind
    job: int = NO_JOB

    @property
    def is_scenario(self) -> bool:
        """Whether its heads are release dates."""
        return self.kind in (Kind.EARLY, Kind.LATE)


EARLY, PESSIMISTIC, OPTIMISTIC = Task(Kind.EARLY), Task(Kind.PESSIMISTIC), Task(Kind.OPTIMISTIC)


class Unsettled(NamedTuple):
    """What could still change the result.

    Attributes
    ----------
    jobs, doubts
        Those whose scenarios are in doubt, and by how much. Among equals, the first is taken first.
    """

    kinds: set[Kind]
    jobs: Ints
    doubts: Floats


_SHARES = {Kind.EARLY: 0.25, Kind.PESSIMISTIC: 0.55, Kind.LATE: 0.12, Kind.OPTIMISTIC: 0.08}  # of a round
_FIRST_ROUND = 1000  # moves a job
_GROWTH = 0.6  # a later round, as a share of all before it; more wastes less on restarts, but leaves the bound staler
_MOST_JOBS = 2000  # that count in these lengths, or the largest instances would get no further than the first phase
_SCENARIO_START = 20  # moves a job that a scenario counts as having had; fewer spread the work sooner


class Agenda:
    """Which phase is on, and an account of the work that each task has had."""

    def __init__(self, n: int) -> None:
        self.spent = dict.fromkeys(Kind, 0)
        self.phase = 0  # how many have begun
        self._n = min(n, _MOST_JOBS)
        self._kinds = cycle(Kind)
        self._spent_on = np.zeros(n)
        self._strands_on = np.zeros(n)
        self._begin_phase()

    def take(self, unsettled: Unsettled) -> Task:
        """The next task. A phase ends when it has had its share of the round, or its kind is settled."""
        while self._kind not in unsettled.kinds or self.spent[self._kind] >= self._phase_end:
            self._begin_phase()
        self.spent[self._kind] += TURN  # in advance, for the other strands
        if self._kind is not Kind.LATE:
            return Task(self._kind)
        jobs = unsettled.jobs
        urgency = unsettled.doubts / (self._spent_on[jobs] + _SCENARIO_START * self._n)
        job = int(jobs[np.lexsort((-urgency, self._strands_on[jobs]))[0]])
        self._strands_on[job] += 1
        return Task(Kind.LATE, job)

    def settle(self, task: Task, work: int) -> None:
        """Record a turn that has ended."""
        self.spent[task.kind] += work - TURN
        if task.kind is Kind.LATE:
            self._spent_on[task.job] += work
            self._strands_on[task.job] -= 1

    def forget_scenarios(self) -> None:
        """Count the work on each scenario from nothing again."""
        self._spent_on[:] = 0

    def _begin_phase(self) -> None:
        self.phase += 1
        self._kind = next(self._kinds)
        if self._kind is Kind.EARLY:
            self._round = max(_FIRST_ROUND * self._n, _GROWTH * sum(self.spent.values()))
        self._phase_end = self.spent[self._kind] + _SHARES[self._kind] * self._round
