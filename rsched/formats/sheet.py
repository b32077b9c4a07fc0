"""Rows of cells, from delimited text, a workbook or a DataFrame, and the header among them."""

import csv
import io
import logging
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from rsched import limits
from rsched.errors import InputError, listing, quote, suggest
from rsched.formats.options import ReadOptions
from rsched.formats.source import Source

log = logging.getLogger(__name__)

# Text is stripped and an empty cell is ""; workbooks, frames and JSON also give numbers, dates and times.
Cell = Any
Row = tuple[int, list[Cell]]  # with its number, as an editor or a spreadsheet shows it
HeaderScore = Callable[[Sequence[Cell]], int]  # how many of the expected columns a row names

_HEADER_ROWS = 50  # that hold anything; the header is looked for among them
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
            for _, cells in islice(_filled(_split(name, start, delimiter, 0)), _HEADER_ROWS):
                best = max(best, (score(cells), len(cells)))
        except InputError:
            pass  # it is raised again if this delimiter wins
        return best

    delimiter = max(delimiters, key=merit)
    return _below_header(name, _split(name, text, delimiter, skipped), score, delimiter)


def workbook_sheet(source: Source, options: ReadOptions, score: HeaderScore) -> Sheet:
    """The named worksheet, or else the one that has the header."""
    book = _Workbook(source)
    names = book.names
    if options.sheet is not None:
        if options.sheet not in names:
            raise InputError(f"{source.name}: no sheet {quote(options.sheet)}{suggest(options.sheet, names)}")
        names = [options.sheet]
    if len(names) > 1:
        scores = [max((score(c) for _, c in islice(_filled(book.rows(n)), _HEADER_ROWS)), default=0) for n in names]
        names = [name for name, found in zip(names, scores, strict=True) if found == max(scores)]
        if len(names) > 1 and max(scores):
            raise InputError(f"{source.name}: several sheets could be meant ({listing(names)}); use --sheet")
        log.info("%s: reading the sheet %s", source.name, quote(names[0]))
    if not names:
        raise InputError(f"{source.name}: the workbook has no worksheet")
    return _below_header(source.name, book.rows(names[0]), score)


def frame_sheet(frame: Any) -> Sheet:
    """A pandas DataFrame, with rows counted from 0. An index counts as a column if it has a name."""
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), "").itertuples(index=False, name=None)
    rows = ((number, [clean(cell) for cell in row]) for number, row in enumerate(cells))
    return Sheet("DataFrame", (0, [clean(title) for title in frame.columns]), _filled(rows))


def _below_header(name: str, rows: Iterable[Row], score: HeaderScore, delimiter: str | None = None) -> Sheet:
    rest = _filled(rows)
    top = list(islice(rest, _HEADER_ROWS))
    if not top:
        raise InputError(f"{name}: the file is empty")
    at = max(range(len(top)), key=lambda k: score(top[k][1]))
    for number, cells in top[:at]:
        if sum(bool(re.fullmatch(r"[\d.,:]+", str(cell))) for cell in cells) > 2:
            raise InputError(f"{name}, row {number}: this looks like data, but the header is in row {top[at][0]}")
    return Sheet(name, top[at], chain(top[at + 1 :], rest), delimiter)


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    return (row for row in rows if row[1].count("") < len(row[1]))


def _split(name: str, text: str, delimiter: str, skipped: int) -> Iterator[Row]:
    def lines() -> Iterator[str]:
        for number, line in enumerate(re.finditer(r".*\n|.+", text), skipped + 1):
            if number > _MOST_ROWS or line[0].count(delimiter) >= _MOST_COLUMNS:
                raise _too_large(name, number)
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


def _too_large(name: str, row: int) -> InputError:
    return InputError(f"{name}, row {row}: past the limit of {_MOST_ROWS:,} rows or {_MOST_COLUMNS:,} columns")


class _Workbook:
    """An xlsx file. openpyxl raises many kinds of exception on a damaged one, and all become refusals."""

    def __init__(self, source: Source) -> None:
        self._source = source
        try:
            with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
                unpacked = sum(entry.file_size for entry in archive.infolist())
                if unpacked > limits.MAX_UNPACKED_BYTES:
                    raise ValueError(f"it unpacks to more than the limit of {limits.MAX_UNPACKED_BYTES >> 20} MB")
                sheets = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
                # A formula that no spreadsheet has worked out would otherwise pass for an empty cell.
                self._unsaved = any(re.search(rb"(</f>|<f[^>]*/>)\s*(<v\s*/>|<v></v>|</c>)", xml) for xml in sheets)
            self._values = self._load(data_only=True)
            self.names: list[str] = [sheet.title for sheet in self._values.worksheets]
        except Exception as error:
            raise self._damaged(error) from None

    def rows(self, name: str) -> Iterator[Row]:
        try:
            formulas = self._cells(self._load(data_only=False), name) if self._unsaved else None
            for number, cells in enumerate(self._cells(self._values, name), 1):
                if number > _MOST_ROWS:
                    raise _too_large(self._source.name, number)
                values = [_cell_value(cell) for cell in cells]
                for column, raw in enumerate(next(formulas) if formulas else ()):
                    if raw.data_type == "f" and values[column] == "" and cells[column].data_type not in ("s", "str"):
                        raise InputError(
                            f"{self._source.name}, cell {raw.coordinate}: the formula has no saved value; "
                            "open the workbook in a spreadsheet and save it again"
                        )
                yield number, values
        except InputError:
            raise
        except Exception as error:
            raise self._damaged(error) from None

    def _load(self, *, data_only: bool) -> Any:
        import openpyxl

        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            return openpyxl.load_workbook(io.BytesIO(self._source.data), read_only=True, data_only=data_only)

    def _cells(self, book: Any, name: str) -> Iterator[Any]:
        book[name].reset_dimensions()  # some programs record a range that leaves cells out
        return book[name].iter_rows()

    def _damaged(self, error: Exception) -> InputError:
        return InputError(f"{self._source.name}: cannot be read as an xlsx workbook: {error}")


def _cell_value(cell: Any) -> Cell:
    value = cell.value
    if type(value) is int and cell.column <= 2 and cell.has_style and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))  # an id such as 007, shown so by its format
    return clean(value)
