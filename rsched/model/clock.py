"""The link between an instance's numbers and the clock on the wall."""

from dataclasses import dataclass, field
from datetime import date, datetime, timedelta, timezone, tzinfo
from fractions import Fraction

UNIT_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
MICROSECOND = timedelta(microseconds=1)

Moment = timedelta | datetime  # since midnight, or with its date


def repeats(moment: datetime) -> bool:
    """Whether the wall shows this time twice, as the clocks go back."""
    first, second = (moment.replace(fold=fold).utcoffset() or timedelta() for fold in (0, 1))
    return first > second


def is_skipped(moment: datetime) -> bool:
    """Whether the wall never shows this time, as the clocks go forward."""
    first, second = (moment.replace(fold=fold).utcoffset() or timedelta() for fold in (0, 1))
    return first < second


def time_of_day(moment: datetime) -> str:
    """'08:30', with seconds where they are not zero, and with its offset in the hour that repeats."""
    shown = moment.time().replace(tzinfo=timezone(moment.utcoffset() or timedelta()) if repeats(moment) else None)
    return shown.isoformat("seconds" if moment.second else "minutes")


@dataclass(frozen=True)
class Clock:
    """Times count `unit`s from `origin`, or from midnight where the input had no dates.

    Attributes
    ----------
    stamped
        The releases that were given with an offset from UTC. They tell where summer time begins or ends.
    zone
        The shop's time zone. Without one, every time is at the origin's offset. Where no release has an offset, a time
        is written with one only in the hour that repeats.
    """

    unit: str = "minutes"
    origin: datetime | None = None
    stamped: tuple[datetime, ...] = field(default=(), compare=False, repr=False)
    zone: tzinfo | None = None

    @property
    def microseconds(self) -> int:
        """In one unit."""
        return UNIT_SECONDS[self.unit] * 10**6

    def moment(self, time: Fraction | float) -> Moment:
        """What the clock shows at a time."""
        elapsed = timedelta(microseconds=round(Fraction(time) * self.microseconds))
        if self.origin is None:
            return elapsed
        return (self.origin + elapsed).astimezone(self.zone) if self.zone else self.origin + elapsed

    def time(self, moment: Moment) -> Fraction:
        """The inverse of `moment`. A date with no offset is in the shop's own time."""
        if isinstance(moment, datetime):
            assert self.origin
            moment = moment.replace(tzinfo=moment.tzinfo or self.zone or self.origin.tzinfo) - self.origin
        return Fraction(moment // MICROSECOND, self.microseconds)

    def day_ended(self, time: Fraction) -> date | None:
        """The day that ends at this time, if it is a midnight and times have dates."""
        moment = self.moment(time)
        if isinstance(moment, datetime) and moment.time() == datetime.min.time():
            return moment.date() - timedelta(days=moment.date() > date.min)
        return None

    def text(self, time: Fraction | float) -> str:
        """A time as '08:30', '01:15 +1d' or '2026-03-02 08:30', with seconds where they are not zero."""
        moment = self.moment(time)
        shown = moment if isinstance(moment, datetime) else datetime.min + moment
        precision = "auto" if shown.second or shown.microsecond else "minutes"
        if isinstance(moment, datetime):
            is_local = self.zone and not self.stamped and not repeats(moment)
            return (moment.replace(tzinfo=None) if is_local else moment).isoformat(" ", precision)
        return shown.time().isoformat(precision) + (f" +{moment.days}d" if moment.days else "")

    def summer_time(self, time: Fraction) -> timedelta:
        """How far the shop's clocks have been put forward since the origin, or from the origin's offset."""
        moment = self.moment(time) if self.zone else None
        if not (isinstance(moment, datetime) and self.origin):
            return timedelta()
        return moment.replace(tzinfo=self.origin.tzinfo) - moment

    def rounded(self, time: Fraction | float, seconds: int = 1) -> Fraction:
        """The time to the nearest so many seconds, unless seconds are the unit."""
        step = Fraction(seconds, UNIT_SECONDS[self.unit])
        return Fraction(time) if self.unit == "seconds" else round(Fraction(time) / step) * step

    def can_show(self, time: Fraction) -> bool:
        """Whether the time falls before the calendar ends, in the year 9999."""
        start = (self.origin or datetime.min).replace(tzinfo=None)
        return time * UNIT_SECONDS[self.unit] < (datetime.max - start).total_seconds() - 1
