"""An instance in JSON, laid out as a table so that it is checked as any other is."""

from decimal import Decimal
from typing import Any

from rsched.errors import InputError, quote, suggest
from rsched.formats.cells.grid import Cell, check_area, clean, name_of
from rsched.formats.headers.header import header
from rsched.formats.headers.names import key_of
from rsched.formats.jobs.sources.json_matrix import Outline, is_of_releases, is_times, lists_table, numbered_columns
from rsched.formats.jobs.table import JobTable
from rsched.formats.jobs.uncertain import IS_AN_INTERVAL, least_and_most
from rsched.formats.options import ReadOptions
from rsched.formats.source import faults_at
from rsched.limits import MAX_MACHINES

_JOBS = ("jobs", "tasks", "orders")
_COUNTS = ("machines", "m", "nmachines", "nummachines", "nbmachines", "numberofmachines", "machinecount")


def json_table(name: str, document: Any, options: ReadOptions) -> JobTable:
    """A list of jobs, alone or under "jobs", or else a matrix of times.

    The document's "unit" stands in for the option of that name, and its number of machines for `count`.
    """
    document = _unwrapped(document)
    setups = [key for key in document if header(key).is_setup]
    if setup := next((key for key in setups if key not in options.ignore), None):
        cause = f"setup times are a different problem; to go without, use --ignore {setup}"
        raise InputError(f"{name}, key {quote(setup)}: {cause}")
    fields = {key_of(key): value for key, value in document.items()}
    outline = Outline(name, *_machines(name, fields))
    with faults_at(name):
        unit = options.unit or ReadOptions(unit=fields.get("unit")).unit
    document = {key: value for key, value in document.items() if key not in setups}
    table = _table(outline, document, next((fields[key] for key in _JOBS if key in fields), None), options)
    table.settled |= {"unit": unit, "ignore": [key for key in options.ignore if key not in setups]}
    if not (table.picked or options.count is not None or any(c.header.names_machines for c in table.columns)):
        has_duration = options.duration or any(column.header.is_duration for column in table.columns)
        table.names, table.settled["count"] = outline.machines, outline.m if has_duration else None
    return table


def _unwrapped(document: Any) -> dict[str, Any]:
    """An object with the jobs or the times at its top."""
    if isinstance(document, list):
        return {"processing" if document and all(isinstance(row, list) for row in document) else "jobs": document}
    inner = [value for value in document.values() if isinstance(value, dict) and any(map(_is_main, value))]
    if len(inner) == 1 and not any(map(_is_main, document)):
        return {key: value for key, value in document.items() if value is not inner[0]} | inner[0]
    return document


def _is_main(key: str) -> bool:
    return key_of(key) in _JOBS or is_times(key)


def _table(outline: Outline, document: dict[str, Any], jobs: Any, options: ReadOptions) -> JobTable:
    """The jobs' own objects may leave their times or their releases to lists beside them."""
    if isinstance(jobs, dict) and all(isinstance(job, dict) for job in jobs.values()):
        jobs = [{"job": key} | job for key, job in jobs.items()]
    if not (isinstance(jobs, list) and any(isinstance(job, dict) for job in jobs)):
        return lists_table(outline, document, jobs, options)
    table = _records_table(outline.name, jobs, outline.machines)
    beside = [key for key, value in document.items() if isinstance(value, list | dict) and value]
    beside = [key for key in beside if key_of(key) not in (*_JOBS, *_COUNTS)]
    has_release = any(is_of_releases(column.title) for column in table.columns)
    numbers = (column for column in table.columns if column.has_amounts and column.header.is_open)
    has_times = table.picked or not all(is_of_releases(column.title) for column in numbers)
    if (any(map(is_of_releases, beside)) and not has_release) or (any(map(is_times, beside)) and not has_times):
        document = document | {column.title: list(column.cells) for column in table.columns}
        document = {key: value for key, value in document.items() if key_of(key) not in _JOBS}
        return lists_table(outline, document, Decimal(len(jobs)), options)
    table.notes += [f"the key {quote(key)} is not read" for key in beside if isinstance(document[key], list)]
    return table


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
    return key_of(key) in ("id", "name") or header(key).is_machine


def _records_table(name: str, jobs: list[Any], listed: list[str] | None) -> JobTable:
    nested: dict[str, None] = {}
    records = [_flatten(f"{name}, job {k}", job, listed, nested) for k, job in enumerate(jobs, 1)]
    keys = dict.fromkeys(key for record in records for key in record)
    if len(keys) > 2 * MAX_MACHINES:
        raise InputError(f"{name}: there are more machines than the limit of {MAX_MACHINES:,}")
    machines = listed if listed and keys.keys() & listed else []
    if not (titles := [key for key in keys if key not in machines] + machines):
        raise InputError(f"{name}: there are no jobs; expected a list with one object a job")
    check_area(name, len(records), len(titles))
    columns = numbered_columns(name, {key: [record.get(key, "") for record in records] for key in titles})
    return JobTable(name, f"{name}, job 1", columns, picked=machines or list(nested) or None)


def _flatten(where: str, job: Any, listed: list[str] | None, nested: dict[str, None]) -> dict[str, Cell]:
    """A job's cells by title. The machines of its nested times are added to `nested`."""
    if not isinstance(job, dict):
        raise InputError(f"{where}: expected an object, but found {quote(job)}")
    cells: dict[str, Cell] = {}
    keys = [key for key in job if is_times(key) or key_of(key) == "machines"]
    has_own = len(keys) > 1 and "machines" in map(key_of, keys)  # machines, to which its times apply
    for key, value in job.items():
        entries = [(clean(key), value)]
        if isinstance(value, list) and value and all(isinstance(c, dict) and any(map(is_times, c)) for c in value):
            value, keys = _choices(where, key, value), [*keys, key]
        if isinstance(value, dict) and header(key).role == "release":  # as in {"min": 0, "max": 3}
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
    if header(key).is_step or key_of(key) in _JOBS or "rout" in key.lower():
        raise InputError(f"{where}: {quote(key)} gives a job several steps, which is a different problem")
    times = {}
    for choice in choices:
        names = [name_of(clean(value)) for field, value in choice.items() if _is_name(field)]
        found = [value for field, value in choice.items() if is_times(field)]
        if not names or len(found) != 1 or names[0] in times or any(header(field).is_step for field in choice):
            raise InputError(f'{where}: each object in {quote(key)} needs a "machine" of its own, and a "time"')
        times[names[0]] = found[0]
    return times


def _times(where: str, times: dict[str, Any] | list[Any], listed: list[str] | None) -> list[tuple[str, Any]]:
    if isinstance(times, dict):
        for machine, time in times.items():
            if isinstance(time, dict) and any(least_and_most(list(time))):
                raise InputError(f"{where}: the time on {quote(machine)} {IS_AN_INTERVAL}")
            if listed is not None and clean(machine) not in listed:
                raise InputError(f"{where}: unknown machine {quote(machine)}{suggest(machine, listed)}")
        return [(clean(machine), time) for machine, time in times.items()]
    if listed is None or len(times) != len(listed):
        raise InputError(f'{where}: a list of {len(times)} times needs a list of as many "machines" beside "jobs"')
    return list(zip(listed, times, strict=True))
