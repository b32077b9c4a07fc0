"""Reading a plan: a result's JSON, or a table with the columns `machine` and `job` in running order."""

import os
import re
import unicodedata
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

from rsched.errors import InputError, Problems, listing, quote
from rsched.formats.cells.grid import Cell, Grid, Unsaved, clean, frame_grid, name_of
from rsched.formats.cells.json_text import is_json, parse_json
from rsched.formats.cells.text import text_grid
from rsched.formats.cells.workbook import Workbook
from rsched.formats.options import ReadOptions
from rsched.formats.shapes.words import header_key, job_rank
from rsched.formats.source import PathLike, Source
from rsched.formats.writing import unguard
from rsched.model.instance import Instance
from rsched.model.schedule import Schedule, ScheduleBuilder

if TYPE_CHECKING:
    import pandas as pd

_MACHINE = re.compile("(?:machine|resource|station|line)(?:s|id|name|no|nr|number)?")
_POSITION = re.compile("position|pos|sequence|seq|order|rank|step|start|starttime")


class _Entry(NamedTuple):
    place: str
    machine: str
    job: str


def read_plan(
    path: "PathLike | pd.DataFrame", instance: Instance, *, encoding: str | None = None, sheet: str | None = None
) -> Schedule:
    """Read a plan for the instance from CSV, TSV, a workbook, JSON, '-' or a DataFrame.

    A plan that misses, repeats or misplaces a job raises an `InputError` that names it.
    """
    if isinstance(path, str | os.PathLike):
        source = Source.open(path)
        name, entries = source.name, _file_entries(source, ReadOptions(encoding=encoding, sheet=sheet))
    else:
        name, entries = "DataFrame", _table_entries(frame_grid(path))
    machine_named = _matcher([entry.machine for entry in entries], instance.machines)
    job_named = _matcher([entry.job for entry in entries], instance.jobs)
    builder = ScheduleBuilder(instance, name)
    for place, machine, job in entries:
        builder.append_named(machine_named(machine), job_named(job), place)
    return builder.finish()


def _file_entries(source: Source, options: ReadOptions) -> list[_Entry]:
    if source.is_workbook:
        book = Workbook(source)
        sheets = list(options.sheet or book.likeliest(_header_score))
        if len(sheets) > 1:
            raise book.undecided(sheets, "--plan-sheet")
        return _table_entries(book.grid(sheets[0]))
    text = source.text(options.encoding)
    if is_json(text):
        return _json_entries(source.name, parse_json(source.name, text))
    return _table_entries(text_grid(source.name, text, _header_score))


def _matcher(written: list[str], names: Sequence[str]) -> Callable[[str], str]:
    """Maps names as written to the instance's: without CSV's guards if the file has them, accents composed."""
    exact = set(names)
    composed = {_loose(name): name for name in names}
    guarded = sum(unguard(name) in exact for name in written) > sum(name in exact for name in written)

    def match(name: str) -> str:
        name = unguard(name) if guarded else name
        return name if name in exact else composed.get(_loose(name), name)

    return match


def _loose(name: str) -> str:
    return unicodedata.normalize("NFC", " ".join(name.split()))


def _find(cells: Sequence[Cell]) -> tuple[list[int], list[int], list[int]]:
    """The columns that may be the machine, the job (only the likeliest) and the position."""
    keys = [header_key(cell) for cell in cells]
    ranks = {k: rank for k, key in enumerate(keys) if (rank := job_rank(key)) is not None}
    machines, positions = ([k for k, key in enumerate(keys) if p.fullmatch(key)] for p in (_MACHINE, _POSITION))
    jobs = [k for k in ranks if ranks[k] == min(ranks.values())]
    return machines, jobs, [k for k in positions if k not in jobs]


def _header_score(cells: Sequence[Cell]) -> int:
    return sum(map(bool, _find(cells)[:2]))


def _table_entries(grid: Grid) -> list[_Entry]:
    rows = grid.rows(grid.header_at(_header_score))
    number, header = next(rows)
    machines, jobs, positions = _find(header)
    if len(machines) != 1 or len(jobs) != 1:
        found = listing([quote(title) for title in header], 6)
        raise InputError(f"{grid.place(number)}: a plan needs one column machine and one column job; found {found}")

    def place(row: int, column: int) -> str:
        return f"{grid.place(row)}, column {quote(header[column])}"

    problems, entries = Problems(), list[_Entry]()
    last_position: dict[str, float] = {}
    for number, cells in rows:
        if grid.delimiter and any(cell != "" for cell in cells[len(header) :]):
            problems.add(f"{grid.place(number)}: the row has more cells than the header")
        cells += [""] * (len(header) - len(cells))
        for cell in (cells[machines[0]], cells[jobs[0]]):
            if isinstance(cell, Unsaved):
                raise cell.refusal()
        machine, job = name_of(cells[machines[0]]), name_of(cells[jobs[0]])
        if not machine or not job:
            problems.add(f"{place(number, jobs[0] if machine else machines[0])}: the cell is empty")
        position = name_of(cells[positions[0]]) if positions else ""
        if re.fullmatch(r"[0-9]+(\.[0-9]*)?", position):
            if float(position) < last_position.get(machine, 0):
                problems.add(
                    f"{place(number, positions[0])}: job {quote(job)} has {position} here, but its row "
                    "comes after a later one; rows are the running order, so sort them or delete this column"
                )
            last_position[machine] = float(position)
        entries.append(_Entry(f"{grid.row_word} {number}", machine, job))
    problems.check()
    return entries


def _json_entries(name: str, document: Any) -> list[_Entry]:
    if isinstance(document, dict):
        document = next(
            (v for k, v in document.items() if header_key(k) == "schedule" and isinstance(v, dict)), document
        )
    if isinstance(document, list) and document and all(isinstance(record, dict) for record in document):
        header = list(document[0])
        rows = [(k, [clean(record.get(key)) for key in header]) for k, record in enumerate(document, 1)]
        return _table_entries(Grid(name, [(1, header), *rows], row_word="entry"))
    if not isinstance(document, dict):
        raise InputError(f'{name}: expected a plan such as {{"schedule": {{"M1": ["J2", "J1"]}}}}')
    entries = []
    for machine, jobs in document.items():
        if not isinstance(jobs, list) or not all(isinstance(job, str | Decimal) for job in jobs):
            raise InputError(f"{name}, machine {quote(machine)}: expected a list of job names, found {quote(jobs)}")
        entries += [_Entry(f"machine {quote(machine)}", machine, str(job)) for job in jobs]
    return entries
