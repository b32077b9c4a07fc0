"""First come, first served, and keeping a new plan near the old one."""

import random
import threading

import pytest

import rsched
from rsched.experiment.shops import Shop
from rsched.model.objectives import OBJECTIVES
from rsched.solvers.planning import rivals
from rsched.solvers.planning.first_come import first_come
from rsched.solvers.planning.homing import Homing
from rsched.solvers.planning.moves import moves_between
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


@pytest.mark.parametrize("objective", ["relaxed", "makespan"])
@pytest.mark.parametrize("seed", range(30))
def test_on_two_machines_the_fewest_jobs_change_machine(seed, objective):
    instance = random_instance(seed, most_jobs=6, most_machines=2)
    paper, value = Paper.of(instance), Paper.of(instance).judge(objective)
    plans = [rsched.Schedule(plan) for plan in paper.schedules()]
    old, new = random.Random(seed).choices(plans, k=2)
    found = Homing(instance, OBJECTIVES[objective].heads(instance), old, new).schedule(lambda: False)

    def away(schedule):
        return (schedule.assignment() != old.assignment()).sum()

    most = value(new.sequences)
    assert value(found.sequences) <= most
    assert away(found) == away(next(plan for plan in sorted(plans, key=away) if value(plan.sequences) <= most))


def test_a_stop_ends_the_undoing_of_moves(monkeypatch):
    instance, stop = Shop("test", "unrelated").instance(1, 1, 4, 200), threading.Event()
    stop.set()
    monkeypatch.setattr(rivals, "_HURRIED_SECONDS", 0)
    monkeypatch.setattr(Homing, "_split", lambda *_: pytest.fail("it went on"))
    poor = rsched.Schedule([range(i, 200, 4) for i in range(4)])
    assert rsched.plan(instance, objective="makespan", time_limit=600, start=poor, stop=stop).change.moved


def test_one_job_out_of_order_is_one_move():
    instance = rsched.Instance.from_arrays([0] * 6, [0] * 6, [[1, 1]] * 6)
    old, new = rsched.Schedule([[0, 1, 2, 3, 4], [5]]), rsched.Schedule([[1, 2, 3, 0, 5], [4]])
    assert moves_between(instance, old, new, added=["J6"]) == (("J1", "M1", "M1"), ("J5", "M1", "M2"))
