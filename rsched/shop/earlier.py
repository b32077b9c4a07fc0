"""A plan that a caller gives, in any of its forms, as one value."""

from dataclasses import dataclass

from rsched.errors import InputError
from rsched.model.instance import Instance, check_instance
from rsched.model.schedule import Plan, Progress, Schedule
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
    is_under_way
        Whether it is the plan so far, from which to depart no more than need be, and not just one to search from.
    """

    schedule: Schedule
    home: Schedule
    progress: Progress
    is_under_way: bool


def situation(instance: Instance, given: Schedule | Plan | Evaluation | None) -> tuple[Workload, EarlierPlan | None]:
    """The work that is left, and the checked plan. Nothing after this looks at a schedule's `progress`."""
    check_instance(instance)
    if given is None:
        return Workload(instance), None
    whole = Schedule.of(instance, given.plan if isinstance(given, Evaluation) else given)
    known = _progress_of(instance, given)
    progress = known or Progress()
    if progress.started and instance.shop.now is None:
        raise InputError("jobs of the plan have started, so the instance needs the time: rsched.read(..., now=...)")
    work = Workload(progress.applied_to(instance))
    schedule, added = work.narrow(whole), set(progress.added)
    home = Schedule([[j for j in jobs if work.plain.jobs[j] not in added] for jobs in schedule.sequences])
    return work, EarlierPlan(schedule, home, progress, known is not None or instance.shop.now is not None)


def _progress_of(instance: Instance, given: Schedule | Plan | Evaluation) -> Progress | None:
    if isinstance(given, Schedule):
        return given.progress
    if not (isinstance(given, Evaluation) and given.instance.shop.started):
        return None
    if instance.shop.now is not None and given.instance.clock != instance.clock:
        raise InputError("the result counts time from another day; use write_plan, and then read_plan")
    return Progress(given.instance.shop.started)


def carried_on(instance: Instance, kept: Schedule, progress: Progress) -> Schedule:
    """An earlier plan with each job that it lacks put in by its release, and with its progress."""
    work = Workload(progress.applied_to(instance))
    return Schedule(work.widen(first_come(work.plain, work.narrow(kept))).sequences, progress)
