"""Numbers as people write them, read exactly into millionths."""

import re
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from numbers import Real

from rsched.formats.cells.grid import Cell, narrow
from rsched.model.ticks import MICRO, to_millionths

_SPACES = " \u00a0\u202f\u2009'’"  # that may stand between thousands
_COMMON = re.compile(r"(\d{1,12})(?:\.(\d{1,6}))?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


def _pattern(mark: str, separator: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{separator}{_SPACES}]\d{{3}})+"
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d{{1,4}})?", re.ASCII)


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_TO_PYTHON = {"point": str.maketrans("", "", "," + _SPACES), "comma": str.maketrans(",", ".", "." + _SPACES)}


class NumberReader:
    """Reads the numbers of one file, which has one decimal mark throughout.

    The mark is the one given, or else that of the first cell that can be read in only one way. With neither,
    '1,234' is refused as ambiguous, and so is '1.234' in a file with semicolons, where commas are the custom.
    """

    def __init__(self, cells: Iterable[Cell], mark: str | None, delimiter: str | None) -> None:
        self.rounded: set[Cell] = set()
        self.doubt: str | None = None
        self._has_tabs = delimiter == "\t"
        self._doubtful = ".," if delimiter == ";" else ","
        self._mark = mark or next(filter(None, map(_telling_mark, cells)), None)

    def read(self, cell: Cell) -> int:
        """The cell in millionths. A ValueError gives the cause of a refusal."""
        if isinstance(cell, str):
            if (common := _COMMON.fullmatch(cell)) and (self._mark == "point" or not common[2]):
                return int(common[1]) * MICRO + int((common[2] or "").ljust(6, "0"))
            number = self._parse(narrow(cell))
        elif isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
            number = Decimal(f"{cell:.15g}" if isinstance(cell, float) else str(cell))  # a spreadsheet's digits
        else:
            raise ValueError("is not a number")
        millionths, rounded = to_millionths(number)
        if rounded:
            self.rounded.add(cell)
        return millionths

    def _parse(self, text: str) -> Decimal:
        text = text.replace("\u2212", "-")
        if self._mark is None and _EITHER.fullmatch(text) and text[-4] in self._doubtful:
            raise ValueError(
                f"is ambiguous: it may be {text[:-4]}{text[-3:]} or a number with three decimals; "
                "say which mark starts the decimals with --decimal point or --decimal comma"
            )
        if self._mark is None and self._has_tabs and _EITHER.fullmatch(text):
            self.doubt = f"{text} is read with a decimal point; if the point marks thousands, use --decimal comma"
        mark = self._mark or "point"
        if _PATTERNS[mark].fullmatch(text):
            return Decimal(text.translate(_TO_PYTHON[mark]))
        if any(pattern.fullmatch(text) for pattern in _PATTERNS.values()):
            raise ValueError(f"does not fit the decimal {mark} that applies to this file (see --decimal)")
        try:
            finite = Decimal(text).is_finite()
        except InvalidOperation:
            finite = True
        raise ValueError("is not a number" if finite else "is not a finite number")


def looks_numeric(cell: Cell) -> bool:
    """Whether the cell is a number under either decimal mark."""
    if isinstance(cell, str):
        return bool(_COMMON.fullmatch(cell)) or any(pattern.fullmatch(narrow(cell)) for pattern in _PATTERNS.values())
    return isinstance(cell, Real | Decimal) and not isinstance(cell, bool)


def _telling_mark(cell: Cell) -> str | None:
    if not isinstance(cell, str) or cell.isdigit():
        return None
    fits = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(narrow(cell))]
    return fits[0] if len(fits) == 1 else None
