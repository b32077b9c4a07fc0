"""A planner's times, in options and in a plan's cells, on the time line of an instance."""

import logging
import re
from collections.abc import Iterable
from copy import copy
from datetime import date, datetime, time, timedelta
from fractions import Fraction

from rsched.formats.cells.grid import Cell
from rsched.formats.cells.numbers import NumberReader
from rsched.formats.cells.times import MONTHS, TimeReader, has_time_of_day, looks_like_time, with_colon
from rsched.formats.shop.hours import DAYS
from rsched.formats.shop.nights import morning_after
from rsched.model.clock import Moment, is_skipped, repeats, time_of_day
from rsched.model.instance import Instance
from rsched.model.ticks import MICRO

log = logging.getLogger(__name__)

# As the terminal and the workbook show a time: 'Mon 06:10', 'Mo 04 06:10', '04 Jan 06:10' or 'Mon 4 Jan 06:10'.
_SHORT = re.compile(
    r"(?:(?P<weekday>(?:mo|tu|we|th|fr|sa|su)[a-z]*)[.,]?\s+)?(?:(?P<day>\d\d?)\s+(?:(?P<month>[a-z]{3,9})\s+)?)?"
    r"(?P<clock>\d\d?:\d\d.*)",
    re.I | re.ASCII,
)
_TIME_OR_DAY = re.compile(r"(?!0+\.)\d\d?\.(?:0[1-9]|1[0-2])")
_FIRST_YEAR = 1970  # a number below 25,569, typed into a cell for dates, comes back as a date before it
_TO = re.compile(r"\s*(?:\.\.+|\bto\b|[-–—~/])\s*")


class Moments:
    """Reads times of the releases' own kind. A ValueError gives the cause of a refusal.

    Attributes
    ----------
    around
        Where the releases have dates, a time without one is near this time: now, or else the releases' one day.
    supplied
        The date of each time that had none.
    """

    def __init__(self, instance: Instance, cells: Iterable[Cell], date_order: str | None) -> None:
        cells, clock = list(cells), instance.clock
        self._clock, self._morning = clock, morning_after(instance)
        self._span = instance.units(instance.release_min.min()), instance.units(instance.release_max.max())
        self._times, self._numbers = TimeReader(cells, date_order), NumberReader(cells, None, None)
        is_one_day = clock and len({clock.text(end)[:10] for end in self._span}) == 1
        self.around = self._span[0] if instance.shop.now is None and is_one_day else instance.shop.now
        self.supplied: list[date] = []

    def time(self, cell: Cell, toward: int = 0, place: str = "") -> Fraction:
        """The cell in the instance's units. `place` is where it stands, should it need a note.

        `toward` is −1 for a time that should be past and 1 for one to come. With no date, it moves a day that way if
        it is over twelve hours the other way, as on a night shift. A weekday is the nearest that way.
        """
        clock = self._clock
        if clock is None:
            if looks_like_time(cell):
                raise ValueError("is a clock time, but the releases are plain numbers")
            return Fraction(self._numbers.read(cell), MICRO)
        if isinstance(cell, str) and clock.origin and _TIME_OR_DAY.fullmatch(cell):
            raise ValueError(f"may be a time or a day; write {with_colon(cell)}, or the whole date")
        cell = with_colon(cell) if isinstance(cell, str) else cell
        short = _SHORT.fullmatch(cell) if isinstance(cell, str) and clock.origin else None
        moment = self._dated(short, toward) if short and any(short.group("weekday", "month")) else self._moment(cell)
        if isinstance(moment, timedelta) and clock.origin is None:
            return clock.time(moment + timedelta(days=clock.time(moment) < self._morning))
        if isinstance(moment, timedelta):
            if self.around is None:
                raise ValueError(f"needs a date, as the releases have one, such as {clock.origin:%Y-%m-%d}")
            present = self.wall(self.around)
            moment = datetime.combine(present.date(), time()) + moment
            if toward * (present - moment) > timedelta(hours=12):
                moment += timedelta(days=toward)
            self.supplied.append(moment.date())
        self._check(moment, place)
        return clock.time(moment)

    def near(self, around: Fraction) -> "Moments":
        """A reader like this one, for times near another."""
        other = copy(self)
        other.around = around
        return other

    def next_day(self, at: Fraction) -> Fraction:
        """The same time on the wall, a day later."""
        assert self._clock
        moment = self.wall(at) if self._clock.origin else self._clock.moment(at)
        return self._clock.time(moment + timedelta(days=1))

    def wall(self, at: Fraction) -> datetime:
        """What the shop's clocks show, where they have a date."""
        moment = self._clock and self._clock.moment(at)
        assert isinstance(moment, datetime)
        return moment.replace(tzinfo=None)

    def _dated(self, short: re.Match[str], toward: int) -> Moment:
        """A time as a timetable shows it, on the nearest day that fits what it says."""
        first, last = (self.wall(end).date() for end in self._span)
        today = first if self.around is None else self.wall(self.around).date()
        weekday, number, month = (short[part] and short[part].casefold() for part in ("weekday", "day", "month"))
        if self.around is None and not number and (last - first).days >= 7:
            raise ValueError(f"needs a date, as the releases span more than a week, such as {first}")
        reach = 183 if month else 27
        steps = sorted(range(-reach, reach + 1), key=abs) if number else range(0, 7 * (toward or 1), toward or 1)
        for day in (today + timedelta(days=step) for step in steps):
            fits = DAYS[day.weekday()].startswith(weekday or ""), int(number or day.day) == day.day
            if all(fits) and (not month or month.startswith(MONTHS[day.month - 1])):
                self.supplied.append(day)
                return self._moment(f"{day} {short['clock']}")
        raise ValueError(f"fits no day near {today}; give its whole date")

    def _check(self, moment: datetime, place: str) -> None:
        assert self._clock and self._clock.origin
        if moment.year < min(_FIRST_YEAR, self._clock.origin.year):
            raise ValueError("is what a spreadsheet makes of a bare number; write a time such as 06:10, and not 610")
        local = moment if moment.tzinfo else moment.replace(tzinfo=self._clock.zone)
        if is_skipped(local):
            raise ValueError("is skipped as the clocks go forward")
        if repeats(local) and place:
            first, second = (time_of_day(local.replace(fold=fold)) for fold in (0, 1))
            log.warning(
                "%s: this hour comes twice, and %s is taken; else write %s %s", place, first, local.date(), second
            )

    def span(self, text: str) -> tuple[Fraction, Fraction]:
        """A day, or a range of days or of times. A day counts from midnight to midnight."""
        if not (self._clock and self._clock.origin):
            raise ValueError("needs releases with dates")
        first, last = ends_of(text)
        start, end = self._moment(first), self._moment(last)
        if not isinstance(start, datetime) or (first == text and has_time_of_day(text)):
            raise ValueError("is neither a date nor a range such as 2027-01-11..2027-01-15 or 2027-01-11 12:00..16:00")
        if isinstance(end, timedelta):
            end = datetime.combine(start.date(), time(), start.tzinfo) + end
        elif not has_time_of_day(last):
            end += timedelta(days=end.date() < date.max)
        ends = self._clock.time(start), self._clock.time(end)
        if ends[1] <= ends[0]:
            raise ValueError("ends before it begins")
        return ends

    def _moment(self, cell: Cell) -> Moment:
        assert self._clock
        if not looks_like_time(cell):
            raise ValueError(f"is not a time such as {self._clock.text(0).replace('00:00', '08:30', 1)[:16]}")
        moment, origin = self._times.read(cell), self._clock.origin
        if isinstance(moment, datetime) and origin is None:
            raise ValueError("has a date, but the releases have none")
        if isinstance(moment, datetime) and origin and moment.tzinfo and not origin.tzinfo:
            raise ValueError("has an offset from UTC, but the releases have none")
        return moment


def ends_of(text: str) -> tuple[str, str]:
    """The two ends of a range, or else the text twice."""
    halves = ((with_colon(text[: to.start()]), with_colon(text[to.end() :])) for to in _TO.finditer(text))
    return next((ends for ends in halves if all(map(looks_like_time, ends))), (text, text))
