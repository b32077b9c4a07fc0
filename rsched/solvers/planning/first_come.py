"""First come, first served: what a shop does without a solver, and how new jobs join a plan that is carried on."""

import numpy as np

from rsched.model.instance import Instance
from rsched.model.schedule import Schedule


def first_come(instance: Instance, kept: Schedule | None = None) -> Schedule:
    """Take the jobs by earliest release, and give each to the machine that is then done first, with every job early.

    The jobs of `kept` stay on their machines and in their order. A new one goes behind the last that is released no
    later than itself.
    """
    lo, times = instance.release_min.tolist(), instance.processing.tolist()
    sequences = [list(jobs) for jobs in kept.sequences] if kept else [[] for _ in instance.machines]
    ends = [[0] for _ in sequences]  # of each machine's first k jobs

    def run(i: int, place: int, jobs: list[int]) -> list[int]:
        finishes = [ends[i][place]]
        for j in jobs:
            finishes.append(max(finishes[-1], lo[j]) + times[j][i])
        return finishes

    def offer(j: int, i: int) -> tuple[int, int, int]:
        place = len(sequences[i])
        while place and lo[sequences[i][place - 1]] > lo[j]:
            place -= 1
        return run(i, place, [j, *sequences[i][place:]])[-1], i, place

    ends = [run(i, 0, jobs) for i, jobs in enumerate(sequences)]
    placed = {j for jobs in sequences for j in jobs}
    for j in np.lexsort((instance.release_max, instance.release_min)).tolist():
        if j not in placed:
            _, i, place = min(offer(j, i) for i, time in enumerate(times[j]) if time)
            sequences[i].insert(place, j)
            ends[i][place:] = run(i, place, sequences[i][place:])
    return Schedule(sequences)
