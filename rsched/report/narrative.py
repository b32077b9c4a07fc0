"""A result in plain words, for someone who has not read the paper."""

from fractions import Fraction

from rsched.errors import counted, printable
from rsched.model.objectives import OBJECTIVES, RELAXED
from rsched.model.ticks import decimal_text, plain
from rsched.report.changes import changes, end_before, is_held_back, late_before
from rsched.report.timetable import timetable_text
from rsched.report.words import amount_text, by_the_clock, joined, names, rough, value_of
from rsched.shop.due import Due
from rsched.shop.result import Evaluation, PlanResult, Result
from rsched.shop.sampling import Sampled

_TRIFLE = 0.02  # of a job's time in the shop; a smaller gain over having no plan counts as none


def describe(result: Evaluation) -> str:
    """How good the plan is, and then its timetable."""
    return f"{joined(result.instance, _verdict(result))}\n\n{timetable_text(result)}"


def _verdict(result: Evaluation) -> list[str]:
    """The end and the late jobs come first, each with what it was before."""
    early, late = map(result.instance.moment, result.ends)
    if not result.workload.waiting:
        return [f"Every job has started, so nothing is left to plan. The work ends at {late}.", *_due(result)]
    span = "" if early == late else f" if every job is early, and at {late} at the latest"
    lines = [*_start(result), f"The plan ends at {early}{span}."]
    if isinstance(result, Result) and result.change:
        lines += [*end_before(result, result.change), *_due(result), *late_before(result, result.change)]
    else:
        lines += _due(result)
    lines += [*_regret(result), *_worst_case(result)]
    if not isinstance(result, Result):
        return [*lines, *_typical(result), *_simpler_limits(result)]
    if result.first_come:
        fixed = "That is a fixed order, which waits for a late job."
        lines.append(f"First come, first served {value_of(result, result.first_come)}. {fixed}")
    lines += [_proof(result), *_typical(result)]
    return [*lines, "", *changes(result, result.change)] if result.change else lines


def _start(result: Evaluation) -> list[str]:
    if result.instance.shop.now is not None or not isinstance(result, PlanResult):
        return []
    start = result.instance.moment(min(slot.earliest_start for slot in result.slots()))
    return [f"The plan starts at {start}. If that is past, say what time it is with --now."]


def _due(result: Evaluation) -> list[str]:
    due = result.due
    if due is None:
        return []
    if not due.late:
        return ["Every job meets its due date, whenever in its window its material comes."]
    lines, always_late = [], set(due.always_late)
    at_risk = [job for job in due.late if job not in always_late]
    for jobs, state in (
        (due.always_late, "late whatever happens"),
        (at_risk, "at risk, late only if material is late"),
    ):
        if jobs:
            lines.append(f"{counted(len(jobs), 'job')} {'is' if len(jobs) == 1 else 'are'} {state}: {names(jobs)}.")
    return [*lines, *_behind_pins(result, due), _tardiness(result, due)]


def _behind_pins(result: Evaluation, due: Due) -> list[str]:
    """A pin holds everything before it too, so it can keep a rush order waiting."""
    pinned = set(result.instance.shop.pinned) & set(result.workload.plain.jobs)
    late, held, machine, has_pin = set(due.late), [], None, False
    for slot in result.slots():
        if slot.machine != machine:
            machine, has_pin = slot.machine, False
        if slot.job in pinned:
            has_pin = True
        elif has_pin and slot.job in late:
            held.append(slot.job)
    return [f"Behind a pinned job, which nothing may pass: {names(held)}."] if held else []


def _tardiness(result: Evaluation, due: Due) -> str:
    weighted = "weighted tardiness" if result.instance.weights else "tardiness"
    text = f"With every job late, the {weighted} adds up to {amount_text(result.instance, due.tardiness)}."
    if isinstance(result, PlanResult) and due.tardiness and result.workload.waiting:
        return f"{text} That is the least that was found, and is not proved."
    return text


def _regret(result: Evaluation) -> list[str]:
    instance, objective = result.instance, OBJECTIVES[result.objective]
    if result.workload.downtime and not objective.is_regret:
        stop = printable(result.workload.first_stop())
        return [
            f"The machines' calendars differ, as {stop}. A short delay can then cost a whole stop, so no regret "
            "is given, and the plan is judged by its latest end."
        ]
    if not objective.is_regret:
        return []
    amount = amount_text(instance, result.regret) if result.regret else f"at most {amount_text(instance, result.value)}"
    later = f"at worst it ends {amount} later" if result.value else "it never ends later"
    if instance.shop.now is None:
        return [f"{later[0].upper()}{later[1:]} than a plan made with perfect foresight ({objective.short_title})."]
    return [f"From here on, {later} than a plan made now with perfect foresight ({objective.short_title})."]


def _worst_case(result: Evaluation) -> list[str]:
    """What to watch: the job behind the regret, else the one behind the latest end, else the machine that ends last."""
    instance, work, schedule = result.instance, result.workload, result.remaining

    def late(job: str) -> str:
        latest = instance.units(instance.release_max[instance.jobs.index(job)])
        return f"{printable(job)} is released late, at {instance.moment(latest)}"

    if result.value and result.late_job and (result.early_makespan < result.worst_makespan or not work.downtime):
        subject = (
            "The latest end" if work.downtime and not OBJECTIVES[result.objective].is_regret else "That worst case"
        )
        return [f"{subject} comes when {late(result.late_job)}, and every other job early."]
    if result.early_makespan < result.worst_makespan:
        return [f"The latest end comes when {late(work.plain.jobs[work.last_cause(schedule)])}; chase that one."]
    last = work.times(schedule, work.plain.release_min)[1].argmax()
    machine = printable(instance.machines[schedule.assignment()[last]])
    return [f"No late arrival delays the end: the work on {machine} decides it."]


def _simpler_limits(result: Evaluation) -> list[str]:
    instance, lines = result.instance, []
    if result.relaxed_regret is not None and result.objective != RELAXED.name:
        lines.append(f"Its relaxed regret is {amount_text(instance, result.relaxed_regret)}.")
    if result.regret_bound is not None:
        lines.append(
            f"A simpler limit on its regret, bound (12) of the paper, is {amount_text(instance, result.regret_bound)}."
        )
    return lines


def _typical(result: Evaluation) -> list[str]:
    def figures(day: Sampled) -> tuple[str, str]:
        return result.instance.moment(result.typical_end(day)), rough(result.instance, day.mean_flow)

    if not result.sampled:
        return []
    lines = ["Typically it ends at {}, and a job spends {} in the shop.".format(*figures(result.sampled))]
    if isinstance(result, Result) and result.live_sampled:
        lines.append(
            "With no plan, serving jobs as they really come, that is {} and {}.".format(*figures(result.live_sampled))
        )
        lines += _against_no_plan(result, result.sampled, result.live_sampled)
    return lines


def _against_no_plan(result: Result, planned: Sampled, live: Sampled) -> list[str]:
    trifle = _TRIFLE * live.mean_flow
    sooner = live.mean_makespan - planned.mean_makespan
    longer = planned.mean_flow - live.mean_flow
    but = ", though only a plan can aim at the due dates" if result.due else ""
    if sooner <= trifle and longer >= -trifle:
        return [f"So a fixed plan gains nothing here in the typical end or in waiting{but}."]
    if longer > trifle:
        gain, loss = rough(result.instance, sooner), rough(result.instance, longer)
        return [f"So the plan ends {gain} sooner, but each job spends {loss} more in the shop."]
    return []


def _proof(result: Result) -> str:
    found = f"{result.algorithm}, {result.seconds:.2f} s"
    if result.status == "optimal":
        return f"No plan does better by this measure: proved optimal ({found})."
    if is_held_back(result):
        return f"This plan keeps every job on its machine, and so is not the best possible ({found})."
    if result.lower_bound is None:
        return f"A better plan may exist; `-a exact` tells how much better ({found})."
    is_regret = OBJECTIVES[result.objective].is_regret
    gap = amount_text(result.instance, plain(Fraction(result.value) - Fraction(result.lower_bound)))
    limit = f"goes below {decimal_text(result.lower_bound)}"
    if result.instance.clock and not is_regret:
        limit = f"is sure to end before {by_the_clock(result, result.lower_bound)}"
    kept = [what for what, given in (("due dates", result.due), ("pins", result.instance.shop.pinned)) if given]
    if kept and isinstance(result, PlanResult):
        measure = "of regret" if is_regret else "at the end"
        return f"The {' and '.join(kept)} cost at most {gap} {measure}: without them, no plan {limit} ({found})."
    return f"The best possible plan is at most {gap} better: none {limit} ({found})."
