"""The names of machines, where cells give them or `--count` makes them."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace

from rsched.errors import advice, counted, quote, suggest
from rsched.formats.options import ReadOptions
from rsched.formats.shapes.table import Machine, Reading, Table, sized
from rsched.formats.shapes.words import bare_key, header_key, stem
from rsched.model.instance import numbered


def loosely(name: str) -> str:
    """A name without what a second typing may change: case, spaces, width, a closing point or '.0'."""
    return re.sub(r"\s|\.0?$", "", unicodedata.normalize("NFKC", name).casefold())


def spellings(written: Iterable[str]) -> dict[str, str]:
    """Each name's first spelling, however it is typed. They keep their order, unless they are numbered."""
    first: dict[str, str] = {}
    names = {name: first.setdefault(loosely(name), name) for name in dict.fromkeys(written)}
    if len(stems := set(map(stem, names))) > 1 or None in stems:
        return names
    order = sorted(names, key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(20), names[name]))
    return {name: names[name] for name in order}


def copied(table: Table, reading: Reading, options: ReadOptions) -> list[Machine]:
    """The machines, each as many times as `--count` says."""
    machines, copies = reading.machines, options.copies
    if copies is None:
        return machines
    names, is_one_duration = [machine.name for machine in machines], len(machines) == 1 and not machines[0].rows
    if isinstance(copies, int) and machines[1:]:
        example = advice("--count", ",".join(f"{name}={copies}" for name in names[:3]), listed=False)
        raise table.refusal(
            f"--count {copies} is for one duration, but the table has {counted(len(names), 'machine')}; "
            f"say which to copy, as in {example}, or name the one duration with --duration"
        )
    wanted, counts = {names[0]: copies} if isinstance(copies, int) else copies, {}
    for name, count in wanted.items():
        matches = ([other for other in names if key(other) == key(name)] for key in (str, header_key, bare_key))
        if len(found := next(filter(None, matches), [])) != 1 or found[0] in counts:
            hint = f"; for equal machines, use --count {sum(wanted.values())}" if is_one_duration else ""
            raise table.refusal(f"--count names no machine {quote(name)}{hint or suggest(name, names)}")
        counts[found[0]] = count
    sized(table, len((reading.job or table.columns[0]).cells), sum(counts.get(name, 1) for name in names))
    if is_one_duration and (reading.used or not table.has_header):
        return [replace(machines[0], name=name) for name in table.names or numbered("M", counts[names[0]])]
    return [
        replace(machine, name=_copy_name(machine.name, k + 1)) if count > 1 else machine
        for machine in machines
        for count in [counts.get(machine.name, 1)]
        for k in range(count)
    ]


def _copy_name(name: str, number: int) -> str:
    return f"{name}{'-' if name[-1].isdigit() else ' '}{number}"
