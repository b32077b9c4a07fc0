"""What solving and evaluating return. Numbers are in the instance's own units."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from rsched.model.instance import Instance
from rsched.model.schedule import Schedule, completion_times, durations
from rsched.model.ticks import plain

if TYPE_CHECKING:
    import pandas as pd


class Interval(NamedTuple):
    """Proven limits on a value; they are equal where it is known exactly."""

    lower: float
    upper: float


class Slot(NamedTuple):
    """One job of a plan. Earliest times hold when every job is early, and latest when every job is late."""

    machine: str
    position: int
    job: str
    processing: Fraction
    release_min: Fraction
    release_max: Fraction
    earliest_start: Fraction
    latest_start: Fraction
    earliest_finish: Fraction
    latest_finish: Fraction


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """How good a schedule is. Every value is computed from the schedule itself.

    Attributes
    ----------
    value
        The objective; for `regret`, the upper end of `regret`.
    relaxed_regret
        Eq. (18), an upper bound on the true worst-case regret.
    regret
        The true worst-case regret, eq. (4); None unless it is the objective.
    regret_bound
        The upper bound (12) on the true worst-case regret.
    critical_job
        The job whose late release, with all others early, attains `value`.
    early_makespan, worst_makespan
        The makespan with every job early, and the largest over all scenarios.
    """

    instance: Instance
    schedule: Schedule
    objective: str
    value: float
    relaxed_regret: float
    regret: Interval | None
    regret_bound: float
    critical_job: str
    early_makespan: float
    worst_makespan: float
    seconds: float

    @property
    def plan(self) -> dict[str, list[str]]:
        """Each machine's jobs in running order, by name."""
        return self.schedule.names(self.instance)

    def slots(self) -> list[Slot]:
        """The timetable, machine by machine, in exact numbers."""
        instance = self.instance
        lo, hi, time = instance.release_min, instance.release_max, durations(instance, self.schedule)
        early, late = (completion_times(instance, self.schedule, releases) for releases in (lo, hi))
        columns = (time, lo, hi, early - time, late - time, early, late)
        return [
            Slot(machine, position, instance.jobs[j], *(instance.units(column[j]) for column in columns))
            for machine, jobs in zip(instance.machines, self.schedule.sequences, strict=True)
            for position, j in enumerate(jobs, 1)
        ]

    def rows(self) -> list[list[str | float]]:
        """`slots` as plain numbers, with times as text where the instance has a clock."""
        clock = self.instance.clock

        def shown(time: Any) -> str | float:
            return clock.text(time) if clock else plain(time)

        return [[*slot[:3], plain(slot.processing), *map(shown, slot[4:])] for slot in self.slots()]

    def to_frame(self) -> "pd.DataFrame":
        """The timetable as a DataFrame with one row a job."""
        import pandas as pd

        return pd.DataFrame(self.rows(), columns=Slot._fields)

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        fields: dict[str, Any] = {"objective": self.objective, "value": self.value, **self._proof()}
        fields["relaxed_regret"] = self.relaxed_regret
        if self.regret:
            fields["regret"] = self.regret._asdict()
        for name in ("regret_bound", "critical_job", "early_makespan", "worst_makespan"):
            fields[name] = getattr(self, name)
        fields |= {"seconds": round(self.seconds, 6), "schedule": self.plan}
        if clock := self.instance.clock:
            fields["clock"] = {"unit": clock.unit, "origin": clock.text(0)}
            fields["timetable"] = [dict(zip(Slot._fields, row, strict=True)) for row in self.rows()]
        return fields

    def _proof(self) -> dict[str, Any]:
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
    """

    algorithm: str
    lower_bound: float | None
    status: Literal["optimal", "feasible"]

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        return {"algorithm": self.algorithm, **super().to_dict()}

    def _proof(self) -> dict[str, Any]:
        return {"lower_bound": self.lower_bound, "status": self.status}
