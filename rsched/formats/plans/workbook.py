"""A plan as a workbook to print and to fill in. One that exists is edited, so that what the planner added stays."""

import io
import logging
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable
from copy import copy
from datetime import datetime, time
from fractions import Fraction
from typing import Any

from openpyxl import Workbook, load_workbook
from openpyxl.styles import Alignment, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from wcwidth import wcswidth

from rsched.errors import InputError, printable, quote
from rsched.formats.cells.grid import Cell
from rsched.formats.plans.backup import UNSEALED, is_sealed, sealed
from rsched.formats.plans.entries import HEADING, TO_FILL_IN
from rsched.formats.plans.existing import Existing
from rsched.formats.plans.rows import RowMove, Sheet
from rsched.formats.plans.summary import summary_rows
from rsched.formats.plans.table import PlanTable
from rsched.formats.writing import LONGEST_TEXT, UNFIT_FOR_XML, escaped
from rsched.model.clock import repeats
from rsched.model.instance import Instance
from rsched.model.ticks import plain
from rsched.shop.timetable import Slot

log = logging.getLogger(__name__)

_SUMMARY = "Summary"
_TITLE_ROWS = 5  # among which the summary has its heading
_DAY, _ENTERED_DAY = "ddd d mmm", "yyyy-mm-dd"  # an entry shows its year, which a spreadsheet may have guessed
_WIDEST, _ENTRY_WIDTH = 50, 16  # characters
_BOLD = Font("Calibri", 11, bold=True)
_HEADER, _TO_FILL, _DONE, _GREY = "DDE6EE", "FFF9DB", "E4E4E4", "777777"
_CENTRED = Alignment(horizontal="center", shrink_to_fit=True)  # or a longer name of a month would show as ###
# openpyxl drops the mark that keeps _x1200_ from being read as one sign. Only control codes are ever meant so.
_UNMARKED = re.compile("(?<!_x005F)_(?=x(?!00[01]|005F)[0-9A-Fa-f]{4}_)")


def workbook(table: PlanTable, existing: Existing) -> bytes:
    """The sheets Plan and Summary, in the workbook that they replace, if there is one."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl tells of what it drops; the old file is kept
        book = _opened(existing)
        _write_plan(book[existing.sheet], table)
        _write_summary(book, book[existing.sheet], table)
        for sheet in book:
            sheet.sheet_view.tabSelected = sheet.title == existing.sheet
        book[existing.sheet].sheet_state, book.active = "visible", book[existing.sheet]
        is_ours = existing.workbook is None or is_sealed(existing.workbook)
        book.properties.identifier = UNSEALED if is_ours else None
        content = io.BytesIO()
        book.save(content)
    return sealed(content.getvalue()) if is_ours else content.getvalue()


def _opened(existing: Existing) -> Any:
    if existing.workbook is None:
        book = Workbook()
        book.active.title = existing.sheet
        _set_page(book.active)
        return book
    try:
        book = load_workbook(io.BytesIO(existing.workbook), rich_text=True)
    except Exception as error:  # a foreign file raises many kinds
        raise InputError(f"{existing.path}: cannot keep its sheets ({error}); write to another file") from None
    for cell in (cell for sheet in book.worksheets for cell in sheet._cells.values()):
        if cell.data_type == "s" and isinstance(cell.value, str):
            cell.value, cell.data_type = _UNMARKED.sub("_x005F_", cell.value), "s"
    return book


def _write_plan(sheet: Sheet, table: PlanTable) -> None:
    top, instance = table.old.header_row, table.result.instance
    rows = {slot.job: number for number, slot in enumerate(table.slots, top + 1)}
    for entry in (entry for entry in table.old.rows if entry.job not in rows):
        for text in (printable(cell.comment.text) for cell in sheet[entry.number] if cell.comment):
            log.warning("%s: job %s leaves the plan with its comment: %s", table.old.name, quote(entry.job), text)
    # New columns go past all that is in use, be it only by a note.
    used = max(
        [len(table.old.header), *(column for (_, column), cell in sheet._cells.items() if cell.value is not None)]
    )
    RowMove(sheet, top + 1, {entry.number: rows.get(entry.job) for entry in table.old.rows}, len(rows)).apply()
    fields = {title: field for field, title in table.titles.items()}
    for k, title in enumerate(table.header, 1):
        is_new, field = k > len(table.old.header), fields.get(title)
        column = k + is_new * (used - len(table.old.header))
        heading, cells = sheet.cell(top, column), {job: sheet.cell(row, column) for job, row in rows.items()}
        widths = [_set(heading, title, instance)] if is_new else []
        for job, value in table.columns.get(title, {}).items():
            is_text = isinstance(value, Fraction) and not table.is_for_floor
            widths.append(_set(cells[job], instance.shown(value) if is_text else value, instance))
        if is_new:
            heading.font, heading.fill = _BOLD, PatternFill("solid", fgColor=_HEADER)
        _format(field, heading, cells.values(), instance)
        widths += [_ENTRY_WIDTH] * (field in TO_FILL_IN)
        _widen(sheet, column, widths)
        _shade(table, cells, _TO_FILL if field in TO_FILL_IN else None)
    if not table.old.header:  # a header that stays in view and on every page
        sheet.freeze_panes, sheet.print_title_rows = "D2" if table.is_for_floor else "A2", "1:1"
        sheet.print_options.gridLines = True


def _format(field: str | None, heading: Any, cells: Iterable[Any], instance: Instance) -> None:
    """Centre numbers and times, and make the cells to fill in ready for a time."""
    if field in (*Slot._fields[3:], *TO_FILL_IN, "position"):
        heading.alignment = _CENTRED
        for cell in cells:
            cell.alignment = _CENTRED
            if field in TO_FILL_IN:
                own = _time_format(instance) if cell.value is None else cell.number_format
                cell.number_format = own.replace(_DAY, _ENTERED_DAY)


def _shade(table: PlanTable, cells: dict[str, Any], usual: str | None) -> None:
    """Grey what is finished, and rule a line between machines. The planner's own colours stay."""
    above, done = None, table.result.workload.done
    for slot in table.slots:
        cell, is_done = cells[slot.job], slot.job in done
        if not cell.fill.fill_type or _rgb(cell.fill.fgColor) in (_TO_FILL, _DONE):
            colour = _DONE if is_done else usual
            if colour or cell.fill.fill_type:
                cell.fill = PatternFill("solid", fgColor=colour) if colour else PatternFill()
        if _rgb(cell.font.color) in (("", "000000") if is_done else (_GREY,)):
            cell.font = _changed(cell.font, color=_GREY if is_done else None)
        if (is_first := slot.machine != above) or (cell.border.top and cell.border.top.style == "medium"):
            cell.border = _changed(cell.border, top=Side("medium" if is_first else None))
        above = slot.machine


def _rgb(colour: Any) -> str:
    return colour.rgb[-6:] if colour and colour.type == "rgb" else ""


def _changed(style: Any, **changes: Any) -> Any:
    style = copy(style)
    for name, value in changes.items():
        setattr(style, name, value)
    return style


def _write_summary(book: Any, plan: Sheet, table: PlanTable) -> None:
    """In place of the old one, under its name. A formula that reads a figure goes on reading that figure."""
    rows, title, place = summary_rows(table), _SUMMARY, 1
    for old in (sheet for sheet in book.worksheets if sheet is not plan):
        labels = {cell.row: cell.value for (_, column), cell in old._cells.items() if column == 1 and cell.value}
        if HEADING in [labels[row] for row in sorted(labels)[:_TITLE_ROWS]]:
            new = defaultdict(list)
            for number, row in enumerate(rows, 1):
                new[row[0] if row else None].append(number)
            moves = {row: new[label].pop(0) if new[label] else None for row, label in sorted(labels.items())}
            RowMove(old, 1, moves, len(rows)).mend_formulas()
            title, place = old.title, book.index(old)
            book.remove(old)
            break
    sheet = book.create_sheet(title, place)
    _set_page(sheet)
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            width = _set(cell := sheet.cell(number, column), value, table.result.instance)
            _widen(sheet, column, [width] * (len(row) > 1))  # a line of its own may run over
            cell.alignment = Alignment(horizontal="left", shrink_to_fit=cell.is_date)
            if number == 1 or not rows[number - 2]:
                cell.font = _BOLD


def _widen(sheet: Sheet, column: int, widths: Iterable[int]) -> None:
    """Columns of equal width may share one entry, which a second one must not overlap."""
    letter, needed = get_column_letter(column), min(max(widths, default=0) + 2, _WIDEST)
    shared = (one for one in sheet.column_dimensions.values() if (one.min or 0) <= column <= (one.max or 0))
    if found := next(shared, None) or sheet.column_dimensions.get(letter):
        found.width = max(found.width, needed)
    elif needed > 2:
        sheet.column_dimensions[letter].width = needed


def _set_page(sheet: Sheet) -> None:
    sheet.page_setup.orientation, sheet.page_setup.paperSize = "landscape", sheet.PAPERSIZE_A4
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    sheet.page_margins.top, sheet.page_margins.bottom, sheet.page_margins.footer = 0.5, 0.7, 0.3
    sheet.oddFooter.left.text, sheet.oddFooter.right.text = "&F, &A", "Page &P of &N"


def _set(cell: Any, value: Cell, instance: Instance) -> int:
    """Give the cell its value, and return the width that it needs."""
    if isinstance(value, Fraction) and instance.clock:
        moment = instance.clock.moment(value)
        if isinstance(moment, datetime) and repeats(moment):
            return _set(cell, instance.clock.text(value), instance)
        # A spreadsheet has no offsets, so the time is the shop's own.
        cell.value = moment.replace(tzinfo=None) if isinstance(moment, datetime) else moment
        cell.number_format = _time_format(instance) + ":ss" * (value * instance.clock.microseconds % (60 * 10**6) > 0)
        return len(cell.number_format)
    if isinstance(value, str):
        if str(cell.value) != (text := escaped(UNFIT_FOR_XML.sub(" ", value))[:LONGEST_TEXT]):  # it may be rich text
            cell.value = text or None
        cell.data_type = "s" if text else "n"  # or a name that starts with '=' would be stored as a formula
        return wcswidth(printable(value))
    cell.value = plain(value) if isinstance(value, Fraction) else value
    if isinstance(value, datetime):
        cell.number_format = _ENTERED_DAY + " hh:mm" * (value.time() != time())
    return len(cell.number_format if cell.is_date else str(cell.value))


def _time_format(instance: Instance) -> str:
    return "General" if not instance.clock else f"{_DAY} hh:mm" if instance.clock.origin else "[hh]:mm"
