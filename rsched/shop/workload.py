"""A shop's day as a plain instance, so that every algorithm, bound and proof applies to it unchanged.

Times become working time. Jobs that have started are left out, and the others are released no earlier than now.
A machine that is not free gets a stand-in: a job that only it can run, released with the first job and ending when
the machine comes free. Running the stand-in first is best in every scenario, so no optimum changes. Unless it stands
for a listed job that is still running, it is a placeholder, which counts only if another job follows it.

Downtime that has begun by then is part of that time. Any that comes later has no place in a plain instance, and is kept
beside it.
"""

import math
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsched.errors import InputError, Problems, listing, quote
from rsched.model.instance import Instance, check_span
from rsched.model.objectives import worst_makespan
from rsched.model.schedule import Schedule, Time, completion_times, durations, makespan
from rsched.model.shop import Hold, Shop, Started
from rsched.model.ticks import Floats
from rsched.shop.calendar import Calendar
from rsched.shop.downtime import Downtime, Span, calendars_of, finish_after, merged, start_before


class DowntimeError(InputError):
    """What is asked for holds only while the machines' calendars are alike."""


class Taken(NamedTuple):
    """A started job in working time. An end that was not entered follows from the processing time.

    It pauses while its machine is off. The last job to start on a busy machine runs until the machine comes free.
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
    off, downtime
        When each machine is off, in working time; and as much of that as comes after it is ready.
    """

    def __init__(self, instance: Instance) -> None:
        shop = instance.shop
        self.instance = self.plain = instance
        self.calendar, self.off = calendars_of(instance)
        self.taken = _taken(instance, self.calendar, self.off)
        begun = {entry.job for entry in shop.started}
        self.waiting = [j for j, name in enumerate(instance.jobs) if name not in begun]
        self.ready: dict[int, Fraction] = {}
        if shop:
            self._check_machines()
            self.plain = self._reduce()
        self.downtime = Downtime.of(self.plain, self._off_later())

    @cached_property
    def due(self) -> Floats:
        """Of each waiting job, in ticks of working time; infinite where it has none."""
        dates = [self.instance.due[j] if self.instance.due else None for j in self.waiting]
        return np.array(
            [math.inf if at is None else self.calendar.worked(at) * self.plain.scale for at in dates], float
        )

    @cached_property
    def weights(self) -> Floats:
        """Of each waiting job, with a mean of 1."""
        given = np.array([self.instance.weights[j] if self.instance.weights else 1 for j in self.waiting], float)
        return given / given.mean() if given.any() else np.ones(len(given))

    def times(self, schedule: Schedule, releases: NDArray[Time]) -> tuple[NDArray[Time], NDArray[Time]]:
        """Each job's start and finish in fine ticks, for a schedule of `plain` and one or more scenarios in ticks."""
        if self.downtime:
            return self.downtime.times(self.plain, schedule, releases)
        finish = completion_times(self.plain, schedule, releases)
        return finish - durations(self.plain, schedule), finish

    def units(self, fine: int | np.int64) -> Fraction:
        """Fine ticks as working time."""
        return Fraction(int(fine), self.plain.scale * self.downtime.per_tick)

    def ends(self, schedule: Schedule) -> tuple[Fraction, Fraction]:
        """When a schedule of `plain` ends in working time, with every job early and with every job late."""
        early, late = (self.times(schedule, side)[1].max() for side in (self.plain.release_min, self.plain.release_max))
        return self.units(early), self.units(late)

    def tardiness(self, schedule: Schedule) -> float:
        """Of the waiting jobs with every job late, in ticks, under `weights`."""
        if not self.instance.due:
            return 0.0
        finish = self.times(schedule, self.plain.release_max)[1][: len(self.waiting)]
        fine = self.downtime.per_tick
        return float(self.weights @ np.maximum(finish - np.round(fine * self.due, 6), 0)) / fine

    def last_cause(self, schedule: Schedule) -> int:
        """The job of `plain` whose late release alone makes a schedule end as late as it can."""
        if self.meets_downtime(schedule):
            return self.downtime.last_cause(self.plain, schedule)
        return worst_makespan(self.plain, schedule).job

    def meets_downtime(self, schedule: Schedule) -> bool:
        """Whether any machine goes off before a schedule of `plain` is sure to have ended.

        If none does, then neither it nor a plan made with foresight ever pauses, and all that holds for `plain` holds.
        """
        if not self.downtime:
            return False
        end = makespan(self.plain, schedule, self.plain.release_max)
        return bool(self.downtime.starts.min() < self.downtime.per_tick * end)

    def first_stop(self) -> str:
        """Where the calendars first differ, in words."""
        k = int(self.downtime.starts.argmin())
        machine = self.instance.machines[self.downtime.first.searchsorted(k, "right") - 1]
        return f"{machine} is off from {self.instance.moment(self.calendar.start(self.units(self.downtime.starts[k])))}"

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

    def refusal(self, consequence: str) -> DowntimeError:
        """For what cannot honour the downtime."""
        return DowntimeError(
            f"the machines' calendars differ later in the plan, as {self.first_stop()}, so {consequence}"
        )

    def overdue(self) -> list[str]:
        """The waiting jobs whose window has passed. One whose window is a single time is known to have come."""
        instance, now = self.instance, self.instance.shop.now
        lo, hi = instance.release_min, instance.release_max
        return [instance.jobs[j] for j in self.waiting if now is not None and lo[j] < hi[j] < now * instance.scale]

    def _check_machines(self) -> None:
        instance, never_on, problems = self.instance, self.instance.shop.never_on, Problems()
        if not never_on:
            return
        is_on = ~np.isin(instance.machines, never_on)
        for j in self.waiting:
            if not (instance.eligible[j] & is_on).any():
                own = listing([quote(instance.machines[i]) for i in np.flatnonzero(instance.eligible[j])])
                problems.add(f"job {quote(instance.jobs[j])} can run only on machines that are never on: {own}")
        for job, machine, _, _, finish in instance.shop.started:
            if machine in never_on and finish is None:
                mend = "enter when it finished, or delete its start"
                problems.add(f"job {quote(job)} has started on {quote(machine)}, which is never on; {mend}")
        problems.check()

    def _off_later(self) -> list[list[Span]]:
        if not (self.waiting and any(self.off)):
            return [[] for _ in self.off]
        first, is_usable = self.plain.units(self.plain.release_min.min()), self.plain.eligible[: len(self.waiting)]
        return [
            merged((max(start, self.ready.get(i, first)), end) for start, end in spans) if is_usable[:, i].any() else []
            for i, spans in enumerate(self.off)
        ]

    def _wait_for_machines(self, first: Fraction, running: list[Hold]) -> None:
        """A machine that is off when it comes free is not ready until it is on. But a running job's end must count."""
        for i, spans in enumerate(self.off):
            free = self.ready.get(i, first)
            if not (i in self.ready and (self.instance.machines[i], free) in running):
                for start, end in spans:
                    if start <= free < end:
                        self.ready[i] = end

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
        if lo:
            self._wait_for_machines(first, running)
        if not lo and not self.ready:  # all was done before the origin, and an instance cannot be empty
            self.ready[0] = instance.units(1)
        lo, hi = (times + [first] * len(self.ready) for times in (lo, hi))
        scale = math.lcm(instance.scale, *(time.denominator for time in (*lo, *hi, *self.ready.values())))
        longest = instance.units(instance.processing.max())
        check_span(int(max([*hi, *self.ready.values(), longest]) * scale), 1)
        times = np.zeros((len(lo), instance.m), np.int64)
        times[: len(self.waiting)] = instance.processing[self.waiting] * (scale // instance.scale)
        times[:, np.isin(instance.machines, shop.never_on)] = 0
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


def _taken(instance: Instance, calendar: Calendar, off: list[list[Span]]) -> list[Taken]:
    shop, taken = instance.shop, []
    for entry in shop.started:
        own = off[instance.machines.index(entry.machine)]
        start, finish = (None if time is None else calendar.worked(time) for time in (entry.start, entry.finish))
        if start is None:
            assert finish is not None
            start = start_before(own, finish, entry.processing)
        taken.append(Taken(entry, start, finish_after(own, start, entry.processing) if finish is None else finish))
    for hold in (*shop.busy, *shop.held):
        if (k := held_job(shop, hold)) is not None:
            taken[k] = taken[k]._replace(finish=max(taken[k].finish, calendar.worked(hold[1])))
    return taken


def held_job(shop: Shop, hold: Hold) -> int | None:
    """Which started job a hold keeps running: the last to start there before its end, unless that has a finish."""
    machine, until = hold
    for k, entry in reversed(list(enumerate(shop.started))):
        if entry.machine == machine and (entry.finish if entry.start is None else entry.start) < until:  # type: ignore[operator]
            return k if entry.finish is None and until else None
    return None
