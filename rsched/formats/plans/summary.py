"""The figures of a plan, for the workbook's second sheet."""

from fractions import Fraction

from rsched.formats.cells.grid import Cell
from rsched.formats.plans.entries import BUSY_UNTIL, DOWN, HEADING, HOURS_OF, PLANNED_AT, WAS_BUSY_UNTIL
from rsched.formats.plans.table import PlanTable
from rsched.model.findings import Interval
from rsched.model.objectives import OBJECTIVES
from rsched.model.ticks import plain
from rsched.shop.result import Evaluation, Result
from rsched.shop.sampling import Sampled
from rsched.shop.timetable import Slot


def summary_rows(table: PlanTable) -> list[list[Cell]]:
    """Labels with their values, and then a row for each machine. An empty row comes before each heading."""
    result, instance = table.result, table.result.instance
    shop = instance.shop
    rows: list[list[Cell]] = [[HEADING], ["Jobs in the list", instance.n]]
    rows += [["Working hours", hours] for hours in shop.hours]
    rows += [[HOURS_OF + own.machine, hours] for own in shop.own_hours for hours in own.written]
    rows += [["Closed from, until", *span] for span in shop.closed]
    rows += [[machine + BUSY_UNTIL, time] for machine, time in shop.still_busy]
    rows += [[machine + WAS_BUSY_UNTIL, time] for machine, time in result.held]
    rows += [[machine + DOWN, start, end] for machine, start, end in shop.down]
    rows += [[PLANNED_AT, shop.now]] if shop.now is not None else []
    rows += [["Ends if every job is early", result.ends[0]], ["Ends at the latest", result.ends[1]]]
    if due := result.due:
        rows.append(["Jobs late whatever happens", len(due.always_late)])
        rows.append(["Jobs at risk: late only if material is late", len(due.late) - len(due.always_late)])
        rows.append([f"Weighted tardiness with every job late, in {instance.value_unit}", due.tardiness])
    rows += [[], *_comparison(result)]
    if isinstance(result, Result) and result.lower_bound is not None:
        rows.append(["No plan goes below", result.lower_bound])
    if result.late_job and result.value:
        rows.append(["Worst if this job is late", result.late_job])
    slots: dict[str, list[Slot]] = {machine: [] for machine in instance.machines}
    for slot in table.slots:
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
            ["A mark under pinned keeps that job, and those before it on its machine, where they are."],
        ]
    return rows


def _comparison(result: Evaluation) -> list[list[Cell]]:
    """A heading, and then each plan's value, with its typical end and mean flow time if those are known."""
    own = result.regret or Interval(result.value, result.value)
    plans: list[tuple[str, Interval | None, Sampled | None]] = [("This plan", own, result.sampled)]
    if isinstance(result, Result) and result.first_come:
        plans.append(("First come, first served", result.first_come, result.first_come_sampled))
    if isinstance(result, Result) and result.live_sampled:
        plans.append(("No plan: jobs as they really come", None, result.live_sampled))
    if isinstance(result, Result) and (change := result.change):
        plans.append(("Carrying on", change.carrying_on, change.carrying_on_sampled))
        plans += [("Re-ordering alone", change.reordering, None)] if change.reordering else []
    heading = f"{OBJECTIVES[result.objective].title.capitalize()}, in {result.instance.value_unit}"
    is_sampled = bool(result.sampled and result.workload.waiting)
    rows: list[list[Cell]] = [[heading, "", "Typical end", "Mean time in the shop"] if is_sampled else [heading]]
    for name, value, typical in plans:
        day = [result.typical_end(typical), round(typical.mean_flow, 2)] if typical and is_sampled else []
        rows.append([name, _amount(value) if value else "", *day])
    return rows


def _amount(limits: Interval) -> Cell:
    return limits.upper if limits.lower == limits.upper else limits.text()
