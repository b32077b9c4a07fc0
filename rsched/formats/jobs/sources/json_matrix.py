"""JSON that has the times as a matrix or a list, and the releases and names as lists beside it."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from rsched.errors import InputError, advice, counted, quote
from rsched.formats.cells.contents import counts_up
from rsched.formats.cells.grid import Cell, clean, name_of
from rsched.formats.cells.json_text import as_rows
from rsched.formats.headers.header import header, series_of
from rsched.formats.headers.names import key_of
from rsched.formats.jobs.sources.bare_matrix import EITHER_WAY
from rsched.formats.jobs.table import Column, JobTable
from rsched.formats.jobs.uncertain import least_and_most, uncertain_times
from rsched.formats.options import JOBS_BY_MACHINES, MACHINES_BY_JOBS, ReadOptions
from rsched.model.instance import numbered

Keys = list[str] | None

_TIMES = ("p", "pij", "ptimes", "matrix", "timematrix", "processingtimematrix", "processingmatrix", "etc")
_JOB_COUNTS = ("n", "njobs", "numjobs", "nbjobs", "numberofjobs", "jobcount")


class Outline(NamedTuple):
    """A document's name, and its machines' names and number as far as it gives them."""

    name: str
    machines: Keys
    m: int | None


def is_times(key: str) -> bool:
    """Whether the key is a name of processing times."""
    return key_of(key) in _TIMES or header(key).duration_rank in (0, 1)


def is_of_releases(key: str) -> bool:
    """Whether the key may be a name of releases."""
    return header(key).is_release or header(key).hints_at_release


def numbered_columns(name: str, cells: dict[str, list[Cell]]) -> list[Column]:
    """Columns whose lines are the jobs, counted from 1."""
    return [Column(key, own, name, range(1, len(own) + 1), k, "job") for k, (key, own) in enumerate(cells.items(), 1)]


def lists_table(outline: Outline, document: dict[str, Any], jobs: Any, options: ReadOptions) -> JobTable:
    """`jobs` is their names or their number, if the document has either."""
    name, table, columns = outline.name, JobTable(outline.name, outline.name, []), dict[str, Any]()
    lists, times = _lists(name, document, jobs, options)
    of_jobs = [key for key in lists if header(key).role or is_of_releases(key) or key in options.columns]
    names = [name_of(clean(job)) for job in jobs] if isinstance(jobs, list) else None
    keyed = (lists[key] for key in (of_jobs if times else lists))
    names = names or next((list(value) for value in keyed if isinstance(value, dict)), None)
    lengths = [len(value) for value in (names, *(lists[key] for key in of_jobs)) if value]
    counts = (jobs, *(value for key, value in document.items() if key_of(key) in _JOB_COUNTS))
    n = next(iter(lengths), next((count for count in counts if isinstance(count, Decimal)), None))
    if times:
        matrix = _Matrix.of(f"{name}, key {quote(times)}", document[times])
        transpose = matrix.has_machines_down((n, outline.m), (names, outline.machines), options)
        matrix = matrix.transposed() if transpose else matrix
        table.check_size(*matrix.size)
        names, count = names or matrix.down, matrix.size[0]
        columns = matrix.columns(names, outline.machines, outline.m)
        table.form = f"a matrix with a row for each {'machine' if transpose else 'job'}"
        table.picked, table.settled["duration"] = list(columns), None
    else:
        count = next((len(lists[key]) for key in lists if is_times(key)), max(map(len, lists.values())))
    if n not in (None, count):
        raise InputError(f"{name}: there are times for {counted(count, 'job')}, but the file has {n}")
    for key, value in lists.items():
        if len(value) == count:
            columns[key] = _in_order(f"{name}, key {quote(key)}", value, names)
        elif key in of_jobs:
            raise InputError(f"{name}, key {quote(key)}: there are {len(value)} values for {counted(count, 'job')}")
        elif key not in options.ignore:
            table.notes.append(f"the key {quote(key)} is not read")
    columns |= {key: [v] * count for key, v in document.items() if isinstance(v, Decimal) and header(key).is_release}
    columns = ({"job": names} if names else {}) | columns
    table.columns = numbered_columns(name, {key: list(map(clean, cells)) for key, cells in columns.items()})
    table.settled["layout"] = None  # it was about the matrix
    return table if isinstance(jobs, list) else _past_index(table, options)


def _lists(name: str, document: dict[str, Any], jobs: Any, options: ReadOptions) -> tuple[dict[str, Any], str | None]:
    """The lists and objects other than a matrix of times, and the key of that."""
    lists = {key: value for key, value in document.items() if isinstance(value, list | dict) and value}
    lists = {key: value for key, value in lists.items() if value is not jobs and key_of(key) != "machines"}
    if not lists:
        raise InputError(f'{name}: there are no jobs; expected a list of "jobs", or a matrix of "processing_times"')
    matrices, taken = [key for key in lists if _is_matrix(lists[key])], (*options.columns, *options.ignore)
    if given := [key for key in options.duration or () if key in lists]:
        lists = {key: value for key, value in lists.items() if key in given or not is_times(key)}
        matrices = [key for key in matrices if key in given]
    else:
        matrices = [key for key in matrices if not (key in taken or header(key).role or is_of_releases(key))]
        matrices = list(filter(is_times, matrices)) if any(map(is_times, lists)) else matrices
    for low, high in least_and_most(matrices):
        longest = advice("--duration", matrices[high])
        raise InputError(f"{name}: {uncertain_times(quote(matrices[low]), quote(matrices[high]), longest)}")
    if matrices[1:] or (matrices and not (options.duration or is_times(matrices[0]))):
        raise InputError(f"{name}: say which key holds the times, as in {advice('--duration', matrices[0])}")
    return {key: value for key, value in lists.items() if key not in matrices}, next(iter(matrices), None)


def _past_index(table: JobTable, options: ReadOptions) -> JobTable:
    """A DataFrame's index, 0, 1, 2 and so on, names the jobs only if no column does."""
    index, *others = table.columns
    if index.title == "job" and index.cells[0] == "0" and counts_up(index.cells) and not options.job:
        ids = (c for c in others if c.is_unique and c.title not in ("", *options.columns, *options.ignore))
        ids = (c for c in ids if c.header.role == "job" or (c.header.may_name_jobs and counts_up(c.cells)))
        if job := next(ids, None):
            table.columns, table.job = others, job
    return table


def _is_matrix(value: Any) -> bool:
    return any(isinstance(row, list | dict) for row in (value.values() if isinstance(value, dict) else value))


@dataclass(frozen=True)
class _Matrix:
    where: str
    rows: list[Any]
    down: Keys  # of the rows, where they are an object's keys
    across: Keys

    @classmethod
    def of(cls, where: str, times: Any) -> "_Matrix":
        down, rows, across = None, times, None
        if isinstance(times, dict):
            down, rows = list(times), list(times.values())
        if all(isinstance(row, dict) for row in rows):
            across, rows = as_rows(where, rows)
        for k, row in enumerate(rows, 1):
            if not isinstance(row, list) or not row or len(row) != len(rows[0]):
                raise InputError(f"{where}, row {k}: every row must be a list of the same number of times")
        return cls(where, rows, down, across)

    @property
    def size(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0])

    def transposed(self) -> "_Matrix":
        return _Matrix(self.where, list(zip(*self.rows, strict=True)), self.across, self.down)

    def has_machines_down(self, counts: tuple[Any, Any], names: tuple[Keys, Keys], options: ReadOptions) -> bool:
        """By the numbers and the names of the jobs and of the machines, as far as the document gives them."""
        if options.layout in (JOBS_BY_MACHINES, MACHINES_BY_JOBS):
            return options.layout == MACHINES_BY_JOBS
        votes, size = set(), self.size
        for side, keys in enumerate((self.down, self.across) if self.down != self.across else (None, None)):
            for kind, word in enumerate(("job", "machine")):
                is_named = keys and (set(keys) == set(names[kind] or ()) or series_of(keys) == word)
                if is_named or counts[kind] == size[side] != size[1 - side]:
                    votes.add(side != kind)
        if len(votes) != 1:
            raise InputError(f"{self.where}: cannot tell which way the {size[0]} × {size[1]} matrix runs: {EITHER_WAY}")
        return votes.pop()

    def columns(self, jobs: Keys, machines: Keys, m: int | None) -> dict[str, Any]:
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
