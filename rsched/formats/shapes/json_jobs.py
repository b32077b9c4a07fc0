"""An instance in JSON, laid out as a table so that it is checked as any other is."""

from dataclasses import replace
from typing import Any

from rsched.errors import InputError, quote, suggest
from rsched.formats.cells.grid import Cell, clean, name_of
from rsched.formats.options import ReadOptions
from rsched.formats.shapes.table import Sheet
from rsched.formats.shapes.words import header_key, role_of
from rsched.limits import MAX_MACHINES

_TIMES = ("processing", "processingtimes", "times", "p", "durations", "machines")


def json_sheet(name: str, document: Any, options: ReadOptions) -> tuple[Sheet, ReadOptions]:
    """A list of jobs, alone or under "jobs". Times are keys of the job, or under its "processing".

    There they are an object by machine, or a list in the order of the document's "machines". That list and
    the document's "unit" stand in for the options of those names.
    """
    listed: list[str] | None = None
    if isinstance(document, dict):
        fields = {header_key(key): value for key, value in document.items()}
        if setup := next((key for key in document if "setup" in header_key(key)), None):
            raise InputError(f"{name}, key {quote(setup)}: setup times are a different problem")
        if "jobs" not in fields:
            raise InputError(f'{name}: expected a list of jobs, or an object with the key "jobs"')
        if "machines" in fields:
            if not isinstance(fields["machines"], list):
                raise InputError(f'{name}: "machines" must be a list of names')
            listed = [name_of(clean(machine)) for machine in fields["machines"]]
            if len(set(listed)) < len(listed):
                raise InputError(f'{name}: "machines" has a repeated name')
        try:
            machines = options.machines or (listed and [machine for machine in listed if machine not in options.ignore])
            options = replace(options, machines=machines, unit=options.unit or fields.get("unit"))
        except InputError as error:
            raise error.at(name) from None
        document = fields["jobs"]
    if not isinstance(document, list) or not document:
        raise InputError(f"{name}: there are no jobs; expected a list with one object a job")
    records = [_flatten(f"{name}, job {k}", job, listed) for k, job in enumerate(document, 1)]
    keys = dict.fromkeys(key for record in records for key in record)
    if len(keys) > 2 * MAX_MACHINES:
        raise InputError(f"{name}: there are more machines than the limit of {MAX_MACHINES:,}")
    header = [key for key in keys if key not in (listed or ())] + (listed or [])
    rows = ((k, [record.get(key, "") for key in header]) for k, record in enumerate(records, 1))
    return Sheet(name, (1, header), rows, row_word="job"), options


def _flatten(where: str, job: Any, listed: list[str] | None) -> dict[str, Cell]:
    if not isinstance(job, dict):
        raise InputError(f"{where}: expected an object, but found {quote(job)}")
    cells: dict[str, Cell] = {}
    for key, value in job.items():
        entries = [(clean(key), value)]
        if header_key(key) in _TIMES and isinstance(value, dict | list):
            entries = _times(where, value, listed)
        for title, cell in entries:
            if isinstance(cell, list) and role_of(title):
                raise InputError(f'{where}: {quote(title)} is a list; give "release_min" and "release_max" one each')
            if title in cells:
                raise InputError(f"{where}: {quote(title)} is given twice")
            cells[title] = clean(cell)
    return cells


def _times(where: str, times: dict[str, Any] | list[Any], listed: list[str] | None) -> list[tuple[str, Any]]:
    if isinstance(times, dict):
        for machine in times:
            if listed is not None and clean(machine) not in listed:
                raise InputError(f"{where}: unknown machine {quote(machine)}{suggest(machine, listed)}")
        return [(clean(machine), time) for machine, time in times.items()]
    if listed is None or len(times) != len(listed):
        raise InputError(f'{where}: a list of {len(times)} times needs a list of as many "machines" beside "jobs"')
    return list(zip(listed, times, strict=True))
