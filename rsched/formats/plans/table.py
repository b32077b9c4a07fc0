"""The rows and columns of a plan, for CSV and workbooks alike."""

import logging
from fractions import Fraction

from rsched.errors import quote
from rsched.formats.cells.grid import Cell, Unsaved, name_of
from rsched.formats.plans.existing import Existing
from rsched.model.result import Change, Evaluation, Result
from rsched.model.ticks import plain
from rsched.model.timetable import Slot, started_times

log = logging.getLogger(__name__)

TO_FILL_IN = ("started", "finished")
_CHANGE = "change"
_NEW, _REORDERED, _FROM = "new", "reordered", "from {}"  # the marks in that column


class PlanTable:
    """A row for each job. Points in time are fractions, and nothing else is.

    A plan for the floor also has columns to fill in, any that the planner has added, and the rows of started jobs
    that have left the list.
    """

    def __init__(self, result: Evaluation, existing: Existing) -> None:
        self.result = result
        is_planned = isinstance(result, Result) and result.first_come is not None
        self.is_for_floor = bool(is_planned or result.instance.shop or existing.entries.rows)
        self.header: list[str] = list(Slot._fields)
        self.rows: list[list[Cell]] = [[*slot[:3], plain(slot.processing), *slot[4:]] for slot in result.slots()]
        if self.is_for_floor:
            self._add_entries()
            self._add_changes(existing)
            self._add_own_columns(existing)

    def text_rows(self) -> list[list[Cell]]:
        """The header and the rows, with times as text or plain numbers."""
        shown = self.result.instance.shown
        return [self.header, *([shown(c) if isinstance(c, Fraction) else c for c in row] for row in self.rows)]

    def _add_column(self, title: str, by_job: dict[str, Cell]) -> None:
        self.header.append(title)
        for row in self.rows:
            row.append("" if (cell := by_job.get(row[2])) is None else cell)

    def _add_entries(self) -> None:
        instance, times = self.result.instance, started_times(self.result.workload)
        started, listed = instance.shop.started, set(instance.jobs)
        for job, machine, processing, *_ in started:
            if job not in listed:
                start, finish = times[job]
                self.rows.append([machine, "", job, plain(processing) or "", "", "", start, start, finish, finish])
        turn = {entry.job: k for k, entry in enumerate(started)}
        machines = {name: i for i, name in enumerate(instance.machines)}
        self.rows.sort(key=lambda row: (machines[row[0]], turn.get(row[2], len(turn))))
        self._add_column(TO_FILL_IN[0], {entry.job: entry.start for entry in started})
        self._add_column(TO_FILL_IN[1], {entry.job: entry.finish for entry in started})

    def _add_changes(self, existing: Existing) -> None:
        """The last plan's marks give way to this one's, but whatever else was typed there stays."""
        change = self.result.change if isinstance(self.result, Result) else None
        marks = {job: [mark] for job, mark in _marks(change).items()} if change else {}
        ours = {"", _NEW, _REORDERED, *map(_FROM.format, self.result.instance.machines)}
        for entry in existing.entries.rows:
            if typed := [text for text in name_of(entry.cells.get(_CHANGE, "")).split("; ") if text not in ours]:
                marks.setdefault(entry.job, []).extend(typed)
        if change or marks:
            self._add_column(_CHANGE, {job: "; ".join(texts) for job, texts in marks.items()})

    def _add_own_columns(self, existing: Existing) -> None:
        entries, jobs = existing.entries, {row[2] for row in self.rows}
        ours = {*self.header, _CHANGE, *entries.titles.values()}
        for title in dict.fromkeys(title for entry in entries.rows for title in entry.cells if title not in ours):
            cells = {entry.job: entry.cells.get(title, "") for entry in entries.rows}
            cells = {job: cell for job, cell in cells.items() if cell != "" and not isinstance(cell, Unsaved)}
            self._add_column(title, {job: name_of(c) if isinstance(c, tuple) else c for job, c in cells.items()})
            for job in (job for job in cells if job not in jobs):
                log.warning(
                    "%s: job %s leaves the plan with its %s: %s", entries.name, quote(job), quote(title), cells[job]
                )


def _marks(change: Change) -> dict[str, str]:
    moved = {job: _REORDERED if source == target else _FROM.format(source) for job, source, target in change.moved}
    return moved | dict.fromkeys(change.added, _NEW)
