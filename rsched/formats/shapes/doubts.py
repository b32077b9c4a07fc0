"""Releases and machines that can be read, but perhaps not as they were meant."""

import re
from collections.abc import Sequence
from datetime import timedelta
from itertools import pairwise
from statistics import median

import numpy as np

from rsched.errors import advice, quote
from rsched.formats.cells.grid import Cell, name_of
from rsched.formats.cells.times import Moment
from rsched.formats.shapes.table import Column, Reading, counts_up, titled, titles
from rsched.formats.shapes.words import (
    all_numbered,
    hints_at_measure,
    hints_at_release,
    is_quantity,
    numbered_alike,
    says,
    stem,
)
from rsched.model.instance import Instance
from rsched.model.ticks import MICRO, Ints

_SERIAL_DATES = range(43_831 * MICRO, 55_153 * MICRO)  # 2020 to 2050, in a spreadsheet's count of days
_CLOCK_WITHOUT_COLON = re.compile(r"(?:[01]?\d|2[0-3])[.,]?[0-5]\d")
_CLOCK_WITH_POINT = re.compile(r"(?:[5-9]|1\d|2[0-3])[.,][0-5][05]")
_DATE_WITHOUT_DASHES = re.compile(r"20\d\d(?:0[1-9]|1[0-2])[0-3]\d(?:\d{4}|\d{6})?")
_EACH = re.compile(r"(?i)cycle|unit|piece|each|/ ?(?:pc|st)")
_ENOUGH_JOBS = 3  # for a pattern to be more than chance
# Times the others' typical time. Lower would doubt slow machines, and higher would pass more that are none.
_OTHER_SCALE = 6
_APART_SCALE = 4  # will do where no time lies among the others'
_NUMBERED_SCALE = 20  # is needed where the title says that it is a machine like the rest


def doubts_about_machines(reading: Reading, instance: Instance) -> list[str]:
    """A note on each column that was read as a machine's times, but looks like something else."""
    times = {machine.times: instance.processing[:, i] for i, machine in enumerate(reading.machines)}
    times = {column: found for column, found in times.items() if found.any()}
    if reading.used or len(times) < 2:
        return []
    if all_numbered(titles(times), "a step"):
        return [
            f"{titled(times)} are read as machines, of which a job needs one; a job's steps are a different problem"
        ]
    alike, notes = numbered_alike(titles(times)), []
    letters = {key for title in alike if (key := stem(title)) and len(key) == 1}
    if main := next((letter for letter in "ptm" if letter in letters), None):
        others = [column for column in times if stem(column.title) in letters - {main}]
        mend = advice("--ignore", *titles(others))
        notes += [f"{titled(others)} are read as machines too; if they are none, use {mend}"] * bool(others)
    has_series = sum(all_numbered([title], "a machine") for title in alike) > 1
    scaled, derived = _on_another_scale(times, alike), _derived(times, alike, instance)
    before = [c for c in times for r in reading.releases[:1] if c.source == r.source and c.number < r.number]
    for column in times:
        if instance.n >= _ENOUGH_JOBS and counts_up(column.cells):
            cause = f"counts {', '.join(column.names[:3])} and so on"
        elif instance.n > 1 and list(map(name_of, column.filled)) == ["1"]:
            cause = "holds only 1, as a flag would"
        elif column in scaled:
            cause = "is on another scale than the rest"
        elif column in derived:
            cause = derived[column]
        elif hints_at_release(column.title):
            cause = "sounds like a release"
        elif column.title not in alike and hints_at_measure(column.title):
            cause = "sounds like a fact about the job"
        elif column in before and column.title not in alike and len(times) - len(before) > 1:
            cause = "stands before the release, apart from the others"
        elif has_series and column.title not in alike:
            cause = "is not numbered like the others"
        else:
            continue
        mend = advice("--ignore", column.title)
        notes.append(f"{quote(column.title)} is read as a machine, but {cause}; if it is none, use {mend}")
    return notes


def _on_another_scale(times: dict[Column, Ints], alike: set[str]) -> list[Column]:
    """Of just two columns, either may be the odd one, unless it is numbered as a machine."""
    runs = {column: found[found > 0] for column, found in times.items()}
    typical = {column: float(np.median(found)) for column, found in runs.items()}
    least, most = sorted(found.min() for found in runs.values()), sorted(found.max() for found in runs.values())
    middle, odd = median(typical.values()), []
    for column, time in typical.items():
        usual = middle if len(times) > 2 else 2 * middle - time
        is_apart = runs[column].min() > most[-2] or runs[column].max() < least[1]
        limit = _APART_SCALE if is_apart and len(runs[column]) >= _ENOUGH_JOBS else _OTHER_SCALE
        if column.title in alike:
            limit = _NUMBERED_SCALE
        if max(time / usual, usual / time) >= limit:
            odd.append(column)
    return [column for column in odd if column.title not in alike or len(times) > 2]


def _derived(times: dict[Column, Ints], alike: set[str], instance: Instance) -> dict[Column, str]:
    """The first and the last column, where its numbers follow from the rest of each row, and how they do."""
    columns, found = list(times), {}
    for column in (columns[0], columns[-1]) if instance.n >= _ENOUGH_JOBS else ():
        own = times[column]
        if column.title in alike or not own.all():
            continue
        rest = np.ma.masked_equal([times[other] for other in columns if other is not column], 0)
        least, most, total = (part.filled(0) for part in (rest.min(axis=0), rest.max(axis=0), rest.sum(axis=0)))
        is_copy = any((own == other.filled(0)).all() for other in rest) or (least == most).all()
        if not is_copy and any((own == part).all() for part in (least, most, total)):
            found[column] = "is the least, the greatest or the sum of the others"
        elif instance.release_min.max() > most.max() and (own >= instance.release_min + least).all():
            found[column] = "is always later than the release, as a due date is"
    return found


def doubts_about_facts(reading: Reading, left_out: list[Column]) -> list[str]:
    """A note on each column that was left out, and that would change the problem."""
    each = next((machine.times for machine in reading.machines if _EACH.search(machine.times.title)), None)
    notes = []
    for column in left_out:
        if each and is_quantity(column.title):
            notes.append(f"{titled([each])} is a whole job's time, and is not multiplied by {titled([column])}")
        elif says(column.title, "precedence") and column.filled:
            notes.append(f"jobs may run in any order, whatever {titled([column])} says")
    return notes


def doubt_about_numbers(cells: Sequence[Cell], millionths: Sequence[int], unit: str | None) -> str | None:
    """A note on releases that were read as plain numbers."""
    plain = "the releases are read as plain numbers, in the unit of the processing times"
    if all(release in _SERIAL_DATES for release in millionths):
        return f"{plain}; if they are a spreadsheet's dates, format them as dates and save again"
    texts = list(map(name_of, cells))
    if all(map(_DATE_WITHOUT_DASHES.fullmatch, texts)):
        return f"{plain}; if they are dates, write them as in 2027-01-04"
    is_padded = all(map(_CLOCK_WITHOUT_COLON.fullmatch, texts)) and any(re.match(r"0\d", text) for text in texts)
    if is_padded or (len(set(texts)) >= _ENOUGH_JOBS and all(map(_CLOCK_WITH_POINT.fullmatch, texts))):
        return f"{plain}; if they are clock times, write them with a colon, as in 08:30"
    return f"{plain}, so --unit changes nothing" if unit else None


def doubt_about_times(moments: Sequence[Moment]) -> str | None:
    """A note on clock times that look like a night shift."""
    times = sorted(moment for moment in moments if isinstance(moment, timedelta))
    if times and times[-1] < timedelta(days=1) and any(b - a > timedelta(hours=12) for a, b in pairwise(times)):
        return (
            "all releases are read as times of one day; if some are past midnight, write 00:30 as 24:30, or add dates"
        )
    return None
