"""What a planner knows beyond the jobs. Times are in the instance's units, by the clock and not in working time."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

DAY, WEEK = 86400, 7 * 86400  # seconds

Shifts = tuple[tuple[int, int], ...]  # rising, disjoint spans of seconds from Monday's midnight
Hold = tuple[str, Fraction]  # a machine, and the time until which it is taken


class Started(NamedTuple):
    """A job that has begun, as the planner entered it. It need not be in the job list any more.

    At least one of `start` and `finish` is known.
    """

    job: str
    machine: str
    processing: Fraction
    start: Fraction | None
    finish: Fraction | None


class Down(NamedTuple):
    """A stretch in which a machine is off, whatever its hours."""

    machine: str
    start: Fraction
    end: Fraction


class OwnHours(NamedTuple):
    """The hours of a machine that does not work whenever the shop does, with any that the user wrote for it."""

    machine: str
    written: tuple[str, ...]
    shifts: Shifts  # empty if it is never on


def less(downtime: Iterable[Down], freed: Iterable[Down]) -> tuple[Down, ...]:
    """The downtime without the stretches in which its machines are said to be free."""
    left = list(downtime)
    for free in freed:
        parts = []
        for down in left:
            if down.machine != free.machine:
                parts.append(down)
                continue
            parts += [down._replace(end=min(down.end, free.start)), down._replace(start=max(down.start, free.end))]
        left = [part for part in parts if part.start < part.end]
    return tuple(left)


@dataclass(frozen=True)
class Shop:
    """When the machines can work, and what they have done.

    Attributes
    ----------
    hours
        The working hours, as the user wrote them.
    shifts
        When any machine has hours. Empty for round the clock.
    closed
        Spans in which there is no work, whatever the shifts say.
    busy
        Machines, with the time until which each is taken. One that is said to be free again has 0.
    now
        Nothing starts before it, but for what has `started`.
    started
        In running order.
    held
        Machines that were busy until a time that has passed. The job that ran there then did not end before it.
    down, freed
        Downtime, and the stretches in which any that an earlier plan remembers is cancelled.
    pinned
        Jobs that stay where the earlier plan has them, with all before them on their machines.
    """

    hours: tuple[str, ...] = ()
    shifts: Shifts = ()
    closed: tuple[tuple[Fraction, Fraction], ...] = ()
    busy: tuple[Hold, ...] = ()
    now: Fraction | None = None
    started: tuple[Started, ...] = ()
    # A stored run's identity has the `repr` of the fields above, so those below must stay out of it.
    held: tuple[Hold, ...] = field(default=(), repr=False)
    own_hours: tuple[OwnHours, ...] = field(default=(), repr=False)
    down: tuple[Down, ...] = field(default=(), repr=False)
    freed: tuple[Down, ...] = field(default=(), repr=False)
    pinned: tuple[str, ...] = field(default=(), repr=False)

    @property
    def has_breaks(self) -> bool:
        """Whether working time differs from time by the clock."""
        return bool(self.shifts or self.closed)

    @property
    def still_busy(self) -> tuple[Hold, ...]:
        """The machines that have yet to come free."""
        return tuple((machine, time) for machine, time in self.busy if time > (self.now or 0))

    @property
    def never_on(self) -> list[str]:
        """The machines that have no hours at all."""
        return [own.machine for own in self.own_hours if not own.shifts]

    def __bool__(self) -> bool:
        return self != Shop()
