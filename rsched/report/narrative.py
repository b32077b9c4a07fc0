"""A result in plain words, for someone who has not read the paper."""

import re
from fractions import Fraction

from tabulate import tabulate

from rsched.errors import counted, listing
from rsched.model.instance import Instance
from rsched.model.objectives import OBJECTIVES, RELAXED
from rsched.model.result import Evaluation, Result
from rsched.model.ticks import decimal_text


def describe_input(name: str, instance: Instance) -> str:
    """What was read."""
    first, last = (instance.moment(instance.units(t)) for t in (instance.release_min.min(), instance.release_max.max()))
    unit = f" Processing times are in {instance.clock.unit}." if instance.clock else ""
    machines = listing([_printable(machine) for machine in instance.machines], 50)
    return (
        f"Read {name}: {counted(instance.n, 'job')}, released from {first} to {last}.{unit}\n"
        f"{counted(instance.m, 'machine').capitalize()}: {machines}."
    )


def describe(result: Evaluation) -> str:
    """How good the plan is, and then its timetable."""
    return "\n".join([*_verdict(result), "", _timetable(result)])


def _verdict(result: Evaluation) -> list[str]:
    instance, job, objective = result.instance, _printable(result.critical_job), OBJECTIVES[result.objective]

    def span(length: float) -> str:
        unit = instance.clock.unit if instance.clock else "time units"
        return f"{decimal_text(length)} {unit.removesuffix('s') if length == 1 else unit}"

    end = f"The plan ends at {instance.moment(result.early_makespan)} if every job is early, "
    lines = [end + f"and at {instance.moment(result.worst_makespan)} at the latest."]
    if objective.is_regret:
        amount = f"at most {span(result.value)}"
        if result.regret:
            exact = result.regret.lower == result.regret.upper
            amount = span(result.value) if exact else f"{decimal_text(result.regret.lower)} to {span(result.value)}"
        lines.append(
            f"At worst it ends {amount} later than a plan made with perfect foresight ({objective.short_title})."
        )
    if result.value and (instance.release_min < instance.release_max).any():
        latest = instance.moment(instance.units(instance.release_max[instance.jobs.index(result.critical_job)]))
        lines.append(f"That worst case comes when {job} is released late, at {latest}, and every other job early.")
    if isinstance(result, Result):
        found = f"{result.algorithm}, {result.seconds:.2f} s"
        if result.status == "optimal":
            lines.append(f"No plan does better by this measure: proved optimal ({found}).")
        elif result.lower_bound is None:
            lines.append(f"A better plan may exist; `-a exact` tells how much better ({found}).")
        else:
            gap = Fraction(result.value) - Fraction(result.lower_bound)
            lines.append(
                f"The best possible plan is at most {span(float(gap))} better: "
                f"none goes below {decimal_text(result.lower_bound)} ({found})."
            )
    else:
        if objective is not RELAXED:
            lines.append(f"Its relaxed regret is {span(result.relaxed_regret)}.")
        lines.append(f"A simpler limit on its regret, bound (12) of the paper, is {span(result.regret_bound)}.")
    return lines


def _timetable(result: Evaluation) -> str:
    moment = result.instance.moment
    rows: dict[str, list[list[str]]] = {machine: [] for machine in result.instance.machines}
    for slot in result.slots():
        times = [f"{moment(slot[k])} – {moment(slot[k + 1])}" for k in (4, 6, 8)]  # type: ignore[arg-type]
        rows[slot.machine].append(["", _printable(slot.job), decimal_text(slot.processing), *times])
    lines = []
    for machine, jobs in rows.items():
        first, *rest = jobs or [["", "(idle)"]]
        lines += [[_printable(machine), *first[1:]], *rest]
    headers = ["Machine", "Job", "Time", "Release", "Start", "Finish"]
    table = tabulate(lines, headers, disable_numparse=True, colalign=["left", "left", *["right"] * 4])
    return f"{table}\nEach range runs from earliest to latest."


def _printable(name: str) -> str:
    """A name with no line break or escape code that would disturb a terminal."""
    return re.sub("[\x00-\x1f\x7f-\x9f]", " ", name)
