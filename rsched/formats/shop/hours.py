"""Working hours such as 'Mon-Fri 08:00-12:00,13:00-16:00'."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise

from rsched.errors import InputError, quote, suggest
from rsched.formats.cells.grid import narrow
from rsched.formats.cells.times import since_midnight, with_colon
from rsched.formats.headers.names import Names
from rsched.model.shop import DAY, WEEK, OwnHours, Shifts, Shop
from rsched.shop.downtime import merged

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
NONE = "none"  # in place of a machine's hours: it is never on
_ALWAYS = ((0, WEEK),)
_TO = r"\s*(?:[-–—~]|to\b)\s*"
_TIME = r"\d{1,2}(?:[:.h][0-5]\d)?\s*[ap]\.?m\.?|\d{1,2}(?:[:.]| ?h ?)[0-5]\d"
_PART = re.compile(rf"(?:({_TIME}){_TO}({_TIME})|([a-z]+)\.?(?:{_TO}([a-z]+)\.?)?:?)[\s,;]*")
_EXAMPLE = 'write hours as "Mon-Fri 08:00-12:00,13:00-16:00"'


def read_hours(by_machine: Mapping[str, Sequence[str]], machines: Sequence[str], *, has_dates: bool) -> Shop:
    """A shop with these hours, of which those under "" are for every machine that has none of its own."""
    common = tuple(by_machine.get("", ()))
    written: dict[str, tuple[str, ...]] = {}
    for name, texts in by_machine.items():
        if name:
            machine = machine_named(name, machines)
            written[machine] = (*written.get(machine, ()), *texts)
    usual = read_shifts(common, has_dates=has_dates)
    if not written:
        return Shop(common, usual)
    shifts = dict.fromkeys(machines, _joined([usual or _ALWAYS]))
    for machine, texts in written.items():
        is_never = [text.casefold() for text in texts] == [NONE]
        shifts[machine] = () if is_never else _joined([read_shifts(texts, has_dates=has_dates)])
    working = _joined(list(shifts.values())) or usual or _ALWAYS
    own = tuple(
        OwnHours(machine, written.get(machine, ()), its)
        for machine, its in shifts.items()
        if its != working or machine in written
    )
    return Shop(common, () if working == _ALWAYS else working, own_hours=own)


def _joined(patterns: Sequence[Shifts]) -> Shifts:
    """When any of them has work."""
    return tuple(merged(span for pattern in patterns for span in pattern))


def machine_named(name: str, machines: Sequence[str]) -> str:
    """The machine that an option means."""
    if (found := Names(machines).find(name)) is None:
        raise InputError(f"unknown machine {quote(name)}{suggest(name, machines)}")
    return found


def read_shifts(hours: Sequence[str], *, has_dates: bool) -> Shifts:
    """The hours as rising spans of seconds from Monday's midnight. A shift belongs to the day on which it begins."""
    spans = []
    for text in hours:
        try:
            for start, end in _spans(narrow(text).strip().casefold(), has_dates):
                spans += [(start, min(end, WEEK), text)] + [(0, end - WEEK, text)] * (end > WEEK)
        except ValueError as error:
            raise InputError(f"{quote(text)}: {error}") from None
    spans.sort()
    daily = [text for text in hours if text.strip()[:1].isdigit()]
    if daily and any(re.search("mo|tu|we|th|fr|sa|su", text.casefold()) for text in hours):
        raise InputError(f"{quote(daily[0])} names no days, as the other hours do; give its days, or write daily")
    for (_, end, one), (start, _, other) in pairwise(spans):
        if start < end:
            day = f"on {DAYS[start // DAY].title()} " if has_dates else ""
            texts = " and ".join(map(quote, dict.fromkeys((one, other))))
            raise InputError(f"{texts}: the hours overlap {day}at {start % DAY // 3600:02}:{start % 3600 // 60:02}")
    return tuple((start, end) for start, end, _ in spans)


def _spans(text: str, has_dates: bool) -> Iterator[tuple[int, int]]:
    days: list[int] = []
    times: list[tuple[int, int]] = []  # of the present days
    at = 0
    while at < len(text):
        if not (part := _PART.match(text, at)):
            raise ValueError(f"cannot read {quote(text[at:])}; {_EXAMPLE}")
        at = part.end()
        if part[3]:
            days, times = ([] if times else days) + _days(part[3], part[4]), []
            if not has_dates and len(set(days)) < 7:
                raise ValueError("the releases have no dates, so there are no weekdays; add dates, or give times alone")
            continue
        start, end = _span(part[1], part[2])
        if 0 < len(days) < 7 and any(start < before and after >= DAY for before, after in times):
            raise ValueError(
                f"{part[1]} may be on the day on which the night shift begins, or on the next; give it days of its own"
            )
        times.append((start, end))
        yield from ((day * DAY + start, day * DAY + end) for day in days or range(7))
    if not times:
        raise ValueError(f"there are no hours{' for the last days' if days else ''}; {_EXAMPLE}")


def _days(first: str, last: str | None) -> list[int]:
    if first == "daily" and not last:
        return list(range(7))
    start, end = _day(first), _day(last or first)
    return [(start + k) % 7 for k in range((end - start) % 7 + 1)]


def _day(word: str) -> int:
    found = [k for k, day in enumerate(DAYS) if day.startswith(word)]
    if len(found) != 1:
        raise ValueError(f"{quote(word)} is not a weekday; use Mon, Tue, Wed, Thu, Fri, Sat and Sun")
    return found[0]


def _span(first: str, last: str) -> tuple[int, int]:
    start, end = _seconds(first), _seconds(last)
    if start in (end, DAY):
        raise ValueError(f"{first}-{last} is empty; a whole day is 00:00-24:00")
    if end < start < DAY // 2 and re.fullmatch(r"[1-9][:.h]\d\d", last):
        raise ValueError(f"{last} may be in the afternoon or at night; write {last}pm or 0{last}")
    return start, end + DAY * (end < start)


def _seconds(text: str) -> int:
    with suppress(ValueError):
        if (seconds := int(since_midnight(with_colon(text)).total_seconds())) <= DAY:
            return seconds
    raise ValueError(f"{text} is not a time of day")
