"""What was read, in plain words."""

from fractions import Fraction

from rsched.errors import counted, listing, printable
from rsched.model.instance import Instance
from rsched.report.words import joined, names

_PAST = " (which is past)"


def describe_input(name: str, instance: Instance) -> str:
    """What was read."""
    shop, moment = instance.shop, instance.moment
    first, last = (moment(instance.units(t)) for t in (instance.release_min.min(), instance.release_max.max()))
    released = f"at {first}" if first == last else f"from {first} to {last}"
    unit = f" Processing times are in {instance.clock.unit}." if instance.clock else ""
    lines = [f"Read {name}: {counted(instance.n, 'job')}, released {released}.{unit}"]
    if shop.hours:
        lines.append(f"Working hours: {printable('; '.join(shop.hours))}.")
    for own in shop.own_hours:
        if own.written:
            lines.append(printable(f"Hours of {own.machine}: {'; '.join(own.written)}."))
    if shop.closed:
        lines.append(f"Closed: {listing([_closure(instance, *span) for span in shop.closed], 6)}.")
    if busy := [(printable(machine), time) for machine, time in shop.busy if time]:
        lines.append(f"Busy: {listing([f'{m} until {moment(t)}' + _PAST * (t < (shop.now or t)) for m, t in busy])}.")
    if free := [printable(machine) for machine, time in shop.busy if not time]:
        lines.append(f"Free again: {listing(free)}.")
    if down := [f"{machine} from {moment(start)} until {moment(end)}" for machine, start, end in shop.down]:
        lines.append(f"Down: {printable(listing(down))}.")
    begun = {entry.job for entry in shop.started}
    if pinned := [job for job in shop.pinned if job not in begun]:
        lines.append(f"Pinned: {names(pinned)}.")
    if shop.now is not None:
        lines.append(f"It is now {moment(shop.now)}.")
    return joined(instance, lines)


def _closure(instance: Instance, start: Fraction, end: Fraction) -> str:
    assert instance.clock
    first, last = instance.moment(start), instance.moment(end)
    if first[11:16] == last[11:16] == "00:00":
        first, last = first[:10], instance.clock.text(end - Fraction(1, instance.clock.microseconds))[:10]
    return first if first == last else f"{first} to {last}"
