"""Which problem gets the next turn, in the work on the true regret."""

from enum import Enum
from typing import NamedTuple

import numpy as np

from rsched.model.ticks import Ints
from rsched.solvers.optimize.budget import TURN
from rsched.solvers.optimize.regret.scenarios import NO_JOB


class Kind(Enum):
    """The kinds of problem: the makespan of a scenario, or the least value under one set of heads."""

    EARLY = "every job early"
    LATE = "one job late"
    PESSIMISTIC = "the pessimistic heads"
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

# What a gap of each kind is worth. That with every job early is in all scenarios, while one late job delays one machine
# of many. The pessimistic heads give the schedule, and of the optimistic ones only the bound counts.
_WORTH = {Kind.EARLY: 2, Kind.PESSIMISTIC: 2, Kind.OPTIMISTIC: 0.3, Kind.LATE: 0.5}
# Moves a job before each kind begins, as each builds on those before it.
_DELAYS = {Kind.EARLY: 0, Kind.PESSIMISTIC: 100, Kind.OPTIMISTIC: 500, Kind.LATE: 250}
_LEAST_GAP = 0.3  # ticks, that a task with no gap counts as having
_LEAST_SHARE = 0.07  # of the greatest, as a small gap may be the one that is easy to close
_MOST_JOBS = 2000  # that count in those delays, or the largest instances would get no further than the first
_SCENARIO_HEAD_START = 50  # moves a job that a scenario counts as having had; fewer spread the work sooner
_STEEPNESS = 0.5  # the k-th most doubtful scenario gets k to minus this power of the first one's work


class Agenda:
    """An account of the work that each task has had."""

    def __init__(self, n: int) -> None:
        self._n = min(n, _MOST_JOBS)
        self.spent = dict.fromkeys(Kind, 0)
        self._spent_on = np.zeros(n)
        self._strands_on = np.zeros(n)

    def take(self, gaps: dict[Kind, int], doubtful: Ints) -> Task:
        """A task of the kind that has had the least of its share. The scenarios come most doubtful first.

        If gaps fall with a power of the work, their sum is least when each has had work in proportion to it.
        """
        stakes = {one: _WORTH[one] * max(gap, _LEAST_GAP) for one, gap in gaps.items()}
        shares = {one: stake / max(stakes.values()) + _LEAST_SHARE for one, stake in stakes.items()}
        kind = min(shares, key=lambda one: self.spent[one] / shares[one] + _DELAYS[one] * self._n)
        self.spent[kind] += TURN  # in advance, so that the next strand takes another
        if kind is not Kind.LATE:
            return Task(kind)
        ranks = np.arange(1, len(doubtful) + 1)
        turns = (self._spent_on[doubtful] + _SCENARIO_HEAD_START * self._n) * ranks**_STEEPNESS
        job = int(doubtful[np.lexsort((turns, self._strands_on[doubtful]))[0]])
        self._strands_on[job] += 1
        return Task(kind, job)

    def settle(self, task: Task, work: int) -> None:
        """Record a turn that has ended."""
        self.spent[task.kind] += work - TURN
        if task.kind is Kind.LATE:
            self._spent_on[task.job] += work
            self._strands_on[task.job] -= 1
