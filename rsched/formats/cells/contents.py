"""What a cell holds: nothing, an amount, a flag, or a list such as '[6, 9]', 'P1; P2' or 'Saw: 6, Drill: 9'."""

import re
from collections.abc import Sequence
from functools import lru_cache

from rsched.formats.cells.grid import Cell, name_of, narrow
from rsched.formats.cells.numbers import looks_numeric
from rsched.formats.cells.times import duration_of, looks_like_time

_CANNOT_RUN = ("", "-", "–", "—", "n/a", "na", "n.a.", "none", "null")
YES = ("1", "1.0", "1,0", "x", "y", "yes", "true", "ok", "ja", "j", "oui", "si", "sí", "sim", "wahr", "да", "是")
_NO = ("0", "0.0", "0,0", "n", "no", "false", "nein", "non", "não", "falsch", "нет", "否")
TICKS, CROSSES = "✓✔√○◯〇●", "×✗✘"
FLAGS = dict.fromkeys((*YES, *TICKS), True) | dict.fromkeys((*_NO, *CROSSES), False)
_BRACKETED = re.compile(r"[\[({](.*)[\])}]", re.DOTALL)
_NAMED = re.compile(r"([^:=]+?)['\"]?\s?[:=]\s*(.*)")
_SEPARATORS = str.maketrans("，；、｜：\n", ",;,|:;")


def is_blank(cell: Cell) -> bool:
    """Whether the cell says that there is no time."""
    return isinstance(cell, str) and narrow(cell).lower() in _CANNOT_RUN


@lru_cache(2**14, typed=True)  # the search for the header asks about the same cells again and again
def is_amount(cell: Cell) -> bool:
    """Whether the cell is a number, a time or a length of time."""
    return looks_numeric(cell) or looks_like_time(cell) or duration_of(cell) is not None


def flag(cell: Cell) -> bool | None:
    """None if the cell says neither yes nor no."""
    return False if is_blank(cell) else FLAGS.get(narrow(name_of(cell)).casefold())


def counts_up(cells: Sequence[Cell]) -> bool:
    """Whether the cells are whole numbers, each one more than the last."""
    first = name_of(cells[0]) if cells else ""
    if not first.isdecimal() or len(first) > 18:
        return False
    return all(name_of(cell).lstrip("0") == str(k).lstrip("0") for k, cell in enumerate(cells, int(first)))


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
