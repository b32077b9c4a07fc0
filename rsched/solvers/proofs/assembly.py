"""Choosing the evidence that a solution rests on, and stating what it proves."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from rsched.model.findings import Proof
from rsched.model.instance import Instance
from rsched.model.objectives import OBJECTIVES, Heads, heads_against, regret_against
from rsched.model.schedule import extreme_makespans
from rsched.model.ticks import Ints
from rsched.solvers.interface import Solution
from rsched.solvers.optimize.regret.scenarios import ScenarioBounds
from rsched.solvers.proofs.checker import FORMAT
from rsched.solvers.proofs.evidence import Evidence, extreme_minima


def prove(instance: Instance, objective: str, solution: Solution, evidence: Evidence) -> tuple[Solution, Proof]:
    """The solution, less whatever the evidence does not back, and its proof. `instance` has no shop."""
    measure, schedule = OBJECTIVES[objective], solution.schedule
    divisor = int(np.gcd.reduce(instance.processing, axis=None))
    claims = sorted(evidence.claims, key=lambda claim: claim.size)
    tails = [claim.too_long(divisor) for claim in claims]
    if measure.needs_optima:
        optima, used, assignments = _optima(instance, solution, evidence.assignments, tails)
        solution = replace(solution, optima=optima)
        heads = heads_against(instance, optima[1])
        value, at_least = (max(regret_against(instance, schedule, side).value, Fraction(0)) for side in optima)
    else:
        used = set()
        assignments = []
        heads = measure.heads(instance)
        value = at_least = measure.worst_case(instance, schedule).value
    bound = _bound(instance, solution.lower_bound, heads, tails, used, is_floored=measure.needs_optima)
    return replace(solution, lower_bound=bound), {
        "format": FORMAT,
        "objective": objective,
        "statement": {
            "value": str(value),
            "at_least": str(at_least),
            "lower_bound": None if bound is None else str(bound),
        },
        "ticks_per_unit": instance.scale,
        "placeholders": list(instance.placeholders),
        "instance": {key: getattr(instance, key) for key in ("release_min", "release_max", "processing")},
        "schedule": [list(jobs) for jobs in schedule.sequences],
        "assignments": assignments,
        "claims": [claims[k]._asdict() for k in sorted(used)],
    }


def _bound(
    instance: Instance, said: Fraction | float | None, heads: Heads, tails: list[Ints], used: set[int], is_floored: bool
) -> Fraction | None:
    """As much of the bound as the claims prove. The smallest claim that does so is added to `used`."""
    if said is None:
        return None
    grid = instance.scale * heads.per_tick
    wanted = math.ceil(Fraction(said) * grid) if math.isfinite(said) else 0  # every value lies on the grid
    proved = [min(int((heads.dates + heads.per_tick * tail).min()), wanted) for tail in tails]
    if is_floored and max(proved, default=0) <= 0:
        return Fraction(0)
    if not proved:
        return None
    used.add(proved.index(max(proved)))
    return Fraction(max(proved), grid)


def _optima(
    instance: Instance, solution: Solution, assignments: list[Ints], tails: list[Ints]
) -> tuple[tuple[Ints, Ints], set[int], list[dict[str, Ints]]]:
    """The bounds on each OPT(r^j) that are backed; and the claims and the assignments that the proof needs for them."""
    known = ScenarioBounds(instance, solution.schedule.assignment())
    for machines in assignments:
        known.add_assignment(machines)
    proved = [extreme_minima(instance.release_min + tail, instance.release_max + tail) for tail in tails]
    lower, upper = np.maximum.reduce([known.lower[:-1], *proved]), known.upper[:-1]
    if solution.optima:
        lower = np.minimum(lower, solution.optima[0])
        upper = np.maximum(upper, solution.optima[1])
    # Most scenarios are far from deciding the regret, and a weaker bound will do for them.
    makespans = extreme_makespans(instance, solution.schedule)
    needed, used = makespans - (makespans - lower).max(), set()
    is_open = known.lower[:-1] < needed
    for k in sorted(range(len(proved)), key=lambda k: -np.count_nonzero(is_open & (proved[k] >= needed))):
        if (is_open & (proved[k] >= needed)).any():
            is_open &= proved[k] < needed
            used.add(k)
    return (lower, upper), used, [{"machines": one, "scenarios": jobs} for one, jobs in known.witnesses()]
