"""The least flow time among the plans with the least value, judged by a simulation of its own."""

import random

import numpy as np
import pytest

import rsched
from tests.literal import Paper
from tests.support import DATA, random_instance


def small_day(seed):
    rng = random.Random(seed)
    n, m = rng.randint(3, 6), rng.randint(2, 3)
    lo = [rng.randint(0, rng.choice([60, 250])) for _ in range(n)]
    times = [[rng.randint(20, 110) if i == j % m or rng.random() < 0.85 else None for i in range(m)] for j in range(n)]
    return rsched.Instance.from_arrays(lo, [at + rng.choice([0, 10, 30, 120]) for at in lo], times)


def flow_meter(instance, weights=None):
    """A plan's total flow time, perhaps weighted, as a mean over the same 20,000 days."""
    days = np.random.default_rng(1).uniform(instance.release_min, instance.release_max, (20_000, instance.n))

    def flow(plan):
        total = 0
        for i, jobs in enumerate(plan):
            free = 0
            for j in jobs:
                free = np.maximum(free, days[:, j]) + instance.processing[j, i]
                total += (float(weights[j]) if weights else 1) * (free - days[:, j]).mean()
        return total

    return flow


def single_moves(instance, plan):
    for j, i in zip(*np.nonzero(instance.eligible), strict=True):
        rest = [[k for k in jobs if k != j] for jobs in plan]
        for place in range(len(rest[i]) + 1):
            yield [[*jobs[:place], j, *jobs[place:]] if k == i else jobs for k, jobs in enumerate(rest)]


@pytest.mark.parametrize("seed", range(40))
def test_no_move_of_one_job_shortens_the_flow_time_at_the_same_value(seed):
    instance, objective = small_day(seed), ["regret", "regret", "makespan"][seed % 3]
    value, flow = Paper.of(instance).judge(objective), flow_meter(instance)
    result = rsched.plan(instance, objective=objective, threads=1)
    plan = result.schedule.sequences
    assert (result.value, result.status) == (value(plan), "optimal")
    assert result.value == rsched.solve(instance, objective=objective).value
    allowed = [other for other in single_moves(instance, plan) if value(other) <= result.value]
    assert min(map(flow, allowed)) >= flow(plan) * 0.997  # the two samples differ by about that much
    assert result.sampled.mean_flow == pytest.approx(flow(plan) / instance.n, rel=0.01)


@pytest.mark.parametrize("seed", range(18))
def test_the_value_is_kept_on_awkward_numbers(seed):
    instance, objective = (
        random_instance(seed, most_jobs=5, most_machines=3),
        ["regret", "relaxed", "makespan"][seed // 6],
    )
    paper, result = Paper.of(instance), rsched.plan(instance, objective=objective, threads=1)
    value = paper.judge(objective)
    assert value(result.schedule.sequences) == min(map(value, paper.schedules()))


def test_the_plan_does_not_depend_on_a_time_limit_that_is_not_reached():
    instance = rsched.read(DATA / "weeks" / "related-m4-n30.csv")
    first, second = (rsched.plan(instance, threads=2, time_limit=limit) for limit in (300, 900))
    assert (first.schedule, first.value) == (second.schedule, 31)
    assert first.sampled.mean_flow < 60 < first.first_come_sampled.mean_flow


def test_a_job_does_not_queue_while_another_machine_is_idle():
    result = rsched.plan(rsched.read(DATA / "plans" / "needless-wait.csv"))
    assert {slot.job: slot.latest_finish for slot in result.slots()}["J4"] == 160


def test_twin_machines_are_both_used():
    instance = rsched.read(DATA / "plans" / "idle-press.csv", count="Press=2", hours="Mon-Fri 07:00-15:00")
    result = rsched.plan(instance)
    firsts = [next(s for s in result.slots() if s.machine == machine) for machine in ("Press 1", "Press 2")]
    assert (result.value, {instance.moment(slot.latest_start)[:10] for slot in firsts}) == (0, {"2027-03-01"})
