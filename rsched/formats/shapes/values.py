"""From a table of cells to an instance, with every fault reported by row and column."""

import logging
import math
import re
from collections.abc import Callable, Iterable
from datetime import datetime, time, timedelta
from decimal import Decimal
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from rsched.errors import InputError, Problems, counted, quote
from rsched.formats.cells.grid import Cell, Row, name_of
from rsched.formats.cells.numbers import NumberReader, looks_numeric
from rsched.formats.cells.times import Moment, TimeReader, duration_of, kind_of, looks_like_time
from rsched.formats.options import ReadOptions
from rsched.formats.shapes.doubts import doubt_about_numbers, doubt_about_times
from rsched.formats.shapes.roles import Columns, find_columns
from rsched.formats.shapes.table import Sheet
from rsched.formats.shapes.words import stated_unit
from rsched.model.clock import UNIT_SECONDS, Clock
from rsched.model.instance import Instance, check_size, check_span, numbered
from rsched.model.ticks import MICRO, Ints

log = logging.getLogger(__name__)

T = TypeVar("T")

_TOTAL = re.compile(r"((grand |sub-?)?totals?|sum(me|a)?|gesamt|average)( (time|hours|minutes|load))?:?", re.IGNORECASE)
_CANNOT_RUN = ("", "-", "–", "—")


def instance_from(sheet: Sheet, options: ReadOptions, columns: Columns | None = None) -> Instance:
    """Read the sheet's jobs. `columns` is for a source that says itself what its columns are."""
    return _TableReader(sheet, options, columns or find_columns(sheet, options)).read()


class _TableReader:
    def __init__(self, sheet: Sheet, options: ReadOptions, columns: Columns) -> None:
        self._sheet, self._options, self._columns = sheet, options, columns
        self._problems = Problems()
        self._ends = sorted({columns.release_min, columns.release_max})
        self._machines = list(columns.machines.values())
        self._rows = self._whole_rows()
        releases = list(self._cells(self._ends))
        self._has_clock = sum(map(looks_like_time, releases)) >= max(1, sum(map(looks_numeric, releases)))
        numeric = self._machines if self._has_clock else self._ends + self._machines
        self._numbers = NumberReader(self._cells(numeric), options.decimal, sheet.delimiter)
        self._unit = self._find_unit()

    def read(self) -> Instance:
        self._refuse_text_columns()
        jobs, windows, times = self._jobs(), self._windows(), self._times()
        self._problems.check()
        if self._numbers.rounded:
            log.warning(
                "%s: rounded %s to six decimals", self._sheet.name, counted(len(self._numbers.rounded), "value")
            )
        releases = list(chain.from_iterable(windows))
        if self._has_clock:
            doubt = doubt_about_times(releases)
        else:
            doubt = doubt_about_numbers(list(self._cells(self._ends)), releases, self._options.unit)
        for note in filter(None, (doubt, self._numbers.doubt)):
            log.warning("%s: %s", self._sheet.name, note)
        if blanks := int((times == 0).sum()):
            log.info(
                "%s: %s empty or '-', so that the job cannot run on that machine",
                self._sheet.name, counted(blanks, "processing time") + (" is" if blanks == 1 else " are"),
            )  # fmt: skip
        try:
            return self._assemble(jobs, releases, times)
        except InputError as error:
            raise error.at(self._sheet.name) from None

    def _whole_rows(self) -> list[Row]:
        """The rows, padded to the header. Text has a delimiter even before an empty cell, so it needs none."""
        sheet, rows = self._sheet, list[Row]()
        header, job = sheet.header[1], self._columns.job
        needed = 1 + max(*self._ends, *self._machines, job or 0)
        # An unnamed first column is a DataFrame's index, and --machines says what else to read.
        checks_unnamed = self._options.machines is None
        unnamed = [k for k, title in enumerate(header) if title == "" and k > 0 and checks_unnamed]
        for number, cells in sheet.rows:
            if len(cells) < needed and sheet.delimiter:
                self._problems.add(
                    f"{sheet.place(number)}: the row is short, with {counted(len(cells), 'cell')} where the header "
                    f"has {needed}; it starts {quote(cells[0])}"
                )
                continue
            cells += [""] * (needed - len(cells))
            stray = (k for k in chain(unnamed, range(len(header), len(cells))) if k < len(cells) and cells[k] != "")
            if (k := next(stray, None)) is not None and (checks_unnamed or sheet.delimiter):
                hint = "; is there a decimal comma, or a comma in a name?" if sheet.delimiter == "," else ""
                self._refuse(number, k, cells[k], f"is in a column with no header{hint}")
                continue
            rows.append((number, cells[:needed]))
            try:
                check_size(len(rows), len(self._machines))
            except InputError as error:
                raise error.at(sheet.place(number)) from None
        if not rows:
            self._problems.check()
            raise InputError(f"{sheet.name}: there are no jobs")
        return rows

    def _find_unit(self) -> str:
        """Of processing times: as the option or else the headers say. Plain numbers must all be in one unit."""
        header = self._sheet.header[1]
        units = {stated_unit(name) for name in self._columns.machines}
        # Beside "Release (max)", the "(min)" of a header is no unit.
        if not self._has_clock and stated_unit(header[self._ends[0]]) == stated_unit(header[self._ends[-1]]):
            units.add(stated_unit(header[self._ends[0]]))
        if self._has_clock and None in units:
            units.add(self._options.unit or "minutes")
        if len(units - {None}) > 1:
            raise InputError(
                f"{self._sheet.place(self._sheet.header[0])}: the headers state different units, or only some state "
                "one; give every time in one unit, and with clock times name it with --unit"
            )
        return self._options.unit or next(filter(None, units), "minutes")

    def _is_time(self, cell: Cell) -> bool:
        return looks_numeric(cell) or (self._has_clock and duration_of(cell) is not None)

    def _cells(self, columns: list[int]) -> Iterable[Cell]:
        return (cells[k] for _, cells in self._rows for k in columns)

    def _refuse(self, row: int, column: int, cell: Cell, cause: str) -> None:
        self._problems.add(f"{self._sheet.place(row, column)}: {'the cell' if cell == '' else quote(cell)} {cause}")

    def _convert(self, row: Row, column: int, read: Callable[[Cell], T]) -> T | None:
        cell = row[1][column]
        try:
            if cell == "":
                raise ValueError("is empty")
            return read(cell)
        except ValueError as error:
            self._refuse(row[0], column, cell, str(error))
            return None

    def _refuse_text_columns(self) -> None:
        for k in self._machines[:]:
            filled = ((number, cells[k]) for number, cells in self._rows if cells[k] not in _CANNOT_RUN)
            first = next(filled, None)
            if first and len(self._rows) > 1 and not any(self._is_time(cell) for _, cell in chain([first], filled)):
                cause = "is not a number, nor is anything in this column"
                if self._has_clock and looks_like_time(first[1]):
                    cause += "; a date belongs in the release columns, with the time"
                self._refuse(first[0], k, first[1], f"{cause}; leave the column out with --ignore or --machines")
                self._machines.remove(k)

    def _jobs(self) -> tuple[str, ...]:
        column = self._columns.job
        if column is None:
            return numbered("J", len(self._rows))
        first_row: dict[str, int] = {}
        for row in self._rows:
            name = self._convert(row, column, name_of)
            if name is not None and first_row.setdefault(name, row[0]) != row[0]:
                self._refuse(row[0], column, name, f"repeats the job of {self._sheet.row_word} {first_row[name]}")
            if name and row is not self._rows[0] and _TOTAL.fullmatch(name):
                self._refuse(row[0], column, name, "looks like a row of totals; delete the row, or rename the job")
        return tuple(first_row)

    def _windows(self) -> list[tuple[Any, Any]]:
        read: Callable[[Cell], Any] = self._moment_reader() if self._has_clock else self._numbers.read
        lo_column, hi_column = self._columns.release_min, self._columns.release_max
        windows = []
        for row in self._rows:
            lo = self._convert(row, lo_column, read)
            hi = lo if hi_column == lo_column else self._convert(row, hi_column, read)
            if lo is not None and hi is not None:
                if lo > hi:
                    hint = "; add dates to a window that passes midnight" if isinstance(lo, timedelta) else ""
                    cause = f"is above the latest release, {quote(row[1][hi_column])}{hint}"
                    self._refuse(row[0], lo_column, row[1][lo_column], cause)
                windows.append((lo, hi))
        return windows

    def _moment_reader(self) -> Callable[[Cell], Moment]:
        reader, kinds = TimeReader(self._cells(self._ends), self._options.date_order), list[str]()

        def read(cell: Cell) -> Moment:
            moment = reader.read(cell)
            kinds[:] = kinds or [kind_of(moment)]
            if kind_of(moment) != kinds[0]:
                raise ValueError(f"is {kind_of(moment)}, but the first release is {kinds[0]}")
            return moment

        return read

    def _times(self) -> Ints:
        """Jobs × machines in millionths, with 0 where the job cannot run."""

        def read(cell: Cell) -> int:
            if self._has_clock and (length := duration_of(cell)) is not None:
                cell = Decimal(length // timedelta(microseconds=1)) / (MICRO * UNIT_SECONDS[self._unit])
            if millionths := self._numbers.read(cell):
                return millionths
            raise ValueError("is a processing time of zero; leave the cell empty if the job cannot run there")

        times = np.zeros((len(self._rows), len(self._machines)), np.int64)
        for index, row in enumerate(self._rows):
            cells = row[1]
            found = [0 if cells[k] in _CANNOT_RUN else self._convert(row, k, read) for k in self._machines]
            if found.count(0) == len(self._columns.machines):
                job = "the job" if self._columns.job is None else f"job {quote(cells[self._columns.job])}"
                self._problems.add(f"{self._sheet.place(row[0])}: {job} has no machine that can run it")
            times[index] = [time or 0 for time in found]
        return times

    def _assemble(self, jobs: tuple[str, ...], releases: list[Any], times: Ints) -> Instance:
        clock, seconds = None, 1
        if self._has_clock:
            start = min(releases)
            origin = datetime.combine(start.date(), time(), start.tzinfo) if isinstance(start, datetime) else None
            clock, seconds = Clock(self._unit, origin), UNIT_SECONDS[self._unit]
            releases = [(moment - (origin or timedelta())) // timedelta(microseconds=1) for moment in releases]
        # With a clock the fine unit is the microsecond. Common factors go first, or the times could overflow.
        common = int(np.gcd.reduce(times, axis=None))
        tick = math.gcd(MICRO * seconds, common * seconds, *releases)
        factor = common * seconds // tick
        check_span(max(releases) // tick + int(times.max()) // common * factor, 1)
        ends = np.array([release // tick for release in releases], np.int64)
        machines, scale = tuple(self._columns.machines), MICRO * seconds // tick
        return Instance(jobs, machines, ends[::2], ends[1::2], times // common * factor, times > 0, scale, clock)
