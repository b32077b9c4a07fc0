"""Two columns that bound a span of time: the ends of a release interval, or a job's start and end."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from typing import Any

from rsched.errors import Problems
from rsched.formats.cells.contents import is_blank, window_in
from rsched.formats.cells.grid import Cell, shown
from rsched.formats.cells.numbers import NumberReader, looks_numeric
from rsched.formats.cells.times import TimeReader, is_date, looks_like_time, on_day
from rsched.formats.jobs.mapping import ColumnMapping
from rsched.formats.jobs.table import Column
from rsched.formats.shop.nights import night_shift
from rsched.model.clock import Moment
from rsched.model.ticks import MICRO

Reader = Callable[[Cell], Any]

_DAY = timedelta(days=1)


def are_clock_times(cells: Sequence[Cell]) -> bool:
    """Whether most are. The others are then faults."""
    clocks = sum(map(looks_like_time, cells))
    return clocks > 0 and clocks >= sum(map(looks_numeric, cells))


def moment_reader(cells: Sequence[Cell], date_order: str | None, what: str) -> Reader:
    """Reads clock times that are all of one kind, as no others can be compared."""
    reader, kinds = TimeReader(cells, date_order), list[str]()

    def read(cell: Cell) -> Moment:
        moment = reader.read(cell)
        if isinstance(moment, timedelta):
            kind = "a time without a date"
        else:
            kind = "a date with a time zone" if moment.tzinfo else "a date without a time zone"
        kinds[:] = kinds or [kind]
        if kind != kinds[0]:
            raise ValueError(f"is {kind}, but the first {what} is {kinds[0]}")
        return moment

    return read


def read_cell(column: Column, k: int, read: Reader, problems: Problems) -> Any:
    """The cell's value, or None and a problem."""
    try:
        if column.cells[k] == "":
            raise ValueError("is empty")
        return read(column.cells[k])
    except ValueError as error:
        problems.add(column.fault(k, str(error)))
        return None


def read_spans(
    mapping: ColumnMapping, ends: Sequence[Column], rows: Iterable[int], read: Reader, problems: Problems, limit: str
) -> Iterator[tuple[Any, Any]]:
    """Both ends in each row. `limit` is what to call the second. Within a night shift, a span may pass midnight."""
    first, last, night = ends[0], ends[-1], night_shift(mapping.options)
    for k in rows:
        lo = read_cell(first, k, read, problems)
        hi = lo if last is first else read_cell(last, k, read, problems)
        if night and isinstance(lo, timedelta) and hi is not None and hi <= night[1] and night[0] <= lo < _DAY:
            hi += _DAY
        if lo is not None and hi is not None and lo > hi:
            hint = "; add dates to a span that passes midnight, or write 00:30 as 24:30" * isinstance(lo, timedelta)
            problems.add(first.fault(k, f"is {limit}, {shown(last.cells[k])}{hint}"))
        yield lo, hi


def time_between(mapping: ColumnMapping, start: Column, end: Column) -> Column:
    """A column of durations."""
    cells, options, problems = [*start.filled, *end.filled], mapping.options, Problems()
    has_clock = are_clock_times(cells)
    numbers = NumberReader(cells, options.decimal, mapping.table.delimiter)
    read = moment_reader(cells, options.date_order, "start") if has_clock else numbers.read
    rows = [k for k, ends in enumerate(zip(start.cells, end.cells, strict=True)) if not all(map(is_blank, ends))]
    spans = dict(zip(rows, read_spans(mapping, (start, end), rows, read, problems, "after the end"), strict=True))
    problems.check()
    lengths = {k: hi - lo if has_clock else Decimal(hi - lo) / MICRO for k, (lo, hi) in spans.items()}
    cells = [lengths.get(k, "") for k in range(len(end.cells))]
    return replace(end, title=f"{start.title} to {end.title}", cells=cells)


def start_and_end(mapping: ColumnMapping, columns: Sequence[Column]) -> tuple[Column, Column] | None:
    """Two of the columns whose headers and cells say that they are a start and its end."""
    events = [column for column in columns if column.header.event[0] and column.has_amounts]
    starts = {column.header.event[1]: column for column in events if column.header.event[0] == "start"}
    for end in (column for column in events if column.header.event[0] == "end"):
        start = starts.get(end.header.event[1])
        is_window = end.header.is_release or end.header.hints_at_release
        if start and not is_window and in_order(mapping, start, end, slips=len(end.cells) // 3):
            return start, end
    return None


def in_order(mapping: ColumnMapping, first: Column, last: Column, slips: int = 0) -> bool:
    """Whether no number of the first is above that of the last, but for some slips. Clock times count as in order."""
    with suppress(ValueError):
        read = NumberReader(first.filled + last.filled, None, mapping.table.delimiter).read
        return sum(read(a) > read(b) for a, b in zip(first.cells, last.cells, strict=True) if "" not in (a, b)) <= slips
    return True


def is_dated(columns: Sequence[Column]) -> bool:
    """Whether a column of dates is followed by times of day."""
    return bool(columns[1:]) and any(map(is_date, columns[0].filled[:1])) and all(map(has_times_of_day, columns[1:]))


def has_times_of_day(column: Column) -> bool:
    """Whether the first cell is a time or a window with no date."""
    ends = [end for cell in column.filled[:1] for end in window_in(cell) or [cell]]
    return bool(ends) and all(looks_like_time(end) and not is_date(end) for end in ends)


def release_ends(columns: list[Column]) -> list[Column]:
    """The columns with a whole release in each cell: windows such as '08:00-09:30' split, and dates joined to times."""
    day, ends = (columns[0], columns[1:]) if is_dated(columns) else (None, columns)
    if len(ends) == 1 and any(map(window_in, ends[0].filled)):
        windows = [window_in(cell) or [cell, cell] for cell in ends[0].cells]
        ends = [replace(ends[0], cells=cells) for cells in zip(*windows, strict=True)]
    return [replace(end, cells=list(map(on_day, day.cells, end.cells))) for end in ends] if day else ends
