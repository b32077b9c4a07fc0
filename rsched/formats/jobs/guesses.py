"""The columns of the releases, the duration and the jobs' names, where no option gives them."""

import re
from collections import Counter

from rsched.errors import quote, suggest
from rsched.formats.cells.contents import counts_up, is_amount
from rsched.formats.headers.header import LAST_RESORT, header, surest
from rsched.formats.jobs.mapping import BY_CELLS, BY_HEADER, ColumnMapping, Role
from rsched.formats.jobs.proposals import looks_like_release, release_choices
from rsched.formats.jobs.spans import has_times_of_day, is_dated
from rsched.formats.jobs.table import Column, in_series, naming, titled, titles
from rsched.formats.jobs.uncertain import bounding, uncertain_times
from rsched.formats.options import JOBS_BY_MACHINES, LONG, ONE_DURATION

BY_IDS = "as it comes first, and holds ids"
_COUNTING = 3  # jobs, before numbers that count up are more than chance


def guess_roles(mapping: ColumnMapping) -> ColumnMapping:
    """Each guess takes from the columns that are left. What the others are is up to the layout."""
    for guess in (_releases, _textbook_letters, _release_at_start, _day, _headed_job, _duration, _other_job):
        mapping = guess(mapping)
    return mapping


def _releases(mapping: ColumnMapping) -> ColumnMapping:
    """One column for a fixed date, or the two ends of the interval. A column of their dates may come first."""
    if mapping.options.release:
        return mapping
    roles = {column: column.header.role for column in mapping.rest}
    # "Release (min)" alone is a fixed date in minutes; only beside a maximum is it the minimum.
    if "release_max" not in roles.values():
        roles |= {column: "release" for column in roles if header(column.header.bare).role == "release"}
    lo, hi, fixed = ([c for c in roles if roles[c] == role] for role in ("release_min", "release_max", "release"))
    if not (lo or hi or fixed):
        fixed = [column for column in roles if column.header.is_release and column.filled]
    if len(lo) == len(hi):
        for found in (fixed + lo + hi, fixed[::-1] + lo + hi):
            if len(fixed + lo) <= 1 or (len(fixed + lo) == 2 and is_dated(found)):
                return mapping.assign(Role.RELEASE, found, BY_HEADER)
    raise mapping.refusal(_unclear_interval(mapping, lo, hi, fixed))


def _unclear_interval(mapping: ColumnMapping, lo: list[Column], hi: list[Column], fixed: list[Column]) -> str:
    has_other_times = mapping.duration or mapping.picked or _numbers(mapping) or _headed_durations(mapping)
    if len(fixed) == 1 and not has_other_times and (pairs := bounding(mapping, lo + hi)):  # as in release, min, max
        return uncertain_times(*pairs[0], f"{naming('--release', *fixed)} {naming('--duration', pairs[0][1])}")
    if (found := lo + hi + fixed)[1:]:
        example = lo[:1] + hi[:1] if lo and hi else (fixed + hi)[:2] if hi else found[:1]
        alone = f" or {naming('--release', *fixed)}" if len(fixed) == 1 and example != fixed else ""
        return (
            f"cannot tell the release interval from the columns {titled(found)}; "
            f"name its ends, or the one column of a fixed date, as in {naming('--release', *example)}{alone}"
        )
    missing = "release_max" if lo else "release_min"
    others = [c for c in mapping.rest if c.has_amounts and not (c.header.role or c.header.hints_at_deadline)]
    near = suggest(missing, titles(others))
    if twins := [c for c in others if near.endswith(f"{quote(c.title)}?") or looks_like_release(c)][:1]:
        ends = found + twins if lo else twins + found
        if near.endswith(f"{quote(twins[0].title)}?"):  # it is misspelt
            return f"there is no column {missing}; if it is {twins[0]}, use {naming('--release', *ends)}"
        return f"there is no column {missing}; {release_choices(mapping, ends)}"
    return (
        f"there is no column {missing} beside {found[0]}; "
        f"add one, or if releases are fixed dates, use {naming('--release', *found)}"
    )


def _textbook_letters(mapping: ColumnMapping) -> ColumnMapping:
    """A header such as r, p, d, w. Among other letters, or as in P, Q, R, they may be machines."""
    columns = [c for c in mapping.table.columns if len(c.title) == 1 and c in mapping.rest + mapping[Role.RELEASE]]
    letters = {column.title: column for column in columns if column.title.isalpha()}
    lacks_release = not (mapping[Role.RELEASE] or mapping.options.release)
    if lacks_release and re.search("R.*[PD]|D.*R", "".join(letters)):
        letters = {title.lower(): column for title, column in letters.items()}
    if "p" not in letters or not set(letters) <= set("IJNijnprdwq"):
        return mapping
    if lacks_release:
        mapping = mapping.assign(Role.RELEASE, [letters.get("r")], BY_HEADER)
    is_wanted = not mapping.duration and mapping.options.layout != JOBS_BY_MACHINES and letters["p"] in mapping.rest
    return mapping.assign(Role.DURATION, [letters["p"]], BY_HEADER) if is_wanted else mapping


def _release_at_start(mapping: ColumnMapping) -> ColumnMapping:
    """A job was there when it started, so a log with no sign of an earlier release needs none."""
    signs = (c for c in mapping.rest if c.header.may_be_release and looks_like_release(c) and not c.header.is_day)
    if not mapping[Role.START] or mapping[Role.RELEASE] or mapping.options.release or any(signs):
        return mapping
    note = f"there is no release column, so each job is released at its start, {titled(mapping[Role.START])}"
    mapping.table.notes.append(f"{note}; if all are there from the beginning, use --release none")
    return mapping.assign(Role.RELEASE, mapping[Role.START], "as no other column is")


def _day(mapping: ColumnMapping) -> ColumnMapping:
    """The column of dates, if releases are times of day and it is not the same day throughout."""
    ends, days = mapping[Role.RELEASE], [c for c in mapping.rest if c.header.is_day and c.filled[1:]]
    if not (days and ends and all(map(has_times_of_day, ends))):
        return mapping
    if not is_dated([days[0], *ends]):
        raise mapping.refusal(
            f"the releases have no dates, yet {days[0]} is not the same for every job; write dates such as "
            f"2027-01-04 in it, or if all are of one day, use {naming('--ignore', days[0])}"
        )
    return mapping.assign(Role.RELEASE, [days[0], *ends], mapping.reasons[Role.RELEASE])


def _headed_job(mapping: ColumnMapping) -> ColumnMapping:
    headed = [] if mapping.job else surest(column.header.job_rank for column in mapping.rest)
    return mapping.assign(Role.JOB, [mapping.rest[k] for k in headed[:1]], BY_HEADER)


def _duration(mapping: ColumnMapping) -> ColumnMapping:
    options = mapping.options
    if mapping.duration or options.layout == JOBS_BY_MACHINES:
        return mapping
    if not (found := _headed_durations(mapping)):
        numbers = (_numbers(mapping) or _numbers(mapping, ids=True)) if options.layout in (ONE_DURATION, LONG) else []
        return mapping if numbers[1:] else mapping.assign(Role.DURATION, numbers, "as the only column of numbers")
    if found[0].header.duration_rank == LAST_RESORT and not (options.layout or isinstance(options.copies, int)):
        numbers = _numbers(mapping)
        if mapping.picked or numbers[1:]:
            return mapping
        if numbers:
            either = f"{naming('--duration', found[0])}, or else {naming('--machines', *numbers)}"
            raise mapping.refusal(f"the times may be in {found[0]} or in {numbers[0]}; use {either}")
    if found[1:] and not mapping.picked:
        if pairs := bounding(mapping, found):
            raise mapping.refusal(uncertain_times(*pairs[0], naming("--duration", pairs[0][1])))
        example = naming("--duration", found[0])
        raise mapping.refusal(f"any of {titled(found)} could be the duration; pick one, as in {example}")
    return mapping if found[1:] else mapping.assign(Role.DURATION, found, BY_HEADER)


def _headed_durations(mapping: ColumnMapping) -> list[Column]:
    """Those of the surest kind. But 'time_h' beside 'time_g', and 'Time (Mill)' beside 'Time (Lathe)', are machines."""
    found = [column for column in mapping.rest if column.header.is_duration]
    series, notes = in_series(mapping.rest), Counter(c.header.bare for c in found if not c.header.unit)
    found = [column for column in found if column not in series and notes[column.header.bare] < 2]
    found = [column for column in found if column.has_amounts or column.has_time_lists or column.names[0][:1].isdigit()]
    if found:
        return [found[k] for k in surest(column.header.duration_rank for column in found)]
    timed = [c for c in mapping.rest if c.header.is_open and c.header.hints_at_time and c.has_amounts]
    is_for_one_duration = isinstance(mapping.options.copies, int) and not mapping.picked
    return timed if is_for_one_duration and len(timed) == 1 else []


def _numbers(mapping: ColumnMapping, *, ids: bool = False) -> list[Column]:
    """The columns that could be times. With `ids`, also those that seem to number the jobs."""
    found = [c for c in mapping.rest if c.header.is_open and c.has_amounts and not c.header.names_machines]
    return [c for c in found if not c.has_flags and (ids or not (c.header.may_name_jobs or _counts_jobs(c)))]


def _other_job(mapping: ColumnMapping) -> ColumnMapping:
    """Where no column is headed 'job': the first column, or one of text under a word such as 'Ship'."""
    table, rest, releases = mapping.table, mapping.rest, mapping[Role.RELEASE]
    if mapping.job or not rest or table.is_transposed:
        return mapping
    first, *others = (column for column in table.columns if column not in mapping[Role.IGNORED])
    if not table.has_header:
        has_names = first in rest and _is_text(first) and not first.has_amounts
        return mapping.assign(Role.JOB, [first], BY_CELLS) if has_names else mapping
    is_index = not first.title and others and others[0] not in releases and (releases or _is_text(others[0]))
    lead = others[0] if is_index else first  # past a DataFrame's index
    is_free = lead in rest and lead not in in_series(rest)
    if is_free and _leads_with_names(mapping, lead, [first, *others][-1]):
        return mapping.assign(Role.JOB, [lead], "as it comes first")
    is_long = mapping.options.layout == LONG or any(column.header.names_machines for column in rest)
    for column in rest:
        if column.header.is_open and column.header.may_name_jobs and _is_text(column) and (column.is_unique or is_long):
            return mapping.assign(Role.JOB, [column], BY_HEADER)
    if first in rest and not (first.title or releases):
        return mapping.assign(Role.JOB, [first], "as it comes first")
    # rsched 0.1 numbered the jobs of "Part no,M1,M2,release", and its stored runs go by those names.
    has_ids = is_free and lead.header.is_id and (mapping.duration or mapping.reasons.get(Role.RELEASE) != BY_HEADER)
    has_ids = has_ids and lead.is_unique and not (lead.header.names_machines or lead.header.names_workers)
    return mapping.assign(Role.JOB, [lead], BY_IDS) if has_ids and mapping.options.layout != LONG else mapping


def _leads_with_names(mapping: ColumnMapping, lead: Column, last: Column) -> bool:
    title, releases = lead.header, mapping[Role.RELEASE]
    has_names = title.may_name_jobs or "machine" in title.sides
    has_names = has_names or (_is_text(lead) and (title.is_open or lead.is_unique))
    if releases and not (mapping.options.release or mapping[Role.START]):  # times would hardly stand on both sides
        has_names = last not in releases or (title.is_open and has_names)
    if title.names_machines:
        has_names = has_names and bool(releases) and lead.is_unique
    return has_names or (title.is_open and len(mapping.rest) > 1 and _counts_jobs(lead))


def _is_text(column: Column) -> bool:
    return not all(map(is_amount, column.filled)) and not column.has_flags


def _counts_jobs(column: Column) -> bool:
    return counts_up(column.cells) and len(column.cells) >= _COUNTING + (column.names[0] not in ("0", "1"))
