"""From the LP's duals to the tables that the moves read."""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from rsched.model.ticks import Floats
from rsched.solvers.optimize.bounds.lp import Duals
from rsched.solvers.optimize.search.state import CHOICES, CostFunction, Indices

_NEAR_MACHINES = 6  # the others add next to nothing to a job's expected cost
_MOST_BLEND, _LEAST_BLEND = 0.25, 0.01  # of plain speeds in the duals: more is safer, less is sharper
_LEAST_RATE = 0.4  # × a machine's speed; overshoot must cost something even where time is free
_APPEAL_WIDTH = 10  # temperatures of extra cost at which a pair is proposed an eighth as often
_HOME_APPEAL = 0.3  # of a job's cheapest machine, as a share of its next best
_PAIRS_A_JOB, _LEAST_PAIRS = 16, 8192  # in the table of proposals
_STALE = 0.5  # a calibration is made again once the slack has shrunk to this share


class Calibration(NamedTuple):
    """A cost function with its scales."""

    duals: Duals
    cost: CostFunction
    slack_heat: float  # the temperature at which random choices would just use up the LP's slack
    job_cost: float  # the mean least cost of a job
    gap: float  # steps from the LP's bound to the target

    @property
    def has_cardinality_rows(self) -> bool:
        """Whether each machine's number of jobs is fixed. Then cycles of jobs gain much, and splits nothing."""
        return self.duals.cardinality is not None


def calibrate(duals: Duals, last: Calibration | None) -> Generator[int, None, Calibration]:
    """The last calibration if it will still do, or a new one. Yields the work done."""
    problem, work = duals.problem, duals.problem.times.size // 100 + 200
    gap = duals.slack / problem.m
    if last and duals.weight is last.duals.weight and duals.slack >= _STALE * last.duals.slack:
        return last._replace(gap=gap)
    # The LP leaves time free wherever it has any to spare, but whole jobs need more room than fractions do.
    plain = problem.speeds * problem.times
    unpriced = 1 - min(1, duals.cheapest.sum() / np.where(plain > 0, plain, np.inf).min(axis=1).sum())
    blend = _MOST_BLEND * math.sqrt(unpriced) + _LEAST_BLEND
    worth = (1 - blend) * duals.weight.sum(axis=0)[problem.groups.of] + blend * problem.speeds
    costs = (1 - blend) * duals.costs[:, problem.groups.of] + blend * plain
    yield work
    cheapest, home = costs.min(axis=1), costs.argmin(axis=1)
    extra = costs - cheapest[:, None]
    # Moves mostly exchange one job for another, so the time that all jobs have in common sets no scale.
    varying = 1 - (problem.shortest.min() - 1) * np.count_nonzero(problem.times) / problem.times.sum(dtype=float)
    job_cost = float(varying * (cheapest if duals.cardinality is None else problem.shortest).mean())
    heat = min(_slack_heat(extra, duals.slack), job_cost / _APPEAL_WIDTH)
    yield work
    appeal = 1 / (1 + extra / (_APPEAL_WIDTH * heat)) ** 3
    appeal[np.arange(problem.n), home] = 0
    yield work
    pairs = _sample(appeal.reshape(1, -1), max(_PAIRS_A_JOB * problem.n, _LEAST_PAIRS))[0]
    yield work
    appeal[np.arange(problem.n), home] = np.maximum(_HOME_APPEAL * appeal.max(axis=1), 1e-300)
    choices = _sample(appeal, CHOICES)
    yield work
    jobs, machines = np.divmod(pairs, np.uint32(problem.m))
    cost = CostFunction(
        times=problem.times.T.copy(),
        costs=costs.T.copy(),
        heads=problem.heads,
        step=problem.step,
        duals=worth,
        rates=np.maximum(worth, _LEAST_RATE * problem.speeds),
        home=home.astype(np.uint32),
        choices=choices,
        pair_job=jobs,
        pair_machine=machines,
    )
    return Calibration(duals, cost, float(heat), job_cost, gap)


def _slack_heat(extra: Floats, slack: float) -> float:
    """Bisect for the temperature at which the expected extra cost and idle time equal the slack."""
    m = extra.shape[1]
    near = np.minimum(np.sort(extra, axis=1)[:, :_NEAR_MACHINES], 1e30)
    slack = max(slack, m / 4)  # times are whole steps, so some heat is needed even with no slack
    low, high = slack / m / 1000, slack / m
    for _ in range(7):
        middle = math.sqrt(low * high)
        odds = np.exp(-near / middle)
        is_hot = ((odds * near).sum(axis=1) / odds.sum(axis=1)).sum() + m * middle > slack
        low, high = (low, middle) if is_hot else (middle, high)
    return math.sqrt(low * high)


def _sample(weights: Floats, count: int) -> Indices:
    """For each row, `count` columns, each about as often as its weight says."""
    rows, columns = weights.shape
    shares = weights.cumsum(axis=1)
    shares /= np.maximum(shares[:, -1:], 1e-300)
    offsets = np.arange(rows)[:, None]  # lifts each row above the last, so that one search serves them all
    found = (shares + offsets).ravel().searchsorted((np.arange(count) + 0.5) / count + offsets)
    return np.minimum(found - offsets * columns, columns - 1).astype(np.uint32)
