"""How a table is understood: its layout, and each column's role with the reason for it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property

from rsched.errors import InputError
from rsched.formats.cells.grid import shown
from rsched.formats.jobs.table import Column, JobTable
from rsched.formats.options import ReadOptions

BY_HEADER, BY_CELLS, BY_FORM = "by its header", "by its cells", "by the file's form"
_LISTED = 40  # columns in a refusal


class Role(StrEnum):
    """What a column is, in the words of a refusal. Of two roles, the earlier is told."""

    JOB = "the job's name"
    START = "the start of the job"
    END = "the end of the job"
    RELEASE = "the release"
    DURATION = "the one duration"  # between a start and an end, it is no column of the table
    DUE = "the due date"
    WEIGHT = "the weight"
    TIMES = "a machine's times"
    FLAGS = "where the job may run"
    MACHINES = "names of machines"
    PICKED = "of machines"  # the layout tells in which way
    IGNORED = "left out"
    UNUSED = "a duration that is not used"


@dataclass(frozen=True)
class Machine:
    """Where a machine's times are. `rows` has the row of each job that it can run, unless each job has its own."""

    name: str
    times: Column
    rows: dict[int, int] | None = None


@dataclass(frozen=True)
class Reading:
    """What a layout finds. `per_job` gives any column with one cell for each job, or refuses if a job has two."""

    machines: list[Machine]
    per_job: Callable[[Column], Column] = lambda column: column


@dataclass(frozen=True)
class Layout:
    """How a table gives each job's times: in words, and as the function that finds them."""

    described: str
    read: Callable[["ColumnMapping"], Reading]
    has_row_per_job: bool = True


@dataclass(frozen=True)
class ColumnMapping:
    """Options, guesses and the layout each add roles. `mapping[role]` gives the columns that have one."""

    table: JobTable
    options: ReadOptions
    roles: dict[Role, list[Column]] = field(default_factory=dict)
    reasons: dict[Role, str] = field(default_factory=dict)
    layout: Layout | None = None

    def __getitem__(self, role: Role) -> list[Column]:
        return self.roles.get(role, [])

    def assign(self, role: Role, columns: Iterable[Column | None], reason: str) -> "ColumnMapping":
        """The mapping with these columns in the role, if there are any."""
        found = list(filter(None, columns))
        return replace(self, roles=self.roles | {role: found}, reasons=self.reasons | {role: reason}) if found else self

    def lay_out(self, layout: Layout, role: Role, columns: Iterable[Column | None], reason: str) -> "ColumnMapping":
        """The mapping with its layout, and the columns that tell of machines."""
        return replace(self.assign(role, columns, self.reasons.get(Role.PICKED, reason)), layout=layout)

    @property
    def job(self) -> Column | None:
        """The column of the jobs' names."""
        return next(iter(self[Role.JOB]), None)

    @property
    def duration(self) -> Column | None:
        """The column of each job's one duration."""
        return next(iter(self[Role.DURATION]), None)

    @property
    def picked(self) -> list[Column]:
        """The columns that --machines or the file's form gives as the machines'."""
        return self[Role.PICKED]

    @cached_property
    def rest(self) -> list[Column]:
        """The columns with no role. Once there is a layout, they are left out."""
        taken = {column for columns in self.roles.values() for column in columns}
        return [column for column in self.table.columns if column not in taken]

    @property
    def candidates(self) -> list[Column]:
        """The columns that may tell of machines: those picked, or else those whose titles do not speak against it."""
        return self.picked if Role.PICKED in self.roles else [column for column in self.rest if column.header.is_open]

    @property
    def guessed_times(self) -> list[Column]:
        """The columns that are machines only because they are nothing else."""
        return self[Role.TIMES] if self.table.has_header and not self.picked else []

    @cached_property
    def unsettled(self) -> list[Column]:
        """Those and the rest: the columns that a guess about their like may have got wrong."""
        found = {*self.guessed_times, *self.rest}
        return [column for column in self.table.columns if column in found]

    def refusal(self, cause: str) -> InputError:
        """A problem with the columns."""
        return InputError(f"{self.table.where}: {cause}{self.listing()}")

    def listing(self) -> str:
        """A line for each column, with a sample, its role and the reason."""
        columns = self.table.columns
        rows = [(str(c), shown(c.filled[0]) if c.filled else "empty", self._told(c)) for c in columns[:_LISTED]]
        rows.insert(0, (columns[0].across, "for example", "is read as"))
        widths = [max(len(row[k]) for row in rows) for k in (0, 1)]
        lines = [f"\n  {title:{widths[0]}}  {sample:{widths[1]}}  {role}" for title, sample, role in rows]
        return "".join(lines) + f"\n  and {len(columns) - _LISTED:,} more" * (len(columns) > _LISTED)

    def _told(self, column: Column) -> str:
        if role := next((role for role in Role if column in self[role]), None):
            return f"{role} ({self.reasons[role]})"
        if not self.layout:
            return "not settled"
        return f"left out ({'the times are in other columns' if column.header.is_open else BY_HEADER})"
