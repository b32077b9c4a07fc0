"""Writing a plan as CSV, xlsx or JSON."""

import json
from pathlib import Path

from rsched.formats.plans.existing import Existing
from rsched.formats.plans.table import PlanTable
from rsched.formats.source import PathLike
from rsched.formats.writing import csv_text, format_of, write_file
from rsched.model.result import Evaluation

PLAN_FORMATS = ("csv", "xlsx", "json")


def write_plan(result: Evaluation, path: PathLike) -> None:
    """Write the plan with its timetable, in the format that the path's extension names.

    Where the path holds a plan that was filled in, its own columns and sheets are kept. If it has times that the
    result does not know of, it is left as it is, and an `InputError` says so.
    """
    target = Path(path)
    form = format_of(target, PLAN_FORMATS)
    existing = Existing.at(target, result.instance)
    existing.check_carried(result.instance, result.instance.shop.started)
    if form == "json":
        write_file(target, result_json(result))
    elif form == "csv":
        text = csv_text(PlanTable(result, existing).text_rows())
        write_file(target, text if text.isascii() else f"\ufeff{text}")  # or Excel assumes a local code page
    else:
        from rsched.formats.plans.workbook import workbook

        write_file(target, workbook(PlanTable(result, existing), existing))


def result_json(result: Evaluation) -> str:
    """The result as one line of JSON."""
    return json.dumps(result.to_dict(), ensure_ascii=False) + "\n"
