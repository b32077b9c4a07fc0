"""Giving an instance the shop that the options describe."""

import logging
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, datetime, tzinfo
from fractions import Fraction
from typing import TypeVar

from rsched.errors import InputError, quote
from rsched.formats.cells.times import TimeReader, clock_for, looks_like_time, with_colon
from rsched.formats.options import ReadOptions, texts
from rsched.formats.shop.downtime import FREE, parts_of, read_downtime
from rsched.formats.shop.hours import NONE, machine_named, read_hours
from rsched.formats.shop.moments import Moments, ends_of
from rsched.formats.shop.nights import in_one_night, morning_after
from rsched.formats.shop.windows import with_windows
from rsched.formats.shop.zones import implied_zone, in_zone, named_zone
from rsched.formats.source import faults_at
from rsched.model.clock import Clock
from rsched.model.instance import Instance
from rsched.model.shop import Shop
from rsched.shop.workload import Workload

log = logging.getLogger(__name__)

T = TypeVar("T")

_WEEKDAY = re.compile(r"[a-z]+[.,]?\s+\d\d?[:.h]", re.I)  # and a time, with no day of the month
_DAYS_AFTER = 4  # the last arrival; a later weekday is more likely one before the arrivals
_BETWEEN_DATES = re.compile(r";|,(?!\s*(?:\d{4}(?:$|[\s,;]|\.\.)|\d{1,2}:))")  # but not in 'Jan 11, 2027, 12:00'


def with_shop(source: str, instance: Instance, options: ReadOptions, unit: str, is_single: Sequence[bool]) -> Instance:
    """The instance in its shop.

    `unit` is that of processing times, should only the options bring in a clock. `is_single` tells for each job whether
    its arrival is given as one time.
    """
    if (
        not (options.hours or options.closed or options.busy or options.down or options.timezone)
        and options.now is None
    ):
        return with_windows(instance, options, is_single)
    now = None if options.now is None else str(options.now).strip()
    closed = [part.strip() for text in texts(options.closed) for part in _BETWEEN_DATES.split(text)]
    with options.at("down"):
        spans = [*closed, *(said.removeprefix(FREE).strip() for _, said in parts_of(texts(options.down)))]
    cells = [now or "", *options.busy.values(), *(end for text in spans for end in ends_of(text))]
    with options.at("timezone"):
        zone = named_zone(options.timezone) if options.timezone else None
    clock = instance.clock
    if clock is None and not instance.release_max.any() and now:  # then the present time says which day it is
        with options.at("now"):
            if looks_like_time(present := _present(now, Clock(unit, datetime.min), zone)):
                clock = clock_for([_read(TimeReader(cells, options.date_order).read, present)], unit)
    with options.at("hours"):
        if not clock and any(not text.casefold().endswith(f"={NONE}") for text in options.hours):
            raise InputError(
                "the releases are not clock times; give them as 08:30 or 2027-01-04 08:30, "
                "or, where all jobs are there from the start, say with --now when that is"
            )
        shop = read_hours(options.hours_by_machine, instance.machines, has_dates=bool(clock and clock.origin))
    now, instance = now and _present(now, clock, zone), replace(instance, shop=shop)
    if zone:
        instance = in_zone(source, replace(instance, clock=clock), zone)
    else:
        instance = replace(instance, clock=clock and replace(clock, zone=implied_zone(source, clock)))
    instance = in_one_night(source, instance, has_now=now is not None)
    instance = with_windows(instance, options, is_single)
    moments = Moments(instance, cells, options.date_order)
    instance = replace(instance, shop=_timed(instance, options, now, closed, moments))
    with faults_at(source):
        Workload(instance)  # refuses what could not be planned
    return instance


def _timed(instance: Instance, options: ReadOptions, now: str | None, closed: list[str], moments: Moments) -> Shop:
    """The instance's shop with the present time, the closures, the busy machines and the downtime."""
    clock, first = instance.clock, instance.units(instance.release_min.min())

    def read_time(name: str, text: str, toward: int, since: Fraction) -> Fraction:
        with options.at(name):
            found = _read(lambda cell: moments.time(cell, toward, options.place(name)), text)
        if clock and found < since and not morning_after(instance) and re.fullmatch(r"\d\d?:\d\d", with_colon(text)):
            hint = "give its date" if clock.origin else f'write "{text} +1d"'
            log.warning("%s: %s is before %s; for the next day, %s", options.place(name), text, clock.text(since), hint)
        return found

    present = None if now is None else read_time("now", now, 0, first)
    if now and present is not None and _WEEKDAY.match(now):
        _doubt_weekday(instance, options.place("now"), now, present)
    moments.around = first if present is None else present
    with options.at("closed"):
        spans = tuple(_read(moments.span, text) for text in closed)
    with options.at("busy_until"):
        until_by_machine = {machine_named(name, instance.machines): until for name, until in options.busy.items()}
    since = max(first, moments.around)
    busy = tuple(
        (name, Fraction(0) if until.casefold() == FREE else read_time("busy_until", until, 1, since))
        for name, until in until_by_machine.items()
    )
    shop = replace(instance.shop, closed=spans, busy=busy, now=present)
    with options.at("down"):
        down, freed = read_downtime(replace(instance, shop=shop), texts(options.down), moments, options.place("down"))
    return replace(shop, down=down, freed=freed)


def _doubt_weekday(instance: Instance, place: str, now: str, present: Fraction) -> None:
    """A weekday is the first from the first arrival, which is a week off if the day before that was meant."""
    day, last = (instance.moment(at)[:10] for at in (present, instance.units(instance.release_max.max())))
    if (date.fromisoformat(day) - date.fromisoformat(last)).days > _DAYS_AFTER:
        raise InputError(f"{place}: {quote(now)} would be on {day}, long after the last arrival; give its date")
    if day > last:
        log.warning("%s: %s is taken to be on %s; if another week is meant, give the date", place, now, day)


def _read(read: Callable[[str], T], text: str) -> T:
    try:
        return read(text)
    except ValueError as error:
        raise InputError(f"{quote(text)} {error}") from None


def _present(now: str, clock: Clock | None, zone: tzinfo | None) -> str:
    """The word 'now' stands for this computer's time."""
    if now.casefold() != "now" or clock is None:
        return now
    if clock.origin is None:
        return f"{datetime.now(zone):%H:%M}"
    return datetime.now(zone or clock.origin.tzinfo).isoformat(" ", "minutes")
