"""Refusing tables that look as if they had a column for each machine, and mean something else."""

import re
from itertools import pairwise

from rsched.errors import InputError, advice
from rsched.formats.cells.grid import name_of
from rsched.formats.cells.times import is_date
from rsched.formats.options import MACHINES_BY_JOBS
from rsched.formats.shapes.flags import holds_flags
from rsched.formats.shapes.lists import are_lists, items
from rsched.formats.shapes.releases import check_none
from rsched.formats.shapes.roles import Roles, is_open
from rsched.formats.shapes.table import Column, titled, titles
from rsched.formats.shapes.words import (
    all_numbered,
    duration_rank,
    numbered_alike,
    says,
    speaks_of_eligibility,
    speaks_of_time,
    stem,
)

_VARIED = 3  # different times in a column, beside which columns of 1s are hardly times
_FOOT = 3  # rows
_SURELY_ASCENDING = 6  # times seldom rise through so many jobs


def refuse_restrictions(roles: Roles) -> None:
    """Times for each machine leave no room for a second account of where a job can run."""
    table, timed = roles.table, roles.picked or [c for c in roles.candidates if c.has_amounts or not c.filled]
    found = [
        column
        for column in roles.rest
        if (speaks_of_eligibility(column.title) and holds_flags(column))
        or (says(column.title, "machines") and (are_lists(column) if table.picked else _names_any(column, timed)))
    ]
    if found and (table.picked or len(set(timed).difference(found)) > 1):
        raise table.refusal(
            f"{titled(found)} cannot restrict machines that each have their own times; "
            f"empty the times where a job cannot run, and use {advice('--ignore', *titles(found))}"
        )


def refuse_columns(roles: Roles, columns: list[Column]) -> None:
    """The columns are about to be read as machines, though no option says that they are."""
    if not (roles.releases or roles.options.release) and any(is_date(column.cells[0]) for column in columns):
        check_none(roles.table, columns, [])
    _refuse_pairs(roles)
    _refuse_one_duration(roles, columns)
    _refuse_steps_and_ids(roles, columns)


def refuse_rows(roles: Roles) -> None:
    """A first or last row such as 'Capacity'. In a table with releases, it is told by having none."""
    job = roles.job
    if job is None or roles.releases or roles.table.is_turned:
        return
    rows = range(len(job.cells))
    for k in (rows[0], *rows[-_FOOT:]):
        if says(job.names[k], "of machines"):
            raise InputError(job.fault(k, "seems to tell of the machines; delete the row, or rename the job"))
        if says(job.names[k], "of jobs") and not roles.options.layout:
            turn = advice("--layout", MACHINES_BY_JOBS)
            raise InputError(job.fault(k, f"seems to tell of jobs; if each is a column, use {turn}, or else rename it"))


def as_duration(column: Column) -> str:
    """The option that makes this the one duration."""
    return advice("--duration", column.title, listed=False)


def _names_any(column: Column, machines: list[Column]) -> bool:
    names = (item for cell in column.filled[:1] for item in items(cell))
    return is_open(column) and not column.has_amounts and any(name in titles(machines) for name in names)


def _refuse_pairs(roles: Roles) -> None:
    """As in machine_1, time_1, machine_2, time_2."""
    names = [column for column in roles.rest if says(stem(column.title), "machine")]
    times = [column for column in roles.rest if duration_rank(stem(column.title) or "") in (0, 1)]
    if names and len(names) == len(times):
        raise roles.table.refusal(
            f"{titled([names[0], times[0]])} seem to pair a machine with its time; if a job needs just one such pair, "
            "write a row for each, under job,machine,time. A job with several steps is a different problem"
        )


def _refuse_one_duration(roles: Roles, columns: list[Column]) -> None:
    """A duration under a name that is not known must not make machines of what stands beside it."""
    table, alike = roles.table, numbered_alike(titles(columns))
    flags = [column for column in columns if holds_flags(column)]
    names = [
        column for column in columns if says(column.title, "machines") and column.filled and not column.has_amounts
    ]
    numbers = [column for column in columns if column.has_amounts and column not in flags]
    are_times = all(name_of(cell) == "1" for column in flags for cell in column.filled)
    are_times = are_times and not any(len(column.filled) >= _VARIED for column in numbers)
    if (names and numbers) or (flags[1:] and numbers and (not are_times or set(titles(flags)) <= alike)):
        times = [column for column in numbers if column.title not in alike]
        if times and (names or not alike.intersection(titles(numbers))):
            raise table.refusal(
                f"{titled(names or flags)} may say which machines can run a job; if so, name the column of durations, "
                f"as in {as_duration(times[-1])}; if not, use {advice('--ignore', *titles(names or flags))}"
            )
    spoken = [column for column in roles.rest if column.has_amounts and speaks_of_time(column.title)]
    # A column that is left out, such as a total, is a rival only to a single machine.
    spoken = [c for c in spoken if c in columns or (not columns[1:] and re.search("(?i)duration|processing", c.title))]
    others = [column for column in numbers if column not in spoken and not all_numbered([column.title], "a machine")]
    if len(spoken) == 1 and others and spoken[0].title not in alike:
        raise table.refusal(
            f"{titled(spoken)} may be each job's one duration, or {titled(columns)} may be machines; "
            f"use {as_duration(spoken[0])}, or else {advice('--machines', *titles(columns))}"
        )
    if lists := [column for column in columns if not column.has_amounts and are_lists(column)]:
        raise table.refusal(f"{titled(lists[:1])} holds lists; if they are a job's times, use {as_duration(lists[0])}")


def _refuse_steps_and_ids(roles: Roles, columns: list[Column]) -> None:
    """A table with a known release column is taken at its word, short of strong evidence; it only gets a doubt."""
    table, alike = roles.table, numbered_alike(titles(columns))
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
