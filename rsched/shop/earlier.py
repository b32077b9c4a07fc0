"""A plan that a caller gives, in any of its forms, as one value."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from rsched.errors import InputError
from rsched.model.clock import Clock
from rsched.model.instance import Instance, check_instance
from rsched.model.progress import Outlook, Progress, holds
from rsched.model.schedule import Plan, Schedule
from rsched.model.shop import Down
from rsched.shop.result import Evaluation
from rsched.shop.workload import Workload
from rsched.solvers.greedy.first_come import first_come


@dataclass(frozen=True)
class EarlierPlan:
    """A plan in terms of the work that is left.

    Attributes
    ----------
    schedule, home
        It as a schedule of `Workload.plain`, and that without the jobs that are new since it was made.
    pinned
        Each machine's jobs up to the last that is pinned.
    is_under_way
        Whether it is the plan so far, from which to depart no more than need be, and not just one to search from.
    """

    schedule: Schedule
    home: Schedule
    pinned: Schedule
    progress: Progress
    is_under_way: bool

    @property
    def has_pins(self) -> bool:
        """Whether any job that is still waiting is pinned."""
        return any(self.pinned.sequences)

    def with_pins(self, other: Schedule) -> Schedule:
        """Another schedule, with the pinned jobs taken out of it and put in their places."""
        fixed = {j for jobs in self.pinned.sequences for j in jobs}
        pairs = zip(self.pinned.sequences, other.sequences, strict=True)
        return Schedule([[*first, *(j for j in rest if j not in fixed)] for first, rest in pairs])


def situation(
    instance: Instance, given: Schedule | Plan | Evaluation | None, *, is_planning: bool = False
) -> tuple[Workload, EarlierPlan | None]:
    """The work that is left, and the checked plan. Nothing after this looks at a schedule's `progress`."""
    check_instance(instance)
    if given is None:
        return Workload(instance), None
    whole = Schedule.of(instance, given.plan if isinstance(given, Evaluation) else given)
    known = given.progress if isinstance(given, Schedule) else None
    has_now = instance.shop.now is not None
    if isinstance(given, Evaluation):
        known = _progress_of(instance, given, is_earlier=is_planning or has_now)
    progress = known or Progress()
    if progress.started and not has_now:
        raise InputError("jobs of the plan have started, so the instance needs the time: rsched.read(..., now=...)")
    work = Workload(progress.applied_to(instance))
    schedule, added = work.narrow(whole), set(progress.added)
    if instance.shop.never_on:
        Schedule.of(work.plain, schedule)  # refuses a job on such a machine
    home = Schedule([[j for j in jobs if work.plain.jobs[j] not in added] for jobs in schedule.sequences])
    return work, EarlierPlan(schedule, home, _pinned(work, schedule), progress, known is not None or has_now)


def _pinned(work: Workload, schedule: Schedule) -> Schedule:
    marked, names = set(work.instance.shop.pinned), work.plain.jobs
    prefixes = []
    for jobs in schedule.sequences:
        count = max((place for place, j in enumerate(jobs, 1) if names[j] in marked), default=0)
        prefixes.append(jobs[:count])
    return Schedule(prefixes)


def _progress_of(instance: Instance, result: Evaluation, *, is_earlier: bool) -> Progress | None:
    """What the result's JSON would give. As there, busy machines count only in the plan so far."""
    shop = result.instance.shop
    if not (is_earlier or shop.started or shop.down or shop.pinned):
        return None
    if shop.started and instance.shop.now is not None and result.instance.clock != instance.clock:
        raise InputError("the result counts time from another day; use write_plan, and then read_plan")
    own, machines = _converter(result.instance.clock, instance.clock), instance.machines
    if own is None:
        if shop.still_busy or shop.down:
            raise InputError("the result's times are of another kind than the instance's; give its plan alone")
        return Progress(shop.started, pinned=shop.pinned)
    remembered = [(machine, own(until)) for machine, until in (*result.held, *shop.still_busy) if machine in machines]
    busy, held = holds(remembered if is_earlier else [], instance.shop)
    return Progress(
        shop.started,
        busy=busy,
        held=held,
        down=tuple(Down(machine, own(start), own(end)) for machine, start, end in shop.down if machine in machines),
        pinned=shop.pinned,
        promised=Outlook(own(result.ends[1]), result.due.late if result.due else None),
    )


def _converter(theirs: Clock | None, ours: Clock | None) -> Callable[[Fraction], Fraction] | None:
    """From the times of one clock to those of another, if they are of one kind."""
    if theirs == ours:
        return Fraction
    if not (theirs and ours):
        return None
    kinds = {None if clock.origin is None else clock.origin.tzinfo is None for clock in (theirs, ours)}
    return (lambda time: ours.time(theirs.moment(time))) if len(kinds) == 1 else None


def carried_on(instance: Instance, kept: Schedule, progress: Progress) -> Schedule:
    """An earlier plan with each job that it lacks put in by its release, and with its progress."""
    work = Workload(progress.applied_to(instance))
    waiting = work.narrow(kept)
    pinned = [len(jobs) for jobs in _pinned(work, waiting).sequences]
    return Schedule(work.widen(first_come(work.plain, waiting, pinned)).sequences, progress)
