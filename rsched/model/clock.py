"""The link between an instance's numbers and the clock on the wall."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from fractions import Fraction

UNIT_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}


@dataclass(frozen=True)
class Clock:
    """Times count `unit`s from `origin`, or from midnight where the input had no dates."""

    unit: str = "minutes"
    origin: datetime | None = None

    def text(self, time: Fraction | float) -> str:
        """A time as '08:30', '01:15 +1d' or '2026-03-02 08:30', with seconds where they are not zero."""
        elapsed = timedelta(microseconds=round(Fraction(time) * UNIT_SECONDS[self.unit] * 10**6))
        moment = (self.origin or datetime.min) + elapsed
        precision = "auto" if moment.second or moment.microsecond else "minutes"
        if self.origin:
            return moment.isoformat(" ", precision)
        return moment.time().isoformat(precision) + (f" +{elapsed.days}d" if elapsed.days else "")

    def can_show(self, time: Fraction) -> bool:
        """Whether the time falls before the calendar ends, in the year 9999."""
        start = (self.origin or datetime.min).replace(tzinfo=None)
        return time * UNIT_SECONDS[self.unit] < (datetime.max - start).total_seconds() - 1
