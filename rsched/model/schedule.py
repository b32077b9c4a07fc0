"""Schedules, and their timing under a scenario. Times are in ticks."""

import operator
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from rsched.errors import InputError, Problems, quote, suggest
from rsched.model.instance import Instance
from rsched.model.progress import Progress
from rsched.model.shop import Started
from rsched.model.ticks import Ints

Plan = Mapping[str, Sequence[str]]
Time = TypeVar("Time", np.int64, np.float64)


@dataclass(frozen=True, init=False)
class Schedule:
    """For each machine, the indices of its jobs in running order.

    One that was read as an earlier plan also has its `progress`, which plays no part when schedules are compared.
    """

    sequences: tuple[tuple[int, ...], ...]
    progress: Progress | None = field(default=None, compare=False, repr=False)

    def __init__(self, sequences: Sequence[Sequence[int]], progress: Progress | None = None) -> None:
        object.__setattr__(self, "sequences", tuple(tuple(map(operator.index, jobs)) for jobs in sequences))
        object.__setattr__(self, "progress", progress)

    @property
    def started(self) -> tuple[Started, ...]:
        """The jobs that have begun, as the planner entered them."""
        return self.progress.started if self.progress else ()

    @property
    def added(self) -> tuple[str, ...]:
        """The jobs that are new since the plan was made."""
        return self.progress.added if self.progress else ()

    @property
    def dropped(self) -> tuple[str, ...]:
        """The jobs that have left the list since."""
        return self.progress.dropped if self.progress else ()

    @classmethod
    def of(cls, instance: Instance, plan: "Schedule | Plan") -> "Schedule":
        """The checked schedule for a schedule, or for a mapping from machine names to job names."""
        if isinstance(plan, Mapping):
            plan = _from_names(instance, plan)
        if not isinstance(plan, Schedule):
            kinds = "a Schedule, such as rsched.read_plan returns, or a dict from machines to jobs"
            raise InputError(f"a plan is {kinds}, and not a {type(plan).__name__}")
        if len(plan.sequences) != instance.m:
            raise InputError(f"the schedule has {len(plan.sequences)} machines, and the instance {instance.m}")
        builder = ScheduleBuilder(instance)
        for i, jobs in enumerate(plan.sequences):
            for j in jobs:
                if not 0 <= j < instance.n:
                    raise InputError(f"there is no job with index {j}")
                builder.append(i, j)
        return builder.finish()

    def names(self, instance: Instance) -> dict[str, list[str]]:
        """Each machine's name with the names of its jobs."""
        return {instance.machines[i]: [instance.jobs[j] for j in jobs] for i, jobs in enumerate(self.sequences)}

    def assignment(self) -> Ints:
        """Each job's machine."""
        machine = np.empty(sum(map(len, self.sequences)), np.int64)
        for i, jobs in enumerate(self.sequences):
            machine[list(jobs)] = i
        return machine


class ScheduleBuilder:
    """Assembles a schedule from untrusted entries, and refuses one that misses, repeats or misplaces a job."""

    def __init__(self, instance: Instance, source: str = "") -> None:
        self._instance = instance
        self._source = source
        self._sequences: list[list[int]] = [[] for _ in instance.machines]
        self._seen: set[int] = set()
        self._problems = Problems()
        self._jobs = {name: j for j, name in enumerate(instance.jobs)}
        self._machines = {name: i for i, name in enumerate(instance.machines)}

    def append(self, i: int, j: int, place: str = "") -> None:
        """Put job j next on machine i."""
        if j in self._seen:
            self._refuse(place, f"job {quote(self._instance.jobs[j])} is in the plan more than once")
        elif not self._instance.eligible[j, i]:
            job, machine = self._instance.jobs[j], self._instance.machines[i]
            self._refuse(place, f"job {quote(job)} cannot run on machine {quote(machine)}")
        self._seen.add(j)
        self._sequences[i].append(j)

    def append_named(self, machine: str, job: str, place: str = "") -> None:
        """Put the named job next on the named machine."""
        if job not in self._jobs:
            self._refuse(place, f"the instance has no job {quote(job)}{suggest(job, self._jobs)}")
        elif machine not in self._machines:
            self._seen.add(self._jobs[job])
            hint = suggest(machine, self._machines)
            self._refuse(place, f"job {quote(job)} is on the unknown machine {quote(machine)}{hint}")
        else:
            self.append(self._machines[machine], self._jobs[job], place)

    def finish(self, *, whole: bool = True) -> Schedule:
        """The schedule, or an InputError with every fault found. Unless it must be `whole`, it may lack jobs."""
        for j, name in enumerate(self._instance.jobs):
            if whole and j not in self._seen:
                self._refuse("", f"job {quote(name)} is missing from the plan")
        self._problems.check()
        return Schedule(self._sequences)

    def _refuse(self, place: str, cause: str) -> None:
        where = ", ".join(filter(None, (self._source, place)))
        self._problems.add(f"{where}: {cause}" if where else cause)


def _from_names(instance: Instance, plan: Plan) -> Schedule:
    builder = ScheduleBuilder(instance)
    for machine, jobs in plan.items():
        for job in jobs:
            builder.append_named(str(machine), str(job))
    return builder.finish()


def stand_ins_first(instance: Instance, schedule: Schedule) -> Schedule:
    """The schedule with each stand-in at the start of its machine, which is best in every scenario."""
    if not instance.stand_ins:
        return schedule
    return Schedule([sorted(jobs, key=lambda j: j not in instance.stand_ins) for jobs in schedule.sequences])


def extreme_scenario(instance: Instance, job: int) -> Ints:
    """r^j: the job at its latest release, and every other at its earliest."""
    releases = instance.release_min.copy()
    releases[job] = instance.release_max[job]
    return releases


def completion_times(instance: Instance, schedule: Schedule, releases: NDArray[Time]) -> NDArray[Time]:
    """When each job finishes under a scenario, eq. (1), or under each of several, one to a row.

    The recursion unrolls to C_k = P_k + max over l ≤ k of (r_l − P_{l−1}), with P the running sum of times.
    """
    finish = np.empty_like(releases)
    for jobs, times in machine_runs(instance, schedule):
        done = times.cumsum()
        finish[..., jobs] = done + np.maximum.accumulate(releases[..., jobs] - (done - times), axis=-1)
    return finish


def makespan(instance: Instance, schedule: Schedule, releases: Ints) -> int:
    """Cmax(x, r), eq. (2)."""
    return int(completion_times(instance, schedule, releases).max())


def durations(instance: Instance, schedule: Schedule) -> Ints:
    """Each job's time on the machine that runs it."""
    duration = np.empty(instance.n, np.int64)
    for jobs, times in machine_runs(instance, schedule):
        duration[jobs] = times
    return duration


def tails(instance: Instance, schedule: Schedule) -> Ints:
    """The time of each job and of all after it on its machine, so that Cmax(x, r) = max(r + tails)."""
    tail = np.empty(instance.n, np.int64)
    for jobs, times in machine_runs(instance, schedule):
        tail[jobs[::-1]] = times[::-1].cumsum()
    return tail


def extreme_makespans(instance: Instance, schedule: Schedule) -> Ints:
    """Cmax(x, r^j) for every job j."""
    tail = tails(instance, schedule)
    return np.maximum(instance.release_max + tail, (instance.release_min + tail).max())


def machine_runs(instance: Instance, schedule: Schedule) -> Iterator[tuple[Ints, Ints]]:
    """Each machine's jobs with their times. A placeholder that delays no job takes none."""
    for i, sequence in enumerate(schedule.sequences):
        jobs, is_idle = np.array(sequence, np.int64), len(sequence) == 1 and sequence[0] in instance.placeholders
        yield jobs, instance.processing[jobs, i] * (not is_idle)
