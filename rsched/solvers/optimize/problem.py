"""The problem behind every objective: minimise max(head + tail) over assignments."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rsched.model.instance import Instance
from rsched.model.schedule import Schedule
from rsched.model.ticks import NEVER, Floats, Ints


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
    """

    order: Ints
    heads: Ints
    times: Ints
    step: int

    @classmethod
    def of(cls, instance: Instance, heads: Ints, per_tick: int = 1) -> "Problem":
        """The problem for heads in ticks × per_tick."""
        # Among equal heads, the job that is surely released first runs first.
        order = np.lexsort((np.arange(instance.n), instance.release_max, heads))[::-1].copy()
        common = int(np.gcd.reduce(instance.processing, axis=None))
        return cls(order, heads[order], instance.processing[order] // common, common * per_tick)

    @property
    def n(self) -> int:
        """The number of jobs."""
        return self.times.shape[0]

    @property
    def m(self) -> int:
        """The number of machines."""
        return self.times.shape[1]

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

    def deadlines(self, target: int) -> Ints:
        """The longest tail that each job may have for a value of at most `target`. They rise."""
        return (target - self.heads) // self.step

    def usable_times(self, target: int) -> Ints:
        """`times`, with 0 also where the job alone would overshoot the target."""
        return np.where(self.times <= self.deadlines(target)[:, None], self.times, 0)

    def round_up(self, bound: int) -> int:
        """The least value from `bound` upwards that is some head plus a whole number of steps."""
        return bound + int(((self.heads - bound) % self.step).min())

    def simple_bound(self) -> int:
        """The larger of any one job's head and time, and any head plus the mean load from there on."""
        mean_load = -(-self.shortest.cumsum() // self.m)
        return int((self.heads + self.step * np.maximum(self.shortest, mean_load)).max())

    def tails(self, assignment: Ints) -> Ints:
        """Each job's tail, in steps."""
        by_machine = np.argsort(assignment, kind="stable")
        machines = assignment[by_machine]
        times = self.times[by_machine, machines]
        sums = times.cumsum()
        tails = np.empty(self.n, np.int64)
        tails[by_machine] = sums - (sums - times)[machines.searchsorted(machines)]
        return tails

    def value(self, assignment: Ints) -> int:
        """max(head + tail)."""
        return int((self.heads + self.step * self.tails(assignment)).max())

    def assignment(self, schedule: Schedule) -> Ints:
        """The machines of a schedule, in this problem's job order."""
        return schedule.assignment()[self.order]

    def schedule(self, assignment: Ints) -> Schedule:
        """The best schedule with this assignment."""
        sequences: list[list[int]] = [[] for _ in range(self.m)]
        for job, machine in zip(self.order[::-1].tolist(), assignment[::-1].tolist(), strict=True):
            sequences[machine].append(job)
        return Schedule(sequences)


def levels(deadlines: Ints, most: int) -> tuple[Ints, Ints]:
    """Group jobs by deadline into at most `most` levels: each job's level, and each level's deadline.

    Merged jobs get the latest of their deadlines, so the result is a relaxation.
    """
    dates = np.unique(deadlines)
    if len(dates) > most:
        # The earliest deadlines bind when machines are lightly loaded, and the latest when they are full.
        picks = (1 - np.cos(np.linspace(0, np.pi, most))) / 2 * (len(dates) - 1)
        dates = np.unique(dates[picks.round().astype(np.int64)])
    return dates.searchsorted(deadlines), dates
