"""A plan's timetable for the terminal."""

from collections import Counter
from collections.abc import Callable, Iterator
from datetime import datetime
from fractions import Fraction
from itertools import islice

from tabulate import tabulate
from wcwidth import wcswidth

from rsched.errors import printable
from rsched.formats.cells.grid import name_of
from rsched.model.clock import time_of_day
from rsched.model.ticks import decimal_text
from rsched.report.names import shorten
from rsched.shop.result import Evaluation, PlanResult
from rsched.shop.timetable import Slot, with_unlisted

WIDTH = 100  # columns
_NARROWEST_NAME = 12  # columns, below which a name is not cut any further
_RANGES = ("Release", "Start", "Finish", "Due")

Range = Callable[[Fraction, Fraction], str]
Groups = list[tuple[str, list[tuple[str, ...]]]]  # each machine with its rows


def timetable_text(result: Evaluation) -> str:
    """One line a job. If that is too wide, machines become headings, then releases go, and then names are cut.

    The job list's other columns follow as far as there is room.
    """
    instance, work = result.instance, result.workload
    slots = [slot for slot in with_unlisted(work, result.slots()) if slot.position or slot.job not in work.done]
    shown, marks = _range_writer(result, slots), _marks(result, slots)
    columns = {
        "Job": [printable(slot.job) for slot in slots],
        "Time": [decimal_text(slot.processing) for slot in slots],
        "Release": [shown(slot.release_min, slot.release_max) if slot.position else "" for slot in slots],
        "Start": [shown(slot.earliest_start, slot.latest_start) for slot in slots],
        "Finish": [shown(slot.earliest_finish, slot.latest_finish) for slot in slots],
    }
    if instance.due:
        columns["Due"] = _due_texts(result, slots, shown)
    if marks:
        columns["Note"] = [marks.get(slot.job, "") for slot in slots]
    machines = [printable(machine) for machine in instance.machines]
    has_headings = _width(columns | {"Machine": machines}) - 2 > WIDTH
    if _width(columns) > WIDTH:
        del columns["Release"]
    if (excess := _width(columns) - WIDTH) > 0:
        room = max(_width({"Job": columns["Job"]}) - 2 - excess, _NARROWEST_NAME)
        columns["Job"] = [shorten(job, room) for job in columns["Job"]]
    for title, cells in _details(result, slots):
        if (
            title not in columns
            and _width(columns | {title: cells} | ({} if has_headings else {"Machine": machines})) <= WIDTH
        ):
            columns[title] = cells
    rows, counts = zip(*columns.values(), strict=True), Counter(slot.machine for slot in slots)
    states = {down.machine: "(down)" for down in instance.shop.down if down.end > (instance.shop.now or 0)}
    states |= dict.fromkeys(instance.shop.never_on, "(off)") | dict.fromkeys(dict(instance.shop.still_busy), "(busy)")
    groups = [
        list(islice(rows, counts[machine])) or [(states.get(machine, "(idle)"), *[""] * (len(columns) - 1))]
        for machine in instance.machines
    ]
    sides = ["right" if title == "Time" or (title in _RANGES and not instance.clock) else "left" for title in columns]
    lines = _laid_out(list(columns), sides, list(zip(machines, groups, strict=True)), has_headings=has_headings)
    return "\n".join([*lines, "Each range runs from earliest to latest."])


def _width(columns: dict[str, list[str]]) -> int:
    return sum(max(wcswidth(title) + 2, *map(wcswidth, cells)) + 2 for title, cells in columns.items())


def _laid_out(titles: list[str], sides: list[str], groups: Groups, *, has_headings: bool) -> list[str]:
    """Each machine's rows, with its name above them or beside the first."""
    if not has_headings:
        rows = [["" if k else machine, *row] for machine, own in groups for k, row in enumerate(own)]
        return tabulate(rows, ["Machine", *titles], disable_numparse=True, colalign=["left", *sides]).split("\n")
    table = tabulate([row for _, own in groups for row in own], titles, disable_numparse=True, colalign=sides)
    lines = (f"  {line}" for line in table.split("\n"))
    return [*islice(lines, 2), *(line for machine, own in groups for line in (machine, *islice(lines, len(own))))]


def _details(result: Evaluation, slots: list[Slot]) -> Iterator[tuple[str, list[str]]]:
    for title, cells in result.instance.details.items() if isinstance(result, PlanResult) else ():
        if result.instance.due and title == result.instance.order_titles[0]:
            continue
        texts = dict(zip(result.instance.jobs, map(name_of, cells), strict=True))
        yield printable(title), [printable(texts.get(slot.job, "").removesuffix(" 00:00:00")) for slot in slots]


def _marks(result: Evaluation, slots: list[Slot]) -> dict[str, str]:
    return result.job_notes() | {slot.job: "running, unlisted" for slot in slots if not slot.position}


def _due_texts(result: Evaluation, slots: list[Slot], shown: Range) -> list[str]:
    """A date that the timetable's short form could not tell from another is given whole. A day's end is that day."""
    instance, clock = result.instance, result.instance.clock
    dates = dict(zip(instance.jobs, instance.due, strict=True))
    first, last = (end(end(slot[4:]) for slot in slots) for end in (min, max))

    def text(due: Fraction | None) -> str:
        if due is None:
            return ""
        if not (clock and clock.origin):
            return instance.moment(due)
        is_days_end = clock.day_ended(due) is not None
        within = due - Fraction(10**6, clock.microseconds) if is_days_end else due
        is_near = instance.moment(first)[:10] <= instance.moment(within)[:10] <= instance.moment(last)[:10]
        whole = shown(within, within) if is_near else instance.moment(within)
        return whole.rpartition(" ")[0] if is_days_end else whole

    return [text(dates.get(slot.job)) for slot in slots]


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
        return f"{day if days < 365 else at.date()} {time_of_day(at)}"

    def shown(*ends: Fraction) -> str:
        first, last = (text(moment(end)) for end in ends)
        is_one_day = first.rpartition(" ")[0] == last.rpartition(" ")[0]
        return first if first == last else f"{first}–{last.rpartition(' ')[2] if is_one_day else last}"

    return shown
