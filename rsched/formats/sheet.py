"""Rows of cells, from delimited text or a DataFrame, and the header among them."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from rsched.errors import InputError, quote

# Text is stripped and an empty cell is ""; workbooks, frames and JSON also give numbers, dates and times.
Cell = Any
Row = tuple[int, list[Cell]]  # with its number, as an editor or a spreadsheet shows it
HeaderScore = Callable[[Sequence[Cell]], int]  # how many of the expected columns a row names

HEADER_ROWS = 50  # that hold anything; the header is looked for among them
_MOST_COLUMNS = 16_384
_MOST_ROWS = 2**20
_DELIMITERS = ",;\t|"
_BLANKS = " \t\n\u00a0\u202f\u2009\u3000\u200b\ufeff"


@dataclass(frozen=True)
class Sheet:
    """A header and the rows below it, which can be gone through once."""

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


def clean(cell: Cell) -> Cell:
    """A cell without the spaces around it."""
    return "" if cell is None else cell.strip(_BLANKS) if isinstance(cell, str) else cell


def name_of(cell: Cell) -> str:
    """A cell as a name. A spreadsheet keeps the id 7 as a number, which may come back as 7.0."""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def text_sheet(name: str, text: str, score: HeaderScore) -> Sheet:
    """Delimited text. The delimiter is the one under which some row looks most like the header."""
    delimiters, skipped = _DELIMITERS, 0
    if hint := re.match(r'\s*"?sep=(.)"?[,;\t ]*\n', text, re.IGNORECASE):
        delimiters, skipped, text = hint[1], hint[0].count("\n"), text[hint.end() :]
    start = text[: 2**20]

    def merit(delimiter: str) -> tuple[int, int]:
        best = (0, 0)
        try:
            for _, cells in islice(filled(_split(name, start, delimiter, 0)), HEADER_ROWS):
                best = max(best, (score(cells), len(cells)))
        except InputError:
            pass  # it is raised again if this delimiter wins
        return best

    delimiter = max(delimiters, key=merit)
    return below_header(name, _split(name, text, delimiter, skipped), score, delimiter)


def frame_sheet(frame: Any) -> Sheet:
    """A pandas DataFrame, with rows counted from 0. An index counts as a column if it has a name or holds text."""
    if frame.index.names == [None] and frame.index.inferred_type == "string":
        frame = frame.rename_axis("name")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), "").itertuples(index=False, name=None)
    rows = ((number, [clean(cell) for cell in row]) for number, row in enumerate(cells))
    return Sheet("DataFrame", (0, [clean(title) for title in frame.columns]), filled(rows))


def below_header(name: str, rows: Iterable[Row], score: HeaderScore, delimiter: str | None = None) -> Sheet:
    """Find the header, past any title."""
    rest = filled(rows)
    top = list(islice(rest, HEADER_ROWS))
    if not top:
        raise InputError(f"{name}: the file is empty")
    at = max(range(len(top)), key=lambda k: score(top[k][1]))
    for number, cells in top[:at]:
        if sum(bool(re.fullmatch(r"[\d.,:]+", str(cell))) for cell in cells) > 2:
            raise InputError(f"{name}, row {number}: this looks like data, but the header is in row {top[at][0]}")
    return Sheet(name, top[at], chain(top[at + 1 :], rest), delimiter)


def filled(rows: Iterable[Row]) -> Iterator[Row]:
    """The rows that hold anything."""
    return (row for row in rows if row[1].count("") < len(row[1]))


def _split(name: str, text: str, delimiter: str, skipped: int) -> Iterator[Row]:
    def lines() -> Iterator[str]:
        for number, line in enumerate(re.finditer(r".*\n|.+", text), skipped + 1):
            check_extent(name, number, line[0].count(delimiter) + 1)
            yield line[0]
        yield "\0"  # stands alone unless a quotation mark was left open

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=delimiter != " ")
    number = skipped + 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith("\0"):
                if cells[-1] != "\0" or len(cells) > 1:
                    raise csv.Error
                return
            yield number, [cell.strip(_BLANKS) for cell in cells]
            number = skipped + reader.line_num + 1
    except csv.Error:
        raise InputError(f"{name}, row {number}: a quotation mark is never closed, or a cell is too long") from None


def check_extent(name: str, row: int, columns: int) -> None:
    """Refuse a table that is larger than any spreadsheet holds."""
    if row > _MOST_ROWS or columns > _MOST_COLUMNS:
        raise InputError(f"{name}, row {row}: past the limit of {_MOST_ROWS:,} rows or {_MOST_COLUMNS:,} columns")
