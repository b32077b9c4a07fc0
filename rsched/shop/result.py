"""What solving and evaluating return. Numbers are in the instance's own units."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from rsched.model.findings import Interval, Optima, Proof, TracePoint
from rsched.model.instance import Instance
from rsched.model.progress import Outlook
from rsched.model.schedule import Schedule
from rsched.model.shop import Hold, Started
from rsched.model.ticks import plain
from rsched.shop.due import Due, due_of
from rsched.shop.sampling import Sampled
from rsched.shop.timetable import Slot, plan_ends, timetable
from rsched.shop.workload import Workload, held_job

if TYPE_CHECKING:
    import pandas as pd


class Move(NamedTuple):
    """A job that changes its machine, or, where the two are the same, its place in the order."""

    job: str
    source: str
    target: str


@dataclass(frozen=True)
class Change:
    """How a plan differs from the earlier one.

    Attributes
    ----------
    carrying_on
        The objective if the earlier plan went on, with each new job put in by its release.
    gain
        How much better the new plan is. It is zero where the earlier one stays, and may be less with due dates.
    reordering, moving
        From `plan`: the objective if every job keeps its machine, and if jobs may change machine.
    carrying_on_sampled
        From `plan`: the earlier plan on typical days.
    move_threshold
        From `plan`: the waiting that a change of machine must save, unless it lowers the objective.
    promised
        The latest end and the late jobs that the earlier plan gave when it was made, if its file says.
    carrying_on_end, carrying_on_due, reordering_due, moving_due
        The latest end by the clock if it went on, and how each of the three plans keeps any due dates.
    """

    moved: tuple[Move, ...]
    added: tuple[str, ...]
    dropped: tuple[str, ...]
    carrying_on: Interval
    gain: Interval
    reordering: Interval | None = None
    moving: Interval | None = None
    carrying_on_sampled: Sampled | None = None
    move_threshold: float | None = None
    promised: Outlook | None = None
    carrying_on_end: Fraction | None = None
    carrying_on_due: Due | None = None
    reordering_due: Due | None = None
    moving_due: Due | None = None

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        return {
            "moved": [{"job": job, "from": source, "to": target} for job, source, target in self.moved],
            "added": list(self.added),
            "dropped": list(self.dropped),
            **_records(self, "carrying_on", "gain", "reordering", "moving", "carrying_on_sampled"),
            **({} if self.move_threshold is None else {"move_threshold": self.move_threshold}),
            **({"carrying_on_due": self.carrying_on_due.to_dict()} if self.carrying_on_due else {}),
        }


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """How good a schedule is. Every value is computed from the schedule itself, and is in working time.

    Attributes
    ----------
    value
        The objective; for `regret`, the upper end of `regret`.
    relaxed_regret
        Eq. (18), an upper bound on the true worst-case regret. Like `regret_bound`, it is None where the machines'
        calendars differ before the plan ends.
    regret
        The true worst-case regret, eq. (4); None unless it is the objective.
    regret_bound
        The upper bound (12) on the true worst-case regret.
    critical_job
        The job whose late release, with all others early, attains `value`. None where a busy machine decides it.
    early_makespan, worst_makespan
        The makespan with every job early, and the largest over all scenarios.
    sampled
        The schedule on typical days, where they were asked for.
    proof
        For `write_proof`, where one was asked for.
    optima
        The limits that `regret` rests on, in ticks. In a shop, their jobs and ticks are those of `workload.plain`.
    """

    instance: Instance
    schedule: Schedule
    objective: str
    value: float
    relaxed_regret: float | None
    regret: Interval | None
    regret_bound: float | None
    critical_job: str | None
    early_makespan: float
    worst_makespan: float
    seconds: float
    sampled: Sampled | None = None
    proof: Proof | None = field(default=None, compare=False, repr=False)
    optima: Optima | None = field(default=None, compare=False, repr=False)

    @property
    def plan(self) -> dict[str, list[str]]:
        """Each machine's jobs in running order, by name."""
        return self.schedule.names(self.instance)

    @cached_property
    def workload(self) -> Workload:
        """The instance in working time, with its calendar."""
        return Workload(self.instance)

    @cached_property
    def remaining(self) -> Schedule:
        """What is left of the schedule, as one of `workload.plain`."""
        return self.workload.narrow(self.schedule)

    @property
    def late_job(self) -> str | None:
        """`critical_job`, unless its window is a single point in working time, so that it cannot be late."""
        work = self.workload.plain
        j = None if self.critical_job is None else work.jobs.index(self.critical_job)
        return None if j is None or work.release_min[j] == work.release_max[j] else self.critical_job

    @cached_property
    def ends(self) -> tuple[Fraction, Fraction]:
        """When the plan ends by the clock, with every job early and with every job late."""
        return plan_ends(self.workload, self.remaining)

    @cached_property
    def due(self) -> Due | None:
        """How the plan keeps its due dates, if the list has any."""
        return due_of(self.workload, self.slots()) if self.instance.due else None

    @property
    def held(self) -> list[Hold]:
        """The holds that have ended, and that a later plan needs to know, as the job that ran then has no finish."""
        shop = self.instance.shop
        ended = (hold for hold in dict.fromkeys((*shop.held, *shop.busy)) if hold not in shop.still_busy)
        return [hold for hold in ended if held_job(shop, hold) is not None]

    def job_notes(self) -> dict[str, str]:
        """In a word or two, what a timetable should say of some jobs."""
        work, notes = self.workload, dict[str, list[str]]()
        waiting = set(work.plain.jobs)
        marks = [
            self._change_marks(),
            {job.entry.job: "done" if job.entry.job in work.done else "running" for job in work.taken},
            {job: "pinned" for job in self.instance.shop.pinned if job in waiting},
            dict.fromkeys(work.overdue(), "arrived?"),
            self.due.marks() if self.due else {},
        ]
        for job, mark in (pair for some in marks for pair in some.items()):
            notes.setdefault(job, []).append(mark)
        return {job: ", ".join(own) for job, own in notes.items()}

    def _change_marks(self) -> dict[str, str]:
        return {}

    def typical_end(self, sampled: Sampled) -> Fraction:
        """When a typical day ends by the clock, to about the minute."""
        end, clock = Fraction(sampled.mean_makespan), self.instance.clock
        return self.workload.calendar.finish(clock.rounded(end, 60) if clock else round(end, 2))

    def slots(self) -> list[Slot]:
        """The timetable, machine by machine, in exact numbers."""
        return timetable(self.workload, self.remaining)

    def rows(self) -> list[list[str | float]]:
        """`slots` as plain numbers, with times as text where the instance has a clock."""
        return [[*slot[:3], plain(slot.processing), *map(self.instance.shown, slot[4:])] for slot in self.slots()]

    def to_frame(self) -> "pd.DataFrame":
        """The timetable as a DataFrame with one row a job."""
        import pandas as pd

        return pd.DataFrame(self.rows(), columns=Slot._fields)

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        fields: dict[str, Any] = {"objective": self.objective, "value": self.value, **self._bound()}
        fields["relaxed_regret"] = self.relaxed_regret
        if self.regret:
            fields["regret"] = self.regret._asdict()
        for name in ("regret_bound", "critical_job", "early_makespan", "worst_makespan"):
            fields[name] = getattr(self, name)
        if self.due:
            fields["due"] = self.due.to_dict()
        fields |= _records(self, "sampled")
        fields |= {"seconds": round(self.seconds, 6), "schedule": self.plan}
        if clock := self.instance.clock:
            fields["clock"] = {"unit": clock.unit, "origin": clock.text(0)}
            if self.instance.shop.has_breaks:
                fields["clock"]["working_time"] = True
            fields["timetable"] = [dict(zip(Slot._fields, row, strict=True)) for row in self.rows()]
        if (now := self.instance.shop.now) is not None:
            fields["now"] = self.instance.shown(now)
            fields["started"] = list(map(self._record, self.instance.shop.started))
        return fields | self._remembered()

    def _remembered(self) -> dict[str, Any]:
        """What a later plan takes over from this one."""
        shop, shown = self.instance.shop, self.instance.shown
        fields = {
            "busy_until": {machine: shown(time) for machine, time in shop.still_busy},
            "was_busy_until": [{"machine": machine, "until": shown(time)} for machine, time in self.held],
            "down": [
                {"machine": machine, "from": shown(start), "until": shown(end)} for machine, start, end in shop.down
            ],
            "pinned": list(shop.pinned),
        }
        return {key: value for key, value in fields.items() if value}

    def _record(self, job: Started) -> dict[str, Any]:
        start, finish = (None if time is None else self.instance.shown(time) for time in (job.start, job.finish))
        names = {"machine": job.machine, "job": job.job}
        return names | {"processing": plain(job.processing), "started": start, "finished": finish}

    def _bound(self) -> dict[str, Any]:
        return {}


@dataclass(frozen=True, kw_only=True)
class Result(Evaluation):
    """An algorithm's schedule with its evaluation.

    Attributes
    ----------
    lower_bound
        A proven bound on the best possible value, or None.
    status
        "optimal" only where that bound meets the value, else "feasible".
    first_come, first_come_sampled
        From `plan`: the objective of first come, first served, and that rule on the typical days of `sampled`.
        The rule is a fixed order, which waits for a job that is late.
    live_sampled
        From `plan`: the same days with no plan, where each job, as it comes, joins the machine that ends it first.
    change
        Where an earlier plan was revised: what moved, and what that gains.
    trace
        Where one was asked for: the improvements over time, ending with this result.
    """

    algorithm: str
    lower_bound: float | None
    status: Literal["optimal", "feasible"]
    first_come: Interval | None = None
    change: Change | None = None
    first_come_sampled: Sampled | None = None
    live_sampled: Sampled | None = None
    trace: tuple[TracePoint, ...] | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        change = {"change": self.change.to_dict()} if self.change else {}
        trace = {"trace": [point._asdict() for point in self.trace]} if self.trace else {}
        return {
            "algorithm": self.algorithm,
            **super().to_dict(),
            **_records(self, "first_come", "first_come_sampled", "live_sampled"),
            **change,
            **trace,
        }

    def _bound(self) -> dict[str, Any]:
        return {"lower_bound": self.lower_bound, "status": self.status}

    def _change_marks(self) -> dict[str, str]:
        if not self.change:
            return {}
        moved = {job: "reordered" if source == target else "moved" for job, source, target in self.change.moved}
        return moved | dict.fromkeys(self.change.added, "new")


@dataclass(frozen=True, kw_only=True)
class PlanResult(Result):
    """What `plan` returns: a result for the shop floor, which always has its comparisons."""

    sampled: Sampled
    first_come: Interval
    first_come_sampled: Sampled
    live_sampled: Sampled


def _records(owner: object, *names: str) -> dict[str, Any]:
    """Those of the named tuples that are there, as JSON has them."""
    return {name: record._asdict() for name in names if (record := getattr(owner, name))}
