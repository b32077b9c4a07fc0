"""Due dates, weights and pins: the three aims against enumeration; and the live rule."""

import json
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

import rsched
from rsched.model.progress import Progress
from rsched.shop.sampling import draw
from tests.literal import Paper
from tests.shop.test_flow import flow_meter, small_day
from tests.support import DATA


def with_orders(seed):
    instance, rng = small_day(seed), random.Random(seed)
    due = [rng.choice([None, *[Fraction(int(hi) + rng.randint(20, 220))] * 4]) for hi in instance.release_max]
    return replace(instance, due=tuple(due), weights=tuple(Fraction(rng.choice([1, 2, 5])) for _ in due))


def meters(instance, objective):
    """A plan's first two aims, and its weighted flow time on the same 20,000 days."""
    paper = Paper.of(instance)
    value = paper.judge(objective)

    @cache
    def tardiness(i, jobs):
        ends = {j: paper.completion(i, jobs[: k + 1], paper.hi) for k, j in enumerate(jobs)}
        dated = (j for j in jobs if instance.due and instance.due[j])
        return sum(instance.weights[j] * max(ends[j] - instance.due[j], 0) for j in dated)

    def aims(plan):
        return sum(tardiness(i, tuple(jobs)) for i, jobs in enumerate(plan)), value(plan)

    return aims, flow_meter(instance, instance.weights)


@pytest.mark.parametrize("seed", range(45))
def test_the_three_aims_in_their_order(seed):
    instance, objective = with_orders(seed), ["regret", "regret", "makespan"][seed % 3]
    if seed % 5 == 0:
        instance = replace(instance, due=())
    aims, flow = meters(instance, objective)
    result = rsched.plan(instance, objective=objective, threads=1, time_limit=60)
    scores = {tuple(map(tuple, plan)): aims(plan) for plan in Paper.of(instance).schedules()}
    plan, best = result.schedule.sequences, min(scores.values())
    assert (result.due.tardiness if instance.due else 0, result.value) == aims(plan) == best
    assert result.lower_bound == min(value for _, value in scores.values())
    assert (result.status == "optimal") == (result.value == result.lower_bound)
    assert min(flow(other) for other, score in scores.items() if score == best) >= 0.99 * flow(plan)


@pytest.mark.parametrize("seed", range(30))
def test_pinned_jobs_and_those_before_them_stay_and_the_rest_is_the_best(seed):
    instance, rng = with_orders(seed), random.Random(seed)
    if seed % 2:
        instance = replace(instance, due=())
    plans, (aims, _) = list(Paper.of(instance).schedules()), meters(instance, "regret")
    old, pinned = rng.choice(plans), rng.sample(range(instance.n), rng.randint(1, 2))
    fixed = [list(jobs[: max((k + 1 for k, j in enumerate(jobs) if j in pinned), default=0)]) for jobs in old]

    def keeps_pins(plan):
        return all(list(jobs[: len(first)]) == first for jobs, first in zip(plan, fixed, strict=True))

    start = rsched.Schedule(old, Progress(pinned=tuple(instance.jobs[j] for j in pinned)))
    for keep in (False, True):
        result = rsched.plan(instance, start=start, threads=1, time_limit=60, keep_machines=keep)
        allowed = (plan for plan in plans if keeps_pins(plan) and (not keep or [*map(set, plan)] == [*map(set, old)]))
        assert keeps_pins(result.schedule.sequences)
        assert aims(result.schedule.sequences) == min(map(aims, allowed))
    assert keeps_pins(rsched.plan(instance, start=result, threads=1).schedule.sequences)


def test_planning_again_with_due_dates_and_no_news_moves_no_job():
    instance = rsched.read(DATA / "orders" / "eligible-m4-n30.csv", due="due", weight="weight")
    first = rsched.plan(instance, threads=1, time_limit=300)
    assert (first.due.late, first.value) == ((), 12)
    assert not rsched.plan(instance, start=first, threads=1, time_limit=300).change.moved


@pytest.mark.parametrize("seed", range(12))
def test_the_live_rule_on_the_plans_own_days(write, seed):
    day, (start, end) = small_day(seed), (150, 230) if seed % 2 else (0, 70)
    rows = (
        ",".join(map(str, [job, lo, hi, *(time or "" for time in times)]))
        for job, lo, hi, times in zip(day.jobs, day.release_min, day.release_max, day.processing, strict=True)
    )
    jobs = write("f.csv", "\n".join([f"job,earliest,latest,{','.join(day.machines)}", *rows]))
    result = rsched.plan(rsched.read(jobs, down=f"M1={start}..{end}"), threads=1)

    def finish(i, ready, length):
        if i == 0 and ready < end and ready + length > start:
            return ready + length + end - max(start, ready)
        return ready + length

    ends, flows = [], []
    for releases in draw(result.workload.plain, 1000, np.random.default_rng(0))[:, : day.n].tolist():
        free = [0] * day.m
        for j in sorted(range(day.n), key=releases.__getitem__):
            offers = {
                i: finish(i, max(free[i], releases[j]), day.processing[j, i]) for i in day.eligible[j].nonzero()[0]
            }
            i = min(offers, key=offers.get)
            free[i] = offers[i]
            flows.append(free[i] - releases[j])
        ends.append(max(free))
    assert result.live_sampled == pytest.approx((1000, np.mean(ends), np.quantile(ends, 0.95), np.mean(flows)))


def test_where_trucks_are_better_served_as_they_come_the_output_says_so(cli):
    trucks = DATA / "plans" / "absent-truck.csv"
    found = json.loads(cli("plan", trucks, "--json").stdout)
    assert [round(found[key]["mean_flow"]) for key in ("live_sampled", "sampled", "first_come_sampled")] == [
        32,
        38,
        159,
    ]
    assert "So a fixed plan gains nothing here" in cli("plan", trucks).stdout
    assert "gains nothing here" not in cli("plan", DATA / "weeks" / "related-m4-n30.csv").stdout
