"""A plan as a workbook to print and to fill in. One that exists is edited, so that what the planner added stays."""

import io
import logging
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from fractions import Fraction
from typing import Any

from openpyxl import Workbook, load_workbook
from openpyxl.styles import Alignment, PatternFill, Side

from rsched.errors import InputError, listing, printable, quote
from rsched.formats.cells.grid import Cell
from rsched.formats.plans.backup import UNSEALED, is_sealed, sealed
from rsched.formats.plans.entries import HEADING, PINNED, TO_FILL_IN
from rsched.formats.plans.existing import Existing
from rsched.formats.plans.extensions import losses, restore_validations
from rsched.formats.plans.machine_lists import machine_lists, write_machine_lists
from rsched.formats.plans.rows import RowMove
from rsched.formats.plans.sheets import BOLD, ENTERED_DAY, SHOWN_DAY, Sheet, set_cell, set_page, time_format, widen
from rsched.formats.plans.summary import summary_rows
from rsched.formats.plans.table import PlanTable
from rsched.formats.plans.typed_over import is_typed_in, note_typed, own_values, remember, remember_sheet
from rsched.model.instance import Instance
from rsched.shop.timetable import Slot

log = logging.getLogger(__name__)

_SUMMARY = "Summary"
_TITLE_ROWS = 5  # among which the summary has its heading
_ENTRY_WIDTH = 16  # characters
_HEADER, _TO_FILL, _DONE, _GREY = "DDE6EE", "FFF9DB", "E4E4E4", "777777"
_CENTRED = Alignment(horizontal="center", shrink_to_fit=True)  # or a longer name of a month would show as ###
# openpyxl drops the mark that keeps _x1200_ from being read as one sign. Only control codes are ever meant so.
_UNMARKED = re.compile("(?<!_x005F)_(?=x(?!00[01]|005F)[0-9A-Fa-f]{4}_)")


def workbook(table: PlanTable, existing: Existing) -> bytes:
    """The sheets Plan, Summary and By machine, in the workbook that they replace, if there is one."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl tells of some of what it drops, and `losses` of all
        book = _opened(existing)
        _write_plan(book[existing.sheet], table)
        _write_summary(book, book[existing.sheet], table)
        if table.is_for_floor:
            if (old := machine_lists(book)) and is_typed_in(old):
                _note_lost(str(existing.path), f"what was typed on the sheet {quote(old.title)}")
            remember_sheet(write_machine_lists(book, table))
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
        set_page(book.active)
        return book
    try:
        book = load_workbook(io.BytesIO(existing.workbook), rich_text=True)
        restore_validations(book, existing.workbook)
        lost = list(losses(existing.workbook))
    except Exception as error:  # a foreign file raises many kinds
        raise InputError(f"{existing.path}: cannot keep its sheets ({error}); write to another file") from None
    if lost:
        _note_lost(str(existing.path), "; ".join(lost))
    for cell in (cell for sheet in book.worksheets for cell in sheet._cells.values()):
        if cell.data_type == "s" and isinstance(cell.value, str):
            cell.value, cell.data_type = _UNMARKED.sub("_x005F_", cell.value), "s"
    return book


def _note_lost(name: str, what: str) -> None:
    log.warning("%s: the new workbook lacks what only the old one can hold: %s", name, what)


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
    if merged := [one.coord for one in sheet.merged_cells.ranges if one.max_row > top]:
        _note_lost(table.old.name, f"the merging of {listing(sorted(merged))}")
    before = own_values(sheet, table, {entry.job: entry.number for entry in table.old.rows})
    move = RowMove(sheet, top + 1, {entry.number: rows.get(entry.job) for entry in table.old.rows}, len(rows))
    computed = {column.column for column in move.filled if not any(move.drops(row) for row in column.exceptions)}
    table.note_losses(title for k, title in enumerate(table.old.header, 1) if k in computed)
    if broken := move.apply():
        log.warning("%s: a job has left the plan, so #REF! now stands in %s", table.old.name, listing(broken))
    if move.scattered:
        ranges = listing(sorted(move.scattered))
        log.warning("%s: cells have moved out of %s with their jobs; check what refers to that", table.old.name, ranges)
    fields = {title: field for field, title in table.titles.items()}
    for k, title in enumerate(table.header, 1):
        is_new, field = k > len(table.old.header), fields.get(title)
        column = k + is_new * (used - len(table.old.header))
        heading, cells = sheet.cell(top, column), {job: sheet.cell(row, column) for job, row in rows.items()}
        widths = [set_cell(heading, title, instance)] if is_new else []
        for job, value in table.columns.get(title, {}).items():
            is_text = isinstance(value, Fraction) and not table.is_for_floor
            widths.append(set_cell(cells[job], instance.shown(value) if is_text else value, instance))
        if is_new:
            heading.font, heading.fill = BOLD, PatternFill("solid", fgColor=_HEADER)
        _format(field, heading, cells.values(), instance)
        widths += [_ENTRY_WIDTH] * (field in TO_FILL_IN)
        widen(sheet, column, widths)
        _shade(table, cells, _TO_FILL if field in (*TO_FILL_IN, PINNED) else None)
    after = own_values(sheet, table, rows)
    note_typed(sheet.parent, table, before, after)
    remember(sheet.parent, after if table.is_for_floor else {})
    if not table.old.header:  # a header that stays in view and on every page
        sheet.freeze_panes, sheet.print_title_rows = "D2" if table.is_for_floor else "A2", "1:1"
        sheet.print_options.gridLines = True


def _format(field: str | None, heading: Any, cells: Iterable[Any], instance: Instance) -> None:
    """Centre numbers and times, and make the cells to fill in ready for a time."""
    if field in (*Slot._fields[3:], *TO_FILL_IN, PINNED, "position"):
        heading.alignment = _CENTRED
        for cell in cells:
            cell.alignment = _CENTRED
            if field in TO_FILL_IN:
                own = time_format(instance) if cell.value is None else cell.number_format
                cell.number_format = own.replace(SHOWN_DAY, ENTERED_DAY)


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
            RowMove(old, 1, moves, len(rows)).mend_references()
            if added := _additions(old, moves, rows):
                _note_lost(table.old.file, f"{listing(added)} on the sheet {quote(old.title)}")
            title, place = old.title, book.index(old)
            book.remove(old)
            break
    sheet = book.create_sheet(title, place)
    set_page(sheet)
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            width = set_cell(cell := sheet.cell(number, column), value, table.result.instance)
            widen(sheet, column, [width] * (len(row) > 1))  # a line of its own may run over
            cell.alignment = Alignment(horizontal="left", shrink_to_fit=cell.is_date)
            if number == 1 or not rows[number - 2]:
                cell.font = BOLD


def _additions(old: Sheet, moves: Mapping[int, int | None], rows: Sequence[Sequence[Cell]]) -> list[str]:
    """The cells of an old summary that are not rsched's: formulas, and any beside or below its rows."""
    last = max((row for row, new in moves.items() if new), default=0)
    widest = max(map(len, rows))

    def is_added(cell: Any) -> bool:
        new = moves.get(cell.row)
        width = len(rows[new - 1]) if new else widest if cell.row in moves else 0
        return bool(cell.data_type == "f" or cell.row > last or cell.column > width)

    return [cell.coordinate for _, cell in sorted(old._cells.items()) if cell.value is not None and is_added(cell)]
