"""What a person has put into the plan that is about to be replaced."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from rsched.errors import InputError, advice, quote
from rsched.formats.cells.grid import Cell
from rsched.formats.cells.workbook import Workbook
from rsched.formats.plans.entries import Entries, file_entries, plan_sheets, table_entries
from rsched.formats.plans.progress import entered, moments_for
from rsched.formats.plans.reader import with_names_of
from rsched.formats.source import Source
from rsched.model.instance import Instance
from rsched.model.shop import Started

SHEET = "Plan"


@dataclass(frozen=True)
class Existing:
    """A plan with a column to fill in. Any other file counts as one with no entries.

    Attributes
    ----------
    workbook, sheet
        The file's content if it is a workbook, and the name of the plan's sheet.
    """

    path: Path
    entries: Entries
    workbook: bytes | None = None
    sheet: str = SHEET

    @classmethod
    def at(cls, path: Path, instance: Instance) -> "Existing":
        """What the path holds."""
        if path.is_file():
            for encoding in (None, "latin-1"):  # entries are entries, even where the names cannot be decoded
                with suppress(InputError):
                    return cls._read(path, instance, encoding)
        return cls(path, Entries(str(path), []))

    @classmethod
    def _read(cls, path: Path, instance: Instance, encoding: str | None) -> "Existing":
        source, content, sheet = Source.open(path), None, SHEET
        if source.is_workbook:
            book = Workbook(source)
            sheet = min(plan_sheets(book), key=lambda name: name != SHEET)
            entries, content = table_entries(book.peek(sheet)), source.data
        else:
            entries = file_entries(source, encoding, None)
        if not ({"started", "finished"} & set(entries.titles) or any(entry.has_begun for entry in entries.rows)):
            return cls(path, Entries(str(path), []))
        return cls(path, with_names_of(instance, entries), content, sheet)

    def check_carried(self, instance: Instance, started: Sequence[Started]) -> None:
        """Refuse to replace the file with a plan that lacks one of its times."""
        known = {job.job: (job.start, job.finish) for job in started}
        readers = [moments_for(self.entries, instance, order) for order in ("dmy", "mdy")]

        def is_carried(cell: Cell, time: Fraction | None) -> bool:
            for moments in readers:
                with suppress(ValueError):
                    if entered(cell, moments) in (None, time):
                        return True
            return False

        for entry in self.entries.rows:
            if not all(map(is_carried, (entry.started, entry.finished), known.get(entry.job, (None, None)))):
                raise InputError(
                    f"{self.entries.place(entry)}: the times entered for job {quote(entry.job)} would be lost; plan on "
                    f"from them with --now and {advice('--start', str(self.path), listed=False)}, "
                    "or write to another file"
                )
