"""The rows of a table that are no jobs: units below the header, and totals."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from rsched.errors import InputError, listing
from rsched.formats.cells.grid import Cell, name_of, narrow
from rsched.formats.cells.numbers import NumberReader
from rsched.formats.shapes.table import Column, Table, is_amount, is_blank
from rsched.formats.shapes.words import role_of, unit_named

_TOTAL = re.compile(
    r"((grand |sub-?)?totals?|sum(me|a)?|gesamt(summe)?|zwischensumme|average|avg|mean"
    r"|totaal|totale|razem|итого|всего|[合总總小][计計]|합계|σ)"
    r"( (time|hours|minutes|load))?( ?\(\w+\))?:?",
    re.IGNORECASE,
)
_OTHER_UNIT = re.compile(
    r"[(\[].*[)\]]|units?|einheit|单位|単位|h+:mm(:ss)?|[dmy./ -]{8,}.*"
    r"|kwh?|kg|t|pcs|[gm]b|eur|usd|[cm]?m|\w{1,4}/\w{1,4}|\W",
    re.I,
)
_ROUNDING = 0.005  # of a total, as a spreadsheet shows it
_LEAST_ADDED = 2  # rows, for a sum to be more than chance


def is_units(cells: Sequence[Cell]) -> bool:
    """Whether the row holds units and nothing else."""
    filled = [cell for cell in cells if not is_blank(cell)]
    if not all(isinstance(cell, str) and (unit_named(cell) or _OTHER_UNIT.fullmatch(cell)) for cell in filled):
        return False
    return any(map(unit_named, filled))


def trimmed(table: Table) -> Table:
    """The table without those rows, and with a note on them."""
    columns = table.columns
    first, count = columns[0], len(columns[0].cells)
    left_out = {}
    tops = [column.cells[0] for column in columns]
    if not any(map(is_amount, tops)) and (is_units(tops) or all(map(is_blank, tops)) or _are_units_of_numbers(columns)):
        columns = [replace(column, unit=unit_named(name_of(column.cells[0])) or column.unit) for column in columns]
        left_out[0] = "units"
    top = len(left_out)
    labelled: dict[int, Column] = {}
    for column in (c for k, c in reversed(list(enumerate(columns))) if k < 2 or role_of(c.title) == "job"):
        if labels := set(filter(_is_label, column.filled)):
            labelled |= {k: column for k in range(top + 1, count) if column.cells[k] in labels}
    start = top
    for k, column in sorted(labelled.items()):
        # A subtotal adds up the jobs since the last one, and a grand total all of them.
        spans = ([j for j in range(begin, k) if j not in labelled] for begin in (start, top))
        start = k
        if any(jobs and _is_total(table, columns, jobs, k) for jobs in spans):
            left_out[k] = "totals"
        elif column is first or first.has_amounts or role_of(column.title) == "job":
            raise InputError(column.fault(k, "looks like a row of totals; delete the row, or rename the job"))
    last, jobs = count - 1, [j for j in range(count - 1) if j not in left_out]
    if last not in left_out and len(jobs) >= _LEAST_ADDED and not is_amount(first.cells[last]):
        numbers = [column for column in columns if is_amount(column.cells[last])]
        if (
            numbers
            and not is_amount(first.cells[top])
            and all(_adds_up(table, column, jobs, last, 0) for column in numbers)
        ):
            if first.cells[last] == "" and first.filled:
                left_out[last] = "totals"
            elif numbers[1:] or jobs[_LEAST_ADDED:]:
                line = f"{first.line_word} {first.lines[last]}"
                table.notes.append(
                    f"{line} is read as a job, but is the sum of the others; if it is a total, delete it"
                )
    if not left_out:
        return table
    kept = [k for k in range(count) if k not in left_out]
    if not kept:
        raise InputError(f"{table.name}: there are no jobs")
    places = [f"{first.line_word} {first.lines[k]} ({what})" for k, what in left_out.items()]
    table.notes.append(f"left out {listing(places)}")
    columns = [column.pick(kept) for column in columns]
    return replace(table, columns=columns, job=table.job and columns[0])


def _are_units_of_numbers(columns: list[Column]) -> bool:
    """Whether the first row has only units above the numbers, whatever it has above the text."""
    tops = [name_of(column.cells[0]) for column in columns if column.has_amounts and not is_blank(column.cells[0])]
    return bool(tops) and all(unit_named(top) or (top[1:] and _OTHER_UNIT.fullmatch(top)) for top in tops)


def _is_label(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(narrow(cell)))


def _is_total(table: Table, columns: list[Column], jobs: list[int], row: int) -> bool:
    """Whether the row adds up, or lacks a cell that every job has."""
    return any(
        (column.cells[row] == "" and not any(is_blank(column.cells[k]) for k in jobs))
        or _adds_up(table, column, jobs, row)
        for column in columns
    )


def _adds_up(table: Table, column: Column, jobs: list[int], row: int, tolerance: float = _ROUNDING) -> bool:
    """Whether the cell is the sum of the jobs above. With a tolerance, their mean will do too."""
    with suppress(ValueError):
        read = NumberReader(column.filled, None, table.delimiter).read
        total, counts = read(column.cells[row]), Counter(map(column.cells.__getitem__, jobs))
        times = {cell: count for cell, count in counts.items() if not is_blank(cell)}
        added = 0
        for cell, count in times.items():
            added += read(cell) * count
            if added > total and not tolerance:
                return False
        shares = (1, sum(times.values())) if tolerance else (1,)
        return total > 0 and any(math.isclose(total * parts, added, rel_tol=tolerance) for parts in shares)
    return False
