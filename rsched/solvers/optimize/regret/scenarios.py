"""Limits L_j ≤ OPT(r^j) ≤ U_j. Whatever is found for one scenario is put to use for all. Times are in ticks."""

import numpy as np

from rsched.model.instance import Instance
from rsched.model.lower_bounds import extreme_bounds, range_maxima
from rsched.model.ticks import NEVER, Ints
from rsched.solvers.optimize.problem import Problem, sort_by_machine
from rsched.solvers.parameters import DEFAULTS, Parameters

NO_JOB = -1  # in place of a job: the scenario lo, in which none is late


class ScenarioBounds:
    """Each array has an entry for every job, and a last one for `NO_JOB`. Assignments are in the instance's order."""

    def __init__(self, instance: Instance, machines: Ints, parameters: Parameters = DEFAULTS) -> None:
        self.early = Problem.of(instance, instance.release_min, parameters=parameters)
        self._lo = instance.release_min
        self._hi = instance.release_max
        self.lower = np.append(-(-extreme_bounds(instance) // instance.m), 0)
        self.upper = np.full(instance.n + 1, NEVER)
        self._witness = np.empty(instance.n + 1, object)
        self.raise_lower(NO_JOB, 0)
        self.add_assignment(machines)

    def releases(self, scenario: int) -> Ints:
        """The scenario's release dates."""
        return np.where(np.arange(len(self._lo)) == scenario, self._hi, self._lo)

    def witness(self, scenario: int) -> Ints:
        """The best assignment known for the scenario."""
        return self._witness[scenario][0]

    def witnesses(self) -> list[tuple[Ints, Ints]]:
        """Each assignment that is the best known for some extreme scenarios, with those."""
        jobs: dict[int, list[int]] = {}
        for job, witness in enumerate(self._witness[:-1]):
            jobs.setdefault(id(witness), []).append(job)
        return [(self.witness(some[0]), np.array(some)) for some in jobs.values()]

    def raise_lower(self, scenario: int, bound: int) -> None:
        """OPT rises with r_j, and never faster than r_j does."""
        self.lower[scenario] = max(self.lower[scenario], bound)
        early = max(self.lower[NO_JOB], (self.lower[:-1] - (self._hi - self._lo)).max())
        np.maximum(self.lower, early, out=self.lower)

    def add_limits(self, lower: Ints, upper: Ints) -> None:
        """Take over the limits of an earlier run. They come with no witnesses."""
        np.maximum(self.lower[:-1], lower, out=self.lower[:-1])
        np.minimum(self.upper, np.append(upper, upper.min()), out=self.upper)
        self.raise_lower(NO_JOB, 0)

    def add_assignment(self, machines: Ints) -> None:
        """Bound every scenario with one assignment, the late job taking its best place on its machine."""
        early = self.early
        by_machine = sort_by_machine(machines[early.order])[::-1]
        jobs = early.order[by_machine]
        tails = early.step * early.tails(machines[early.order])[by_machine]
        times = early.step * early.times[by_machine, machines[jobs]]
        ends = self._lo[jobs] + tails
        if early.placeholders:
            is_idle = np.isin(jobs, early.placeholders) & (np.bincount(machines)[machines[jobs]] == 1)
            times[is_idle] = 0
            tails[is_idle] = 0
            ends[is_idle] = 0
        # Machines are laid end to end on one axis. A late job lets those in (its own place, `passed`) go first.
        offsets = (early.m - 1 - machines[jobs]) * (int(self._hi.max()) + 1)
        places = np.arange(early.n)
        passed = (offsets + self._lo[jobs]).searchsorted(offsets + self._hi[jobs], "right")
        own = self._hi[jobs] + times + (tails - times)[passed - 1]
        makespans = np.full(early.n + 1, ends.max())
        makespans[jobs] = np.maximum(ends.max(), np.maximum(own, times + range_maxima(ends, places + 1, passed)))
        shared = np.empty(1, object)
        shared[0] = (machines,)
        self._witness[makespans < self.upper] = shared
        np.minimum(self.upper, makespans, out=self.upper)
