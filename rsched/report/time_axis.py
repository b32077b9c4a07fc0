"""An axis that runs in working time and is labelled by the clock. Closed hours shrink to a seam."""

import math
from datetime import datetime
from fractions import Fraction
from itertools import islice

from matplotlib.axes import Axes

from rsched.model.clock import UNIT_SECONDS, Clock, time_of_day
from rsched.model.shop import DAY
from rsched.shop.calendar import Calendar

SEAM = "#8C8C8C"
_STEPS = [1, 5, 15, 30, *(60 * k for k in (1, 5, 15, 30)), *(3600 * k for k in (1, 2, 3, 4, 6, 12, 24))]  # seconds
_LABEL_INCHES = 0.85  # the room of one label
_MOST_SEAMS = 150  # past which they would be a grey wash
_LONG_BREAK = 3 * 3600  # seconds, from which a seam is drawn wide, as a night is


class TimeAxis:
    """The x axis from `first` to `last`, in working time."""

    def __init__(self, clock: Clock, calendar: Calendar, first: Fraction, last: Fraction) -> None:
        self._clock, self._calendar, self._first, self._last = clock, calendar, first, last
        self._unit = UNIT_SECONDS[clock.unit]
        self._seams = list(islice(calendar.breaks(first, last), _MOST_SEAMS + 1))

    def draw(self, ax: Axes) -> None:
        """Put the ticks and the seams on the axes."""
        inches = ax.get_position().width * ax.figure.figure.get_figwidth()
        ticks = self._ticks((self._last - self._first) * Fraction(_LABEL_INCHES / inches))
        ax.set_xticks([float(tick) for tick in ticks], self._labels(ticks))
        for seam in self._seams if len(self._seams) <= _MOST_SEAMS else ():
            is_long = self._length(seam) >= _LONG_BREAK
            ax.axvline(float(seam), color=SEAM, linewidth=3 if is_long else 0.8, alpha=0.55, zorder=0.5)

    def _length(self, worked: Fraction) -> Fraction:
        """Of the break at this working time, in seconds."""
        return (self._calendar.start(worked) - self._calendar.finish(worked)) * self._unit

    def _ticks(self, gap: Fraction) -> list[Fraction]:
        """Where the shop opens after a long break, and then at round times, as far as they are `gap` apart."""
        calendar, unit = self._calendar, self._unit
        step = next((step for step in _STEPS if step >= gap * unit), DAY * math.ceil(gap * unit / DAY))
        openings = [seam for seam in (self._first, *self._seams) if self._length(seam) >= _LONG_BREAK]
        wanted, worked = openings if len(self._seams) <= _MOST_SEAMS else [], self._first
        while worked <= self._last:
            time = calendar.start(worked)
            on_the_wall = time * unit + int(self._clock.summer_time(time).total_seconds())
            worked = calendar.worked(time + (-on_the_wall % step) / unit)
            wanted.append(worked)
            worked += gap
        ticks: list[Fraction] = []
        for tick in wanted:
            if tick <= self._last and all(abs(tick - other) >= gap for other in ticks):
                ticks.append(tick)
        return sorted(ticks)

    def _labels(self, ticks: list[Fraction]) -> list[str]:
        """The time, and under it the day wherever that changes."""
        labels, before = [], ""
        for time in map(self._calendar.start, ticks):
            moment = self._clock.moment(self._clock.rounded(time))
            if isinstance(moment, datetime):
                day = f"{moment:%a} {moment.day} {moment:%b}"
                hour = time_of_day(moment)
                labels.append(hour if day == before else f"{hour}\n{day}")
                before = day
            else:
                labels.append(self._clock.text(self._clock.rounded(time)).replace(" ", "\n"))
        return labels
