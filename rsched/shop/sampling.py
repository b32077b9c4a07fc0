"""Typical days: scenarios in which each release is uniform in its interval."""

import numbers
import threading
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from rsched.errors import InputError, quote
from rsched.limits import MAX_SCENARIOS
from rsched.model.instance import Instance
from rsched.model.schedule import Schedule
from rsched.model.ticks import Floats
from rsched.shop.workload import Workload

_BLOCK = 2**19  # releases that are drawn and timed at once; this bounds the memory


class Sampled(NamedTuple):
    """A schedule on typical days, in working time. A job's flow time is its finish less its release."""

    scenarios: int
    mean_makespan: float
    p95_makespan: float
    mean_flow: float


def check_scenarios(count: int) -> None:
    """Refuse a number of scenarios that cannot be drawn."""
    if not isinstance(count, numbers.Integral) or not 1 <= count <= MAX_SCENARIOS:
        raise InputError(f"scenarios must be a whole number from 1 to {MAX_SCENARIOS:,}, not {quote(count)}")


def draw(instance: Instance, count: int, random: np.random.Generator) -> Floats:
    """Scenarios × jobs, in ticks: a Latin hypercube, so each job has a release in each `count`-th of its interval."""
    strata = random.permuted(np.tile(np.arange(count, dtype=float), (instance.n, 1)), axis=1).T
    lo, hi = instance.release_min, instance.release_max
    return lo + (strata + random.random(strata.shape)) * ((hi - lo) / count)


def sample(
    work: Workload, schedule: Schedule, scenarios: int, seed: int = 0, stop: threading.Event | None = None
) -> Sampled:
    """Run a schedule of `work.plain` on typical days."""
    return sample_rule(work, lambda releases: work.times(schedule, releases)[1], scenarios, seed, stop)


def sample_rule(
    work: Workload, rule: Callable[[Floats], Floats], scenarios: int, seed: int = 0, stop: threading.Event | None = None
) -> Sampled:
    """Run a rule, which turns releases in ticks into finishes in fine ticks, on typical days.

    The days depend on the instance and the seed alone. The mean flow time is that of the jobs that have not started,
    none of which is released before now. Each block of days is a sample of its own, so `stop` may end the work early.
    """
    check_scenarios(scenarios)
    plain, waiting = work.plain, len(work.waiting)
    makespans, flow = [], 0.0
    for releases in _blocks(plain, scenarios, np.random.default_rng(seed)):
        finish = rule(releases) / work.downtime.per_tick
        makespans.append(finish.max(axis=1))
        flow += (finish - releases)[:, :waiting].sum()
        if stop and stop.is_set():
            break
    ends = np.concatenate(makespans)
    figures = ends.mean(), np.quantile(ends, 0.95), flow / len(ends) / max(waiting, 1)
    return Sampled(len(ends), *(round(float(ticks) / plain.scale, 6) for ticks in figures))


def _blocks(instance: Instance, count: int, random: np.random.Generator) -> Iterator[Floats]:
    size = max(1, _BLOCK // instance.n)
    return (draw(instance, min(size, count - done), random) for done in range(0, count, size))
