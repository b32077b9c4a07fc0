"""What a schedule is judged by. Values are exact, in the instance's own units."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rsched.model.instance import Instance
from rsched.model.lower_bounds import extreme_bounds
from rsched.model.schedule import Schedule, completion_times, durations, extreme_makespans
from rsched.model.ticks import Ints, Mask


@dataclass(frozen=True)
class WorstCase:
    """A worst-case value, and the job j whose extreme scenario r^j attains it."""

    value: Fraction
    job: int


class Heads(NamedTuple):
    """Dates, in ticks × per_tick, for which any schedule's value is max(date + per_tick × tail)."""

    dates: Ints
    per_tick: int = 1


def relaxed_regret(instance: Instance, schedule: Schedule) -> WorstCase:
    """The relaxed worst-case regret, eq. (18)."""
    return regret_against(instance, schedule, extreme_bounds(instance), instance.m)


def regret_against(instance: Instance, schedule: Schedule, optima: Ints, per_tick: int = 1) -> WorstCase:
    """max_j Cmax(x, r^j) − optima[j], with `optima` in ticks × per_tick. The true optima give eq. (4)."""
    makespans = extreme_makespans(instance, schedule)
    regrets = per_tick * makespans - optima
    # Among equally bad scenarios, name the one that ends latest.
    job = int(np.where(regrets == regrets.max(), makespans, -1).argmax())
    return WorstCase(instance.units(regrets[job]) / per_tick, job)


def worst_makespan(instance: Instance, schedule: Schedule) -> WorstCase:
    """The largest makespan over all scenarios."""
    return regret_against(instance, schedule, np.zeros(instance.n, np.int64))


def covered_jobs(instance: Instance, schedule: Schedule) -> Mask:
    """H(x), eq. (11): the jobs whose predecessor cannot finish before their latest release."""
    finish = completion_times(instance, schedule, instance.release_min)
    covered = np.zeros(instance.n, bool)
    for sequence in schedule.sequences:
        before, after = list(sequence[:-1]), list(sequence[1:])
        covered[after] = finish[before] >= instance.release_max[after]
    return covered


def regret_upper_bound(instance: Instance, schedule: Schedule) -> Fraction:
    """The right-hand side of (12), an upper bound on the true worst-case regret."""
    least, is_counted = instance.release_max + instance.shortest, ~covered_jobs(instance, schedule)
    if instance.placeholders:  # foresight may leave their machines idle, and so may the schedule
        least = np.minimum(least, extreme_bounds(instance) // instance.m)
        is_counted &= durations(instance, schedule) > 0
    return instance.units((extreme_makespans(instance, schedule) - least)[is_counted].max())


def relaxed_heads(instance: Instance) -> Heads:
    """The heads of the relaxed regret. They are in ticks × m, as the lower bounds are."""
    return heads_against(instance, extreme_bounds(instance), instance.m)


def heads_against(instance: Instance, optima: Ints, per_tick: int = 1) -> Heads:
    """The heads of `regret_against`."""
    # The least of the optima may be the job's own, but its term is then the smaller of the two, as lo ≤ hi.
    late, early = per_tick * instance.release_max - optima, per_tick * instance.release_min - optima.min()
    return Heads(np.maximum(late, early), per_tick)


def latest_releases(instance: Instance) -> Heads:
    """The heads of the worst-case makespan."""
    return Heads(instance.release_max)


@dataclass(frozen=True)
class Objective:
    """One measure of a schedule. Users pass and get its name.

    Attributes
    ----------
    title, short_title, figure
        Its words in a caption, in a sentence, and in a figure's file name.
    heads, worst_case
        The heads that it reduces to, and a schedule's value. With `needs_optima`, both only bound it from above.
    is_regret
        Whether it is a difference of makespans, which may be zero, so that ratios of it mean little.
    needs_optima
        Whether a value rests on each OPT(r^j), which the solver has to bracket first.
    """

    name: str
    title: str
    short_title: str
    figure: str
    heads: Callable[[Instance], Heads]
    worst_case: Callable[[Instance, Schedule], WorstCase]
    is_regret: bool = True
    needs_optima: bool = False


RELAXED = Objective("relaxed", "relaxed worst-case regret", "relaxed regret", "regret", relaxed_heads, relaxed_regret)
REGRET = Objective(
    "regret", "true worst-case regret", "true regret", "true-regret", relaxed_heads, relaxed_regret, needs_optima=True
)
MAKESPAN = Objective(
    "makespan", "worst-case makespan", "makespan", "makespan", latest_releases, worst_makespan, is_regret=False
)
OBJECTIVES = {objective.name: objective for objective in (RELAXED, REGRET, MAKESPAN)}


def heads_of(instance: Instance, objective: str, optima: Ints | None) -> Heads:
    """An objective's heads. Those of the true regret are against `optima`, if any are known."""
    if OBJECTIVES[objective].needs_optima and optima is not None:
        return heads_against(instance, optima)
    return OBJECTIVES[objective].heads(instance)
