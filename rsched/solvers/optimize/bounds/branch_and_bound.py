"""Branch and bound on the Lagrangian relaxation, which decides whether one target can be met."""

from collections.abc import Callable

from rsched.solvers.optimize.bounds.decision import MOVES_A_NODE, Decision, Visitor
from rsched.solvers.optimize.budget import WAITING, Steps

_MOST_STACK = 2 * 10**8  # bytes of open nodes


class BranchAndBound:
    """Depth-first search over where each job runs. Strands may share one."""

    def __init__(self, decision: Decision) -> None:
        self.decision = decision
        self.nodes = 0
        self._stack = [decision.root]
        self._visiting = 0

    def explore(self, goes_on: Callable[["BranchAndBound"], bool]) -> Steps:
        """Visit nodes until the target is settled, or `goes_on` says no. It waits while there is none to take."""
        decision, visitor = self.decision, Visitor(self.decision)
        while not decision.is_settled and goes_on(self):
            if not self._stack or self._is_full():
                yield WAITING
                continue
            self._visiting += 1
            if node := (yield from visitor.visit(self._stack.pop())):
                self._stack += visitor.children(node)
            self._visiting -= 1
            self.nodes += 1
            if not self._stack and not self._visiting and not decision.is_settled:
                decision.incumbent.prove(decision.target + 1, decision.refutation, decision.method)
            yield visitor.work() + MOVES_A_NODE

    def _is_full(self) -> bool:
        node = self._stack[-1]
        each = node.allowed.nbytes + node.jobs.nbytes + node.losses.nbytes
        return self.decision.log.is_full or len(self._stack) * each > _MOST_STACK
