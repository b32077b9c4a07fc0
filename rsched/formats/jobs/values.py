"""From the mapped cells to an instance, with every fault reported by row and column."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np

from rsched.errors import Problems, counted
from rsched.formats.cells.contents import is_blank, window_in
from rsched.formats.cells.grid import Cell, name_of, shown
from rsched.formats.cells.numbers import NumberReader
from rsched.formats.cells.times import clock_for, duration_of
from rsched.formats.jobs.details import details
from rsched.formats.jobs.mapping import ColumnMapping, Reading, Role
from rsched.formats.jobs.spans import are_clock_times, is_dated, moment_reader, read_cell, read_spans, release_ends
from rsched.formats.jobs.table import ABSENT, Column, naming, titles
from rsched.formats.jobs.uncertain import IS_AN_INTERVAL, is_interval
from rsched.formats.jobs.warnings import about_minutes, about_night, about_numbers
from rsched.formats.shop.nights import night_shift
from rsched.formats.shop.options import with_shop
from rsched.formats.shop.orders import note_doubts, read_due, read_weights
from rsched.formats.source import faults_at
from rsched.model.clock import MICROSECOND, UNIT_SECONDS
from rsched.model.instance import Instance, check_span, numbered
from rsched.model.ticks import MICRO, Ints

_ZERO, _FAULTY = -1, -2  # in place of a time; 0 is for a job that cannot run
_BLANK_IT = "leave the cell empty if the job cannot run there"


class ValueReader:
    """Reads one table. `known_unit` is that of the processing times, unless nothing says what it is."""

    def __init__(self, mapping: ColumnMapping, reading: Reading) -> None:
        self._mapping, self._reading, self._problems = mapping, reading, Problems()
        self._table, self._options = table, options = mapping.table, mapping.options
        self._rows = reading.per_job(mapping.job or table.columns[0])
        table.check_size(len(self._rows.cells), len(reading.machines))
        self._ends = release_ends(list(map(reading.per_job, mapping[Role.RELEASE])))
        self._timed = list(dict.fromkeys(machine.times for machine in reading.machines))
        self._releases = [cell for column in self._ends for cell in column.cells]
        self._has_clock = are_clock_times(self._releases)
        numeric = self._timed if self._has_clock else self._ends + self._timed
        self._numbers = NumberReader(chain.from_iterable(c.filled for c in numeric), options.decimal, table.delimiter)
        self._stated_unit = _stated_unit(mapping, self._timed, self._ends, self._has_clock)
        self._unit = self._stated_unit or "minutes"
        self._has_lengths = any(duration_of(cell) is not None for column in self._timed for cell in column.filled[:1])
        is_stated = self._stated_unit and (self._has_clock or not (self._ends and options.unit))
        self.known_unit = self._unit if is_stated or self._has_lengths else None

    def instance(self) -> Instance:
        """The instance, with any notes added to the table's."""
        jobs, releases, times = self._jobs(), self._windows(), self._times()
        self._problems.check()
        self._table.notes += self._notes(releases, times)
        with faults_at(self._table.name):
            instance = self._assemble(jobs, releases, times)
        return self._with_orders(with_shop(self._table.name, instance, self._options, self._unit, self._singles()))

    def _singles(self) -> list[bool]:
        """Whether each job's arrival is one time. A window whose ends are equal says that the job has come."""
        columns = self._mapping[Role.RELEASE]
        if (self._options.early, self._options.late) == (None, None) or len(columns) - is_dated(columns) != 1:
            return [False] * len(self._rows.cells)
        return [not window_in(cell) for cell in self._reading.per_job(columns[-1]).cells]

    def _with_orders(self, instance: Instance) -> Instance:
        options, delimiter = self._options, self._table.delimiter
        for column in map(self._reading.per_job, self._mapping[Role.DUE]):
            others = [*dict.fromkeys(self._releases), *(cell for timed in self._timed for cell in timed.filled)]
            instance = replace(instance, due=read_due(instance, column, others, options, delimiter))
            note_doubts(instance, column)
        for column in map(self._reading.per_job, self._mapping[Role.WEIGHT]):
            instance = replace(instance, weights=read_weights(column, options, delimiter))
        columns = self._mapping[Role.DUE] + self._mapping[Role.WEIGHT]
        return replace(instance, order_titles=tuple(titles(columns))) if columns else instance

    def _notes(self, releases: list[Any], times: Ints) -> Iterator[str]:
        if (self._options.early, self._options.late) != (None, None) and not any(self._singles()):
            yield "--early and --late change nothing, as no job's arrival is given as one time"
        if self._numbers.doubt:
            yield self._numbers.doubt
        if self._numbers.rounded:
            yield f"rounded {counted(len(self._numbers.rounded), 'value')} to six decimals"
        if self._has_clock:
            yield from () if night_shift(self._options) else about_night(releases)
            yield from () if self.known_unit else about_minutes(self._table.unit_above, releases, int(times.max()))
        elif self._has_lengths:
            yield f"times are counted in {self._unit}"
        elif self._ends:
            yield from about_numbers(self._releases, releases, self._options.unit)

    def _jobs(self) -> tuple[str, ...]:
        column, first = self._rows, dict[str, int]()
        if self._mapping.job is None:
            return numbered("J", len(column.cells))
        others = (c for c in self._mapping.unsettled if not column.is_unique and c.title and not c.has_amounts)
        hint = next((f"; if {c} names the jobs, use {naming('--job', c)}" for c in others if c.is_unique), "")
        for k in range(len(column.cells)):
            name = read_cell(column, k, name_of, self._problems)
            if name is not None and first.setdefault(name, k) != k:
                self._problems.add(column.fault(k, f"repeats the job of {column.line(first[name])}{hint}"))
                hint = ""
        return tuple(first)

    def _windows(self) -> list[Any]:
        """Each job's earliest release and then its latest."""
        if not self._ends:
            return [0, 0] * len(self._rows.cells)
        cells, rows = self._releases, range(len(self._rows.cells))
        read = moment_reader(cells, self._options.date_order, "release") if self._has_clock else self._numbers.read
        spans = read_spans(self._mapping, self._ends, rows, read, self._problems, "above the latest release")
        return list(chain.from_iterable(spans))

    def _time(self, cell: Cell) -> int:
        if is_blank(cell):
            return 0
        if (length := duration_of(cell)) is not None:
            if self._ends and not self._has_clock and not self._stated_unit:
                raise ValueError("has a unit, but the releases have none; name theirs, as in --unit minutes")
            cell = Decimal(length // MICROSECOND) / (MICRO * UNIT_SECONDS[self._unit])
        try:
            return self._numbers.read(cell) or _ZERO
        except ValueError as error:
            if is_interval(cell):
                raise ValueError(IS_AN_INTERVAL) from None
            is_mark = length is None and (name_of(cell) == "-1" or not any(map(str.isdigit, name_of(cell))))
            raise ValueError(f"{error}; {_BLANK_IT}" if is_mark and self._reading.machines[1:] else error) from None

    def _times(self) -> Ints:
        """Jobs × machines in millionths, with 0 where the job cannot run. Each different cell is read once."""
        known: dict[Cell, int] = {}
        values = {column: self._column_times(column, known) for column in self._timed}
        times = np.zeros((len(self._rows.cells), len(self._reading.machines)), np.int64)
        for i, machine in enumerate(self._reading.machines):
            if machine.rows is None:
                times[:, i] = values[machine.times]
            else:
                times[list(machine.rows), i] = values[machine.times][list(machine.rows.values())]
        for j in np.flatnonzero((times == _ZERO).any(axis=1) | ~times.any(axis=1)).tolist():
            self._refuse_zeros(j, times[j])
        return times

    def _column_times(self, column: Column, known: dict[Cell, int]) -> Ints:
        for cell in set(column.cells) - known.keys():
            try:
                known[cell] = self._time(cell)
            except ValueError:
                known[cell] = _FAULTY
        found = np.fromiter(map(known.__getitem__, column.cells), np.int64, len(column.cells))
        found[[k for k in np.flatnonzero(found == 0).tolist() if column.cells[k] is ABSENT]] = _FAULTY
        for k in np.flatnonzero(found == _FAULTY).tolist():
            read_cell(column, k, self._time, self._problems)
        return found

    def _refuse_zeros(self, j: int, times: Ints) -> None:
        rows, machines = self._rows, self._reading.machines
        job = f"{rows.source}, {rows.line(j)}: " + (f"job {shown(rows.cells[j])}" if self._mapping.job else "the job")
        if not times.any():
            cause = "has no machine that can run it" if machines[1:] else "has no time"
            self._problems.add(f"{job} {cause}; fill one in, or delete the {rows.line_word}")
        elif set(times.tolist()) <= {0, _ZERO}:
            self._problems.add(f"{job} takes no time, so it needs no plan; delete the {rows.line_word}")
        else:
            zeros = (machines[i] for i in np.flatnonzero(times == _ZERO))
            cells = {(machine.times, j if machine.rows is None else machine.rows[j]): None for machine in zeros}
            self._problems.add(*(column.fault(k, f"is a processing time of zero; {_BLANK_IT}") for column, k in cells))

    def _assemble(self, jobs: tuple[str, ...], releases: list[Any], times: Ints) -> Instance:
        clock, seconds = None, 1
        if self._has_clock:
            clock, seconds = clock_for(releases, self._unit), UNIT_SECONDS[self._unit]
            releases = [(moment - (clock.origin or timedelta())) // MICROSECOND for moment in releases]
        # With a clock the fine unit is the microsecond. Common factors go first, or the times could overflow.
        common = int(np.gcd.reduce(times, axis=None))
        tick = math.gcd(MICRO * seconds, common * seconds, *releases)
        factor = common * seconds // tick
        check_span(max(releases) // tick + int(times.max()) // common * factor, 1)
        ends, ticks = np.array([release // tick for release in releases], np.int64), times // common * factor
        machines, scale = tuple(machine.name for machine in self._reading.machines), MICRO * seconds // tick
        others = details(self._mapping, self._reading)
        return Instance(jobs, machines, ends[::2], ends[1::2], ticks, times > 0, scale, clock, details=others)


def _stated_unit(mapping: ColumnMapping, timed: list[Column], ends: list[Column], has_clock: bool) -> str | None:
    """As the option or else the headers say. Plain numbers must all be in one unit."""
    for column in timed:
        if has_clock and column.header.has_foreign_unit:
            units = "seconds, minutes, hours or days"
            raise mapping.refusal(f"beside clock times, {column} must be in {units}; convert it, and change its header")
        is_short = column.filled and re.fullmatch(r"\d+:\d\d", name_of(column.filled[0]))
        if is_short and re.search(r"(?i)(?<![:\w])(?:m+|min):s", column.title):
            raise mapping.refusal(f"times such as 1:30 in {column} would be read as hours; write 0:01:30")
    # A last letter is a unit in 'time_h' and in 'M1_h', 'M2_h', but not in 'time_g', 'time_h'.
    headers = list({column.title: column.header for column in timed}.values())
    end_alike = len({re.split(r"[\W_]", h.text)[-1] for h in headers}) == 1 and all(h.stem is not None for h in headers)
    stated = {_unit_of(column, end_alike if headers[1:] else headers[0].is_duration) for column in timed}
    of_ends = {_unit_of(column, len(ends) == 1 and column.header.key != "releasemin") for column in ends}
    if not has_clock and len(of_ends) == 1:  # beside "Release (max)", the "(min)" of a header is no unit
        stated |= of_ends
    if has_clock and None in stated and len(stated) > 1:
        stated.add(mapping.options.unit or "minutes")
    if len(stated - {None}) > 1:
        raise mapping.refusal(
            "the headers state different units, or only some state one; "
            "give every time in one unit, and with clock times name it with --unit"
        )
    return mapping.options.unit or next(filter(None, stated), None)


def _unit_of(column: Column, may_be_short: bool) -> str | None:
    return column.unit or column.header.unit or (column.header.short_unit if may_be_short else None)
