"""The rows of a table that are no jobs: units below the header, and totals."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from rsched.errors import InputError, listing
from rsched.formats.cells.grid import Cell, name_of, narrow
from rsched.formats.cells.numbers import NumberReader
from rsched.formats.shapes.table import Column, Table, is_amount, is_blank
from rsched.formats.shapes.words import unit_named

_TOTAL = re.compile(
    r"((grand |sub-?)?totals?|sum(me|a)?|gesamt(summe)?|zwischensumme|average"
    r"|totaal|totale|razem|итого|всего|[合总總小][计計]|합계|σ)"
    r"( (time|hours|minutes|load))?:?",
    re.IGNORECASE,
)
_OTHER_UNIT = re.compile(
    r"[(\[].*[)\]]|units?|einheit|单位|単位|h+:mm(:ss)?|[dmy./ -]{8,}.*|kwh?|kg|t|pcs|[gm]b|eur|usd|\W", re.I
)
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
    if is_units([column.cells[0] for column in columns]):
        columns = [replace(column, unit=unit_named(column.cells[0])) for column in columns]
        left_out[0] = "units"
    top = len(left_out)
    labelled = {k: column for column in columns[1::-1] for k in range(top + 1, count) if _is_label(column.cells[k])}
    for k, column in sorted(labelled.items()):
        jobs = [j for j in range(top, k) if j not in labelled]
        if _has_gap(columns, jobs, k) or _adds_up(table, columns, jobs, k):
            left_out[k] = "totals"
        elif column is first or first.has_amounts:
            raise InputError(column.fault(k, "looks like a row of totals; delete the row, or rename the job"))
    jobs = [j for j in range(count - 1) if j not in left_out]
    is_unnamed = count - 1 not in left_out and is_blank(first.cells[-1]) and _has_gap([first], jobs, count - 1)
    if is_unnamed and len(jobs) >= _LEAST_ADDED and not first.has_amounts and _adds_up(table, columns, jobs, count - 1):
        left_out[count - 1] = "totals"
    if not left_out:
        return table
    kept = [k for k in range(count) if k not in left_out]
    if not kept:
        raise InputError(f"{table.name}: there are no jobs")
    places = [f"{first.line_word} {first.lines[k]} ({what})" for k, what in left_out.items()]
    table.notes.append(f"left out {listing(places)}")
    columns = [column.pick(kept) for column in columns]
    return replace(table, columns=columns, job=table.job and columns[0])


def _is_label(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(narrow(cell)))


def _has_gap(columns: list[Column], jobs: list[int], row: int) -> bool:
    """Whether the row lacks a name or a release, as far as that can be told here: a cell that every job has."""
    return any(
        is_blank(column.cells[row]) and not any(is_blank(column.cells[k]) for k in jobs) for column in columns[:4]
    )


def _adds_up(table: Table, columns: list[Column], jobs: list[int], row: int) -> bool:
    """Whether some number in the row is the sum or the mean of the jobs above."""
    for column in columns:
        if is_amount(column.cells[row]) and name_of(column.cells[row]) != "0":
            with suppress(ValueError):
                read = NumberReader(column.filled, None, table.delimiter).read
                times = [read(column.cells[k]) for k in jobs if not is_blank(column.cells[k])]
                total = read(column.cells[row])
                if any(math.isclose(total * parts, sum(times), rel_tol=0.005) for parts in (1, len(times))):
                    return True
    return False
