"""Times with no header. Nothing in the file says which way they run, so `--layout` must."""

from rsched.errors import InputError, advice, quote
from rsched.formats.cells.grid import Cell, Grid, HeaderScore, extent, name_of
from rsched.formats.options import JOBS_BY_MACHINES, MACHINES_BY_JOBS, ONE_DURATION, ReadOptions
from rsched.formats.shapes.table import Table, counts_up, is_amount, is_blank
from rsched.formats.shapes.words import duration_rank, is_release, role_of, says, sides

_SURELY_NUMBERING = 4  # cells that count up from 1 are titles, and not times

EITHER_WAY = (
    f"if each row is a job, use {advice('--layout', JOBS_BY_MACHINES)}; "
    f"if each row is a machine, use {advice('--layout', MACHINES_BY_JOBS)}"
)


def lacks_header(grid: Grid, at: int, score: HeaderScore) -> bool:
    """Whether the likeliest header is a row of data like those below it."""
    first, *rest = (cells for _, cells in grid.top[at:])
    corner, *others = filled = [cell for cell in first if cell != ""]
    below = rest[0][first.index(corner) :] if rest else []
    if not any(map(is_amount, filled)):
        return False
    if _is_text(corner) and not any(map(_is_text, others)):
        if role_of(corner) not in (None, "job") or is_release(corner) or duration_rank(corner) is not None:
            return not any(map(is_amount, below[:1]))  # or else it is a row of releases or durations
        if score(first) or role_of(corner) or says(corner, "job") or says(corner, "machines") or sides(corner):
            return False
        if len(others) >= _SURELY_NUMBERING and _numbers_columns(others):
            return False
    elif score(first) or (
        (others or first[0] == "") and _numbers_columns(filled) and (first[0] == "" or name_of(corner) == "0")
    ):
        # But the first row of a matrix that starts in the second column may count up by chance.
        return not score(first) and name_of(corner) != "0" and all(cells[0] == "" for cells in rest)
    return not any(_is_text(a) and is_amount(b) for cells in rest[:3] for a, b in zip(first, cells, strict=False))


def is_one_line(grid: Grid) -> bool:
    """Whether the file is a single row of numbers."""
    return len(grid.top) == 1 and all(is_amount(cell) for cell in grid.top[0][1] if cell != "")


def start(grid: Grid, options: ReadOptions, is_turned: bool) -> tuple[int, list[str]]:
    """Where the data start, past any title or line of sizes, and the notes on that."""
    at = next(k for k, (_, cells) in enumerate(grid.top) if any(map(is_amount, cells)))
    width = max(extent(cells) for _, cells in grid.top[at:])
    number, cells = grid.top[at]
    if not (options.layout or is_turned or options.duration or (width == 1 and options.count)):
        found = (
            f"{grid.place(number)}: the header is missing, as the first row, which starts {quote(cells[0])}, is data"
        )
        if sum(cell != "" for cell in grid.top[-1][1]) == 1 or is_one_line(grid):
            raise InputError(f"{found}; if each number is a job's duration, use {advice('--layout', ONE_DURATION)}")
        raise InputError(
            f"{found}. Add a header such as job,release,M1,M2. Or, if all numbers are processing times: {EITHER_WAY}"
        )
    filled = [cell for cell in cells if cell != ""]
    if filled[2:] and _numbers_columns(filled[_is_text(filled[0]) :]):
        return at, [f"row {number} is read as times; if it numbers the columns, delete it"]
    return at, []


def doubt_about_sizes(table: Table) -> list[str]:
    """A note if the first row has the number of the others."""
    first = table.columns[0]
    if table.columns[2:] or str(len(first.cells) - 1) not in (name_of(column.cells[0]) for column in table.columns):
        return []
    return [f"row {first.lines[0]} is read as a job; if it gives the sizes, delete it"]


def _is_text(cell: Cell) -> bool:
    return isinstance(cell, str) and not is_blank(cell) and not is_amount(cell)


def _numbers_columns(cells: list[Cell]) -> bool:
    return counts_up(cells) and name_of(cells[0]) in ("0", "1")
