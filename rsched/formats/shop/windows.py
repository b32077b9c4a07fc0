"""Windows around single arrival times, from --early and --late."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from fractions import Fraction

from rsched.errors import InputError, quote
from rsched.formats.cells.numbers import NumberReader
from rsched.formats.cells.times import duration_of
from rsched.formats.options import ReadOptions
from rsched.model.clock import MICROSECOND, UNIT_SECONDS
from rsched.model.instance import Instance
from rsched.model.shop import DAY
from rsched.model.ticks import MICRO


def with_windows(instance: Instance, options: ReadOptions, is_single: Sequence[bool]) -> Instance:
    """The instance with a window around each arrival that is given as one time."""
    if options.early is None and options.late is None:
        return instance
    early, late = _length(instance, options, "early"), _length(instance, options, "late")
    lo, hi = ([*map(instance.units, ticks)] for ticks in (instance.release_min, instance.release_max))
    lo = [time - early if single else time for time, single in zip(lo, is_single, strict=True)]
    hi = [time + late if single else time for time, single in zip(hi, is_single, strict=True)]
    clock = instance.clock
    if clock and clock.origin and min(lo) < 0:  # time counts from the midnight before the first window
        day = Fraction(DAY, UNIT_SECONDS[clock.unit])
        days = math.ceil(-min(lo) / day)
        if days >= clock.origin.toordinal():
            raise InputError(f"{options.place('early')}: that is before the year 1")
        instance = replace(instance, clock=replace(clock, origin=clock.origin - timedelta(days=days)))
        lo, hi = ([time + days * day for time in side] for side in (lo, hi))
    return instance.with_releases([max(time, Fraction(0)) for time in lo], hi)


def _length(instance: Instance, options: ReadOptions, name: str) -> Fraction:
    """In the unit of the processing times, unless it states its own."""
    given = getattr(options, name)
    if given is None:
        return Fraction(0)
    cell = given if isinstance(given, timedelta) else str(given).strip()
    try:
        if instance.clock and (length := duration_of(cell)) is not None and length >= timedelta():
            return Fraction(length // MICROSECOND, instance.clock.microseconds)
        return Fraction(NumberReader([cell], None, None).read(cell), MICRO)
    except ValueError as error:
        raise InputError(f"{options.place(name)}: {quote(given)} {error}") from None
