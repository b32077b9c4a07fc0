"""How a plan keeps its due dates."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from rsched.model.ticks import plain
from rsched.shop.timetable import Slot
from rsched.shop.workload import Workload


class Due(NamedTuple):
    """Jobs are named in the order of their due dates.

    Attributes
    ----------
    tardiness
        With every job late: the sum of each job's weight × the working time by which it ends after its due date.
    late
        The jobs that are late then. No finish falls when a release rises, so any other job is never late.
    always_late
        Those of them that are late even with every job early.
    """

    tardiness: float
    late: tuple[str, ...]
    always_late: tuple[str, ...]

    def marks(self) -> dict[str, str]:
        """For a timetable: whether each late job is so whatever happens, or only if material is late."""
        return dict.fromkeys(self.late, "at risk") | dict.fromkeys(self.always_late, "late")

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        return {"tardiness": self.tardiness, "late": list(self.late)}


def due_of(work: Workload, slots: Sequence[Slot]) -> Due:
    """From a timetable, in exact numbers. Jobs that have started or finished count too."""
    instance, worked = work.instance, work.calendar.worked
    dates = {job: date for job, date in zip(instance.jobs, instance.due, strict=True) if date is not None}
    weights = dict(zip(instance.jobs, instance.weights, strict=False))
    late = [slot for slot in slots if slot.job in dates and slot.latest_finish > dates[slot.job]]
    late.sort(key=lambda slot: dates[slot.job])
    tardiness = Fraction(0)
    for slot in late:
        tardiness += weights.get(slot.job, 1) * (worked(slot.latest_finish) - worked(dates[slot.job]))
    always = (slot.job for slot in late if slot.earliest_finish > dates[slot.job])
    return Due(plain(tardiness), tuple(slot.job for slot in late), tuple(always))
