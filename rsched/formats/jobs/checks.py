"""Refusing a mapping under which the table would be misread.

A column that an option names is believed to be what the option says. The checks doubt the others, and the table's form.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

from rsched.errors import InputError, Problems, quote
from rsched.formats.cells.contents import is_blank, items
from rsched.formats.cells.grid import Unsaved, name_of
from rsched.formats.cells.times import is_date
from rsched.formats.headers.header import header, numbered_alike, series_of
from rsched.formats.jobs.guesses import BY_IDS
from rsched.formats.jobs.layouts.long import are_one, machine_column
from rsched.formats.jobs.mapping import BY_HEADER, ColumnMapping, Role
from rsched.formats.jobs.proposals import (
    is_point_in_time,
    looks_like_release,
    propose_duration,
    propose_release,
    release_choices,
    speaks_of_length,
)
from rsched.formats.jobs.spans import in_order, is_dated, start_and_end
from rsched.formats.jobs.table import LOOKED_AT, Column, in_series, naming, titled, titles
from rsched.formats.jobs.uncertain import IS_AN_INTERVAL, intervals_as_times, is_interval
from rsched.formats.options import LONG, MACHINES_BY_JOBS, ONE_DURATION

Causes = Iterator[str]

_JOB_SHOP = "which is a different problem, a job shop: rsched runs each job once, on one machine"
_ONE_INTERVAL = (
    "a release is one time or one interval, so put the earliest and the latest in release_min and release_max"
)
_MOSTLY_REPEATED = 0.75  # jobs to a row; a job or two that repeat are only a slip
_VARIED = 3  # different times in a column, beside which columns of 1s are hardly times
_FOOT = 3  # rows
_SURELY_ASCENDING = 6  # times seldom rise through so many jobs


def check_headers(mapping: ColumnMapping) -> None:
    """Refuse what is no job list, whatever the guesses would make of it."""
    table = mapping.table
    if {"machine", "position"} <= {column.header.key for column in table.columns}:
        raise table.refusal("this is the header of a plan, where an instance is expected")
    if mapping.options.machines is not None:
        return
    if setups := [column for column in mapping.rest if column.header.is_setup]:
        raise mapping.refusal(
            f"setup times, as in {titled(setups)}, are a different problem, which rsched does not solve; "
            f"add them to the processing times, or leave them out with {naming('--ignore', *setups)}"
        )
    for column in mapping.rest:
        if not column.title and column is not table.columns[0]:  # the first may be a DataFrame's index
            if column.across == "row":
                raise InputError(f"{column.source}, {column}: the row has no name; give it one, or delete it")
            k = next((k for k, cell in enumerate(column.cells) if cell != ""), 0)
            raise InputError(column.fault(k, "has no header; give it one, or delete it"))


def check_saved(mapping: ColumnMapping) -> None:
    """Refuse a formula with no value in any column that may be needed."""
    of_orders = mapping[Role.DUE] + mapping[Role.WEIGHT]
    for column in (
        *mapping[Role.JOB],
        *mapping[Role.DURATION],
        *mapping[Role.RELEASE],
        *of_orders,
        *mapping.candidates,
    ):
        if unsaved := next((cell for cell in column.filled if isinstance(cell, Unsaved)), None):
            raise unsaved.refusal()


def check_mapping(mapping: ColumnMapping) -> None:
    """Refuse with the first cause that a check finds."""
    for check in _CHECKS:
        for cause in check(mapping):
            raise mapping.refusal(cause)


def _steps_in_columns(mapping: ColumnMapping) -> Causes:
    """Beside a column that is headed as the release, titles such as op1 and op2 only get a warning."""
    table, timed, corner = mapping.table, mapping.guessed_times, header(mapping.table.corner)
    jobs, machines = mapping.job.names if mapping.job else [], titles(timed)
    down, across = (machines, jobs) if table.is_transposed else (jobs, machines)
    steps = (across if corner.sides[1] == "step" else down) if "step" in corner.sides else []
    steps = down if corner.is_step and table.is_transposed else steps
    is_told = steps[1:] and all(name.isdecimal() or header(name).numbers_step for name in steps)
    names = across if corner.role == "job" and series_of(down) != "machine" else machines
    is_likely = names[1:] and series_of(names) == "step" and mapping.reasons.get(Role.RELEASE) != BY_HEADER
    if timed and (is_told or is_likely):
        overrule = f". Only if {titled(timed)} are machines, use {naming('--machines', *timed)}"
        yield f"the table seems to give each job's steps, {_JOB_SHOP}{overrule}"


def _steps_in_pairs(mapping: ColumnMapping) -> Causes:
    """As in machine_1, time_1, machine_2, time_2."""
    names = [column for column in mapping.unsettled if header(column.header.stem or "").is_machine]
    times = [column for column in mapping.unsettled if header(column.header.stem or "").duration_rank in (0, 1)]
    if mapping.guessed_times and names and len(names) == len(times):
        yield (
            f"{names[0]}, {times[0]} seem to pair a machine with its time; if a job needs just one such pair, "
            "write a row for each, under job,machine,time. A job with several steps is a different problem"
        )


def _steps_in_rows(mapping: ColumnMapping) -> Causes:
    """A job's rows differ in a column such as 'operation', or in when they started."""
    job, machines = mapping.job, mapping[Role.MACHINES]
    if job is None or job.is_unique:
        return
    for column in mapping.unsettled:
        title = column.header
        is_step = title.is_step or (machines and title.role == "job" and "task" in title.key)
        is_step = is_step or (machines and title.is_position and not are_one(column, machines[0]))
        if is_step and job.pairs_with(column) > len(set(job.names)):
            overrule = f"Only if the rows are a job's choices, use {naming('--ignore', column)}"
            yield f"{column} gives a job several steps, {_JOB_SHOP}. {overrule}"
    ends = mapping[Role.START] or (not mapping.duration and start_and_end(mapping, mapping.unsettled))
    machine = machine_column(mapping, machines + mapping.unsettled)
    if ends and machine and not mapping.picked:
        starts = {(name, start) for name, start in zip(job.names, ends[0].names, strict=True) if start}
        if len(starts) > len(dict(starts)):
            yield f"by {ends[0]}, a job starts several times, {_JOB_SHOP}. If each row is a job, name it differently"


def _repeated_jobs(mapping: ColumnMapping) -> Causes:
    """A row for each job and machine, where the layout has one for each job."""
    job, columns, is_asked = mapping.job, mapping.picked or mapping.unsettled, mapping.options.layout == LONG
    if not (job and mapping.layout and mapping.layout.has_row_per_job) or (job.is_unique and not is_asked):
        return
    machine, rows = next(iter(mapping[Role.MACHINES]), None) or machine_column(mapping, columns), len(job.names)
    if machine is None and (is_asked or len(set(job.names)) <= _MOSTLY_REPEATED * rows):
        series = in_series(columns)
        choices = [column for column in columns if job.pairs_with(column) == rows]
        choices = [c for c in choices if is_asked or not (c.is_unique or c.has_flags or c in series)]
        machine = min(choices, key=lambda c: (not c.header.names_machines, len(c.filled)), default=None)
    numbers = [column for column in mapping.unsettled if column is not machine and column.has_amounts]
    if machine and (mapping.duration or numbers):
        named = f"{naming('--machines', machine)} {_as_long(mapping, numbers)}"
        yield f"jobs have several rows; if there is a row for each job and machine, name the columns, as in {named}"


def _as_long(mapping: ColumnMapping, numbers: list[Column]) -> str:
    """The other options for a row for each job and machine."""
    known = mapping[Role.START] + mapping[Role.END] or mapping[Role.DURATION]
    times = naming("--duration", *known) if known else propose_duration(mapping, numbers)
    return times + f" --layout {LONG}" * (mapping.options.layout not in (None, LONG, MACHINES_BY_JOBS))


def _unnamed_jobs(mapping: ColumnMapping) -> Causes:
    """A column such as 'Product', whose names recur on different machines, may be the jobs."""
    timed, named = mapping[Role.TIMES], mapping[Role.MACHINES]
    if mapping.reasons.get(Role.JOB, BY_IDS) != BY_IDS or not (mapping.duration or mapping.guessed_times):
        return
    machine = machine_column(mapping, mapping.picked or named + mapping.unsettled)
    if machine is None or len(machine.filled) == len(machine.cells) or in_series(timed):
        return
    free = {*mapping.unsettled, *mapping[Role.JOB], *([] if mapping.picked else named)}
    for column in [column for column in mapping.table.columns if column in free][:2]:
        is_time = column in timed[-1:] or (column in timed and column.header.hints_at_time)
        recurs = "" not in column.names and len(column.filled) < column.pairs_with(machine) == len(column.cells)
        if recurs and not is_time:
            job = f"{naming('--job', column)} {_as_long(mapping, [other for other in timed if other is not column])}"
            yield (
                f"{column} repeats, each time with another machine; if there is a row for each job and machine, "
                f"use {job}; if each row is a job, use {naming('--ignore', column)}"
            )


def _start_and_end(mapping: ColumnMapping) -> Causes:
    """A log says when each job ran. Neither of those times is a duration."""
    if mapping.options.duration or (mapping.picked and not mapping.duration):
        return
    releases = mapping[Role.RELEASE]
    times = [column for column in mapping.guessed_times if column.has_amounts] + mapping[Role.DURATION]
    ends = start_and_end(mapping, [] if mapping[Role.END] else releases + mapping.rest + times)
    if not ends and releases and not mapping[Role.END]:  # then the release may stand for the start
        last = (c for c in times or mapping.rest if c.header.event == ("end", "") and c.has_amounts)
        last = (c for c in last if (c.header.hints_at_time or not times[1:]) and in_order(mapping, releases[-1], c))
        ends = next(((releases[-1], column) for column in last), None)
    if not ends:
        return
    wrong, others = [column for column in times if column in ends], [column for column in times if column not in ends]
    if wrong or not times or not (releases or mapping.options.release or mapping.duration or in_series(others)):
        ways = [f"if a job takes the time between them, use {naming('--duration', *ends)}"]
        may_be_window = not releases or ends[0] in releases
        if in_series(others) and not releases:
            ways.insert(0, release_choices(mapping, ends))
        elif in_series(others) and may_be_window:
            ways.insert(0, f"if they bound its arrival, use {naming('--release', *ends)}")
        elif others and may_be_window:  # an option would make machines of any other numbers
            ways.append("if they bound its arrival, head them release_min and release_max")
        if others:
            ways.append(f"or else use {naming('--ignore', *(column for column in ends if column not in releases))}")
        yield f"{ends[0]} and {ends[1]} seem to be a start and an end; {'; '.join(ways)}"


def _releases_as_times(mapping: ColumnMapping) -> Causes:
    """As release_s3 would be, beside release_s1 and release_s2."""
    numbered = in_series(mapping[Role.RELEASE] + mapping.guessed_times)
    alike = [column for column in mapping.guessed_times if column in numbered and column.header.hints_at_release]
    stems = {column.header.stem for column in mapping[Role.RELEASE] if column in numbered}
    if more := [column for column in alike if column.header.stem in stems]:
        yield f"{titled(more)} would be a machine, but is headed like the release; {_ONE_INTERVAL}"


def _asked_layout(mapping: ColumnMapping) -> Causes:
    layout = mapping.options.layout
    if layout in (ONE_DURATION, LONG) and not (mapping.duration or mapping[Role.UNUSED]):
        yield f"say which column is the duration, with {propose_duration(mapping, mapping.unsettled)}"
    if layout == LONG and mapping.layout and mapping.layout.has_row_per_job:
        first = next((c for c in mapping.rest[:1] if not c.is_unique and not c.header.names_machines), None)
        unnamed = f"say which column names the jobs, with {naming('--job', first) if first else '--job COLUMN'}"
        yield "no column names a machine, once for each job" if mapping.job else unnamed


def _restrictions(mapping: ColumnMapping) -> Causes:
    """Times for each machine leave no room for a second account of where a job can run."""
    if mapping.duration or mapping.options.machines is not None:
        return
    timed = mapping.picked or [c for c in mapping.unsettled if c.header.is_open and (c.has_amounts or not c.filled)]

    def lists_machines(column: Column) -> bool:
        if mapping.picked:
            return column.has_time_lists
        names = (item for cell in column.filled[:1] for item in items(cell))
        return column.header.is_open and not column.has_amounts and not set(names).isdisjoint(titles(timed))

    flags = (column for column in mapping.unsettled if column.header.hints_at_permission and column.has_flags)
    found = [*flags, *(c for c in mapping.unsettled if c.header.names_machines and lists_machines(c))]
    if found and (mapping.picked or len(set(timed).difference(found)) > 1):
        yield (
            f"{titled(found)} cannot restrict machines that each have their own times; "
            f"empty the times where a job cannot run, and use {naming('--ignore', *found)}"
        )


def _no_machines(mapping: ColumnMapping) -> Causes:
    if not (mapping.duration or mapping[Role.TIMES]):
        hint = f"; name the one duration with {propose_duration(mapping, mapping.rest)}, or machines with --machines"
        if not any(column.has_amounts and column.title != "" for column in mapping.rest):
            hint = ""
        if len(ends := mapping[Role.RELEASE]) == 2 and not is_dated(ends):
            hint += f"; if a job runs from {ends[0]} to {ends[1]}, use {naming('--duration', *ends)}"
        yield f"there is no machine column; each machine needs one, with every job's time{hint}"


def _dates_as_times(mapping: ColumnMapping) -> Causes:
    if any(is_date(column.cells[0]) for column in mapping.guessed_times):
        yield from _missing_release(mapping)


def _hidden_duration(mapping: ColumnMapping) -> Causes:
    """A duration under a name that is not known must not make machines of what stands beside it."""
    columns, series = mapping.guessed_times, in_series(mapping.guessed_times)
    flags = [column for column in columns if column.has_flags]
    names = [column for column in columns if column.header.names_machines and column.filled and not column.has_amounts]
    numbers = [column for column in columns if column.has_amounts and not column.has_flags]
    are_times = all(name_of(cell) == "1" for column in flags for cell in column.filled)
    are_times = are_times and not any(len(column.filled) >= _VARIED for column in numbers)
    are_flags = flags[1:] and (not are_times or series.issuperset(flags)) and series.isdisjoint(numbers)
    if (times := [column for column in numbers if column not in series]) and (names or are_flags):
        yield (
            f"{titled(names or flags)} may say which machines can run a job; if so, name the column of durations, "
            f"with {propose_duration(mapping, times)}; if not, use {naming('--ignore', *names or flags)}"
        )
    timed = [column for column in mapping.unsettled if column.header.hints_at_time and column.has_amounts]
    # A column that is left out, such as a total, is a rival only to a single machine.
    timed = [c for c in timed if c in columns or (len(columns) == 1 and re.search("duration|processing", c.header.key))]
    others = [column for column in numbers if column not in timed and not column.header.numbers_machine]
    if len(timed) == 1 and others and timed[0] not in series:
        doubt = "is hardly a machine" if is_point_in_time(timed[0]) else "may be each job's one duration"
        yield (
            f"{timed[0]} {doubt}, or {titled(columns)} may be machines; "
            f"use {propose_duration(mapping, timed)}, or else {naming('--machines', *columns)}"
        )
    for column in columns:
        if not column.has_amounts and column.has_time_lists:
            yield f"{column} holds lists; if they are a job's times, use {naming('--duration', column)}"


def _ids_as_times(mapping: ColumnMapping) -> Causes:
    """Beside a column that is headed as the release, this takes more evidence."""
    columns, first = mapping.guessed_times, mapping.table.columns[0]
    if mapping.job or not columns[1:] or columns[0] is not first or first in in_series(columns):
        return
    least = _SURELY_ASCENDING if mapping.reasons.get(Role.RELEASE) == BY_HEADER else 3
    are_numbers = len(first.names) >= least and all(map(str.isdecimal, first.names))
    if are_numbers and all(float(a) < float(b) for a, b in pairwise(first.names)):
        yield (
            f"{first} may number the jobs or be a machine; if it numbers them, use {naming('--job', first)}; "
            f"if not, use {naming('--machines', *columns)}"
        )


def _text_as_times(mapping: ColumnMapping) -> Causes:
    columns, problems = [column for column in mapping[Role.TIMES] if column.filled], Problems()
    wrong = [c for c in columns if (c.cells[1:] and not c.has_amounts) or all(map(is_date, c.filled))]
    numbers = [column for column in columns if column not in wrong]
    for column in wrong:
        cause = "is not a number, nor is anything in this column"
        if column.has_amounts:
            cause += "; a date belongs in the release columns, with the time"
            cause += f"; if these are due dates, use {naming('--due', column)}"
        elif _holds_intervals(mapping, column):
            cause = IS_AN_INTERVAL
        elif len(numbers) == 1 and _may_name_machines(column):
            named = f"{propose_duration(mapping, numbers)} {naming('--machines', column)}"
            cause += f"; if it names machines, use {named}"
        elif mapping.job is None and column.is_unique:
            cause += f"; if it names the jobs, use {naming('--job', column)}"
        if column is wrong[-1] and not numbers:
            cause += mapping.listing()
        elif column is wrong[-1]:
            without = naming("--ignore", *wrong)
            if len(numbers) == 1 and speaks_of_length(numbers[0]):  # or it would be read as a machine
                without = f"{naming('--duration', *numbers)} {without}"
            cause += f"; to leave it out, use {without}{mapping.listing()}"
        problems.add(column.fault(next(k for k, cell in enumerate(column.cells) if not is_blank(cell)), cause))
    problems.check()
    return iter(())


def _holds_intervals(mapping: ColumnMapping, column: Column) -> bool:
    """Of processing times. A column that nothing shows to be a machine may hold windows of time instead."""
    first = column.filled[0]
    if mapping.picked or column in in_series(mapping[Role.TIMES]):
        return is_interval(first)
    has_release = bool(mapping[Role.RELEASE] or mapping.options.release)
    return has_release and is_interval(first) and ":" not in name_of(first)


def _may_name_machines(column: Column) -> bool:
    names = [name_of(item) for cell in column.filled[:LOOKED_AT] for item in items(cell)]
    return bool(numbered_alike(names)) or len(names) > len(column.filled[:LOOKED_AT])


def _rows_of_facts(mapping: ColumnMapping) -> Causes:
    """A first or last row such as 'Capacity'. In a table with releases, it is told by having none."""
    job = mapping.job
    if job is None or mapping[Role.RELEASE] or mapping.table.is_transposed or not mapping[Role.TIMES]:
        return
    for k in (0, *range(len(job.cells))[-_FOOT:]):
        row = f"{job.line(k)}, {quote(job.names[k])},"
        if header(job.names[k]).tells_of_machines:
            yield f"{row} seems to tell of the machines; delete the row, or rename the job"
        if header(job.names[k]).tells_of_jobs and not mapping.options.layout:
            yield f"{row} seems to tell of jobs; if each is a column, use --layout {MACHINES_BY_JOBS}, or rename it"


def _missing_release(mapping: ColumnMapping) -> Causes:
    """Every job is released at 0 only if no column could be the release under another name."""
    if mapping[Role.RELEASE] or mapping.options.release:
        return
    rivals = [column for column in _unexplained(mapping) if column.header.may_be_release and column.filled]
    if not (rivals := [column for column in rivals if column.has_amounts or looks_like_release(column)]):
        return
    none = "if every job is there from the start, use --release none"
    likely = propose_release(mapping, rivals)
    if likely and (series := _scenarios(likely[0], rivals)):
        alone = f"{naming('--release', series[0])} {naming('--ignore', *series[1:])}"
        yield f"{titled(series)} may be several scenarios; {_ONE_INTERVAL}; for the first alone, use {alone}"
    if likely:
        cause = f"; {release_choices(mapping, likely)}"
        if likely[1:] and not (mapping.duration or in_series(mapping[Role.TIMES]) or likely[1].header.hints_at_release):
            cause += f"; if they are a job's start and end, use {naming('--duration', *likely)}"
        if mapping.duration and (ends := start_and_end(mapping, rivals)) and [ends[0]] == likely:
            cause += f"; if {ends[1]} is the latest arrival, use {naming('--release', *ends)}"
        cause += f"; {none} {naming('--ignore', *likely)}"
    else:
        cause = f", though one may hold the releases; {none}; or else name it, with --release COLUMN"
    # Titles that did not tell the release may not tell what else is no machine.
    if unsure := [column for column in rivals if column in mapping[Role.TIMES] and column not in likely]:
        cause += f" (other numbers become machines, as in {titled(unsure)}, unless you give --duration or --ignore)"
    yield f"no column is headed 'release'{cause}"


def _scenarios(first: Column, columns: list[Column]) -> list[Column]:
    """The columns that are headed as releases and numbered as the first is, if they are too many for an interval."""
    series = [c for c in columns if c.header.hints_at_release and c.header.stem and c.header.stem == first.header.stem]
    return series if len(series) > 2 else []


def _unexplained(mapping: ColumnMapping) -> list[Column]:
    """The columns that nothing shows to be other than a release."""
    table, timed, copies = mapping.table, mapping[Role.TIMES], mapping.options.copies
    columns = [column for column in mapping.unsettled if column.title]
    sure = in_series(timed + mapping.rest) if table.has_header else set()
    if table.is_transposed and not sure:
        sure = set(timed)
    elif len({column.header.stem for column in sure}) > 1:  # as in M1, M2, r1, r2
        sure = {c for c in sure if len(c.header.stem or c.title) > 1 or c.header.numbers_machine}
    sure.update(table.find(*copies) if isinstance(copies, dict) and table.has_header else ())
    return [c for c in columns if c not in sure or c.header.hints_at_release or is_date(c.cells[0])]


# Another problem comes first, as no advice on columns would help with it.
_CHECKS = (
    _steps_in_columns,
    _steps_in_pairs,
    _steps_in_rows,
    _repeated_jobs,
    _unnamed_jobs,
    intervals_as_times,
    _start_and_end,
    _releases_as_times,
    _asked_layout,
    _restrictions,
    _no_machines,
    _dates_as_times,
    _hidden_duration,
    _ids_as_times,
    _text_as_times,
    _rows_of_facts,
    _missing_release,
)
