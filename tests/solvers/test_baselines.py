"""The baselines that solve one scenario."""

from fractions import Fraction

import pytest

import rsched
from rsched.solvers.greedy.first_come import first_come
from tests.literal import Paper
from tests.support import HEADER, random_instance

SHARES = {"earliest": 0, "midpoint": Fraction(1, 2), "latest": 1}


@pytest.mark.parametrize("name", SHARES)
@pytest.mark.parametrize("seed", range(18))
def test_a_baseline_is_optimal_in_its_scenario_and_claims_no_more(name, seed):
    instance, objective = (
        random_instance(seed, most_jobs=6, most_machines=3),
        ["relaxed", "regret", "makespan"][seed // 6],
    )
    paper, result = Paper.of(instance), rsched.solve(instance, name, objective=objective, iterations=10**9)
    releases = [lo + SHARES[name] * (hi - lo) for lo, hi in zip(paper.lo, paper.hi, strict=True)]
    assert paper.makespan(result.schedule.sequences, releases) == paper.optimum(releases)
    assert all([releases[j] for j in jobs] == sorted(releases[j] for j in jobs) for jobs in result.schedule.sequences)
    assert result.value == float(paper.judge(objective)(result.schedule.sequences))
    is_the_problem = objective == "makespan" and releases == paper.hi
    assert (result.status, result.lower_bound) == (("optimal", result.value) if is_the_problem else ("feasible", None))


@pytest.mark.parametrize("name", [*SHARES, "first-come"])
def test_a_baseline_leaves_a_machine_that_is_down_idle(write, name):
    instance = rsched.read(write("jobs.csv", HEADER + "A,0,3,10,1\nB,2,4,10,1\n"), busy_until="M2=500")
    result = rsched.solve(instance, name, objective="makespan")
    assert (result.plan, result.value) == ({"M1": ["A", "B"], "M2": []}, 23)


def test_first_come_is_the_rule_that_plan_compares_with():
    instance = random_instance(1, least_jobs=8)
    result = rsched.solve(instance, "first-come", objective="regret")
    assert result.schedule == first_come(instance)
    assert result.regret == rsched.plan(instance).first_come
