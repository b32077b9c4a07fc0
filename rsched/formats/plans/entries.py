"""The rows of a plan, from a result's JSON or from a table with the columns `machine` and `job`."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

from rsched.errors import InputError, listing, quote
from rsched.formats.cells.contents import flag
from rsched.formats.cells.grid import Cell, Grid, Unsaved, clean, extent, name_of
from rsched.formats.cells.json_text import as_rows, is_json, parse_json
from rsched.formats.cells.text import text_grid
from rsched.formats.cells.workbook import Workbook
from rsched.formats.headers.header import header, surest
from rsched.formats.source import Source

TO_FILL_IN = ("started", "finished")
_LATEST_FINISH = "latest_finish"
PINNED, PIN_MARK = "pinned", "x"
# Labels in a workbook's summary. Those that start with a space follow a machine's name.
HEADING, PLANNED_AT = "The plan", "Planned at"
BUSY_UNTIL, WAS_BUSY_UNTIL, DOWN = " is busy until", " was busy until", " is down from, until"
HOURS_OF = "Hours of "


@dataclass(frozen=True)
class Entry:
    """One job of a plan, as written.

    Attributes
    ----------
    place
        Within the file, as in "row 3".
    cells
        The whole row, by header.
    fault
        What is wrong with the row as a whole, if anything.
    number
        Of the row, in a table.
    """

    place: str
    machine: str
    job: str
    position: Cell = ""
    started: Cell = ""
    finished: Cell = ""
    processing: Cell = ""
    pinned: Cell = ""
    cells: Mapping[str, Cell] = field(default_factory=dict)
    fault: str = ""
    number: int = 0

    @property
    def has_begun(self) -> bool:
        """Whether the planner has entered a time."""
        return self.started != "" or self.finished != ""

    @property
    def is_pinned(self) -> bool:
        """Whether it has any mark but one that says no."""
        return flag(self.pinned) is not False


@dataclass(frozen=True)
class Entries:
    """A plan as written.

    Attributes
    ----------
    titles
        The header of each of an entry's fields that there is a column for.
    header, header_row
        The titles of all columns, and the number of their row.
    busy
        The machines that were or had been busy when the plan was made, each with its time under `finished`.
    down
        The downtime that it knew of, from `started` until `finished`.
    with_own_hours
        The machines that had hours of their own.
    planned_at
        When it was made.
    finishes
        Each job's latest finish by it, if it has a timetable.
    end, late
        In JSON: its latest end as a plain number, and its late jobs.
    """

    name: str
    rows: list[Entry]
    titles: Mapping[str, str] = field(default_factory=dict)
    header: Sequence[str] = ()
    header_row: int = 1
    busy: Sequence[Entry] = ()
    planned_at: Cell = ""
    down: Sequence[Entry] = ()
    with_own_hours: Sequence[str] = ()
    finishes: Mapping[str, Cell] = field(default_factory=dict)
    end: Cell = ""
    late: Sequence[str] | None = None

    @property
    def file(self) -> str:
        """The name without any sheet."""
        return self.name.partition(", sheet ")[0]

    @property
    def is_to_fill_in(self) -> bool:
        """Whether the plan has entries, or a column for them."""
        has_column = not self.titles.keys().isdisjoint((*TO_FILL_IN, PINNED))
        return has_column or any(row.has_begun or row.is_pinned for row in self.rows)

    def place(self, entry: Entry, role: str = "") -> str:
        """The file and the row, and the column if a role is given."""
        column = f", column {quote(self.titles.get(role, role))}" if role else ""
        return f"{self.name}, {entry.place}{column}"


def file_entries(source: Source, encoding: str | None, sheet: str | None) -> Entries:
    """The plan in a file of any format."""
    if source.is_workbook:
        book = Workbook(source)
        sheets = [sheet] if sheet else book.likeliest(_header_score)
        if len(sheets) > 1:
            raise book.undecided(sheets, "--plan-sheet")
        return with_summary(table_entries(book.grid(sheets[0])), book)
    text = source.text(encoding)
    if is_json(text):
        return _json_entries(source.name, parse_json(source.name, text))
    return table_entries(text_grid(source.name, text, _header_score))


def table_entries(grid: Grid) -> Entries:
    """The plan in a table."""
    rows = grid.rows(grid.header_at(_header_score))
    header_row, head = next(rows)
    found = _find(head)
    if len(found["machine"]) != 1 or len(found["job"]) != 1:
        there = listing([quote(title) for title in head], 6)
        raise InputError(f"{grid.place(header_row)}: a plan needs one column machine and one column job; found {there}")
    columns = {role: ks[0] for role, ks in found.items() if ks}
    entries, titles = [], _titles(head)
    for number, cells in rows:
        fault = "the row has more cells than the header" if grid.delimiter and extent(cells) > len(head) else ""
        cells += [""] * (len(head) - len(cells))
        fields = {role: cells[k] for role, k in columns.items()}
        for role in ("machine", "job", PINNED):
            if isinstance(fields.get(role), Unsaved):
                raise fields[role].refusal()
        for role in ("machine", "job"):
            fields[role] = name_of(fields[role])
        if not grid.delimiter and all(fields.get(role, "") == "" for role in ("job", *TO_FILL_IN)):
            continue  # a note or a total of the planner's
        titles += [f"column {k + 1}" for k in range(len(titles), extent(cells))]
        by_title = dict(zip(titles, cells, strict=False))
        entries.append(Entry(f"{grid.row_word} {number}", **fields, cells=by_title, fault=fault, number=number))
    finishes = {entry.job: entry.cells.get(_LATEST_FINISH, "") for entry in entries}
    named = {role: titles[k] for role, k in columns.items()}
    return Entries(grid.name, entries, named, titles, header_row, finishes=finishes)


def _titles(head: Sequence[Cell]) -> list[str]:
    """A column with no title of its own goes by its number."""
    titles: dict[str, None] = {}
    for k, title in enumerate(map(name_of, head[: extent(head)])):
        titles[title if title and title not in titles else f"column {k + 1}"] = None
    return list(titles)


def with_summary(entries: Entries, book: Workbook) -> Entries:
    """The entries with what the summary remembers. That sheet is told by its heading, as it may be renamed."""
    for sheet in book.names:
        with suppress(InputError):  # a sheet of the planner's own need not be readable
            grid = book.peek(sheet)
            rows = grid.rows(0) if any(cells[0] == HEADING for _, cells in grid.top) else ()
            planned_at: Cell = ""
            busy, down, with_own_hours = [], [], []
            for k, (first, *times) in rows:
                label, place = name_of(first), f"sheet {quote(sheet)}, row {k}"
                start, end = [*times, "", ""][:2]
                if label == PLANNED_AT:
                    planned_at = start
                elif label.endswith((BUSY_UNTIL, WAS_BUSY_UNTIL)) and start != "":
                    machine = label.removesuffix(BUSY_UNTIL).removesuffix(WAS_BUSY_UNTIL)
                    busy.append(Entry(place, machine, "", finished=start))
                elif label.endswith(DOWN) and (start, end) != ("", ""):
                    down.append(Entry(place, label.removesuffix(DOWN), "", started=start, finished=end))
                elif label.startswith(HOURS_OF) and label.removeprefix(HOURS_OF) not in with_own_hours:
                    with_own_hours.append(label.removeprefix(HOURS_OF))
            if busy or down or with_own_hours or planned_at != "":
                return replace(entries, busy=busy, down=down, with_own_hours=with_own_hours, planned_at=planned_at)
    return entries


def _find(cells: Sequence[Cell]) -> dict[str, list[int]]:
    """The likeliest columns for each role."""
    titles = list(map(header, cells))
    nouns = [k for k, title in enumerate(titles) if title.may_name_jobs and not title.is_index]
    jobs = surest(title.job_rank for title in titles) or nouns
    return {
        "machine": surest(title.machine_rank for title in titles),
        "job": jobs,
        "position": surest(None if k in jobs else title.position_rank for k, title in enumerate(titles)),
        "started": surest(title.started_rank for title in titles),
        "finished": surest(title.finished_rank for title in titles),
        PINNED: surest(title.pinned_rank for title in titles),
        "processing": surest(title.processing_rank for title in titles),
    }


def _header_score(cells: Sequence[Cell]) -> float:
    """Rarer words count for less, so that a plan wins over its job list, which may have 'Ship' and 'Berth'."""
    titles = list(map(header, cells))
    common = any(title.machine_rank in (0, 1) for title in titles) + any(title.role == "job" for title in titles)
    found = _find(cells)
    return max(common, 1.5 * bool(found["machine"] and found["job"]))


def _json_entries(name: str, document: Any) -> Entries:
    if not isinstance(document, dict):
        return _records(name, document)
    plans = [value for key, value in document.items() if header(key).key == "schedule" and isinstance(value, dict)]
    if not plans:
        return Entries(name, _sequences(name, document, []))
    begun = _records(name, document["started"]).rows if document.get("started") else []
    rows = _sequences(name, plans[0], [replace(entry, place=f"started, {entry.place}") for entry in begun])
    pinned = document.get(PINNED) or []
    if not isinstance(pinned, list) or not {*map(str, pinned)} <= {row.job for row in rows}:
        raise InputError(f"{name}, {PINNED}: expected a list of the schedule's jobs, found {quote(pinned)}")
    pinned = set(map(str, pinned))
    busy = _stretches(name, document, "was_busy_until")
    if isinstance(times := document.get("busy_until"), dict):
        busy += [Entry("busy_until", machine, "", finished=clean(time)) for machine, time in times.items()]
    timetable, due = document.get("timetable"), document.get("due")
    slots = [slot for slot in timetable if isinstance(slot, dict)] if isinstance(timetable, list) else []
    late = due.get("late") if isinstance(due, dict) else None
    return Entries(
        name,
        [replace(row, pinned=PIN_MARK) if row.job in pinned else row for row in rows],
        busy=busy,
        down=_stretches(name, document, "down"),
        planned_at=clean(document.get("now")),
        finishes={str(slot.get("job")): clean(slot.get(_LATEST_FINISH)) for slot in slots},
        end="" if slots else clean(document.get("worst_makespan")),
        late=list(map(str, late)) if isinstance(late, list) else None,
    )


def _sequences(name: str, plan: dict[str, Any], begun: list[Entry]) -> list[Entry]:
    entries, listed = begun.copy(), {(entry.machine, entry.job) for entry in begun}
    for machine, jobs in plan.items():
        if not isinstance(jobs, list) or not all(isinstance(job, str | Decimal) for job in jobs):
            raise InputError(f"{name}, machine {quote(machine)}: expected a list of job names, found {quote(jobs)}")
        place = f"machine {quote(machine)}"
        entries += [Entry(place, machine, job) for job in map(str, jobs) if (machine, job) not in listed]
    return entries


def _stretches(name: str, document: dict[str, Any], key: str) -> list[Entry]:
    records = document.get(key) or []
    if not (isinstance(records, list) and all(isinstance(one, dict) and "machine" in one for one in records)):
        raise InputError(f'{name}, {key}: expected a list such as [{{"machine": "M1", "from": 480, "until": 960}}]')
    return [
        Entry(
            f"{key}, entry {k}",
            str(one["machine"]),
            "",
            started=clean(one.get("from")),
            finished=clean(one.get("until")),
        )
        for k, one in enumerate(records, 1)
    ]


def _records(name: str, records: Any) -> Entries:
    if not (isinstance(records, list) and records and all(isinstance(record, dict) for record in records)):
        raise InputError(f'{name}: expected a plan such as {{"schedule": {{"M1": ["J2", "J1"]}}}}')
    keys, rows = as_rows(name, records)
    numbered = ((k, list(map(clean, row))) for k, row in enumerate(rows, 1))
    return table_entries(Grid(name, [(1, keys), *numbered], row_word="entry"))
