"""The LP relaxation of energetic reasoning: its duals, which price machine time, and the bound that any duals prove.

A job with deadline d and time p has at least clip(D − d + p, 0, p) of its work in the last D before the target.
For each group of machines and span D, that work must fit. docs/algorithms.md has the proof.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from rsched.model.ticks import NEVER, Floats, Ints, Mask
from rsched.solvers.optimize.bounds.lp_kernel import ROWS, Fractions, balance, row_costs
from rsched.solvers.optimize.budget import WAITING, Working, offload
from rsched.solvers.optimize.incumbent import Incumbent
from rsched.solvers.optimize.monitor import Method
from rsched.solvers.optimize.problem import Problem
from rsched.solvers.proofs.evidence import CLOSE, Claim, Step

# Each side of a comparison is a sum of at most 10^5 terms of one sign, so it is accurate to about 10^-11.
_SAFETY = 1 + 1e-9
_WHOLE = 2**24  # every weight times this is a whole number, so that a proof can state it
_PAIRS_A_MOVE = 25
_PAIRS_A_CALL = 10**6  # keeps each call of the kernel to a few milliseconds
_SWEEPS = (2, 24)  # of a stage, at the least and the most
_COLD_STAGES = np.geomspace(2, 0.003, 10)  # of stiffness: a stiff stage moves the weights far, a soft one settles them
_WARM_STAGES = np.geomspace(0.5, 0.003, 5)
_CARDINALITY_STAGES = np.geomspace(1, 0.003, 10)
_MOST_CARDINALITY_WEIGHT = 2**36  # times _WHOLE, it fits 64 bits
_LEAST_PRESSURE = 1e-100  # a smaller one cannot be scaled up to a weight
_TOLERANCE = 1e-5  # between the fullness that the shares reach and the one that the weights prove
_FAR = 0.002  # of the longest span: a shorter move of the target is never worth a new LP


class LpWork(int):
    """Work that went into the LP, whichever method asked for it."""


@dataclass(frozen=True, eq=False)
class Duals:
    """Weights on the LP's rows for one target. Any weights prove something; good ones prove more.

    Attributes
    ----------
    span, weight
        Rows × groups. A weight is that of each machine of the group.
    share
        Jobs × groups: the fractional assignment behind the weights.
    cardinality
        For each group, the weight of its cardinality row: no machine runs more than `Problem.most_jobs`.
    """

    problem: Problem
    target: int
    span: Ints
    weight: Floats
    share: Floats
    cardinality: Floats | None = None

    def at(self, target: int) -> "Duals":
        """The same weights, on rows that start at about the same dates, for another target."""
        if target == self.target:
            return self
        return replace(self, target=target, span=np.maximum(self.span + (target - self.target) // self.problem.step, 1))

    def on(self, problem: Problem) -> "Duals":
        """The same weights for a problem in which most jobs' heads differ by about the same."""
        same = self.problem.places[problem.order]
        target = self.target + int(np.median(problem.heads - self.problem.heads[same]))
        return Duals(problem, target, self.span, self.weight, self.share[same], self.cardinality)

    @cached_property
    def costs(self) -> Floats:
        """Jobs × groups: the worth of the rows' time that each pair takes; infinite where it misses the target."""
        return self._costs_for(self.problem.deadlines(self.target))

    def _costs_for(self, deadlines: Ints) -> Floats:
        times = self.problem.group_times
        costs = np.empty(times.shape)
        row_costs(times, deadlines, self.span, self.weight, costs)
        costs[(times == 0) | (times > deadlines[:, None])] = np.inf
        return costs if self.cardinality is None else costs + self.cardinality

    @cached_property
    def cheapest(self) -> Floats:
        """Each job's least cost."""
        return self.costs.min(axis=1)

    @cached_property
    def slack(self) -> float:
        """The worth of the machines' time less the jobs' least cost. Below zero, the target is out of reach."""
        return float((self._row_weights * self.span).sum() - self._need)

    @property
    def fullness(self) -> float:
        """The jobs' least cost as a share of the worth of the machines' time."""
        return float(self._need / (self._row_weights * self.span).sum())

    @cached_property
    def _cardinality_worth(self) -> Floats:
        """The worth of each group's cardinality row."""
        if self.cardinality is None:
            return np.zeros(1)
        return self.cardinality * self.problem.groups.size * self.problem.most_jobs(self.target)

    @cached_property
    def _need(self) -> float:
        return float(self.cheapest.sum() - self._cardinality_worth.sum() * _SAFETY)

    @cached_property
    def _row_weights(self) -> Floats:
        return self.weight * self.problem.groups.size * _SAFETY

    def delay_costs(self, delays: Ints) -> Floats:
        """How much of each job's least cost is due to the last `delays` of its head, in the instance's order.

        Were that job's head earlier by so much, the bound from these weights would fall by about this ÷ m.
        """
        problem = self.problem
        deadlines = problem.deadlines(self.target) + delays[problem.order] // problem.step
        return problem.step * (self.cheapest - self._costs_for(deadlines).min(axis=1))[problem.places]

    def bound(self) -> int:
        """A value that no assignment is below. It stops at the target, for which the costs leave pairs out."""
        need = self._need
        if need <= 0:
            return -NEVER
        # A target that is lower by s steps shortens each span by s, but not below zero.
        spans, weights = self.span.ravel(), self._row_weights.ravel()
        order = np.argsort(-spans)[weights[np.argsort(-spans)] > 0]
        spans, slopes = spans[order], weights[order].cumsum()
        worth = np.append(0, (slopes[:-1] * -np.diff(spans)).cumsum())  # where each span has just vanished
        last = worth.searchsorted(need) - 1
        missing = math.ceil(min((need - worth[last]) / slopes[last], 2**62))
        return self.target + self.problem.step * min(missing - 1 - int(spans[last]), 0) + 1

    def refutation(self, target: int) -> Claim:
        """The proof that a target below `bound` cannot be met."""
        return self.problem.claim(target, [self.energy_step(target), CLOSE])

    def energy_step(self, target: int) -> Step:
        """These weights as a step of a proof, for this target or one that is whole steps below it."""
        of = self.problem.groups.of
        shorter = (self.target - target) // self.problem.step
        span = self.span[:, of] - shorter
        weight = (self.weight[:, of] * _WHOLE).astype(np.int64)
        rows = (span > 0) & (weight > 0)
        counts = np.zeros((0, 3), np.int64)
        if self.cardinality is not None:
            last = np.full(len(of), self.problem.deadlines(target)[-1])
            counts = np.column_stack([np.arange(len(of)), last, (self.cardinality[of] * _WHOLE).astype(np.int64)])
        spans = np.column_stack([rows.nonzero()[1], span[rows], weight[rows]])
        return {"rule": "energy", "work": spans, "counts": counts}

    def affordable(self) -> Mask:
        """Jobs × groups: the pairs whose extra cost alone does not use up the slack, and perhaps a few on the edge."""
        return self.costs <= (self.cheapest[:, None] + self.slack) * _SAFETY

    def exactly_affordable(self) -> Mask:
        """The same in whole numbers: just the pairs that a checker has left after `energy_step`."""
        problem, mask = self.problem, self.affordable()
        jobs, groups = mask.nonzero()
        weight = (self.weight * _WHOLE).astype(np.int64)
        capacity = (weight.astype(object) * self.span * problem.groups.size).sum()
        cardinality = (
            np.zeros_like(weight[0]) if self.cardinality is None else (self.cardinality * _WHOLE).astype(np.int64)
        )
        if cardinality.any():
            capacity += (cardinality.astype(object) * problem.groups.size * problem.most_jobs(self.target)).sum()
        weight = weight.astype(np.int64 if capacity < 2**60 else object)
        times = problem.group_times[jobs, groups]
        deadlines = problem.deadlines(self.target)[jobs]
        costs = (weight[:, groups] * np.clip(self.span[:, groups] - deadlines + times, 0, times)).sum(axis=0)
        costs += cardinality[groups]
        cheapest = np.minimum.reduceat(costs, np.flatnonzero(np.diff(jobs, prepend=-1)))
        mask[jobs, groups] = costs - cheapest[jobs] <= capacity - int(cheapest.sum())
        return mask


class Relaxation:
    """The LP of one incumbent's problem, solved again only where the target has moved far."""

    def __init__(self, incumbent: Incumbent, like: "Relaxation | None" = None) -> None:
        self._incumbent = incumbent
        self._is_busy = False
        self.latest: Duals | None = None
        near = like and (like.latest or like._borrowed)
        self._borrowed: Duals | None = near.on(incumbent.problem) if near else None

    def duals(self, target: int, *, borrow: bool = False) -> Working[Duals | None]:
        """Duals for a target, or None if the bound has now passed it. With `borrow`, a like problem's will do."""
        incumbent, problem = self._incumbent, self._incumbent.problem
        while self._is_busy and not (borrow and (self.latest or self._borrowed)):
            yield WAITING
        if target < incumbent.bound:
            return None
        known = self.latest or (self._borrowed if borrow else None)
        if not known or (known is self.latest and not self._is_busy and self._is_far(known, target)):
            self._is_busy = True  # the other methods wait for these duals, and do not work them out again
            # Another problem's duals would be a worse start than none: the stages that follow them are too soft.
            known = self.latest = yield from solve_lp(problem, target, known or incumbent.assignment)
            self._is_busy = False
        duals = known.at(target)
        incumbent.prove(duals.bound(), duals.refutation, Method.LP)
        return duals if incumbent.bound <= target else None

    def _is_far(self, duals: Duals, target: int) -> bool:
        gap = self._incumbent.value - self._incumbent.bound
        if duals.problem.has_cardinality_rows(target) != duals.problem.has_cardinality_rows(duals.target):
            return True
        return bool(abs(duals.target - target) > max(gap // 2, _FAR * duals.problem.step * duals.span.max()))


def solve_lp(problem: Problem, target: int, start: "Ints | Duals") -> Working[Duals]:
    """Duals for a target at which every job fits some machine, from an assignment or from other duals."""
    lp = _fractions(problem, target, start)
    stages = _WARM_STAGES if isinstance(start, Duals) else _COLD_STAGES
    best = yield from _descend(lp, stages, problem.shortest.mean(), problem, partial(_duals, problem, target))
    if problem.has_cardinality_rows(target):
        counting, common = _with_cardinality_rows(problem, lp)
        duals = partial(_duals, problem, target, common=common)
        counted = yield from _descend(counting, _CARDINALITY_STAGES, problem.shortest.mean() - common, problem, duals)
        best = min(best, counted, key=lambda one: one.slack)
    return best


def _with_cardinality_rows(problem: Problem, lp: Fractions) -> tuple[Fractions, float]:
    """The LP in which each machine gets n / m jobs, less their common time, which would drown the rest."""
    common, jobs_each = lp.times[lp.times > 0].min() - 1, problem.n // problem.m
    last, pressure = lp.deadlines[-1] - jobs_each * common, np.zeros(lp.span.shape)
    pressure[-1] = 1 / problem.m
    return lp._replace(
        times=np.maximum(lp.times - common, 0),
        deadlines=np.full(problem.n, last),
        share=lp.share.copy(),
        span=np.full(lp.span.shape, last),
        pressure=pressure,
        cardinality=float(jobs_each),
        firmness=(problem.shortest.mean() - common) ** 2,
        jobs=lp.share.sum(axis=0) / lp.machines,
    ), common


def _descend(
    lp: Fractions, stages: Floats, typical: float, problem: Problem, duals: Callable[[Fractions], Duals]
) -> Working[Duals]:
    stiffness = problem.speeds[problem.groups.first] / problem.m / typical
    sweeps = int(np.clip(_PAIRS_A_CALL // lp.times.size, *_SWEEPS))
    best = duals(lp)
    for stage in stages:
        work = sweeps * (lp.times.size + 3 * problem.n) // _PAIRS_A_MOVE + 200
        fullest = yield from offload(work, balance, lp, stiffness * stage, sweeps)
        yield LpWork(work)
        if lp.pressure.max() > _LEAST_PRESSURE:
            best = max(best, duals(lp), key=lambda one: -one.slack if lp.cardinality else one.fullness)
        if fullest - best.fullness < _TOLERANCE and not lp.cardinality:
            break
    return best


def _duals(problem: Problem, target: int, lp: Fractions, common: float = 0) -> Duals:
    weight = np.maximum(lp.pressure, 0)
    scale = _WHOLE * problem.m / (weight * lp.machines).sum()
    weight = np.rint(weight * scale) / _WHOLE
    if not lp.cardinality:
        return Duals(problem, target, lp.span.astype(np.int64), weight, lp.share)
    cardinality = np.rint(lp.cardinality_pressure * scale - _WHOLE * common * weight.sum(axis=0)) / _WHOLE
    span = np.full(lp.span.shape, problem.deadlines(target)[-1])
    # No such weight may be negative, and what is added to all of them cancels out.
    return Duals(
        problem, target, span, weight, lp.share, np.minimum(cardinality - cardinality.min(), _MOST_CARDINALITY_WEIGHT)
    )


def _fractions(problem: Problem, target: int, start: "Ints | Duals") -> Fractions:
    groups, jobs = problem.groups, np.arange(problem.n)
    times = problem.usable_times(target).astype(float)
    deadlines = problem.deadlines(target).astype(float)
    if isinstance(start, Duals):
        share, span, pressure = (
            start.share.copy(),
            np.minimum(start.at(target).span, deadlines[-1]),
            start.weight.copy(),
        )
    else:
        share, pressure = np.zeros(times.shape), np.zeros((ROWS, len(groups.size)))
        span = deadlines[np.linspace(0, problem.n - 1, ROWS).astype(int), None] + pressure
        share[jobs, groups.of[start]], pressure[-1] = 1, problem.speeds[groups.first]
    share *= times > 0
    share[jobs, np.where(times > 0, times, np.inf).argmin(axis=1)] += np.maximum(1 - share.sum(axis=1), 0)
    pressure *= deadlines[-1] / (pressure * span * groups.size).sum()
    scratch = np.empty((2, max(times.shape)))
    rows = span, pressure, np.zeros(span.shape)
    cardinality, counted = np.zeros((2, len(groups.size)))
    return Fractions(times, deadlines, groups.size.astype(float), share, *rows, 0.0, 0.0, cardinality, counted, scratch)
