"""First come, first served."""

import random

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


@pytest.mark.parametrize("seed", range(60))
def test_new_jobs_join_as_the_rule_says_and_stay_behind_pinned_ones(seed):
    instance, rng = random_instance(seed, most_jobs=14), random.Random(seed)
    paper, kept = Paper.of(instance), [[] for _ in instance.machines]
    new = rng.sample(paper.jobs, rng.randint(0, paper.n))
    for j in rng.sample(paper.jobs, paper.n):
        if j not in new:
            kept[rng.choice(paper.machines(j))].append(j)
    pinned, plan = [rng.choice([0, rng.randint(0, len(jobs))]) for jobs in kept], [list(jobs) for jobs in kept]

    def joined(i, j):
        place = max([pinned[i], *(k for k, other in enumerate(plan[i], 1) if paper.lo[other] <= paper.lo[j])])
        return [*plan[i][:place], j, *plan[i][place:]]

    for j in sorted(new, key=lambda j: (paper.lo[j], paper.hi[j], j)):
        i = min(paper.machines(j), key=lambda i, j=j: paper.completion(i, joined(i, j), paper.lo))
        plan[i] = joined(i, j)
    assert first_come(instance, rsched.Schedule(kept), pinned) == rsched.Schedule(plan)
