"""The limits on each scenario's optimum, and both ends of the regret, against enumeration."""

import numpy as np
import pytest

import rsched
from rsched.solvers.interface import Settings
from rsched.solvers.optimize.driver import certify
from rsched.solvers.optimize.regret import solver
from rsched.solvers.optimize.regret.scenarios import ScenarioBounds
from tests.literal import Paper
from tests.solvers.optimize.enumeration import PLENTY, least, optima, regret, scenarios, small_shop, stepped, values
from tests.support import ROOT, random_instance


@pytest.mark.parametrize("seed", range(72))
def test_one_assignment_bounds_every_scenario(seed):
    instance, random = small_shop(seed), np.random.default_rng(seed)
    machines = np.array([random.choice(np.flatnonzero(row)) for row in instance.processing])
    bounds, every = ScenarioBounds(instance, machines), [*scenarios(instance), instance.release_min]
    assert bounds.upper.tolist() == [values(instance.processing, r, machines[None])[0] for r in every]


@pytest.mark.parametrize("seed", range(120))
def test_every_claim_holds_at_every_step_and_the_last_is_a_proof(seed, monkeypatch):
    if seed % 7 == 0:
        monkeypatch.setattr(solver, "_MOST_BYTES", 0)  # scenarios are dropped, and taken up again
    instance = small_shop(seed)
    best = optima(instance)
    possible = least(instance.processing, instance.release_max - best)
    start, random = rsched.solve(instance, "pm").schedule, np.random.default_rng(seed)
    work = solver.RegretSolver(instance, start, random, prove=True, improve=True)
    for _ in stepped(work.solve()):
        lower, upper = work.optima
        assert (lower <= best).all()
        assert (best <= upper).all()
        assert work.bound <= possible
    assert work.bound == regret(instance, work.schedule, work.optima[0]) == possible


@pytest.mark.parametrize("seed", range(48))
def test_evaluate_brackets_and_then_certifies_the_regret_of_any_plan(seed):
    instance = small_shop(seed)
    plan = rsched.solve(instance, "pm").schedule
    true = float(instance.units(regret(instance, plan, optima(instance))))
    assert rsched.evaluate(instance, plan, objective="regret", time_limit=100).regret == (true, true)
    hurried = rsched.evaluate(instance, plan, objective="regret", time_limit=1e-9).regret
    assert hurried.lower <= true <= hurried.upper


@pytest.mark.parametrize("seed", range(40))
def test_evaluate_agrees_with_the_papers_definition(seed):
    instance = random_instance(seed, most_jobs=6, most_machines=3, least_jobs=4)
    plan = rsched.solve(instance, "pm").schedule
    true = float(Paper.of(instance).judge("regret")(plan.sequences))
    assert rsched.evaluate(instance, plan, objective="regret", time_limit=100).regret == (true, true)


@pytest.mark.parametrize("seed", range(18))
def test_limits_from_an_earlier_run_are_kept_and_tightened(seed):
    instance = small_shop(seed)
    best, plan = optima(instance), rsched.solve(instance, "pm").schedule
    lower, upper = certify(instance, plan, Settings("regret", time_limit=1e-9), (best, best))
    assert lower.tolist() == upper.tolist() == best.tolist()
    lower, upper = certify(instance, plan, Settings("regret", iterations=PLENTY), (best - 9, best))
    assert regret(instance, plan, lower) == regret(instance, plan, upper) == regret(instance, plan, best)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_critical_job_attains_the_true_regret(threads):
    week = rsched.read(ROOT / "instances" / "week.csv", shop=ROOT / "instances" / "week-shop.yaml")
    result = rsched.plan(week, threads=threads)
    assert (result.value, result.critical_job) == (160, "Spindle")  # the next worst scenario has a regret of 145
