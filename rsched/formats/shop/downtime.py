"""Downtime such as 'Lathe=Thu 08:00..12:00', and cancelling it."""

import logging
import re
from collections.abc import Iterator, Sequence
from fractions import Fraction

from rsched import limits
from rsched.errors import InputError, quote
from rsched.formats.cells.times import has_time_of_day, is_date, with_colon
from rsched.formats.shop.hours import DAYS, machine_named
from rsched.formats.shop.moments import Moments
from rsched.model.clock import UNIT_SECONDS
from rsched.model.instance import Instance
from rsched.model.shop import DAY, Down, less

log = logging.getLogger(__name__)

FREE = "free"  # in place of a time: the machine is back, whatever a shop file or an earlier plan says

_NEXT_MACHINE = re.compile(r";|,(?=[^,=]*=)")
_TO = re.compile(r"\s*(?:\.\.+|\bto\b|[-–—~])\s*")
_WEEKDAY = re.compile(r"([a-z]{2,9})[.,]?(?:\s+(\d\d?:\d\d.*|\d\d?\s*[ap]\.?m\.?))?", re.I)
_RECENT = 3  # days since the end of a span, within which a weekday of this week means that span
_JUST_NOW = 0.5  # the same for a span that began last week


def parts_of(texts: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Each machine that the options name, with what they say of it."""
    for part in (part.strip() for text in texts for part in _NEXT_MACHINE.split(text)):
        name, _, said = (piece.strip() for piece in part.rpartition("="))
        if name and said:
            yield name, said
        elif part:
            raise InputError(f'cannot read {quote(part)}; write a machine and a span, as in "Lathe=Thu 08:00..12:00"')


def read_downtime(
    instance: Instance, texts: Sequence[str], moments: Moments, place: str
) -> tuple[tuple[Down, ...], tuple[Down, ...]]:
    """The downtime, and the stretches that are said to be free. Each text acts on what those before it have said."""
    reader = _Spans(instance, moments, place)
    down: tuple[Down, ...] = ()
    freed = []
    for name, said in parts_of(texts):
        machine = machine_named(name, instance.machines)
        word, _, rest = said.partition(" ")
        try:
            if word.casefold() != FREE:
                new = Down(machine, *reader.span(said))
                down = (*(old for old in down if (old.machine, old.start) != (machine, new.start)), new)
                continue
            span = reader.span(rest.strip()) if rest else (instance.shop.now or Fraction(0), Fraction(limits.MAX_TIME))
        except ValueError as error:
            raise InputError(f"{quote(f'{name}={said}')} {error}") from None
        freed.append(Down(machine, *span))
        down = less(down, freed[-1:])
    return down, tuple(freed)


class _Spans:
    """Reads spans on an instance's time line. A ValueError gives the cause of a refusal."""

    def __init__(self, instance: Instance, moments: Moments, place: str) -> None:
        self._instance = instance
        self._clock = instance.clock
        self._moments = moments
        self._place = place
        self._present = moments.around or Fraction(0)

    def span(self, text: str) -> tuple[Fraction, Fraction]:
        """Two times, or days; a day counts from midnight to midnight. One day alone will do."""
        if re.search(r"\.\.\s*$", text):
            raise ValueError('has no end; give one, or if the machine is gone, say so as in --hours "Lathe=none"')
        halves = [(text[: to.start()], text[to.end() :]) for to in _TO.finditer(text)]
        halves = [pair for pair in halves if f"{pair[0]}..{pair[1]}" == re.sub(r"\s*\.\.+\s*", "..", text)] or halves
        if self._is_day(text):
            halves = [(text, text)]
        example = "480..960" if self._clock is None else "Thu 08:00..12:00" if self._clock.origin else "08:00..12:00"
        cause = ValueError(f"is not a span such as {example}")
        for first, last in halves:
            try:
                return self._between(first, last)
            except ValueError as error:
                if len(halves) == 1:
                    cause = error
        raise cause

    def _between(self, first: str, last: str) -> tuple[Fraction, Fraction]:
        start, end = self._from(first, last, toward=1)
        if self._weekday(first):
            last_time = self._from(first, last, toward=-1)
            if last_time != (start, end):
                if self._instance.shop.now is not None and self._is_recent(*last_time):
                    start, end = last_time
                if start == last_time[0] or self._is_other_week(start):
                    date = self._instance.moment(start)[:10]
                    log.warning(
                        "%s: %s is taken to be on %s; if another week is meant, give the date", self._place, first, date
                    )
        if end <= start:
            raise ValueError("ends before it begins")
        return start, end

    def _is_recent(self, start: Fraction, end: Fraction) -> bool:
        """Whether a span that has begun is likelier to be meant than the same span a week later."""
        assert self._clock
        days_ago = (self._present - end) * UNIT_SECONDS[self._clock.unit] / DAY
        return days_ago < (_JUST_NOW if self._is_other_week(start) else _RECENT)

    def _is_other_week(self, time: Fraction) -> bool:
        weeks = {self._moments.wall(at).isocalendar()[:2] for at in (time, self._present)}
        return len(weeks) > 1

    def _from(self, first: str, last: str, toward: int) -> tuple[Fraction, Fraction]:
        """With a weekday at its start taken that way from now. The end is the first of its kind after the start."""
        start = self._time(first, self._present, toward if self._weekday(first) else 0)
        end = self._time(last, start, 1 if self._weekday(last) else 0)
        if self._is_day(last):
            return start, self._moments.next_day(end)
        is_time_alone = self._clock and re.fullmatch(r"\d\d?:\d\d", with_colon(last))
        if is_time_alone and end < start and not self._is_afternoon(last):
            return start, self._moments.next_day(end)
        return start, end

    def _is_afternoon(self, text: str) -> bool:
        """Whether a time such as 1:00 may be meant so, and not as the next night."""
        return bool(re.fullmatch(r"[1-9]:\d\d", with_colon(text)))

    def _time(self, text: str, around: Fraction, toward: int) -> Fraction:
        if text.casefold() == "now":
            if self._instance.shop.now is None:
                raise ValueError("needs --now, to know when that is")
            return self._instance.shop.now
        cell = f"{text} 00:00" if self._weekday(text) and self._is_day(text) else text
        try:
            return self._moments.near(around).time(cell, toward, self._place)
        except ValueError as error:
            raise ValueError(f"has {quote(text)}, which {error}") from None

    def _weekday(self, text: str) -> re.Match[str] | None:
        found = _WEEKDAY.fullmatch(text) if self._clock and self._clock.origin else None
        return found if found and any(day.startswith(found[1].casefold()) for day in DAYS) else None

    def _is_day(self, text: str) -> bool:
        if found := self._weekday(text):
            return not found[2]
        return is_date(text) and not has_time_of_day(text) and not re.search(r"\s(?:\.\.|to\b|[-–—~])", text)
