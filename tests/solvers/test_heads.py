"""`rsched.heads`, and the limits on the optima that a result gives."""

import random

import pytest

import rsched
from rsched.experiment.shops import SHOPS
from tests.literal import Paper
from tests.solvers.optimize.enumeration import optima
from tests.support import ROOT, random_instance


def largest_head_and_tail(instance, heads, sequences):
    return max(
        heads[j] + sum(int(instance.processing[later, i]) for later in jobs[k:])
        for i, jobs in enumerate(sequences)
        for k, j in enumerate(jobs)
    )


@pytest.mark.parametrize("objective", ["relaxed", "regret", "makespan"])
@pytest.mark.parametrize("seed", range(24))
def test_any_schedules_value_is_its_largest_head_and_tail(objective, seed):
    instance, rng = random_instance(seed, most_jobs=5, most_machines=3), random.Random(seed)
    heads, value = rsched.heads(instance, objective), Paper.of(instance).judge(objective)
    for _ in range(5):
        sequences = [[] for _ in instance.machines]
        for j in rng.sample(range(instance.n), instance.n):
            sequences[rng.choice(instance.eligible[j].nonzero()[0])].append(j)
        expected = value(sequences) * instance.scale
        found = largest_head_and_tail(instance, heads, sequences)
        assert found == (pytest.approx(float(expected), abs=1e-3) if objective == "relaxed" else expected)


@pytest.mark.parametrize("seed", range(12))
def test_a_true_regret_comes_with_the_limits_that_it_rests_on(seed):
    instance = random_instance(seed, most_jobs=6, most_machines=3)
    result = rsched.solve(instance, "pm", objective="regret")
    assert all(result.optima.lower <= optima(instance)) and all(optima(instance) <= result.optima.upper)
    ticks = largest_head_and_tail(instance, instance.release_max - result.optima.lower, result.schedule.sequences)
    assert ticks / instance.scale == result.value
    assert rsched.solve(instance, "pm").optima is None


def test_heads_that_are_not_exact_say_so_and_overstate(caplog):
    instance = SHOPS["correlated"].instance(1, 1, 12, 300)
    heads, result = rsched.heads(instance, "regret", time_limit=1e-3), rsched.solve(instance, "pm")
    assert "may overstate a regret" in caplog.text
    proved = rsched.evaluate(instance, result, objective="regret", time_limit=0.05).regret.lower
    assert proved <= largest_head_and_tail(instance, heads, result.schedule.sequences) <= result.relaxed_regret


def test_a_shop_or_an_unknown_objective_is_refused():
    with pytest.raises(rsched.InputError, match="an instance with no shop"):
        rsched.heads(rsched.read(ROOT / "instances/week.csv", hours="08:00-16:00"))
    with pytest.raises(rsched.InputError, match="unknown objective 'regert'"):
        rsched.heads(random_instance(0), "regert")
