"""Times with no date on a night shift, where 00:30 comes after 22:00."""

import logging
from contextlib import suppress
from datetime import timedelta
from fractions import Fraction

from rsched.errors import InputError, counted
from rsched.formats.options import ReadOptions
from rsched.formats.shop.hours import read_shifts
from rsched.model.clock import UNIT_SECONDS
from rsched.model.instance import Instance
from rsched.model.shop import DAY

log = logging.getLogger(__name__)


def night_shift(options: ReadOptions) -> tuple[timedelta, timedelta] | None:
    """The times of day at which a shift that runs past midnight begins and ends, if hours are the same every day."""
    with suppress(InputError):  # told when the shop is read
        for start, end in read_shifts(options.hours_by_machine.get("", ()), has_dates=False):
            if start < DAY < end:
                return timedelta(seconds=start), timedelta(seconds=end - DAY)
    return None


def in_one_night(source: str, instance: Instance, *, has_now: bool) -> Instance:
    """The instance with the releases of the small hours on the next day, if others are before midnight.

    Once the shift is under way that always holds, or times would change their meaning as the evening's jobs leave the
    list. A list that counts its days itself, with '+1d' or '25:30', is left as it is.
    """
    clock, end = instance.clock, _end_of_night(instance)
    if not (clock and end):
        return instance
    lo, hi = (list(map(instance.units, ticks)) for ticks in (instance.release_min, instance.release_max))
    day = Fraction(DAY, UNIT_SECONDS[clock.unit])
    if min(lo) >= end or (max(lo) < end and not has_now) or max(lo) >= day or not any(hi):
        return instance
    shifts = [day * (time < end) for time in lo]
    moved = counted(sum(map(bool, shifts)), "job")
    log.info(
        "%s: %s released before %s taken to come after midnight, in the same night", source, moved, clock.text(end)
    )
    return instance.with_releases(*([time + by for time, by in zip(side, shifts, strict=True)] for side in (lo, hi)))


def morning_after(instance: Instance) -> Fraction:
    """The time of day before which a typed time is on the next day; 0 unless the jobs come in a night shift."""
    end = _end_of_night(instance)
    return end if instance.units(instance.release_min.min()) >= end else Fraction(0)


def _end_of_night(instance: Instance) -> Fraction:
    """When the shift that runs past midnight ends; 0 if there is none, or if times have dates."""
    ends = [end - DAY for start, end in instance.shop.shifts if start < DAY < end]
    clock = instance.clock
    return Fraction(ends[0], UNIT_SECONDS[clock.unit]) if ends and clock and not clock.origin else Fraction(0)
