"""A row for each machine and a column for each job. It is turned, and then read like any other table."""

from dataclasses import replace

from rsched import limits
from rsched.errors import listing, quote
from rsched.formats.cells.grid import Cell, Grid, HeaderScore, name_of
from rsched.formats.options import JOBS_BY_MACHINES, ReadOptions
from rsched.formats.shapes.bare_matrix import EITHER_WAY
from rsched.formats.shapes.table import Column, Table, is_amount, titled, titles
from rsched.formats.shapes.words import (
    all_numbered,
    duration_rank,
    is_measure,
    is_other_data,
    is_release,
    numbered_alike,
    role_of,
    says,
    sides,
    stem,
)

_LOOKED_AT = 10  # names in the first column


def has_roles_down(grid: Grid, score: HeaderScore) -> bool:
    """Whether the first column has the titles that a header would, such as 'release' and 'duration', and no row has."""
    left = min((next(k for k, cell in enumerate(cells) if cell != "") for _, cells in grid.top[-2:]), default=0)
    rows = [cells[left:] for _, cells in grid.top if cells[left:]]
    titled_rows = [k for k, (label, *rest) in enumerate(rows) if _is_role(label) and rest and is_amount(rest[0])]
    if not titled_rows or any(is_amount(label) for label, *_ in rows[titled_rows[0] :][1:2]):
        return False
    above = rows[: titled_rows[0] + 1]
    if all_numbered([name_of(cell) for cell in rows[0][1:_LOOKED_AT] if cell != ""], "a machine"):
        return False
    if any(_is_role(cell) for cells in above for cell in cells[1 : limits.MAX_MACHINES]):
        return False
    return score([label for label, *_ in rows if not is_amount(label)]) > max(map(score, above))


def fits(table: Table, options: ReadOptions) -> bool:
    """Whether the corner or the names say that rows are machines. Where nothing says which way, this refuses."""
    first, every = table.columns[0], titles(table.columns)
    words = [title for title in every[1:] if not title[-1:].isdigit()]
    if options.job or options.duration or "job" in map(role_of, words):
        return False
    across, facts = [t for t in every[1:] if not _is_no_job(t)], list(filter(is_measure, words))
    if not (across or facts) or any(duration_rank(title) is not None for title in (first.title, *words)):
        return False
    if all_numbered(across, "a machine") or all_numbered(first.names[:_LOOKED_AT], "a job"):
        return False
    if corner := sides(first.title):
        return corner[0] == "machine"
    if says(first.title, "machine"):
        if len(facts) >= len(across):
            raise table.refusal(
                f"this seems to list machines with their {listing(list(map(quote, facts)))}, and no jobs"
            )
        return first.is_unique
    if not across or (options.release and not options.has_no_release) or any(map(_is_release, (first.title, *words))):
        return False
    has_machines_down = all_numbered(first.names, "a machine")
    is_torn = has_machines_down and role_of(first.title) == "job" and stem(first.names[0]) == "m"
    if is_torn and options.machines:
        return False
    if is_torn and not all_numbered(across, "a job"):
        raise table.refusal(f"the corner says that rows are jobs, but they are named as machines: {EITHER_WAY}")
    if has_machines_down or all_numbered(across, "a job"):
        return first.is_unique or first.has_amounts
    if says(first.title, "machines") or says(first.title, "workers"):
        return first.is_unique
    heads_jobs = role_of(first.title) == "job" or (first.title and says(first.title, "job"))
    is_numbered = all(map(stem, [*across, *first.names[:_LOOKED_AT]])) and not first.title
    if (is_numbered or all(map(str.isdecimal, across))) and not options.machines and not heads_jobs:
        raise table.refusal(f"the header does not say whether its numbers are machines or jobs: {EITHER_WAY}")
    return False


def turned(table: Table) -> Table:
    """The same cells with a row for each job."""
    labels, *rest = table.columns
    has_labels = not all(map(is_amount, labels.filled)) or (table.has_header and not labels.title.isdecimal())
    if not has_labels or (labels.title in numbered_alike(titles(table.columns[:2])) and not labels.title.isdecimal()):
        has_labels, rest = False, table.columns
    jobs = _jobs(table, rest) if table.has_header else rest
    if not jobs:
        raise table.refusal("there is no column for a job")
    lines = [column.number for column in jobs]
    names = labels.names if has_labels else [str(k + 1) for k in range(len(labels.cells))]
    columns = [
        Column(name, cells, table.name, lines, number, "column")
        for name, number, cells in zip(names, labels.lines, zip(*(job.cells for job in jobs), strict=True), strict=True)
    ]
    job = Column("", titles(jobs), table.name, lines, labels.lines[0] - 1, "column") if table.has_header else None
    columns = [job, *columns] if job else columns
    return replace(
        table, columns=columns, has_header=has_labels, is_turned=True, job=job, shape="a row for each machine"
    )


def _jobs(table: Table, columns: list[Column]) -> list[Column]:
    """Less the columns that tell of the machines."""
    others = [column for column in columns if _is_no_job(column.title)]
    alike = numbered_alike(titles(others))
    others = [column for column in others if column.title not in alike]
    for column in others:
        if _is_release(column.title) and {name_of(cell) for cell in column.filled} - {"0"}:
            raise table.refusal(
                f"each row is a machine, so the column {quote(column.title)} cannot hold the jobs' releases; delete it "
                f"and give them in a row, or if each row is a job after all, use --layout {JOBS_BY_MACHINES}"
            )
    if others:
        table.notes.append(f"not read as jobs: {titled(others)}")
    return [column for column in columns if column not in others]


def _is_role(cell: Cell) -> bool:
    if not isinstance(cell, str) or cell[:1].isdigit():
        return False
    return _is_release(cell) or cell == "p" or duration_rank(cell) in (0, 1)


def _is_release(title: str) -> bool:
    return role_of(title) not in (None, "job") or is_release(title)


def _is_no_job(title: str) -> bool:
    return not title[-1:].isdigit() and (_is_release(title) or is_other_data(title) or is_measure(title))
