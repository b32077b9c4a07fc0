"""Moving the rows of a plan's sheet as a spreadsheet's cut and paste does, so that what refers to a cell follows it."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from openpyxl.formatting.formatting import ConditionalFormattingList
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.formula import ArrayFormula

from rsched.formats.plans.filled import filled_columns
from rsched.formats.plans.references import (
    GONE,
    Ends,
    Holder,
    broken,
    ends_of,
    holders,
    names,
    rewritten,
    shifted,
    text_of,
)
from rsched.formats.plans.sheets import Sheet


class RowMove:
    """The jobs' rows go to `first`, `first` + 1, … in a new order, and rows of notes among or below them go below.

    Parameters
    ----------
    jobs
        The new number of each job's row by its old one, or None for a job that leaves the plan.
    count
        The number of jobs afterwards.

    Attributes
    ----------
    scattered
        The ranges that stay where they are while cells move out of them.
    """

    def __init__(self, sheet: Sheet, first: int, jobs: Mapping[int, int | None], count: int) -> None:
        self._sheet = sheet
        self._first, self._last = first, first + count - 1
        self._old_first, self._old_last = min(jobs, default=first), max(jobs, default=first - 1)
        self._jobs = sorted(jobs)
        self._rows = dict(jobs)
        self.scattered: set[str] = set()
        free = self._last + 1
        for row in sorted({row for row, _ in sheet._cells if row >= first} - jobs.keys()):
            if row > self._old_last or any(cell.value is not None for cell in sheet[row]):
                self._rows[row] = target = max(free, row + self._last - self._old_last)
                free = target + 1
        self.filled = list(filled_columns(sheet, self._jobs))

    def drops(self, row: int) -> bool:
        """Whether the job of this old row leaves the plan."""
        return self._rows[row] is None

    def apply(self) -> list[str]:
        """Move the cells with all that they have, and mend the references to them. Returns those that are broken."""
        book = self._sheet.parent
        if not any(map(self.drops, self._jobs)):
            self._move()
            return []
        broken_before = set(broken(book))
        self._move()
        return [place for place in broken(book) if place not in broken_before]

    def _move(self) -> None:
        sheet = self._sheet
        for merged in [merged for merged in sheet.merged_cells.ranges if merged.max_row >= self._first]:
            sheet.unmerge_cells(merged.coord)
        for column in self.filled:
            column.clear(sheet, self._jobs)
        self.mend_references()
        self._move_cells()
        self._move_areas()
        for column in self.filled:
            column.mend(partial(self._mended, is_local=True, shift=0))
            kept = {target for row in column.exceptions if (target := self._rows[row])}
            column.fill(sheet, range(self._first, self._last + 1), kept)

    def mend_references(self) -> None:
        """In all that holds one, anywhere in the workbook. Cells and areas must still be where they were."""
        book = self._sheet.parent
        for sheet in book.worksheets:
            is_local = sheet is self._sheet
            for holder in holders(sheet):
                shift = self._shift_of(holder, is_local=is_local)
                holder.replace(self._mended(holder.formula, is_local=is_local, row=holder.row, shift=shift))
        for holder in names(book):
            holder.replace(self._mended(holder.formula, is_local=False))

    def _move_cells(self) -> None:
        sheet = self._sheet
        # openpyxl's own `move_range` moves blocks, and leaves links behind.
        moved = {spot: sheet._cells.pop(spot) for spot in list(sheet._cells) if spot[0] >= self._first}
        for (row, column), cell in moved.items():
            if target := self._rows.get(row):
                cell.row = target
                sheet._cells[target, column] = cell
                if cell.hyperlink:
                    cell.hyperlink.ref = cell.coordinate
                if isinstance(cell.value, ArrayFormula):
                    area = CellRange(cell.value.ref)
                    area.shift(row_shift=target - area.min_row)
                    cell.value.ref = area.coord
        # Only a row's height goes along, or a filter would now hide other jobs.
        dimensions = {row: sheet.row_dimensions.pop(row) for row in list(sheet.row_dimensions) if row >= self._first}
        for row, old in dimensions.items():
            if old.height and (target := self._rows.get(row)):
                sheet.row_dimensions[target].height = old.height

    def _move_areas(self) -> None:
        """Those of validations, conditional formats, filters and tables, and the print area."""
        sheet = self._sheet
        for validation in sheet.data_validations.dataValidation:
            validation.sqref = " ".join(self._area(validation.sqref))
        formats, sheet.conditional_formatting = sheet.conditional_formatting, ConditionalFormattingList()
        for formatting in formats:
            for rule in formatting.rules:
                if area := self._area(formatting.sqref):
                    sheet.conditional_formatting.add(" ".join(area), rule)
        tables = (part for table in sheet.tables.values() for part in (table, table.autoFilter))
        for ranged in (sheet.auto_filter, *tables):
            if ranged is not None and ranged.ref and (ends := self._followed(ends_of(ranged.ref))):
                ranged.ref = text_of(ends)
        if sheet.print_area:
            sheet.print_area = self._area(sheet._print_area)

    def _area(self, ranges: Any) -> list[str]:
        moved = (text_of(self._followed(ends_of(one.coord), is_area=True)) for one in ranges)
        return [text for text in moved if text != GONE]

    def _shift_of(self, holder: Holder, *, is_local: bool) -> int | None:
        """For a rule that serves several rows, how far the first of them moves. None for any other formula."""
        if holder.area is None:
            return None
        ranges = [CellRange(one.ref) if hasattr(one, "ref") else one for one in holder.area]
        top = min((one.min_row for one in ranges), default=0)
        if all(one.max_row == top for one in ranges):
            return None
        if not is_local:
            return 0
        return min((CellRange(text).min_row for text in self._area(ranges)), default=top) - top

    def _mended(self, formula: str, *, is_local: bool, row: int = 0, shift: int | None = None) -> str:
        """A formula that serves several rows has a `shift`: there, a row with no $ means one so far from its own."""

        def rewrite(sheet: str | None, ends: Ends) -> Ends:
            is_ours = is_local if sheet is None else sheet.casefold() == self._sheet.title.casefold()
            if shift is not None and not all(end.is_fixed for end in ends):
                return shifted(self._with_bottom_followed(ends) if is_ours else ends, shift)
            if not is_ours:
                return ends
            loose = [end.row for end in ends if not end.is_fixed]
            if is_local and len(ends) == 2 and loose == [row]:  # a total to or from its own row, as in O$2:O7
                return shifted(self._with_bottom_followed(ends), (self._rows.get(row) or row) - row)
            return self._followed(ends)

        return rewritten(formula, rewrite)

    def _with_bottom_followed(self, ends: Ends) -> Ends:
        """For a range with one loose end. A fixed one that is at or below the last job stays so."""
        if ends[-1].is_fixed and ends[-1].row >= self._old_last:
            return ends[0], ends[-1]._replace(row=self._bottom(ends[-1].row))
        return ends

    def _bottom(self, row: int) -> int:
        """Where a range now ends that took in the last job. It keeps its distance from whatever comes below it."""
        if row == self._old_last:
            return self._last
        below = min((old for old in self._rows if old >= row), default=row)
        return max((self._rows.get(below) or below) - (below - row), self._last)

    def _followed(self, ends: Ends, *, is_area: bool = False) -> Ends:
        """A range over all jobs stays one, and rows that stay together are followed. Any other stays where it is."""
        if not ends:
            return ends
        top, bottom = ends[0].row, ends[-1].row
        if top <= self._old_first and bottom >= self._old_last and (len(ends) == 2 or is_area):
            return ends[0]._replace(row=min(top, self._first)), ends[-1]._replace(row=self._bottom(bottom))
        rows = [self._rows.get(row, row) for row in range(top, min(bottom, top + len(self._rows)) + 1)]
        if not (kept := sorted(filter(None, rows))):
            return ()
        if len(rows) <= bottom - top or kept[-1] - kept[0] >= len(kept):
            if kept[0] < top or kept[-1] > bottom:
                self.scattered.add(text_of(ends).replace("$", ""))
            return ends
        return tuple(end._replace(row=row) for end, row in zip(ends, (kept[0], kept[-1]), strict=False))
