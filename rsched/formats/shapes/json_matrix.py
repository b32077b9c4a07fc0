"""JSON that has the times as a matrix or a list, and the releases and names as lists beside it."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from rsched.errors import InputError, advice, counted, quote
from rsched.formats.cells.grid import check_area, clean, name_of
from rsched.formats.options import JOBS_BY_MACHINES, MACHINES_BY_JOBS, ReadOptions
from rsched.formats.shapes.bare_matrix import EITHER_WAY
from rsched.formats.shapes.table import Column, Table, sized
from rsched.formats.shapes.words import all_numbered, duration_rank, header_key, hints_at_release, is_release, role_of
from rsched.model.instance import numbered

Names = list[str] | None

_TIMES = ("p", "pij", "ptimes", "matrix", "timematrix", "processingtimematrix", "processingmatrix", "etc")
_JOB_COUNTS = ("n", "njobs", "numjobs", "nbjobs", "numberofjobs", "jobcount")


def is_times(key: str) -> bool:
    """Whether the key is a name of processing times."""
    return header_key(key) in _TIMES or duration_rank(key) in (0, 1)


def is_of_releases(key: str) -> bool:
    """Whether the key may be a name of releases."""
    return role_of(key) not in (None, "job") or is_release(key) or hints_at_release(key)


def matrix_table(
    name: str, document: dict[str, Any], jobs: Any, listed: list[str] | None, m: int | None, options: ReadOptions
) -> Table:
    """`jobs` is their names or their number, if the document has either, and `listed` and `m` are of the machines."""
    lists = {key: value for key, value in document.items() if isinstance(value, list | dict) and value}
    lists = {key: value for key, value in lists.items() if value is not jobs and header_key(key) != "machines"}
    of_jobs = [key for key in lists if role_of(key) or is_of_releases(key) or key in options.columns]
    matrices = [key for key in lists if key not in (*of_jobs, *options.ignore) and _is_matrix(lists[key])]
    if options.duration in lists:
        lists = {key: value for key, value in lists.items() if key == options.duration or not is_times(key)}
        matrices = [options.duration] if _is_matrix(lists[options.duration]) else []
    elif any(map(is_times, lists)):
        matrices = list(filter(is_times, matrices))
    if matrices[1:] or (matrices and not (options.duration or is_times(matrices[0]))):
        raise InputError(f"{name}: say which key holds the times, as in {advice('--duration', matrices[0])}")
    of_jobs = [key for key in of_jobs if key in lists and key not in matrices]
    names = [name_of(clean(job)) for job in jobs] if isinstance(jobs, list) else None
    keyed = (lists[key] for key in (of_jobs if matrices else lists))
    names = names or next((list(value) for value in keyed if isinstance(value, dict)), None)
    lengths = [len(value) for value in (names, *(lists[key] for key in of_jobs)) if value]
    counts = (jobs, *(value for key, value in document.items() if header_key(key) in _JOB_COUNTS))
    n = next(iter(lengths), next((count for count in counts if isinstance(count, Decimal)), None))
    table, columns = Table(name, name, []), dict[str, Any]()
    if matrices:
        matrix = _Matrix.of(f"{name}, key {quote(matrices[0])}", lists.pop(matrices[0]))
        is_turned = matrix.has_machines_down((n, m), (names, listed), options)
        table.shape = f"a matrix with a row for each {'machine' if is_turned else 'job'}"
        matrix = matrix.turned() if is_turned else matrix
        sized(table, *matrix.size)
        names = names or matrix.down
        columns, count = matrix.columns(names, listed, m), matrix.size[0]
        table.picked = list(columns)
    elif lists:
        count = next((len(lists[key]) for key in lists if is_times(key)), max(map(len, lists.values())))
    else:
        raise InputError(f'{name}: there are no jobs; expected a list of "jobs", or a matrix of "processing_times"')
    if n not in (None, count):
        raise InputError(f"{name}: there are times for {counted(count, 'job')}, but the file has {n}")
    for key, value in lists.items():
        if len(value) == count:
            columns[key] = _in_order(f"{name}, key {quote(key)}", value, names)
        elif key in of_jobs:
            raise InputError(f"{name}, key {quote(key)}: there are {len(value)} values for {counted(count, 'job')}")
        elif key not in options.ignore:
            table.notes.append(f"the key {quote(key)} is not read")
    for key, value in document.items():
        if isinstance(value, Decimal) and is_release(key):
            columns[key] = [value] * count
    for number, (title, cells) in enumerate((({"job": names} if names else {}) | columns).items(), 1):
        table.columns.append(Column(title, list(map(clean, cells)), name, range(1, count + 1), number, "job"))
    return table


def _is_matrix(value: Any) -> bool:
    return any(isinstance(row, list | dict) for row in (value.values() if isinstance(value, dict) else value))


@dataclass(frozen=True)
class _Matrix:
    where: str
    rows: list[Any]
    down: Names  # of the rows, where they are an object's keys
    across: Names

    @classmethod
    def of(cls, where: str, times: Any) -> "_Matrix":
        down, rows, across = None, times, None
        if isinstance(times, dict):
            down, rows = list(times), list(times.values())
        if all(isinstance(row, dict) for row in rows):
            across = list(dict.fromkeys(key for row in rows for key in row))
            check_area(where, len(rows), len(across))
            rows = [[row.get(key) for key in across] for row in rows]
        for k, row in enumerate(rows, 1):
            if not isinstance(row, list) or not row or len(row) != len(rows[0]):
                raise InputError(f"{where}, row {k}: every row must be a list of the same number of times")
        return cls(where, rows, down, across)

    @property
    def size(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0])

    def turned(self) -> "_Matrix":
        return _Matrix(self.where, list(zip(*self.rows, strict=True)), self.across, self.down)

    def has_machines_down(self, counts: tuple[Any, Any], names: tuple[Names, Names], options: ReadOptions) -> bool:
        """By the numbers and the names of the jobs and of the machines, as far as the document gives them."""
        if options.layout in (JOBS_BY_MACHINES, MACHINES_BY_JOBS):
            return options.layout == MACHINES_BY_JOBS
        votes, size = set(), self.size
        for side, keys in enumerate((self.down, self.across) if self.down != self.across else (None, None)):
            for kind, word in enumerate(("a job", "a machine")):
                is_named = keys and (set(keys) == set(names[kind] or ()) or all_numbered(keys, word))
                if is_named or counts[kind] == size[side] != size[1 - side]:
                    votes.add(side != kind)
        if len(votes) != 1:
            raise InputError(f"{self.where}: cannot tell which way the {size[0]} × {size[1]} matrix runs: {EITHER_WAY}")
        return votes.pop()

    def columns(self, jobs: Names, machines: Names, m: int | None) -> dict[str, Any]:
        """Each machine's times, in the order of the jobs."""
        if m not in (None, self.size[1]) and not self.across:
            raise InputError(f"{self.where}: there are times for {counted(self.size[1], 'machine')}, and not for {m}")
        rows = _in_order(self.where, dict(zip(self.down, self.rows, strict=True)) if self.down else self.rows, jobs)
        return dict(zip(self.across or machines or numbered("M", self.size[1]), zip(*rows, strict=True), strict=True))


def _in_order(where: str, values: Any, names: list[str] | None) -> list[Any]:
    """A value for each job, from a list or from an object by name."""
    if isinstance(values, list):
        return values
    if odd := set(values).symmetric_difference(names or values):
        raise InputError(f"{where}: the jobs differ from those elsewhere in the file, as {quote(min(odd))} does")
    return [values[name] for name in names or values]
