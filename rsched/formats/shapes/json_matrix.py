"""JSON that has the times as a matrix or a list, and the releases and names as lists beside it."""

from decimal import Decimal
from typing import Any

from rsched.errors import InputError, counted, quote
from rsched.formats.cells.grid import check_area, clean, name_of
from rsched.formats.options import JOBS_BY_MACHINES, MACHINES_BY_JOBS, ReadOptions
from rsched.formats.shapes.bare_matrix import EITHER_WAY
from rsched.formats.shapes.table import Column, Table, sized
from rsched.formats.shapes.words import all_numbered, duration_rank, header_key, is_release, role_of
from rsched.model.instance import numbered

_TIMES = ("p", "pij", "ptimes", "matrix", "timematrix", "processingtimematrix", "processingmatrix", "etc")
_JOB_COUNTS = ("n", "njobs", "numjobs", "nbjobs", "numberofjobs", "jobcount")


def is_times(key: str) -> bool:
    """Whether the key is a name of processing times."""
    return header_key(key) in _TIMES or duration_rank(key) in (0, 1)


def matrix_table(
    name: str, document: dict[str, Any], jobs: Any, listed: list[str] | None, m: int | None, options: ReadOptions
) -> Table:
    """`jobs` is their names or their number, if the document has either, and `listed` and `m` are of the machines."""
    fields = {key: value for key, value in document.items() if isinstance(value, list | dict) and value}
    keys = [key for key in fields if (key == options.duration if options.duration else is_times(key))]
    if len(keys) != 1:
        hint = f"; or name the key of the times, as in --duration {next(iter(keys or fields))}" if fields else ""
        raise InputError(f'{name}: expected a list of "jobs", or one matrix of "processing_times"{hint}')
    where, times = f"{name}, key {quote(keys[0])}", fields.pop(keys[0])
    lists = {key: value for key, value in fields.items() if value is not jobs and header_key(key) != "machines"}
    names = [name_of(clean(job)) for job in jobs] if isinstance(jobs, list) else None
    releases = [value for key, value in lists.items() if _is_of_jobs(key, options)]
    names = names or next((list(value) for value in releases if isinstance(value, dict)), None)
    counts = [jobs, *(value for key, value in document.items() if header_key(key) in _JOB_COUNTS)]
    n = next(map(len, filter(None, [names, *releases])), next((c for c in counts if isinstance(c, Decimal)), None))
    rows, down, across = _rows(where, times)
    table = Table(name, name, [])
    if rows is None:
        columns, names = {keys[0]: _in_order(where, times, names or down)}, names or down
    else:
        if _rows_are_machines(where, (len(rows), len(rows[0])), (down, across), (n, m), (names, listed), options):
            rows, down, across = list(map(list, zip(*rows, strict=True))), across, down
            table.shape = "a matrix with a row for each machine"
        table.shape = table.shape or "a matrix with a row for each job"
        sized(table, len(rows), len(rows[0]))
        if m not in (None, len(rows[0])) and not across:
            raise InputError(f"{where}: there are times for {counted(len(rows[0]), 'machine')}, and not for {m}")
        rows, names = (
            _in_order(where, dict(zip(down, rows, strict=True)), names or down) if down else rows,
            names or down,
        )
        table.picked = list(across or listed or numbered("M", len(rows[0])))
        columns = dict(zip(table.picked, map(list, zip(*rows, strict=True)), strict=True))
    count = len(next(iter(columns.values())))
    if n not in (None, count):
        raise InputError(f"{where}: there are times for {counted(count, 'job')}, but the file has {n}")
    for key, value in lists.items():
        if len(value) == count or _is_of_jobs(key, options):
            columns[key] = _in_order(f"{name}, key {quote(key)}", value, names)
            if len(columns[key]) != count:
                raise InputError(f"{name}, key {quote(key)}: there are {len(value)} values for {counted(count, 'job')}")
        elif key not in options.ignore:
            table.notes.append(f"the key {quote(key)} is not read")
    for number, (title, cells) in enumerate((({"job": names} if names else {}) | columns).items(), 1):
        table.columns.append(Column(title, list(map(clean, cells)), name, range(1, count + 1), number, "job"))
    return table


def _is_of_jobs(key: str, options: ReadOptions) -> bool:
    return bool(role_of(key)) or is_release(key) or key in options.columns


def _rows(where: str, times: Any) -> tuple[list[list[Any]] | None, list[str] | None, list[str] | None]:
    """The rows, unless each job has one time, and the names of the rows and of the columns where they are keys."""
    down, rows = (list(times), list(times.values())) if isinstance(times, dict) else (None, times)
    if not any(isinstance(row, list | dict) for row in rows):
        return None, down, None
    if all(isinstance(row, dict) for row in rows):
        across = list(dict.fromkeys(key for row in rows for key in row))
        check_area(where, len(rows), len(across))
        rows = [[row.get(key) for key in across] for row in rows]
    else:
        across = None
    for k, row in enumerate(rows, 1):
        if not isinstance(row, list) or not row or len(row) != len(rows[0]):
            raise InputError(f"{where}, row {k}: every row must be a list of the same number of times")
    return rows, down, across


def _rows_are_machines(
    where: str,
    size: tuple[int, int],
    keys: tuple[list[str] | None, list[str] | None],
    counts: tuple[Any, int | None],
    names: tuple[list[str] | None, list[str] | None],
    options: ReadOptions,
) -> bool:
    """Each pair is of rows and columns, or of jobs and machines."""
    if options.layout in (JOBS_BY_MACHINES, MACHINES_BY_JOBS):
        return options.layout == MACHINES_BY_JOBS
    votes = set()
    for side in (0, 1):
        for kind, word in enumerate(("a job", "a machine")):
            if counts[kind] == size[side] != size[1 - side]:
                votes.add(side != kind)
            found = keys[side] if keys[side] != keys[1 - side] else None
            if found and (set(found) == set(names[kind] or ()) or all_numbered(found, word)):
                votes.add(side != kind)
    if len(votes) != 1:
        raise InputError(f"{where}: nothing says which way the {size[0]} × {size[1]} matrix runs: {EITHER_WAY}")
    return votes.pop()


def _in_order(where: str, values: Any, names: list[str] | None) -> list[Any]:
    """A value for each job, from a list or from an object by name."""
    if isinstance(values, list):
        return values
    if odd := set(values).symmetric_difference(names or values):
        raise InputError(f"{where}: the jobs differ from those elsewhere in the file, as {quote(min(odd))} does")
    return [values[name] for name in names or values]
