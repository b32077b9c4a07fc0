"""The sheet that prints one short list for each machine, to hang beside it."""

from collections.abc import Callable, Iterator
from datetime import datetime, time
from fractions import Fraction
from typing import Any

from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.worksheet.pagebreak import Break

from rsched.formats.cells.grid import Cell, name_of
from rsched.formats.plans.sheets import BOLD, Sheet, set_cell, set_page, widen
from rsched.formats.plans.table import PlanTable
from rsched.model.instance import Instance
from rsched.model.ticks import plain
from rsched.shop.result import Evaluation
from rsched.shop.timetable import Slot

_TITLE = "By machine"
_HEADING = "Work list for "  # and the machine; the sheet is told by it, as it may be renamed
_ADVICE = "Keep to this order, and start each job as soon as its material is there."
_MOST_DETAILS = 2  # of the job list's other columns
_LARGE = Font("Calibri", 14, bold=True)
_RULE = Border(bottom=Side("thin", color="BBBBBB"))


def machine_lists(book: Any) -> Sheet | None:
    """The sheet, if the workbook has it."""
    for sheet in book.worksheets:
        first = sheet._cells.get((1, 1))
        if first and str(first.value).startswith(_HEADING):
            return sheet
    return None


def write_machine_lists(book: Any, table: PlanTable) -> Sheet:
    """Each machine's jobs that are not yet done, on a page of its own. The sheet replaces an earlier one."""
    result, title, place = table.result, _TITLE, min(2, len(book.worksheets))
    if old := machine_lists(book):
        title, place = old.title, book.index(old)
        book.remove(old)
    sheet = book.create_sheet(title, place)
    set_page(sheet)
    titles, cells = _columns(result)
    slots: dict[str, list[Slot]] = {machine: [] for machine in result.instance.machines}
    for slot in table.slots:
        if slot.job not in result.workload.done:
            slots[slot.machine].append(slot)
    number = 0
    for machine, own in slots.items():
        if number:
            sheet.row_breaks.append(Break(number))
        heading = [[_HEADING + machine], *([line] for line in _remarks(result, machine, has_jobs=bool(own)))]
        jobs = [[k, slot.job, *cells(slot)] for k, slot in enumerate(own, 1)]
        for k, row in enumerate([*heading, *([titles, *jobs] if jobs else []), []]):
            number += 1
            for column, value in enumerate(row, 1):
                cell = sheet.cell(number, column)
                width = set_cell(cell, value, result.instance)
                if k == 0:
                    cell.font = _LARGE
                elif k >= len(heading):
                    widen(sheet, column, [width])
                    cell.alignment = Alignment(horizontal="left", shrink_to_fit=cell.is_date)
                    cell.border = _RULE
                    if k == len(heading):
                        cell.font = BOLD
    return sheet


def _remarks(result: Evaluation, machine: str, *, has_jobs: bool) -> Iterator[str]:
    shop, moment = result.instance.shop, result.instance.moment
    yield _ADVICE if has_jobs else "No job is left to do."
    for down in shop.down:
        if down.machine == machine and down.end > (shop.now or 0):
            yield f"Down from {moment(down.start)} until {moment(down.end)}."


def _columns(result: Evaluation) -> tuple[list[Cell], Callable[[Slot], list[Cell]]]:
    """The titles, and the function that gives a job's cells after its name."""
    instance = result.instance
    index = {job: j for j, job in enumerate(instance.jobs)}
    details = [title for title in instance.details if title not in instance.order_titles][:_MOST_DETAILS]
    notes = result.job_notes()

    def cells(slot: Slot) -> list[Cell]:
        j = index.get(slot.job)
        own: list[Cell] = ["" if j is None else name_of(instance.details[title][j]) for title in details]
        own += [plain(slot.processing), slot.earliest_start, slot.latest_start, slot.latest_finish]
        if instance.due:
            own.append("" if j is None else _due(instance, instance.due[j]))
        return [*own, notes.get(slot.job, "")]

    times = ["Time", "Earliest start", "Latest start", "Latest finish", *(["Due"] if instance.due else [])]
    return ["No.", "Job", *details, *times, "Note"], cells


def _due(instance: Instance, due: Fraction | None) -> Cell:
    """A due date at the end of a day is shown as that day."""
    if due is None:
        return ""
    day = instance.clock and instance.clock.day_ended(due)
    return datetime.combine(day, time()) if day else due
