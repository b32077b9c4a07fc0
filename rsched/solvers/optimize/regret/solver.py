"""The true worst-case regret, by bounding the optimum of just those extreme scenarios that matter.

With L_j ≤ OPT(r^j) ≤ U_j, a schedule's regret is at most its value for the pessimistic heads hi − L and at least its
value for the optimistic heads hi − U. Any bound for the latter holds for every schedule. Times are in ticks.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from rsched.model.instance import Instance
from rsched.model.schedule import Schedule, tails
from rsched.model.ticks import NEVER, Floats, Ints
from rsched.solvers.optimize.bounds import closed_form
from rsched.solvers.optimize.bounds.lp import Duals
from rsched.solvers.optimize.budget import Call, Steps
from rsched.solvers.optimize.incumbent import Incumbent
from rsched.solvers.optimize.monitor import Cause, Method, Standing, Work
from rsched.solvers.optimize.portfolio import ANNEALING_FIRST, HeadStart, Portfolio
from rsched.solvers.optimize.problem import Problem
from rsched.solvers.optimize.regret.agenda import EARLY, OPTIMISTIC, PESSIMISTIC, Agenda, Kind, Task, Unsettled
from rsched.solvers.optimize.regret.scenarios import NO_JOB, ScenarioBounds
from rsched.solvers.parameters import DEFAULTS, Parameters
from rsched.solvers.proofs.evidence import Evidence

_BOUND_FIRST = HeadStart(Method.BRANCH_AND_BOUND, 800)  # for the problem that is solved for its bound
_REPAIR_FIRST = HeadStart(Method.ANNEALING, 120)  # for a scenario, which only has to repair lo's assignment
_LEVEL_START = HeadStart(Method.ANNEALING, 0)  # for a restart, which has a good assignment already
_RESTART_GAIN = 0.4  # the share of its gap that the pessimistic problem must stand to gain from new heads
_MOST_BYTES = 3 * 10**8  # of the scenarios that are under way; past it, the one that has waited longest is dropped
_BYTES_A_PAIR, _BYTES_A_JOB = 100, 8000
_MOVES_A_TURN, _MOVES_A_JOB = 500, 1  # the time to choose a turn and to harvest it
_PAIRS_A_MOVE = 20  # the time to start a task


@dataclass
class _Run:
    """A task under way, with the value and the bounds of it that were last put to use."""

    portfolio: Portfolio
    phase: int  # in which it began
    spent: int = 0
    value: int | None = None
    bounds: tuple[int, int] | None = None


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
        self._unsettled: Unsettled | None = None  # None once something has changed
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
        if self._unsettled is None:
            self._unsettled = self._survey()
        return self._agenda.take(self._unsettled) if self._unsettled.kinds else None

    def _survey(self) -> Unsettled:
        lower, upper = self.scenarios.lower, self.scenarios.upper
        widths = (upper - lower)[:-1]
        ours = widths if self._every_scenario else self._doubts(self._tails)
        is_finished = self.bound >= self.value if self._improve else not ours.any()
        if is_finished:
            return Unsettled(set(), np.zeros(0, np.int64), np.zeros(0))

        kinds = set()
        doubts = np.maximum(ours, self._doubts(self._optimistic_tails)).astype(float)
        own = upper[:-1] - np.maximum(lower[:-1], upper[NO_JOB])  # the rest of a width is for `EARLY` to settle
        if self._improve:
            kinds = {task.kind for task in (PESSIMISTIC, OPTIMISTIC) if not self._is_done(task)}
            doubts = np.maximum(doubts, self._cost_to_bound(own))
            if not doubts.any() and len(kinds) < 2:  # a problem's proof holds for the other too, once their heads agree
                doubts = widths.astype(float)
        if doubts.any() and lower[NO_JOB] < upper[NO_JOB]:
            kinds.add(Kind.EARLY)
        doubts = np.minimum(doubts, own)
        jobs = self._most_harmful_first(np.flatnonzero(doubts > 0))
        if len(jobs):
            kinds.add(Kind.LATE)
        # With no kind left, another strand is about to hand in the last proof.
        return Unsettled(kinds or {Kind.OPTIMISTIC}, jobs, doubts[jobs])

    def _most_harmful_first(self, jobs: Ints) -> Ints:
        """By the most regret that their scenarios may give either problem's schedule."""
        reach = self._heads(PESSIMISTIC) + np.maximum(self._tails, self._optimistic_tails)
        return jobs[np.lexsort((self.scenarios.upper[jobs], -reach[jobs]))]

    def _doubts(self, its_tails: Ints) -> Ints:
        """How much each scenario may add to the regret that a schedule is known to have."""
        known = max((self._heads(OPTIMISTIC) + its_tails).max(), 0)
        return np.maximum(self._heads(PESSIMISTIC) + its_tails - known, 0)

    def _cost_to_bound(self, excess: Ints) -> Floats:
        """By the LP's duals, the machine time that the bound loses for each U_j that may be too high by `excess`."""
        run = self._runs.get(PESSIMISTIC)
        duals = run and run.portfolio.relaxation.latest
        return np.floor(duals.delay_costs(excess) + 0.5) if duals else np.zeros(len(excess))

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
            # A first turn repairs lo's best assignment. The witness may be better as it stands, but leads nowhere if
            # it stems from a worse one.
            is_repair = task.kind is Kind.LATE and not run.spent
            if not is_repair and self.scenarios.upper[task.job] < incumbent.value:
                incumbent.offer_machines(self.scenarios.witness(task.job))
        elif (incumbent.problem.heads + self._tails[incumbent.problem.order]).max() < incumbent.value:
            incumbent.offer_machines(self.schedule.assignment())
        if task == PESSIMISTIC:
            incumbent.inherit(self.bound)
        return run

    def _needs_restart(self, task: Task, run: _Run) -> bool:
        """A restart loses dives and trees under way, so an open problem gets one a phase at most."""
        if task.is_scenario or not self._is_stale(task):
            return False
        incumbent = run.portfolio.incumbent
        if incumbent.proved:
            return True
        if run.phase == self._agenda.phase:
            return False
        duals = run.portfolio.relaxation.latest
        if task == OPTIMISTIC or duals is None:
            return True
        gain = self._gain_from_new_heads(incumbent.problem, duals)
        return gain >= _RESTART_GAIN * (incumbent.value - incumbent.bound)

    def _gain_from_new_heads(self, problem: Problem, duals: Duals) -> float:
        """What the pessimistic problem's LP would gain, beyond a shift of all heads, which changes no schedule."""
        shifts = problem.heads[problem.places] - self._heads(PESSIMISTIC)
        return float(duals.delay_costs(np.maximum(shifts - int(np.median(shifts)), 0)).sum() / self._instance.m)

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
        portfolio = Portfolio(incumbent, self._random, self._prove, self.work, like, self._head_start(task))
        return _Run(portfolio, self._agenda.phase)

    def _head_start(self, task: Task) -> HeadStart:
        if task == OPTIMISTIC:
            return _BOUND_FIRST
        if task.kind is Kind.LATE:
            return _REPAIR_FIRST
        return _LEVEL_START if task in self._runs else ANNEALING_FIRST

    def _harvest(self, task: Task, run: _Run) -> None:
        """Put what a turn has found to use."""
        incumbent = run.portfolio.incumbent
        bounds = incumbent.bound, incumbent.sure_bound
        if bounds != run.bounds:
            run.bounds = bounds
            with self._changing(task, incumbent.bound_by):
                if task.is_scenario:
                    self.scenarios.raise_lower(task.job, incumbent.sure_bound)
        if incumbent.value != run.value:
            run.value = incumbent.value
            with self._changing(task, incumbent.value_by):
                self._use_assignment(task, incumbent)
        if task.kind is Kind.LATE and incumbent.sure_bound >= incumbent.value:
            self._runs.pop(task, None)

    def _use_assignment(self, task: Task, incumbent: Incumbent) -> None:
        early_value = self.scenarios.upper[NO_JOB]
        self.scenarios.add_assignment(incumbent.machines)
        if self.scenarios.upper[NO_JOB] < early_value:  # repairing the new assignment beats going on from the old
            self._runs = {other: run for other, run in self._runs.items() if other.kind is not Kind.LATE}
            self._agenda.forget_scenarios()
        if not task.is_scenario:
            schedule = incumbent.problem.schedule(incumbent.assignment)
            its_tails = tails(self._instance, schedule)
            self.keep(schedule, its_tails)
            if task == OPTIMISTIC:
                self._optimistic = schedule
                self._optimistic_tails = its_tails

    @contextmanager
    def _changing(self, task: Task, method: Method) -> Iterator[None]:
        """Draw the consequences of a change, and note the cause of any better value or bound."""
        value, bound = self.value, self.bound
        yield
        self._unsettled = None
        heads = self._heads(OPTIMISTIC)
        for problem in (PESSIMISTIC, OPTIMISTIC):
            if run := self._runs.get(problem):
                self.bound = max(self.bound, run.portfolio.incumbent.bound_for(heads))
        self.keep(self._optimistic, self._optimistic_tails)  # the scenarios may since have borne it out
        cause = Cause(method, f"{self._instance.jobs[task.job]} late" if task.kind is Kind.LATE else task.kind.value)
        if self.value < value:
            self._value_cause = cause
        if self.bound > bound:
            self._bound_cause = cause
