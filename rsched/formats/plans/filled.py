"""Formulas that are filled down a column of the timetable. They belong to the column, and not to any job."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import Any

from openpyxl.worksheet.formula import ArrayFormula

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
    formula, row, style, is_array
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
    is_array: bool
    exceptions: set[int]
    ends: dict[int, tuple[Any, int]] = field(default_factory=dict)

    def clear(self, sheet: Sheet, rows: Iterable[int]) -> None:
        """Take it out of the jobs' rows, before they move."""
        for row in rows:
            if row not in self.exceptions:
                sheet.cell(row, self.column).value = None

    def mend(self, mended: Callable[[str], str]) -> None:
        """Rewrite each of its formulas."""
        self.formula = mended(self.formula)
        self.ends = {end: (mended(own) if _is_formula(own) else own, row) for end, (own, row) in self.ends.items()}

    def fill(self, sheet: Sheet, rows: Sequence[int], kept: set[int]) -> None:
        """Write it into the jobs' rows, but for those to which exceptions have moved."""
        at_ends = {rows[end]: own for end, own in self.ends.items() if rows}
        for row in rows:
            if row in kept:
                continue
            is_new = (row, self.column) not in sheet._cells
            cell = sheet.cell(row, self.column)
            value, origin = at_ends.get(row, (self.formula, self.row))
            if _is_formula(value):
                value = moved_down(value, row - origin)
                value = ArrayFormula(cell.coordinate, value) if self.is_array else value
            cell.value = value
            if is_new:
                cell._style = copy(self.style)


def filled_columns(sheet: Sheet, rows: Sequence[int]) -> Iterator[FilledColumn]:
    """Those in which two or more of the jobs' rows, and at least half, have one formula."""
    formulas: defaultdict[int, dict[int, str]] = defaultdict(dict)
    of_jobs = set(rows)
    for (row, column), cell in sheet._cells.items():
        if row in of_jobs and cell.data_type == "f" and _is_formula(formula := _content(cell)):
            formulas[column][row] = moved_down(formula, _FAR_ROW - row)
    for column, by_row in formulas.items():
        ((common, count),) = Counter(by_row.values()).most_common(1)
        if count < min(2, len(rows)) or 2 * count < len(rows):
            continue
        relative = _relative_rows(common, sheet.title)
        if relative is None:
            continue
        cell = sheet.cell(min(row for row, formula in by_row.items() if formula == common), column)
        is_array = isinstance(cell.value, ArrayFormula)
        exceptions = {row for row in rows if by_row.get(row) != common}
        found = FilledColumn(column, _content(cell), cell.row, cell._style, is_array, exceptions)
        for end, looks_past in (
            (0, min(relative, default=_FAR_ROW) < _FAR_ROW),
            (-1, max(relative, default=0) > _FAR_ROW),
        ):
            own = _content(sheet.cell(rows[end], column))
            if looks_past and rows[end] in exceptions and not _is_remark(own):
                exceptions.remove(rows[end])
                found.ends[end] = own, rows[end]
        yield found


def _content(cell: Any) -> Any:
    """Its value, with an array formula for this one cell as text."""
    value = cell.value
    return value.text if isinstance(value, ArrayFormula) and value.ref == cell.coordinate else value


def _is_formula(value: Any) -> bool:
    return isinstance(value, str) and value.startswith("=")


def _is_remark(value: Any) -> bool:
    """Words are about the row's job. A formula, a number or a dash only starts the column off."""
    return isinstance(value, str) and not _is_formula(value) and any(map(str.isalpha, value))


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
