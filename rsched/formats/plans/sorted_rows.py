"""A plan whose sheet has been sorted by another column, so that its rows are no longer the running order."""

import logging
import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from rsched.errors import quote
from rsched.formats.cells.grid import Cell, name_of
from rsched.formats.plans.entries import PINNED, Entries, Entry

log = logging.getLogger(__name__)

# A column counts as sorted by if rows in a random order would be so less often than once in this many times. Where the
# machines' rows are mixed, which is seldom done by hand, fewer will do.
_ODDS, _ODDS_IF_MIXED = 100, 5
# A column with more equal cells only marks a few jobs, and those are just the ones that a planner moves up by hand.
_MOST_EQUAL = 2 / 3


def position_of(entry: Entry) -> float | None:
    """The number in its column `position`, if it has one."""
    text = name_of(entry.position)
    return float(text) if re.fullmatch(r"[0-9]+(\.[0-9]*)?", text) else None


def in_running_order(entries: Entries) -> Entries:
    """By their positions, if those contradict the rows and the rows are plainly sorted by another column."""
    by_machine: defaultdict[str, list[Entry]] = defaultdict(list)
    for entry in entries.rows:
        by_machine[entry.machine].append(entry)
    waiting = [[position_of(entry) for entry in own if not entry.has_begun] for own in by_machine.values()]
    positions = [[position for position in own if position is not None] for own in waiting]
    is_numbered = all(len(set(own)) == len(every) for own, every in zip(positions, waiting, strict=True))
    if not is_numbered or all(own == sorted(own) for own in positions):
        return entries
    is_mixed = len(list(groupby(entry.machine for entry in entries.rows))) > len(by_machine)
    blocks = [entries.rows] if is_mixed else list(by_machine.values())
    least_odds = _ODDS_IF_MIXED if is_mixed else _ODDS
    for title in entries.header:
        columns = [[entry.cells.get(title, "") for entry in block] for block in blocks]
        is_of_marks = title == entries.titles.get(PINNED) or _are_mostly_equal(columns)
        if not is_of_marks and _are_sorted(columns) and _log_odds(columns) > math.log(least_odds):
            position = quote(entries.titles["position"])
            log.warning(
                "%s: the rows are sorted by %s, so the order is taken from %s", entries.name, quote(title), position
            )
            rows = [entry for own in by_machine.values() for entry in sorted(own, key=lambda e: position_of(e) or 0)]
            return replace(entries, rows=rows)
    return entries


def _are_mostly_equal(columns: Sequence[Sequence[Cell]]) -> bool:
    counts = Counter(_as_text(cell) for column in columns for cell in column)
    return max(counts.values()) > _MOST_EQUAL * counts.total()


def _are_sorted(columns: Sequence[Sequence[Cell]]) -> bool:
    """All rising or all falling, with empty cells last, as a spreadsheet sorts."""
    filled = [[cell for cell in column if cell != ""] for column in columns]
    if any(list(column[: len(cells)]) != cells for column, cells in zip(columns, filled, strict=True)):
        return False
    keys: tuple[Callable[[Cell], Any], ...] = (_as_text, _as_numbers)
    return any(
        all(cells == sorted(cells, key=key, reverse=is_falling) for cells in filled)
        for key in keys
        for is_falling in (False, True)
    )


def _log_odds(columns: Sequence[Sequence[Cell]]) -> float:
    """The logarithm of the number of different orders of these cells."""
    ties = (count for column in columns for count in Counter(map(_as_text, column)).values())
    return sum(math.lgamma(len(column) + 1) for column in columns) - sum(math.lgamma(count + 1) for count in ties)


def _as_text(cell: Cell) -> str:
    return name_of(cell).casefold()


def _as_numbers(cell: Cell) -> list[Any]:
    """So that 9 comes before 10, and J9 before J10."""
    parts = re.split(r"([0-9]+(?:\.[0-9]+)?)", _as_text(cell))
    return [float(part) if k % 2 else part for k, part in enumerate(parts)]
