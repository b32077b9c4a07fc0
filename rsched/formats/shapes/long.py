"""A row for each job and machine."""

from dataclasses import replace

from rsched.errors import Problems, advice, quote
from rsched.formats.cells.grid import name_of, shown
from rsched.formats.options import LONG
from rsched.formats.shapes.flags import flagged, holds_flags
from rsched.formats.shapes.names import loosely, spellings
from rsched.formats.shapes.roles import Roles, is_open
from rsched.formats.shapes.table import Column, Machine, Reading, sized, titled, titles
from rsched.formats.shapes.words import numbered_alike, role_of, says

_MOSTLY_REPEATED = 0.75  # jobs to a row


def read(roles: Roles) -> Reading | None:
    """If jobs repeat beside a column of machines."""
    table, job, is_forced = roles.table, roles.job, roles.options.layout == LONG
    if job is None and is_forced:
        raise table.refusal(f"say which column names the jobs, as in {advice('--job', table.columns[0].title)}")
    if job is None and roles.duration and not roles.options.layout and (machine := _machine_column(roles)):
        _refuse_unnamed_jobs(roles, machine)
    if job is None or not (is_forced or (_repeats(roles, job) and not roles.options.layout)):
        return None
    machine = _machine_column(roles)
    if machine is None or roles.duration is None:
        _refuse_if_it_looks_long(roles, job, machine)
        return None
    _refuse_steps(roles, job, machine)
    switches = [column for column in roles.rest if says(column.title, "allowed") and holds_flags(column)]
    barred = {k for rows in flagged(switches) for k in set(range(len(job.cells))).difference(rows)}
    names = spellings(machine.names)
    first_rows = dict.fromkeys(job.names, 0)
    sized(table, len(first_rows), len(set(names.values())))
    first_rows.update(zip(reversed(job.names), reversed(range(len(job.names))), strict=True))
    index, problems = {name: j for j, name in enumerate(first_rows)}, Problems()
    rows: dict[str, dict[int, int]] = {name: {} for name in names.values()}
    for k, (name, written) in enumerate(zip(job.names, machine.names, strict=True)):
        if not name or not written:
            problems.add((machine if name else job).fault(k, "is empty"))
        elif k not in barred and (first := rows[names[written]].setdefault(index[name], k)) != k:
            problems.add(machine.fault(k, f"already has a time for job {quote(name)}, in row {machine.lines[first]}"))
    twins: dict[str, str] = {}
    for name, j in index.items():
        twin = twins.setdefault(loosely(name), name)
        if twin != name and not any(j in found and index[twin] in found for found in rows.values()):
            cause = f"may be {quote(twin)} of row {job.lines[first_rows[twin]]}; spell them alike, or rename one"
            problems.add(job.fault(first_rows[name], cause))
    problems.check()
    times = roles.duration
    if barred:
        times = replace(times, cells=["" if k in barred else cell for k, cell in enumerate(times.cells)])
    machines = [Machine(name, times, found) for name, found in rows.items()]
    shape = f"a row for each job and machine, with machines in {titled([machine])} and times in {titled([times])}"
    releases = [_once_a_job(column, job, first_rows) for column in roles.releases]
    return Reading(shape, job.pick(list(first_rows.values())), releases, machines, [machine, times, *switches])


def _repeats(roles: Roles, job: Column) -> bool:
    names = set(job.names)
    return len(names) < len(job.names) or (bool(_machine_column(roles)) and len(set(map(loosely, names))) < len(names))


def _machine_column(roles: Roles) -> Column | None:
    columns = roles.picked or roles.rest
    found = [column for column in columns if says(column.title, "machines") and not says(column.title, "allowed")]
    found = [column for column in found if says(column.title, "machine")] or found
    found = found or [column for column in columns if says(column.title, "workers") and not column.has_amounts]
    if not found and roles.duration and (roles.options.layout == LONG or len(roles.picked or ()) == 1):
        found = roles.candidates
    # Of a machine's id and its name, either will do.
    if found and all(_are_one(found[0], other) for other in found[1:]):
        return min(found, key=lambda column: column.has_amounts)
    return None


def _refuse_if_it_looks_long(roles: Roles, job: Column, machine: Column | None) -> None:
    """Where titles do not name the roles. A job or two that repeat are only a slip in a table of another shape."""
    rows, is_forced = len(job.names), roles.options.layout == LONG
    if machine is None and (is_forced or len(set(job.names)) <= _MOSTLY_REPEATED * rows):
        pairing = (c for c in roles.picked or roles.rest if len(set(zip(job.names, c.names, strict=True))) == rows)
        alike = numbered_alike(titles(roles.rest))
        choices = [c for c in pairing if is_forced or not (c.is_unique or holds_flags(c) or c.title in alike)]
        machine = min(choices, key=lambda c: (not says(c.title, "machines"), len(c.filled)), default=None)
    numbers = [column for column in roles.rest if column is not machine and column.has_amounts]
    times = roles.duration or max(reversed(numbers), key=is_open, default=None)
    if machine and times:
        raise roles.table.refusal(
            f"jobs have several rows; if each row is a job on one machine, name the columns, as in "
            f"{advice('--machines', machine.title)} {advice('--duration', times.title, listed=False)}"
        )
    if is_forced:
        raise roles.table.refusal("no column names a machine, once for each job")


def _refuse_unnamed_jobs(roles: Roles, machine: Column) -> None:
    """A column such as 'Product', whose names recur on different machines, may be the jobs."""
    rows = len(machine.names)
    for column in roles.rest[:2] if len(machine.filled) < rows else ():
        pairs = set(zip(column.names, machine.names, strict=True))
        if "" not in column.names and len(column.filled) < len(pairs) == rows:
            raise roles.table.refusal(
                f"{titled([column])} repeats, each time with another machine; if it names the jobs, use "
                f"{advice('--job', column.title, listed=False)}; "
                f"if each row is a job, use {advice('--ignore', column.title)}"
            )


def _are_one(a: Column, b: Column) -> bool:
    return len(set(zip(a.names, b.names, strict=True))) == len(a.filled) == len(b.filled)


def _refuse_steps(roles: Roles, job: Column, machine: Column) -> None:
    for column in roles.rest:
        is_step = says(column.title, "a step") or (role_of(column.title) == "job" and "task" in column.title.lower())
        is_step = is_step or (says(column.title, "position") and not _are_one(column, machine))
        if is_step and len(set(zip(job.names, column.names, strict=True))) > len(set(job.names)):
            raise roles.table.refusal(
                f"{titled([column])} gives a job several steps, which is a different problem: rsched runs each job "
                f"once, on one machine. Only if the rows are a job's choices, use {advice('--ignore', column.title)}"
            )


def _once_a_job(column: Column, job: Column, first_rows: dict[str, int]) -> Column:
    """A job's release may stand in any of its rows, or in all."""
    once = column.pick(list(first_rows.values()))
    if list(map(dict(zip(first_rows, once.cells, strict=True)).__getitem__, job.names)) == list(column.cells):
        return once
    problems, rows = Problems(), dict[str, int]()
    for k, (name, cell) in enumerate(zip(job.names, column.cells, strict=True)):
        if cell != "" and loosely(name_of(cell)) != loosely(column.names[first := rows.setdefault(name, k)]):
            cause = f"differs from {shown(column.cells[first])} in row {column.lines[first]}"
            problems.add(column.fault(k, f"{cause}; job {quote(name)} has one release, whatever the machine"))
    problems.check()
    return column.pick([rows.get(name, first) for name, first in first_rows.items()])
