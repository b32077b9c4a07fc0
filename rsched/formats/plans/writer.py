"""Writing a plan as CSV, xlsx or JSON."""

import json
import logging
from collections import Counter
from pathlib import Path

from rsched.errors import InputError, quote
from rsched.formats.cells.grid import BLANKS
from rsched.formats.plans.backup import back_up
from rsched.formats.plans.entries import Entries
from rsched.formats.plans.existing import Existing
from rsched.formats.plans.table import PlanTable
from rsched.formats.source import PathLike
from rsched.formats.writing import LONGEST_TEXT, UNFIT_FOR_XML, csv_text, escaped, format_of, write_file
from rsched.model.instance import Instance
from rsched.shop.result import Evaluation

log = logging.getLogger(__name__)

PLAN_FORMATS = ("csv", "xlsx", "json")


def write_plan(result: Evaluation, path: PathLike) -> None:
    """Write the plan with its timetable, in the format that the path's extension names.

    Where the path holds a plan that was filled in, its own columns and sheets are kept, and so is a copy of a workbook
    that anyone has changed. If it has times that the result does not know of, it is left as it is, and an `InputError`
    says so.
    """
    target = Path(path)
    existing, form = checked_target(target, result.instance), format_of(target, PLAN_FORMATS)
    for note in dict.fromkeys(existing.forgotten(result.instance)):
        log.warning("%s: %s", path, note)
    if form == "json":
        write_file(target, result_json(result))
    elif form == "csv":
        table = PlanTable(result, existing.entries)
        table.note_losses()
        text = csv_text(table.text_rows())
        write_file(target, text if text.isascii() else f"\ufeff{text}")  # or Excel assumes a local code page
        if result.instance.shop.down:
            log.warning("%s: CSV does not remember downtime; give --down again when you plan from it", path)
        if result.instance.shop.still_busy or result.held:
            log.warning("%s: CSV does not remember busy machines; give --busy-until again when you plan from it", path)
    else:
        from rsched.formats.plans.workbook import workbook

        old = existing.entries if existing.workbook else Entries(str(path), [])
        content = workbook(PlanTable(result, old), existing)
        back_up(target)
        write_file(target, content)


def checked_target(path: Path, instance: Instance) -> Existing:
    """What the path holds, unless it cannot take a plan for this instance without loss."""
    form = format_of(path, PLAN_FORMATS)
    for kind, names in (("job", instance.jobs), ("machine", instance.machines)) if form != "json" else ():
        seen = Counter(name.strip(BLANKS) for name in names)
        for name in names:
            faults = {
                "has a control character": form == "xlsx" and UNFIT_FOR_XML.search(name),
                f"is longer than {LONGEST_TEXT:,} characters": form == "xlsx" and len(escaped(name)) > LONGEST_TEXT,
                "is blank, or differs from another only in the spaces around it": seen[name.strip(BLANKS)] > 1
                or not name.strip(BLANKS),
            }
            if cause := next((cause for cause, is_so in faults.items() if is_so), None):
                raise InputError(
                    f"{path}: {form} cannot hold the {kind} {quote(name)}, which {cause}; rename it, or use JSON"
                )
    existing = Existing.at(path, instance)
    existing.check_carried(instance)
    return existing


def result_json(result: Evaluation) -> str:
    """The result as one line of JSON."""
    return json.dumps(result.to_dict(), ensure_ascii=False) + "\n"
