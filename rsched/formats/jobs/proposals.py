"""Which column a refusal may propose for a role. One that nothing speaks for is left to the user, as COLUMN."""

from collections.abc import Sequence
from itertools import pairwise

from rsched.formats.cells.contents import window_in
from rsched.formats.cells.times import duration_of, is_date, looks_like_time
from rsched.formats.jobs.mapping import ColumnMapping, Role
from rsched.formats.jobs.spans import in_order, is_dated, start_and_end
from rsched.formats.jobs.table import Column, naming, titled


def looks_like_release(column: Column) -> bool:
    """Whether the header hints at a release, or the first cell is a clock time or a window."""
    return column.header.hints_at_release or any(looks_like_time(c) or window_in(c) for c in column.filled[:1])


def propose_release(mapping: ColumnMapping, columns: Sequence[Column]) -> Sequence[Column]:
    """One column or two, perhaps after their date, or none. A 0 is evidence too, as no job takes no time."""
    columns = [column for column in columns if column.header.hints_at_release or column.header.event[0] != "end"]
    likely = list(filter(looks_like_release, columns)) or [c for c in columns if "0" in c.names and not c.has_flags]
    if likely and (stem := likely[0].header.stem):
        likely = [column for column in columns if column in likely or column.header.stem == stem]
    if len(likely) > 2 and is_dated(likely[:3]):
        return likely[:3]
    return next((pair for pair in pairwise(likely) if in_order(mapping, *pair)), likely[:1])


def release_choices(mapping: ColumnMapping, likely: Sequence[Column]) -> str:
    """Advice for one column or two. Two may be a window or unrelated times, so each comes alone first."""
    if is_dated(likely):  # a date and its times of day belong together
        return f"if the releases are in {titled(likely)}, use {naming('--release', *likely)}"
    ways = []
    for column in likely:
        others = [
            other for other in likely if other is not column and (other in mapping[Role.TIMES] or not mapping.layout)
        ]
        ignore = f" {naming('--ignore', *others)}" if others else ""
        ways.append(f"if the releases are in {column}, use {naming('--release', column)}{ignore}")
    if len(likely) == 2:
        ways.append(f"if the two bound a window, use {naming('--release', *likely)}")
    return "; ".join(ways)


def propose_duration(mapping: ColumnMapping, columns: Sequence[Column]) -> str:
    """The option: a start and its end, a column that speaks of time, or the only numbers whose header is open."""
    if ends := start_and_end(mapping, mapping[Role.RELEASE] + mapping.unsettled):
        return naming("--duration", *ends)
    numbers = [column for column in columns if column.has_amounts and not is_point_in_time(column)]
    likely = [column for column in numbers if speaks_of_length(column)]
    unknown = [column for column in numbers if column.header.is_open]
    if likely or len(unknown) == 1:
        return naming("--duration", (likely or unknown)[0])
    return "--duration COLUMN"


def is_point_in_time(column: Column) -> bool:
    """Whether the column says when, and so not for how long."""
    title = column.header
    return bool(title.event[0]) or title.hints_at_deadline or title.hints_at_release or is_date(column.cells[0])


def speaks_of_length(column: Column) -> bool:
    """Whether its header or its cells have a word or a unit of time."""
    title, first = column.header, column.filled[0]
    has_unit = title.unit or (duration_of(first) is not None and not looks_like_time(first))
    return not title.is_measure and bool(title.hints_at_time or has_unit)
