"""From the cells of a `Reading` to an instance, with every fault reported by row and column."""

import math
from collections.abc import Callable
from datetime import datetime, time, timedelta
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np

from rsched.errors import InputError, Problems, advice, counted, quote
from rsched.formats.cells.grid import Cell, name_of, shown
from rsched.formats.cells.numbers import NumberReader, looks_numeric
from rsched.formats.cells.times import Moment, TimeReader, duration_of, kind_of, looks_like_time
from rsched.formats.options import ReadOptions
from rsched.formats.shapes.doubts import doubt_about_numbers, doubt_about_times
from rsched.formats.shapes.releases import ends_in
from rsched.formats.shapes.table import ABSENT, Column, Reading, Table, is_blank, sized
from rsched.formats.shapes.units import DEFAULT, doubt_about_unit, find_unit
from rsched.formats.shop.options import with_shop
from rsched.model.clock import UNIT_SECONDS, Clock
from rsched.model.instance import Instance, check_span, numbered
from rsched.model.ticks import MICRO, Ints

_ZERO, _FAULTY = -1, -2  # in place of a time; 0 is for a job that cannot run
_BLANK_IT = "leave the cell empty if the job cannot run there"


def instance_of(table: Table, reading: Reading, options: ReadOptions) -> Instance:
    """The instance, with any notes added to the table's."""
    return _ValueReader(table, reading, options).read()


class _ValueReader:
    def __init__(self, table: Table, reading: Reading, options: ReadOptions) -> None:
        self._table, self._reading, self._options = table, reading, options
        self._problems = Problems()
        self._rows = reading.job or table.columns[0]  # has a cell for each job
        sized(table, len(self._rows.cells), len(reading.machines))
        self._ends = ends_in(reading.releases)
        self._timed = list(dict.fromkeys(machine.times for machine in reading.machines))
        self._releases = [cell for column in self._ends for cell in column.cells]
        clocks = sum(map(looks_like_time, self._releases))
        self._has_clock = clocks > 0 and clocks >= sum(map(looks_numeric, self._releases))
        numeric = self._timed if self._has_clock else self._ends + self._timed
        cells = chain.from_iterable(column.filled for column in numeric)
        self._numbers = NumberReader(cells, options.decimal, table.delimiter)
        self._stated_unit = find_unit(table, self._timed, self._ends, options.unit, self._has_clock)
        self._unit = self._stated_unit or DEFAULT

    def read(self) -> Instance:
        jobs, releases, times = self._jobs(), self._windows(), self._times()
        self._problems.check()
        notes = [self._numbers.doubt]
        if self._numbers.rounded:
            notes.append(f"rounded {counted(len(self._numbers.rounded), 'value')} to six decimals")
        if self._has_clock:
            notes.append(doubt_about_times(releases))
            if not (self._stated_unit or self._has_lengths()):
                notes.append(doubt_about_unit(self._table, releases, int(times.max())))
        elif self._ends and not self._has_lengths():
            notes.append(doubt_about_numbers(self._releases, releases, self._options.unit))
        elif self._has_lengths():
            notes.append(f"times are counted in {self._unit}")
        self._table.notes += filter(None, notes)
        try:
            instance = self._assemble(jobs, releases, times)
        except InputError as error:
            raise error.at(self._table.name) from None
        return with_shop(self._table.name, instance, self._options, self._options.date_order, self._unit)

    def _has_lengths(self) -> bool:
        return any(duration_of(cell) is not None for column in self._timed for cell in column.filled[:1])

    def _convert(self, column: Column, k: int, read: Callable[[Cell], Any]) -> Any:
        try:
            if column.cells[k] == "":
                raise ValueError("is empty")
            return read(column.cells[k])
        except ValueError as error:
            self._problems.add(column.fault(k, str(error)))
            return None

    def _jobs(self) -> tuple[str, ...]:
        column = self._reading.job
        if column is None:
            return numbered("J", len(self._rows.cells))
        others = (c for c in self._table.columns if c.title not in ("", *self._options.ignore))
        others = (c for c in others if not c.has_amounts and c.is_unique)
        other = None if column.is_unique else next(others, None)
        hint = (
            f"; if {quote(other.title)} names the jobs, use {advice('--job', other.title, listed=False)}"
            if other
            else ""
        )
        first: dict[str, int] = {}
        for k in range(len(column.cells)):
            name = self._convert(column, k, name_of)
            if name is not None and first.setdefault(name, k) != k:
                cause = f"repeats the job of {column.line_word} {column.lines[first[name]]}"
                self._problems.add(column.fault(k, cause + hint))
                hint = ""
        return tuple(first)

    def _windows(self) -> list[Any]:
        """Each job's earliest release and then its latest."""
        if not self._ends:
            return [0, 0] * len(self._rows.cells)
        read: Callable[[Cell], Any] = self._moment_reader() if self._has_clock else self._numbers.read
        early, late = self._ends[0], self._ends[-1]
        ends: list[Any] = []
        for k in range(len(early.cells)):
            lo = self._convert(early, k, read)
            hi = lo if late is early else self._convert(late, k, read)
            if lo is not None and hi is not None and lo > hi:
                hint = "; add dates to a window that passes midnight" if isinstance(lo, timedelta) else ""
                self._problems.add(early.fault(k, f"is above the latest release, {shown(late.cells[k])}{hint}"))
            ends += lo, hi
        return ends

    def _moment_reader(self) -> Callable[[Cell], Moment]:
        reader, kinds = TimeReader(self._releases, self._options.date_order), list[str]()

        def read(cell: Cell) -> Moment:
            moment = reader.read(cell)
            kinds[:] = kinds or [kind_of(moment)]
            if kind_of(moment) != kinds[0]:
                raise ValueError(f"is {kind_of(moment)}, but the first release is {kinds[0]}")
            return moment

        return read

    def _time(self, cell: Cell) -> int:
        if is_blank(cell):
            return 0
        if (length := duration_of(cell)) is not None:
            if self._ends and not self._has_clock and not self._stated_unit:
                raise ValueError("has a unit, but the releases have none; name theirs, as in --unit minutes")
            cell = Decimal(length // timedelta(microseconds=1)) / (MICRO * UNIT_SECONDS[self._unit])
        try:
            return self._numbers.read(cell) or _ZERO
        except ValueError as error:
            is_mark = name_of(cell) == "-1" or not any(map(str.isdigit, name_of(cell)))
            raise ValueError(f"{error}; {_BLANK_IT}" if is_mark and self._reading.machines[1:] else error) from None

    def _times(self) -> Ints:
        """Jobs × machines in millionths, with 0 where the job cannot run. Each different cell is read once."""
        known: dict[Cell, int] = {}
        values: dict[Column, Ints] = {}
        for column in self._timed:
            for cell in set(column.cells) - known.keys():
                try:
                    known[cell] = self._time(cell)
                except ValueError:
                    known[cell] = _FAULTY
            found = values[column] = np.fromiter(map(known.__getitem__, column.cells), np.int64, len(column.cells))
            found[[k for k in np.flatnonzero(found == 0).tolist() if column.cells[k] is ABSENT]] = _FAULTY
            for k in np.flatnonzero(found == _FAULTY).tolist():
                self._convert(column, k, self._time)
        times = np.zeros((len(self._rows.cells), len(self._reading.machines)), np.int64)
        for i, machine in enumerate(self._reading.machines):
            if machine.rows is None:
                times[:, i] = values[machine.times]
            else:
                times[list(machine.rows), i] = values[machine.times][list(machine.rows.values())]
        for j in np.flatnonzero((times == _ZERO).any(axis=1) | ~times.any(axis=1)).tolist():
            self._refuse_zeros(j, times[j])
        return times

    def _refuse_zeros(self, j: int, times: Ints) -> None:
        job = "the job" if self._reading.job is None else f"job {shown(self._rows.cells[j])}"
        line = self._rows.line_word
        if not times.any():
            cause = "has no machine that can run it" if self._reading.machines[1:] else "has no time"
            self._problems.add(f"{self._rows.line(j)}: {job} {cause}; fill one in, or delete the {line}")
        elif set(times.tolist()) <= {0, _ZERO}:
            self._problems.add(f"{self._rows.line(j)}: {job} takes no time, so it needs no plan; delete the {line}")
        else:
            machines = (self._reading.machines[i] for i in np.flatnonzero(times == _ZERO))
            cells = {(machine.times, j if machine.rows is None else machine.rows[j]): None for machine in machines}
            self._problems.add(*(column.fault(k, f"is a processing time of zero; {_BLANK_IT}") for column, k in cells))

    def _assemble(self, jobs: tuple[str, ...], releases: list[Any], times: Ints) -> Instance:
        clock, seconds = None, 1
        if self._has_clock:
            start = min(releases)
            origin = datetime.combine(start.date(), time(), start.tzinfo) if isinstance(start, datetime) else None
            stamped = tuple(releases) if origin and origin.tzinfo else ()
            clock, seconds = Clock(self._unit, origin, stamped), UNIT_SECONDS[self._unit]
            releases = [(moment - (origin or timedelta())) // timedelta(microseconds=1) for moment in releases]
        # With a clock the fine unit is the microsecond. Common factors go first, or the times could overflow.
        common = int(np.gcd.reduce(times, axis=None))
        tick = math.gcd(MICRO * seconds, common * seconds, *releases)
        factor = common * seconds // tick
        check_span(max(releases) // tick + int(times.max()) // common * factor, 1)
        ends = np.array([release // tick for release in releases], np.int64)
        machines, scale = tuple(machine.name for machine in self._reading.machines), MICRO * seconds // tick
        return Instance(jobs, machines, ends[::2], ends[1::2], times // common * factor, times > 0, scale, clock)
