"""What a new plan changes in an old one."""

from bisect import bisect_left
from collections.abc import Iterable

from rsched.model.instance import Instance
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
