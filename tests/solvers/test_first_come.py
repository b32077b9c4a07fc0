"""First come, first served."""

import pytest

import rsched
from rsched.solvers.greedy.first_come import first_come
from tests.literal import Paper
from tests.support import random_instance


@pytest.mark.parametrize("seed", range(30))
def test_first_come_is_the_rule_as_stated(seed):
    instance = random_instance(seed)
    paper, plan = Paper.of(instance), [[] for _ in instance.machines]
    for j in sorted(paper.jobs, key=lambda j: (paper.lo[j], paper.hi[j])):
        plan[min(paper.machines(j), key=lambda i, j=j: paper.completion(i, [*plan[i], j], paper.lo))].append(j)
    assert first_come(instance) == rsched.Schedule(plan)


@pytest.mark.parametrize("seed", range(30))
def test_first_comes_regret_is_exact_and_never_below_the_plans(seed):
    instance = random_instance(seed, most_jobs=5, most_machines=3)
    regret = float(Paper.of(instance).judge("regret")(first_come(instance).sequences))
    result = rsched.plan(instance, threads=1)
    assert result.first_come == (regret, regret)
    assert result.value <= regret


def test_a_new_job_joins_a_kept_plan_by_its_release():
    instance = rsched.Instance.from_arrays([0, 9, 4, 0], [0, 9, 4, 0], [[3, 3], [3, 3], [3, 3], [20, 20]])
    assert first_come(instance, rsched.Schedule([[0, 1], [3]])) == rsched.Schedule([[0, 2, 1], [3]])
