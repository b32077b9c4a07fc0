"""A job's times as a list in one cell: by position, by name, or in the order of a list of machines beside it."""

from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from rsched.errors import Problems, counted, quote
from rsched.formats.cells.grid import Cell, name_of
from rsched.formats.shapes.lists import are_lists, items, times_in
from rsched.formats.shapes.roles import Roles
from rsched.formats.shapes.table import Machine, Reading, sized
from rsched.formats.shapes.words import says
from rsched.model.instance import numbered

_SURELY_RANGES = 4  # jobs


def read(roles: Roles) -> Reading | None:
    """If the duration is a list."""
    column = roles.duration
    if column is None or not are_lists(column):
        return None
    beside = next((other for other in roles.picked or roles.rest if says(other.title, "machines")), None)
    problems, unnamed, found = Problems(), list[str](), dict[str, dict[int, Cell]]()
    for k, cell in enumerate(column.cells):
        pairs = times_in(cell) or ([(None, cell)] if beside else [])
        names = [name for name, _ in pairs if name]
        if not names and beside:
            names = list(map(name_of, items(beside.cells[k])))
        elif not names:
            names = unnamed = unnamed or list(numbered("M", len(pairs)))
        if not pairs:
            problems.add(column.fault(k, "is not a list of times, as others in this column are"))
        elif len(set(names)) != len(pairs):
            cause = f"has {counted(len(pairs), 'time')} for {counted(len(set(names)), 'machine')}"
            problems.add(column.fault(k, f"{cause}; write - where the job cannot run"))
        for name, (_, time) in zip(names, pairs, strict=False):
            found.setdefault(name, {})[k] = time
        sized(roles.table, len(column.cells), max(1, len(found)))
    problems.check()
    machines = [
        Machine(
            name, replace(column.pick(list(times)), cells=list(times.values())), {k: i for i, k in enumerate(times)}
        )
        for name, times in found.items()
    ]
    if unnamed[1:] and not unnamed[3:] and _are_ranges(list(found.values())):
        roles.table.notes.append(
            f"each list in {quote(column.title)} ascends, but is read as machines and not as a range"
        )
    shape = f"a list of times for each job in {quote(column.title)}"
    return Reading(shape, roles.job, roles.releases, machines, [column, *filter(None, [beside])])


def _are_ranges(machines: list[dict[int, Cell]]) -> bool:
    """Whether the lists could be each job's least and greatest time."""
    with suppress(ValueError):
        pairs = (zip(a.values(), b.values(), strict=True) for a, b in pairwise(machines))
        return len(machines[0]) >= _SURELY_RANGES and all(
            float(str(a)) < float(str(b)) for pair in pairs for a, b in pair
        )
    return False
