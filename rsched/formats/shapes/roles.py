"""Which columns of an instance table hold the names, the releases and the machines."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

from rsched.errors import InputError, Problems, listing, quote, suggest
from rsched.formats.cells.grid import name_of
from rsched.formats.options import ReadOptions
from rsched.formats.shapes.table import Sheet
from rsched.formats.shapes.words import bare_key, header_key, is_other_data, is_setup, job_rank, role_of

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Columns:
    """Positions in a row. With one `release` column both ends are that column."""

    job: int | None
    release_min: int
    release_max: int
    machines: dict[str, int]


def find_columns(sheet: Sheet, options: ReadOptions) -> Columns:
    """Assign every column, or say what is missing."""
    number, header = sheet.header
    titles = {k: name_of(cell) for k, cell in enumerate(header) if cell != ""}
    where = sheet.place(number)
    if {"machine", "position"} <= set(map(header_key, header)):
        raise InputError(f"{where}: this is the header of a plan, where an instance is expected")
    for k in _named(options.ignore, titles, where, "--ignore"):
        del titles[k]
    picked = None if options.machines is None else _named(options.machines, titles, where, "--machines")
    roles = {k: role_of(header[k]) for k in titles if k not in (picked or ())}
    # "Release (min)" alone is a fixed date in minutes; only beside a maximum is it the minimum.
    if "release_max" not in roles.values():
        roles |= {k: "release" for k in roles if role_of(bare_key(titles[k])) == "release"}
    names = [k for k, role in roles.items() if role == "job"]
    job = min(names, key=lambda k: job_rank(bare_key(titles[k])) or 0, default=None)
    lo, hi = _release_columns(roles, titles, where)
    if job is None:
        job = _unlabelled_names(sheet, titles, [lo, hi], picked or [])
    others = [k for k in titles if k not in (job, lo, hi)]
    machines = picked if picked is not None else _guess_machines(others, roles, titles, where)
    if left_out := [quote(titles[k]) for k in others if k not in machines and picked is None]:
        log.warning("%s: not read as machines: %s; --machines picks the columns", sheet.name, listing(left_out))
    _check_machines(machines, titles, where)
    return Columns(job, lo, hi, {titles[k]: k for k in machines})


def _unlabelled_names(sheet: Sheet, titles: dict[int, str], ends: list[int], picked: list[int]) -> int | None:
    """With no header for the jobs' names, they are in the first column, if releases and then machines follow."""
    first = 0 if min(ends) == 1 and sheet.header[1][0] == "" else min(titles)
    if first < min(ends) and max(ends) < max(titles) and first not in picked:
        log.warning("%s: no column is headed 'job', so column %d names the jobs", sheet.name, first + 1)
        return first
    log.warning("%s: no column is headed 'job', so the jobs are named J1, J2 and so on", sheet.name)
    return None


def _named(names: Sequence[str], titles: dict[int, str], where: str, option: str) -> list[int]:
    """The columns that an option names, in the file's order."""
    found: set[int] = set()
    for name in names:
        matches = [k for k, title in titles.items() if title == name]
        matches = matches or [k for k, title in titles.items() if header_key(title) == header_key(name)]
        if not matches:
            raise InputError(f"{where}: {option} names no column {quote(name)}{suggest(name, titles.values())}")
        found.update(matches)
    return sorted(found)


def _release_columns(roles: dict[int, str | None], titles: dict[int, str], where: str) -> tuple[int, int]:
    found = {role: [k for k in roles if roles[k] == role] for role in ("release_min", "release_max", "release")}
    lo, hi, fixed = found["release_min"], found["release_max"], found["release"]
    if len(lo) == len(hi) == 1 and not fixed:
        return lo[0], hi[0]
    if len(fixed) == 1 and not lo and not hi:
        return fixed[0], fixed[0]
    if len(lo) + len(hi) + len(fixed) > 1:
        rivals = listing([quote(titles[k]) for k in sorted(lo + hi + fixed)])
        raise InputError(
            f"{where}: cannot tell the release interval from the columns {rivals}; "
            "name its ends release_min and release_max, and leave others out with --ignore"
        )
    missing = "release_max" if lo else "release_min"
    near = suggest(missing, [titles[k] for k in roles if roles[k] is None])
    hint = f" (is {near.removeprefix('; did you mean ')[:-1]} a misspelling?)" if near.endswith("?") else ""
    raise InputError(
        f"{where}: there is no column {missing}{hint}; expected a header such as "
        f"job,release_min,release_max,M1,M2 but found {listing([quote(title) for title in titles.values()], 6)}"
    )


def _guess_machines(others: list[int], roles: dict[int, str | None], titles: dict[int, str], where: str) -> list[int]:
    for k in others:
        if is_setup(titles[k]):
            raise InputError(
                f"{where}, column {quote(titles[k])}: setup times are a different problem, which rsched does not "
                "solve; add them to the processing times, or leave the column out with --ignore"
            )
    return [k for k in others if roles[k] is None and not is_other_data(titles[k])]


def _check_machines(machines: list[int], titles: dict[int, str], where: str) -> None:
    if not machines:
        raise InputError(f"{where}: there is no machine column; each machine needs one, with every job's time")
    problems, first = Problems(), dict[str, int]()
    for k in machines:
        if first.setdefault(titles[k], k) != k:
            problems.add(f"{where}, column {k + 1}: machine {quote(titles[k])} repeats column {first[titles[k]] + 1}")
    problems.check()
