"""The true worst-case regret, certified by bracketing the optimum of each extreme scenario.

With L_j ≤ OPT(r^j) ≤ U_j, a schedule's regret is at most its value for the heads hi − L and at least its
value for the heads hi − U, and any bound for the heads hi − U holds for every schedule. Times are in ticks.
"""

from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import count

import numpy as np

from rsched.model.instance import Instance
from rsched.model.lower_bounds import extreme_bounds
from rsched.model.schedule import Schedule, extreme_makespans, extreme_scenario, tails
from rsched.model.ticks import Ints
from rsched.solvers.optimize.budget import Steps, for_work
from rsched.solvers.optimize.incumbent import Incumbent
from rsched.solvers.optimize.problem import Problem

Method = Callable[[Incumbent, float], Steps]  # improves an incumbent, given the work that it will get

_DECISIVE_A_ROUND = 4


class RegretSolver:
    """Narrows the brackets in rounds of growing effort. It can be stopped at any step."""

    def __init__(self, instance: Instance, schedule: Schedule, method: Method) -> None:
        self.schedule = schedule
        self.lower = -(-extreme_bounds(instance) // instance.m)
        self.upper = extreme_makespans(instance, schedule)
        self._proved: int | None = None  # for the heads hi − U, which only ever rise
        self._instance, self._method = instance, method
        self._early_lower, self._early = 0, schedule  # OPT(lo): a bound, and the best schedule
        self._witness = [schedule] * instance.n  # the schedule behind each U_j
        self._effort = np.zeros(instance.n)  # the most work that each scenario has had
        self._raise_early(0)

    @property
    def bound(self) -> int:
        """No schedule has less regret than this."""
        return max(self._proved or 0, 0)

    def keep(self, schedule: Schedule) -> None:
        """Switch to this schedule if less regret can be promised for it."""
        if self._terms(schedule, self.lower).max() < self._terms(self.schedule, self.lower).max():
            self.schedule = schedule

    def certify(self) -> Steps:
        """Work until the regret of `schedule` is a single number."""
        for effort in self._efforts():
            yield from self._solve_early(effort)
            yield from self._solve_decisive(effort, self._instance.n)
            if not len(self._decisive()):
                return

    def minimise(self) -> Steps:
        """Work until `schedule` is proved to have the least regret."""
        hi = self._instance.release_max
        for effort in self._efforts():
            for stage in (
                self._solve_for(hi - self.lower, effort, proves=False),
                self._solve_early(effort),
                self._solve_decisive(effort, _DECISIVE_A_ROUND),
                self._solve_others(effort),
            ):
                yield from stage
            yield from self._solve_for(hi - self.upper, effort, proves=True)
            if self.bound >= self._terms(self.schedule, self.lower).max() and not len(self._decisive()):
                return

    def _efforts(self) -> Iterator[float]:
        return ((200.0 * self._instance.n + 20_000) * 2.5 ** min(k, 30) for k in count())

    def _terms(self, schedule: Schedule, optima: Ints) -> Ints:
        return self._instance.release_max - optima + tails(self._instance, schedule)

    def _decisive(self) -> Ints:
        """The scenarios that could still raise the lower end of the schedule's regret, worst first."""
        most = self._terms(self.schedule, self.lower)
        jobs = np.flatnonzero(most > self._terms(self.schedule, self.upper).max(initial=0))
        return jobs[np.lexsort((self.upper[jobs], -most[jobs]))]

    def _solve_decisive(self, effort: float, most: int) -> Steps:
        while most > 0:
            waiting = [j for j in self._decisive() if self._effort[j] < effort]
            if not waiting:
                return
            yield from self._solve_scenario(waiting[0], effort)
            most -= self.lower[waiting[0]] < self.upper[waiting[0]]  # one that closes was cheap, and is free

    def _solve_others(self, effort: float) -> Steps:
        """Share a few times the effort among the open scenarios: they decide what other schedules can reach."""
        order = np.lexsort((-self._terms(self.schedule, self.lower), self._effort))
        waiting = order[(self.lower < self.upper)[order]]
        each = max(4 * effort / max(len(waiting), 1), next(self._efforts()))

        def in_turn() -> Steps:
            for j in waiting:
                if self.lower[j] < self.upper[j] and self._effort[j] < each:
                    yield from self._solve_scenario(j, each)

        with closing(in_turn()) as steps:
            yield from for_work(steps, 4 * effort)

    def _solve_scenario(self, j: int, effort: float) -> Steps:
        def note(schedule: Schedule, bound: int) -> None:
            self.lower[j] = max(self.lower[j], bound)
            self._raise_early(0)
            self._add_witness(schedule)

        self._effort[j] = effort
        releases = extreme_scenario(self._instance, j)
        yield from self._run(releases, [self._early, self._witness[j]], int(self.lower[j]), effort, note)

    def _solve_early(self, effort: float) -> Steps:
        def note(schedule: Schedule, bound: int) -> None:
            self._early = schedule
            self._raise_early(bound)
            self._add_witness(schedule)

        best_known = self._witness[int(self.upper.argmin())]
        yield from self._run(self._instance.release_min, [best_known, self._early], self._early_lower, effort, note)

    def _solve_for(self, heads: Ints, effort: float, *, proves: bool) -> Steps:
        """Look for a better schedule. A bound carries over only if the heads come from the upper limits."""
        proves = proves or bool((self.lower == self.upper).all())

        def note(schedule: Schedule, bound: int) -> None:
            self.keep(schedule)
            if proves:
                self._proved = bound

        yield from self._run(heads, [self.schedule], self._proved if proves else self.bound, effort, note)

    def _run(
        self, heads: Ints, starts: list[Schedule], bound: int | None, effort: float,
        note: Callable[[Schedule, int], None],
    ) -> Steps:  # fmt: skip
        """Solve one deterministic problem, and pass on what is found, even if the run is stopped midway."""
        problem = Problem.of(self._instance, heads)
        incumbent = Incumbent(problem, bound=bound)
        for start in starts:
            incumbent.offer(problem.assignment(start))
        try:
            yield problem.times.size // 10 + 2000
            with closing(self._method(incumbent, effort)) as steps:
                yield from for_work(steps, effort)
        finally:
            note(problem.schedule(incumbent.assignment), incumbent.bound)

    def _raise_early(self, bound: int) -> None:
        """OPT rises with r_j, and never faster than r_j does."""
        widths = self._instance.release_max - self._instance.release_min
        self._early_lower = max(self._early_lower, bound, int((self.lower - widths).max()))
        np.maximum(self.lower, self._early_lower, out=self.lower)

    def _add_witness(self, schedule: Schedule) -> None:
        makespans = extreme_makespans(self._instance, schedule)
        for j in np.flatnonzero(makespans < self.upper):
            self._witness[j] = schedule
        np.minimum(self.upper, makespans, out=self.upper)
