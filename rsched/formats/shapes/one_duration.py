"""One duration for each job: alone, or with the machines that may run it, as flags or as a list in a cell."""

import re

from rsched.errors import Problems, advice
from rsched.formats.cells.grid import name_of
from rsched.formats.shapes.flags import flag, flagged, holds_flags, nearly_flags
from rsched.formats.shapes.lists import items
from rsched.formats.shapes.names import spellings
from rsched.formats.shapes.roles import Roles
from rsched.formats.shapes.table import Column, Machine, Reading, is_amount, is_blank, sized, titled, titles
from rsched.formats.shapes.words import all_numbered, bare_key, numbered_alike, says, stem

_ANY = ("all", "any", "*", "alle")
_LOOKED_AT = 50  # different cells of a column
_EACH, _QUANTITY = re.compile("(?i)cycle|unit|piece|each"), re.compile("(?i)quantity|qty|pcs")
_RANGE = re.compile(r"(\D*)\d+\s*(?:[-–~]|\.\.| to )\s*\1\d+")


def read(roles: Roles) -> Reading | None:
    """If there is a duration, and --machines does not pick other times."""
    times, picked = roles.duration, roles.picked
    if times is None:
        return None
    shape = f"one duration for each job in {titled([times])}"
    if _EACH.search(times.title):
        for column in (column for column in roles.rest if _QUANTITY.search(column.title)):
            roles.table.notes.append(
                f"{titled([times])} is a whole job's time, and is not multiplied by {titled([column])}"
            )
    if listed := _list_column(roles):
        rows, used = _listed(roles, listed), [listed]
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


def _list_column(roles: Roles) -> Column | None:
    if roles.picked:
        column = roles.picked[0]
        is_list = says(column.title, "machines") or not (column.has_amounts or holds_flags(column))
        if roles.picked[1:] or not (is_list or (roles.options.duration and not holds_flags(column))):
            return None
        return column
    found = [column for column in roles.rest if says(column.title, "machines") and column.filled]
    found = [column for column in found if not (says(column.title, "allowed") and holds_flags(column))]
    if found[1:]:
        raise roles.table.refusal(
            f"any of {titled(found)} could list the machines; pick one, as in {advice('--machines', found[0].title)}"
        )
    for column in [] if found else filter(_seems_to_list, roles.candidates):
        raise roles.table.refusal(
            f"{titled([column])} may list the machines that can run a job; "
            f"if so, use {advice('--machines', column.title)}; if not, use {advice('--ignore', column.title)}"
        )
    for column in found:
        is_one = says(column.title, "machine") and not bare_key(column.title).endswith(("s", "n"))
        if not is_one and all(name_of(cell).isdecimal() for cell in column.filled):
            count = name_of(column.filled[0]) if len(column.filled) == 1 else None
            raise roles.table.refusal(
                f"the numbers in {titled(found)} may name machines or count them; if they are names, use "
                f"{advice('--machines', column.title)}; if not, use {advice('--ignore', column.title)}"
                + (f" --count {count}" if count else "")
            )
    return found[0] if found else None


def _seems_to_list(column: Column) -> bool:
    """Whether the cells are names such as M1, or lists that share a name."""
    lists = [list(map(name_of, items(cell))) for cell in column.filled[:_LOOKED_AT] if not is_amount(cell)]
    names = [name for found in lists for name in found]
    return len(set(names)) < len(names) or all_numbered(names, "a machine")


def _listed(roles: Roles, column: Column) -> list[tuple[str, list[int]]]:
    """Each machine with the rows that name it."""
    lists = {cell: [name_of(item) for item in items(cell) if item != ""] for cell in column.filled}
    alone = {name for names in lists.values() for name in names}
    parts = {name: _parts(name, alone) for name in alone}
    lists = {cell: [part for name in names for part in parts[name]] for cell, names in lists.items()}
    if _are_masks(list(lists.values())):
        lists = {cell: [f"M{k}" for k, bit in enumerate(bits, 1) if bit == "1"] for cell, bits in lists.items()}
    names = spellings(name for found in lists.values() for name in found if name.casefold() not in _ANY)
    rows: dict[str, list[int]] = {name: [] for name in names.values()}
    if not rows:
        raise roles.table.refusal(f"{titled([column])} names no machine; use {advice('--ignore', column.title)}")
    sized(roles.table, len(column.cells), len(rows))
    problems, ranges = Problems(), set(filter(_RANGE.fullmatch, names))
    if len(ranges) == len(names) and all(name[0].isdigit() for name in names):
        ranges = set()  # machines may be called 1-1, 1-2 and 2-1
    for k, cell in enumerate(column.cells):
        found = [] if is_blank(cell) else lists[cell]
        if not found:
            problems.add(column.fault(k, "names no machine; list those that can run the job, or write 'any'"))
        elif ranges.intersection(found) or (is_amount(cell) and "." in found[0]):
            problems.add(column.fault(k, "may be one machine or several; list each, with ; between"))
        for name in {names[name] for name in found} if all(name in names for name in found) else rows:
            rows[name].append(k)
    problems.check()
    return list(rows.items())


def _parts(name: str, alone: set[str]) -> list[str]:
    """'M1 M2' and 'Saw/Drill' are two machines, but 'Mill 2' is one."""
    for separator in (r"\s*[/+&]\s*|\s+(?:or|and)\s+", r"\s+"):
        parts = re.split(separator, name)
        are_alike = len(stems := set(map(stem, parts))) == 1 and None not in stems
        is_clear = separator != r"\s+" and all(len(part) > 1 for part in parts) and not parts[-1].isdigit()
        if parts[1:] and (are_alike or is_clear or alone.issuperset(parts) or all(len(part) == 1 for part in parts)):
            return parts
    return [name]


def _are_masks(lists: list[list[str]]) -> bool:
    """Whether the lists are such as [1, 0, 1], with a flag for each machine."""
    return len(set(map(len, lists))) == 1 and len(lists[0]) > 1 and all(set(bits) <= {"0", "1"} for bits in lists)
