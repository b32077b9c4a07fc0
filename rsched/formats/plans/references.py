"""Everything in a workbook that holds a reference to cells, and the one way in which references are rewritten."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

from openpyxl.formula import Tokenizer
from openpyxl.worksheet.formula import ArrayFormula

from rsched.formats.plans.sheets import Sheet

GONE = "#REF!"

_CELLS = re.compile(r"(\$?[A-Z]{1,3})(\$?)(\d+)(?::(\$?[A-Z]{1,3})(\$?)(\d+))?")
_ROWS = re.compile(r"()(\$?)(\d+):()(\$?)(\d+)")  # whole ones, whose corners have no column


class End(NamedTuple):
    """A corner of a range. A row that is not `is_fixed` changes when the formula is filled down."""

    column: str
    is_fixed: bool
    row: int

    def __str__(self) -> str:
        return f"{self.column}{'$' if self.is_fixed else ''}{self.row}"


Ends = tuple[End, ...]  # one for a cell, two for a range, and none for what has been deleted
Rewrite = Callable[[str | None, Ends], Ends]  # given the sheet that the reference names, if it names one


def ends_of(text: str) -> Ends:
    """Of a reference such as B2, $B$2:C7 or 3:5. A name, or a whole column, has none."""
    if not (found := _CELLS.fullmatch(text) or _ROWS.fullmatch(text)):
        return ()
    corners = (found.groups()[:3], found.groups()[3:])
    return tuple(End(column, bool(dollar), int(row)) for column, dollar, row in corners if row)


def text_of(ends: Ends) -> str:
    """The reverse of `ends_of`."""
    return ":".join(map(str, ends)) if ends and min(end.row for end in ends) > 0 else GONE


def shifted(ends: Ends, rows: int) -> Ends:
    """As when the formula is copied so many rows down."""
    return tuple(end if end.is_fixed else end._replace(row=end.row + rows) for end in ends)


def rewritten(formula: str, rewrite: Rewrite) -> str:
    """The formula, with or without its equals sign, with each reference to cells rewritten."""
    sign = "=" if formula.startswith("=") else ""
    try:
        tokens = Tokenizer("=" + formula.removeprefix("=")).items
    except Exception:  # what openpyxl cannot parse stays as it is
        return formula
    is_changed = False
    for token in (token for token in tokens if token.subtype == "RANGE"):
        sheet, mark, cells = token.value.rpartition("!")
        if ends := ends_of(cells):
            new = rewrite(sheet.strip("'").replace("''", "'") if mark else None, ends)
            if new != ends:
                token.value = sheet + mark + text_of(new)
                is_changed = True
    return sign + "".join(token.value for token in tokens) if is_changed else formula


class Holder(NamedTuple):
    """A formula, and the way to replace it.

    Attributes
    ----------
    place
        In words, for a note.
    row
        Of its cell, if it is in one.
    area
        The ranges that it serves, if it is a rule. It is written for their first row.
    """

    formula: str
    replace: Callable[[str], None]
    place: str
    row: int = 0
    area: Any = None


def holders(sheet: Sheet) -> Iterator[Holder]:
    """Its cells, links, validations, conditional formats, tables' columns, charts and names."""
    for cell in sheet._cells.values():
        if isinstance(cell.value, ArrayFormula):
            yield from _attribute(cell.value, "text", f"{sheet.title}!{cell.coordinate}", row=cell.row)
        elif cell.data_type == "f":
            yield from _attribute(cell, "value", f"{sheet.title}!{cell.coordinate}", row=cell.row)
        if cell.hyperlink:
            yield from _attribute(cell.hyperlink, "location", f"the link in {sheet.title}!{cell.coordinate}")
    for validation in sheet.data_validations.dataValidation:
        for name in ("formula1", "formula2") if validation.sqref else ():
            place = f"the validation of {sheet.title}!{validation.sqref}"
            yield from _attribute(validation, name, place, area=validation.sqref)
    for formatting in sheet.conditional_formatting:
        place = f"the conditional format of {sheet.title}!{formatting.sqref}"
        for rule in formatting.rules:
            for k, formula in enumerate(rule.formula):
                yield Holder(formula, partial(rule.formula.__setitem__, k), place, area=formatting.sqref)
    for table in sheet.tables.values():
        for column in table.tableColumns:
            yield from _attribute(column.calculatedColumnFormula, "attr_text", f"the table {table.name}", area=[table])
    for series in (series for chart in sheet._charts for part in chart._charts for series in part.series):
        for data in (series.tx, series.cat, series.val, series.xVal, series.yVal):
            for kind in ("numRef", "strRef"):
                yield from _attribute(getattr(data, kind, None), "f", f"a chart on {sheet.title}")
    yield from names(sheet)


def names(owner: Any) -> Iterator[Holder]:
    """The defined names of a sheet or a workbook."""
    for title, name in owner.defined_names.items():
        yield from _attribute(name, "value", f"the name {title}")


def broken(book: Any) -> list[str]:
    """The places of all that refers to what is gone."""
    every = chain(names(book), *map(holders, book.worksheets))
    return list(dict.fromkeys(holder.place for holder in every if GONE in holder.formula))


def _attribute(owner: Any, name: str, place: str, row: int = 0, area: Any = None) -> Iterator[Holder]:
    if isinstance(formula := getattr(owner, name, None), str):
        yield Holder(formula, partial(setattr, owner, name), place, row, area)
