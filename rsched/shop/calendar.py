"""Between time by the clock and working time, which stands still while the shop is closed."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import accumulate, pairwise

from rsched.errors import InputError
from rsched.limits import MAX_ZONED_YEARS
from rsched.model.clock import MICROSECOND, Clock
from rsched.model.shop import DAY, WEEK, Shop
from rsched.model.ticks import MICRO

_WEEK = WEEK * MICRO

Bisect = Callable[[list[int], int], int]


class Calendar:
    """Both times are in the instance's units, and both are 0 at its origin.

    Time is cut into pieces at each end of a closure and at each change of the clocks. Within a piece the weekly
    pattern holds, and whole weeks are a multiplication, so nothing is stored by the day. Inside, times are
    microseconds. It is good for `work` units of working time after the time `last`.
    """

    def __init__(self, clock: Clock | None, shop: Shop, last: Fraction, work: Fraction) -> None:
        self._clock = clock or Clock("seconds")
        self._unit = self._clock.microseconds
        shifts = shop.shifts or ((0, WEEK),)
        self._opens = [start * MICRO for start, _ in shifts]
        self._before = [0, *accumulate((end - start) * MICRO for start, end in shifts)]  # work before each shift
        closed = [(self._fine(start), self._fine(end)) for start, end in shop.closed]
        weeks = 2 + math.ceil(self._fine(work) / self._before[-1] * 1.02)  # summer time may take a shift a year
        first, horizon = -53 * _WEEK, self._fine(last) + weeks * _WEEK
        for start, end in sorted(closed):
            if end > 0 and start < horizon:
                horizon += end - max(start, 0) + _WEEK
        if clock and shop and not clock.can_show(Fraction(horizon + _WEEK, self._unit)):
            raise InputError("in this shop, the work runs past the year 9999")
        if self._clock.zone and horizon > MAX_ZONED_YEARS * 53 * _WEEK:
            raise InputError(f"summer time is followed for {MAX_ZONED_YEARS} years, and the work may take longer")
        changes = self._clock_changes(first, horizon) if self._clock.zone else ()
        self._cuts = sorted(
            {min([first, *(start - 1 for start, _ in closed)]), *changes, *(end for span in closed for end in span)}
        )
        self._leads = [self._lead(min(max(cut, first), horizon)) for cut in self._cuts]
        self._is_open = [not any(start <= cut < end for start, end in closed) for cut in self._cuts]
        self._done = [0]  # the work before each piece
        for k, end in enumerate(self._cuts[1:]):
            self._done.append(self._done[-1] + self._within(k, end))
        at_origin = self._worked(0)
        self._done = [done - at_origin for done in self._done]

    def worked(self, time: Fraction) -> Fraction:
        """The working time at a time by the clock."""
        return Fraction(self._worked(self._fine(time)), self._unit)

    def start(self, worked: Fraction) -> Fraction:
        """The time by the clock at which work goes on from this point: after any break."""
        return Fraction(self._reached(self._fine(worked), bisect_right), self._unit)

    def finish(self, worked: Fraction) -> Fraction:
        """The time by the clock at which work gets to this point: before any break."""
        return Fraction(self._reached(self._fine(worked), bisect_left), self._unit)

    def breaks(self, first: Fraction, last: Fraction) -> Iterator[Fraction]:
        """The working times after `first` and before `last` at which the shop closes."""
        worked = self._fine(first)
        while True:
            time = self._reached(worked, bisect_right)
            k = self._piece(time)
            place = self._weekly(time + self._leads[k]) % self._before[-1]
            shift_end = time + self._before[bisect_right(self._before, place)] - place
            worked = self._worked(min([shift_end, *self._cuts[k + 1 : k + 2]]))
            if worked >= self._fine(last):
                return
            if self._reached(worked, bisect_left) < self._reached(worked, bisect_right):
                yield Fraction(worked, self._unit)

    def _fine(self, time: Fraction) -> int:
        return round(time * self._unit)

    def _piece(self, time: int) -> int:
        return max(bisect_right(self._cuts, time) - 1, 0)

    def _worked(self, time: int) -> int:
        k = self._piece(time)
        return self._done[k] + self._within(k, time)

    def _within(self, k: int, time: int) -> int:
        """The work in piece k before the time."""
        lead = self._leads[k]
        return self._weekly(time + lead) - self._weekly(self._cuts[k] + lead) if self._is_open[k] else 0

    def _weekly(self, wall: int) -> int:
        """The work that the shifts alone allow before a time on the wall, counted from a Monday."""
        weeks, rest = divmod(wall, _WEEK)
        k = bisect_right(self._opens, rest) - 1
        this_week = 0 if k < 0 else min(self._before[k] + rest - self._opens[k], self._before[k + 1])
        return weeks * self._before[-1] + this_week

    def _reached(self, worked: int, bisect: Bisect) -> int:
        """The first time with this much work done, or with `bisect_right` the last."""
        k = max(bisect(self._done, worked) - 1, 0)
        lead = self._leads[k]
        weeks, rest = divmod(worked - self._done[k] + self._weekly(self._cuts[k] + lead), self._before[-1])
        if rest == 0 and bisect is bisect_left:
            weeks, rest = weeks - 1, self._before[-1]
        shift = bisect(self._before, rest) - 1
        return weeks * _WEEK + self._opens[shift] + rest - self._before[shift] - lead

    def _lead(self, time: int) -> int:
        """What to add to a time to get the wall's, counted from the Monday of the origin's week."""
        origin = self._clock.origin
        weekday = origin.weekday() if origin else 0
        return weekday * DAY * MICRO + self._clock.summer_time(Fraction(time, self._unit)) // MICROSECOND

    def _clock_changes(self, first: int, last: int) -> Iterator[int]:
        leads = ((time, self._lead(time)) for time in range(first, last + 1, _WEEK))
        for (start, lead), (end, next_lead) in pairwise(leads):
            if lead != next_lead:
                yield start + bisect_left(range(start, end), True, key=lambda time: self._lead(time) != lead)
