"""A header and the rows below it."""

from collections.abc import Iterator
from dataclasses import dataclass

from rsched.errors import quote
from rsched.formats.cells.grid import Grid, Row, Unsaved
from rsched.formats.shapes.words import header_score


@dataclass(frozen=True)
class Sheet:
    """The rows can be gone through once."""

    name: str
    header: Row
    rows: Iterator[Row]
    delimiter: str | None = None
    row_word: str = "row"

    def place(self, row: int, column: int | None = None) -> str:
        """The file, row and column, for a message."""
        where = f"{self.name}, {self.row_word} {row}"
        if column is None:
            return where
        titles = self.header[1]
        return f"{where}, column {quote(titles[column]) if column < len(titles) and titles[column] else column + 1}"


def below_header(grid: Grid) -> Sheet:
    """Find the header, past any title."""
    rows = map(_saved, grid.rows(grid.header_at(header_score)))
    return Sheet(grid.name, next(rows), rows, grid.delimiter, grid.row_word)


def _saved(row: Row) -> Row:
    for cell in row[1]:
        if isinstance(cell, Unsaved):
            raise cell.refusal()
    return row
