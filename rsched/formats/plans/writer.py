"""Writing a plan as CSV, xlsx or JSON."""

import io
import json
from pathlib import Path

from rsched.errors import InputError, quote
from rsched.formats.source import PathLike
from rsched.formats.writing import csv_text, format_of, write_file
from rsched.model.result import Evaluation, Slot

PLAN_FORMATS = ("csv", "xlsx", "json")


def write_plan(result: Evaluation, path: PathLike) -> None:
    """Write the plan with its timetable, in the format that the path's extension names."""
    target = Path(path)
    form = format_of(target, PLAN_FORMATS)
    write_file(target, _xlsx(result) if form == "xlsx" else _csv(result) if form == "csv" else result_json(result))


def result_json(result: Evaluation) -> str:
    """The result as one line of JSON."""
    return json.dumps(result.to_dict(), ensure_ascii=False) + "\n"


def _csv(result: Evaluation) -> str:
    text = csv_text([Slot._fields, *result.rows()])
    return text if text.isascii() else f"\ufeff{text}"  # without the mark, Excel assumes a local code page


def _xlsx(result: Evaluation) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    book = Workbook()
    sheet = book.active
    sheet.title, sheet.freeze_panes = "Plan", "A2"
    for number, row in enumerate([Slot._fields, *result.rows()], 1):
        for column, value in enumerate(row, 1):
            if isinstance(value, str) and ILLEGAL_CHARACTERS_RE.search(value):
                raise InputError(f"xlsx cannot hold the control character in {quote(value)}; use CSV or JSON")
            cell = sheet.cell(number, column, value)
            if isinstance(value, str):
                cell.data_type = "s"  # or a name that starts with '=' would be stored as a formula
    for cells in sheet.columns:
        cells[0].font = Font(bold=True)
        sheet.column_dimensions[cells[0].column_letter].width = min(50, 2 + max(len(str(c.value)) for c in cells))
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
