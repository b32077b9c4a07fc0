"""Release dates given as clock times, or as dates with or without a time."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta, timezone
from typing import Any

from rsched.formats.cells.grid import Cell, narrow
from rsched.model.clock import Clock, Moment

_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,6})?))?(?:\s*([ap])\.?m\.?)?(?: \+(\d{1,4})d)?", re.I)
_UNITS = ("d|days?", "h|hrs?|hours?|小时|時間", "m|mins?|minutes?|分钟?", "s|secs?|seconds?|秒")
_LENGTH = re.compile("".join(rf"(?:(\d{{1,6}}(?:[.,]\d\d?)?)\s*(?:{unit})\s*)?" for unit in _UNITS), re.I)
_HOUR = re.compile(r"(\d{1,2})(\s*[ap]\.?m\.?)", re.I)
_LOCAL_DATE = re.compile(r"(\d{1,2})([./-])(\d{1,2})\2(\d{4}|\d{2})(?:,?\s+(.+))?")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<month>{'|'.join(MONTHS)})[a-z]{{0,6}}\.?"
_YEAR = r",?[ -](?P<year>\d{4}|\d{2})(?:,?\s+(?P<clock>.+))?"
_DAY_MONTH = re.compile(rf"(?P<day>\d{{1,2}})[ -]{_MONTH}{_YEAR}", re.I | re.ASCII)
_MONTH_DAY = re.compile(rf"{_MONTH} (?P<day>\d{{1,2}}){_YEAR}", re.I | re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})([./-])(\d{1,2})\2(\d{1,2})(?:(?:T|\s+)(.+))?")
_NO_COLON = re.compile(r"(?<![^\sT])(\d\d?)(?:\.| ?h ?)([0-5]\d)(?=\s*(?:[ap]\.?m\.?|\+\d+d)?$)", re.I)
_DATES = (_LOCAL_DATE, _YEAR_FIRST, _DAY_MONTH, _MONTH_DAY)
# A spreadsheet keeps a time past 24:00 as a date just after the start of its calendar, of which there are two.
_EPOCHS = {(1900, 1): datetime(1899, 12, 31), (1904, 1): datetime(1904, 1, 1)}


def looks_like_time(cell: Cell) -> bool:
    """Whether the cell is meant as a time or a date, valid or not."""
    if isinstance(cell, str):
        text = _western(cell)
        return not text.isdigit() and any(pattern.fullmatch(text) for pattern in (_CLOCK, _HOUR, *_DATES))
    return isinstance(cell, date | time | timedelta)


def with_colon(text: str) -> str:
    """'8.30' and '8h30' as '8:30', also after a date. This is for text that must be a time, and so is no number."""
    return _NO_COLON.sub(r"\1:\2", narrow(text))


def is_date(cell: Cell) -> bool:
    """Whether the cell has a date, and not just a time of day."""
    if isinstance(cell, str):
        return any(form.fullmatch(_western(cell)) for form in _DATES)
    return isinstance(cell, date) and duration_of(cell) is None


def has_time_of_day(cell: Cell) -> bool:
    """Whether a date has one. A spreadsheet does not tell a date alone from its midnight, so that counts as none."""
    if isinstance(cell, str):
        return bool(re.search(r":|\d\s*[ap]\.?m\b|[時时点]", with_colon(cell), re.IGNORECASE))
    return isinstance(cell, datetime) and cell.time() != time()


def on_day(day: Cell, clock: Cell) -> Cell:
    """A date and a time of day as one cell, as it would be typed."""
    if isinstance(day, datetime) and day.time() == time():
        day = day.date()
    if not isinstance(clock, str) and (length := duration_of(clock)) is not None:
        minutes, seconds = divmod(length.total_seconds(), 60)
        clock = f"{int(minutes) // 60}:{int(minutes) % 60:02}:{seconds:06.3f}".removesuffix(":00.000")
    return f"{day} {_western(str(clock))}".strip() if clock != "" else ""


class TimeReader:
    """Reads the times of one file. Day or month comes first as given, or as some date in the file demands."""

    def __init__(self, cells: Iterable[Cell], order: str | None) -> None:
        self._order = order or next(filter(None, map(_telling_order, cells)), None)

    def read(self, cell: Cell) -> Moment:
        """The cell as a moment. A ValueError gives the cause of a refusal."""
        if not looks_like_time(cell):
            raise ValueError("is not a time such as 08:30 or 2026-03-02 08:30, as others are")
        if not isinstance(cell, str):
            if isinstance(moment := _of_spreadsheet(cell), timedelta) and moment < timedelta():
                raise ValueError("is negative")
            return moment
        cell = _western(cell)
        if match := _YEAR_FIRST.fullmatch(cell):
            return _dated(int(match[1]), int(match[3]), int(match[4]), match[5])
        if match := _DAY_MONTH.fullmatch(cell) or _MONTH_DAY.fullmatch(cell):
            month = MONTHS.index(match["month"].lower()) + 1
            return _dated(int(match["year"]), month, int(match["day"]), match["clock"])
        if match := _LOCAL_DATE.fullmatch(cell):
            first, second = int(match[1]), int(match[3])
            if self._order is None and first != second:
                raise ValueError("is ambiguous: say what comes first with --date-order dmy or --date-order mdy")
            day, month = (first, second) if self._order == "dmy" else (second, first)
            return _dated(int(match[4]), month, day, match[5])
        return since_midnight(cell)


def _of_spreadsheet(cell: date | time | timedelta) -> Moment:
    if isinstance(cell, datetime):
        if epoch := _EPOCHS.get((cell.year, cell.month)):
            return cell.replace(tzinfo=None) - epoch
        offset = cell.utcoffset()  # fixed, or times on either side of a clock change would subtract wrongly
        return datetime.combine(cell.date(), cell.time(), None if offset is None else timezone(offset))
    if isinstance(cell, time):
        return datetime.combine(date.min, cell.replace(tzinfo=None)) - datetime.min
    return cell if isinstance(cell, timedelta) else datetime.combine(cell, time())


def duration_of(cell: Cell) -> timedelta | None:
    """A length of time given as hours:minutes, as "1 h 30 min" or as a spreadsheet's time, if the cell is one."""
    if isinstance(cell, str) and cell[-1:].isalpha() and (parts := _LENGTH.fullmatch(narrow(cell))):
        days, hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts.groups())
        return timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    is_text = isinstance(cell, str) and (match := _CLOCK.fullmatch(_western(cell))) and not match[4]
    length = TimeReader((), None).read(cell) if is_text or isinstance(cell, time | datetime) else cell
    return length if isinstance(length, timedelta) else None


def clock_for(moments: Sequence[Any], unit: str) -> Clock:
    """The clock that counts from the midnight before the first of the moments, which are all of one kind."""
    first = min(moments)
    if not isinstance(first, datetime):
        return Clock(unit)
    return Clock(unit, datetime.combine(first.date(), time(), first.tzinfo), tuple(moments) if first.tzinfo else ())


def _western(text: str) -> str:
    """'2026年3月2日 8時30分' as '2026-3-2 8:30', '8h30' as '8:30', and an ods file's 'PT24H30M00S' as '24:30:00'."""
    if text.isascii():
        text = re.sub(r"^(\d\d?) ?h ?(\d\d)$", r"\1:\2", text) if "h" in text else text
        return (
            re.sub(r"^PT(\d+)H(\d\d)M(\d\d(?:\.\d{1,6})?)\d*S$", r"\1:\2:\3", text) if text.startswith("PT") else text
        )
    text = re.sub(r"^(\d{4})年(\d{1,2})月(\d{1,2})日\s*", r"\1-\2-\3 ", narrow(text)).strip()
    return re.sub(r"(\d{1,2})[時时点](?:(\d{1,2})分)?$", lambda clock: f"{clock[1]}:{clock[2] or '':0>2}", text)


def _telling_order(cell: Cell) -> str | None:
    match = _LOCAL_DATE.fullmatch(narrow(cell)) if isinstance(cell, str) else None
    if match is None or max(int(match[1]), int(match[3])) <= 12:
        return None
    if match[2] == "-" and len(match[4]) == 2:  # the year may just as well come first
        return None
    return "dmy" if int(match[1]) > 12 else "mdy"


def _dated(year: int, month: int, day: int, clock: str | None) -> datetime:
    try:
        midnight = datetime(year + 2000 * (year < 100), month, day)
        if clock is None:
            return midnight
        clock = with_colon(clock)
        if _CLOCK.fullmatch(clock) or _HOUR.fullmatch(clock):
            return midnight + since_midnight(clock)
        return datetime.combine(midnight, time.fromisoformat(re.sub(r"\s*UTC$", "Z", clock).replace(" ", "")))
    except (ValueError, OverflowError):
        raise ValueError("is not a valid date and time") from None


def since_midnight(text: str) -> timedelta:
    """A time of day such as '8:30', '8 pm' or '01:15 +1d'."""
    if hour := _HOUR.fullmatch(text):
        text = f"{hour[1]}:00{hour[2]}"
    match = _CLOCK.fullmatch(text)
    if match is None or (match[4] and not 1 <= int(match[1]) <= 12):
        raise ValueError("is not a valid time")
    hours = int(match[1]) % 12 + 12 * (match[4].lower() == "p") if match[4] else int(match[1])
    seconds = float((match[3] or "0").replace(",", "."))
    return timedelta(days=int(match[5] or 0), hours=hours, minutes=int(match[2]), seconds=seconds)
