"""Annealing, dives and branch and bound, taking turns on one incumbent."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rsched.solvers.optimize.bounds.destructive import DestructiveBound
from rsched.solvers.optimize.bounds.lp import LpWork, Relaxation
from rsched.solvers.optimize.budget import TURN, WAITING, Call, Steps
from rsched.solvers.optimize.incumbent import Incumbent
from rsched.solvers.optimize.monitor import Method, Work
from rsched.solvers.optimize.search.cooling import Roulette
from rsched.solvers.optimize.search.cycles import Annealer
from rsched.solvers.optimize.search.diving import Diver

_CARDINALITY_CUT = 4  # with cardinality rows the LP is nearly exact, so proofs and dives get this many times less work
_EXTRA_CHAIN_DELAY = 4 * TURN  # how far annealing falls behind before it gets another chain: one long one does more


class HeadStart(NamedTuple):
    """The method that works alone at first, and for how many moves a job."""

    method: Method
    moves: int


ANNEALING_FIRST = HeadStart(Method.ANNEALING, 400)  # a proof needs a good target


@dataclass
class _Account:
    """A method's share of the work, and its runs that no strand is on just now, the next with the least key."""

    method: Method
    start: Callable[[], Steps]
    share: float
    extra_run_delay: float = 0
    spent: float = 0
    paused: dict[int, Steps] = field(default_factory=dict)
    runs: int = 0
    share_factor: Callable[[], float] = lambda: 1  # for its next turn

    @property
    def lead(self) -> float:
        """The method with the least goes next."""
        needs_extra_run = self.runs and not self.paused
        return self.spent / self.share + (self.extra_run_delay if needs_extra_run else 0)

    def pause(self, age: int, steps: Steps, *, is_waiting: bool) -> None:
        """Put a run back. It goes last if the method's runs take turns, or if it may be waiting for one of them."""
        if is_waiting or not self.extra_run_delay:
            self.runs += 1
            age = self.runs
        self.paused[age] = steps

    def take(self) -> tuple[int, Steps]:
        """The oldest run that is paused, or a new one."""
        if self.paused:
            age = min(self.paused)
            return age, self.paused.pop(age)
        self.runs += 1
        return self.runs, self.start()


class Portfolio:
    """Works on one problem. Strands may share one.

    Parameters
    ----------
    prove
        Without it there is only annealing, and only the LP gives a bound.
    work
        Where each method's work is added up.
    like
        The work on the same jobs under other heads, to start from.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        random: np.random.Generator,
        prove: bool,
        work: Work,
        like: "Portfolio | None" = None,
        head_start: HeadStart = ANNEALING_FIRST,
    ) -> None:
        if like:
            incumbent.offer_machines(like.incumbent.machines)
        self.roulette: Roulette = like.roulette if like else Roulette(incumbent.problem.parameters)
        self._random = random
        self._prove = prove
        self._work = work
        self._head_start = head_start
        self._begin(incumbent, like)
        self._close_idle_machines()

    def _begin(self, incumbent: Incumbent, like: "Portfolio | None") -> None:
        self.incumbent: Incumbent = incumbent
        self.relaxation: Relaxation = Relaxation(incumbent, like.relaxation if like else None)
        self.prover: DestructiveBound = DestructiveBound(incumbent, self.relaxation, like.prover if like else None)
        # The functions below must not hold `self`, whose tables should go as soon as it does.
        random = self._random
        relaxation = self.relaxation
        roulette = self.roulette
        parameters = incumbent.problem.parameters
        diver = Diver(incumbent, relaxation, self.prover)

        def anneal() -> Steps:
            return Annealer(incumbent, relaxation, roulette, random.spawn(1)[0]).run()

        def dive() -> Steps:
            return diver.run(random.spawn(1)[0])

        self._accounts = [_Account(Method.ANNEALING, anneal, 1, _EXTRA_CHAIN_DELAY)]
        if self._prove and parameters.branch_and_bound:
            share = parameters.proof_share
            leader = {0: self.prover.lead()}
            self._accounts.append(_Account(Method.BRANCH_AND_BOUND, self.prover.assist, share, paused=leader))
        if self._prove and parameters.dives:
            self._accounts.append(_Account(Method.DIVES, dive, parameters.dive_share, share_factor=diver.share_factor))
        for account in self._accounts:
            if account.method is self._head_start.method:
                account.spent -= self._head_start.moves * incumbent.problem.n

    def _close_idle_machines(self) -> Incumbent:
        """Once a placeholder alone decides the value, no better assignment uses its machine: go on without it."""
        while (old := self.incumbent).value <= old.problem.opening:
            self._begin(old.closed(), None)
        return self.incumbent

    def solve(self) -> Steps:
        """Take turns until the incumbent is proved optimal."""
        while (incumbent := self._close_idle_machines()).sure_bound < incumbent.value:
            yield from self.turn()

    def turn(self) -> Steps:
        """Go on for a while with the method that has had the least of its share."""
        self._close_idle_machines()
        account = min(self._accounts, key=lambda one: one.lead)
        rate = self._rate(account)
        account.spent += rate * TURN  # in advance, so that the next strand takes another
        age, steps = account.take()
        left = TURN
        for step in steps:
            if isinstance(step, Call):
                yield step
                continue
            self._work[Method.LP if isinstance(step, LpWork) else account.method] += step
            yield step
            left -= step
            if left <= 0 or step == WAITING or self.incumbent.proved:
                account.pause(age, steps, is_waiting=step == WAITING)
                break
        account.spent -= rate * min(left, 0)
        self._close_idle_machines()

    def _rate(self, account: _Account) -> float:
        """How many times its work counts."""
        duals = self.relaxation.latest
        if duals and duals.cardinality is not None and account.method is not Method.ANNEALING:
            return _CARDINALITY_CUT / account.share_factor()
        return 1 / account.share_factor()
