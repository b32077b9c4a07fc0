"""The shop's time zone, by which its hours follow summer time."""

import logging
from collections.abc import Iterator
from datetime import timedelta, tzinfo
from zoneinfo import ZoneInfo, available_timezones

from rsched.errors import InputError, quote, suggest
from rsched.model.clock import Clock

log = logging.getLogger(__name__)

# Tried first, as many zones share each rule, and the note should name one that the user knows.
_LIKELIEST = (
    *(f"Europe/{city}" for city in ("Berlin", "London", "Athens")),
    *(f"America/{city}" for city in ("New_York", "Chicago", "Denver", "Los_Angeles")),
    "Australia/Sydney",
    "Pacific/Auckland",
)


def named_zone(name: str, clock: Clock | None) -> tzinfo:
    """The zone of this name."""
    if not (clock and clock.stamped):
        raise InputError("the releases have no offset from UTC, so they are in the shop's own time already")
    try:
        return ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        hint = suggest(name, available_timezones())
        hint = hint if hint.endswith("?") else "; name one such as Europe/Berlin"
        raise InputError(f"unknown time zone {quote(name)}{hint}") from None


def implied_zone(source: str, clock: Clock) -> tzinfo | None:
    """A zone in which each release has the offset that it was given. None is needed where all have the same."""
    offsets = {release.utcoffset() for release in clock.stamped}
    if offsets == {timedelta()}:
        log.warning("%s: the releases are in UTC, and so is the shop taken to be; --timezone names its zone", source)
    if len(offsets) < 2:
        return None
    for zone in _zones():
        if all(release.astimezone(zone).utcoffset() == release.utcoffset() for release in clock.stamped):
            log.info("%s: the offsets change as in %s, and so do the hours; --timezone names another", source, zone)
            return zone
    raise InputError(
        f"{source}: the offsets of the releases fit no one time zone; name the shop's, as in --timezone Europe/Berlin"
    )


def _zones() -> Iterator[ZoneInfo]:
    for names in (lambda: _LIKELIEST, lambda: sorted(available_timezones())):
        for name in names():
            try:
                yield ZoneInfo(name)
            except LookupError:  # this system lacks it
                continue
