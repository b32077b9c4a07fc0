"""A column that lists the machines which may run each job."""

import re

from rsched.errors import Problems, advice
from rsched.formats.cells.grid import name_of
from rsched.formats.cells.times import is_date
from rsched.formats.shapes.flags import holds_flags
from rsched.formats.shapes.lists import items
from rsched.formats.shapes.names import spellings
from rsched.formats.shapes.roles import Roles
from rsched.formats.shapes.table import Column, is_amount, is_blank, sized, titled
from rsched.formats.shapes.words import all_numbered, bare_key, numbered_alike, says, stem

_ANY = re.compile(
    r"(?i)(?:all|any|both|either)(?: machines?)?|\*|alle|beide|egal|tod[ao]s|cualquiera|tou(?:te)?s|tutte|все|全部|任意"
)
_UNKNOWN = re.compile(r"(?i)tb[adc]|\?+|unknown|unassigned")
_RANGE = re.compile(r"(\D*)\d+\s*(?:[-–~]|\.\.| to )\s*\1\d+")
_PHRASE = re.compile(r"(?i)\b(?:not|except|but|only|nicht|außer|nur|sauf|excepto)\b")
_JOINED = r"\s*[/+&或]\s*|\s+(?:or|and|oder|und|ou|et|или)\s+"
_LOOKED_AT = 50  # different cells of a column


def list_column(roles: Roles) -> Column | None:
    """The column that --machines picks, or that is headed so."""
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


def listed(roles: Roles, column: Column) -> list[tuple[str, list[int]]]:
    """Each machine with the rows that name it."""
    lists = {cell: [name_of(item) for item in items(cell) if item != ""] for cell in column.filled}
    alone = {name for names in lists.values() for name in names}
    parts = {name: _parts(name, alone) for name in alone}
    lists = {cell: [part for name in names for part in parts[name]] for cell, names in lists.items()}
    if _are_masks(list(lists.values())):
        lists = {cell: [f"M{k}" for k, bit in enumerate(bits, 1) if bit == "1"] for cell, bits in lists.items()}
    names = spellings(name for found in lists.values() for name in found if not _ANY.fullmatch(name))
    rows: dict[str, list[int]] = {name: [] for name in names.values()}
    if not rows:
        raise roles.table.refusal(f"{titled([column])} names no machine; use {advice('--ignore', column.title)}")
    sized(roles.table, len(column.cells), len(rows))
    problems, unclear = Problems(), _unclear(list(names))
    for k, cell in enumerate(column.cells):
        found = [] if is_blank(cell) else lists[cell]
        if not found or any(map(_UNKNOWN.fullmatch, found)):
            problems.add(column.fault(k, "names no machine; list those that can run the job, or write 'any'"))
        elif unclear.intersection(found) or (is_amount(cell) and "." in found[0]) or is_date(cell):
            problems.add(column.fault(k, "may be one machine or several; list each, with ; between"))
        for name in {names[name] for name in found} if all(name in names for name in found) else rows:
            rows[name].append(k)
    problems.check()
    if not roles.picked and sum(map(len, rows.values())) == len(column.cells):
        _doubt_assignment(roles, column, len(rows))
    return list(rows.items())


def _unclear(names: list[str]) -> set[str]:
    """Those that are no one name, as 'M1-M3', 'not Saw', and beside 'M1' and 'M2' also 'M1/2' and a bare '2'."""
    ranges = set(filter(_RANGE.fullmatch, names))
    if len(ranges) == len(names) and all(name[0].isdigit() for name in names):
        return set()  # machines may be called 1-1, 1-2 and 2-1
    series = {name for name in numbered_alike(names) if stem(name)}
    shortened = {
        name for name in names if series and (name.isdecimal() or ("/" in name and name.split("/")[0] in series))
    }
    return ranges | shortened | set(filter(_PHRASE.search, names))


def _parts(name: str, alone: set[str]) -> list[str]:
    """'M1 M2', 'Saw/Drill', and 'AB' beside 'A' and 'B' are two machines, but 'Mill 2' is one."""
    for separator in (_JOINED, r"\s+"):
        parts = re.split(separator, name)
        are_alike = len(stems := set(map(stem, parts))) == 1 and None not in stems
        is_clear = separator != r"\s+" and all(len(part) > 1 for part in parts) and not parts[-1].isdigit()
        if parts[1:] and (are_alike or is_clear or alone.issuperset(parts) or all(len(part) == 1 for part in parts)):
            return parts
    return list(name) if name.isalpha() and alone.issuperset(name) else [name]


def _are_masks(lists: list[list[str]]) -> bool:
    """Whether the lists are such as [1, 0, 1], with a flag for each machine."""
    return len(set(map(len, lists))) == 1 and len(lists[0]) > 1 and all(set(bits) <= {"0", "1"} for bits in lists)


def _doubt_assignment(roles: Roles, column: Column, count: int) -> None:
    """One machine for each job may be where it ran before, and not the only one on which it can."""
    doubt, mend = f"{titled([column])} ties each job to one machine", advice("--ignore", column.title)
    if isinstance(roles.options.copies, int) and count > 1:
        raise roles.table.refusal(f"{doubt}; for equal machines, leave it out with {mend}")
    if roles.options.copies is None and count > 1:
        roles.table.notes.append(f"{doubt}; if any of them will do, use {mend} --count {count}")
