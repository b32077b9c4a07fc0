"""The local search: cycles of annealing, guided by the LP's prices.

A cycle starts cool and with mild penalties, so that jobs drift to their cheapest machines, and ends with
penalties high enough to squeeze out all overshoot. Every scale comes from the prices, and each cycle draws
its own settings from a range, so there is nothing to tune.
"""

import math
from collections.abc import Generator

import numpy as np

from rsched.model.ticks import Floats, Ints
from rsched.solvers.optimize.budget import Steps
from rsched.solvers.optimize.duals import Prices, estimate_prices
from rsched.solvers.optimize.incumbent import Incumbent
from rsched.solvers.optimize.moves import CHOICES, PAIRS, Climate, Indices, Landscape, anneal

_MOVES_A_CALL = 20_000
_NEAR_MACHINES = 6  # the others add next to nothing to a job's expected cost


def search(incumbent: Incumbent, random: np.random.Generator) -> Steps:
    """Improve the incumbent until it is proved optimal."""
    problem = incumbent.problem
    machine, prices = incumbent.assignment.copy(), None
    length, mature = 20.0 * problem.n, max(800 * problem.n, 100_000)
    while not incumbent.proved:
        if prices is None or prices.target != incumbent.value - 1:
            is_first = prices is None
            prices = yield from estimate_prices(problem, incumbent.value - 1)
            incumbent.raise_bound(prices.bound(incumbent.bound))
            if incumbent.proved:
                return
            land, temperature = yield from _survey(prices)
            home = land.home.astype(np.int64)
            if is_first and incumbent.offer(home) == incumbent.value:
                machine = home.copy()
            machine = np.where(np.isfinite(prices.costs[np.arange(problem.n), machine]), machine, home)
        yield from _cycle(incumbent, prices, land, temperature, machine, int(length), random)
        length *= 1.6 if length < mature else 1.02


def _cycle(
    incumbent: Incumbent, prices: Prices, land: Landscape, temperature: float, machine: Ints, length: int,
    random: np.random.Generator,
) -> Steps:  # fmt: skip
    def between(low: float, high: float) -> float:
        return low * (high / low) ** random.random()

    calls = max(6, length // _MOVES_A_CALL)
    cool, mild, harsh = between(0.15, 0.5), between(0.25, 1.5), between(25, 100)
    if random.random() < 0.15:  # now and then, melt what the other cycles cannot move
        cool, mild = between(1.5, 6), between(2, 10)
    climates = zip(
        np.geomspace(cool, between(0.6, 1.0), calls) * temperature,
        np.geomspace(mild, harsh, calls),
        strict=True,
    )
    # With finely divided times the next better value is too near to pull, so half of the cycles aim lower.
    gap = prices.slack(prices.target) / incumbent.problem.m
    lead = int(0.35 * gap) if gap > 16 and random.random() < 0.5 else 0
    aim = min(incumbent.value - 1, max(prices.target - lead * land.step, incumbent.bound))
    penalty, best = land.rates * mild / 2, machine.copy()
    for heat, most in climates:
        if incumbent.proved:
            return
        climate, seed = Climate(heat, most / 10, most, aim), int(random.integers(2**62))
        value = anneal(land, climate, machine, penalty, best, incumbent.value, incumbent.bound, seed, length // calls)
        if value < incumbent.value:
            incumbent.offer(best)
        yield length // calls + 100


def _survey(prices: Prices) -> Generator[int, None, tuple[Landscape, float]]:
    """The tables that the moves read, and the temperature that suits them."""
    problem, work = prices.problem, prices.costs.size // 100 + 200
    # The LP leaves time free wherever it has any to spare, but whole jobs need more room than fractions do.
    blend = 0.25 if len(prices.last_jobs) > 1 else 0.01
    blended = (1 - blend) * prices.rates + blend * problem.speeds
    rates = np.maximum(blended[0], 0.4 * problem.speeds)
    costs = np.where(np.isfinite(prices.costs), blended * problem.times, np.inf)
    yield work
    cheapest, home = costs.min(axis=1), costs.argmin(axis=1)
    extra = costs - cheapest[:, None]
    temperature = min(_temperature(extra, prices.slack(prices.target)), 0.1 * cheapest.mean())
    yield work
    appeal = (1 + extra / (10 * temperature)) ** -3.0
    appeal[np.arange(problem.n), home] = 0
    yield work
    pairs = _sample(appeal.reshape(1, -1), PAIRS * math.ceil(problem.n / 500))[0]
    yield work
    appeal[np.arange(problem.n), home] = np.maximum(0.3 * appeal.max(axis=1), 1e-300)
    choices = _sample(appeal, CHOICES)
    yield work
    jobs, machines = np.divmod(pairs, np.uint32(problem.m))
    tables = problem.times.T.copy(), costs.T.copy(), problem.heads, problem.step, rates
    return Landscape(*tables, home.astype(np.uint32), choices, jobs, machines), temperature


def _temperature(extra: Floats, slack: float) -> float:
    """The temperature at which random choices and idle time would just use up the LP's slack."""
    m = extra.shape[1]
    near = np.minimum(np.sort(extra, axis=1)[:, :_NEAR_MACHINES], 1e30)
    high = max(slack / m, 0.25)  # times are whole steps, so some heat is needed even with no slack
    low = high / 1000
    for _ in range(7):
        middle = math.sqrt(low * high)
        odds = np.exp(-near / middle)
        if ((odds * near).sum(axis=1) / odds.sum(axis=1)).sum() + m * middle > max(slack, 0.25 * m):
            high = middle
        else:
            low = middle
    return math.sqrt(low * high)


def _sample(weights: Floats, count: int) -> Indices:
    """For each row, `count` columns, each about as often as its weight says."""
    rows, columns = weights.shape
    shares = weights.cumsum(axis=1)
    shares /= np.maximum(shares[:, -1:], 1e-300)
    offsets = np.arange(rows)[:, None]  # lifts each row above the last, so that one search serves them all
    found = (shares + offsets).ravel().searchsorted((np.arange(count) + 0.5) / count + offsets)
    return np.minimum(found - offsets * columns, columns - 1).astype(np.uint32)
