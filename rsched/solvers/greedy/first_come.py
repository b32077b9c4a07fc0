"""First come, first served: what a shop does without a solver, and how new jobs join a plan that is carried on."""

import numpy as np

from rsched.model.instance import Instance
from rsched.model.schedule import Schedule
from rsched.model.ticks import NEVER


def first_come(instance: Instance, kept: Schedule | None = None) -> Schedule:
    """Take the jobs by earliest release, and give each to the machine that is then done first, with every job early.

    The jobs of `kept` stay on their machines and in their order. A new one goes behind the last that is released no
    later than itself.
    """
    lo, times = instance.release_min.tolist(), instance.processing
    sequences = [list(jobs) for jobs in kept.sequences] if kept else [[] for _ in instance.machines]
    for k in () if kept else instance.stand_ins:
        sequences[instance.eligible[k].argmax()].append(k)
    ends = [[0] for _ in sequences]  # of each machine's first k jobs

    def run(i: int, place: int, jobs: list[int]) -> list[int]:
        finishes = [ends[i][place]]
        for j in jobs:
            finishes.append(max(finishes[-1], lo[j]) + times.item(j, i))
        return finishes

    def place_of(j: int, i: int) -> int:
        place = len(sequences[i])
        while place and lo[sequences[i][place - 1]] > lo[j]:
            place -= 1
        return place

    ends = [run(i, 0, jobs) for i, jobs in enumerate(sequences)]
    placed = {j for jobs in sequences for j in jobs}
    done = np.array([finishes[-1] for finishes in ends])
    last_release = np.array([lo[jobs[-1]] if jobs else -NEVER for jobs in sequences])
    for j in np.lexsort((instance.release_max, instance.release_min)).tolist():
        if j not in placed:
            offers = np.where(times[j] > 0, np.maximum(done, lo[j]) + times[j], NEVER)
            for i in np.flatnonzero((last_release > lo[j]) & (times[j] > 0)).tolist():
                place = place_of(j, i)
                offers[i] = run(i, place, [j, *sequences[i][place:]])[-1]
            i = int(offers.argmin())
            place = place_of(j, i)
            sequences[i].insert(place, j)
            ends[i][place:] = run(i, place, sequences[i][place:])
            done[i], last_release[i] = ends[i][-1], lo[sequences[i][-1]]
    return Schedule(sequences)
