"""A result in plain words, for someone who has not read the paper."""

import re
import textwrap
from fractions import Fraction

from rsched.errors import counted, listing, printable
from rsched.model.findings import Interval
from rsched.model.instance import Instance
from rsched.model.objectives import OBJECTIVES, RELAXED, worst_makespan
from rsched.model.schedule import completion_times
from rsched.model.ticks import decimal_text
from rsched.report.timetable import WIDTH, timetable_text
from rsched.shop.result import Change, Evaluation, PlanResult, Result
from rsched.shop.sampling import Sampled

_MOST_MOVES = 8  # that are spelt out; the timetable marks them all
_PAST = " (which is past)"


def describe_input(name: str, instance: Instance) -> str:
    """What was read."""
    shop, moment = instance.shop, instance.moment
    first, last = (moment(instance.units(t)) for t in (instance.release_min.min(), instance.release_max.max()))
    released = f"at {first}" if first == last else f"from {first} to {last}"
    unit = f" Processing times are in {instance.clock.unit}." if instance.clock else ""
    lines = [f"Read {name}: {counted(instance.n, 'job')}, released {released}.{unit}"]
    if shop.hours:
        lines.append(f"Working hours: {printable('; '.join(shop.hours))}.")
    if shop.closed:
        lines.append(f"Closed: {listing([_closure(instance, *span) for span in shop.closed], 6)}.")
    if busy := [(printable(machine), time) for machine, time in shop.busy if time]:
        lines.append(f"Busy: {listing([f'{m} until {moment(t)}' + _PAST * (t < (shop.now or t)) for m, t in busy])}.")
    if free := [printable(machine) for machine, time in shop.busy if not time]:
        lines.append(f"Free again: {listing(free)}.")
    if shop.now is not None:
        lines.append(f"It is now {moment(shop.now)}.")
    return _joined(instance, lines)


def describe(result: Evaluation) -> str:
    """How good the plan is, and then its timetable."""
    return f"{_joined(result.instance, _verdict(result))}\n\n{timetable_text(result)}"


def _joined(instance: Instance, lines: list[str]) -> str:
    """Dates make lines long, so with them lines are broken, though not between a date and its time."""
    if instance.shop or (instance.clock and instance.clock.origin):
        wrapper = textwrap.TextWrapper(WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
        lines = [wrapper.fill(re.sub(r"(?<=-\d\d) (?=\d\d:)", "\0", line)).replace("\0", " ") for line in lines]
    return "\n".join(lines)


def _closure(instance: Instance, start: Fraction, end: Fraction) -> str:
    assert instance.clock
    first, last = instance.moment(start), instance.moment(end)
    if first[11:16] == last[11:16] == "00:00":
        first, last = first[:10], instance.clock.text(end - Fraction(1, instance.clock.microseconds))[:10]
    return first if first == last else f"{first} to {last}"


def amount_text(instance: Instance, length: float | Interval) -> str:
    """A length of time with its unit."""
    text = length.text() if isinstance(length, Interval) else decimal_text(length)
    return f"{text} {instance.value_unit.removesuffix('s') if text == '1' else instance.value_unit}"


def _verdict(result: Evaluation) -> list[str]:
    instance, objective = result.instance, OBJECTIVES[result.objective]
    early, late = map(instance.moment, result.ends)
    if not result.workload.waiting:
        return [f"Every job has started, so nothing is left to plan. The work ends at {late}."]
    span = "" if early == late else f" if every job is early, and at {late} at the latest"
    lines = [*_start(result), f"The plan ends at {early}{span}."]
    if objective.is_regret:
        amount = (
            amount_text(instance, result.regret) if result.regret else f"at most {amount_text(instance, result.value)}"
        )
        later = f"At worst it ends {amount} later" if result.value else "It never ends later"
        lines.append(f"{later} than a plan made with perfect foresight ({objective.short_title}).")
    lines += _worst_case(result)
    if isinstance(result, Result):
        lines += [_compared(result, "First come, first served", result.first_come)] if result.first_come else []
        return [
            *lines,
            _proof(result),
            *_typical(result),
            *(["", *_changes(result, result.change)] if result.change else ()),
        ]
    lines += _typical(result)
    if objective is not RELAXED:
        lines.append(f"Its relaxed regret is {amount_text(instance, result.relaxed_regret)}.")
    return [
        *lines,
        f"A simpler limit on its regret, bound (12) of the paper, is {amount_text(instance, result.regret_bound)}.",
    ]


def _start(result: Evaluation) -> list[str]:
    if result.instance.shop.now is not None or not isinstance(result, PlanResult):
        return []
    start = result.instance.moment(min(slot.earliest_start for slot in result.slots()))
    return [f"The plan starts at {start}. If that is past, say what time it is with --now."]


def _worst_case(result: Evaluation) -> list[str]:
    """What to watch: the job behind the regret, else the one behind the latest end, else the machine that ends last."""
    instance, work = result.instance, result.workload

    def late(job: str) -> str:
        latest = instance.units(instance.release_max[instance.jobs.index(job)])
        return f"{printable(job)} is released late, at {instance.moment(latest)}"

    if result.value and result.late_job:
        return [f"That worst case comes when {late(result.late_job)}, and every other job early."]
    schedule = result.remaining
    if result.early_makespan < result.worst_makespan:
        job = worst_makespan(work.plain, schedule).job
        return [f"The latest end comes when {late(work.plain.jobs[job])}; chase that one."]
    last = completion_times(work.plain, schedule, work.plain.release_min).argmax()
    machine = printable(instance.machines[schedule.assignment()[last]])
    return [f"No late arrival delays the end: the work on {machine} decides it."]


def _typical(result: Evaluation) -> list[str]:
    def figures(day: Sampled) -> tuple[str, str]:
        return result.instance.moment(result.typical_end(day)), _rough(result, day.mean_flow)

    if not result.sampled:
        return []
    lines = ["A typical day ends at {}, and a job spends {} in the shop.".format(*figures(result.sampled))]
    if isinstance(result, Result) and result.first_come_sampled:
        lines.append("With first come, first served, that is {} and {}.".format(*figures(result.first_come_sampled)))
    return lines


def _rough(result: Evaluation, length: float) -> str:
    return amount_text(result.instance, round(length) if length >= 20 else float(f"{length:.3g}"))


def _compared(result: Result, name: str, value: Interval) -> str:
    if OBJECTIVES[result.objective].is_regret:
        return f"{name} has a regret of {amount_text(result.instance, value)}."
    return f"{name} ends at {_by_the_clock(result, value.upper)} at the latest."


def _by_the_clock(result: Evaluation, makespan: float) -> str:
    return result.instance.moment(result.workload.calendar.finish(Fraction(makespan)))


def _proof(result: Result) -> str:
    found = f"{result.algorithm}, {result.seconds:.2f} s"
    if result.status == "optimal":
        return f"No plan does better by this measure: proved optimal ({found})."
    if result.change and result.change.moving and result.change.moving.upper < result.value:
        return f"This plan keeps every job on its machine, and so is not the best possible ({found})."
    if result.lower_bound is None:
        return f"A better plan may exist; `-a exact` tells how much better ({found})."
    gap = amount_text(result.instance, float(Fraction(result.value) - Fraction(result.lower_bound)))
    limit = f"goes below {decimal_text(result.lower_bound)}"
    if result.instance.clock and not OBJECTIVES[result.objective].is_regret:
        limit = f"is sure to end before {_by_the_clock(result, result.lower_bound)}"
    return f"The best possible plan is at most {gap} better: none {limit} ({found})."


def _changes(result: Result, change: Change) -> list[str]:
    moved = [map(printable, move) for move in change.moved if move.source != move.target]
    reordered = [printable(move.job) for move in change.moved if move.source == move.target]
    if not change.moved and change.gain.upper == 0:
        joined = f", with {counted(len(change.added), 'new job')} put in" if change.added else ""
        nothing = "Changing it gains nothing" if result.status == "optimal" else "No better one was found"
        if change.reordering and change.moving != change.reordering:
            return [f"The old plan stays{joined}, as re-ordering gains nothing.", _figures(result, change)[-1]]
        return [f"The old plan stays{joined}. {nothing}."]
    lines = _figures(result, change)
    if change.carrying_on_sampled and result.sampled:
        old, new = (_rough(result, day.mean_flow) for day in (change.carrying_on_sampled, result.sampled))
        lines.append(f"A job typically spends {new} in the shop, against {old} with the old plan.")
    if moved:
        why = (
            ""
            if change.move_threshold is None
            else f", for a better worst case or to save over {_rough(result, change.move_threshold)} of waiting"
        )
        lines.append(f"{counted(len(moved), 'job')} {'changes' if len(moved) == 1 else 'change'} machine{why}:")
        lines += [f"  {job}: from {source} to {target}" for job, source, target in moved[:_MOST_MOVES]]
        lines += [f"  and {len(moved) - _MOST_MOVES} more, which the timetable marks"] * (len(moved) > _MOST_MOVES)
    else:
        lines.append("No job changes machine.")
    return lines + [f"In another order on the same machine: {listing(reordered, _MOST_MOVES)}."] * bool(reordered)


def _figures(result: Result, change: Change) -> list[str]:
    """Carrying on, re-ordering alone and the new plan. With `keep_machines` the last is the one not taken."""
    own = result.regret or Interval(result.value, result.value)
    lines = [_compared(result, "Carrying on with the old plan", change.carrying_on)]
    if change.reordering and change.moving and change.moving != own:
        lines.append(_compared(result, "The new plan, by re-ordering alone,", own))
        return [*lines, _compared(result, "A plan in which jobs may change machine", change.moving)]
    if change.reordering:
        lines.append(_compared(result, "Re-ordering alone (--keep-machines)", change.reordering))
    return [*lines, _compared(result, "The new plan", own)]
