"""A trace: the best value and bound of a run over time.

While the algorithm runs, its reports are only kept. They are checked and valued afterwards, off its clock. A true
regret is valued against the limits on the scenarios' optima that are known in the end, so a trace keeps the tails of
each schedule, from which any heads give its value.
"""

import io
import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rsched.errors import InputError
from rsched.model.findings import TracePoint
from rsched.model.instance import Instance
from rsched.model.objectives import Heads
from rsched.model.schedule import Plan, Schedule, tails
from rsched.model.ticks import Floats, Ints, plain
from rsched.solvers.interface import Solution

Points = tuple[TracePoint, ...]

MOST_REPORTS = 200
_MOST_TAILS = 10**6  # reports × jobs, so that fewer reports are kept of a large instance
_FEWEST_REPORTS = 10
_SOONEST = 1e-6  # seconds; the start of the logarithmic scale of time


class _Report(NamedTuple):
    seconds: float
    found: Solution | Schedule | Plan


class Recorder:
    """Keeps an algorithm's reports. When it is full, it keeps half, spread evenly over the logarithm of the time."""

    def __init__(self, instance: Instance, started: float) -> None:
        self._instance = instance
        self._started = started
        self._most = min(MOST_REPORTS, max(_FEWEST_REPORTS, _MOST_TAILS // instance.n))
        self._reports: list[_Report] = []

    def record(self, found: Solution | Schedule | Plan) -> None:
        """Keep a report."""
        if len(self._reports) == self._most:
            self._reports = _thinned(self._reports, self._most // 2)
        self._reports.append(_Report(time.perf_counter() - self._started, found))

    def trace(self) -> "Trace":
        """The reports so far, checked."""
        seconds = np.array([report.seconds for report in self._reports])
        bounds = np.full(len(seconds), -math.inf)
        their_tails = np.empty((len(seconds), self._instance.n), np.int64)
        for k, report in enumerate(self._reports):
            try:
                solution = Solution.of(self._instance, report.found)
            except InputError as error:
                raise InputError(f"a schedule given to settings.report: {error.problems[0]}") from None
            their_tails[k] = tails(self._instance, solution.schedule)
            if solution.lower_bound is not None:
                bounds[k] = solution.lower_bound
        return Trace(seconds, bounds, their_tails)


def _thinned(reports: Sequence[_Report], count: int) -> list[_Report]:
    """The first report, and the last one in each of `count` stretches of time."""
    moments = np.log([max(report.seconds, _SOONEST) for report in reports])
    ends = np.linspace(moments[0], moments[-1], count)[1:]
    kept = {0, *(moments.searchsorted(ends, "right") - 1).tolist()}
    return [reports[k] for k in sorted(kept)]


@dataclass(frozen=True, eq=False)
class Trace:
    """Each report's time, its bound or −∞, and the tails of its schedule. The last is what the algorithm returned."""

    seconds: Floats
    bounds: Floats
    tails: Ints

    def points(self, instance: Instance, heads: Heads, final: float, final_bound: float | None) -> Points:
        """The improvements that led to the final value. A schedule that was better, and then given up, is left out."""
        peaks = (heads.dates + heads.per_tick * self.tails).max(axis=1)
        points: list[TracePoint] = []
        best_value, best_bound = math.inf, -math.inf
        for seconds, bound, peak in zip(self.seconds[:-1].tolist(), self.bounds.tolist(), peaks, strict=False):
            value = plain(instance.units(peak) / heads.per_tick)
            if value >= final and (value < best_value or bound > best_bound):
                best_value = min(best_value, value)
                best_bound = max(best_bound, bound)
                shown_bound = plain(best_bound) if math.isfinite(best_bound) else None
                points.append(TracePoint(round(seconds, 6), best_value, shown_bound))
        points.append(TracePoint(round(float(self.seconds[-1]), 6), final, final_bound))
        return within_bound(points, final_bound)

    def to_bytes(self) -> bytes:
        """Compressed. Most tails stay the same from one report to the next, so their changes are what is stored."""
        file = io.BytesIO()
        changes = np.diff(self.tails, axis=0, prepend=0)
        np.savez_compressed(file, seconds=self.seconds, bounds=self.bounds, changes=changes)
        return file.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> "Trace":
        """What `to_bytes` was given."""
        arrays = np.load(io.BytesIO(content))
        return cls(arrays["seconds"], arrays["bounds"], arrays["changes"].cumsum(axis=0))


def within_bound(points: Iterable[TracePoint], final: float | None) -> Points:
    """The points, with no bound above the one that the result stands by."""

    def capped(bound: float | None) -> float | None:
        return None if bound is None or final is None else min(bound, final)

    return tuple(point._replace(lower_bound=capped(point.lower_bound)) for point in points)
