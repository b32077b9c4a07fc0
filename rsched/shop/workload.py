"""A shop's day as a plain instance, so that every algorithm, bound and proof applies to it unchanged.

Times become working time. Jobs that have started are left out, and the others are released no earlier than now.
A machine that is not free gets a stand-in: a job that only it can run, released with the first job and ending when
the machine comes free. Running the stand-in first is best in every scenario, so no optimum changes. Unless it stands
for a listed job that is still running, it is a placeholder, which counts only if another job follows it.
"""

import math
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rsched.model.instance import Instance, check_span
from rsched.model.schedule import Schedule
from rsched.model.shop import Shop, Started
from rsched.shop.calendar import Calendar


class Taken(NamedTuple):
    """A started job in working time. An end that was not entered follows from the processing time.

    The last job to start on a busy machine runs at least until the machine comes free.
    """

    entry: Started
    start: Fraction
    finish: Fraction


class Workload:
    """What is left to do.

    Attributes
    ----------
    plain
        The instance to solve: the waiting jobs, and then the stand-ins. With no shop, it is `instance` itself.
    waiting
        The index in `instance` of each waiting job.
    taken
        The started jobs, in running order.
    ready
        The working time at which each machine comes free, for those that have a stand-in.
    """

    def __init__(self, instance: Instance) -> None:
        shop = instance.shop
        self.instance = self.plain = instance
        self.calendar = calendar_of(instance)
        self.taken = _taken(shop, self.calendar)
        begun = {entry.job for entry in shop.started}
        self.waiting = [j for j, name in enumerate(instance.jobs) if name not in begun]
        self.ready: dict[int, Fraction] = {}
        if shop:
            self.plain = self._reduce()

    @cached_property
    def done(self) -> set[str]:
        """The started jobs that have finished by now."""
        now = self.calendar.worked(self.instance.shop.now or Fraction(0))
        return {job.entry.job for job in self.taken if job.finish <= now}

    def narrow(self, schedule: Schedule) -> Schedule:
        """A schedule of the instance as one of `plain`."""
        if not self.instance.shop:
            return schedule
        index = {j: k for k, j in enumerate(self.waiting)}
        stand_ins = {i: [k] for k, i in enumerate(self.ready, len(index))}
        waiting = ([index[j] for j in jobs if j in index] for jobs in schedule.sequences)
        return Schedule([stand_ins.get(i, []) + jobs for i, jobs in enumerate(waiting)])

    def widen(self, schedule: Schedule) -> Schedule:
        """A schedule of `plain` as one of the instance, with the started jobs first."""
        if not self.instance.shop:
            return schedule
        index = {name: j for j, name in enumerate(self.instance.jobs)}
        sequences: dict[str, list[int]] = {machine: [] for machine in self.instance.machines}
        for entry in self.instance.shop.started:
            if entry.job in index:
                sequences[entry.machine].append(index[entry.job])
        for jobs, later in zip(sequences.values(), schedule.sequences, strict=True):
            jobs += [self.waiting[k] for k in later if k < len(self.waiting)]
        return Schedule(list(sequences.values()))

    def _reduce(self) -> Instance:
        instance, shop, worked = self.instance, self.instance.shop, self.calendar.worked
        lo, hi = (
            [worked(max(instance.units(ticks), shop.now or Fraction(0))) for ticks in ends[self.waiting]]
            for ends in (instance.release_min, instance.release_max)
        )
        first = min(lo, default=Fraction(0))
        held = [(name, worked(time)) for name, time in shop.busy] + [(t.entry.machine, t.finish) for t in self.taken]
        listed = set(instance.jobs)
        running = [(t.entry.machine, t.finish) for t in self.taken if t.entry.job in listed]
        for name, end in held if lo else running:
            if end > self.ready.get(i := instance.machines.index(name), first):
                self.ready[i] = end
        if not lo and not self.ready:  # all was done before the origin, and an instance cannot be empty
            self.ready[0] = instance.units(1)
        lo, hi = (times + [first] * len(self.ready) for times in (lo, hi))
        scale = math.lcm(instance.scale, *(time.denominator for time in (*lo, *hi, *self.ready.values())))
        longest = instance.units(instance.processing.max())
        check_span(int(max([*hi, *self.ready.values(), longest]) * scale), 1)
        times = np.zeros((len(lo), instance.m), np.int64)
        times[: len(self.waiting)] = instance.processing[self.waiting] * (scale // instance.scale)
        for k, (i, end) in enumerate(self.ready.items(), len(self.waiting)):
            times[k, i] = int((end - first) * scale)
        earliest, latest = (np.array([int(time * scale) for time in side], np.int64) for side in (lo, hi))
        stand_ins = {k: (instance.machines[i], end) for k, (i, end) in enumerate(self.ready.items(), len(self.waiting))}
        placeholders = tuple(k for k, hold in stand_ins.items() if self.waiting and hold not in running)
        arrays = earliest, latest, times, times > 0
        return Instance(
            self._names(), instance.machines, *arrays, scale, stand_ins=tuple(stand_ins), placeholders=placeholders
        )

    def _names(self) -> tuple[str, ...]:
        names = dict.fromkeys(self.instance.jobs[j] for j in self.waiting)
        for i in self.ready:
            name = f"({self.instance.machines[i]} is busy)"
            while name in names:
                name = f"({name})"
            names[name] = None
        return tuple(names)


def calendar_of(instance: Instance) -> Calendar:
    """A calendar that reaches past the end of any plan."""
    shop = instance.shop
    last = max([instance.units(instance.release_max.max()), shop.now or Fraction(0), *(time for _, time in shop.busy)])
    work = instance.units(instance.processing.max(axis=1).sum()) + sum(entry.processing for entry in shop.started)
    return Calendar(instance.clock, shop, last, work)


def _taken(shop: Shop, calendar: Calendar) -> list[Taken]:
    taken, busy, last = [], dict(shop.busy), {entry.machine: entry for entry in shop.started}
    for entry in shop.started:
        start, finish = (None if time is None else calendar.worked(time) for time in (entry.start, entry.finish))
        if start is None:
            assert finish is not None
            start = finish - entry.processing
        if finish is None:
            finish = start + entry.processing
            if busy.get(entry.machine) and entry is last[entry.machine]:
                finish = max(finish, calendar.worked(busy[entry.machine]))
        taken.append(Taken(entry, start, finish))
    return taken
