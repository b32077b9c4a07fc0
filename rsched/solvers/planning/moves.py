"""What a new plan changes in an old one, and undoing the changes that gain nothing."""

import time
from bisect import bisect_left
from collections.abc import Iterable, Sequence

from rsched.model.instance import Instance
from rsched.model.objectives import Heads
from rsched.model.result import Move
from rsched.model.schedule import Schedule


def moves_between(instance: Instance, old: Schedule, new: Schedule, added: Iterable[str]) -> tuple[Move, ...]:
    """The jobs that change machine, and the fewest that explain the new order of the others."""
    was = {j: (i, k) for i, jobs in enumerate(old.sequences) for k, j in enumerate(jobs)}
    moves, new_jobs = [], set(added)
    for i, sequence in enumerate(new.sequences):
        jobs = [j for j in sequence if instance.jobs[j] not in new_jobs]
        in_order = _longest_rise([was[j][1] for j in jobs if was[j][0] == i])
        moved = (j for j in jobs if was[j][0] != i or was[j][1] not in in_order)
        moves += [Move(instance.jobs[j], instance.machines[was[j][0]], instance.machines[i]) for j in moved]
    return tuple(moves)


def _longest_rise(numbers: list[int]) -> set[int]:
    """A longest rising subsequence of distinct numbers."""
    lasts: list[int] = []  # the least last number of a rise of each length
    before: dict[int, int | None] = {}
    for number in numbers:
        length = bisect_left(lasts, number)
        before[number] = lasts[length - 1] if length else None
        lasts[length : length + 1] = [number]
    rise, last = set(), lasts[-1] if lasts else None
    while last is not None:
        rise.add(last)
        last = before[last]
    return rise


class Homing:
    """Takes jobs back to their old machine and order, as long as max(head + tail) does not rise."""

    def __init__(self, instance: Instance, heads: Heads, old: Schedule, new: Schedule) -> None:
        self._heads, self._times = heads.dates.tolist(), (instance.processing * heads.per_tick).tolist()
        self._old, self._home = old.sequences, old.assignment().tolist()
        self._machine = new.assignment().tolist()
        self._most = max(self._value(i, jobs) for i, jobs in enumerate(new.sequences) if jobs)
        self._jobs = [self._by_head(jobs) for jobs in new.sequences]

    def schedule(self, deadline: float) -> Schedule:
        """A schedule as good as the new one, and as near the old one as the time allows."""
        is_nearer = True
        while is_nearer:
            is_nearer = False
            for j in self._by_head(range(len(self._home))):
                if self._machine[j] != self._home[j] and time.perf_counter() < deadline:
                    is_nearer |= self._take_home(j)
        return Schedule([self._ordered(i) for i in range(len(self._jobs))])

    def _take_home(self, j: int) -> bool:
        """Move the job home, if need be by sending on another that is away from its own."""
        home = self._home[j]
        strangers = [k for k in self._jobs[home] if self._home[k] != home]
        return self._try({j: home}) or any(
            self._try({j: home, k: i})
            for k in strangers
            if self._fits(home, [job for job in (j, *self._jobs[home]) if job != k])
            for i in (self._home[k], *range(len(self._jobs)))
            if i != home and self._times[k][i]
        )

    def _try(self, targets: dict[int, int]) -> bool:
        changed = {
            i: [j for j in self._jobs[i] if j not in targets] + [j for j in targets if targets[j] == i]
            for i in {*targets.values(), *(self._machine[j] for j in targets)}
        }
        if not all(self._fits(i, changed[i]) for i in targets.values()):
            return False
        for i, jobs in changed.items():
            self._jobs[i] = self._by_head(jobs)
        for j, i in targets.items():
            self._machine[j] = i
        return True

    def _ordered(self, i: int) -> list[int]:
        """The old order for as many of the first jobs as can keep it, and the best order for the rest."""
        best = self._jobs[i]
        familiar = [j for j in self._old[i] if self._machine[j] == i]
        for j in (j for j in best if self._home[j] != i):
            earlier = (k for k in range(len(familiar), 0, -1) if self._heads[familiar[k - 1]] <= self._heads[j])
            familiar.insert(next(earlier, 0), j)

        def keeping(count: int) -> list[int]:
            return familiar[:count] + self._by_head(familiar[count:])

        too_many = bisect_left(range(len(best) + 1), True, key=lambda k: self._value(i, keeping(k)) > self._most)
        return keeping(too_many - 1) if best else best

    def _by_head(self, jobs: Iterable[int]) -> list[int]:
        return sorted(jobs, key=self._heads.__getitem__)

    def _fits(self, i: int, jobs: list[int]) -> bool:
        return self._value(i, self._by_head(jobs)) <= self._most

    def _value(self, i: int, jobs: Sequence[int]) -> int:
        end = self._heads[jobs[0]] if jobs else 0
        for j in jobs:
            end = max(end, self._heads[j]) + self._times[j][i]
        return end
