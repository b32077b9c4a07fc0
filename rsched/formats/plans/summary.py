"""The figures of a plan, for the workbook's second sheet."""

from fractions import Fraction

from rsched.formats.cells.grid import Cell
from rsched.formats.plans.table import PlanTable
from rsched.model.objectives import OBJECTIVES
from rsched.model.result import Interval, Result
from rsched.model.ticks import plain
from rsched.model.timetable import Slot

HEADING = "The plan"


def summary_rows(table: PlanTable) -> list[list[Cell]]:
    """Labels with their values, and then a row for each machine. An empty row comes before each heading."""
    result, instance = table.result, table.result.instance
    shop, unit = instance.shop, instance.value_unit
    title = OBJECTIVES[result.objective].title.capitalize()
    rows: list[list[Cell]] = [[HEADING], ["Jobs in the list", instance.n]]
    rows += [["Working hours", hours] for hours in shop.hours]
    rows += [["Closed from, until", *span] for span in shop.closed]
    rows += [[f"{machine} is busy until", time] for machine, time in shop.busy]
    rows += [["Planned at", shop.now]] if shop.now is not None else []
    rows += [["Ends if every job is early", result.ends[0]], ["Ends at the latest", result.ends[1]]]
    rows += [[], [f"{title}, in {unit}"], ["This plan", _amount(result.regret or Interval(result.value, result.value))]]
    if isinstance(result, Result):
        rows += [["First come, first served", _amount(result.first_come)]] if result.first_come else []
        rows += [["Carrying on", _amount(result.change.carrying_on)]] if result.change else []
        rows += [["No plan goes below", result.lower_bound]] if result.lower_bound is not None else []
    if result.late_job and result.value:
        rows.append(["Worst if this job is late", result.late_job])
    slots: dict[str, list[Slot]] = {machine: [] for machine in instance.machines}
    for slot in result.slots():
        slots[slot.machine].append(slot)
    rows += [[], ["Load of", "Count", "Processing", "Earliest finish", "Latest finish"]]
    for machine, own in slots.items():
        work = plain(sum((slot.processing for slot in own), Fraction(0)))
        rows.append([machine, len(own), work, *(own[-1][-2:] if own else ())])
    if table.is_for_floor:
        rows += [
            [],
            ["To plan again"],
            ["Enter when jobs started and finished, and run rsched plan with --now and --start."],
        ]
    return rows


def _amount(limits: Interval) -> Cell:
    return limits.upper if limits.lower == limits.upper else limits.text()
