"""The problem behind every objective: minimise max(head + tail) over assignments."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rsched.model.instance import Instance
from rsched.model.schedule import Schedule
from rsched.model.ticks import NEVER, Floats, Ints
from rsched.solvers.parameters import DEFAULTS, Parameters
from rsched.solvers.proofs.evidence import Claim, Step


class Groups(NamedTuple):
    """Equal machines: each machine's group, and each group's first machine and number of machines."""

    of: Ints
    first: Ints
    size: Ints


def sort_by_machine(assignment: Ints) -> Ints:
    """The jobs of each machine in turn, in their present order. NumPy sorts 16 bits in linear time."""
    return np.argsort(assignment.astype(np.int16), kind="stable")


def _falling(heads: Ints, ties: Ints) -> Ints:
    """The jobs by falling head, then tie, then index."""
    return np.lexsort((np.arange(len(heads)), ties, heads))[::-1].copy()


@dataclass(frozen=True, eq=False)
class Problem:
    """Deterministic R|r_j|Cmax with heads as release dates.

    Jobs are renumbered by falling head, which is the reverse of their best order on any machine. A value of
    at most T then means that on each machine the running sum of times meets every job's `deadlines(T)`.

    Attributes
    ----------
    order
        The instance's index of each job.
    heads
        Falling.
    times
        Jobs × machines, in `step`s; 0 where the job cannot run.
    step
        One unit of `times` in the unit of heads and values.
    placeholders
        The instance's, less those of closed machines. They count as ordinary jobs, which is exact for each target from
        `opening` up.
    parameters
        How it is to be solved.
    """

    order: Ints
    heads: Ints
    times: Ints
    step: int
    placeholders: tuple[int, ...] = ()
    parameters: Parameters = DEFAULTS

    @classmethod
    def of(cls, instance: Instance, heads: Ints, per_tick: int = 1, parameters: Parameters = DEFAULTS) -> "Problem":
        """The problem for heads in ticks × per_tick."""
        # Among equal heads, the job that is surely released first runs first.
        order = _falling(heads, instance.release_max)
        common = int(np.gcd.reduce(instance.processing, axis=None))
        times = instance.processing[order] // common
        return cls(order, heads[order], times, common * per_tick, instance.placeholders, parameters)

    def with_heads(self, heads: Ints, ties: Ints) -> "Problem":
        """The same jobs with other heads."""
        order = _falling(heads, ties)
        return replace(self, order=order, heads=heads[order], times=self.times[self.places[order]])

    @cached_property
    def opening(self) -> int:
        """The value at which the last placeholder ends. Any assignment that uses its machine is above it."""
        return max(map(self._end, self.placeholders), default=-NEVER)

    def closed(self) -> "Problem":
        """The problem in which that machine takes no job, and its placeholder next to no time."""
        last, times = max(self.placeholders, key=self._end), self.times.copy()
        times[:, times[self.places[last]].argmax()] = np.arange(self.n) == self.places[last]
        return replace(self, times=times, placeholders=tuple(k for k in self.placeholders if k != last))

    def idle(self) -> "Problem":
        """The problem with next to no time for each placeholder. Its bounds hold whichever machines stay idle."""
        times, rows = self.times.copy(), self.places[list(self.placeholders)]
        times[rows] = times[rows] > 0
        return replace(self, times=times)

    def _end(self, job: int) -> int:
        return int(self.heads[self.places[job]] + self.step * self.shortest[self.places[job]])

    @property
    def n(self) -> int:
        """The number of jobs."""
        return self.times.shape[0]

    @property
    def m(self) -> int:
        """The number of machines."""
        return self.times.shape[1]

    @cached_property
    def places(self) -> Ints:
        """This problem's index of each of the instance's jobs."""
        return np.argsort(self.order)

    @cached_property
    def shortest(self) -> Ints:
        """Each job's time on its fastest machine."""
        return np.where(self.times > 0, self.times, NEVER).min(axis=1)

    @cached_property
    def speeds(self) -> Floats:
        """A rough speed for each machine, with a mean of one."""
        slowness = (self.times / self.shortest[:, None]).sum(axis=0)
        speeds = (np.count_nonzero(self.times, axis=0) + 1e-3) / (slowness + 1)
        return speeds / speeds.mean()

    @cached_property
    def groups(self) -> Groups:
        """The machines with equal columns."""
        if not self.parameters.groups:
            return Groups(np.arange(self.m), np.arange(self.m), np.ones(self.m, np.int64))
        numbers: dict[bytes, int] = {}
        of = np.array([numbers.setdefault(column.tobytes(), len(numbers)) for column in self.times.T])
        return Groups(of, np.unique(of, return_index=True)[1], np.bincount(of))

    @cached_property
    def group_times(self) -> Ints:
        """`times`, with one column for each group."""
        return np.ascontiguousarray(self.times[:, self.groups.first])

    def deadlines(self, target: int) -> Ints:
        """The longest tail that each job may have for a value of at most `target`. They rise."""
        return (target - self.heads) // self.step

    def usable_times(self, target: int) -> Ints:
        """Jobs × groups, with 0 also where the job alone would overshoot the target."""
        return np.where(self.group_times <= self.deadlines(target)[:, None], self.group_times, 0)

    def claim(self, target: int, steps: list[Step]) -> Claim:
        """That the target cannot be met, with the steps that prove it."""
        return Claim(self.order, np.maximum(self.deadlines(target), 0), steps)

    def most_jobs(self, target: int) -> Ints:
        """For each group, how many of its shortest usable jobs fit within the last deadline."""
        times, last = self.usable_times(target), self.deadlines(target)[-1]
        loads = np.sort(np.where(times > 0, times, NEVER), axis=0)
        return ((loads < NEVER) & (np.where(loads < NEVER, loads, 0).cumsum(axis=0) <= last)).sum(axis=0)

    def has_cardinality_rows(self, target: int) -> bool:
        """Whether unequal machines must get n / m jobs each, as the times are so alike that one more fits none."""
        jobs_each, rest = divmod(self.n, self.m)
        if rest or len(self.groups.size) == 1 or not self.parameters.cardinality_rows:
            return False
        return bool(jobs_each * self.shortest.min() <= self.deadlines(target)[-1] < self._crowded_load)

    @cached_property
    def _crowded_load(self) -> float:
        """The least load of any machine with one job more than n / m."""
        jobs_each = self.n // self.m
        times = np.where(self.group_times > 0, self.group_times, np.inf)
        return float(np.partition(times, jobs_each, axis=0)[: jobs_each + 1].sum(axis=0).min())

    def round_up(self, bound: int) -> int:
        """The least value from `bound` upwards that is some head plus a whole number of steps."""
        return bound + int(((self.heads - bound) % self.step).min())

    def tails(self, assignment: Ints) -> Ints:
        """Each job's tail, in steps."""
        by_machine = sort_by_machine(assignment)
        machines = assignment[by_machine]
        times = self.times[by_machine, machines]
        sums = times.cumsum()
        tails = np.empty(self.n, np.int64)
        tails[by_machine] = sums - (sums - times)[machines.searchsorted(machines)]
        return tails

    def value(self, assignment: Ints) -> int:
        """max(head + tail)."""
        return int((self.heads + self.step * self.tails(assignment)).max())

    def schedule(self, assignment: Ints) -> Schedule:
        """The best schedule with this assignment."""
        jobs = self.order[::-1][sort_by_machine(assignment[::-1])]
        ends = np.bincount(assignment, minlength=self.m).cumsum()
        return Schedule([sequence.tolist() for sequence in np.split(jobs, ends[:-1])])
