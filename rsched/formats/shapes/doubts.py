"""Releases that can be read, but perhaps not as they were meant."""

import re
from collections.abc import Sequence
from datetime import timedelta
from itertools import pairwise

from rsched.formats.cells.grid import Cell, name_of
from rsched.formats.cells.times import Moment
from rsched.model.ticks import MICRO

_SERIAL_DATES = range(43_831 * MICRO, 55_153 * MICRO)  # 2020 to 2050, in a spreadsheet's count of days
_CLOCK_WITHOUT_COLON = re.compile(r"(?:[01]?\d|2[0-3])[.,]?[0-5]\d")


def doubt_about_numbers(cells: Sequence[Cell], millionths: Sequence[int], unit: str | None) -> str | None:
    """A note on releases that were read as plain numbers."""
    plain = "the releases are read as plain numbers, in the unit of the processing times"
    if all(release in _SERIAL_DATES for release in millionths):
        return f"{plain}; if they are a spreadsheet's dates, format them as dates and save again"
    texts = list(map(name_of, cells))
    if all(map(_CLOCK_WITHOUT_COLON.fullmatch, texts)) and any(re.match(r"0\d", text) for text in texts):
        return f"{plain}; if they are clock times, write them with a colon, as in 08:30"
    return f"{plain}, so --unit changes nothing" if unit else None


def doubt_about_times(moments: Sequence[Moment]) -> str | None:
    """A note on clock times that look like a night shift."""
    times = sorted(moment for moment in moments if isinstance(moment, timedelta))
    if times and times[-1] < timedelta(days=1) and any(b - a > timedelta(hours=12) for a, b in pairwise(times)):
        return (
            "all releases are read as times of one day; if some are past midnight, write 00:30 as 24:30, or add dates"
        )
    return None
