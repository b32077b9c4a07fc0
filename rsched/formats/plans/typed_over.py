"""Telling a value that was typed over one of rsched's own from one that the job list has since changed.

The workbook's properties hold a short checksum of each cell that rsched wrote.
"""

import base64
import hashlib
import logging
from collections.abc import Iterator, Mapping
from datetime import datetime, time, timedelta
from typing import Any

from openpyxl.packaging.custom import StringProperty

from rsched.errors import quote
from rsched.formats.cells.grid import name_of
from rsched.formats.plans.sheets import Sheet
from rsched.formats.plans.table import DUE_STATUS, PlanTable
from rsched.shop.timetable import Slot

log = logging.getLogger(__name__)

Values = dict[tuple[str, str], Any]  # of rsched's own cells, by job and field

_FROM_THE_LIST = ("processing", "release_min", "release_max")
_OWN = (*Slot._fields[3:], DUE_STATUS)
_PROPERTY = "rsched cells "  # and a number
_SHEET_PROPERTY = "rsched lists"
_SUM_LENGTH, _PROPERTY_LENGTH = 4, 252  # characters; Excel keeps 255 of a property
_MOST_JOBS = 5000
_MOST_NOTES = 20


def own_values(sheet: Sheet, table: PlanTable, rows: Mapping[str, int]) -> Values:
    """What the sheet holds now, where each job is in its row."""
    columns = {name_of(cell.value): cell.column for cell in sheet[table.old.header_row] if cell.value is not None}
    fields = {field: columns.get(table.titles.get(field, field)) for field in _OWN}
    return {
        (job, field): getattr(sheet._cells.get((row, column)), "value", None)
        for job, row in rows.items()
        for field, column in fields.items()
        if column
    }


def note_typed(book: Any, table: PlanTable, old: Values, new: Values) -> None:
    """Name each typed value that the new plan replaces."""
    for count, (job, field) in enumerate(_typed(book, table, old, new)):
        if count == _MOST_NOTES:
            log.warning("%s: and more such cells, which the copy of the old workbook still has", table.old.name)
            return
        if field in _FROM_THE_LIST:
            mend = "which comes from the job list; to change it, change the list"
        else:
            mend = "which rsched works out; real times go under started and finished"
        value, title = quote(name_of(old[job, field])), quote(table.titles.get(field, field))
        log.warning("%s: job %s had %s under %s, %s", table.old.name, quote(job), value, title, mend)


def remember(book: Any, values: Values) -> None:
    """Put the checksums in place of any old ones."""
    properties = book.custom_doc_props
    properties.props = [one for one in properties if not one.name.startswith(_PROPERTY)]
    if len(values) <= _MOST_JOBS * len(_OWN):
        text = "".join(_checksum(key, value) for key, value in values.items())
        for number, start in enumerate(range(0, len(text), _PROPERTY_LENGTH), 1):
            properties.append(StringProperty(f"{_PROPERTY}{number}", text[start : start + _PROPERTY_LENGTH]))


def remember_sheet(sheet: Sheet) -> None:
    """Keep one checksum for the sheet that is all rsched's."""
    properties = sheet.parent.custom_doc_props
    properties.props = [one for one in properties if one.name != _SHEET_PROPERTY]
    properties.append(StringProperty(_SHEET_PROPERTY, _sheet_checksum(sheet)))


def is_typed_in(sheet: Sheet) -> bool:
    """Whether that sheet differs from its checksum, if it has one."""
    sums = [one.value for one in sheet.parent.custom_doc_props if one.name == _SHEET_PROPERTY]
    return bool(sums) and _sheet_checksum(sheet) not in sums


def _sheet_checksum(sheet: Sheet) -> str:
    cells = sorted(sheet._cells.items())
    content = [(spot, _plain(cell.value), bool(cell.comment)) for spot, cell in cells if cell.value is not None]
    return hashlib.sha256(repr(content).encode()).hexdigest()


def _typed(book: Any, table: PlanTable, old: Values, new: Values) -> Iterator[tuple[str, str]]:
    """With no checksums, as in a workbook of an earlier version, it is all that differs from the job list."""
    text = "".join(str(one.value) for one in book.custom_doc_props if one.name.startswith(_PROPERTY))
    written = {text[start : start + _SUM_LENGTH] for start in range(0, len(text), _SUM_LENGTH)}
    machines = {slot.job: slot.machine for slot in table.slots}
    moved = {entry.job for entry in table.old.rows if machines.get(entry.job) != entry.machine}
    for (job, field), value in old.items():
        if value is None or (job, field) not in new or _plain(value) == _plain(new[job, field]):
            continue
        if written:
            is_typed = _checksum((job, field), value) not in written
        elif field == "processing" and job in moved:
            is_typed = not _is_listed_time(table, job, value)
        else:
            is_typed = field in _FROM_THE_LIST and new[job, field] is not None
        if is_typed:
            yield job, field


def _is_listed_time(table: PlanTable, job: str, value: Any) -> bool:
    instance = table.result.instance
    times = instance.processing[instance.jobs.index(job)] if job in instance.jobs else ()
    return _plain(value) in {_plain(float(instance.units(ticks))) for ticks in times}


def _checksum(key: tuple[str, str], value: Any) -> str:
    job, field = key
    text = repr((job.lstrip("0"), field, _plain(value)))  # a spreadsheet drops a number's leading zeros
    return base64.b64encode(hashlib.sha256(text.encode()).digest()[:3]).decode()


def _plain(value: Any) -> str:
    """The same text for a value whichever program has saved it. Their times are not exact below a second."""
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value)
    if isinstance(value, datetime):
        value = value.replace(tzinfo=None) - datetime.min
    if isinstance(value, timedelta):
        return f"{round(value.total_seconds())} s"
    return f"{value:.12g}" if isinstance(value, int | float) else str(value)
