"""The usual baselines for minimax regret: solve one scenario for its makespan, and keep that schedule."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from rsched.model.instance import Instance
from rsched.model.objectives import MAKESPAN
from rsched.model.schedule import Schedule
from rsched.solvers.interface import Settings, Solution
from rsched.solvers.parameters import Parameters

# Where in its interval each job is released, in halves.
SCENARIOS = {"earliest": 0, "midpoint": 1, "latest": 2}


def solve_scenario(instance: Instance, settings: Settings, halves: int) -> Solution:
    """`exact` on the scenario. Each machine runs its jobs by their releases in it, and then by their latest."""
    from rsched.solvers.optimize.driver import optimise

    solve = partial(optimise, prove=True, parameters=Parameters.among(settings.options))
    lo, hi = instance.release_min, instance.release_max
    releases = 2 * lo + halves * (hi - lo)
    if settings.objective == MAKESPAN.name and np.array_equal(releases, 2 * hi):
        return solve(instance, settings)  # the very problem that is asked, so its bound holds
    doubled = {"processing": 2 * instance.processing, "scale": 2 * instance.scale}
    scenario = replace(instance, release_min=releases, release_max=releases, **doubled)  # type: ignore[arg-type]

    def in_order(found: Solution) -> Solution:
        by_release = (sorted(jobs, key=lambda j: (releases[j], hi[j])) for jobs in found.schedule.sequences)
        return Solution(Schedule(list(by_release)))

    def relayed(listener: Callable[[Solution], None] | None) -> Callable[[Any], None] | None:
        return None if listener is None else lambda found: listener(in_order(found))

    own = replace(
        settings,
        objective=MAKESPAN.name,
        evidence=None,  # its bounds are for other jobs
        progress=relayed(settings.progress),
        trace=relayed(settings.trace),
    )
    return in_order(solve(scenario, own))
