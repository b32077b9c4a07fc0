"""A plan as the planner has filled it in: what has started, and what else has changed since it was made."""

import logging
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, time
from fractions import Fraction
from itertools import pairwise

from rsched.errors import InputError, Problems, counted, listing, printable, quote, suggest
from rsched.formats.cells.grid import shown
from rsched.formats.cells.numbers import NumberReader
from rsched.formats.headers.header import share_a_stem
from rsched.formats.headers.names import Names
from rsched.formats.plans.entries import Entries, Entry
from rsched.formats.plans.memory import entered, moments_for, remembered
from rsched.formats.source import faults_at
from rsched.model.instance import Instance
from rsched.model.progress import Progress
from rsched.model.shop import Started
from rsched.model.ticks import MICRO
from rsched.shop.timetable import started_times
from rsched.shop.workload import Workload

log = logging.getLogger(__name__)


def progress_of(entries: Entries, instance: Instance, date_order: str | None) -> Progress:
    """What has become of the plan, checked against itself and the present time."""
    listed, planned = set(instance.jobs), dict.fromkeys(entry.job for entry in entries.rows)
    if not listed & set(planned) and not any(entry.has_begun for entry in entries.rows):
        raise InputError(f"{entries.name}: the plan has none of the jobs in the list; is it the right file?")
    _doubt_now(entries, instance, date_order)
    progress = remembered(entries, instance, date_order)
    started = _Starts(entries, progress.applied_to(instance), date_order).checked()
    added, dropped = [job for job in instance.jobs if job not in planned], [job for job in planned if job not in listed]
    begun = {entry.job for entry in started}
    dropped = [job for job in dropped if job not in begun]
    if instance.shop.now is not None and not begun:
        log.warning("%s: no job has a time under 'started' or 'finished', so none counts as begun", entries.name)
    for what, jobs in (("new since this plan", added), ("no longer in the list", dropped)):
        if jobs:
            log.info("%s: %s %s: %s", entries.name, counted(len(jobs), "job"), what, printable(listing(jobs)))
    return replace(progress, started=started, added=tuple(added), dropped=tuple(dropped))


def _doubt_now(entries: Entries, instance: Instance, date_order: str | None) -> None:
    with suppress(ValueError):
        made, now = entered(entries.planned_at, moments_for(entries, instance, date_order)), instance.shop.now
        if made is not None and now is not None and instance.moment(made) != instance.moment(now) and made > now:
            log.warning(
                "%s: this plan was made at %s, after now; is the date right?", entries.name, instance.moment(made)
            )


def still_possible(entries: Entries, instance: Instance) -> Entries:
    """The plan without the waiting jobs that can no longer run on their machine, so that they count as new."""
    jobs, machines = ({name: k for k, name in enumerate(names)} for names in (instance.jobs, instance.machines))
    gone = {name for name in {entry.machine for entry in entries.rows} - set(machines) if not _is_slip(name, machines)}
    rows, pins = [], _pins(entries, jobs)
    for k, entry in enumerate(entries.rows):
        j, i = jobs.get(entry.job), machines.get(entry.machine)
        is_gone = entry.machine in gone or entry.machine in instance.shop.never_on
        if entry.has_begun or j is None or not (is_gone or (i is not None and not instance.eligible[j, i])):
            rows.append(entry)
        elif pin := pins.get(k):
            why = "it is pinned there" if pin is entry else f"it comes before the pinned job {quote(pin.job)}"
            cause = (
                f"job {quote(entry.job)} cannot run on {quote(entry.machine)}, yet {why}; move it, or delete the mark"
            )
            raise InputError(f"{entries.place(entry)}: {cause}")
        else:
            place, job, machine = entries.place(entry), quote(entry.job), quote(entry.machine)
            log.warning("%s: job %s can no longer run on %s, and so counts as new", place, job, machine)
    return replace(entries, rows=rows)


def _pins(entries: Entries, listed: Collection[str]) -> dict[int, Entry]:
    """For each row that a pin holds in place, by its index: the nearest pinned one."""
    nearest: dict[str, Entry] = {}
    pins = {}
    for k, entry in reversed(list(enumerate(entries.rows))):
        if entry.is_pinned and not entry.has_begun and entry.job in listed:
            nearest[entry.machine] = entry
        if entry.machine in nearest:
            pins[k] = nearest[entry.machine]
    return pins


def _is_slip(name: str, machines: Collection[str]) -> bool:
    """Whether an unknown machine is a known one misspelt. 'Mill 2' beside 'Mill 1' is another machine."""
    others = [machine for machine in machines if not share_a_stem([name, machine])]
    return bool(Names(machines).matches(name)) or suggest(name, others).endswith("?")


class _Starts:
    def __init__(self, entries: Entries, instance: Instance, date_order: str | None) -> None:
        self._entries, self._instance, self._problems = entries, instance, Problems()
        self._moments = moments_for(entries, instance, date_order)
        self._jobs = {name: j for j, name in enumerate(instance.jobs)}
        self._rows: dict[str, Entry] = {}
        self._other_day = "; for a later day, add +1d" if instance.clock and not instance.clock.origin else ""

    def checked(self) -> tuple[Started, ...]:
        """The jobs that have begun, in running order."""
        instance = self._instance
        started = [self._started(entry) for entry in self._entries.rows if entry.has_begun]
        self._problems.check()
        started.sort(key=lambda job: (job.finish if job.start is None else job.start, job.start is not None))
        with faults_at(self._entries.name):
            times = started_times(Workload(Progress(tuple(started)).applied_to(instance)))
        for machine in instance.machines:
            self._check_machine([job for job in started if job.machine == machine], times)
        self._problems.check()
        for day, count in sorted(Counter(self._moments.supplied).items()):
            log.warning("%s: %s without a date taken to be on %s", self._entries.name, counted(count, "time"), day)
        return tuple(started)

    def _refuse(self, entry: Entry, role: str, cause: str) -> None:
        self._problems.add(f"{self._entries.place(entry, role)}: {cause}")

    def _started(self, entry: Entry) -> Started:
        start, finish = self._time(entry, "started"), self._time(entry, "finished")
        if start is not None and finish is not None and finish < start:
            times = f"at {self._instance.moment(finish)}, before it starts at {self._instance.moment(start)}"
            self._refuse(entry, "finished", f"job {quote(entry.job)} finishes {times}{self._other_day}")
        if self._rows.setdefault(entry.job, entry) is not entry:
            self._refuse(entry, "", f"job {quote(entry.job)} is in the plan more than once")
        return Started(entry.job, entry.machine, self._processing(entry), start, finish)

    def _time(self, entry: Entry, role: str) -> Fraction | None:
        cell, now, moment = getattr(entry, role), self._instance.shop.now, self._instance.moment
        try:
            found = entered(cell, self._moments, self._entries.place(entry, role))
        except InputError:
            raise
        except ValueError as error:
            self._refuse(entry, role, f"{shown(cell)} {error}")
            return None
        if found is not None and now is not None and found > now:
            self._refuse(entry, role, f"job {quote(entry.job)} {role} at {moment(found)}, after now, {moment(now)}")
        elif found is not None and self._is_bare_date(found):
            place = self._entries.place(entry, role)
            log.warning("%s: taken to be %s; if midnight is not meant, add the time of day", place, moment(found))
        return found

    def _is_bare_date(self, found: Fraction) -> bool:
        """A spreadsheet does not tell a date alone from its midnight."""
        clock = self._instance.clock
        moment = clock.moment(found) if clock and clock.unit != "days" else None
        return isinstance(moment, datetime) and moment.time() == time()

    def _processing(self, entry: Entry) -> Fraction:
        """From the job list, or else from the plan, which may be all that is left of the job."""
        instance, job = self._instance, quote(entry.job)
        if entry.machine not in instance.machines:
            hint = suggest(entry.machine, instance.machines)
            self._refuse(entry, "", f"job {job} is on the unknown machine {quote(entry.machine)}{hint}")
            return Fraction(0)
        if entry.job in self._jobs:
            return instance.units(instance.processing[self._jobs[entry.job], instance.machines.index(entry.machine)])
        try:
            length = Fraction(NumberReader([entry.processing], None, None).read(entry.processing), MICRO)
        except ValueError:
            length = Fraction(0)
        if entry.finished == "" and not length:
            self._refuse(entry, "", f"job {job} has started but is no longer in the list; enter when it finished")
        elif entry.finished == "":
            place = self._entries.place(entry)
            log.warning("%s: job %s is no longer in the list, but has started and so keeps its machine", place, job)
        return length

    def _check_machine(self, jobs: Sequence[Started], times: dict[str, tuple[Fraction, Fraction]]) -> None:
        moment, now = self._instance.moment, self._instance.shop.now
        for one, other in pairwise(jobs):
            end = times[one.job][1]
            if (other.finish if other.start is None else other.start) < end:  # type: ignore[operator]
                until = f"finished at {moment(end)}" if one.finish is not None else f"runs until {moment(end)}"
                self._refuse(
                    self._rows[other.job],
                    "",
                    f"two jobs run on {quote(one.machine)} at once: {quote(other.job)}, and {quote(one.job)} of "
                    f"{self._rows[one.job].place}, which {until}; enter when each started and finished",
                )
        if now is None or not jobs or jobs[-1].finish is not None:
            return
        last, end = jobs[-1], times[jobs[-1].job][1]
        place, job = self._entries.place(self._rows[last.job]), quote(last.job)
        if last.machine not in dict(self._instance.shop.still_busy):
            if end < now:
                hint = "if it still runs, say so with --busy-until"
                log.warning("%s: job %s is taken to have finished at %s; %s", place, job, moment(end), hint)
        else:
            hint = "if it is done, enter when it finished"
            log.info("%s: job %s is on a busy machine, and so runs until %s; %s", place, job, moment(end), hint)
