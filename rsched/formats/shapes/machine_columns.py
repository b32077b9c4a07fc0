"""A column of times for each machine."""

import re
from itertools import pairwise

from rsched.errors import Problems, advice
from rsched.formats.cells.grid import Cell, name_of
from rsched.formats.cells.times import duration_of, looks_like_time
from rsched.formats.shapes.flags import holds_flags
from rsched.formats.shapes.lists import are_lists
from rsched.formats.shapes.roles import Roles
from rsched.formats.shapes.table import Column, Machine, Reading, is_blank, sized, titled, titles
from rsched.formats.shapes.words import all_numbered, bare_key, numbered_alike, says, speaks_of_time

# Beside a job's memory, these count what it needs. Elsewhere they may well be machines.
_MEMORY = re.compile("(?:ram|mem|memory)(?:[gm]b|req|usage|$)")
_PROCESSORS = re.compile("v?[cg]pus?(?:req|required|usage|cores)?")
_SURELY_ASCENDING = 6  # times seldom rise through so many jobs


def read(roles: Roles) -> Reading:
    """The shape of a table that has no other."""
    table, columns = roles.table, roles.candidates
    if roles.picked is None and any(_MEMORY.match(bare_key(column.title)) for column in roles.rest):
        columns = [column for column in columns if not _PROCESSORS.fullmatch(bare_key(column.title))]
    lists = [column for column in roles.rest if says(column.title, "machines") and are_lists(column)]
    if lists and table.picked and roles.options.machines is None:
        raise table.refusal(
            f"{titled(lists)} cannot restrict machines that each have their own times; "
            f"empty the times where a job cannot run, and use {advice('--ignore', *titles(lists))}"
        )
    if not columns:
        numbers = [column for column in roles.rest if column.has_amounts and column.title]
        hint = f"; if {titled(numbers[:1])} is the duration, use {_as_duration(numbers[0])}" if numbers else ""
        raise table.refusal(f"there is no machine column; each machine needs one, with every job's time{hint}")
    sized(table, len(columns[0].cells), len(columns))
    if roles.picked is None and table.has_header:
        _refuse_other_shapes(roles, columns)
    _refuse_text(columns)
    names = titles(columns) if table.has_header else [f"M{k + 1}" for k in range(len(columns))]
    machines = [Machine(name, column) for name, column in zip(names, columns, strict=True)]
    shape = "a column for each machine" if table.has_header else "a bare matrix with a row for each job"
    return Reading("" if table.shape else shape, roles.job, roles.releases, machines, [])


def _refuse_other_shapes(roles: Roles, columns: list[Column]) -> None:
    """A duration under a name that is not known must not make machines of what stands beside it."""
    table, alike = roles.table, numbered_alike(titles(columns))
    flags = [column for column in columns if holds_flags(column)]
    names = [
        column for column in columns if says(column.title, "machines") and column.filled and not column.has_amounts
    ]
    numbers = [column for column in columns if column.has_amounts and column not in flags]
    are_times = all(name_of(cell) == "1" for column in flags for cell in column.filled)
    if (names and numbers) or (flags[1:] and numbers and (not are_times or set(titles(flags)) <= alike)):
        times = [column for column in numbers if column.title not in alike]
        if times and (names or not alike.intersection(titles(numbers))):
            raise table.refusal(
                f"{titled(names or flags)} may say which machines can run a job; if so, name the column of durations, "
                f"as in {_as_duration(times[-1])}; if not, use {advice('--ignore', *titles(names or flags))}"
            )
    spoken = [column for column in roles.rest if column.has_amounts and speaks_of_time(column.title)]
    # A column that is left out, such as a total, is a rival only to a single machine.
    spoken = [c for c in spoken if c in columns or (not columns[1:] and re.search("(?i)duration|processing", c.title))]
    others = [column for column in numbers if column not in spoken and not all_numbered([column.title], "a machine")]
    if len(spoken) == 1 and others and spoken[0].title not in alike:
        raise table.refusal(
            f"{titled(spoken)} may be each job's one duration, or {titled(columns)} may be machines; "
            f"use {_as_duration(spoken[0])}, or else {advice('--machines', *titles(columns))}"
        )
    if lists := [column for column in columns if not column.has_amounts and are_lists(column)]:
        raise table.refusal(f"{titled(lists[:1])} holds lists; if they are a job's times, use {_as_duration(lists[0])}")
    # A table with a known release column is taken at its word, short of strong evidence; it only gets a doubt.
    first, is_unusual = columns[0], bool(roles.options.release or not roles.releases)
    if is_unusual and columns[1:] and all_numbered(titles(columns), "a step"):
        raise table.refusal(
            f"{titled(columns)} seem to be a job's steps, which is a different problem: rsched runs each job once, "
            f"on one machine. Only if they are machines, use {advice('--machines', *titles(columns))}"
        )
    may_name = roles.job is None and first is table.columns[0] and first.title not in alike and columns[1:]
    if may_name and (is_unusual or len(first.cells) >= _SURELY_ASCENDING) and _ascends(first):
        raise table.refusal(
            f"{titled([first])} may number the jobs or be a machine; if it numbers them, use "
            f"{advice('--job', first.title, listed=False)}; if not, use {advice('--machines', *titles(columns))}"
        )


def _ascends(column: Column) -> bool:
    names = column.names
    return len(names) > 2 and all(map(str.isdecimal, names)) and all(float(a) < float(b) for a, b in pairwise(names))


def _refuse_text(columns: list[Column]) -> None:
    problems = Problems()
    texts = [column for column in columns if column.filled and column.cells[1:] and not column.has_amounts]
    wrong = [column for column in columns if column in texts or (column.filled and all(map(_is_date, column.filled)))]
    for column in wrong:
        k = next(k for k, cell in enumerate(column.cells) if not is_blank(cell))
        cause = "is not a number, nor is anything in this column"
        cause += "" if column in texts else "; a date belongs in the release columns, with the time"
        hint = f"; leave it out with {advice('--ignore', *titles(wrong))}" if column is wrong[-1] else ""
        problems.add(column.fault(k, cause + hint))
    problems.check()


def _is_date(cell: Cell) -> bool:
    return looks_like_time(cell) and duration_of(cell) is None


def _as_duration(column: Column) -> str:
    return advice("--duration", column.title, listed=False)
