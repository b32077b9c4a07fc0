"""The true worst-case regret, by bounding the optimum of just those extreme scenarios that matter.

With L_j ≤ OPT(r^j) ≤ U_j, a schedule's regret is at most its value for the pessimistic heads hi − L and at least its
value for the optimistic heads hi − U. Any bound for the latter holds for every schedule. Times are in ticks.
"""

from dataclasses import dataclass

import numpy as np

from rsched.model.instance import Instance
from rsched.model.schedule import Schedule, tails
from rsched.model.ticks import NEVER, Ints
from rsched.solvers.optimize.bounds import closed_form
from rsched.solvers.optimize.budget import Call, Steps
from rsched.solvers.optimize.incumbent import Incumbent
from rsched.solvers.optimize.portfolio import Portfolio
from rsched.solvers.optimize.regret.agenda import LATE, OPTIMISTIC, PESSIMISTIC, Agenda
from rsched.solvers.optimize.regret.scenarios import EARLY, ScenarioBounds
from rsched.solvers.proofs.evidence import Evidence

_PROOFS = {
    EARLY: 1,
    LATE: 1,
    PESSIMISTIC: 0.5,
    OPTIMISTIC: 2,
}  # the pessimistic heads give schedules, the optimistic bounds
_RIPE = 0.3  # a problem whose heads have moved starts anew once it has had this share of all the work on its kind
_MOST_BYTES = 3 * 10**8  # of the scenarios that are under way; past it, the one that has waited longest is dropped
_BYTES_A_PAIR, _BYTES_A_JOB = 100, 8000
_MOVES_A_TURN, _MOVES_A_JOB = 1000, 2  # the time to choose a turn and to harvest it
_PAIRS_A_MOVE = 20  # the time to start a task


@dataclass
class _Task:
    """A problem under way, and the value of it that the bounds on the scenarios have seen."""

    portfolio: Portfolio
    spent: int = 0
    value: int | None = None


class RegretSolver:
    """Shares its work among the scenarios and the two problems on the heads. Strands may share one."""

    def __init__(
        self,
        instance: Instance,
        schedule: Schedule,
        random: np.random.Generator,
        *,
        prove: bool,
        improve: bool,
        every_scenario: bool = False,
        evidence: Evidence | None = None,
    ) -> None:
        self.schedule, self.bound = schedule, 0
        self.scenarios = ScenarioBounds(instance, schedule.assignment())
        early = self.scenarios.early.idle() if instance.placeholders else self.scenarios.early
        self.scenarios.raise_lower(EARLY, early.round_up(bound := closed_form.bound(early)))
        if evidence:
            evidence.add(closed_form.refutation(early, bound - 1))
        self._evidence = evidence
        self._every_scenario = every_scenario
        self._instance, self._random, self._prove, self._improve = instance, random, prove, improve
        self._optimistic = schedule  # the latest for the optimistic heads
        self._tails = self._optimistic_tails = tails(instance, schedule)
        self._tasks: dict[int, _Task] = {}
        self._agenda = Agenda(instance.n)
        self._overhead = _MOVES_A_TURN + _MOVES_A_JOB * instance.n
        self._most_tasks = max(4, _MOST_BYTES // (instance.n * (_BYTES_A_PAIR * instance.m + _BYTES_A_JOB)))

    @property
    def optima(self) -> tuple[Ints, Ints]:
        """L and U."""
        return self.scenarios.lower[:-1].copy(), self.scenarios.upper[:-1].copy()

    def keep(self, schedule: Schedule, its_tails: Ints | None = None) -> None:
        """Switch to this schedule if less regret can be promised for it."""
        heads, new = self._heads(PESSIMISTIC), tails(self._instance, schedule) if its_tails is None else its_tails
        if (heads + new).max() < (heads + self._tails).max():
            self.schedule, self._tails = schedule, new

    def solve(self) -> Steps:
        """Work until the schedule's regret is a single number, and with `improve`, until it is proved least.

        With `every_scenario`, work until each scenario's optimum is proved.
        """
        while (name := self._choose()) is not None:
            task, spent = self._open(name), 0
            try:
                if not task.spent:
                    spent = self._instance.processing.size // _PAIRS_A_MOVE + 1
                    yield spent
                for work in task.portfolio.turn():
                    spent += 0 if isinstance(work, Call) else work
                    yield work
                if spent:
                    yield self._overhead
            finally:
                task.spent += spent + self._overhead
                self._agenda.settle(name, spent + self._overhead)
                self._harvest(name, task)

    def _heads(self, name: int) -> Ints:
        if name >= EARLY:
            return self.scenarios.releases(name)
        return self._instance.release_max - (self.scenarios.lower if name == PESSIMISTIC else self.scenarios.upper)[:-1]

    def _choose(self) -> int | None:
        """The next task, or None if nothing is left to do."""
        pessimistic, optimistic = self._heads(PESSIMISTIC), self._heads(OPTIMISTIC)

        def doubts(tails: Ints) -> Ints:
            """How much each scenario may add to the regret that a schedule is known to have."""
            return np.maximum(pessimistic + tails - max((optimistic + tails).max(), 0), 0)

        ours = pessimistic - optimistic if self._every_scenario else doubts(self._tails)
        is_least = self.bound >= (pessimistic + self._tails).max()
        is_finished = is_least if self._improve else not ours.any()
        if is_finished:
            return None
        either = np.maximum(ours, doubts(self._optimistic_tails))
        jobs = np.flatnonzero(either)
        # Its bound holds for the optimistic heads too, once they agree.
        if not len(jobs) and self._is_done(PESSIMISTIC):
            jobs = np.flatnonzero(pessimistic > optimistic)
        has_doubts, upper = len(jobs) > 0, self.scenarios.upper
        if self._improve and not has_doubts:  # a lower U_j eases the proof, and the next schedule may be in doubt there
            jobs = np.flatnonzero(pessimistic > optimistic)
        if self.scenarios.lower[EARLY] < upper[EARLY]:  # a doubt that all scenarios share is for EARLY to settle
            jobs = jobs[upper[jobs] > upper[EARLY]]
            ours, either = (np.minimum(doubt, upper[:-1] - upper[EARLY]) for doubt in (ours, either))
        reach = pessimistic + np.maximum(self._tails, self._optimistic_tails)
        doubtful = jobs[np.lexsort((upper[jobs], -reach[jobs], -(ours + either)[jobs]))]
        late = int(np.maximum(ours, either)[jobs].max()) if len(jobs) else None
        return self._agenda.take(self._gaps(late, has_doubts=has_doubts), doubtful)

    def _gaps(self, late: int | None, *, has_doubts: bool) -> dict[int, int]:
        """The kinds of task that could change the result, and by how much."""
        gaps = {} if late is None else {LATE: late}
        if has_doubts and (early := int(self.scenarios.upper[EARLY] - self.scenarios.lower[EARLY])):
            if not (EARLY in self._tasks and self._tasks[EARLY].portfolio.relaxation.latest):
                return {EARLY: early}  # all the others start from its duals
            gaps[EARLY] = early
        if self._improve:
            value = int((self._heads(PESSIMISTIC) + self._tails).max())
            hope = int(min((self._heads(OPTIMISTIC) + tails).max() for tails in (self._tails, self._optimistic_tails)))
            if not self._is_done(OPTIMISTIC):
                gaps[OPTIMISTIC] = hope - self.bound
            # A better schedule is easier to find for the optimistic heads, so they come first.
            if not self._is_done(PESSIMISTIC) and (hope < value or PESSIMISTIC not in self._tasks):
                task = self._tasks.get(PESSIMISTIC)
                gaps[PESSIMISTIC] = value - (task.portfolio.incumbent.bound if task else self.bound)
        return gaps or {OPTIMISTIC: 0}  # with nothing open, another strand is about to hand in the last proof

    def _is_done(self, name: int) -> bool:
        return not self._is_stale(name) and self._tasks[name].portfolio.incumbent.proved

    def _is_stale(self, name: int) -> bool:
        if name not in self._tasks:
            return True
        problem = self._tasks[name].portfolio.incumbent.problem
        return not np.array_equal(problem.heads, self._heads(name)[problem.order])

    def _open(self, name: int) -> _Task:
        """The task, started anew if need be, and told what the others have found."""
        task = self._tasks.get(name)
        if task and name < EARLY and self._is_stale(name):
            is_ripe = task.portfolio.incumbent.proved or task.spent >= _RIPE * self._agenda.spent[name]
            task = None if is_ripe else task
        task = task or self._start(name)
        self._tasks.pop(name, None)
        self._tasks[name] = task  # the latest comes last
        if len(self._tasks) > self._most_tasks:
            del self._tasks[next(job for job in self._tasks if job >= 0)]
        incumbent = task.portfolio.incumbent
        if name >= EARLY:
            incumbent.inherit(int(self.scenarios.lower[name]))
            if self.scenarios.upper[name] < incumbent.value:
                incumbent.offer_machines(self.scenarios.witness(name))
        elif (incumbent.problem.heads + self._tails[incumbent.problem.order]).max() < incumbent.value:
            incumbent.offer_machines(self.schedule.assignment())
        if name == PESSIMISTIC:
            incumbent.inherit(self.bound)
        return task

    def _start(self, name: int) -> _Task:
        problem = self.scenarios.early.with_heads(self._heads(name), self._instance.release_max)
        nearest = (name, PESSIMISTIC if name == OPTIMISTIC else EARLY)
        like = next((self._tasks[other].portfolio for other in nearest if other in self._tasks), None)
        proving = self._prove * _PROOFS[name if name < 0 else LATE]
        known = int(self.scenarios.lower[name]) if name >= EARLY else -NEVER
        known = max(known, like.incumbent.bound_for(self._heads(name))) if like else known
        incumbent = Incumbent(problem, None, self._evidence, known)
        if not problem.placeholders:  # with those it may be the paper's bound, and no claim would back the rounding
            incumbent.inherit(problem.round_up(known))
        return _Task(Portfolio(incumbent, self._random, proving, like))

    def _harvest(self, name: int, task: _Task) -> None:
        """Put what a turn has found to use."""
        incumbent = task.portfolio.incumbent
        is_proved, value = incumbent.sure_bound >= incumbent.value, incumbent.value
        if name >= EARLY:
            self.scenarios.raise_lower(name, incumbent.sure_bound)
        for other in {PESSIMISTIC, OPTIMISTIC} & self._tasks.keys():
            self.bound = max(self.bound, self._tasks[other].portfolio.incumbent.bound_for(self._heads(OPTIMISTIC)))
        if value != task.value:
            self.scenarios.add_assignment(incumbent.machines)
            if name < EARLY:
                schedule = incumbent.problem.schedule(incumbent.assignment)
                self.keep(schedule)
                if name == OPTIMISTIC:
                    self._optimistic, self._optimistic_tails = schedule, tails(self._instance, schedule)
        self.keep(self._optimistic, self._optimistic_tails)  # the scenarios may since have borne it out
        task.value = value
        if name >= 0 and is_proved:
            self._tasks.pop(name, None)
