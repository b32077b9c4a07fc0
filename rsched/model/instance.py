"""The problem data: jobs with release intervals, and their times on each machine."""

import hashlib
import json
import logging
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rsched import limits
from rsched.errors import InputError, Problems, counted, quote
from rsched.model.clock import Clock
from rsched.model.shop import Shop
from rsched.model.ticks import MICRO, NEVER, Ints, Mask, decimal_text, plain, to_millionths

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Jobs with interval release dates on unrelated machines.

    Build one with `from_arrays` or `rsched.read`. The arrays are read-only and hold integer ticks.

    Attributes
    ----------
    jobs, machines
        Unique names.
    release_min, release_max
        The ends of each job's release interval.
    processing
        Times, one row a job and one column a machine; 0 where the job cannot run.
    eligible
        True where the job can run on the machine.
    scale
        Ticks to one unit of time; it is kept as small as the data allow.
    clock
        Set where releases were given as clock times.
    shop
        Working hours, busy machines and the present time. The releases above are as given, whatever these say.
    details
        The job list's other columns, such as a part or a customer: each title with one cell a job.
    stand_ins
        In the instance that an algorithm gets for a shop, a job for each machine that is not free. It can run only
        there, is released with the first job, and ends when the machine comes free.
    placeholders
        The stand-ins that are not for a listed job. Each takes no time if its machine gets no other job.
    due, weights
        If the list has them: each job's due date by the clock, in units, or None; and how much it matters.
    order_titles
        The titles of their columns, which are among the `details` too.
    """

    jobs: tuple[str, ...]
    machines: tuple[str, ...]
    release_min: Ints
    release_max: Ints
    processing: Ints
    eligible: Mask
    scale: int = 1
    clock: Clock | None = None
    shop: Shop = field(default_factory=Shop)
    details: Mapping[str, tuple[object, ...]] = field(default_factory=dict)
    stand_ins: tuple[int, ...] = ()
    placeholders: tuple[int, ...] = ()
    due: tuple[Fraction | None, ...] = ()
    weights: tuple[Fraction, ...] = ()
    order_titles: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_size(self.n, self.m)
        self._check_shapes()
        times = {
            "release_min": self.release_min,
            "release_max": self.release_max,
            "processing": np.where(self.eligible, self.processing, 0),
        }
        common = self.scale
        if common > 1:
            common = math.gcd(common, *(int(np.gcd.reduce(ticks, axis=None)) for ticks in times.values()))
        arrays: dict[str, NDArray[Any]] = {name: ticks.astype(np.int64) for name, ticks in times.items()}
        if common > 1:
            arrays = {name: ticks // common for name, ticks in arrays.items()}
        for name, array in (*arrays.items(), ("eligible", self.eligible.astype(bool))):
            array.setflags(write=False)
            object.__setattr__(self, name, array)
        object.__setattr__(self, "scale", self.scale // common)
        self._check_values()

    @classmethod
    def from_arrays(
        cls,
        release_min: ArrayLike,
        release_max: ArrayLike,
        processing: ArrayLike,
        *,
        jobs: Sequence[str] | None = None,
        machines: Sequence[str] | None = None,
    ) -> "Instance":
        """Build an instance from numbers in any one unit of time.

        `processing` has one row a job and one column a machine, with None or NaN where the job cannot run.
        More than six decimals are rounded. The names default to J1, J2, ... and M1, M2, ...
        """
        table = np.asarray(processing, dtype=object)
        if table.ndim != 2:
            raise InputError("processing must be a table with one row a job and one column a machine")
        n, m = table.shape
        check_size(n, m)
        eligible = np.array([str(cell) not in ("None", "nan", "<NA>") for cell in table.flat]).reshape(n, m)
        return cls(
            numbered("J", n) if jobs is None else tuple(map(str, jobs)),
            numbered("M", m) if machines is None else tuple(map(str, machines)),
            _millionths("release_min", release_min),
            _millionths("release_max", release_max),
            _millionths("processing", np.where(eligible, table, 0)),
            eligible,
            MICRO,
        )

    @property
    def n(self) -> int:
        """The number of jobs."""
        return len(self.jobs)

    @property
    def m(self) -> int:
        """The number of machines."""
        return len(self.machines)

    @cached_property
    def shortest(self) -> Ints:
        """Each job's time on its fastest machine."""
        return np.where(self.eligible, self.processing, NEVER).min(axis=1)

    @cached_property
    def digest(self) -> str:
        """A hash of the names and numbers, whatever file they came from."""
        content = hashlib.sha256(json.dumps([self.jobs, self.machines, self.scale]).encode())
        for ticks in (self.release_min, self.release_max, self.processing):
            content.update(ticks.astype("<i8").tobytes())
        if self.shop:
            content.update(repr((self.clock, self.shop)).encode())
        if any(calendars := (self.shop.held, self.shop.own_hours, self.shop.down)):
            content.update(repr(calendars).encode())
        return content.hexdigest()[:32]

    def with_releases(self, earliest: Sequence[Fraction], latest: Sequence[Fraction]) -> "Instance":
        """The same jobs with other release intervals, given in units."""
        scale = math.lcm(self.scale, *(time.denominator for time in (*earliest, *latest)))
        check_span(int(max(*latest, self.units(self.processing.max())) * scale), 1)
        lo, hi = (np.array([int(time * scale) for time in side], np.int64) for side in (earliest, latest))
        times = self.processing * (scale // self.scale)
        return replace(self, release_min=lo, release_max=hi, processing=times, scale=scale)

    def units(self, ticks: int | np.integer[Any]) -> Fraction:
        """Ticks as an exact number of the instance's own units."""
        return Fraction(int(ticks), self.scale)

    def moment(self, time: Fraction | float) -> str:
        """A point in time, given in units, as the user would write it."""
        return self.clock.text(self.clock.rounded(time)) if self.clock else decimal_text(time)

    def shown(self, time: Fraction) -> str | float:
        """A point in time as a file holds it, unrounded: as text where there is a clock."""
        return self.clock.text(time) if self.clock else plain(time)

    @property
    def value_unit(self) -> str:
        """The unit of a regret or a makespan, in the plural."""
        unit = self.clock.unit if self.clock else "time units"
        return f"working {unit}" if self.shop.has_breaks else unit

    def __repr__(self) -> str:
        return f"<Instance: {counted(self.n, 'job')}, {counted(self.m, 'machine')}>"

    def _check_shapes(self) -> None:
        column, table = (self.n,), (self.n, self.m)
        shapes = {"release_min": column, "release_max": column, "processing": table, "eligible": table}
        for name, shape in shapes.items():
            array = getattr(self, name)
            if not isinstance(array, np.ndarray) or array.dtype.kind not in "bi":
                raise InputError(f"{name} must be an array of integers; Instance.from_arrays takes any numbers")
            if array.shape != shape:
                raise InputError(f"{name} has shape {array.shape}, but {self.n} jobs on {self.m} machines need {shape}")

    def _check_values(self) -> None:
        problems = Problems()
        for kind, names in (("job", self.jobs), ("machine", self.machines)):
            if len(set(names)) < len(names):
                repeated = (name for name, count in Counter(names).items() if count > 1)
                problems.add(*(f"{kind} {quote(name)}: the name is repeated" for name in repeated))
        faults = {
            "release_min is negative": self.release_min < 0,
            "release_min is above release_max": self.release_min > self.release_max,
            "a processing time is not above zero": (self.eligible & (self.processing <= 0)).any(axis=1),
            "no machine can run it": ~self.eligible.any(axis=1),
        }
        for cause, rows in faults.items():
            problems.add(*(f"job {quote(self.jobs[j])}: {cause}" for j in np.flatnonzero(rows)))
        problems.check()
        span = int(self.release_max.max()) + sum(self.processing.max(axis=1).tolist())
        check_span(span, self.m)
        if self.clock and not self.clock.can_show(self.units(span)):
            raise InputError(f"read as {self.clock.unit}, the processing times run past the year 9999")


def numbered(prefix: str, count: int) -> tuple[str, ...]:
    """Default names, counted from 1."""
    return tuple(f"{prefix}{k}" for k in range(1, count + 1))


def check_instance(given: object) -> None:
    """Refuse what is no instance."""
    if not isinstance(given, Instance):
        raise InputError(f"expected an Instance, not a {type(given).__name__}; rsched.read(...) makes one")


def check_size(n: int, m: int) -> None:
    """Refuse an instance that is empty or past the limits."""
    if n < 1 or m < 1:
        raise InputError("an instance needs at least one job and one machine")
    for count, limit, what in (
        (n, limits.MAX_JOBS, "jobs"),
        (m, limits.MAX_MACHINES, "machines"),
        (n * m, limits.MAX_CELLS, "processing times (jobs × machines)"),
    ):
        if count > limit:
            raise InputError(f"there are more {what} than the limit of {limit:,}")


def check_span(ticks: int, m: int) -> None:
    """Refuse times at which 64-bit arithmetic could overflow."""
    if ticks * m > limits.MAX_SPAN:
        raise InputError(
            "the times are too large for their precision: machines × (latest release + each job's longest "
            f"time) is past the limit of {limits.MAX_SPAN:.1e} ticks; use fewer decimals or a coarser unit"
        )


def _millionths(name: str, values: ArrayLike) -> Ints:
    cells = np.asarray(values, dtype=object)
    ticks = np.zeros(cells.shape, np.int64)
    problems, rounded = Problems(), 0
    for index, cell in np.ndenumerate(cells):
        try:
            number = float(cell) if isinstance(cell, Fraction) else cell
            ticks[index], inexact = to_millionths(Decimal(str(number)))
            rounded += inexact
        except (ValueError, InvalidOperation) as error:
            cause = error if isinstance(error, ValueError) else "is not a number"
            problems.add(f"{name}{list(index)}: {quote(cell)} {cause}")
    problems.check()
    if rounded:
        log.warning("%s: rounded %s to six decimals", name, counted(rounded, "value"))
    return ticks
