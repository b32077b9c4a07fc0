"""An instance in JSON, laid out as a table so that it is checked as any other is."""

from dataclasses import replace
from decimal import Decimal
from typing import Any

from rsched.errors import InputError, quote, suggest
from rsched.formats.cells.grid import Cell, check_area, clean, name_of
from rsched.formats.options import ReadOptions
from rsched.formats.shapes.json_matrix import is_of_releases, is_times, matrix_table
from rsched.formats.shapes.roles import is_open
from rsched.formats.shapes.table import Column, Table
from rsched.formats.shapes.words import duration_rank, header_key, is_setup, role_of, says
from rsched.limits import MAX_MACHINES

_JOBS = ("jobs", "tasks", "orders")
_COUNTS = ("machines", "m", "nmachines", "nummachines", "nbmachines", "numberofmachines", "machinecount")


def json_table(name: str, document: Any, options: ReadOptions) -> tuple[Table, ReadOptions]:
    """A list of jobs, alone or under "jobs", or else a matrix of times.

    The document's "machines" and "unit" stand in for the options of those names, and a number of machines for `count`.
    """
    if isinstance(document, list):
        is_matrix = document and all(isinstance(row, list) for row in document)
        document = {"processing" if is_matrix else "jobs": document}
    inner = [value for value in document.values() if isinstance(value, dict) and any(map(_is_main, value))]
    if len(inner) == 1 and not any(map(_is_main, document)):
        document = {key: value for key, value in document.items() if value is not inner[0]} | inner[0]
    if setup := next((key for key in document if is_setup(key) and key not in options.ignore), None):
        raise InputError(
            f"{name}, key {quote(setup)}: setup times are a different problem; to go without, use --ignore {setup}"
        )
    fields = {header_key(key): value for key, value in document.items()}
    listed, count = _machines(name, fields)
    try:
        ignore = [key for key in options.ignore if not (key in document and is_setup(key))]
        document = {key: value for key, value in document.items() if not is_setup(key)}
        options = replace(options, ignore=ignore, unit=options.unit or fields.get("unit"))
    except InputError as error:
        raise error.at(name) from None
    jobs = next((fields[key] for key in _JOBS if key in fields), None)
    if isinstance(jobs, dict) and all(isinstance(job, dict) for job in jobs.values()):
        jobs = [{"job": key} | job for key, job in jobs.items()]
    if isinstance(jobs, list) and any(isinstance(job, dict) for job in jobs):
        table = _records_table(name, jobs, listed)
        lists = {key: value for key, value in document.items() if isinstance(value, list | dict) and value}
        lists = {key: value for key, value in lists.items() if header_key(key) not in (*_JOBS, *_COUNTS)}
        if _lacks_what_is_beside(table, lists):
            document = document | {column.title: list(column.cells) for column in table.columns}
            document = {key: value for key, value in document.items() if header_key(key) not in _JOBS}
            jobs = Decimal(len(jobs))
        else:
            table.notes += [f"the key {quote(key)} is not read" for key in lists if isinstance(lists[key], list)]
    if not (isinstance(jobs, list) and any(isinstance(job, dict) for job in jobs)):
        table = matrix_table(name, document, jobs, listed, count, options)
        options = replace(options, layout=None, duration=None if table.picked else options.duration)
    if table.picked or any(says(column.title, "machines") for column in table.columns):
        return table, options
    table.names = listed if options.count is None else None
    is_one_duration = options.duration or any(duration_rank(column.title) is not None for column in table.columns)
    return table, replace(options, count=options.count or (count if is_one_duration else None))


def _is_main(key: str) -> bool:
    return header_key(key) in _JOBS or is_times(key)


def _lacks_what_is_beside(table: Table, lists: dict[str, Any]) -> bool:
    """Whether the jobs' own objects leave their times or their releases to lists beside them."""
    if any(map(is_of_releases, lists)) and not any(is_of_releases(column.title) for column in table.columns):
        return True
    times = (c for c in table.columns if c.has_amounts and not is_of_releases(c.title) and is_open(c))
    return any(map(is_times, lists)) and not table.picked and not any(times)


def _machines(name: str, fields: dict[str, Any]) -> tuple[list[str] | None, int | None]:
    """Their names if they are given, and their number."""
    given = next((fields[key] for key in _COUNTS if key in fields), None)
    if isinstance(given, Decimal) and given.is_finite() and 1 <= given <= MAX_MACHINES and given == int(given):
        return None, int(given)
    if given is None or given == []:
        return None, None
    if not isinstance(given, list):
        raise InputError(f'{name}: "machines" must be a list of names, or a number from 1 to {MAX_MACHINES:,}')
    listed = []
    for machine in given:
        if isinstance(machine, dict) and all(_is_name(key) or isinstance(machine[key], str) for key in machine):
            is_plain = not any(map(is_of_releases, machine))
            machine = next((machine[key] for key in machine if _is_name(key) and is_plain), machine)
        if isinstance(machine, dict | list):
            raise InputError(f'{name}: "machines" must be a list of names; give speeds as a time on each machine')
        listed.append(name_of(clean(machine)))
    if len(set(listed)) < len(listed):
        raise InputError(f'{name}: "machines" has a repeated name')
    return listed, len(listed)


def _is_name(key: str) -> bool:
    return header_key(key) in ("id", "name") or says(key, "machine")


def _records_table(name: str, jobs: list[Any], listed: list[str] | None) -> Table:
    nested: dict[str, None] = {}
    records = [_flatten(f"{name}, job {k}", job, listed, nested) for k, job in enumerate(jobs, 1)]
    keys = dict.fromkeys(key for record in records for key in record)
    if len(keys) > 2 * MAX_MACHINES:
        raise InputError(f"{name}: there are more machines than the limit of {MAX_MACHINES:,}")
    machines = listed if listed and keys.keys() & listed else []
    header = [key for key in keys if key not in machines] + machines
    if not header:
        raise InputError(f"{name}: there are no jobs; expected a list with one object a job")
    table = Table(name, f"{name}, job 1", [])
    check_area(name, len(records), len(header))
    for number, key in enumerate(header, 1):
        cells = [record.get(key, "") for record in records]
        table.columns.append(Column(key, cells, name, range(1, len(records) + 1), number, "job"))
    table.picked = machines or list(nested) or None
    return table


def _flatten(where: str, job: Any, listed: list[str] | None, nested: dict[str, None]) -> dict[str, Cell]:
    """A job's cells by title. The machines of its nested times are added to `nested`."""
    if not isinstance(job, dict):
        raise InputError(f"{where}: expected an object, but found {quote(job)}")
    cells: dict[str, Cell] = {}
    keys = [key for key in job if is_times(key) or header_key(key) == "machines"]
    has_own = len(keys) > 1 and "machines" in map(header_key, keys)  # machines, to which its times apply
    for key, value in job.items():
        entries = [(clean(key), value)]
        if isinstance(value, list) and value and all(isinstance(c, dict) and any(map(is_times, c)) for c in value):
            value, keys = _choices(where, key, value), [*keys, key]
        if isinstance(value, dict) and role_of(key) == "release":  # as in {"min": 0, "max": 3}
            entries = [(f"{key} {end}", moment) for end, moment in value.items()]
        is_nested = isinstance(value, dict) or (isinstance(value, list) and listed)
        if is_nested and key in keys and not (has_own and isinstance(value, list)):
            entries = _times(where, value, listed)
            nested.update(dict.fromkeys(title for title, _ in entries))
        for title, cell in entries:
            if title in cells:
                raise InputError(f"{where}: {quote(title)} is given twice")
            cells[title] = clean(cell)
    return cells


def _choices(where: str, key: str, choices: list[dict[str, Any]]) -> dict[str, Any]:
    """The times by machine, from objects such as {"machine": "Saw", "time": 6}."""
    if says(key, "a step") or header_key(key) in _JOBS or "rout" in key.lower():
        raise InputError(f"{where}: {quote(key)} gives a job several steps, which is a different problem")
    times = {}
    for choice in choices:
        names = [name_of(clean(value)) for field, value in choice.items() if _is_name(field)]
        found = [value for field, value in choice.items() if is_times(field)]
        if not names or len(found) != 1 or names[0] in times or any(says(field, "a step") for field in choice):
            raise InputError(f'{where}: each object in {quote(key)} needs a "machine" of its own, and a "time"')
        times[names[0]] = found[0]
    return times


def _times(where: str, times: dict[str, Any] | list[Any], listed: list[str] | None) -> list[tuple[str, Any]]:
    if isinstance(times, dict):
        for machine in times:
            if listed is not None and clean(machine) not in listed:
                raise InputError(f"{where}: unknown machine {quote(machine)}{suggest(machine, listed)}")
        return [(clean(machine), time) for machine, time in times.items()]
    if listed is None or len(times) != len(listed):
        raise InputError(f'{where}: a list of {len(times)} times needs a list of as many "machines" beside "jobs"')
    return list(zip(listed, times, strict=True))
