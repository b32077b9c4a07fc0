"""What a person has put into the plan that is about to be replaced."""

from collections.abc import Container, Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from rsched.errors import InputError, advice, listing, quote
from rsched.formats.cells.grid import Cell
from rsched.formats.cells.workbook import Workbook
from rsched.formats.plans.entries import Entries, file_entries, table_entries, with_summary
from rsched.formats.plans.memory import entered, moments_for
from rsched.formats.plans.reader import with_names_of
from rsched.formats.source import Source
from rsched.model.instance import Instance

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
        """What the path holds. A file that may have entries, but cannot be read as a plan, is refused."""
        try:
            found = cls._read(path) if path.is_file() else None
        except InputError as error:
            raise InputError(*error.problems, f"{path} may hold entries; mend it, or write to another file") from None
        if found is None or not (found.entries.is_to_fill_in or found.entries.busy or found.entries.down):
            return cls(path, Entries(str(path), []))
        return replace(found, entries=with_names_of(instance, found.entries))

    @classmethod
    def _read(cls, path: Path) -> "Existing | None":
        source = Source.open(path)
        if source.is_workbook:
            book = Workbook(source)
            for sheet in sorted(book.names, key=lambda name: (name not in book.visible, name != SHEET)):
                grid = book.peek(sheet)
                with _unless_to_fill_in([cell for _, row in grid.top for cell in row]):
                    if (entries := table_entries(grid)).is_to_fill_in:
                        return cls(path, with_summary(entries, book), source.data, sheet)
            return None
        with suppress(InputError):
            return cls(path, file_entries(source, None, None))
        with _unless_to_fill_in(source.data.replace(b"\0", b"").decode("latin-1")):
            return cls(path, file_entries(source, "latin-1", None))  # the times count, even if the names are garbled
        return None

    def forgotten(self, instance: Instance) -> Iterator[str]:
        """In words, what the file remembers of the days to come, and the instance knows nothing of."""
        shop, moments = instance.shop, moments_for(self.entries, instance, None)
        spoken_of = {down.machine for down in (*shop.down, *shop.freed)}
        for entries, known, state, option in (
            (self.entries.busy, set(dict(shop.busy)), "busy", "--busy-until"),
            (self.entries.down, spoken_of, "down", "--down"),
        ):
            for entry in (entry for entry in entries if entry.machine not in known):
                with suppress(ValueError):
                    if (entered(entry.finished, moments, toward=1) or 0) > (shop.now or 0):
                        mend = f"if it still is, plan again with {option}"
                        yield f"the old plan had {quote(entry.machine)} as {state}, and this one does not; {mend}"
        waiting = set(instance.jobs) - {*shop.pinned, *(entry.job for entry in shop.started)}
        if jobs := [quote(entry.job) for entry in self.entries.rows if entry.is_pinned and entry.job in waiting]:
            yield f"the old plan had {listing(jobs)} pinned, and this one does not; pins hold only with --start"

    def check_carried(self, instance: Instance) -> None:
        """Refuse to replace the file with a plan that lacks one of its times."""
        known = {job.job: (job.start, job.finish) for job in instance.shop.started}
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


def _unless_to_fill_in(text: Container[str]) -> AbstractContextManager[None]:
    """Suppresses a refusal to read a file, unless its text has the words that head the columns to fill in."""
    return nullcontext() if "started" in text and "finished" in text else suppress(InputError)
