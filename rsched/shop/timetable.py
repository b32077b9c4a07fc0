"""When each job of a plan runs, by the clock."""

from fractions import Fraction
from typing import NamedTuple

from rsched.model.schedule import Schedule
from rsched.shop.workload import Workload


class Slot(NamedTuple):
    """One job of a plan. Earliest times hold when every job is early, and latest when every job is late."""

    machine: str
    position: int
    job: str
    processing: Fraction
    release_min: Fraction
    release_max: Fraction
    earliest_start: Fraction
    latest_start: Fraction
    earliest_finish: Fraction
    latest_finish: Fraction


def timetable(work: Workload, narrow: Schedule) -> list[Slot]:
    """For a schedule of `work.plain`, a slot for each job of the list, machine by machine.

    Releases are as given, and started jobs have their own times.
    """
    instance, plain, calendar = work.instance, work.plain, work.calendar
    early, late = (work.times(narrow, releases) for releases in (plain.release_min, plain.release_max))
    starts, finishes = ([[*map(work.units, column)] for column in columns] for columns in zip(early, late, strict=True))
    if instance.shop.has_breaks:
        starts = [[*map(calendar.start, column)] for column in starts]
        finishes = [[*map(calendar.finish, column)] for column in finishes]
    times = {instance.jobs[j]: [column[k] for column in starts + finishes] for k, j in enumerate(work.waiting)}
    times |= {job: [start, start, finish, finish] for job, (start, finish) in started_times(work).items()}
    slots = []
    for i, jobs in enumerate(work.widen(narrow).sequences):
        for position, j in enumerate(jobs, 1):
            given = map(instance.units, (instance.processing[j, i], instance.release_min[j], instance.release_max[j]))
            slots.append(Slot(instance.machines[i], position, instance.jobs[j], *given, *times[instance.jobs[j]]))
    return slots


def with_unlisted(work: Workload, slots: list[Slot]) -> list[Slot]:
    """The slots, and in its place one for each started job that has left the list. Its position is 0."""
    instance, times, listed = work.instance, started_times(work), set(work.instance.jobs)
    slots = slots.copy()
    for job, machine, processing, *_ in instance.shop.started:
        if job not in listed:
            start, finish = times[job]
            slots.append(Slot(machine, 0, job, processing, start, start, start, start, finish, finish))
    machines, turns = ({name: k for k, name in enumerate(names)} for names in (instance.machines, times))
    return sorted(slots, key=lambda slot: (machines[slot.machine], turns.get(slot.job, len(turns))))


def plan_ends(work: Workload, narrow: Schedule) -> tuple[Fraction, Fraction]:
    """When every listed job is done, with every job early and with every job late."""
    if not work.waiting:
        times = started_times(work)
        last = max(times[job][1] for job in work.instance.jobs)
        return last, last
    early, late = work.ends(narrow)
    return work.calendar.finish(early), work.calendar.finish(late)


def started_times(work: Workload) -> dict[str, tuple[Fraction, Fraction]]:
    """Each started job's start and finish: as entered, or else as its processing time implies."""
    is_dated = bool(work.instance.clock and work.instance.clock.origin)
    times = {}
    for entry, start, finish in work.taken:
        implied = work.calendar.start(start if is_dated else max(start, Fraction(0)))
        times[entry.job] = (
            implied if entry.start is None else entry.start,
            work.calendar.finish(finish) if entry.finish is None else entry.finish,
        )
    return times
