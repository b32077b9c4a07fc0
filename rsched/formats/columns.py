"""What each column of an instance table is, judged by its header."""

import logging
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from rsched.errors import InputError, Problems, listing, quote, suggest
from rsched.formats.options import ReadOptions
from rsched.formats.sheet import Cell, Sheet, name_of

log = logging.getLogger(__name__)

_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "seconds"), "seconds"),
    **dict.fromkeys(("min", "mins", "minutes"), "minutes"),
    **dict.fromkeys(("h", "hr", "hrs", "hours"), "hours"),
    **dict.fromkeys(("d", "days"), "days"),
}
_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]$")
_RELEASE = "(?:release|arrival|ready|available|window|r)(?:date|time)?"
_TIME = "(?:date|time)?"
# In order of preference: with both `job` and `name`, the first names the job and the second is left out.
_JOB = (
    "jobs?",
    "job(?:id|name|no|nr|number)",
    "(?:task|order|lot|batch)(?:id|name|no|nr|number)?",
    "id",
    "name",
)
_ROLES = {
    "release_min": re.compile(
        f"{_RELEASE}(?:min|minimum|earliest|early|lo|low|lower|from|start)|(?:min|minimum|earliest){_RELEASE}"
        f"|earliest(?:start)?{_TIME}|lo|min|from"
    ),
    "release_max": re.compile(
        f"{_RELEASE}(?:max|maximum|latest|late|hi|high|upper|to|until|end)|(?:max|maximum|latest){_RELEASE}"
        f"|latest{_TIME}|hi|max|to|until"
    ),
    "release": re.compile(f"(?:release|released|arrival|ready|available){_TIME}"),
}
_NOT_A_MACHINE = re.compile(
    "(?:job|order|customer|total)?(?:notes?|comments?|remarks?|description|due(?:date|time|by)?|deadline|weights?"
    "|prio(?:rity)?|customer|client|owner|product|quantity|qty|amount|price|costs?|value|profit|penalty|status"
    "|category|type|family|colou?r|size|total|sum|average|index|unnamed\\d+)"
)
_SETUP = re.compile("(?:setup|changeover).*|.*(?:setup|changeover)(?:times?)?")


@dataclass(frozen=True)
class Columns:
    """Positions in a row. With one `release` column both ends are that column."""

    job: int | None
    release_min: int
    release_max: int
    machines: dict[str, int]
    unit: str | None  # as the machines' headers state it


def header_key(cell: Cell) -> str:
    """A header without case, accents, spaces or punctuation."""
    text = unicodedata.normalize("NFKD", name_of(cell)[:200]).casefold()
    return "".join(filter(str.isalnum, text))


def role_of(cell: Cell) -> str | None:
    """'job', 'release_min', 'release_max', 'release' or None. A note in brackets does not count."""
    if not isinstance(cell, str) or cell[:1].isdigit():
        return None
    bare = header_key(_BRACKETS.sub("", cell[:200]))
    for key in (header_key(cell), bare):
        for role, pattern in _ROLES.items():
            if pattern.fullmatch(key):
                return role
    return "job" if job_rank(bare) is not None else None


def job_rank(key: str) -> int | None:
    """How surely a header key means the job's name, from 0 for the surest."""
    return next((rank for rank, pattern in enumerate(_JOB) if re.fullmatch(pattern, key)), None)


def header_score(cells: Sequence[Cell]) -> int:
    """How many of an instance's columns a row names."""
    return len({role_of(cell) for cell in cells} - {None})


def find_columns(sheet: Sheet, options: ReadOptions) -> Columns:
    """Assign every column, or say what is missing."""
    number, header = sheet.header
    titles = {k: name_of(cell) for k, cell in enumerate(header) if cell != ""}
    where = sheet.place(number)
    for k in _named(options.ignore, titles, where, "--ignore"):
        del titles[k]
    picked = None if options.machines is None else _named(options.machines, titles, where, "--machines")
    roles = {k: role_of(header[k]) for k in titles if k not in (picked or ())}
    # "Release (min)" alone is a fixed date in minutes; only beside a maximum is it the minimum.
    if "release_max" not in roles.values():
        roles |= {k: "release" for k in roles if _ROLES["release"].fullmatch(_bare_key(titles[k]))}
    names = [k for k, role in roles.items() if role == "job"]
    job = min(names, key=lambda k: job_rank(_bare_key(titles[k])) or 0, default=None)
    lo, hi = _release_columns(roles, titles, where)
    if job is None and 0 not in (lo, hi, *(picked or ())) and min(lo, hi) == 1:
        job = 0  # whatever stands before the releases names the job
    others = [k for k in titles if k not in (job, lo, hi)]
    machines = picked if picked is not None else _guess_machines(others, roles, titles, where)
    if left_out := [quote(titles[k]) for k in others if k not in machines and picked is None]:
        log.warning("%s: not read as machines: %s; --machines picks the columns", sheet.name, listing(left_out))
    _check_machines(machines, titles, where)
    units = {_stated_unit(titles[k]) for k in machines} - {None}
    if len(units | {_stated_unit(titles[k]) for k in (lo, hi) if _bare_key(titles[k]) != "release"} - {None}) > 1:
        raise InputError(f"{where}: the headers state different units; give every time in one unit")
    return Columns(job, lo, hi, {titles[k]: k for k in machines}, next(iter(units), None))


def _bare_key(title: str) -> str:
    return header_key(_BRACKETS.sub("", title[:200]))


def _stated_unit(title: str) -> str | None:
    note = _BRACKETS.search(title[:200])
    return _UNITS.get(note[1].strip().lower()) if note else None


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
    found = {role: [k for k in roles if roles[k] == role] for role in _ROLES}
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
        if _SETUP.fullmatch(_bare_key(titles[k])):
            raise InputError(
                f"{where}, column {quote(titles[k])}: setup times are a different problem, which rsched does not "
                "solve; add them to the processing times, or leave the column out with --ignore"
            )
    return [k for k in others if roles[k] is None and not _NOT_A_MACHINE.fullmatch(_bare_key(titles[k]))]


def _check_machines(machines: list[int], titles: dict[int, str], where: str) -> None:
    if not machines:
        raise InputError(f"{where}: there is no machine column; each machine needs one, with every job's time")
    problems, first = Problems(), dict[str, int]()
    for k in machines:
        if first.setdefault(titles[k], k) != k:
            problems.add(f"{where}, column {k + 1}: machine {quote(titles[k])} repeats column {first[titles[k]] + 1}")
    problems.check()
