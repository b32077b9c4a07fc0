"""The best assignment and the best bound so far, which all methods share."""

from collections.abc import Callable
from functools import partial

from rsched.model.ticks import NEVER, Ints
from rsched.solvers.optimize.bounds import closed_form
from rsched.solvers.optimize.monitor import Cause, Method, Standing
from rsched.solvers.optimize.problem import Problem
from rsched.solvers.optimize.search.starts import by_heads
from rsched.solvers.proofs.evidence import Claim, Evidence


class Incumbent:
    """Values are recomputed from assignments here, so no method can report one that it has not reached.

    Attributes
    ----------
    bound
        No assignment is below it, if placeholders count as ordinary jobs.
    sure_bound
        None is below this one even where a placeholder's machine stays idle. `evidence`, if any, holds its proof.
    value_by, bound_by
        The method that last improved each.
    """

    def __init__(
        self, problem: Problem, start: Ints | None = None, evidence: Evidence | None = None, known: int = -NEVER
    ) -> None:
        self.problem = problem
        self.evidence = evidence
        self.value_by = self.bound_by = Method.START
        self._claim: int | None = None  # its place in the evidence
        listed = by_heads(problem)
        self.assignment = listed if start is None else start[problem.order]
        self.value = problem.value(self.assignment)
        if start is not None:
            self.offer(listed)
        self.bound = self.sure_bound = known
        simple = closed_form.bound(problem)
        if simple > problem.opening:
            self.prove(problem.round_up(simple), partial(closed_form.refutation, problem))
        else:
            idle = problem.idle()
            self.prove(idle.round_up(closed_form.bound(idle)), partial(closed_form.refutation, idle))
            self.bound = max(self.bound, problem.round_up(simple))

    @property
    def proved(self) -> bool:
        """Whether the bound has met the value."""
        return self.bound >= self.value

    @property
    def machines(self) -> Ints:
        """The assignment in the instance's order."""
        return self.assignment[self.problem.places]

    def offer(self, assignment: Ints, method: Method = Method.START) -> int:
        """Keep the assignment if it is better, and return its value."""
        value = self.problem.value(assignment)
        if value < self.value:
            self.assignment = assignment.copy()
            self.value = value
            self.value_by = method
        return value

    def offer_machines(self, machines: Ints) -> None:
        """`offer` an assignment that is in the instance's order."""
        self.offer(machines[self.problem.order])

    def prove(self, bound: int, refutation: Callable[[int], Claim], method: Method = Method.START) -> None:
        """Record that no value below `bound` is possible. `refutation` gives the proof for the highest such target."""
        if bound > self.bound:
            if self.evidence:
                self._claim = self.evidence.add(refutation(bound - 1), self._claim)
            self.inherit(bound)
            self.bound_by = method

    def inherit(self, bound: int) -> None:
        """Take over a sure bound that follows from what was proved for another problem."""
        if bound > self.sure_bound:
            self.sure_bound = self.problem.round_up(bound)
            self.bound = max(self.bound, self.sure_bound)

    def closed(self) -> "Incumbent":
        """The same, for the problem without the machine that comes free last."""
        new = Incumbent(self.problem.closed(), self.machines, self.evidence, self.sure_bound)
        new.value_by = self.value_by
        return new

    def standing(self) -> Standing:
        """For the log."""
        return Standing(self.value, self.sure_bound, Cause(self.value_by), Cause(self.bound_by))

    def bound_for(self, heads: Ints) -> int:
        """The bound under other heads, in the instance's order: every value rises as much as some head does."""
        return self.sure_bound + int((heads[self.problem.order] - self.problem.heads).min())
