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
from rsched.solvers.optimize.monitor import Cause, Method, Standing, Work
from rsched.solvers.optimize.portfolio import Portfolio
from rsched.solvers.optimize.regret.agenda import EARLY, OPTIMISTIC, PESSIMISTIC, Agenda, Kind, Task
from rsched.solvers.optimize.regret.scenarios import NO_JOB, ScenarioBounds
from rsched.solvers.parameters import DEFAULTS, Parameters
from rsched.solvers.proofs.evidence import Evidence

# The work on proofs, against the usual. The pessimistic heads give schedules, and the optimistic ones bounds.
_PROVING = {Kind.EARLY: 1, Kind.LATE: 1, Kind.PESSIMISTIC: 0.5, Kind.OPTIMISTIC: 2}
_RESTART_SHARE = 0.15  # a problem whose heads have moved starts anew once it has had this share of the work on its kind
_MOST_BYTES = 3 * 10**8  # of the scenarios that are under way; past it, the one that has waited longest is dropped
_BYTES_A_PAIR, _BYTES_A_JOB = 100, 8000
_MOVES_A_TURN, _MOVES_A_JOB = 1000, 2  # the time to choose a turn and to harvest it
_PAIRS_A_MOVE = 20  # the time to start a task


@dataclass
class _Run:
    """A task under way, with the value of it that was last put to use."""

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
        parameters: Parameters = DEFAULTS,
    ) -> None:
        self.schedule = schedule
        self.bound = 0
        self.work = Work()
        self.scenarios = ScenarioBounds(instance, schedule.assignment(), parameters)
        early = self.scenarios.early.idle() if instance.placeholders else self.scenarios.early
        bound = closed_form.bound(early)
        self.scenarios.raise_lower(NO_JOB, early.round_up(bound))
        if evidence:
            evidence.add(closed_form.refutation(early, bound - 1))
        self._instance = instance
        self._random = random
        self._prove = prove
        self._improve = improve
        self._every_scenario = every_scenario
        self._evidence = evidence
        self._optimistic = schedule  # the latest for the optimistic heads
        self._tails = self._optimistic_tails = tails(instance, schedule)
        self._runs: dict[Task, _Run] = {}
        self._agenda = Agenda(instance.n)
        self._overhead = _MOVES_A_TURN + _MOVES_A_JOB * instance.n
        self._most_runs = max(4, _MOST_BYTES // (instance.n * (_BYTES_A_PAIR * instance.m + _BYTES_A_JOB)))
        self._value_cause = self._bound_cause = Cause(Method.START)

    @property
    def optima(self) -> tuple[Ints, Ints]:
        """L and U."""
        return self.scenarios.lower[:-1].copy(), self.scenarios.upper[:-1].copy()

    @property
    def value(self) -> int:
        """The most that the schedule's regret can be."""
        return int((self._heads(PESSIMISTIC) + self._tails).max())

    def standing(self) -> Standing:
        """For the log."""
        return Standing(self.value, self.bound, self._value_cause, self._bound_cause)

    def work_by_problem(self) -> dict[str, int]:
        """For the log."""
        return {kind.value: spent for kind, spent in self._agenda.spent.items()}

    def keep(self, schedule: Schedule, its_tails: Ints | None = None) -> None:
        """Switch to this schedule if less regret can be promised for it."""
        if its_tails is None:
            its_tails = tails(self._instance, schedule)
        if (self._heads(PESSIMISTIC) + its_tails).max() < self.value:
            self.schedule = schedule
            self._tails = its_tails

    def solve(self) -> Steps:
        """Work until the schedule's regret is a single number, and with `improve`, until it is proved least.

        With `every_scenario`, work until each scenario's optimum is proved.
        """
        while (task := self._choose()) is not None:
            run = self._open(task)
            spent = 0
            try:
                if not run.spent:
                    spent = self._instance.processing.size // _PAIRS_A_MOVE + 1
                    self.work[Method.START] += spent
                    yield spent
                for step in run.portfolio.turn():
                    if not isinstance(step, Call):
                        spent += step
                    yield step
                if spent:
                    yield self._overhead
            finally:
                run.spent += spent + self._overhead
                self._agenda.settle(task, spent + self._overhead)
                self._harvest(task, run)

    def _heads(self, task: Task) -> Ints:
        if task.is_scenario:
            return self.scenarios.releases(task.job)
        optima = self.scenarios.lower if task == PESSIMISTIC else self.scenarios.upper
        return self._instance.release_max - optima[:-1]

    def _choose(self) -> Task | None:
        """The next task, or None if nothing is left to do."""
        pessimistic, optimistic = self._heads(PESSIMISTIC), self._heads(OPTIMISTIC)

        def doubts(tails: Ints) -> Ints:
            """How much each scenario may add to the regret that a schedule is known to have."""
            return np.maximum(pessimistic + tails - max((optimistic + tails).max(), 0), 0)

        ours = pessimistic - optimistic if self._every_scenario else doubts(self._tails)
        is_finished = self.bound >= self.value if self._improve else not ours.any()
        if is_finished:
            return None
        either = np.maximum(ours, doubts(self._optimistic_tails))
        jobs = np.flatnonzero(either)
        # Its bound holds for the optimistic heads too, once they agree.
        if not len(jobs) and self._is_done(PESSIMISTIC):
            jobs = np.flatnonzero(pessimistic > optimistic)
        has_doubts = len(jobs) > 0
        if self._improve and not has_doubts:  # a lower U_j eases the proof, and the next schedule may be in doubt there
            jobs = np.flatnonzero(pessimistic > optimistic)
        lower, upper = self.scenarios.lower, self.scenarios.upper
        if lower[NO_JOB] < upper[NO_JOB]:  # a doubt that all scenarios share is for `EARLY` to settle
            jobs = jobs[upper[jobs] > upper[NO_JOB]]
            ours, either = (np.minimum(doubt, upper[:-1] - upper[NO_JOB]) for doubt in (ours, either))
        reach = pessimistic + np.maximum(self._tails, self._optimistic_tails)
        doubtful = jobs[np.lexsort((upper[jobs], -reach[jobs], -(ours + either)[jobs]))]
        late = int(np.maximum(ours, either)[jobs].max()) if len(jobs) else None
        return self._agenda.take(self._gaps(late, has_doubts=has_doubts), doubtful)

    def _gaps(self, late: int | None, *, has_doubts: bool) -> dict[Kind, int]:
        """The kinds of task that could change the result, and by how much."""
        gaps = {} if late is None else {Kind.LATE: late}
        if has_doubts and (early := int(self.scenarios.upper[NO_JOB] - self.scenarios.lower[NO_JOB])):
            if not (EARLY in self._runs and self._runs[EARLY].portfolio.relaxation.latest):
                return {Kind.EARLY: early}  # all the others start from its duals
            gaps[Kind.EARLY] = early
        if self._improve:
            heads = self._heads(OPTIMISTIC)
            optimistic_value = int(min((heads + self._tails).max(), (heads + self._optimistic_tails).max()))
            if not self._is_done(OPTIMISTIC):
                gaps[Kind.OPTIMISTIC] = optimistic_value - self.bound
            # A better schedule is easier to find for the optimistic heads, so they come first.
            run = self._runs.get(PESSIMISTIC)
            if not self._is_done(PESSIMISTIC) and (optimistic_value < self.value or not run):
                gaps[Kind.PESSIMISTIC] = self.value - (run.portfolio.incumbent.bound if run else self.bound)
        return gaps or {Kind.OPTIMISTIC: 0}  # with nothing open, another strand is about to hand in the last proof

    def _is_done(self, task: Task) -> bool:
        return not self._is_stale(task) and self._runs[task].portfolio.incumbent.proved

    def _is_stale(self, task: Task) -> bool:
        if task not in self._runs:
            return True
        problem = self._runs[task].portfolio.incumbent.problem
        return not np.array_equal(problem.heads, self._heads(task)[problem.order])

    def _open(self, task: Task) -> _Run:
        """The task's run, started anew if need be, and told what the others have found."""
        run = self._runs.get(task)
        if run is None or self._needs_restart(task, run):
            run = self._start(task)
        self._runs.pop(task, None)
        self._runs[task] = run  # the latest comes last
        if len(self._runs) > self._most_runs:
            del self._runs[next(other for other in self._runs if other.kind is Kind.LATE)]
        incumbent = run.portfolio.incumbent
        if task.is_scenario:
            incumbent.inherit(int(self.scenarios.lower[task.job]))
            if self.scenarios.upper[task.job] < incumbent.value:
                incumbent.offer_machines(self.scenarios.witness(task.job))
        elif (incumbent.problem.heads + self._tails[incumbent.problem.order]).max() < incumbent.value:
            incumbent.offer_machines(self.schedule.assignment())
        if task == PESSIMISTIC:
            incumbent.inherit(self.bound)
        return run

    def _needs_restart(self, task: Task, run: _Run) -> bool:
        if task.is_scenario or not self._is_stale(task):
            return False
        return run.portfolio.incumbent.proved or run.spent >= _RESTART_SHARE * self._agenda.spent[task.kind]

    def _start(self, task: Task) -> _Run:
        heads = self._heads(task)
        problem = self.scenarios.early.with_heads(heads, self._instance.release_max)
        nearest = (task, PESSIMISTIC if task == OPTIMISTIC else EARLY)
        like = next((self._runs[other].portfolio for other in nearest if other in self._runs), None)
        known = int(self.scenarios.lower[task.job]) if task.is_scenario else -NEVER
        if like:
            known = max(known, like.incumbent.bound_for(heads))
        incumbent = Incumbent(problem, None, self._evidence, known)
        if not problem.placeholders:  # with those it may be the paper's bound, and no claim would back the rounding
            incumbent.inherit(problem.round_up(known))
        return _Run(Portfolio(incumbent, self._random, self._prove * _PROVING[task.kind], self.work, like))

    def _harvest(self, task: Task, run: _Run) -> None:
        """Put what a turn has found to use."""
        incumbent = run.portfolio.incumbent
        value, bound = self.value, self.bound
        if task.is_scenario:
            self.scenarios.raise_lower(task.job, incumbent.sure_bound)
        self._raise_bound()
        self._attribute(task, incumbent.bound_by, value, bound)
        value, bound = self.value, self.bound
        if incumbent.value != run.value:
            run.value = incumbent.value
            self.scenarios.add_assignment(incumbent.machines)
            self._raise_bound()
            if not task.is_scenario:
                schedule = incumbent.problem.schedule(incumbent.assignment)
                self.keep(schedule)
                if task == OPTIMISTIC:
                    self._optimistic = schedule
                    self._optimistic_tails = tails(self._instance, schedule)
            self._attribute(task, incumbent.value_by, value, bound)
        if task.kind is Kind.LATE and incumbent.sure_bound >= incumbent.value:
            self._runs.pop(task, None)

    def _raise_bound(self) -> None:
        """And keep the schedule for the optimistic heads, if the scenarios have since borne it out."""
        for task in (PESSIMISTIC, OPTIMISTIC):
            if run := self._runs.get(task):
                self.bound = max(self.bound, run.portfolio.incumbent.bound_for(self._heads(OPTIMISTIC)))
        self.keep(self._optimistic, self._optimistic_tails)

    def _attribute(self, task: Task, method: Method, value: int, bound: int) -> None:
        """Note the cause of any improvement on this value and bound."""
        problem = f"{self._instance.jobs[task.job]} late" if task.kind is Kind.LATE else task.kind.value
        if self.value < value:
            self._value_cause = Cause(method, problem)
        if self.bound > bound:
            self._bound_cause = Cause(method, problem)
