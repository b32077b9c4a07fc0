"""Cells that hold a list: '[6, 9]', 'P1; P2' or 'Saw: 6, Drill: 9'."""

import re

from rsched.formats.cells.grid import Cell, name_of, narrow
from rsched.formats.cells.times import looks_like_time
from rsched.formats.shapes.table import Column, is_amount, is_blank

_BRACKETED = re.compile(r"[\[({](.*)[\])}]", re.DOTALL)
_LOOKED_AT = 50
_NAMED = re.compile(r"([^:=]+?)['\"]? ?[:=] *(.*)")
_SEPARATORS = str.maketrans("，；、｜：\n", ",;,|:;")


def items(cell: Cell) -> list[Cell]:
    """The cell's items. Commas separate them only where nothing else does, as they may be decimal."""
    if not isinstance(cell, str):
        return list(cell) if isinstance(cell, tuple) else [cell]
    text = inner[1] if (inner := _BRACKETED.fullmatch(cell)) else cell
    text = text.translate(_SEPARATORS).strip(" ,;")
    parts = re.split("[;|]" if re.search("[;|]", text) else ",", text)
    return [part.strip().strip("'\"") for part in parts] if text else []


def times_in(cell: Cell) -> list[tuple[str | None, Cell]] | None:
    """The times in a list, each with its machine if it names one; None if the cell is no such list."""
    if isinstance(cell, tuple):
        return [(None, item) for item in cell]
    if not isinstance(cell, str) or is_amount(cell):
        return None
    parts = items(cell)
    parts = parts[0].split() if len(parts) == 1 and not re.search("[:=]", parts[0]) else parts
    if parts and all(map(str.isdecimal, parts)):
        return [(None, part) for part in parts]
    found: list[tuple[str | None, Cell]] = []
    for part in parts:
        is_named = (":" in part or "=" in part) and not looks_like_time(part)
        pair = _NAMED.fullmatch(part) if is_named else None
        found.append((pair[1], pair[2]) if pair else (None, part))
    are_times = all(is_amount(time) or is_blank(time) for _, time in found)
    return found if found and are_times and len({name is None for name, _ in found}) == 1 else None


def are_lists(column: Column) -> bool:
    """Whether any of the first few cells is a list of times."""
    return any(map(times_in, column.filled[:_LOOKED_AT]))


def window_in(cell: Cell) -> list[Cell] | None:
    """Both ends of '[0, 2]', '0-2' or '08:00 – 09:30'."""
    if isinstance(cell, tuple) or _BRACKETED.fullmatch(name_of(cell)):
        ends = items(cell)
    elif isinstance(cell, str) and not is_amount(cell):
        text = narrow(cell)
        ends = re.split(r"\s+(?:-|to)\s+|\s*(?:[–—~〜]|\.\.)\s*", text)
        ends = ends if ends[1:] else text.split("-")
    else:
        return None
    return ends if len(ends) == 2 and all(map(is_amount, ends)) else None
