"""Typical days, against closed forms and a plain simulation."""

import json
import random
import statistics

import pytest

import rsched
from rsched.shop import sampling
from tests.literal import Paper
from tests.support import HEADER, random_instance


def test_one_job_has_the_figures_of_its_uniform_release(cli, write):
    jobs, plan = write("jobs.csv", HEADER + "A,10,110,5.5,\n"), write("plan.csv", "machine,job\nM1,A\n")
    sampled = json.loads(cli("evaluate", jobs, plan, "--scenarios", 2000, "--json").stdout)["sampled"]
    expected = {"scenarios": 2000, "mean_makespan": 65.5, "p95_makespan": 110.5, "mean_flow": 5.5}
    assert sampled == pytest.approx(expected, abs=0.1)
    assert "sampled" not in json.loads(cli("evaluate", jobs, plan, "--json").stdout)
    assert "scenarios must be a whole number" in cli("evaluate", jobs, plan, "--scenarios", 0, status=2).stderr


@pytest.mark.parametrize("seed", range(12))
def test_the_figures_are_those_of_a_plain_simulation(seed, monkeypatch):
    monkeypatch.setattr(sampling, "_BLOCK", 5000)
    instance, rng = random_instance(seed), random.Random(seed)
    paper, schedule = Paper.of(instance), rsched.solve(instance, "pm").schedule
    ends, flows = [], []
    for _ in range(3000):
        releases, finish = [rng.uniform(lo, hi) for lo, hi in zip(paper.lo, paper.hi, strict=True)], {}
        for i, jobs in enumerate(schedule.sequences):
            free = 0
            for j in jobs:
                finish[j] = free = max(free, releases[j]) + float(paper.p[j][i])
        ends.append(max(finish.values()))
        flows.append(statistics.fmean(finish[j] - releases[j] for j in finish))
    expected = 3000, statistics.fmean(ends), sorted(ends)[2850], statistics.fmean(flows)
    assert rsched.evaluate(instance, schedule, scenarios=3000).sampled == pytest.approx(expected, rel=0.03)


def test_the_days_depend_on_the_seed_alone():
    instance = rsched.Instance.from_arrays([0, 0], [9, 30], [[4, 4], [7, 7]])
    one, mirrored = {"M1": ["J1", "J2"]}, {"M2": ["J1", "J2"]}
    figures = [
        rsched.evaluate(instance, x, scenarios=9, seed=s).sampled for x, s in ((one, 1), (mirrored, 1), (one, 2))
    ]
    assert figures[0] == figures[1] != figures[2]


def test_a_busy_machine_counts_only_where_it_delays_a_job(write):
    instance = rsched.read(write("jobs.csv", HEADER + "A,0,0,5,5\n"), busy_until="M2=100")
    assert [rsched.evaluate(instance, {m: ["A"]}, scenarios=1).sampled[1:] for m in ("M1", "M2")] == [
        (5,) * 3,
        (105,) * 3,
    ]
