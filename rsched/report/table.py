"""A table: its cells as text, the numbers behind them, and its notes."""

import math
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from rsched.experiment.levels import Levels, Swept
from rsched.model.ticks import plain

Places = Collection[tuple[int, int]]  # cells, by row and column

_CODE = "\0"  # stands on both sides of a command in a note; no name or path can hold it


@dataclass(frozen=True)
class ReportTable:
    """Cells as text, with the numbers behind them.

    Attributes
    ----------
    name
        Names the table's file.
    columns
        Each column's group, or "", and its title.
    data
        What CSV holds: one row a record, unrounded.
    notes
        Plain text, but for what `code` has marked.
    text_columns
        How many columns, from the left, hold words and are aligned left.
    best
        The cells that are certain to be the least of those that they are compared with. LaTeX sets them in bold.
    marked, marked_note
        The cells that Markdown sets in bold, as the paper does, and what that means.
    key
        With the name, it makes the LaTeX label.
    key_columns
        How many columns, from the left, identify a row. Each part of a table that is too wide repeats them.
    """

    name: str
    caption: str
    columns: Sequence[tuple[str, str]]
    rows: Sequence[Sequence[str]]
    data: pd.DataFrame
    notes: Sequence[str] = ()
    text_columns: int = 0
    best: Places = ()
    marked: Places = ()
    marked_note: Sequence[str] = ()
    key: str = ""
    key_columns: int = 1

    def at_levels(self, levels: Levels) -> "ReportTable":
        """The table, said to be of one level of the datasets' sweep."""
        if not levels:
            return self
        return replace(
            self,
            caption=Swept(self.caption, levels).name(),
            data=self.data.assign(**dict(levels)),
            key=Swept(self.key, levels).name(),
        )

    def texts(self, escape: Callable[[str], str], bold: Places, pattern: str) -> list[list[str]]:
        """The cells escaped, with those that are `bold` put into a pattern."""
        places = set(bold)
        return [
            [(pattern if (r, c) in places else "{}").format(escape(cell)) for c, cell in enumerate(row)]
            for r, row in enumerate(self.rows)
        ]


def code(text: str) -> str:
    """Mark a command or a key for a note."""
    return f"{_CODE}{text}{_CODE}"


def note_text(note: str, prose: Callable[[str], str] = str, command: Callable[[str], str] | None = None) -> str:
    """A note with its prose and its commands each in their own form: by default, as is and between backticks."""
    parts = note.split(_CODE)
    return "".join((command or _in_backticks)(part) if k % 2 else prose(part) for k, part in enumerate(parts))


def _in_backticks(command: str) -> str:
    """More of them than the command itself has in a row."""
    longest = max(map(len, re.findall("`+", command)), default=0)
    fence = "`" * (longest + 1)
    return f"{fence} {command} {fence}" if longest else f"{fence}{command}{fence}"


def exact_text(cell: object) -> object:
    """A cell of `data` as CSV shows it: nothing for no value, and no '.0' on a whole number."""
    if isinstance(cell, float):
        return plain(cell) if math.isfinite(cell) else ""
    return "" if cell is None else cell


def fixed(value: float, decimals: int = 1) -> str:
    """A number with a set number of decimals and no '-0.0', or '–' for no value."""
    return "–" if math.isnan(value) else f"{value:z.{decimals}f}"
