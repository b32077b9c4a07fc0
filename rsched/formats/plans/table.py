"""The rows and columns of a plan, for CSV and workbooks alike."""

import logging
import re
from collections.abc import Iterable, Iterator
from fractions import Fraction

from rsched.errors import printable, quote
from rsched.formats.cells.grid import Cell, Unsaved, name_of
from rsched.formats.headers.names import key_of
from rsched.formats.plans.entries import PIN_MARK, PINNED, TO_FILL_IN, Entries
from rsched.model.ticks import plain
from rsched.shop.result import Change, Evaluation, PlanResult, Result
from rsched.shop.timetable import Slot, with_unlisted

log = logging.getLogger(__name__)

_CHANGE = "change"
_NEW, _REORDERED, _FROM = "new", "reordered", "from {}"  # the marks in that column
DUE_STATUS = "due_status"


class PlanTable:
    """A row for each job, to replace the plan `old`, which may be empty.

    A plan for the floor also has columns to fill in, the job list's other columns, and the rows of started jobs that
    have left the list.

    Attributes
    ----------
    header
        The old plan's titles, each in its place, and then any new ones.
    columns
        The cells that rsched writes, by title and then by job. Points in time are fractions, and nothing else is.
    titles
        The title of each field of the timetable, where the planner may have chosen another.
    """

    def __init__(self, result: Evaluation, old: Entries) -> None:
        self.result, self.old = result, old
        is_planned = isinstance(result, PlanResult)
        self.is_for_floor = bool(is_planned or result.instance.shop or result.instance.due or old.rows)
        self.slots = with_unlisted(result.workload, result.slots())
        columns = dict(self._timetable())
        if self.is_for_floor:
            columns |= self._entries() | {PINNED: self._pins()}
        # A column such as 'order' says something of the position, but is still the planner's own.
        renamed = {field: title for field, title in old.titles.items() if field != "position" or key_of(title) == field}
        self.titles = {field: renamed.get(field, field) for field in columns}
        self.columns = {self.titles[field]: cells for field, cells in columns.items()}
        if self.is_for_floor:
            self.columns |= self._details() | self._due_status() | self._changes()
        self.header = list(dict.fromkeys([*old.header, *self.columns]))

    def text_rows(self) -> list[list[Cell]]:
        """The header and the rows, with the planner's own cells, and with times as text or plain numbers."""
        own, shown = {entry.job: entry.cells for entry in self.old.rows}, self.result.instance.shown

        def cell(title: str, job: str) -> Cell:
            found = self.columns.get(title, {}).get(job, own.get(job, {}).get(title, ""))
            return shown(found) if isinstance(found, Fraction) else name_of(found) if type(found) is tuple else found

        return [self.header, *([cell(title, slot.job) for title in self.header] for slot in self.slots)]

    def _timetable(self) -> Iterator[tuple[str, dict[str, Cell]]]:
        for field in Slot._fields:
            cells = {slot.job: getattr(slot, field) for slot in self.slots}
            if field == "processing":
                cells = {job: plain(time) or "" for job, time in cells.items()}
            if field in ("position", "release_min", "release_max"):
                cells |= {slot.job: "" for slot in self.slots if not slot.position}
            yield field, cells

    def _entries(self) -> dict[str, dict[str, Cell]]:
        times = {entry.job: (entry.start, entry.finish) for entry in self.result.instance.shop.started}
        rows = {slot.job: ["" if t is None else t for t in times.get(slot.job, (None, None))] for slot in self.slots}
        return {field: {job: row[k] for job, row in rows.items()} for k, field in enumerate(TO_FILL_IN)}

    def _pins(self) -> dict[str, Cell]:
        """Whatever the planner typed stays, unless it would now say the wrong thing."""
        pinned, marked = set(self.result.instance.shop.pinned), {row.job for row in self.old.rows if row.is_pinned}
        changed = (slot.job for slot in self.slots if (slot.job in pinned) != (slot.job in marked))
        return {job: PIN_MARK if job in pinned else "" for job in changed}

    def _due_status(self) -> dict[str, dict[str, Cell]]:
        if not self.result.due and DUE_STATUS not in self.old.header:
            return {}
        marks = self.result.due.marks() if self.result.due else {}
        return {DUE_STATUS: {slot.job: marks.get(slot.job, "") for slot in self.slots}}

    def _details(self) -> dict[str, dict[str, Cell]]:
        """Where the list has no value, the plan's stays. A title that would be taken for one of ours is marked."""
        instance, taken = self.result.instance, {*map(key_of, (*self.titles, *self.columns, _CHANGE, DUE_STATUS))}
        return {
            f"listed {title}" if key_of(title) in taken else title: {
                job: _detail(cell) for job, cell in zip(instance.jobs, cells, strict=True) if cell != ""
            }
            for title, cells in instance.details.items()
        }

    def _changes(self) -> dict[str, dict[str, Cell]]:
        """The last plan's marks give way to this one's, but whatever else was typed there stays."""
        change = self.result.change if isinstance(self.result, Result) else None
        if not change and _CHANGE not in self.old.header:
            return {}
        marks = {job: [mark] for job, mark in _marks(change).items()} if change else {}
        ours = {"", _NEW, _REORDERED, *map(_FROM.format, self.result.instance.machines)}
        for entry in self.old.rows:
            typed = name_of(entry.cells.get(_CHANGE, "")).split("; ")
            marks.setdefault(entry.job, []).extend(text for text in typed if text not in ours)
        return {_CHANGE: {slot.job: "; ".join(marks.get(slot.job, ())) for slot in self.slots}}

    def note_losses(self, computed: Iterable[str] = ()) -> None:
        """Name the planner's cells that go. Those of the `computed` columns were not typed."""
        jobs = {slot.job for slot in self.slots}
        ours = {*self.titles.values(), _CHANGE, DUE_STATUS, *computed}
        name = self.old.name
        for entry in self.old.rows:
            for title, cell in entry.cells.items():
                if title in ours or cell == "" or isinstance(cell, Unsaved):
                    continue
                listed, facts = self.columns.get(title, {}).get(entry.job, cell), (name, quote(entry.job), quote(title))
                if entry.job not in jobs and title not in self.columns:
                    log.warning("%s: job %s leaves the plan with its %s: %s", *facts, printable(name_of(cell)))
                elif name_of(listed).removeprefix("'") != name_of(cell).removeprefix("'"):
                    log.warning("%s: job %s now has the list's %s, and not %s", *facts, quote(name_of(cell)))


def _detail(cell: Cell) -> Cell:
    """A whole number that a CSV file gave as text is a number again, unless it has leading zeros."""
    if isinstance(cell, str) and re.fullmatch("0|[1-9][0-9]{0,8}", cell):
        return int(cell)
    return name_of(cell) if isinstance(cell, tuple | Fraction) or getattr(cell, "tzinfo", None) else cell


def _marks(change: Change) -> dict[str, str]:
    moved = {job: _REORDERED if source == target else _FROM.format(source) for job, source, target in change.moved}
    return moved | dict.fromkeys(change.added, _NEW)
