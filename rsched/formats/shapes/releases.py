"""Which columns hold the releases, and whether a table with none can be taken at its word."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from rsched.errors import advice, quote, suggest
from rsched.formats.cells.grid import Cell
from rsched.formats.cells.numbers import NumberReader
from rsched.formats.cells.times import is_date, looks_like_time, on_day
from rsched.formats.options import ReadOptions
from rsched.formats.shapes.flags import holds_flags
from rsched.formats.shapes.lists import window_in
from rsched.formats.shapes.table import Column, Table, titled, titles
from rsched.formats.shapes.words import (
    bare_key,
    hints_at_release,
    is_deadline,
    is_release,
    may_be_release,
    role_of,
    says,
    stem,
)

NONE = advice("--release", "none")


def find_releases(table: Table, options: ReadOptions, free: list[Column]) -> list[Column]:
    """No column, one for a fixed date, or the two ends of the interval. A column of their dates may come first."""
    if options.has_no_release:
        return []
    if options.release:
        return _named(table, options.release, free)
    found = _headed(table, free)
    return found if _is_dated(found) else [*_day_of(table, found, free), *found]


def ends_in(columns: list[Column]) -> list[Column]:
    """The columns with a whole release in each cell: windows such as '08:00-09:30' split, and dates joined to times."""
    day, ends = (columns[0], columns[1:]) if _is_dated(columns) else (None, columns)
    if len(ends) == 1 and any(map(window_in, ends[0].filled)):
        windows = [window_in(cell) or [cell, cell] for cell in ends[0].cells]
        ends = [replace(ends[0], cells=cells) for cells in zip(*windows, strict=True)]
    return [replace(end, cells=list(map(on_day, day.cells, end.cells))) for end in ends] if day else ends


def _is_dated(columns: list[Column]) -> bool:
    """Whether dates are followed by times of day."""
    return bool(columns[1:]) and _holds(columns[0], is_date) and all(map(_holds_times, columns[1:]))


def _holds(column: Column, test: Callable[[Cell], bool]) -> bool:
    return any(map(test, column.filled[:1]))


def _holds_times(column: Column) -> bool:
    return _holds(column, lambda cell: all(looks_like_time(c) and not is_date(c) for c in window_in(cell) or [cell]))


def _day_of(table: Table, ends: list[Column], free: list[Column]) -> list[Column]:
    """The column of dates, if releases are times of day and it is not the same day throughout."""
    days = [column for column in free if says(column.title, "day") and column.filled[1:]]
    if not (days and ends and all(map(_holds_times, ends))):
        return []
    if not _is_dated([days[0], *ends]):
        raise table.refusal(
            f"the releases have no dates, yet {titled(days[:1])} is not the same for every job; write dates such as "
            f"2027-01-04 in it, or if all are of one day, use {advice('--ignore', days[0].title)}"
        )
    return days[:1]


def _headed(table: Table, free: list[Column]) -> list[Column]:
    roles = {column: role_of(column.title) for column in free}
    # "Release (min)" alone is a fixed date in minutes; only beside a maximum is it the minimum.
    if "release_max" not in roles.values():
        roles |= {column: "release" for column in free if role_of(bare_key(column.title)) == "release"}
    lo, hi, fixed = ([c for c in free if roles[c] == role] for role in ("release_min", "release_max", "release"))
    if not (lo or hi or fixed):
        fixed = [column for column in free if is_release(column.title) and column.filled]
    if len(lo) == len(hi) <= 1 and len(fixed) + len(lo) <= 1:
        return lo + hi + fixed
    if len(lo) == len(hi) and len(fixed) + len(lo) == 2:
        for dated in filter(_is_dated, (fixed + lo + hi, fixed[::-1] + lo + hi)):
            return dated
    if (found := lo + hi + fixed)[1:]:
        guess = lo[:1] + hi[:1] if lo and hi else (fixed + lo + hi)[:2] if hi else found[:1]
        raise table.refusal(
            f"cannot tell the release interval from the columns {titled(found)}; "
            f"name its ends, or the one column of a fixed date, as in {advice('--release', *titles(guess))}"
        )
    missing = "release_max" if lo else "release_min"
    others = [column for column in free if not roles[column] and column.has_amounts and not is_deadline(column.title)]
    near = suggest(missing, titles(others))
    twins = [c for c in others if near.endswith(f"{quote(c.title)}?") or _looks_like_release(c)][:1]
    if twins:
        ends = advice("--release", *titles(found + twins if lo else twins + found))
        raise table.refusal(f"there is no column {missing}; if it is {titled(twins)}, use {ends}")
    raise table.refusal(
        f"there is no column {missing} beside {titled(found)}; "
        f"add one, or if releases are fixed dates, use {advice('--release', found[0].title)}"
    )


def check_none(table: Table, unexplained: list[Column], timed: list[Column]) -> None:
    """Refuse to release every job at 0 while one of these columns could be the release under another name."""
    rivals = [
        column
        for column in unexplained
        if may_be_release(column.title) and (column.has_amounts or _looks_like_release(column)) and column.filled
    ]
    if not rivals:
        table.notes.append("there is no release column, so every job is released at 0")
        return
    likely = [column for column in rivals if _looks_like_release(column)] or [
        column for column in rivals if "0" in column.names and not holds_flags(column)
    ]
    if likely and (series := stem(likely[0].title)):
        likely = [column for column in rivals if column in likely or stem(column.title) == series]
    guess = next((pair for pair in pairwise(likely) if _is_interval(table, *pair)), (likely or rivals)[:1])
    named = advice("--release", *titles(guess))
    if likely:
        without = f"{NONE} {advice('--ignore', *titles(guess))}"
        cause = f"; if the releases are in {titled(guess)}, use {named}; "
        cause += f"if every job is there from the start, use {without}"
    else:
        cause = (
            f", but {titled(guess)} or another might be it; if every job is there from the start, use {NONE}; "
            f"or else name the column, as in {named}"
        )
    # Titles that did not tell the release may not tell what else is no machine.
    if unsure := [column for column in rivals if column in timed and not (likely and column in guess)]:
        cause += f" (other numbers become machines, as in {titled(unsure)}, unless you give --duration or --ignore)"
    raise table.refusal(f"no column is headed 'release'{cause}")


def _named(table: Table, names: Sequence[str], free: list[Column]) -> list[Column]:
    if len(names) == 1 and not table.find(names[0]):
        names = [name.strip() for name in names[0].split(",")]
    found = [column for name in names for column in table.named([name], "--release")]
    if len(found) > 2 + _is_dated(found) or len(found) > len(names):
        raise table.refusal(f"--release takes one column or two, but names {titled(found)}")
    return list(dict.fromkeys([*_day_of(table, found, free), *found]))


def _looks_like_release(column: Column) -> bool:
    return hints_at_release(column.title) or any(looks_like_time(c) or window_in(c) for c in column.filled[:1])


def _is_interval(table: Table, lo: Column, hi: Column) -> bool:
    with suppress(ValueError):
        read = NumberReader(lo.filled + hi.filled, None, table.delimiter).read
        return all(read(a) <= read(b) for a, b in zip(lo.cells, hi.cells, strict=True))
    return True  # clock times
