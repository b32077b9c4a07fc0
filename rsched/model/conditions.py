"""The paper's two special cases, Section 4.5. Neither makes PM optimal as printed: see docs/reproduction.md."""

import numpy as np

from rsched.model.instance import Instance


def has_disjoint_intervals(instance: Instance) -> bool:
    """Condition (23): no two release intervals share a point."""
    order = np.argsort(instance.release_min)
    return bool((instance.release_max[order[:-1]] < instance.release_min[order[1:]]).all())


def has_late_job(instance: Instance, *, corrected: bool = False) -> bool:
    """Condition (24): all other jobs are sure to be done by one job's latest release.

    With `corrected`, by its earliest release, which is what the proof of Property 3 assumes.
    """
    hi, longest = instance.release_max, instance.processing.max(axis=1)
    job = int(hi.argmax())  # no other job can meet the condition
    others_done = np.delete(hi, job).max(initial=0) + longest.sum() - longest[job]
    return bool(others_done <= (instance.release_min if corrected else hi)[job])
