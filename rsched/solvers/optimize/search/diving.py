"""Diving: fix sets of jobs that the Lagrangian relaxation favours, solve it again for the rest, and so on down."""

import numpy as np

from rsched.model.ticks import Floats
from rsched.solvers.optimize.bounds.branching import Subproblem, fixed
from rsched.solvers.optimize.bounds.decision import MOVES_A_NODE, Decision, Visitor
from rsched.solvers.optimize.bounds.destructive import DestructiveBound
from rsched.solvers.optimize.bounds.lp import Relaxation
from rsched.solvers.optimize.budget import WAITING, Steps, Working
from rsched.solvers.optimize.incumbent import Incumbent

_SHARE = 0.15  # of the free jobs, that one step places; more is quicker, and fails sooner
_NOISE, _FIRST_NOISE = 0.1, 0.25  # on the logarithms of the columns' weights, so that no two dives are the same
_TRIED = 0.1  # scales the appeal of a column that a step has taken, so that the next try takes another
_FAILURES = 8  # steps that may fail before a dive is given up
_RETREAT = 0.5  # the chance that a failed step takes the one before it back too
_DOUBLINGS = 2  # of the tables' width, that a root may take at first; more is slower, and fails less
_MOST_TARGET_STEP, _LEAST_TARGET_STEP = 0.5, 0.04  # how far below the value a dive aims, as a share of the gap
_TARGET_STEP_AFTER_SUCCESS, _TARGET_STEP_AFTER_FAILURE = 2.0, 0.7  # factors on that share
_HALVING_FAILURES = 6  # so many in a row halve the dives' share of the work
_LEAST_SHARE_FACTOR = 0.08


class Diver:
    """Dives for targets between the value and the bound. Strands may share one."""

    def __init__(self, incumbent: Incumbent, relaxation: Relaxation, prover: DestructiveBound) -> None:
        self._incumbent = incumbent
        self._relaxation = relaxation
        self._prover = prover
        self._target_step = _MOST_TARGET_STEP
        self._floor = incumbent.bound  # below it, a root has failed
        self._latest: Decision | None = None
        self._doublings = _DOUBLINGS
        self._failures = 0  # since the last dive that met its target

    def share_factor(self) -> float:
        """How much of their usual share the dives deserve."""
        return max(_HALVING_FAILURES / (_HALVING_FAILURES + self._failures), _LEAST_SHARE_FACTOR)

    def run(self, random: np.random.Generator) -> Steps:
        """Improve the incumbent until it is proved optimal. It waits while no target is worth a dive."""
        incumbent = self._incumbent
        while not incumbent.proved:
            target = self._target()
            if target is None or not (duals := (yield from self._relaxation.duals(target))):
                yield WAITING
                continue
            decision = Decision(incumbent, duals, dive_doublings=(doublings := self._doublings))
            if not decision.is_affordable:
                self._floor = max(self._floor, target + 1)
                continue
            decision.start(self._latest or self._prover.latest)
            visitor = Visitor(decision)
            root = yield from _visit(visitor, decision.root)
            self._latest = decision
            if root:
                yield from _dive(decision, visitor, root, random)
                self._failures = 0 if incumbent.value <= target else self._failures + 1
                factor = _TARGET_STEP_AFTER_FAILURE if self._failures else _TARGET_STEP_AFTER_SUCCESS
                self._target_step = min(max(self._target_step * factor, _LEAST_TARGET_STEP), _MOST_TARGET_STEP)
            elif not decision.is_settled and doublings == self._doublings:
                self._floor = max(self._floor, target + 1)

    def _target(self) -> int | None:
        incumbent = self._incumbent
        if self._floor >= incumbent.value and self._latest and self._latest.shift > self._doublings:
            self._floor = incumbent.bound  # coarse tables may be to blame
            self._doublings += _DOUBLINGS
        gap = incumbent.value - max(incumbent.bound, self._floor)
        return incumbent.value - 1 - int(self._target_step * gap) if gap > 0 else None


def _dive(decision: Decision, visitor: Visitor, root: Subproblem, random: np.random.Generator) -> Steps:
    path = [(root, root.weight * random.lognormal(0, _FIRST_NOISE, len(root.weight)))]
    failures = 0
    while failures < _FAILURES and not decision.is_settled:
        if node := (yield from _visit(visitor, _step(*path[-1]))):
            path.append((node, node.weight * random.lognormal(0, _NOISE, len(node.weight))))
            continue
        failures += 1
        if len(path) > 1 and random.random() < _RETREAT:
            path.pop()


def _visit(visitor: Visitor, node: Subproblem | None) -> Working[Subproblem | None]:
    node = (yield from visitor.visit(node)) if node else None
    yield visitor.work() + MOVES_A_NODE
    return node


def _step(node: Subproblem, appeal: Floats) -> Subproblem | None:
    """The node in which some machines have taken heavy columns whole. None if no column has a free job."""
    is_free = node.machines @ node.allowed > 1
    taken = np.zeros(len(is_free), bool)
    used = set()
    left = _SHARE * is_free.sum()
    for c in np.argsort(-appeal):
        jobs, row = node.jobs[c, : node.size[c]], node.owner[c]
        jobs = jobs[is_free[jobs] & node.allowed[row, jobs]]
        if len(jobs) and not taken[jobs].any() and row not in used:
            last = row + node.machines[row] - 1
            node = fixed(node, row, jobs[0])
            node.allowed[:, jobs] = (np.arange(len(node.machines)) == last)[:, None]
            taken[jobs], left = True, left - len(jobs)
            appeal[c] *= _TRIED
            used.add(row)
            if left <= 0:
                break
    return node if used else None
