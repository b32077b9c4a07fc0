"""One duration for each job: alone, or with the machines that may run it, as flags or as a list in a cell."""

from rsched.errors import advice
from rsched.formats.cells.grid import name_of
from rsched.formats.shapes.flags import flag, flagged, holds_flags, nearly_flags
from rsched.formats.shapes.machine_lists import list_column, listed
from rsched.formats.shapes.roles import Roles, is_open
from rsched.formats.shapes.table import Column, Machine, Reading, sized, titled, titles
from rsched.formats.shapes.words import all_numbered, numbered_alike, stem


def read(roles: Roles) -> Reading | None:
    """If there is a duration, and --machines does not pick other times."""
    times, picked = roles.duration, roles.picked
    if times is None:
        return None
    shape = f"one duration for each job in {titled([times])}"
    column = list_column(roles)
    rows = listed(roles, column) if column else []
    # An id that is the same for every job says nothing, and naming the machine by it would change the digest.
    if column and (rows[1:] or is_open(column) or picked or roles.options.count):
        used = [column]
        shape += f", with its machines in {titled(used)}"
    elif picked and not roles.options.duration and not all(holds_flags(c) or not c.filled for c in picked):
        return None
    elif used := picked or _flag_columns(roles):
        sized(roles.table, len(times.cells), len(used))
        names = titles(used) if roles.table.has_header else [f"M{k + 1}" for k in range(len(used))]
        rows = list(zip(names, flagged(used), strict=True))
        shape += ", with a flag for each machine"
    else:
        if roles.options.count is None:
            roles.table.notes.append(f"there is one machine; for several equal ones, use {advice('--count', '2')}")
        name = times.title if roles.table.has_header else "M1"
        return Reading(shape, roles.job, roles.releases, [Machine(name, times)], [times])
    machines = [Machine(name, times, dict(zip(found, found, strict=True))) for name, found in rows]
    return Reading(shape, roles.job, roles.releases, machines, [times, *used])


def _flag_columns(roles: Roles) -> list[Column]:
    """One flag is no choice of machines. Several are, unless they may as well be facts about the job."""
    table, columns = roles.table, roles.candidates
    alike, flags = numbered_alike(titles(columns)), [column for column in columns if holds_flags(column)]
    stems = {stem(column.title) for column in flags if column.title in alike}
    named = [column for column in columns if column.title in alike and stem(column.title) in stems]
    timed = [c for c in columns if c not in named and c.has_amounts and all_numbered([c.title], "a machine")]
    if timed and not roles.options.duration:
        assert roles.duration
        raise table.refusal(
            f"{titled(timed)} may be times on machines, yet {titled([roles.duration])} gives each job one duration; "
            f"use {advice('--machines', *titles(timed))}, or else {advice('--duration', roles.duration.title)}"
        )
    if named and not all(map(holds_flags, (column for column in named if column.filled))):
        return named if all_numbered(titles(named), "a machine") or 2 * len(flags) >= len(named) else []
    flags = [column for column in flags if any(map(flag, column.filled))]
    # Flags for machines are named alike, or at least written alike.
    like = named or [column for column in flags if _style(column) == _style(flags[0])]
    others = [column for column in columns if column not in like and (column in flags or nearly_flags(column))]
    if like and others:
        every = titles(column for column in columns if column in like or column in others)
        raise table.refusal(
            f"cannot tell whether {titled(others)} and {titled(like)} all flag machines; "
            f"if so, use {advice('--machines', *every)}; if not, use {advice('--ignore', *titles(others))}"
        )
    if named or not flags[1:]:
        return named
    if all(all(map(flag, column.cells)) for column in flags):
        raise table.refusal(
            f"{titled(flags)} say yes to every job; if they are machines, use {advice('--machines', *titles(flags))}; "
            f"if not, use {advice('--ignore', *titles(flags))}"
        )
    says_yes = [any(map(flag, cells)) for cells in zip(*(column.cells for column in flags), strict=True)]
    if not all(says_yes):
        raise table.refusal(
            f"{titled(flags)} may flag the machines that can run a job, but {flags[0].line_word} "
            f"{flags[0].lines[says_yes.index(False)]} has none; flag one, "
            f"or if they are no machines, use {advice('--ignore', *titles(flags))}"
        )
    table.notes.append(f"{titled(flags)} are taken to flag machines; if they do not, leave them out with --ignore")
    return flags


def _style(column: Column) -> set[str]:
    return {name_of(cell)[:1].casefold() for cell in column.filled if flag(cell)} or {"1"}
