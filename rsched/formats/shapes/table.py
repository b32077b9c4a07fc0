"""A table as columns that know their place in the file, and what a shape makes of it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from rsched.errors import InputError, listing, quote, suggest
from rsched.formats.cells.grid import Cell, Unsaved, name_of, narrow, shown
from rsched.formats.cells.numbers import looks_numeric
from rsched.formats.cells.times import duration_of, looks_like_time
from rsched.formats.shapes.words import bare_key, header_key
from rsched.model.instance import check_size

_CANNOT_RUN = ("", "-", "–", "—", "n/a", "na", "n.a.", "none", "null")


class _Absent(str):
    """An empty cell that the text does not even have a delimiter for."""


ABSENT = _Absent()


def is_blank(cell: Cell) -> bool:
    """Whether the cell says that there is no time."""
    return isinstance(cell, str) and narrow(cell).lower() in _CANNOT_RUN


def is_amount(cell: Cell) -> bool:
    """Whether the cell is a number, a time or a length of time."""
    return looks_numeric(cell) or looks_like_time(cell) or duration_of(cell) is not None


@dataclass(frozen=True, eq=False)
class Column:
    """In a table with a row for each machine, a `Column` is a row of the file, and its lines are the columns."""

    title: str
    cells: Sequence[Cell]
    source: str
    lines: Sequence[int]  # the number of each cell's row
    number: int = 0  # its own, from 1
    line_word: str = "row"
    unit: str | None = None  # from a row of units, or a title above its own

    @cached_property
    def filled(self) -> list[Cell]:
        """The different cells that are not blank, in their order."""
        return [cell for cell in dict.fromkeys(self.cells) if not is_blank(cell)]

    @cached_property
    def names(self) -> list[str]:
        """The cells as names."""
        names = {cell: name_of(cell) for cell in set(self.cells)}
        return list(map(names.__getitem__, self.cells))

    @cached_property
    def has_amounts(self) -> bool:
        """Whether any cell is a number or a time."""
        return any(map(is_amount, self.filled))

    @property
    def is_unique(self) -> bool:
        """Whether the cells could name the rows."""
        return len({*self.names, ""}) > len(self.cells)

    @property
    def across(self) -> str:
        """What it is in the file."""
        return "row" if self.line_word == "column" else "column"

    def line(self, k: int) -> str:
        """The file and row of a cell."""
        return f"{self.source}, {self.line_word} {self.lines[k]}"

    def fault(self, k: int, cause: str) -> str:
        """A problem with a cell."""
        if isinstance(cell := self.cells[k], Unsaved):
            return str(cell.refusal())
        if cell is ABSENT:
            return f"{self.line(k)}: the row is short, and ends before the column {quote(self.title)}"
        title = quote(self.title) if self.title else self.number
        return f"{self.line(k)}, {self.across} {title}: {shown(cell)} {cause}"

    def pick(self, rows: Sequence[int]) -> "Column":
        """These cells alone."""
        cells, lines = self.cells, self.lines
        return replace(self, cells=[cells[k] for k in rows], lines=[lines[k] for k in rows])


@dataclass
class Table:
    """Columns of one length."""

    name: str
    where: str  # the header's place
    columns: list[Column]
    delimiter: str | None = None
    has_header: bool = True  # or else each title is the column's number
    is_turned: bool = False  # the file has a row for each machine
    job: Column | None = None  # where more than its title says that a column names the jobs
    picked: list[str] | None = None  # the machines' columns, where the file's form says which they are
    names: list[str] | None = None  # of equal machines, where the file lists them apart from the one duration
    unit_above: str | None = None  # that a line above the header speaks of
    shape: str = ""  # in words, if there is more to say than the columns show
    notes: list[str] = field(default_factory=list)  # logged if the reading succeeds

    def refusal(self, cause: str) -> InputError:
        """A problem with the columns."""
        return InputError(f"{self.where}: {cause}")

    def find(self, name: str) -> list[Column]:
        """The columns with this title: exactly, or else in another case, spacing or unit."""
        for key in (str, header_key, bare_key):
            wanted = key(name)
            if wanted and (found := [column for column in self.columns if key(column.title) == wanted]):
                return found
        return []

    def named(self, names: Iterable[str], option: str) -> list[Column]:
        """The columns that an option names, in the file's order."""
        exact: dict[str, list[Column]] = {}
        for column in self.columns:
            exact.setdefault(column.title, []).append(column)
        found: set[Column] = set()
        for name in names:
            if not (matches := exact.get(name) or self.find(name)):
                raise self.refusal(f"{option} names no column {quote(name)}{suggest(name, filter(None, exact))}")
            found.update(matches)
        return [column for column in self.columns if column in found]


@dataclass(frozen=True)
class Machine:
    """Where a machine's times are. `rows` has the row of each job that it can run, unless each job has its own."""

    name: str
    times: Column
    rows: dict[int, int] | None = None


@dataclass
class Reading:
    """What a shape finds in a table. The names and the releases have a row for each job."""

    shape: str
    job: Column | None
    releases: list[Column]  # none, a fixed date, or both ends
    machines: list[Machine]
    used: list[Column]  # the others that it was made from


def sized(table: Table, n: int, m: int) -> None:
    """Refuse jobs and machines past the limits, before their times are laid out."""
    try:
        check_size(n, m)
    except InputError as error:
        raise error.at(table.name) from None


def titled(columns: Iterable[Column]) -> str:
    """The titles, for a message."""
    return listing([quote(column.title) if column.title else f"column {column.number}" for column in columns])


def titles(columns: Iterable[Column]) -> list[str]:
    """The titles as they are."""
    return [column.title for column in columns]


def counts_up(cells: Sequence[Cell]) -> bool:
    """Whether the cells are whole numbers, each one more than the last."""
    first = name_of(cells[0]) if cells else ""
    if not first.isdecimal() or len(first) > 18:
        return False
    return all(name_of(cell).lstrip("0") == str(k).lstrip("0") for k, cell in enumerate(cells, int(first)))
