"""Whatever the solver reports has a proof that the checker accepts."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import rsched
from rsched import Settings, Solution
from rsched.model.lower_bounds import extreme_bounds
from rsched.model.objectives import OBJECTIVES
from rsched.shop.workload import Workload
from rsched.solvers.optimize.bounds import decision
from rsched.solvers.optimize.driver import certify, optimise
from rsched.solvers.proofs import checker, evidence
from rsched.solvers.proofs.assembly import prove
from rsched.solvers.proofs.evidence import Evidence
from tests.shop.test_busy import Day
from tests.solvers.optimize.enumeration import PLENTY, least_value, problem_of, small_shop
from tests.solvers.proofs.proving import as_read, hobble, solved, tied_shop, tight_shop
from tests.support import DATA, random_instance


def assert_proved(instance, objective, iterations=PLENTY, **settings):
    found, proof = solved(instance, objective, iterations, **settings)
    statement = checker.check(proof)
    assert statement.lower_bound == found.lower_bound
    assert statement.status == "optimal" or iterations != PLENTY
    return proof


@pytest.mark.parametrize("seed", range(48))
def test_finished_and_unfinished_runs(seed):
    for instance in small_shop(seed), random_instance(seed):
        for objective in OBJECTIVES:
            assert_proved(instance, objective, [1, 8000, 30_000][seed % 3])
            assert_proved(instance, objective, threads=1 + seed % 2)


def test_a_short_job_among_tied_deadlines_does_not_spoil_the_count():
    instance = rsched.Instance.from_arrays([0] * 4, [0] * 4, [[1, 1], [10, 10], [10, 10], [10, 10]])
    assert assert_proved(instance, "makespan")["statement"]["lower_bound"] == "20"


@pytest.mark.parametrize("seed", [43, 797])
def test_a_bound_that_falls_between_two_possible_values_is_rounded_up_with_a_proof(seed):
    assert_proved(tied_shop([99, seed]), "regret")


@pytest.mark.parametrize("seed", range(8))
def test_lists_full_of_ties(seed):
    for k in range(25):
        for objective in OBJECTIVES:
            assert_proved(tied_shop([seed, k]), objective, [1, PLENTY][k % 2])


@pytest.mark.parametrize("seed", range(60))
def test_busy_machines(write, seed):
    instance = Workload(Day(seed).instance(write)).plain
    for objective in OBJECTIVES:
        assert_proved(instance, objective, 1)
        proof = assert_proved(instance, objective)
    assert checker.Jobs(proof).paper_bounds().tolist() == extreme_bounds(instance).tolist()


@pytest.mark.parametrize("width", [2048, 48])
def test_trees_with_every_rule_at_any_resolution(width, monkeypatch):
    monkeypatch.setattr(decision, "_FIRST_WIDTH", width)
    hobble(monkeypatch)
    proofs = [assert_proved(tight_shop(seed, 4, 10), "makespan", threads=1 + seed % 2) for seed in range(24)]
    steps = [step for proof in proofs for claim in proof["claims"] for step in claim["steps"]]
    assert {step["symmetric"] for step in steps if step["rule"] == "branch"} == {False, True}
    assert any(step.get("shift") for step in steps) or width == 2048


@pytest.mark.parametrize("name", ["correlated-m8-n60", "types-m8-n60-fine", "related-m12-n200"])
def test_shops_of_a_real_size(name):
    assert_proved(rsched.read(DATA / "shop" / f"{name}.csv"), "regret", 1_500_000)


def test_counting_is_proved_where_no_table_would_fit():
    times = 1000 + np.random.default_rng(1).integers(0, 10**8, (1000, 30)) / 10**6
    proof = assert_proved(rsched.Instance.from_arrays([0] * 1000, [0] * 1000, times), "makespan", 1)
    assert Fraction(proof["statement"]["lower_bound"]) >= 34_000


@pytest.mark.parametrize("seed", range(24))
def test_nearly_equal_times_with_cardinality_rows(seed):
    random, (m, n) = np.random.default_rng(seed), [(2, 8), (3, 9), (4, 8)][seed % 3]
    times = np.where(random.random((n, m)) < np.arange(m) * 0.1 * (seed % 2), np.nan, random.integers(100, 125, (n, m)))
    releases = random.integers(0, 1 + seed // 2 % 2 * 9, n)
    instance = rsched.Instance.from_arrays(releases, releases, times)
    problem = problem_of(instance, "makespan")
    assert Fraction(assert_proved(instance, "makespan")["statement"]["value"]) == least_value(problem)
    assert problem.has_cardinality_rows(least_value(problem)) or seed % 2


def test_counting_rows_close_a_large_instance():
    times = np.random.default_rng(1).integers(100, 200, (200, 10))
    proof = assert_proved(rsched.Instance.from_arrays([0] * 200, [0] * 200, times), "makespan")
    assert proof["claims"][0]["steps"][0]["counts"]


def test_asking_for_a_proof_changes_no_result():
    instance = rsched.read(DATA / "shop/types-m8-n60.csv")
    plain = optimise(instance, Settings("regret", iterations=600_000), prove=True)
    logged, _ = solved(instance, "regret", 600_000)
    assert (plain.schedule, plain.lower_bound) == (logged.schedule, logged.lower_bound)


def test_at_the_size_limit_the_bound_is_what_was_proved_by_then(monkeypatch, caplog):
    instance = rsched.read(DATA / "shop/correlated-m8-n60.csv")
    whole = checker.check(assert_proved(instance, "makespan"))
    monkeypatch.setattr(evidence, "MOST_NUMBERS", 200)
    assert checker.check(assert_proved(instance, "makespan", 10**6)).lower_bound < whole.lower_bound
    assert "reached its limit" in caplog.text


@pytest.mark.parametrize("seed", range(12))
def test_the_evidence_of_separate_runs_backs_their_best_limits(seed):
    instance, first, second = tight_shop(seed, 4, 14), Evidence(), Evidence()
    one, other = (rsched.solve(instance, name).schedule for name in ("pm", "pre"))
    known = certify(instance, one, Settings("regret", iterations=60_000, evidence=first))
    optima = certify(instance, other, Settings("regret", iterations=PLENTY, evidence=second), known)
    second.merge(first)
    backed, proof = prove(instance, "regret", Solution(other, None, optima), second)
    statement = checker.check(as_read(proof))
    assert np.array_equal(backed.optima, optima)
    assert (statement.at_least, statement.lower_bound) == (statement.value, None)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_what_an_algorithm_only_says_is_cut_down_to_what_is_proved(objective):
    instance = tight_shop(0)
    found, _ = solved(instance, objective)
    backed, proof = prove(instance, objective, replace(found, lower_bound=float(found.lower_bound)), Evidence())
    assert checker.check(as_read(proof)).lower_bound == backed.lower_bound == (0 if objective == "regret" else None)


@pytest.mark.parametrize("content", [b"", b"{}", Evidence().to_bytes()[:-3]])
def test_damaged_evidence_is_refused(content):
    with pytest.raises(ValueError):
        Evidence.from_bytes(content)
