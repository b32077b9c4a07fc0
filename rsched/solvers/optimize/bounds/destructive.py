"""Raising the bound: which targets to try to refute, and in what order."""

import math

from rsched.solvers.optimize.bounds.branch_and_bound import BranchAndBound
from rsched.solvers.optimize.bounds.decision import Decision
from rsched.solvers.optimize.bounds.lp import Relaxation
from rsched.solvers.optimize.budget import WAITING, Steps, Working
from rsched.solvers.optimize.incumbent import Incumbent

_PARTS = 8  # of the gap: the roots' reach is found to within one, and the first tree tries for one more
_FEW_NODES = 10  # a tree that has grown by no more than these has not grown


class DestructiveBound:
    """Roots by bisection; then whole trees for rising targets.

    Each method waits while it has nothing to do.
    """

    def __init__(self, incumbent: Incumbent, relaxation: Relaxation, like: "DestructiveBound | None" = None) -> None:
        self._incumbent = incumbent
        self._relaxation = relaxation
        self._tree: BranchAndBound | None = None
        self.latest: Decision | None = like.latest if like else None  # whose root the next one starts from

    def lead(self) -> Steps:
        """Work until the incumbent is proved optimal."""
        incumbent, step = self._incumbent, self._incumbent.problem.step
        yield from self._relaxation.duals(incumbent.value - 1)  # a lower target would cut the LP's bound short
        ceiling = incumbent.value
        while ceiling - incumbent.bound > (incumbent.value - incumbent.bound) // _PARTS:
            target = (incumbent.bound + ceiling - 1) // 2
            is_settled = yield from self._decide(target, nodes=1)
            ceiling = min(ceiling if is_settled else target, incumbent.value)
        # A tree grows quickly with its target. The stride grows until each tree is about twice the last.
        stride, nodes = (incumbent.value - incumbent.bound) // _PARTS, 0
        while not incumbent.proved:
            is_last = incumbent.value - incumbent.bound < 2 * stride
            yield from self._decide(incumbent.value - 1 if is_last else incumbent.bound + stride)
            grown = self._tree.nodes if self._tree else 0
            if stride and grown < 2 * nodes + _FEW_NODES:
                stride = 2 * stride + step
            nodes = grown

    def assist(self) -> Steps:
        """Take nodes of whatever tree `lead` is on."""
        while True:
            if self._tree and self._tree.nodes > 1:
                yield from self._tree.explore(lambda tree: tree is self._tree)
            yield WAITING

    def _decide(self, target: int, nodes: float = math.inf) -> Working[bool]:
        """Try to refute or meet the target within some nodes, and return whether that was done."""
        if not self._tree or self._tree.decision.target != target:
            duals = yield from self._relaxation.duals(target)
            if duals is None:
                return True
            decision = Decision(self._incumbent, duals)
            if not decision.is_affordable:
                while nodes == math.inf and not decision.is_settled:
                    yield WAITING
                return False
            decision.start(self.latest)
            if self._tree:
                self._tree.decision.log.discard()
            self.latest = decision
            self._tree = BranchAndBound(decision)
        yield from self._tree.explore(lambda tree: tree.nodes < nodes)
        return self._tree.decision.is_settled
