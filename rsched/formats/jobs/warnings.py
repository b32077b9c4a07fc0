"""Warnings: what can be read, but perhaps not as it was meant."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from itertools import pairwise
from statistics import median

import numpy as np

from rsched.formats.cells.contents import counts_up
from rsched.formats.cells.grid import Cell, name_of
from rsched.formats.cells.times import is_date
from rsched.formats.headers.header import series_of
from rsched.formats.jobs.mapping import ColumnMapping, Reading, Role
from rsched.formats.jobs.proposals import propose_duration
from rsched.formats.jobs.spans import start_and_end
from rsched.formats.jobs.table import Column, in_series, naming, titled, titles
from rsched.formats.options import MACHINES_BY_JOBS
from rsched.model.clock import Moment
from rsched.model.instance import Instance
from rsched.model.ticks import MICRO, Ints

Notes = Iterator[str]

_SERIAL_DATES = range(43_831 * MICRO, 55_153 * MICRO)  # 2020 to 2050, in a spreadsheet's count of days
_CLOCK_WITHOUT_COLON = re.compile(r"(?:[01]?\d|2[0-3])[.,]?[0-5]\d")
_CLOCK_WITH_POINT = re.compile(r"(?:[5-9]|1\d|2[0-3])[.,][0-5][05]")
_DATE_WITHOUT_DASHES = re.compile(r"20\d\d(?:0[1-9]|1[0-2])[0-3]\d(?:\d{4}|\d{6})?")
_EACH = re.compile(r"(?i)cycle|unit|piece|each|/ ?(?:pc|st)")
_SHORT = 30 * MICRO  # jobs that all take fewer minutes would hardly be released by the day
_ENOUGH_JOBS = 3  # for a pattern to be more than chance
# Times the others' typical time. Lower would doubt slow machines, and higher would pass more that are none.
_OTHER_SCALE = 6
_APART_SCALE = 4  # will do where no time lies among the others'
_NUMBERED_SCALE = 20  # is needed where the title says that it is a machine like the rest


def about_mapping(mapping: ColumnMapping) -> Notes:
    """What the header left open, and each column that was left out and would change the problem."""
    options, timed, releases = mapping.options, mapping[Role.TIMES], mapping[Role.RELEASE]
    left_out = [column for column in mapping.rest if column.title]
    if not (releases or options.release):
        yield "there is no release column, so every job is released at 0"
    if options.duration and not mapping[Role.END]:
        ends = start_and_end(mapping, releases + mapping.rest + mapping[Role.DURATION])
        if ends and mapping.duration in ends and len({is_date(end.cells[0]) for end in ends}) == 1:
            between = f"if a job takes the time between {ends[0]} and {ends[1]}, use {naming('--duration', *ends)}"
            yield f"{mapping.duration} is read as a length of time; {between}"
    if left_out and options.machines is None:
        may_be_machines = timed or any(column.header.is_open for column in left_out)
        yield f"not read as machines: {titled(left_out)}{'; --machines picks the columns' * bool(may_be_machines)}"
    if mapping.table.has_header and not mapping.table.form:
        yield from _about_jobs(mapping)
    if mapping.guessed_times and not in_series(timed) and (ends := start_and_end(mapping, releases + left_out)):
        yield f"if a job takes the time from {ends[0]} to {ends[1]}, use {naming('--duration', *ends)}"
    for column in mapping[Role.WEIGHT]:
        if column.header.is_rank and not options.worth:
            example = '--weights "1=5,2=2,3=1"'
            yield f"a larger number in {column} matters more; if 1 is the most urgent, say so as in {example}"
    yield from _about_left_out(mapping, left_out)


def _about_left_out(mapping: ColumnMapping, left_out: list[Column]) -> Notes:
    timed, releases = mapping[Role.TIMES], mapping[Role.RELEASE]
    each = next((column for column in timed or mapping[Role.DURATION] if _EACH.search(column.title)), None)
    for column in left_out:
        if each and column.header.is_quantity:
            yield f"{each} is a whole job's time, and is not multiplied by {column}"
        elif column.header.names_machines and column.filled[1:] and len(mapping.guessed_times) == 1:
            yield f"{column} is left out; if it gives each row's machine, use {propose_duration(mapping, timed)}"
        elif column.header.is_precedence and column.filled:
            yield f"jobs may run in any order, whatever {column} says"
        elif column.header.counts_days and column.filled[1:] and releases and not is_date(releases[0].cells[0]):
            yield (
                f"{column} is left out, so its {len(column.filled)} days become one; if the releases count from the "
                "start of each day, add the days to them, or write them with dates"
            )


def _about_jobs(mapping: ColumnMapping) -> Notes:
    job, timed, options, first = mapping.job, mapping[Role.TIMES], mapping.options, mapping.table.columns[0]
    if job is None:
        may_name = first in timed and first.is_unique and first not in in_series(timed)
        hint = f"; if {first} names them, use {naming('--job', first)}"
        yield f"no column is headed 'job', so the jobs are named J1, J2 and so on{hint * may_name}"
        for a, b in pairwise(mapping.rest[:2] if len(timed + mapping[Role.DURATION]) == 1 else ()):
            if a is first and max(len(a.filled), len(b.filled)) < a.pairs_with(b) == len(a.cells):
                times = naming("--duration", *timed + mapping[Role.DURATION])
                named = f"{naming('--job', a)} {naming('--machines', b)} {times}"
                yield f"{a} repeats, each time with another {b}; if they are jobs and machines, use {named}"
    elif timed[1:] and not (mapping[Role.RELEASE] or options.layout or options.job or options.machines):
        has_jobs_down = job.title and (not job.header.is_open or job.header.may_name_jobs or job.header.sides)
        if not (has_jobs_down or series_of(job.names[:1]) == "job" or timed[0].header.numbers_machine):
            yield f"each row is read as a job; if it is a machine, use --layout {MACHINES_BY_JOBS}"


def about_machines(mapping: ColumnMapping, reading: Reading, instance: Instance) -> Notes:
    """Each column that was taken for a machine's times, but looks like something else."""
    if mapping.picked or not mapping[Role.TIMES]:
        return
    times = {machine.times: instance.processing[:, i] for i, machine in enumerate(reading.machines)}
    times = {column: found for column, found in times.items() if found.any()}
    if len(times) < 2:
        return
    if series_of(titles(times)) == "step":
        yield f"{titled(times)} are read as machines, of which a job needs one; a job's steps are a different problem"
        return
    series = in_series(list(times))
    letters = {stem for column in series if (stem := column.header.stem) and len(stem) == 1}
    main = next((letter for letter in "ptm" if letter in letters), None)
    if main and (others := [column for column in times if column.header.stem in letters - {main}]):
        yield f"{titled(others)} are read as machines too; if they are none, use {naming('--ignore', *others)}"
    oddities = [
        *_odd_cells(list(times), instance.n),
        *_on_another_scale(times, series),
        *_derived(times, series, instance),
        *_odd_titles(list(times), series, mapping[Role.RELEASE]),
    ]
    causes = dict(reversed(oddities))  # the first for each column
    for column in filter(causes.get, times):
        yield f"{column} is read as a machine, but {causes[column]}; if it is none, use {naming('--ignore', column)}"


def _odd_cells(columns: list[Column], n: int) -> Iterator[tuple[Column, str]]:
    for column in columns:
        if n >= _ENOUGH_JOBS and counts_up(column.cells):
            yield column, f"counts {', '.join(column.names[:3])} and so on"
        if n > 1 and list(map(name_of, column.filled[:2])) == ["1"]:
            yield column, "holds only 1, as a flag would"


def _on_another_scale(times: dict[Column, Ints], series: set[Column]) -> Iterator[tuple[Column, str]]:
    """Of just two columns, either may be the odd one, unless it is numbered as a machine."""
    runs = {column: found[found > 0] for column, found in times.items()}
    typical = {column: float(np.median(found)) for column, found in runs.items()}
    least, most = sorted(found.min() for found in runs.values()), sorted(found.max() for found in runs.values())
    middle = median(typical.values())
    for column, own in typical.items():
        usual = middle if len(times) > 2 else 2 * middle - own
        is_apart = runs[column].min() > most[-2] or runs[column].max() < least[1]
        limit = _APART_SCALE if is_apart and len(runs[column]) >= _ENOUGH_JOBS else _OTHER_SCALE
        limit = _NUMBERED_SCALE if column in series else limit
        if max(own / usual, usual / own) >= limit and (column not in series or len(times) > 2):
            yield column, "is on another scale than the rest"


def _derived(times: dict[Column, Ints], series: set[Column], instance: Instance) -> Iterator[tuple[Column, str]]:
    """The first and the last column, where its numbers follow from the rest of each row."""
    columns = list(times)
    for column in (columns[0], columns[-1]) if instance.n >= _ENOUGH_JOBS else ():
        own = times[column]
        if column in series or not own.all():
            continue
        rest = np.ma.masked_equal([times[other] for other in columns if other is not column], 0)
        least, most, total = (part.filled(0) for part in (rest.min(axis=0), rest.max(axis=0), rest.sum(axis=0)))
        is_copy = any((own == other.filled(0)).all() for other in rest) or (least == most).all()
        if not is_copy and any((own == part).all() for part in (least, most, total)):
            yield column, "is the least, the greatest or the sum of the others"
        if instance.release_min.max() > most.max() and (own >= instance.release_min + least).all():
            yield column, "is always later than the release, as a due date is"


def _odd_titles(columns: list[Column], series: set[Column], releases: list[Column]) -> Iterator[tuple[Column, str]]:
    before = [c for c in columns for r in releases[:1] if c.source == r.source and c.number < r.number]
    has_series = sum(column.header.numbers_machine for column in series) > 1
    for column in columns:
        if column.header.hints_at_release:
            yield column, "sounds like a release"
        elif column in series:
            continue
        elif column.header.hints_at_measure:
            yield column, "sounds like a fact about the job"
        elif column in before and len(columns) - len(before) > 1:
            yield column, "stands before the release, apart from the others"
        elif has_series:
            yield column, "is not numbered like the others"


def about_numbers(cells: Sequence[Cell], millionths: Sequence[int], unit: str | None) -> Notes:
    """Releases that were read as plain numbers."""
    plain, texts = "the releases are read as plain numbers, in the unit of the processing times", [*map(name_of, cells)]
    is_padded = all(map(_CLOCK_WITHOUT_COLON.fullmatch, texts)) and any(re.match(r"0\d", text) for text in texts)
    if all(release in _SERIAL_DATES for release in millionths):
        yield f"{plain}; if they are a spreadsheet's dates, format them as dates and save again"
    elif all(map(_DATE_WITHOUT_DASHES.fullmatch, texts)):
        yield f"{plain}; if they are dates, write them as in 2027-01-04"
    elif is_padded or (len(set(texts)) >= _ENOUGH_JOBS and all(map(_CLOCK_WITH_POINT.fullmatch, texts))):
        yield f"{plain}; if they are clock times, write them with a colon, as in 08:30"
    elif unit:
        yield f"{plain}, so --unit changes nothing"


def about_night(releases: Sequence[Moment]) -> Notes:
    """Clock times that look like a night shift."""
    times = sorted(moment for moment in releases if isinstance(moment, timedelta))
    if times and times[-1] < timedelta(days=1) and any(b - a > timedelta(hours=12) for a, b in pairwise(times)):
        yield "all releases are read as times of one day; if some are past midnight, write 00:30 as 24:30, or add dates"


def about_minutes(unit_above: str | None, releases: Sequence[Moment], longest: int) -> Notes:
    """Times that are taken as minutes, although something speaks against it."""
    are_days = all(isinstance(moment, datetime) and moment.time() == time() for moment in releases)
    if unit_above not in (None, "minutes"):
        yield f"times are taken as minutes; if they are {unit_above}, use --unit {unit_above}"
    elif are_days and longest < _SHORT and not unit_above:
        yield "times are taken as minutes; if they are not, use --unit hours or --unit days"
