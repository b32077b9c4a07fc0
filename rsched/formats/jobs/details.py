"""The columns that tell more of a job, such as its part or customer, and that come along into the timetable."""

from contextlib import suppress
from decimal import Decimal

from rsched.errors import InputError
from rsched.formats.cells.contents import counts_up
from rsched.formats.cells.grid import Cell, Unsaved, name_of
from rsched.formats.jobs.mapping import ColumnMapping, Reading, Role
from rsched.formats.jobs.table import Column


def details(mapping: ColumnMapping, reading: Reading) -> dict[str, tuple[Cell, ...]]:
    """One cell for each job, by the column's title."""
    others, found = {*mapping.rest, *mapping[Role.IGNORED]}, dict[str, tuple[Cell, ...]]()
    of_orders = {*mapping[Role.DUE], *mapping[Role.WEIGHT]}
    for column in mapping.table.columns if mapping.table.has_header else ():
        if (
            column.title
            and column.filled
            and (column in of_orders or (column in others and _tells_of_job(mapping, column)))
        ):
            with suppress(InputError):  # it differs between a job's rows
                found.setdefault(column.title, tuple(map(_plain, reading.per_job(column).cells)))
    return found


def _tells_of_job(mapping: ColumnMapping, column: Column) -> bool:
    """Whether it is neither a machine that was left out, nor a total or a running index."""
    title = column.header
    if title.is_open and (column.has_amounts if mapping[Role.TIMES] else mapping[Role.FLAGS] and column.has_flags):
        return False
    return not (title.names_machines or title.is_total or (title.is_index and counts_up(column.cells)))


def _plain(cell: Cell) -> Cell:
    if isinstance(cell, str | tuple):
        return "" if isinstance(cell, Unsaved) else name_of(cell)
    return float(cell) if isinstance(cell, Decimal) else cell
