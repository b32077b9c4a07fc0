"""Between schedules of a workload and the arrays that the kernels search."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from rsched.model.objectives import Heads
from rsched.model.schedule import Schedule
from rsched.model.ticks import NEVER, Ints
from rsched.shop.earlier import EarlierPlan
from rsched.shop.search.sequences import Floor, Sequences
from rsched.shop.workload import Workload

# The lengths of the two runs of a move, as often as they are drawn.
RUNS = np.array([(1, 0)] * 5 + [(1, 1)] * 6 + [(2, 0), (2, 1), (1, 2), (2, 2), (3, 2), (3, 3)] + [(NEVER, NEVER)] * 3)


@dataclass(frozen=True)
class Space:
    """The plans that a search may choose from. They keep any pins of the earlier plan.

    Attributes
    ----------
    stay
        Whether each job of the earlier plan must keep its machine.
    has_downtime
        Whether jobs pause. The heads are then the latest releases, in fine ticks.
    """

    work: Workload
    earlier: EarlierPlan | None
    stay: bool = False
    has_downtime: bool = False

    @property
    def n(self) -> int:
        """The number of waiting jobs."""
        return len(self.work.waiting)

    @cached_property
    def mean_time(self) -> Fraction:
        """Of a waiting job on its fastest machine, in ticks."""
        return Fraction(sum(self.work.plain.shortest[: self.n].tolist()), self.n)

    @cached_property
    def home(self) -> Ints:
        """The `places` in the earlier plan."""
        return self.places(self.earlier.home) if self.earlier else np.full((self.n, 2), -1)

    @cached_property
    def _stand_ins(self) -> dict[int, int]:
        return {i: k for k, i in enumerate(self.work.ready, self.n)}

    def floor(self, heads: Heads) -> Floor:
        """The kernels' data, in the unit of these heads."""
        work, plain, n = self.work, self.work.plain, self.n
        times, home = heads.per_tick * plain.processing[:n], self.home[:, 0].copy()
        if self.stay:
            times[(home[:, None] >= 0) & (home[:, None] != np.arange(plain.m))] = 0
        ready, ready_peak = np.zeros(plain.m, np.int64), np.full(plain.m, -NEVER)
        for i, k in self._stand_ins.items():
            ready[i] = heads.per_tick * (plain.release_max[k] + plain.shortest[k])
            ready_peak[i] = heads.dates[k] + heads.per_tick * plain.shortest[k]
        pinned = np.zeros(plain.m, np.int64)
        for i, jobs in enumerate(self.earlier.pinned.sequences if self.earlier else ()):
            pinned[i] = sum(j < n for j in jobs)
        return Floor(
            times=np.ascontiguousarray(times),
            releases=heads.per_tick * plain.release_max[:n],
            heads=heads.dates[:n].copy(),
            due=np.round(heads.per_tick * work.due, 6),
            weights=work.weights,
            home=home,
            ready=ready,
            ready_peak=ready_peak,
            pinned=pinned,
            first_off=work.downtime.first if self.has_downtime else np.zeros(plain.m + 1, np.int64),
            off_starts=work.downtime.starts,
            off_ends=work.downtime.ends,
        )

    def state(self, where: Ints) -> Sequences:
        """With the jobs in these places. A kernel works out their times."""
        n, m = self.n, self.work.plain.m
        jobs = np.zeros((m, n), np.int64)
        jobs[tuple(where.T)] = np.arange(n)
        return Sequences(
            jobs=jobs,
            length=np.bincount(where[:, 0], minlength=m),
            where=where.copy(),
            best=where.copy(),
            end=np.zeros(n, np.int64),
            peak_to=np.zeros(n, np.int64),
            tardiness_to=np.zeros(n),
            trial=np.zeros((2, n), np.int64),
        )

    def places(self, schedule: Schedule) -> Ints:
        """Each waiting job's machine and place, or −1 twice."""
        where = np.full((self.n, 2), -1)
        for i, sequence in enumerate(schedule.sequences):
            jobs = [j for j in sequence if j < self.n]
            where[jobs, 0], where[jobs, 1] = i, np.arange(len(jobs))
        return where

    def schedule(self, where: Ints) -> Schedule:
        """The inverse of `places`."""
        sequences = [[self._stand_ins[i]] if i in self._stand_ins else [] for i in range(self.work.plain.m)]
        for j in np.argsort(where[:, 1], kind="stable"):
            sequences[where[j, 0]].append(j)
        return Schedule(sequences)
