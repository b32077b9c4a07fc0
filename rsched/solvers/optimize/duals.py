"""Prices for machine time: approximate duals of the LP relaxation, and the bound that any prices prove.

The LP has a row for each machine and level: the work due by that level's deadline must fit before it.
"""

from bisect import bisect_left
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from rsched.model.ticks import Floats, Ints, Mask
from rsched.solvers.optimize.jit import helper, kernel
from rsched.solvers.optimize.problem import Problem, levels

_LEAST_LEVELS = 40
_PAIRS_A_CALL = 2 * 10**6  # keeps each call of the kernel to a few milliseconds
# Each side of a comparison is a sum of at most 10^5 terms of one sign, so it is accurate to about 10^-11.
_SAFETY = 1 + 1e-9


@dataclass(frozen=True, eq=False)
class Prices:
    """Weights on the LP's rows for one target. Any weights prove something; good ones prove more.

    Attributes
    ----------
    rates
        What a unit of time costs each job on each machine: the weights of the rows that it enters.
    costs
        Rate × time, and infinite where the pair cannot meet the target.
    last_jobs, level_weights
        For each level, the job whose deadline it has, and its rows' total weight.
    """

    problem: Problem
    target: int
    rates: Floats
    costs: Floats
    cheapest: Floats
    last_jobs: Ints
    level_weights: Floats

    def slack(self, target: int) -> float:
        """The worth of the machines' time less the jobs' least cost. Below zero, the target is out of reach."""
        deadlines = (target - self.problem.heads[self.last_jobs]) // self.problem.step
        return float(self.level_weights @ deadlines) * _SAFETY - float(self.cheapest.sum())

    def bound(self, known: int) -> int:
        """The least value from a `known` bound upwards that these prices do not rule out."""
        return known + bisect_left(range(known, self.target + 1), True, key=lambda value: self.slack(value) >= 0)

    def affordable(self) -> Mask:
        """The pairs whose extra cost alone does not use up the slack."""
        return self.costs <= (self.cheapest[:, None] + self.slack(self.target)) * _SAFETY


def estimate_prices(problem: Problem, target: int) -> Generator[int, None, Prices]:
    """Near-optimal duals by exponentiated subgradient steps of falling size. Yields the work done.

    Every job must fit some machine at the target. A machine's weights sum to one on average.
    """
    level, dates = levels(problem.deadlines(target), max(_LEAST_LEVELS, problem.n // 10))
    usable = problem.usable_times(target)
    times = np.where(usable > 0, usable, np.inf)
    weights = np.ones((len(dates), 1)) * problem.speeds
    weights[-1] *= len(dates)
    weights /= weights.sum()
    trend, mean = np.zeros_like(weights), np.zeros_like(weights)
    steps = np.geomspace(0.5, 0.002, min(max(10**8 // times.size, 60), 400))
    batch = max(1, _PAIRS_A_CALL // times.size)
    for first in range(0, len(steps), batch):
        yield min(batch, len(steps)) * (times.size + 8 * weights.size) // 250 + 500
        _ascend(times, level, dates.astype(float), steps[first : first + batch], weights, trend, mean)
    mean *= problem.m / mean.sum()
    rates = mean[::-1].cumsum(axis=0)[::-1][level]
    costs, last_jobs = times * rates, level.searchsorted(np.arange(len(dates)), "right") - 1
    return Prices(problem, target, rates, costs, costs.min(axis=1), last_jobs, mean.sum(axis=1))


@kernel
def _ascend(
    times: Floats, level: Ints, dates: Floats, steps: Floats, weights: Floats, trend: Floats, mean: Floats
) -> None:
    rates, excess = np.empty(weights.shape), np.empty(weights.shape)
    for step in steps:
        _respond(times, level, dates, weights, rates, excess)
        _reweigh(excess, step, weights, trend, mean)


@helper
def _respond(times: Floats, level: Ints, dates: Floats, weights: Floats, rates: Floats, excess: Floats) -> None:
    """Send every job to its cheapest machine, and measure by how much each row overflows."""
    size, m = weights.shape
    for k in range(size - 1, -1, -1):
        for i in range(m):
            rates[k, i] = weights[k, i] + (rates[k + 1, i] if k + 1 < size else 0.0)
            excess[k, i] = 0.0
    for j in range(len(level)):
        k, cheapest, least = level[j], 0, np.inf
        for i in range(m):
            cost = times[j, i] * rates[k, i]
            if cost < least:
                cheapest, least = i, cost
        excess[k, cheapest] += times[j, cheapest]
    for i in range(m):
        load = 0.0
        for k in range(size):
            load += excess[k, i]
            excess[k, i] = load - dates[k]


@helper
def _reweigh(excess: Floats, step: float, weights: Floats, trend: Floats, mean: Floats) -> None:
    """Raise the weights of the rows that overflow more than the rest. The step is free of the times' scale."""
    size, m = weights.shape
    total, centre, spread = 0.0, 0.0, 1e-18
    for k in range(size):
        for i in range(m):
            trend[k, i] += 0.3 * (excess[k, i] - trend[k, i])
            total += weights[k, i]
            centre += weights[k, i] * trend[k, i]
    centre /= total
    for k in range(size):
        for i in range(m):
            spread += weights[k, i] * (trend[k, i] - centre) ** 2
    gain = step / np.sqrt(spread / total)
    for k in range(size):
        for i in range(m):
            change = min(max(gain * (trend[k, i] - centre), -0.5), 0.5)
            weights[k, i] = max(weights[k, i] * (1 + change) / total, 1e-7 / (size * m))
            mean[k, i] += 0.1 * (weights[k, i] - mean[k, i])
