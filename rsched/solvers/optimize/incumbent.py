"""The best assignment and the best bound so far, which all methods share."""

from rsched.model.ticks import Ints
from rsched.solvers.optimize.moves import dispatch
from rsched.solvers.optimize.problem import Problem


class Incumbent:
    """Values are recomputed from assignments here, so no method can report one that it has not reached."""

    def __init__(self, problem: Problem, start: Ints | None = None, bound: int | None = None) -> None:
        self.problem = problem
        self.assignment = dispatch(problem.times, problem.heads, problem.step)
        self.value = problem.value(self.assignment)
        self.bound = problem.simple_bound()
        if start is not None:
            self.offer(start)
        if bound is not None:
            self.raise_bound(bound)

    @property
    def proved(self) -> bool:
        """Whether the assignment is known to be optimal."""
        return self.bound >= self.value

    def offer(self, assignment: Ints) -> int:
        """Keep the assignment if it is no worse, and return its value."""
        value = self.problem.value(assignment)
        if value <= self.value:
            self.assignment, self.value = assignment.copy(), value
        return value

    def raise_bound(self, bound: int) -> None:
        """Record that no value below `bound` is possible."""
        self.bound = max(self.bound, self.problem.round_up(bound))
