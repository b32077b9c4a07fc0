"""Formulas that are filled down a column of the timetable. They belong to the column, and not to any job."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import Any

from rsched.formats.plans.references import Ends, rewritten, shifted
from rsched.formats.plans.sheets import Sheet

_FAR_ROW = 10**7  # formulas are compared as they would be there, where no reference runs off the sheet


def moved_down(formula: str, rows: int) -> str:
    """As a copy so many rows further down would be."""
    return rewritten(formula, lambda _, ends: shifted(ends, rows))


@dataclass
class FilledColumn:
    """One such column.

    Attributes
    ----------
    formula, row, style
        As one of its cells has them, with that cell's row.
    exceptions
        The rows whose cell holds something else, or nothing. That stays with its job.
    ends
        What the first row has, at 0, where that differs as the formula looks at the row above; and at −1 the same for
        the last row. Each comes with its old row, and stays at its end.
    """

    column: int
    formula: str
    row: int
    style: Any
    exceptions: set[int]
    ends: dict[int, tuple[Any, int]] = field(default_factory=dict)

    def fill(self, sheet: Sheet, rows: Sequence[int], kept: set[int]) -> None:
        """Write it into the jobs' rows, but for those to which exceptions have moved."""
        at_ends = {rows[end]: own for end, own in self.ends.items() if rows}
        for row in rows:
            if row in kept:
                continue
            is_new = (row, self.column) not in sheet._cells
            cell = sheet.cell(row, self.column)
            value, origin = at_ends.get(row, (self.formula, self.row))
            cell.value = moved_down(value, row - origin) if str(value).startswith("=") else value
            if is_new:
                cell._style = copy(self.style)


def filled_columns(sheet: Sheet, rows: Sequence[int]) -> Iterator[FilledColumn]:
    """Those in which two or more of the jobs' rows, and at least half, have one formula."""
    formulas: defaultdict[int, dict[int, str]] = defaultdict(dict)
    of_jobs = set(rows)
    for (row, column), cell in sheet._cells.items():
        if row in of_jobs and cell.data_type == "f" and isinstance(cell.value, str):
            formulas[column][row] = moved_down(cell.value, _FAR_ROW - row)
    for column, by_row in formulas.items():
        ((common, count),) = Counter(by_row.values()).most_common(1)
        if count < min(2, len(rows)) or 2 * count < len(rows):
            continue
        relative = _relative_rows(common, sheet.title)
        if relative is None:
            continue
        cell = sheet.cell(min(row for row, formula in by_row.items() if formula == common), column)
        found = FilledColumn(column, cell.value, cell.row, cell._style, {r for r in rows if by_row.get(r) != common})
        for end, looks_past in (
            (0, min(relative, default=_FAR_ROW) < _FAR_ROW),
            (-1, max(relative, default=0) > _FAR_ROW),
        ):
            if looks_past and rows[end] in found.exceptions:
                found.exceptions.remove(rows[end])
                found.ends[end] = sheet.cell(rows[end], column).value, rows[end]
        yield found


def _relative_rows(formula: str, title: str) -> list[int] | None:
    """The rows that change as it is filled down. None if one is on another sheet, whose rows go with the jobs."""
    found: list[tuple[str | None, int]] = []

    def note(sheet: str | None, ends: Ends) -> Ends:
        found.extend((sheet, end.row) for end in ends if not end.is_fixed)
        return ends

    rewritten(formula, note)
    if any(sheet is not None and sheet.casefold() != title.casefold() for sheet, _ in found):
        return None
    return [row for _, row in found]
