"""A plan as a workbook to print and to fill in."""

import io
import logging
from datetime import datetime
from fractions import Fraction
from itertools import pairwise
from typing import Any

from openpyxl import Workbook, load_workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from wcwidth import wcswidth

from rsched.errors import InputError, printable, quote
from rsched.formats.cells.grid import Cell
from rsched.formats.plans.existing import Existing
from rsched.formats.plans.summary import HEADING, summary_rows
from rsched.formats.plans.table import TO_FILL_IN, PlanTable
from rsched.model.instance import Instance
from rsched.model.ticks import plain
from rsched.model.timetable import Slot

log = logging.getLogger(__name__)

_SUMMARY = "Summary"
_DAY, _ENTERED_DAY = "ddd d mmm", "yyyy-mm-dd"  # an entry shows its year, which a spreadsheet may have guessed
_WIDEST = 50  # characters
_BOLD = Font("Calibri", 11, bold=True)
_HEADER, _TO_FILL = (PatternFill("solid", fgColor=colour) for colour in ("DDE6EE", "FFF9DB"))
_CENTRED = Alignment(horizontal="center", shrink_to_fit=True)  # or a longer name of a month would show as ###
_RULE = Border(top=Side("medium"))

Sheet = Any


def workbook(table: PlanTable, existing: Existing) -> bytes:
    """The sheets Plan and Summary, and any others of the workbook that they replace."""
    book, comments = _emptied(existing)
    instance = table.result.instance
    plan = book.create_sheet(existing.sheet, 0)
    _fill(plan, [table.header, *table.rows] if table.is_for_floor else table.text_rows(), instance)
    _rule_plan(plan, table)
    for cell in plan["C"][1:]:
        cell.comment = Comment(comments.pop(cell.value), "") if cell.value in comments else None
    for job, text in comments.items():
        log.warning("%s: job %s leaves the plan with its comment: %s", existing.path, quote(job), printable(text))
    summary = book.create_sheet(_SUMMARY, 1)
    _fill(summary, summary_rows(table), instance)
    for row in summary.iter_rows():
        for cell in row:
            cell.alignment = Alignment(horizontal="left", shrink_to_fit=cell.is_date)
            if cell.row == 1 or summary.cell(cell.row - 1, 1).value is None:
                cell.font = _BOLD
    for sheet in book:
        sheet.sheet_view.tabSelected = sheet is plan
    book.active = 0
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _emptied(existing: Existing) -> tuple[Any, dict[str, str]]:
    """The workbook without our sheets, and the comments that were in each job's row."""
    if existing.workbook is None:
        book = Workbook()
        book.remove(book.active)
        return book, {}
    try:
        book = load_workbook(io.BytesIO(existing.workbook))
    except Exception as error:  # a foreign file raises many kinds
        raise InputError(f"{existing.path}: cannot keep its sheets ({error}); write to another file") from None
    jobs, comments = {entry.place: entry.job for entry in existing.entries.rows}, {}
    for row in book[existing.sheet].rows:
        if (texts := [cell.comment.text for cell in row if cell.comment]) and (job := jobs.get(f"row {row[0].row}")):
            comments[job] = "\n".join(texts)
    for sheet in book.worksheets:
        if sheet.title == existing.sheet or (sheet.title.startswith(_SUMMARY) and sheet["A1"].value == HEADING):
            book.remove(sheet)
    return book, comments


def _fill(sheet: Sheet, rows: list[list[Cell]], instance: Instance) -> None:
    """Write the rows with their types, fit the columns to them, and set the page to the table's width."""
    widths: dict[str, int] = {}
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            cell = sheet.cell(number, column)
            width = _set(cell, value, instance)
            if len(row) > 1:  # a line of its own may run over
                widths[cell.column_letter] = max(widths.get(cell.column_letter, 0), width)
    for letter, width in widths.items():
        sheet.column_dimensions[letter].width = min(width + 2, _WIDEST)
    sheet.page_setup.orientation, sheet.page_setup.paperSize = "landscape", sheet.PAPERSIZE_A4
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    sheet.page_margins.top, sheet.page_margins.bottom, sheet.page_margins.footer = 0.5, 0.7, 0.3
    sheet.oddFooter.left.text, sheet.oddFooter.right.text = "&F, &A", "Page &P of &N"


def _set(cell: Any, value: Cell, instance: Instance) -> int:
    """Give the cell its value, and return the width that it needs."""
    if isinstance(value, Fraction) and instance.clock:
        moment = instance.clock.moment(value)
        # A spreadsheet has no offsets, so the time is the shop's own.
        cell.value = moment.replace(tzinfo=None) if isinstance(moment, datetime) else moment
        cell.number_format = _time_format(instance) + ":ss" * (value * instance.clock.microseconds % (60 * 10**6) > 0)
        return len(cell.number_format)
    if isinstance(value, str) and ILLEGAL_CHARACTERS_RE.search(value):
        raise InputError(f"xlsx cannot hold the control character in {quote(value)}; use CSV or JSON")
    cell.value = plain(value) if isinstance(value, Fraction) else None if value == "" else value
    if isinstance(cell.value, str):
        cell.data_type = "s"  # or a name that starts with '=' would be stored as a formula
    return wcswidth(printable(str(cell.value or "")))


def _time_format(instance: Instance) -> str:
    return "General" if not instance.clock else f"{_DAY} hh:mm" if instance.clock.origin else "[hh]:mm"


def _rule_plan(sheet: Sheet, table: PlanTable) -> None:
    """A header that stays in view and on every page, a line between machines, and the cells to fill in."""
    sheet.freeze_panes, sheet.print_title_rows = "D2" if table.is_for_floor else "A2", "1:1"
    sheet.print_options.gridLines = True
    for title, (heading, *cells) in zip(table.header, sheet.columns, strict=True):
        heading.font, heading.fill = _BOLD, _HEADER
        if title in (*Slot._fields[3:], *TO_FILL_IN, "position"):
            for cell in (heading, *cells):
                cell.alignment = _CENTRED
        if title in TO_FILL_IN:
            sheet.column_dimensions[heading.column_letter].width = 18
            for cell in cells:
                own = _time_format(table.result.instance) if cell.value is None else cell.number_format
                cell.fill, cell.number_format = _TO_FILL, own.replace(_DAY, _ENTERED_DAY)
    for above, row in pairwise(sheet.rows):
        for cell in row if row[0].value != above[0].value else ():
            cell.border = _RULE
