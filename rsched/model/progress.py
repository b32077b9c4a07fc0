"""What has become of an earlier plan, and what that plan remembers of the shop."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from rsched.model.instance import Instance
from rsched.model.shop import Down, Hold, Shop, Started, less


class Outlook(NamedTuple):
    """A plan with every job late: when it ends by the clock, and which jobs miss their due dates, if that is known."""

    end: Fraction
    late: tuple[str, ...] | None


@dataclass(frozen=True)
class Progress:
    """Times are by the clock, in the instance's units.

    Attributes
    ----------
    started
        The planner's entries.
    added, dropped
        Jobs that the plan did not have, and jobs of it that are no longer in the list.
    busy
        The machines that were busy when it was made, with the time until which each is taken.
    held
        The same for holds that have ended.
    down
        The downtime that it knew of.
    pinned
        The jobs that the planner has marked.
    promised
        What it said of itself.
    """

    started: tuple[Started, ...] = ()
    added: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()
    busy: tuple[Hold, ...] = ()
    held: tuple[Hold, ...] = ()
    down: tuple[Down, ...] = ()
    pinned: tuple[str, ...] = ()
    promised: Outlook | None = None

    def applied_to(self, instance: Instance) -> Instance:
        """The instance with these jobs started and with what the plan remembers, unless its own shop says otherwise."""
        shop = instance.shop
        shop = replace(
            shop,
            started=self.started or shop.started,
            busy=(*shop.busy, *(entry for entry in self.busy if entry[0] not in dict(shop.busy))),
            held=tuple(dict.fromkeys((*shop.held, *self.held))),
            down=tuple(dict.fromkeys((*self.down_in(shop), *shop.down))),
            pinned=self.pinned or shop.pinned,
        )
        return instance if shop == instance.shop else replace(instance, shop=shop)

    def down_in(self, shop: Shop) -> tuple[Down, ...]:
        """The remembered downtime that the shop has neither cancelled, nor given anew with the same start."""
        given = {(down.machine, down.start) for down in shop.down}
        return less([down for down in self.down if (down.machine, down.start) not in given], shop.freed)


def holds(remembered: list[Hold], shop: Shop) -> tuple[tuple[Hold, ...], tuple[Hold, ...]]:
    """Of the times until which a plan had its machines busy: those that still hold, and those that have ended.

    A machine that is now said to be free was held until now. One with an earlier time has had its time corrected.
    """
    busy, held = {}, []
    given, now = dict(shop.busy), shop.now or Fraction(0)
    for machine, until in remembered:
        if machine not in given and until > now:
            busy[machine] = until
        elif shop.now is not None and (
            given.get(machine) == 0 or (until <= now and given.get(machine, until) >= until)
        ):
            held.append((machine, min(until, now)))
    return tuple(busy.items()), tuple(held)
