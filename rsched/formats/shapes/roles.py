"""Which columns of a table hold the names, the releases and the duration. What the rest are is up to its shape."""

import re
from collections import Counter
from dataclasses import dataclass

from rsched.errors import InputError, advice, quote
from rsched.formats.cells.grid import Unsaved
from rsched.formats.options import JOBS_BY_MACHINES, LONG, ONE_DURATION, ReadOptions
from rsched.formats.shapes.flags import holds_flags
from rsched.formats.shapes.lists import are_lists
from rsched.formats.shapes.releases import find_releases
from rsched.formats.shapes.table import Column, Table, counts_up, is_amount, titled, titles
from rsched.formats.shapes.words import (
    LAST_RESORT,
    bare_key,
    duration_rank,
    header_key,
    is_measure,
    is_other_data,
    is_setup,
    job_rank,
    numbered_alike,
    role_of,
    says,
    sides,
    speaks_of_time,
    stated_unit,
)

_COUNTING = 3  # jobs, before numbers that count up are more than chance


@dataclass
class Roles:
    """Of one table. `rest` has every column with no role yet, and that is not ignored."""

    table: Table
    options: ReadOptions
    job: Column | None
    releases: list[Column]
    duration: Column | None
    picked: list[Column] | None  # by --machines
    rest: list[Column]

    @property
    def candidates(self) -> list[Column]:
        """The columns that may tell of machines: those picked, or else those whose titles do not speak against it."""
        return self.picked if self.picked is not None else [column for column in self.rest if is_open(column)]


def is_open(column: Column) -> bool:
    """Whether the title leaves it open what the column is."""
    title = column.title
    is_known = role_of(title) or is_other_data(title) or is_measure(title) or duration_rank(title) == LAST_RESORT
    return bool(title) and not is_known


def find_roles(table: Table, options: ReadOptions) -> Roles:
    """Options come first, and titles second."""
    if {"machine", "position"} <= set(map(header_key, titles(table.columns))):
        raise table.refusal("this is the header of a plan, where an instance is expected")
    ignored = table.named(options.ignore, "--ignore")
    machines = table.picked if options.machines is None else options.machines
    picked = None if machines is None else table.named(machines, "--machines")
    picked = picked and [column for column in picked if column not in ignored]
    job = table.job or _one(table, options.job, "--job")
    duration = _one(table, options.duration, "--duration")
    taken = {*ignored, *(picked or ()), job, duration}
    free = [column for column in table.columns if column not in taken]
    releases = find_releases(table, options, free)
    letters = _textbook_letters(free, has_release=bool(releases or options.release))
    if not releases and not options.release and "r" in letters:
        releases = [letters["r"]]
    if not duration and options.layout != JOBS_BY_MACHINES:
        duration = letters.get("p")
    free = [column for column in free if column is not duration]
    given = [column for column in (job, duration, *releases, *ignored, *(picked or ())) if column]
    if twice := [column for column in dict.fromkeys(given) if given.count(column) > 1]:
        raise table.refusal(f"the options give {titled(twice)} two roles")
    free = [column for column in free if column not in releases]
    if options.machines is None:
        _check_titles(table, free)
    job = job or min(_headed_job(free), key=lambda column: job_rank(bare_key(column.title)) or 0, default=None)
    free = [column for column in free if column is not job]
    duration = duration or _duration(table, options, free, picked)
    free = [column for column in free if column is not duration]
    job = job or _unheaded_job(table, options, [c for c in table.columns if c not in ignored], free, releases)
    rest = [column for column in free if column is not job]
    for column in filter(None, (job, duration, *releases, *(picked or filter(is_open, rest)))):
        if unsaved := next((cell for cell in column.filled if isinstance(cell, Unsaved)), None):
            raise unsaved.refusal()
    return Roles(table, options, job, releases, duration, picked, rest)


def _one(table: Table, name: str | None, option: str) -> Column | None:
    found = table.named([] if name is None else [str(name)], option)
    if found[1:]:
        raise table.refusal(f"{option} could mean any of {titled(found)}; give each a title of its own")
    return found[0] if found else None


def _textbook_letters(columns: list[Column], *, has_release: bool) -> dict[str, Column]:
    """The columns of a header such as r, p, d, w. Among other letters, or as in P, Q, R, they may be machines."""
    letters = {column.title: column for column in columns if len(column.title) == 1 and column.title.isalpha()}
    if not has_release and re.search("R.*[PD]|D.*R", "".join(letters)):
        letters = {title.lower(): column for title, column in letters.items()}
    return letters if "p" in letters and set(letters) <= set("ijnprdwq") else {}


def _headed_job(columns: list[Column]) -> list[Column]:
    return [column for column in columns if role_of(column.title) == "job"]


def _check_titles(table: Table, free: list[Column]) -> None:
    if setups := [column for column in free if is_setup(column.title)]:
        raise InputError(
            f"{table.where}, column {quote(setups[0].title)}: setup times are a different problem, which rsched does "
            f"not solve; add them to the processing times, or leave them out with {advice('--ignore', *titles(setups))}"
        )
    for column in free:
        if not column.title and column is not table.columns[0]:  # the first may be a DataFrame's index
            k = next(k for k, cell in enumerate(column.cells) if cell != "")
            raise InputError(column.fault(k, "has no header; give it one, or delete it"))


def _duration(table: Table, options: ReadOptions, free: list[Column], picked: list[Column] | None) -> Column | None:
    ranks = {c: rank for c in free if (rank := duration_rank(c.title)) is not None}
    if ranks:  # but "time_h" beside "time_g", and "Time (Mill)" beside "Time (Lathe)", are machines
        alike, notes = (
            numbered_alike(titles(free)),
            Counter(bare_key(c.title) for c in ranks if not stated_unit(c.title)),
        )
        ranks = {c: ranks[c] for c in ranks if c.title not in alike and notes[bare_key(c.title)] < 2}
        ranks = {c: ranks[c] for c in ranks if c.has_amounts or are_lists(c) or c.names[0][:1].isdigit()}
    spoken = [column for column in free if column.has_amounts and is_open(column) and speaks_of_time(column.title)]
    if not ranks and not picked and len(spoken) == 1 and isinstance(options.copies, int):  # which is for one duration
        ranks = {spoken[0]: 0}
    if options.layout == JOBS_BY_MACHINES or not (ranks or options.layout in (ONE_DURATION, LONG)):
        return None
    numbers = [c for c in free if is_open(c) and c.has_amounts and not holds_flags(c) and not says(c.title, "machines")]
    numbers = [column for column in numbers if not says(column.title, "job") and not _counts_jobs(column)] or (
        [] if ranks else numbers
    )
    if not ranks:
        if len(numbers) != 1:
            raise table.refusal(f"say which column is the duration{_as_in('--duration', numbers[::-1])}")
        return numbers[0]
    best = min(ranks.values())
    found = [column for column in ranks if ranks[column] == best]
    if best == LAST_RESORT and (numbers or picked) and not options.layout and not isinstance(options.copies, int):
        if picked or numbers[1:]:
            return None
        raise table.refusal(
            f"the times may be in {titled(found[:1])} or in {titled(numbers)}; use "
            f"{advice('--duration', found[0].title, listed=False)}, or else {advice('--machines', numbers[0].title)}"
        )
    if found[1:]:
        if picked:
            return None
        raise table.refusal(f"any of {titled(found)} could be the duration; pick one{_as_in('--duration', found)}")
    return found[0]


def _as_in(option: str, columns: list[Column]) -> str:
    return f", as in {advice(option, columns[0].title, listed=False)}" if columns else f" with {option}"


def _unheaded_job(
    table: Table, options: ReadOptions, kept: list[Column], free: list[Column], releases: list[Column]
) -> Column | None:
    """The names, where no column is headed 'job': the first column, or one of text under a word such as 'Ship'."""
    if not free or table.is_turned:
        return None
    first = kept[0]
    if not table.has_header:
        return first if first in free and _is_text(first) and not first.has_amounts else None
    if not first.title and kept[1:] and kept[1] not in releases and (releases or _is_text(kept[1])):
        first = kept[1]  # past a DataFrame's index
    if first in free and first.title not in numbered_alike(titles(free)):
        if releases and not options.release:
            is_id = kept[-1] not in releases or (is_open(first) and _looks_like_names(first))
        else:
            is_id = _looks_like_names(first)
        if says(first.title, "machines"):
            is_id = is_id and bool(releases) and first.is_unique
        if is_id or (is_open(first) and free[1:] and _counts_jobs(first)):
            return first
    is_long = options.layout == LONG or any(says(column.title, "machines") for column in free)
    named = (c for c in free if is_open(c) and says(c.title, "job") and _is_text(c) and (c.is_unique or is_long))
    return next(named, None if releases or kept[0].title or kept[0] not in free else kept[0])


def _is_text(column: Column) -> bool:
    return not all(map(is_amount, column.filled)) and not holds_flags(column)


def _looks_like_names(column: Column) -> bool:
    is_noun = says(column.title, "job") or bool(sides(column.title))
    return is_noun or (_is_text(column) and (is_open(column) or column.is_unique))


def _counts_jobs(column: Column) -> bool:
    return counts_up(column.cells) and len(column.cells) >= _COUNTING + (column.names[0] not in ("0", "1"))
