"""Cells that say yes or no."""

from collections import Counter

from rsched.errors import Problems
from rsched.formats.cells.grid import Cell, name_of, narrow
from rsched.formats.shapes.table import ABSENT, Column, is_blank

_YES = ("1", "1.0", "1,0", "x", "y", "yes", "true", "ok", "ja", "j", "oui", "si", "sí", "sim", "wahr", "да", "是")
_NO = ("0", "0.0", "0,0", "n", "no", "false", "nein", "non", "não", "falsch", "нет", "否")
# A cross says no where circles or ticks say yes. Alone it may mean either, so it is no flag.
_TICKS, _CROSSES = "✓✔√○◯〇●", "×✗✘"
_FLAGS = dict.fromkeys((*_YES, *_TICKS), True) | dict.fromkeys((*_NO, *_CROSSES), False)


def flag(cell: Cell) -> bool | None:
    """None if the cell is no flag."""
    return False if is_blank(cell) else _FLAGS.get(narrow(name_of(cell)).casefold())


def holds_flags(column: Column) -> bool:
    """Whether the cells are flags. Most will do where they are words, so that a slip is refused by its cell."""
    if all(flag(cell) is not None for cell in column.filled):
        return bool(column.filled)
    if len(column.filled) > len(_FLAGS):
        return False
    words = sum(not name[:1].isdigit() and bool(flag(name)) for name in column.names)
    return words > sum(flag(cell) is None for cell in column.cells)


def nearly_flags(column: Column) -> bool:
    """Whether most cells are flags, of both kinds."""
    if len(column.filled) > len(_FLAGS):
        return False
    found = Counter(map(flag, column.cells))
    return bool(found[True] and found[False]) and found[None] <= min(found[True], found[False])


def flagged(columns: list[Column]) -> list[list[int]]:
    """The rows that say yes, in each column."""
    problems, found = Problems(), []
    marks = {name_of(cell).casefold() for column in columns for cell in column.filled}
    unclear = {"x"} if marks & set(_TICKS) else set() if marks & set(_YES) else set(_CROSSES)
    for column in columns:
        values = {cell: None if name_of(cell).casefold() in unclear else flag(cell) for cell in set(column.cells)}
        for k, cell in enumerate(column.cells):
            if values[cell] is None or cell is ABSENT:
                problems.add(column.fault(k, "is neither yes nor no; write 1 if the job can run there, and else 0"))
        found.append([k for k, cell in enumerate(column.cells) if values[cell]])
    problems.check()
    return found
