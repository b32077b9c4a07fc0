"""The rows of an xlsx workbook, as its user sees them."""

import io
import logging
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import Any

from rsched import limits
from rsched.errors import InputError, listing, quote, suggest
from rsched.formats.sheet import HEADER_ROWS, Cell, HeaderScore, Row, Sheet, below_header, check_extent, clean, filled
from rsched.formats.source import Source

log = logging.getLogger(__name__)

_UNSAVED_FORMULA = re.compile(rb"(</f>|<f[^>]*/>)\s*(<v\s*/>|<v></v>|</c>)")
_HIDDEN = re.compile(rb'<(?:row|col) [^>]*hidden="(?:1|true)"')
_MERGED = re.compile(rb'<mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')


def workbook_sheet(source: Source, name: str | None, score: HeaderScore) -> Sheet:
    """The named worksheet, or else the visible one that has the header."""
    book = _Workbook(source)
    if name is None:
        name = _likeliest(source.name, book, score)
    elif name not in book.names:
        raise InputError(f"{source.name}: no sheet {quote(name)}{suggest(name, book.names)}")
    if _HIDDEN.search(book.xml(name)):
        log.warning("%s: hidden rows and columns are read like any others", source.name)
    return below_header(source.name, book.rows(name), score)


def _likeliest(file: str, book: "_Workbook", score: HeaderScore) -> str:
    names = book.visible
    if not names:
        raise InputError(f"{file}: the workbook has no visible worksheet")
    if len(names) > 1:
        tops = (islice(filled(book.rows(name)), HEADER_ROWS) for name in names)
        scores = [max((score(cells) for _, cells in top), default=0) for top in tops]
        names = [name for name, found in zip(names, scores, strict=True) if found == max(scores)]
        if len(names) > 1 and max(scores):
            raise InputError(f"{file}: several sheets could be meant ({listing(names)}); use --sheet")
        log.warning("%s: reading the sheet %s; --sheet picks another", file, quote(names[0]))
    return names[0]


class _Workbook:
    """openpyxl raises many kinds of exception on a damaged file, and all become refusals."""

    def __init__(self, source: Source) -> None:
        self._source = source
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(source.data))
            if sum(entry.file_size for entry in self._archive.infolist()) > limits.MAX_UNPACKED_BYTES:
                raise ValueError(f"it unpacks to more than the limit of {limits.MAX_UNPACKED_BYTES >> 20} MB")
            self._values = self._load(data_only=True)
            self.names: list[str] = [sheet.title for sheet in self._values.worksheets]
            self.visible = [name for name in self.names if self._values[name].sheet_state == "visible"]
        except Exception as error:
            raise self._damaged(error) from None

    def xml(self, name: str) -> bytes:
        """The sheet's source, for what openpyxl's streaming reader leaves out."""
        try:
            return self._archive.read(self._values[name]._worksheet_path)
        except Exception as error:
            raise self._damaged(error) from None

    def rows(self, name: str) -> Iterator[Row]:
        xml = self.xml(name)
        try:
            merged = _MergedCells(xml)
            # A formula that no spreadsheet has worked out would otherwise pass for an empty cell.
            formulas = self._cells(self._load(data_only=False), name) if _UNSAVED_FORMULA.search(xml) else None
            for number, cells in enumerate(self._cells(self._values, name), 1):
                check_extent(self._source.name, number, len(cells))
                for raw, cell in zip(next(formulas), cells, strict=True) if formulas else ():
                    if raw.data_type == "f" and cell.value is None and cell.data_type not in ("s", "str"):
                        raise InputError(
                            f"{self._source.name}, cell {raw.coordinate}: the formula has no saved value; "
                            "open the workbook in a spreadsheet and save it again"
                        )
                yield number, merged.fill(number, [_value(cell) for cell in cells])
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


class _MergedCells:
    """A merged range shows its value throughout, but stores it in its first cell alone."""

    def __init__(self, xml: bytes) -> None:
        from openpyxl.utils import range_boundaries

        self._starting = defaultdict(list)
        self._open: list[tuple[int, int, int, Cell]] = []
        for reference in _MERGED.findall(xml):
            left, top, right, bottom = range_boundaries(reference.decode())
            self._starting[top].append((left - 1, right, bottom))

    def fill(self, number: int, values: list[Cell]) -> list[Cell]:
        self._open = [entry for entry in self._open if entry[2] >= number]
        for left, right, bottom in self._starting.get(number, ()):
            value = values[left] if left < len(values) else ""
            # Text that spans columns is a title, and would only repeat a name.
            self._open.append((left, left + 1 if isinstance(value, str) else right, bottom, value))
        for left, right, _, value in self._open:
            values += [""] * (right - len(values))
            values[left:right] = [value] * (right - left)
        return values


def _value(cell: Any) -> Cell:
    value = cell.value
    if type(value) is int and cell.column <= 2 and cell.has_style and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))  # an id such as 007, shown so by its format
    return clean(value)
