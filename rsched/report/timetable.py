"""A plan's timetable for the terminal."""

from collections.abc import Callable
from datetime import datetime
from fractions import Fraction
from itertools import islice

from tabulate import tabulate
from wcwidth import wcswidth

from rsched.errors import printable
from rsched.model.result import Evaluation, Result
from rsched.model.ticks import decimal_text
from rsched.model.timetable import Slot
from rsched.report.names import shorten

WIDTH = 100  # columns
_NARROWEST_NAME = 12  # columns, below which a name is not cut any further
_RANGES = ("Release", "Start", "Finish")

Range = Callable[[Fraction, Fraction], str]


def timetable_text(result: Evaluation) -> str:
    """One line a job. If that is too wide, machines become headings, then releases go, and then names are cut."""
    slots = result.slots()
    shown, marks = _range_writer(result, slots), _marks(result, slots)
    columns = {
        "Job": [printable(slot.job) for slot in slots],
        "Time": [decimal_text(slot.processing) for slot in slots],
        "Release": [shown(slot.release_min, slot.release_max) for slot in slots],
        "Start": [shown(slot.earliest_start, slot.latest_start) for slot in slots],
        "Finish": [shown(slot.earliest_finish, slot.latest_finish) for slot in slots],
    } | ({"Note": [marks.get(slot.job, "") for slot in slots]} if marks else {})
    widths = {title: max(len(title) + 2, *map(wcswidth, cells)) + 2 for title, cells in columns.items()}
    machines = [printable(machine) for machine in result.instance.machines]
    has_headings = sum(widths.values()) + max(len("Machine") + 2, *map(wcswidth, machines)) > WIDTH
    if sum(widths.values()) > WIDTH:
        del columns["Release"], widths["Release"]
    if (excess := sum(widths.values()) - WIDTH) > 0:
        columns["Job"] = [shorten(job, max(widths["Job"] - 2 - excess, _NARROWEST_NAME)) for job in columns["Job"]]
    rows, lines = zip(*columns.values(), strict=True), list[list[str]]()
    for machine, jobs in zip(machines, result.schedule.sequences, strict=True):
        own = list(islice(rows, len(jobs))) or [("(idle)", *[""] * (len(columns) - 1))]
        lines += [["" if k or has_headings else machine, *row] for k, row in enumerate(own)]
    sides = [
        "left",
        *(
            "right" if title == "Time" or (title in _RANGES and not result.instance.clock) else "left"
            for title in columns
        ),
    ]
    first = int(has_headings)  # of the columns to show
    headers, lines = ["Machine", *columns][first:], [line[first:] for line in lines]
    table = iter(tabulate(lines, headers, disable_numparse=True, colalign=sides[first:]).split("\n"))
    if has_headings:
        headed = [f"  {line}" for line in islice(table, 2)]
        for machine, jobs in zip(machines, result.schedule.sequences, strict=True):
            headed += [machine, *(f"  {line}" for line in islice(table, len(jobs) or 1))]
        table = iter(headed)
    return "\n".join([*table, "Each range runs from earliest to latest."])


def _marks(result: Evaluation, slots: list[Slot]) -> dict[str, str]:
    shop, marks = result.instance.shop, {}
    if isinstance(result, Result) and result.change:
        marks = {move.job: "moved" for move in result.change.moved} | dict.fromkeys(result.change.added, "new")
    begun = {entry.job for entry in shop.started}
    return marks | {s.job: "running" if s.latest_finish > (shop.now or 0) else "done" for s in slots if s.job in begun}


def _range_writer(result: Evaluation, slots: list[Slot]) -> Range:
    """Dates are as short as can be told apart: 'Mon', 'Mo 04', '04 Jan', and a year only past one."""
    instance, clock = result.instance, result.instance.clock
    if clock is None or clock.origin is None:
        return lambda first, last: " – ".join(dict.fromkeys(map(instance.moment, (first, last))))

    def moment(time: Fraction) -> datetime:
        found = clock.moment(clock.rounded(time))
        assert isinstance(found, datetime)
        return found

    earliest, latest = (moment(end(end(slot[4:]) for slot in slots)) for end in (min, max))
    days = (latest.date() - earliest.date()).days

    def text(at: datetime) -> str:
        day = f"{at:%a}" if days < 7 else f"{at:%a}"[:2] + f" {at:%d}" if days < 28 else f"{at:%d %b}"
        return f"{day if days < 365 else at.date()} {at:%H:%M}" + (f":{at:%S}" if at.second else "")

    def shown(*ends: Fraction) -> str:
        first, last = (text(moment(end)) for end in ends)
        is_one_day = first.rpartition(" ")[0] == last.rpartition(" ")[0]
        return first if first == last else f"{first}–{last.rpartition(' ')[2] if is_one_day else last}"

    return shown
