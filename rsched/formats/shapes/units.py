"""The unit of the processing times."""

import re
from collections.abc import Sequence
from datetime import datetime, time

from rsched.formats.cells.grid import name_of
from rsched.formats.cells.times import Moment
from rsched.formats.shapes.table import Column, Table, titled
from rsched.formats.shapes.words import duration_rank, has_foreign_unit, header_key, stated_unit, stem
from rsched.model.ticks import MICRO

DEFAULT = "minutes"

_SHORT = 30 * MICRO  # jobs that all take fewer minutes would hardly be released by the day


def find_unit(table: Table, timed: list[Column], ends: list[Column], given: str | None, has_clock: bool) -> str | None:
    """As the option or else the headers say. Plain numbers must all be in one unit."""
    _refuse_foreign(table, timed, has_clock)
    # A last letter is a unit in 'time_h' and in 'M1_h', 'M2_h', but not in 'time_g', 'time_h'.
    names = {column.title for column in timed}
    is_short = duration_rank(timed[0].title) is not None if len(names) == 1 else _end_alike(names)
    units = {column.unit or stated_unit(column.title, short=is_short) for column in timed}
    is_fixed = len(ends) == 1 and header_key(ends[0].title) != "releasemin"
    of_ends = {column.unit or stated_unit(column.title, short=is_fixed) for column in ends}
    if not has_clock and len(of_ends) == 1:  # beside "Release (max)", the "(min)" of a header is no unit
        units |= of_ends
    if has_clock and None in units and len(units) > 1:
        units.add(given or DEFAULT)
    if len(units - {None}) > 1:
        raise table.refusal(
            "the headers state different units, or only some state one; "
            "give every time in one unit, and with clock times name it with --unit"
        )
    return given or next(filter(None, units), None)


def doubt_about_unit(table: Table, releases: Sequence[Moment], longest: int) -> str | None:
    """A note on times that are taken as minutes beside a clock, only because nothing says otherwise."""
    if table.unit_above not in (None, DEFAULT):
        return f"times are taken as {DEFAULT}; if they are {table.unit_above}, use --unit {table.unit_above}"
    are_days = all(isinstance(moment, datetime) and moment.time() == time() for moment in releases)
    if are_days and longest < _SHORT and not table.unit_above:
        return f"times are taken as {DEFAULT}; if they are not, use --unit hours or --unit days"
    return None


def _end_alike(names: set[str]) -> bool:
    return len({re.split(r"[\W_]", name)[-1] for name in names}) == 1 and None not in map(stem, names)


def _refuse_foreign(table: Table, timed: list[Column], has_clock: bool) -> None:
    for column in timed:
        if has_clock and has_foreign_unit(column.title):
            raise table.refusal(
                f"beside clock times, {titled([column])} must be in seconds, minutes, hours or days; "
                "convert it, and change its header"
            )
        is_short = column.filled and re.fullmatch(r"\d+:\d\d", name_of(column.filled[0]))
        if is_short and re.search(r"(?i)(?<![:\w])(?:m+|min):s", column.title):
            raise table.refusal(f"times such as 1:30 in {titled([column])} would be read as hours; write 0:01:30")
