"""The nodes of the tree, and how one is split."""

from typing import NamedTuple

import numpy as np

from rsched.model.ticks import Floats, Ints, Mask
from rsched.solvers.optimize.bounds.knapsack import Words
from rsched.solvers.optimize.bounds.log import Case

_LEAST_SHARE = 0.01  # a group with less of a job, or as near to all of it, is not worth a split
_FIRST_JOBS = 10  # the extra appeal of the jobs that can start first, which decide the idle time
_DISPUTE = 1.05  # a row's appeal is share × (this − share); above 1, so that a job it has whole can be split on too


class Subproblem(NamedTuple):
    """The choices so far, and the parent's bundle with just the columns that have weight."""

    allowed: Mask  # rows × jobs
    machines: Ints  # how many each row stands for
    multipliers: Floats
    owner: Ints
    weight: Floats
    size: Ints
    jobs: Words
    step: float
    shift: int  # of the knapsacks' tables
    losses: Floats  # groups × jobs: how far each pair was from being chosen
    depth: int = 0
    case: Case | None = None  # where its steps go, if they are logged

    def renumbered(self, places: Ints) -> "Subproblem":
        """The multipliers, columns and losses for a problem in which job j has the number places[j]."""
        inside = np.arange(self.jobs.shape[1]) < self.size[:, None]
        back = places.argsort()
        jobs = np.sort(np.where(inside, places[self.jobs * inside], len(places)), axis=1).astype(np.int32)
        return self._replace(multipliers=self.multipliers[back], jobs=jobs, losses=self.losses[:, back])


class Branch(NamedTuple):
    """The job runs on one of these machines, or on none. If they are `symmetric`, that one is the last."""

    job: int
    machines: Ints
    symmetric: bool


def split(node: Subproblem, share: Floats, group: Ints, deadlines: Ints) -> tuple[Branch, list[Subproblem]]:
    """Split on a dear job that the groups dispute, or else on one that the rows do. The likelier child comes last.

    `share` is how much of each free job each row takes, and `group` is each row's, in rising order.
    """
    share = share / (share.sum(axis=0) + 1e-30)
    worth = node.multipliers + 1e-3 * node.multipliers.max() + 1e-30
    worth *= 1 + _FIRST_JOBS * np.exp((deadlines.searchsorted(deadlines, "right") - len(worth)) / (2 * len(group)))
    appeal = disputes(share, group)
    if appeal.any():
        g, j = divmod(int((appeal * worth).argmax()), len(worth))
        children = [_without(node, group == g, j), _without(node, group != g, j)]
        return Branch(j, np.flatnonzero(group == g), symmetric=False), children
    row, j = divmod(int((share * (_DISPUTE - share) * worth).argmax()), len(worth))
    # What fails on one machine fails on every other of its row.
    children = [_without(node, np.arange(len(group)) == row, j), fixed(node, row, j)]
    return Branch(j, row + np.arange(node.machines[row]), symmetric=True), children


def disputes(share: Floats, group: Ints) -> Floats:
    """Groups × jobs: how far each group is from taking all or none of each job; 0 where it is near to either."""
    whole = np.add.reduceat(share / (share.sum(axis=0) + 1e-30), np.flatnonzero(np.diff(group, prepend=-1)))
    return whole * (1 - whole) * (np.minimum(whole, 1 - whole) > _LEAST_SHARE)


def _without(node: Subproblem, rows: Mask, j: int) -> Subproblem:
    allowed = node.allowed.copy()
    allowed[rows, j] = False
    return node._replace(allowed=allowed)


def fixed(node: Subproblem, row: int, j: int) -> Subproblem:
    """The job goes to the row's last machine, which leaves the row with the columns that hold the job."""
    allowed = node.allowed.copy()
    machines = node.machines.copy()
    last = row + node.machines[row] - 1
    machines[row] -= 1
    machines[last], allowed[last] = 1, allowed[row]
    allowed[:, j] = np.arange(len(machines)) == last
    holds = ((node.jobs == j) & (np.arange(node.jobs.shape[1]) < node.size[:, None])).any(axis=1)
    owner = np.where(holds & (node.owner == row), last, node.owner)
    return node._replace(allowed=allowed, machines=machines, owner=owner)
