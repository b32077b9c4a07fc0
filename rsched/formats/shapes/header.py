"""From a grid to a table: where the header is, whether there is one, and which way the table runs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, pairwise, repeat, zip_longest

from rsched import limits
from rsched.errors import InputError, Problems, quote
from rsched.formats.cells.grid import Cell, Grid, HeaderScore, Row, Unsaved, check_area, extent, name_of, shown
from rsched.formats.cells.text import SPACES
from rsched.formats.options import LONG, MACHINES_BY_JOBS, ONE_DURATION, ReadOptions
from rsched.formats.shapes import bare_matrix, machine_rows
from rsched.formats.shapes.margins import is_units, trimmed
from rsched.formats.shapes.table import ABSENT, Column, Table, counts_up, is_amount
from rsched.formats.shapes.words import (
    duration_rank,
    header_key,
    is_measure,
    is_other_data,
    is_release,
    may_be_release,
    role_of,
    says,
    speaks_of_time,
    stated_unit,
    unit_mentioned,
    unit_named,
)
from rsched.model.instance import check_size

_MARGIN_ROWS = 5  # of units and totals, which do not count against the limits
_LOOKED_AT = 40  # cells of a row, to tell numbers from titles
_SPARE = 50  # columns that are no machines
_WIDEST = limits.MAX_MACHINES + _SPARE  # titles of a table that has a row for each job
_STRAY_HINTS = {",": "; is there a decimal comma, or a comma in a name?", SPACES: "; is there a space in a name?"}


def header_score(options: ReadOptions) -> HeaderScore:
    """How much a row looks like the header. Of a header in two rows, the one with the releases wins."""
    return partial(_score, {header_key(name) for name in options.columns if not name.isdigit()})


def table_of(grid: Grid, options: ReadOptions) -> Table:
    """The table with a row for each job, or for each job and machine."""
    score = header_score(options)
    is_turned = options.layout == MACHINES_BY_JOBS or (not options.layout and machine_rows.has_roles_down(grid, score))
    is_turned |= options.layout == ONE_DURATION and not options.duration and bare_matrix.is_one_line(grid)
    at = 0 if grid.is_headed else grid.header_at((lambda _: 0) if is_turned else score)
    if grid.top and (grid.is_headed or not bare_matrix.lacks_header(grid, at, score)):
        table = _headed(grid, at, options)
        is_turned = is_turned or (not options.layout and machine_rows.fits(table, options))
    else:
        at, notes = bare_matrix.start(grid, options, is_turned)
        width = max(extent(cells) for _, cells in grid.top[at:])
        table = _table(grid, (grid.top[at][0], [str(k + 1) for k in range(width)]), grid.rows(at), options)
        table.has_header, table.notes = False, notes + ([] if is_turned else bare_matrix.doubt_about_sizes(table))
    return trimmed(machine_rows.turned(table) if is_turned else table)


def _score(named: set[str], cells: Sequence[Cell]) -> float:
    filled = [cell for cell in cells[:_WIDEST] if cell != ""]
    if len(filled) < 2 or is_units(cells):
        return 0
    words = {cell for cell in filled if isinstance(cell, str) and not cell[0].isdigit()}
    roles = set(filter(None, map(role_of, words)))
    if "release_max" not in roles:  # then "min" is a unit
        roles = set(filter(None, (role_of(word) for word in words if not unit_named(word))))
    given = len(named & set(map(header_key, words))) if named else 0
    lesser = (
        any(is_release(word) and not role_of(word) for word in words)
        + any(duration_rank(word) is not None for word in words)
        + any(says(word, "machines") for word in words)
        + (filled[0] in words and "job" not in roles and says(filled[0], "job"))
    )
    numbers = list(filter(is_amount, filled[:_LOOKED_AT]))
    if numbers and len(roles) + lesser < 2 and not given and not (numbers[1:] and counts_up(numbers)):
        return 0  # a job whose status is "ready"
    return sum(2 if "_" in role else 1 for role in roles) + 2 * given + (lesser / 4 if roles or lesser > 1 else 0)


def _headed(grid: Grid, at: int, options: ReadOptions) -> Table:
    """A header may take two rows, with 'Job' in the upper one and the machines below 'Minutes on'."""
    if not grid.top:
        raise InputError(f"{grid.name}: the file is empty")
    number, header = grid.top[at]
    below = grid.top[at + 1][1] if grid.top[at + 1 :] and not grid.is_headed else []
    above = grid.top[at - 1][1] if at and grid.top[at - 1][0] == number - 1 else []
    first = next(k for k, cell in enumerate(header) if cell != "")
    is_spanned = "" in header[first:] or extent(below) > len(header)
    if is_spanned and below[first : first + 1] in ([""], [header[first]]) and _are_titles(below):
        above, header, at = (
            header,
            [lower or upper for upper, lower in zip_longest(header, below, fillvalue="")],
            at + 1,
        )
        groups = _groups(above, below)
    else:
        groups = _groups(above, header) if above[first : first + 1] == [header[first]] or first else {}
        roles = [cell if first and role_of(cell) else "" for cell in above[: len(header)]]
        header = [upper if lower == "" else lower for upper, lower in zip_longest(roles, header, fillvalue="")]
    for cell in header:
        if isinstance(cell, Unsaved):
            raise cell.refusal()
    facts = {k: g for k, g in groups.items() if (is_other_data(g) or is_measure(g)) and not speaks_of_time(g)}
    names = [facts.get(k) or name_of(cell) for k, cell in enumerate(header)]  # 'Saw' below 'Cost' is a cost
    table = _table(grid, (number, names), grid.rows(at + 1), options)
    units = {k + 1: stated_unit(group) for k, group in groups.items()}
    table.columns = [replace(column, unit=units.get(column.number)) for column in table.columns]
    texts = (cell for _, cells in grid.top[:at] for cell in cells[:_LOOKED_AT] if isinstance(cell, str))
    table.unit_above = next(filter(None, map(unit_mentioned, texts)), None)
    return table


def _groups(upper: list[Cell], lower: list[Cell]) -> dict[int, str]:
    """For each title that has one, the title above that spans it and others, such as 'Cost' or 'Time (h)'."""
    starts = [k for k, cell in enumerate(upper) if cell != ""]
    spans = (range(start, min(end, extent(lower))) for start, end in pairwise([*starts, len(lower)]))
    named = (span for span in spans if starts[1:] and span[1:] and all(lower[k] != "" for k in span))
    return {k: name_of(upper[span[0]]) for span in named if upper[span[0]] != lower[span[0]] for k in span}


def _are_titles(cells: list[Cell]) -> bool:
    filled = [cell for cell in cells if cell != ""]
    return not is_units(cells) and len(filled) > 1 and (counts_up(filled) or not any(map(is_amount, filled)))


def _table(grid: Grid, header: Row, rest: Iterator[Row], options: ReadOptions) -> Table:
    (at, names), problems = header, Problems()
    width = len(names) if grid.delimiter else max(len(cells) for _, cells in grid.top)
    machines = _machines_at_most(names, options)
    most_jobs = min(limits.MAX_JOBS, limits.MAX_CELLS // machines) if machines else limits.MAX_ROWS
    most = min(most_jobs + _MARGIN_ROWS, limits.MAX_TABLE_CELLS // width)
    lines, flat = list[int](), list[Cell]()  # a list for each row would keep the garbage collector busy
    texts: dict[str, str] = {}
    for number, cells in rest:
        lines.append(number)
        if len(cells) != width:
            flat += _evened(grid, (number, cells), width, problems)
        else:  # equal texts become one object, or going down a long column would miss the cache at every cell
            flat += map(texts.setdefault, cells, cells) if grid.delimiter else cells
        if len(lines) > most:
            check_area(grid.name, len(lines), width)
            try:
                check_size(len(lines), machines)
            except InputError as error:
                raise error.at(grid.place(lines[most_jobs])) from None
    problems.check()
    if not lines:
        raise InputError(f"{grid.name}: there are no jobs")
    columns = (
        Column(title, flat[k::width], grid.name, lines, k + 1, grid.row_word)
        for k, title in zip(range(width), chain(names, repeat("")), strict=False)
    )
    filled = [column for column in columns if column.title or column.cells.count("") < len(lines)]
    return Table(grid.name, grid.place(at), filled, grid.delimiter)


def _evened(grid: Grid, row: Row, width: int, problems: Problems) -> list[Cell]:
    """The row at the header's width. Cells that are missing at its end count against it only if they are needed."""
    number, cells = row
    if extent(cells) > width:
        k = next(k for k in range(width, len(cells)) if cells[k] != "")
        cause = f"is in a column with no header{_STRAY_HINTS.get(grid.delimiter or '', '')}"
        problems.add(f"{grid.place(number)}, column {k + 1}: {shown(cells[k])} {cause}")
    elif grid.delimiter == SPACES:
        problems.add(
            f"{grid.place(number)}: the row is short, with {len(cells)} of {width} cells; it starts {quote(cells[0])}. "
            "Write - in an empty cell, and put a name with spaces in quotation marks"
        )
    return (cells + [ABSENT if grid.delimiter else ""] * width)[:width]


def _machines_at_most(names: list[str], options: ReadOptions) -> int:
    """What the header tells of the size, before the rows are held in memory; 0 if a job may have many rows."""
    names = list(filter(None, names))
    if len(names) > _WIDEST and not options.machines:
        return len(names) - _SPARE
    has_duration = options.duration or any(duration_rank(name) is not None for name in names)
    if options.layout == LONG or (has_duration and (options.machines or any(says(n, "machines") for n in names))):
        return 0
    if options.machines or has_duration:
        return len(options.machines or "1")
    return max(1, sum(not role_of(n) and may_be_release(n) for n in names) - len(options.ignore) - 3)
