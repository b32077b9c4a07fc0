"""Reading a plan for an instance. The order of its rows is the running order."""

import logging
import os
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from rsched.errors import InputError, Problems, listing, printable, quote
from rsched.formats.cells.grid import frame_grid, name_of
from rsched.formats.headers.names import Names
from rsched.formats.plans.entries import Entries, Entry, file_entries, table_entries
from rsched.formats.plans.memory import lasting, remembered_holds
from rsched.formats.plans.progress import progress_of, still_possible
from rsched.formats.plans.sorted_rows import in_running_order, position_of
from rsched.formats.source import PathLike, Source
from rsched.formats.writing import unescaped, unguard
from rsched.model.instance import Instance
from rsched.model.schedule import Schedule, ScheduleBuilder
from rsched.shop.earlier import carried_on

if TYPE_CHECKING:
    import pandas as pd

log = logging.getLogger(__name__)


def read_plan(
    path: "PathLike | pd.DataFrame",
    instance: Instance,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    date_order: str | None = None,
    earlier: bool = False,
) -> Schedule:
    """Read a plan for the instance from CSV, TSV, a workbook, JSON, '-' or a DataFrame.

    A plan that misses, repeats or misplaces a job raises an `InputError` that names it.

    With `earlier`, or where the instance was read with `now`, it is the plan so far, and has a `progress`. Jobs may
    have been dropped since, new ones are put in by their release, and those with a time under `started` or `finished`
    stay where they are. Any plan's pins and downtime are in its `progress` too.

    Pass it as `start` to `plan` or `solve`, or to `evaluate`.
    """
    if isinstance(path, str | os.PathLike):
        entries = file_entries(Source.open(path), encoding, sheet)
    else:
        entries = table_entries(frame_grid(path))
    _note_zeros(entries, instance)
    entries = in_running_order(with_names_of(instance, entries))
    has_now = instance.shop.now is not None
    if not has_now and (begun := next((entry for entry in entries.rows if entry.has_begun), None)):
        message = f"{entries.place(begun)}: job {quote(begun.job)} has started, which counts only with --now"
        if earlier:
            raise InputError(f"{message}; say what time it is")
        log.warning("%s", message)
    _check_rows(entries, ordered=lambda entry: not (has_now and entry.has_begun))
    entries = still_possible(entries, instance) if earlier else entries
    is_whole, listed, builder = not (earlier or has_now), set(instance.jobs), ScheduleBuilder(instance, entries.name)
    for entry in entries.rows:
        if is_whole or entry.job in listed:
            builder.append_named(entry.machine, entry.job, entry.place)
    schedule = builder.finish(whole=is_whole)
    if not is_whole:
        return carried_on(instance, schedule, progress_of(entries, instance, date_order))
    with suppress(InputError):  # a time that cannot be read does not count here either
        for place, machine, until in remembered_holds(entries, instance, date_order):
            if machine not in dict(instance.shop.busy) and until > 0:
                counts = "when the plan was made, which counts only with --now or --busy-until"
                log.warning("%s: %s was busy until %s %s", place, printable(machine), instance.moment(until), counts)
    progress = lasting(entries, instance, date_order)
    return Schedule(schedule.sequences, progress if progress.down or progress.pinned else None)


def with_names_of(instance: Instance, entries: Entries) -> Entries:
    """The entries with their machines and jobs spelt as the instance has them."""
    machine_named = _matcher([entry.machine for entry in entries.rows], instance.machines)
    spelt, numbers = _matcher([entry.job for entry in entries.rows], instance.jobs), _same_numbers(entries, instance)

    def job_named(name: str) -> str:
        return numbers[name][0] if len(numbers.get(name, ())) == 1 else spelt(name)

    rows = [replace(entry, machine=machine_named(entry.machine), job=job_named(entry.job)) for entry in entries.rows]
    busy = [replace(entry, machine=machine_named(entry.machine)) for entry in entries.busy]
    down = [replace(entry, machine=machine_named(entry.machine)) for entry in entries.down]
    finishes = {job_named(job): cell for job, cell in entries.finishes.items()}
    return replace(entries, rows=rows, busy=busy, down=down, finishes=finishes)


def _same_numbers(entries: Entries, instance: Instance) -> dict[str, list[str]]:
    """For each job that the list lacks, those that the plan lacks and that differ from it only in leading zeros."""
    written, listed = {entry.job for entry in entries.rows}, set(instance.jobs)
    missing = defaultdict(list)
    for job in instance.jobs:
        if job.isdecimal() and job not in written:
            missing[job.lstrip("0")].append(job)
    unknown = (entry.job for entry in entries.rows if entry.job.isdecimal() and entry.job not in listed)
    return {job: missing[job.lstrip("0")] for job in unknown if job.lstrip("0") in missing}


def _note_zeros(entries: Entries, instance: Instance) -> None:
    """A spreadsheet makes 71 of 0071, in the plan or in the list."""
    numbers, problems = _same_numbers(entries, instance), Problems()
    for entry in entries.rows:
        if len(jobs := numbers.get(entry.job, [])) > 1:
            either = listing([quote(job) for job in jobs])
            problems.add(f"{entries.place(entry)}: job {quote(entry.job)} could be any of {either}; type it as text")
    problems.check()
    if numbers:
        pairs = listing([f"{written} is {listed}" for written, (listed,) in numbers.items()])
        log.warning("%s: job numbers are matched without their leading zeros: %s", entries.name, pairs)


def _check_rows(entries: Entries, ordered: Callable[[Entry], bool]) -> None:
    problems, last_position = Problems(), dict[str, float]()
    for entry in entries.rows:
        if entry.fault:
            problems.add(f"{entries.place(entry)}: {entry.fault}")
        if entries.titles and not (entry.machine and entry.job):
            problems.add(f"{entries.place(entry, 'job' if entry.machine else 'machine')}: the cell is empty")
        if ordered(entry) and (position := position_of(entry)) is not None:
            if position < last_position.get(entry.machine, 0):
                problems.add(
                    f"{entries.place(entry, 'position')}: job {quote(entry.job)} has {name_of(entry.position)} here, "
                    "but its row comes after a later one; "
                    "rows are the running order, so sort them or delete this column"
                )
            last_position[entry.machine] = position
    problems.check()


def _matcher(written: list[str], names: Sequence[str]) -> Callable[[str], str]:
    """Maps names as written to the instance's, and without CSV's guards if the file has them.

    Released workbooks hold a name such as Plate_x1200_v2 unescaped, so that it reads as another.
    """
    originals = {form(name): name for form in (unescaped, str) for name in names}
    known, exact = Names(originals, are_typed=False), set(names)
    guarded = sum(unguard(name) in exact for name in written) > sum(name in exact for name in written)

    def match(name: str) -> str:
        name = unguard(name) if guarded else name
        return originals.get(known.find(name) or name, name)

    return match
