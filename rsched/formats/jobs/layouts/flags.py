"""One duration, and a column of flags for each machine, which say whether it may run the job."""

from collections import Counter

from rsched.errors import Problems
from rsched.formats.cells.contents import CROSSES, FLAGS, TICKS, YES, flag
from rsched.formats.cells.grid import name_of
from rsched.formats.headers.header import series_of
from rsched.formats.jobs.mapping import BY_CELLS, ColumnMapping, Layout, Machine, Reading, Role
from rsched.formats.jobs.table import ABSENT, Column, in_series, naming, titled, titles


def claim(mapping: ColumnMapping) -> ColumnMapping | None:
    """If --machines picks flags, or the table has several columns of them."""
    picked = mapping.picked
    if not (mapping.duration and (mapping.options.duration or all(c.has_flags or not c.filled for c in picked))):
        return None
    columns = picked or _flag_columns(mapping)
    if columns and not picked and not any(flag(cell) for column in columns for cell in column.filled):
        cause = "may flag the machines that can run a job, but no job has a yes"
        raise mapping.refusal(f"{titled(columns)} {cause}; if not, use {naming('--ignore', *columns)}")
    layout = Layout(f"one duration for each job in {mapping.duration}, with a flag for each machine", _read)
    return mapping.lay_out(layout, Role.FLAGS, columns, BY_CELLS) if columns else None


def _flag_columns(mapping: ColumnMapping) -> list[Column]:
    """Flags for machines are named alike, or at least written alike. One flag is no choice of machines."""
    columns, series = mapping.candidates, in_series(mapping.candidates)
    flags = [column for column in columns if column.has_flags]
    stems = {column.header.stem for column in flags if column in series}
    named = [column for column in columns if column in series and column.header.stem in stems]
    timed = [c for c in columns if c not in named and c.has_amounts and c.header.numbers_machine]
    if timed and not mapping.options.duration:
        raise mapping.refusal(
            f"{titled(timed)} may be times on machines, yet {mapping.duration} gives each job one duration; "
            f"use {naming('--machines', *timed)}, or else {naming('--duration', *mapping[Role.DURATION])}"
        )
    if not all(column.has_flags for column in named if column.filled):
        return named if series_of(titles(named)) == "machine" or 2 * len(flags) >= len(named) else []
    flags = [column for column in flags if any(map(flag, column.filled))]
    like = named or [column for column in flags if _style(column) == _style(flags[0])]
    others = [column for column in columns if column not in like and (column in flags or _nearly_flags(column))]
    if like and others:
        every = (column for column in columns if column in like + others)
        raise mapping.refusal(
            f"cannot tell whether {titled(others)} and {titled(like)} all flag machines; "
            f"if so, use {naming('--machines', *every)}; if not, use {naming('--ignore', *others)}"
        )
    return named if named or not flags[1:] else _unless_facts(mapping, flags)


def _unless_facts(mapping: ColumnMapping, flags: list[Column]) -> list[Column]:
    """Flags that are not numbered alike may as well be facts about the job."""
    mend = f"if they are no machines, use {naming('--ignore', *flags)}"
    if all(all(map(flag, column.cells)) for column in flags):
        machines = naming("--machines", *flags)
        raise mapping.refusal(f"{titled(flags)} say yes to every job; if they are machines, use {machines}; {mend}")
    says_yes = [any(map(flag, cells)) for cells in zip(*(column.cells for column in flags), strict=True)]
    if not all(says_yes):
        cause = f"may flag the machines that can run a job, but {flags[0].line(says_yes.index(False))} has none"
        raise mapping.refusal(f"{titled(flags)} {cause}; flag one, or {mend}")
    mapping.table.notes.append(f"{titled(flags)} are taken to flag machines; {mend}")
    return flags


def _style(column: Column) -> set[str]:
    return {name_of(cell)[:1].casefold() for cell in column.filled if flag(cell)} or {"1"}


def _nearly_flags(column: Column) -> bool:
    """Whether most cells are flags, of both kinds."""
    found = Counter(map(flag, column.cells if len(column.filled) <= len(FLAGS) else ()))
    return bool(found[True] and found[False]) and found[None] <= min(found[True], found[False])


def _read(mapping: ColumnMapping) -> Reading:
    (times,), columns = mapping[Role.DURATION], mapping[Role.FLAGS]
    mapping.table.check_size(len(times.cells), len(columns))
    machines = zip(mapping.table.machine_names(columns), rows_flagged(columns), strict=True)
    return Reading([Machine(name, times, dict(zip(rows, rows, strict=True))) for name, rows in machines])


def rows_flagged(columns: list[Column]) -> list[list[int]]:
    """The rows that say yes, in each column. A cross says no beside ticks or yeses; alone it may mean either."""
    problems, found = Problems(), []
    marks = {name_of(cell).casefold() for column in columns for cell in column.filled}
    unclear = {"x"} if marks & set(TICKS) else set() if marks & set(YES) else set(CROSSES)
    for column in columns:
        values = {cell: None if name_of(cell).casefold() in unclear else flag(cell) for cell in set(column.cells)}
        for k, cell in enumerate(column.cells):
            if values[cell] is None or cell is ABSENT:
                problems.add(column.fault(k, "is neither yes nor no; write 1 if the job can run there, and else 0"))
        found.append([k for k, cell in enumerate(column.cells) if values[cell]])
    problems.check()
    return found
