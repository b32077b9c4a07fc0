"""A planner's times, in options and in a plan's cells, on the time line of an instance."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from fractions import Fraction

from rsched.formats.cells.grid import Cell
from rsched.formats.cells.numbers import NumberReader
from rsched.formats.cells.times import TimeReader, looks_like_time
from rsched.model.clock import Clock, Moment
from rsched.model.ticks import MICRO

_TO = re.compile(r"\s*(?:\.\.+|\bto\b|[-–—~/])\s*")


class Moments:
    """Reads times of the releases' own kind. A ValueError gives the cause of a refusal.

    Where the releases have dates, a time without one is on the day of the time `around`, if that is known.
    """

    def __init__(
        self, clock: Clock | None, cells: Iterable[Cell], date_order: str | None, around: Fraction | None = None
    ) -> None:
        cells = list(cells)
        self._clock, self.around = clock, around
        self._times, self._numbers = TimeReader(cells, date_order), NumberReader(cells, None, None)
        self.supplied: list[date] = []  # the date of each time that had none

    def time(self, cell: Cell, toward: int = 0) -> Fraction:
        """The cell in the instance's units.

        `toward` is −1 for a time that should be past and 1 for one to come. With no date, it moves a day that way if
        it is over twelve hours the other way, as on a night shift.
        """
        if self._clock is None:
            if looks_like_time(cell):
                raise ValueError("is a clock time, but the releases are plain numbers")
            return Fraction(self._numbers.read(cell), MICRO)
        moment = self._moment(cell)
        if isinstance(moment, timedelta) and self._clock.origin:
            if self.around is None:
                raise ValueError(f"needs a date, as the releases have one, such as {self._clock.origin:%Y-%m-%d}")
            present = self._clock.moment(self.around)
            assert isinstance(present, datetime)
            moment = datetime.combine(present.date(), time()) + moment
            if toward * (present.replace(tzinfo=None) - moment) > timedelta(hours=12):
                moment += timedelta(days=toward)
            self.supplied.append(moment.date())
        return self._clock.time(moment)

    def span(self, text: str) -> tuple[Fraction, Fraction]:
        """A day, or a range of days or of times. A day counts from midnight to midnight."""
        if not (self._clock and self._clock.origin):
            raise ValueError("needs releases with dates")
        first, last = ends_of(text)
        start, end = self._moment(first), self._moment(last)
        if not isinstance(start, datetime) or (first == text and _has_time(text)):
            raise ValueError("is neither a date nor a range such as 2027-01-11..2027-01-15 or 2027-01-11 12:00..16:00")
        if isinstance(end, timedelta):
            end = datetime.combine(start.date(), time(), start.tzinfo) + end
        elif not _has_time(last):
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
    halves = ((text[: to.start()], text[to.end() :]) for to in _TO.finditer(text))
    return next((ends for ends in halves if all(map(looks_like_time, ends))), (text, text))


def _has_time(text: str) -> bool:
    return bool(re.search(r":|\d\s*[ap]\.?m\b|[時时点]", text, re.IGNORECASE))
