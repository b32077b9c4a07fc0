"""What a plan's file remembers beyond its rows: busy machines, downtime, pins, and what it promised."""

import logging
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, time, timedelta
from fractions import Fraction

from rsched.errors import InputError, advice, printable, quote
from rsched.formats.cells.grid import Cell, Unsaved, shown
from rsched.formats.plans.entries import Entries, Entry
from rsched.formats.shop.downtime import FREE
from rsched.formats.shop.moments import Moments
from rsched.model.instance import Instance
from rsched.model.progress import Outlook, Progress, holds
from rsched.model.shop import Down, less

log = logging.getLogger(__name__)


def remembered(entries: Entries, instance: Instance, date_order: str | None) -> Progress:
    """All of it, for the plan so far. A note tells of each machine that is still to be busy or down."""
    places = {(machine, until): place for place, machine, until in remembered_holds(entries, instance, date_order)}
    busy, held = holds(list(places), instance.shop)
    for machine, until in busy:
        mend = f"if it is back, give {_free('--busy-until', machine)}"
        log.warning(
            "%s: %s stays busy until %s; %s", places[machine, until], printable(machine), instance.moment(until), mend
        )
    return replace(
        lasting(entries, instance, date_order), busy=busy, held=held, promised=_promised(entries, instance, date_order)
    )


def lasting(entries: Entries, instance: Instance, date_order: str | None) -> Progress:
    """The downtime and the pins, which count whatever the time is."""
    moments, down = moments_for(entries, instance, date_order), []
    for entry in entries.down:
        if entry.machine in instance.machines:
            start, end = (_time(entries, entry, cell, moments, "--down") for cell in (entry.started, entry.finished))
            if start is None or end is None or end <= start:
                raise InputError(
                    f"{_place(entries, entry)}: downtime needs a start and a later end; mend it, or delete it"
                )
            down.append(Down(entry.machine, start, end))
    listed = set(instance.jobs)
    for entry in entries.rows:
        if entry.is_pinned and not entry.has_begun and entry.job not in listed:
            log.warning(
                "%s: job %s is no longer in the list, so its pin holds nothing", entries.place(entry), quote(entry.job)
            )
    pinned = tuple(entry.job for entry in entries.rows if entry.is_pinned and entry.job in listed)
    progress = Progress(down=tuple(down), pinned=pinned)
    _note_calendars(entries, instance, progress)
    return progress


def _note_calendars(entries: Entries, instance: Instance, progress: Progress) -> None:
    """What stays of the plan's downtime, and what this run lacks of its hours."""
    shop, moment, file = instance.shop, instance.moment, entries.file
    now = shop.now or Fraction(0)
    to_come = [down for down in progress.down_in(shop) if down.end > now]
    for machine, start, end in to_come:
        has_others = sum(down.machine == machine for down in to_come) > 1
        span = f" {moment(max(start, now))}..{moment(end)}" if has_others else ""
        cancel = advice("--down", f"{machine}={FREE}{span}", listed=False)
        stays = f"{printable(machine)} stays down from {moment(start)} until {moment(end)}"
        log.warning("%s: %s; to cancel that, give %s", file, stays, cancel)
    for freed in shop.freed:
        if less(progress.down, [freed]) == progress.down and any(down.machine == freed.machine for down in to_come):
            log.warning("%s: %s was not down at the time that is said to be free", file, printable(freed.machine))
    for machine in entries.with_own_hours:
        if machine in instance.machines and machine not in (own.machine for own in shop.own_hours):
            log.warning(
                "%s: %s had its own hours in this plan, and now has the shop's; to keep them, give them again with %s",
                file,
                printable(machine),
                advice("--hours", f"{machine}=...", listed=False),
            )


def remembered_holds(entries: Entries, instance: Instance, date_order: str | None) -> list[tuple[str, str, Fraction]]:
    """The times until which the plan had its machines busy, each after its place and its machine."""
    moments, found = moments_for(entries, instance, date_order), []
    for entry in entries.busy:
        if entry.machine not in instance.machines:
            continue
        try:
            until = _time(entries, entry, entry.finished, moments, "--busy-until")
        except InputError:
            if entry.machine in dict(instance.shop.busy):  # the option has taken its place
                continue
            raise
        if until is not None:
            found.append((_place(entries, entry), entry.machine, until))
    return found


def _time(entries: Entries, entry: Entry, cell: Cell, moments: Moments, option: str) -> Fraction | None:
    try:
        return entered(cell, moments, toward=1)
    except ValueError as error:
        mend = f"give {_free(option, entry.machine)}" if option == "--busy-until" else "delete it"
        raise InputError(f"{_place(entries, entry)}: {shown(cell)} {error}; mend it, or {mend}") from None


def _place(entries: Entries, entry: Entry) -> str:
    return f"{entries.file}, {entry.place}"


def _free(option: str, machine: str) -> str:
    return advice(option, f"{machine}={FREE}", listed=False)


def _promised(entries: Entries, instance: Instance, date_order: str | None) -> Outlook | None:
    """From its timetable, unless that is missing or cannot be read."""
    moments = moments_for(entries, instance, date_order)
    with suppress(ValueError):
        times = {job: entered(cell, moments) for job, cell in entries.finishes.items()}
        finishes = {job: time for job, time in times.items() if time is not None}
        end = max(finishes.values(), default=entered(entries.end, moments))
        late = None if entries.late is None else tuple(entries.late)
        if finishes and instance.due:
            dates = zip(instance.jobs, instance.due, strict=True)
            late = tuple(job for job, due in dates if due is not None and finishes.get(job, due) > due)
        return None if end is None else Outlook(end, late)
    return None


def moments_for(entries: Entries, instance: Instance, date_order: str | None) -> Moments:
    """The reader of the plan's entries. A spreadsheet may have rewritten every date, so all tell their order."""
    cells = (cell for entry in entries.rows for cell in entry.cells.values())
    return Moments(instance, cells, date_order)


def entered(cell: Cell, moments: Moments, place: str = "", toward: int = -1) -> Fraction | None:
    """The time in a cell, if it has one. A spreadsheet's times are not exact below a second."""
    if isinstance(cell, Unsaved):
        raise cell.refusal()
    if isinstance(cell, time):
        cell = datetime.combine(datetime.min, cell.replace(tzinfo=None)) - datetime.min
    if isinstance(cell, datetime | timedelta):
        micro = cell.microsecond if isinstance(cell, datetime) else cell.microseconds
        cell += timedelta(microseconds=round(micro, -6) - micro)
    return None if cell == "" else moments.time(cell, toward, place)
