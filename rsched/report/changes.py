"""What rescheduling has changed, in plain words."""

from fractions import Fraction

from rsched.errors import counted, listing, printable
from rsched.model.findings import Interval
from rsched.model.ticks import decimal_text, plain
from rsched.report.words import amount_text, names, rough, value_of
from rsched.shop.due import Due
from rsched.shop.result import Change, Result

_MOST_MOVES = 8  # that are spelt out; the timetable marks them all


def end_before(result: Result, change: Change) -> list[str]:
    """The latest end beside what the old plan said, and beside what it would come to now."""
    moment, end, lines = result.instance.moment, result.ends[1], []
    if change.promised and moment(change.promised.end) == moment(end):
        lines.append("That latest end is the same as the old plan's.")
    elif change.promised:
        before = change.promised.end
        lines.append(f"That latest end is {_shift(result, before)} than the old plan's, {moment(before)}.")
    if change.carrying_on_end is not None and change.carrying_on_end != end:
        lines.append(f"Carrying on with the old plan would now end at {moment(change.carrying_on_end)} at the latest.")
    return lines


def _shift(result: Result, before: Fraction) -> str:
    worked = result.workload.calendar.worked
    length = abs(worked(result.ends[1]) - worked(before))
    return f"{amount_text(result.instance, plain(length))} {'later' if result.ends[1] > before else 'earlier'}"


def late_before(result: Result, change: Change) -> list[str]:
    """The jobs that may be late beside those of the old plan."""
    if not (result.due and change.carrying_on_due):
        return []
    carried = f"carrying on with it would now have {len(change.carrying_on_due.late) or 'none'}"
    if change.promised is None or change.promised.late is None:
        return [
            f"With every job late, the old plan would now have {counted(len(change.carrying_on_due.late), 'late job')}."
        ]
    before, now = change.promised.late, result.due.late
    had = f"The old plan had {counted(len(before), 'job') if before else 'no job'} late or at risk"
    lines = [f"{had}, and {carried}. The new plan has {len(now) or 'none'}."]
    were_late, on_time = set(before), set(result.instance.jobs) - set(now)
    if newly := [job for job in now if job not in were_late]:
        lines.append(f"Newly so: {names(newly)}.")
    if mended := [job for job in before if job in on_time]:
        lines.append(f"No longer so: {names(mended)}.")
    return [" ".join(lines)]


def changes(result: Result, change: Change) -> list[str]:
    """The figures of carrying on and of re-ordering alone, and the jobs that move."""
    moved = [map(printable, move) for move in change.moved if move.source != move.target]
    reordered = [printable(move.job) for move in change.moved if move.source == move.target]
    if not change.moved and change.gain.upper == 0 and change.carrying_on_due == result.due:
        joined = f", with {counted(len(change.added), 'new job')} put in" if change.added else ""
        nothing = "Changing it gains nothing" if result.status == "optimal" else "No better one was found"
        if _moving_is_better(change):
            return [f"The old plan stays{joined}, as re-ordering gains nothing.", _figures(result, change)[-1]]
        return [f"The old plan stays{joined}. {nothing}."]
    lines = _figures(result, change)
    if change.carrying_on_sampled and result.sampled:
        old, new = (rough(result.instance, day.mean_flow) for day in (change.carrying_on_sampled, result.sampled))
        lines.append(f"A job typically spends {new} in the shop, against {old} with the old plan.")
    if moved:
        why = ""
        if change.move_threshold is not None:
            why = (
                f", for a better worst case or to save over {rough(result.instance, change.move_threshold)} of waiting"
            )
        lines.append(f"{counted(len(moved), 'job')} {'changes' if len(moved) == 1 else 'change'} machine{why}:")
        lines += [f"  {job}: from {source} to {target}" for job, source, target in moved[:_MOST_MOVES]]
        if len(moved) > _MOST_MOVES:
            lines.append(f"  and {len(moved) - _MOST_MOVES} more, which the timetable marks")
    else:
        lines.append("No job changes machine.")
    if reordered:
        lines.append(f"In another order on the same machine: {listing(reordered, _MOST_MOVES)}.")
    return lines


def _moving_is_better(change: Change) -> bool:
    tardiness = {due.tardiness for due in (change.reordering_due, change.moving_due) if due}
    return change.moving != change.reordering or len(tardiness) > 1


def is_held_back(result: Result) -> bool:
    """Whether a better plan was found, and not taken because jobs were to keep their machines."""
    change, own = result.change, result.regret or Interval(result.value, result.value)
    return bool(
        change
        and change.moving
        and _moving_is_better(change)
        and (change.moving, change.moving_due) != (own, result.due)
    )


def _figures(result: Result, change: Change) -> list[str]:
    """Carrying on, re-ordering alone and the new plan. With `keep_machines` the last is the one not taken."""

    def figure(name: str, value: Interval, due: Due | None) -> str:
        tardiness = f", with a weighted tardiness of {decimal_text(due.tardiness)}" if due else ""
        return f"{name} {value_of(result, value)}{tardiness}."

    own = result.regret or Interval(result.value, result.value)
    lines = [figure("Carrying on with the old plan", change.carrying_on, change.carrying_on_due)]
    if change.moving and is_held_back(result):
        lines.append(figure("The new plan, by re-ordering alone,", own, result.due))
        return [*lines, figure("A plan in which jobs may change machine", change.moving, change.moving_due)]
    if change.reordering:
        lines.append(figure("Re-ordering alone (--keep-machines)", change.reordering, change.reordering_due))
    return [*lines, figure("The new plan", own, result.due)]
