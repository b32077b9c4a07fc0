"""Writing to a workbook's sheets: a cell's value, a column's width, and the page."""

from collections.abc import Iterable
from datetime import datetime, time
from fractions import Fraction
from typing import Any

from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from wcwidth import wcswidth

from rsched.errors import printable
from rsched.formats.cells.grid import Cell
from rsched.formats.writing import LONGEST_TEXT, UNFIT_FOR_XML, escaped
from rsched.model.clock import repeats
from rsched.model.instance import Instance
from rsched.model.ticks import plain

Sheet = Any  # of openpyxl

SHOWN_DAY, ENTERED_DAY = "ddd d mmm", "yyyy-mm-dd"  # an entry shows its year, which a spreadsheet may have guessed
BOLD = Font("Calibri", 11, bold=True)
_WIDEST = 50  # characters


def widen(sheet: Sheet, column: int, widths: Iterable[int]) -> None:
    """Columns of equal width may share one entry, which a second one must not overlap."""
    letter, needed = get_column_letter(column), min(max(widths, default=0) + 2, _WIDEST)
    shared = (one for one in sheet.column_dimensions.values() if (one.min or 0) <= column <= (one.max or 0))
    if found := next(shared, None) or sheet.column_dimensions.get(letter):
        found.width = max(found.width, needed)
    elif needed > 2:
        sheet.column_dimensions[letter].width = needed


def set_page(sheet: Sheet) -> None:
    """A4 on its side, one page wide, with a footer."""
    sheet.page_setup.orientation, sheet.page_setup.paperSize = "landscape", sheet.PAPERSIZE_A4
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    sheet.page_margins.top, sheet.page_margins.bottom, sheet.page_margins.footer = 0.5, 0.7, 0.3
    sheet.oddFooter.left.text, sheet.oddFooter.right.text = "&F, &A", "Page &P of &N"


def set_cell(cell: Any, value: Cell, instance: Instance) -> int:
    """Give the cell its value, and return the width that it needs."""
    if isinstance(value, Fraction) and instance.clock:
        moment = instance.clock.moment(value)
        if isinstance(moment, datetime) and repeats(moment):
            return set_cell(cell, instance.clock.text(value), instance)
        # A spreadsheet has no offsets, so the time is the shop's own.
        cell.value = moment.replace(tzinfo=None) if isinstance(moment, datetime) else moment
        cell.number_format = time_format(instance) + ":ss" * (value * instance.clock.microseconds % (60 * 10**6) > 0)
        return len(cell.number_format)
    if isinstance(value, str):
        text = escaped(UNFIT_FOR_XML.sub(" ", value))[:LONGEST_TEXT]
        if cell.data_type != "s" or str(cell.value) != text:  # it may be rich text
            cell.value = text or None
        cell.data_type = "s" if text else "n"  # or a name that starts with '=' would be stored as a formula
        return wcswidth(printable(value))
    cell.value = plain(value) if isinstance(value, Fraction) else value
    if isinstance(value, datetime):
        cell.number_format = ENTERED_DAY + " hh:mm" * (value.time() != time())
    return len(cell.number_format if cell.is_date else str(cell.value))


def time_format(instance: Instance) -> str:
    """Of a cell that holds a point in time."""
    return "General" if not instance.clock else f"{SHOWN_DAY} hh:mm" if instance.clock.origin else "[hh]:mm"
