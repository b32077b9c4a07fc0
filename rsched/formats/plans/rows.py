"""Moving the rows of a plan's sheet as a spreadsheet's cut and paste does, so that what refers to a cell follows it."""

from collections.abc import Mapping
from typing import Any

from openpyxl.formatting.formatting import ConditionalFormattingList
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.formula import ArrayFormula

from rsched.formats.plans.filled import filled_columns
from rsched.formats.plans.references import GONE, Ends, Holder, ends_of, holders, names, rewritten, shifted, text_of
from rsched.formats.plans.sheets import Sheet


class RowMove:
    """The jobs' rows go to `first`, `first` + 1, … in a new order, and rows of notes among or below them go below.

    Parameters
    ----------
    jobs
        The new number of each job's row by its old one, or None for a job that leaves the plan.
    count
        The number of jobs afterwards.
    """

    def __init__(self, sheet: Sheet, first: int, jobs: Mapping[int, int | None], count: int) -> None:
        self._sheet = sheet
        self._first, self._last = first, first + count - 1
        self._old_first, self._old_last = min(jobs, default=first), max(jobs, default=first - 1)
        self._rows = dict(jobs)
        free = self._last + 1
        for row in sorted({row for row, _ in sheet._cells if row >= first} - jobs.keys()):
            if row > self._old_last or any(cell.value is not None for cell in sheet[row]):
                self._rows[row] = target = max(free, row + self._last - self._old_last)
                free = target + 1
        self.filled = list(filled_columns(sheet, sorted(jobs)))

    def drops(self, row: int) -> bool:
        """Whether the job of this old row leaves the plan."""
        return self._rows[row] is None

    def apply(self) -> list[str]:
        """Move the cells with all that they have, and mend the references to them. Returns those that are broken."""
        sheet = self._sheet
        broken_before = set(_broken(sheet.parent))
        for merged in [merged for merged in sheet.merged_cells.ranges if merged.max_row >= self._first]:
            sheet.unmerge_cells(merged.coord)
        self.mend_references()
        self._move_cells()
        self._move_areas()
        for column in self.filled:
            column.formula = self._mended(column.formula, is_local=True, shift=0)
            kept = {target for row in column.exceptions if (target := self._rows[row])}
            column.fill(sheet, range(self._first, self._last + 1), kept)
        return [place for place in _broken(sheet.parent) if place not in broken_before]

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
        for row in [row for row in sheet.row_dimensions if row >= self._first]:
            del sheet.row_dimensions[row]  # or a filter would now hide other jobs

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
                return shifted(ends, shift)
            if not is_ours:
                return ends
            is_running = is_local and [end.is_fixed for end in ends] == [True, False] and ends[1].row == row
            if is_running:  # as in O$2:O7, a total down to the formula's own row
                return shifted(ends, (self._rows.get(row) or row) - row)
            return self._followed(ends)

        return rewritten(formula, rewrite)

    def _followed(self, ends: Ends, *, is_area: bool = False) -> Ends:
        """A range over all jobs stays one, and rows that stay together are followed. Any other stays where it is."""
        if not ends:
            return ends
        top, bottom = ends[0].row, ends[-1].row
        if top <= self._old_first and bottom >= self._old_last and (len(ends) == 2 or is_area):
            end = self._last if bottom == self._old_last else self._rows.get(bottom) or max(bottom, self._last)
            return ends[0]._replace(row=min(top, self._first)), ends[-1]._replace(row=end)
        rows = [self._rows.get(row, row) for row in range(top, min(bottom, top + len(self._rows)) + 1)]
        if not (kept := sorted(filter(None, rows))):
            return ()
        if len(rows) <= bottom - top or kept[-1] - kept[0] >= len(kept):
            return ends
        return tuple(end._replace(row=row) for end, row in zip(ends, (kept[0], kept[-1]), strict=False))


def _broken(book: Any) -> list[str]:
    """The cells whose formulas refer to what is gone."""
    return [
        f"{sheet.title}!{cell.coordinate}"
        for sheet in book.worksheets
        for cell in sheet._cells.values()
        if cell.data_type == "f" and GONE in str(getattr(cell.value, "text", cell.value))
    ]
