"""Branch and bound on the Lagrangian relaxation, which decides whether a target can be met."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from rsched.model.ticks import Floats, Mask
from rsched.solvers.optimize import knapsack
from rsched.solvers.optimize.budget import Steps
from rsched.solvers.optimize.duals import Prices, estimate_prices
from rsched.solvers.optimize.incumbent import Incumbent

Outcome = Literal["settled", "open", "unsuited"]

_MOST_CELLS = 4 * 10**7  # of all machines' tables, in one subgradient step
_MOST_WIDTH = 2**14
_MOST_STACK = 5 * 10**7  # jobs × pairs, which bounds the memory of the open nodes
_CELLS_A_MOVE = 2500
_ROOT_STEPS, _NODE_STEPS = 500, 30


def branch_and_bound(incumbent: Incumbent) -> Steps:
    """Close the gap from both sides. Ends when it is closed, or at once if the tables would be too large."""
    problem = incumbent.problem
    # The root alone often refutes the value just below the incumbent's. Failing that, bisect for its reach.
    target = ceiling = incumbent.value - 1
    for _ in range(6):
        if incumbent.bound > min(ceiling, incumbent.value - 1):
            break
        outcome = yield from _decide(incumbent, target, branch=False)
        if outcome == "unsuited":
            return
        ceiling = min(target if outcome == "open" else ceiling + 1, incumbent.value) - 1
        target = (incumbent.bound + ceiling) // 2
    while not incumbent.proved:
        # The lowest open target has the smallest tree, but climbing pays only if there are few to climb.
        climbs = incumbent.value - incumbent.bound <= 6 * problem.step
        target = incumbent.bound if climbs else incumbent.value - 1
        if (yield from _decide(incumbent, target, branch=True)) != "settled":
            return


def _decide(incumbent: Incumbent, target: int, *, branch: bool) -> Generator[int, None, Outcome]:
    """Raise the bound above the target, or find an assignment that meets it."""
    problem = incumbent.problem
    if problem.n * problem.times.size > 20 * _MOST_STACK:
        return "unsuited"
    prices = yield from estimate_prices(problem, target)
    if prices.slack(target) < 0:
        incumbent.raise_bound(target + 1)
        return "settled"
    grain = _grain(prices)
    if not grain or (branch and problem.n * problem.times.size > _MOST_STACK):
        return "unsuited"
    tree = _Tree(incumbent, prices, grain)
    while tree.stack and incumbent.bound <= target < incumbent.value:
        yield from tree.visit()
        if tree.stack and not branch:
            return "open"
    if target < incumbent.value:
        incumbent.raise_bound(target + 1)
    return "settled"


def _grain(prices: Prices) -> int:
    """The steps to one column of the tables, or 0 if rounding to that would lose more than it can gain."""
    problem = prices.problem
    longest, jobs_each = int(problem.deadlines(prices.target)[-1]), -(-problem.n // problem.m)
    width = min(max(_MOST_CELLS // max(int(prices.affordable().sum()), 1), 1), _MOST_WIDTH)
    if longest <= width:
        return 1
    grain = -(-longest // min(width, 200 * jobs_each))
    return grain if problem.n <= 40 or grain * problem.n < prices.slack(prices.target) else 0


@dataclass
class _Node:
    allowed: Mask
    prices: Floats
    share: Floats


class _Tree:
    """Depth-first search over "job j runs on machine i" or not."""

    def __init__(self, incumbent: Incumbent, lp: Prices, grain: int) -> None:
        problem = incumbent.problem
        self._incumbent, self._target, self._grain = incumbent, lp.target, grain
        self._times, self._deadlines = problem.times.T.copy(), problem.deadlines(lp.target)
        self._sacks = knapsack.empty_knapsacks(problem.m, problem.n)
        self._table = np.empty((problem.n + 1, self._deadlines[-1] // grain + 2), np.int32)
        kinds: dict[bytes, int] = {}
        self._kind = np.array([kinds.setdefault(row.tobytes(), len(kinds)) for row in self._times])
        self._taker = np.zeros(problem.n, np.int64)
        # Steps are relative, and should be of the order of the share of machine time that is to spare.
        spare = lp.slack(lp.target) / lp.cheapest.sum()
        step = float(np.clip(10 * spare, 0.005, 0.3))
        self._steps = np.geomspace(step, step / 60, _ROOT_STEPS)
        self._node_steps = np.geomspace(step / 8, step / 30, _NODE_STEPS)
        start = lp.cheapest + min(spare, 0.02) * lp.cheapest.mean()
        self.stack = [_Node(lp.affordable().T.copy(), start, np.zeros(self._times.shape))]

    def visit(self) -> Steps:
        """Refute the top node, solve it, or replace it with its two children."""
        node, steps = self.stack.pop(), self._steps
        self._steps = self._node_steps
        if not self._load(node):
            return
        work = int(self._sacks.length.sum()) * (self._table.shape[1] // 2 + 200) // _CELLS_A_MOVE + 10
        batch, least, prices = max(1, 50_000 // work), np.inf, node.prices.copy()
        for first in range(0, len(steps), batch):
            best, part = prices.copy(), steps[first : first + batch]
            surplus = knapsack.ascend(self._sacks, prices, part, self._table, node.share, best, self._taker)
            yield work * len(part) + 300
            if surplus < 0:
                return
            if self._taker.min() >= 0 and self._incumbent.offer(self._taker) <= self._target:
                return
            if surplus < least:
                least, node.prices = surplus, best
        if not knapsack.probe(self._sacks, node.prices, self._table, node.allowed) or self._load(node):
            self._branch(node)

    def _load(self, node: _Node) -> bool:
        """Whether the node has free jobs, and is not plainly infeasible."""
        status = knapsack.load(self._times, self._deadlines, self._grain, node.allowed, self._sacks)
        if status == knapsack.SOLVED:
            self._incumbent.offer(self._sacks.home)
        return status == knapsack.OPEN

    def _branch(self, node: _Node) -> None:
        """Split on a dear job that the machines dispute; the side that fixes it is searched first."""
        free = node.allowed & (self._sacks.home < 0)
        share = (node.share + 1e-9) * free
        share /= share.sum(axis=0) + 1e-30
        i, j = divmod(int((share * (1.05 - share) * node.prices).argmax()), share.shape[1])
        other = _Node(node.allowed.copy(), node.prices.copy(), node.share.copy())
        # What fails on one machine fails on any other that is just like it.
        twins = (self._kind == self._kind[i]) & (node.allowed == node.allowed[i]).all(axis=1)
        other.allowed[twins, j] = False
        node.allowed[:, j] = False
        node.allowed[i, j] = True
        self.stack += [other, node]
