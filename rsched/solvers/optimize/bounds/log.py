"""The steps of a tree, as a proof needs them. Nodes are visited in any order, and a proof lists them depth first."""

from dataclasses import dataclass, field

import numpy as np

from rsched.model.ticks import Ints
from rsched.solvers.optimize.bounds.knapsack import Knapsacks
from rsched.solvers.optimize.bounds.lp import Duals
from rsched.solvers.proofs.evidence import CLOSE, Evidence, Step, size_of


@dataclass
class Case:
    """One node's steps, and if it branched, the number of its first child. The second comes next."""

    steps: list[Step] = field(default_factory=list)
    child: int | None = None


class Log:
    """One tree's cases. It does nothing without evidence to add to, or for a node that has no case, as in a dive."""

    def __init__(self, evidence: Evidence | None, by_group: Ints) -> None:
        self._evidence = evidence
        self._by_group = by_group
        self._size = 0
        self._cases: list[Case] = []

    @property
    def is_full(self) -> bool:
        """Whether the tree must stop."""
        return bool(self._evidence and self._evidence.is_full)

    def open(self, duals: Duals) -> Case | None:
        """The root's case, in which the LP has ruled pairs out."""
        if not self._evidence:
            return None
        self._cases = [Case()]
        self._add(self._cases[0], duals.energy_step(duals.target))
        return self._cases[0]

    def knapsack(self, case: Case | None, sacks: Knapsacks) -> None:
        """Note the knapsacks that have just refuted a node, or ruled pairs out."""
        if case:
            most = np.empty_like(sacks.most)
            most[self._by_group] = sacks.most.repeat(sacks.machines)
            multipliers = sacks.multiplier.copy()
            self._add(case, {"rule": "knapsack", "multipliers": multipliers, "most": most, "shift": sacks.shift})

    def branch(self, case: Case | None, job: int, machines: Ints, symmetric: bool) -> list[Case | None]:
        """The case in which the job runs on none of the machines, and the case in which it runs on one."""
        if not case:
            return [None, None]
        self._add(case, {"rule": "branch", "job": job, "machines": self._by_group[machines], "symmetric": symmetric})
        case.child = len(self._cases)
        self._cases += Case(), Case()
        return [*self._cases[-2:]]

    def steps(self) -> list[Step]:
        """The proof, once every leaf has been refuted. That ends the log."""
        steps, stack = [], [0]
        while stack:
            case = self._cases[stack.pop()]
            steps += case.steps if case.child else [*case.steps, CLOSE]
            stack += (case.child + 1, case.child) if case.child else ()
        self.discard()
        return steps

    def discard(self) -> None:
        """Give back the log's share of the evidence's limit."""
        if self._evidence:
            self._evidence.size -= self._size
        self._evidence = None
        self._cases = []

    def _add(self, case: Case, step: Step) -> None:
        if self._evidence:
            case.steps.append(step)
            self._size += size_of(step)
            self._evidence.size += size_of(step)
