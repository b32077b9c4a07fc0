"""Stability: undoing the changes of machine that gain nothing.

A solver that packs machines tightly leaves few jobs where they were, though a few moves would do as well. So the
jobs of two machines at a time are split anew, by dynamic programming, with the fewest away from their old machine.
The annealing of `flow.py` cannot do that alone, as in a tight packing no small exchange keeps the value.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence

import numpy as np

from rsched.model.instance import Instance
from rsched.model.objectives import Heads
from rsched.model.schedule import Schedule, tails
from rsched.model.ticks import Floats, Ints

_MOST_FREE = 40  # jobs that one split may move; each takes a bit of a state's 64
_MOST_UNEQUAL = 10  # of them with different times on the two machines, each of which doubles the states
_MOST_STATES = 4000  # more finds a little more, in proportionally more time
_PATIENCE = 4  # splits in a row that may gain nothing, for each job that is away
_NOISE = 0.5 / _MOST_FREE  # breaks ties at random, and adds up to less than one job


class Stabiliser:
    """Takes jobs back to their old machine and order, as long as max(head + tail) does not rise."""

    def __init__(self, instance: Instance, heads: Heads, old: Schedule, new: Schedule) -> None:
        self._heads, self._times = heads.dates, instance.processing * heads.per_tick
        self._old, self._home, self._machine = old.sequences, old.assignment(), new.assignment()
        self._most = int((self._heads + heads.per_tick * tails(instance, new)).max())
        self._rising = np.argsort(self._heads, kind="stable")
        self._random = np.random.default_rng(0)

    def schedule(self, is_over: Callable[[], bool]) -> Schedule:
        """A schedule as good as the new one, and as near the old one as the time allows."""
        fewest, in_vain = len(self._home) + 1, 0
        while not is_over():
            away = np.flatnonzero(self._machine != self._home)
            fewest, in_vain = len(away), 0 if len(away) < fewest else in_vain + 1
            if in_vain >= _PATIENCE * len(away):
                break
            j = self._random.choice(away)
            self._split(np.array([self._machine[j], self._home[j]]), is_over)
        return Schedule([self._ordered(i) for i in range(len(self._old))])

    def _split(self, pair: Ints, is_over: Callable[[], bool]) -> None:
        """Going back from the last job, a state is the two tails, its cost, and the free jobs on the second machine."""
        jobs = self._rising[np.isin(self._machine[self._rising], pair)][::-1]
        free = self._free(jobs, pair)
        bit = {j: 1 << k for k, j in enumerate(free.tolist())}
        tails, costs, sides = np.zeros((1, 2), np.int64), np.zeros(1), np.zeros(1, np.int64)
        for j in jobs.tolist():
            if is_over():
                return
            grown = []
            for side, i in enumerate(pair):
                if j in bit or self._machine[j] == i:
                    fits = tails[:, side] <= self._most - self._heads[j] - self._times[j, i]
                    cost = (self._home[j] != i) + _NOISE * self._random.random() if j in bit else 0
                    longer = tails[fits]
                    longer[:, side] += self._times[j, i]
                    grown.append((longer, costs[fits] + cost, sides[fits] + side * bit.get(j, 0)))
            tails, costs, sides = (np.concatenate(parts) for parts in zip(*grown, strict=True))
            if j in bit:
                kept = _cheapest(tails, costs)
                tails, costs, sides = tails[kept], costs[kept], sides[kept]
        if len(costs) and int(costs.min()) <= (self._machine[free] != self._home[free]).sum():
            self._machine[free] = pair[sides[costs.argmin()] >> np.arange(len(free)) & 1]

    def _free(self, jobs: Ints, pair: Ints) -> Ints:
        """Some of the jobs that can run on both machines, those that are away first."""
        jobs = self._random.permutation(jobs[self._times[jobs][:, pair].all(axis=1)])
        jobs = jobs[np.argsort(self._machine[jobs] == self._home[jobs], kind="stable")]
        is_unequal = self._times[jobs, pair[0]] != self._times[jobs, pair[1]]
        return jobs[~is_unequal | (is_unequal.cumsum() <= _MOST_UNEQUAL)][:_MOST_FREE]

    def _ordered(self, i: int) -> list[int]:
        """The old order for as many of the first jobs as can keep it, and the best order for the rest."""
        old = np.array(self._old[i], np.int64)
        stayed = old[self._machine[old] == i]
        came = self._rising[((self._machine == i) & (self._home != i))[self._rising]]
        # A job that has come goes behind the last one whose head is no later.
        least_ahead = np.minimum.accumulate(self._heads[stayed][::-1])[::-1]
        familiar = np.insert(stayed, least_ahead.searchsorted(self._heads[came], "right"), came)

        def keeping(count: int) -> Ints:
            rest = familiar[count:]
            return np.append(familiar[:count], rest[np.argsort(self._heads[rest], kind="stable")])

        counts = range(1, len(familiar) + 1)
        return keeping(bisect_left(counts, True, key=lambda k: self._value(i, keeping(k)) > self._most)).tolist()

    def _value(self, i: int, jobs: Sequence[int] | Ints) -> int:
        backwards = np.asarray(jobs)[::-1]
        return int((self._heads[backwards] + self._times[backwards, i].cumsum()).max())


def _cheapest(tails: Ints, costs: Floats) -> Ints:
    """The cheapest state for each pair of tails, and of those the cheapest few."""
    order = np.lexsort((costs, tails[:, 1], tails[:, 0]))
    order = order[np.diff(tails[order], axis=0, prepend=-1).any(axis=1)]
    return order if len(order) <= _MOST_STATES else order[np.argpartition(costs[order], _MOST_STATES)[:_MOST_STATES]]
