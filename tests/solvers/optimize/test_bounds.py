"""Each bound alone, against enumeration and against SciPy's LP and MILP solvers."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

import rsched
from rsched.experiment.shops import FAMILIES, ShopDataset
from rsched.solvers.optimize.bounds import closed_form, core, decision, knapsack
from rsched.solvers.optimize.bounds.destructive import DestructiveBound
from rsched.solvers.optimize.bounds.lp import Duals, Relaxation, _fractions, solve_lp
from rsched.solvers.optimize.bounds.lp_kernel import ROWS, balance
from rsched.solvers.optimize.budget import finish
from rsched.solvers.optimize.incumbent import Incumbent
from rsched.solvers.optimize.problem import Problem
from tests.solvers.optimize.enumeration import least_value, problem_of, small_shop, stepped
from tests.support import random_instance

PROBLEMS = [
    *(pytest.param(small_shop, seed, id=f"shop-{seed}") for seed in range(144)),
    *(pytest.param(lambda s: random_instance(s, 9, 3, 7), seed, id=f"awkward-{seed}") for seed in range(84)),
]


def problem_for(make, seed):
    return problem_of(make(seed), ("relaxed", "makespan")[seed // 7 % 2])


def prove(incumbent):
    return DestructiveBound(incumbent, Relaxation(incumbent)).lead()


def test_the_small_shops_have_every_awkward_trait():
    problems = [problem_for(small_shop, seed) for seed in range(144)]
    assert any(p.m > p.n for p in problems)
    assert any(1 < len(p.groups.size) < p.m for p in problems)
    assert any(p.heads.min() < 0 for p in problems)
    assert any(p.times.max() > 2**53 for p in problems)


@pytest.mark.parametrize(("make", "seed"), PROBLEMS)
def test_no_duals_prove_too_much(make, seed):
    problem, random = problem_for(make, seed), np.random.default_rng(seed)
    least, incumbent = least_value(problem), Incumbent(problem)
    assert incumbent.bound <= least <= incumbent.value
    for target in (incumbent.bound, least, incumbent.value):
        solved = finish(solve_lp(problem, target, incumbent.assignment))
        shape = ROWS, len(problem.groups.size)
        spans = random.integers(1, 2 * problem.deadlines(target)[-1], shape)
        for duals in (solved, Duals(problem, target, spans, random.random(shape) ** 9, solved.share)):
            assert max(duals.bound(), duals.at(least).bound(), duals.at(incumbent.value).bound()) <= least


@pytest.mark.parametrize("width", [2048, 64])
@pytest.mark.parametrize(("make", "seed"), PROBLEMS)
def test_the_tree_alone_is_sound_and_complete_at_any_resolution(make, seed, width, monkeypatch):
    monkeypatch.setattr(decision, "_FIRST_WIDTH", width)
    monkeypatch.setattr(decision, "_LEAST_CELLS", 0)
    problem = problem_for(make, seed)
    least, incumbent = least_value(problem), Incumbent(problem)
    for _ in stepped(prove(incumbent)):
        assert incumbent.bound <= least
    assert incumbent.value == incumbent.bound == least


@pytest.mark.parametrize("seed", range(48))
def test_a_core_that_leaves_out_too_much_refutes_nothing(seed, monkeypatch):
    monkeypatch.setattr(decision, "_CORE_WIDTH", 0)
    monkeypatch.setattr(core, "_PAIRS_A_JOB", 1)
    monkeypatch.setattr(core, "group_losses", lambda _, losses, group: -losses[: group[-1] + 1].astype(float))
    problem = problem_of(
        ShopDataset("test", ["correlated", "unrelated"][seed % 2], load=0.2).instance(seed, 1, 4, 7), "makespan"
    )
    incumbent = Incumbent(problem)
    finish(prove(incumbent))
    assert incumbent.value == incumbent.bound == least_value(problem)


@pytest.mark.parametrize("seed", range(6))
def test_differences_of_one_part_in_a_trillion_decide(seed):
    times = 10**6 + np.random.default_rng(seed).integers(0, 9, (6, 2)) / 10**6
    incumbent = Incumbent(problem_of(rsched.Instance.from_arrays([0] * 6, [0] * 6, times), "makespan"))
    finish(prove(incumbent))
    assert incumbent.value == incumbent.bound == least_value(incumbent.problem)


def test_the_closed_form_sees_the_idle_time_at_the_start():
    # Half of the first job falls after date 10, with the other four: 10 + 50 / 2. Whole jobs alone would give 30.
    instance = rsched.Instance.from_arrays([0, 10, 10, 10, 10], [0, 10, 10, 10, 10], [[20, 20]] + [[10, 10]] * 4)
    assert closed_form.bound(problem_of(instance, "makespan")) == 35


@pytest.mark.parametrize("seed", range(24))
def test_no_bound_on_the_makespan_is_below_lb3(seed):
    random, (m, n) = np.random.default_rng(seed), [(30, 1000), (7, 50), (3, 10)][seed % 3]
    releases = random.integers(0, [1, 900, 5000, 40_000][seed % 4], n)
    instance = rsched.Instance.from_arrays(releases // 2, releases, random.integers(1000, 1101, (n, m)))
    lb3 = max(r + -(-(releases >= r).sum() // m) * instance.shortest[releases >= r].min() for r in releases)
    assert rsched.solve(instance, "search", objective="makespan", iterations=1).lower_bound >= lb3


@pytest.mark.parametrize("seed", range(30))
def test_probing_forbids_just_the_pairs_that_leave_the_knapsacks_short(seed):
    random, m, n = np.random.default_rng(seed), 3, 7
    times, deadlines = random.integers(3, 10, (m, n)), np.sort(random.integers(9, 16, n))
    duals = times.min(axis=0) * random.uniform(0.8, 1.2, n)
    sacks = knapsack.knapsacks(times, deadlines, 0)
    sacks.allowed[:], sacks.machines[:] = True, 1
    assert knapsack.load(sacks) == knapsack.OPEN
    knapsack.probe(sacks, duals, np.zeros((m, n), np.int64), np.zeros(n, np.int64))
    sets = np.array(list(product((0, 1), repeat=n)))
    worth = np.where(
        ((sets * times[:, None]).cumsum(axis=2) <= deadlines).all(axis=2), sets @ sacks.multiplier, -np.inf
    )
    for i, j in product(range(m), range(n)):
        collected = sum(worth[k, sets[:, j] == (k == i)].max() for k in range(m))
        assert sacks.allowed[i, j] == (collected >= sacks.multiplier.sum())


def compact_rows(problem, dates, *, spill):
    """For each machine and date t: t + the work after t − Z ≤ 0, over y[j,i] and then Z. Also each job's row."""
    heads, times, (n, m) = problem.heads[:, None], problem.step * problem.times, problem.times.shape
    work = [np.clip(heads + times - t, 0, times) if spill else times * (heads >= t) for t in dates]
    rows = [[*(after * (np.arange(m) == i)).ravel(), -1] for after in work for i in range(m)]
    once = np.column_stack([np.eye(n).repeat(m, axis=1), np.zeros(n)])
    return np.array(rows), -np.repeat(dates, m), once, np.append(times.ravel() > 0, np.inf)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_duals_come_near_to_the_optimum_of_the_energetic_lp(family):
    problem = problem_of(ShopDataset("test", family, decimals=2).instance(1, 1, 6, 60), "makespan")
    rows, limits, once, most = compact_rows(problem, np.unique(problem.heads), spill=True)
    optimum = linprog(np.isinf(most), rows, limits, once, np.ones(problem.n), [(0, top) for top in most]).fun
    incumbent = Incumbent(problem)
    for _ in range(2):
        finish(Relaxation(incumbent).duals(max(incumbent.bound, int(optimum))))
    assert incumbent.bound >= 0.999 * optimum


def test_the_fullest_span_gets_a_row_though_every_row_has_a_weight():
    instance = ShopDataset("test", "identical").instance(1, 1, 6, 60)
    problem = Problem.of(instance, np.where(np.arange(instance.n) < 10, 0, 300))  # two batches, with a lull between
    target = Incumbent(problem).value
    spans = target - np.arange(ROWS)[:, None]
    start = Duals(problem, target, spans, np.full(spans.shape, 1 / ROWS), np.ones((problem.n, 1)))
    lp = _fractions(problem, target, start)
    balance(lp, np.array([1e-9]), 1)
    assert target - 300 in lp.span
    assert (lp.pressure > 0).sum() >= ROWS - 1


@pytest.mark.parametrize("family", FAMILIES)
def test_a_delay_costs_what_the_duals_lose_without_it(family):
    instance = ShopDataset("test", family).instance(1, 1, 4, 30)
    problem = Problem.of(instance, instance.release_max)
    incumbent = Incumbent(problem)
    duals = finish(solve_lp(problem, incumbent.value, incumbent.assignment))
    delays = instance.release_max - instance.release_min
    costs = duals.delay_costs(delays)
    assert costs.any()
    for j in range(instance.n):
        earlier = Problem.of(instance, instance.release_max - delays * (np.arange(instance.n) == j))
        moved = Duals(earlier, duals.target, duals.span, duals.weight, duals.share)
        assert costs[j] == pytest.approx(problem.step * (moved.slack - duals.slack), abs=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_the_tree_agrees_with_a_milp_solver_beyond_enumeration(seed):
    problem = problem_of(ShopDataset("test", list(FAMILIES)[seed % 6], load=0.5).instance(seed, 1, 4, 14), "makespan")
    rows, limits, once, most = compact_rows(problem, np.unique(problem.heads), spill=False)
    constraints = [LinearConstraint(rows, ub=limits), LinearConstraint(once, 1, 1)]
    theirs = milp(np.isinf(most), constraints=constraints, integrality=1, bounds=Bounds(0, most))
    incumbent = Incumbent(problem)
    finish(prove(incumbent))
    assert incumbent.value == incumbent.bound == round(theirs.fun)
