"""Each machine's calendar, as the stretches of the shop's working time in which it is off.

The shop works whenever any machine has hours. So a breakdown, maintenance and the rest of a part-time machine's day are
one thing here. A job pauses while its machine is off.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from rsched.errors import InputError, quote
from rsched.limits import MAX_OFF_SPANS
from rsched.model.instance import Instance, check_span
from rsched.model.schedule import Schedule, Time, machine_runs
from rsched.model.ticks import Ints
from rsched.shop.calendar import Calendar

T = TypeVar("T", int, Fraction)
Span = tuple[Fraction, Fraction]  # from, until


def calendars_of(instance: Instance) -> tuple[Calendar, list[list[Span]]]:
    """The shop's calendar, and when each machine is off in its working time. Both reach past the end of any plan."""
    shop = instance.shop
    held = [time for _, time in (*shop.busy, *shop.held)]
    last = max([instance.units(instance.release_max.max()), shop.now or Fraction(0), *held])
    begun = sum(entry.processing for entry in shop.started)
    by_clock: dict[str, list[Span]] = {machine: [] for machine in instance.machines}
    for machine, start, end in shop.down:
        by_clock[machine].append((start, end))
    for machine, _, shifts in shop.own_hours:
        if shifts:
            work = instance.units(instance.processing[:, instance.machines.index(machine)].sum()) + begun
            since = max([last, *(end for _, end in by_clock[machine])])
            own = Calendar(instance.clock, replace(shop, shifts=shifts), since, work)
            by_clock[machine] += _closings(instance, machine, own, own.worked(since) + work)
    last = max([last, *(end for spans in by_clock.values() for _, end in spans)])
    calendar = Calendar(instance.clock, shop, last, instance.units(instance.processing.max(axis=1).sum()) + begun)
    off = [merged((calendar.worked(start), calendar.worked(end)) for start, end in own) for own in by_clock.values()]
    return calendar, off


def _closings(instance: Instance, machine: str, own: Calendar, until: Fraction) -> list[Span]:
    """By the clock: the breaks of a machine's own hours, from before anything started until it has worked so long."""
    started = instance.shop.started
    entered = [time for entry in started for time in (entry.start, entry.finish) if time is not None]
    before = max((entry.processing for entry in started), default=0) + instance.units(1)
    points = list(islice(own.breaks(own.worked(min([Fraction(0), *entered])) - before, until), MAX_OFF_SPANS + 1))
    if len(points) > MAX_OFF_SPANS:
        raise InputError(f"in the hours of {quote(machine)}, its jobs may take over {MAX_OFF_SPANS:,} shifts")
    return [(own.finish(point), own.start(point)) for point in points]


def merged(spans: Iterable[tuple[T, T]]) -> list[tuple[T, T]]:
    """Rising, with those that touch made one, and with no empty one."""
    found: list[tuple[T, T]] = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if found and start <= found[-1][1]:
            found[-1] = found[-1][0], max(found[-1][1], end)
        else:
            found.append((start, end))
    return found


def finish_after(off: Sequence[Span], start: Fraction, length: Fraction) -> Fraction:
    """When work of this length ends."""
    finish = start + length
    for begins, ends in off:
        if begins >= finish:
            break
        finish += max(ends - max(begins, start), Fraction(0))
    return finish


def start_before(off: Sequence[Span], finish: Fraction, length: Fraction) -> Fraction:
    """When work of this length began."""
    return -finish_after([(-ends, -begins) for begins, ends in reversed(off)], -finish, length)


@dataclass(frozen=True, eq=False)
class Downtime:
    """The stretches that are still to come when each machine is free, for timing the schedules of a plain instance.

    Its times are in fine ticks, `per_tick` to one of the instance's. With W(t) the time that a machine has been on by
    t, a sequence runs in W exactly as it would with no downtime.

    Attributes
    ----------
    first
        Machine i's stretches are those from first[i] up to first[i + 1].
    """

    per_tick: int
    first: Ints
    starts: Ints
    ends: Ints

    @classmethod
    def of(cls, plain: Instance, off: Sequence[Sequence[Span]]) -> "Downtime":
        """From each machine's stretches in units."""
        ticks = [time * plain.scale for spans in off for span in spans for time in span]
        per_tick = math.lcm(*(time.denominator for time in ticks))
        work = int(plain.release_max.max()) + sum(plain.processing.max(axis=1).tolist())
        check_span(int(max(ticks, default=0) + work) * per_tick, plain.m)
        fine = np.array([int(time * per_tick) for time in ticks], np.int64)
        return cls(per_tick, np.cumsum([0, *map(len, off)]), fine[::2].copy(), fine[1::2].copy())

    def __bool__(self) -> bool:
        return len(self.starts) > 0

    def of_machine(self, i: int) -> tuple[Ints, Ints]:
        """Its stretches' starts and ends."""
        own = slice(self.first[i], self.first[i + 1])
        return self.starts[own], self.ends[own]

    def times(
        self, plain: Instance, schedule: Schedule, releases: NDArray[Time]
    ) -> tuple[NDArray[Time], NDArray[Time]]:
        """Each job's start and finish under a scenario in ticks, or under each of several, one to a row."""
        start, finish = np.empty_like(releases), np.empty_like(releases)
        for i, (jobs, ticks) in enumerate(machine_runs(plain, schedule)):
            length = self.per_tick * ticks
            done = length.cumsum()
            released = self._on_by(i, self.per_tick * releases[..., jobs])
            ended = done + np.maximum.accumulate(released - (done - length), axis=-1)
            start[..., jobs] = self._reached(i, ended - length, "right")
            finish[..., jobs] = self._reached(i, ended, "left")
        return start, finish

    def last_cause(self, plain: Instance, schedule: Schedule) -> int:
        """The job whose late release alone makes the plan end as late as it can."""
        _, finish = self.times(plain, schedule, plain.release_max)
        i = int(schedule.assignment()[finish.argmax()])
        jobs = np.array(schedule.sequences[i])
        tails = self.per_tick * plain.processing[jobs[::-1], i].cumsum()[::-1]
        return int(jobs[(self._on_by(i, self.per_tick * plain.release_max[jobs]) + tails).argmax()])

    def _on_by(self, i: int, time: NDArray[Time]) -> NDArray[Time]:
        """W(time)."""
        starts, ends = self.of_machine(i)
        begun = starts.searchsorted(time, "right")
        lost = np.append(0, (ends - starts).cumsum())[begun]
        return np.maximum(time, np.append(0, ends)[begun]) - lost

    def _reached(self, i: int, on: NDArray[Time], side: Literal["left", "right"]) -> NDArray[Time]:
        """The first time at which W is so much, or on the right the last."""
        starts, ends = self.of_machine(i)
        lost = np.append(0, (ends - starts).cumsum())
        return on + lost[(starts - lost[:-1]).searchsorted(on, side)]
