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
from rsched.formats.shapes.table import Reading, counts_up, titled, titles
from rsched.formats.shapes.words import all_numbered, hints_at_release, numbered_alike, stem
from rsched.model.instance import Instance
from rsched.model.ticks import MICRO

_SERIAL_DATES = range(43_831 * MICRO, 55_153 * MICRO)  # 2020 to 2050, in a spreadsheet's count of days
_CLOCK_WITHOUT_COLON = re.compile(r"(?:[01]?\d|2[0-3])[.,]?[0-5]\d")
_OTHER_SCALE = 6  # times the others' typical time; machines of one shop seldom differ so much
_ENOUGH_JOBS = 3  # for a pattern to be more than chance


def doubts_about_machines(reading: Reading, instance: Instance) -> list[str]:
    """A note on each column that was read as a machine's times, but looks like something else."""
    if reading.used:
        return []
    times = {machine.times: instance.processing[:, i] for i, machine in enumerate(reading.machines)}
    if len(times) > 1 and all_numbered(titles(times), "a step"):
        return [
            f"{titled(times)} are read as machines, of which a job needs one; a job's steps are a different problem"
        ]
    typical = {column: float(np.median(found[found > 0])) for column, found in times.items() if found.any()}
    alike, notes = numbered_alike(titles(times)), []
    numbered = [column for column in times if all_numbered([column.title], "a machine")]
    usual = median(typical.values())
    series = {key for title in alike if (key := stem(title)) and len(key) == 1}
    if len(series) > 1:
        notes.append("machines are numbered in several series; if one of them is not of times, use --ignore")
    if len(typical) == 2 and not alike and max(typical.values()) >= _OTHER_SCALE * min(typical.values()):
        notes.append(f"{titled(typical)} are read as machines, but one is on another scale; --ignore leaves it out")
    for column, time in typical.items() if len(times) > 1 else ():
        if instance.n >= _ENOUGH_JOBS and counts_up(column.cells):
            cause = f"counts {', '.join(column.names[:3])} and so on"
        elif instance.n > 1 and list(map(name_of, column.filled)) == ["1"]:
            cause = "holds only 1, as a flag would"
        elif len(typical) > 2 and not 1 / _OTHER_SCALE < time / usual < _OTHER_SCALE:
            cause = "is on another scale than the rest"
        elif hints_at_release(column.title):
            cause = "sounds like a release"
        elif numbered[1:] and column.title not in alike:
            cause = "is not numbered like the others"
        else:
            continue
        mend = advice("--ignore", column.title)
        notes.append(f"{quote(column.title)} is read as a machine, but {cause}; if it is none, use {mend}")
    return notes


def doubt_about_numbers(cells: Sequence[Cell], millionths: Sequence[int], unit: str | None) -> str | None:
    """A note on releases that were read as plain numbers."""
    plain = "the releases are read as plain numbers, in the unit of the processing times"
    if all(release in _SERIAL_DATES for release in millionths):
        return f"{plain}; if they are a spreadsheet's dates, format them as dates and save again"
    texts = list(map(name_of, cells))
    if all(map(_CLOCK_WITHOUT_COLON.fullmatch, texts)) and any(re.match(r"0\d", text) for text in texts):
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
