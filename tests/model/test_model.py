"""The model against the literal formulas, and the paper's statements against enumeration."""

import random
from itertools import product

import numpy as np
import pytest

import rsched
from rsched import InputError, Instance, Schedule
from rsched.model import objectives
from rsched.model.conditions import has_disjoint_intervals, has_late_job
from rsched.model.lower_bounds import ReleaseProfile, extreme_bounds
from rsched.model.schedule import completion_times, extreme_scenario, makespan, tails
from tests.literal import Paper
from tests.support import DATA, content, random_instance


def random_schedule(paper, seed):
    rng, x = random.Random(seed), [[] for _ in range(paper.m)]
    for j in rng.sample(paper.jobs, paper.n):
        x[rng.choice(paper.machines(j))].append(j)
    return x


@pytest.mark.parametrize("as_if_large", [False, True])
@pytest.mark.parametrize("seed", range(150))
def test_lower_bounds_match_the_formulas(seed, as_if_large, monkeypatch):
    if as_if_large:
        monkeypatch.setattr("rsched.model.lower_bounds._SMALL", 0)
    instance = random_instance(seed, most_jobs=12, most_machines=5)
    paper, bounds = Paper.of(instance), extreme_bounds(instance)
    for j in paper.jobs:
        r, profile = paper.extreme(j), ReleaseProfile(extreme_scenario(instance, j), instance.shortest, instance.m)
        ours = [profile.lb(), profile.lb1(), profile.lb2(), profile.lb3(), profile.best(), bounds[j]]
        theirs = [bound(r, paper.jobs) for bound in (paper.lb0, paper.lb1, paper.lb2, paper.lb3, paper.lb, paper.lb)]
        assert [instance.units(bound) / instance.m for bound in ours] == theirs


@pytest.mark.parametrize("seed", range(20))
def test_bounds_of_large_evenly_loaded_instances_match_one_scenario_at_a_time(seed, monkeypatch):
    # Nearly equal, rising times and a steady flow of jobs keep many dates, and LB3, close to the maximum.
    monkeypatch.setattr("rsched.model.lower_bounds._SMALL", 0)
    rng, n, m = np.random.default_rng(seed), 150, 2 + seed
    lo = np.arange(n) * 1000 // m + rng.integers(0, 50, n)
    times = np.sort(rng.integers(1000, 1010 + 5 * seed, n))[:, None].repeat(m, axis=1)
    instance = Instance.from_arrays(lo, lo + rng.integers(0, 3000, n), times)
    one_by_one = [ReleaseProfile(extreme_scenario(instance, j), instance.shortest, m).best() for j in range(n)]
    assert extreme_bounds(instance).tolist() == one_by_one


@pytest.mark.parametrize("seed", range(100))
def test_measures_of_a_schedule_match_the_formulas(seed):
    instance = random_instance(seed)
    paper = Paper.of(instance)
    x = random_schedule(paper, seed)
    schedule = Schedule(x)
    finish = completion_times(instance, schedule, instance.release_max)
    for i, jobs in enumerate(x):
        for k, j in enumerate(jobs, 1):
            assert instance.units(finish[j]) == paper.completion(i, jobs[:k], paper.hi)
    assert instance.units(makespan(instance, schedule, instance.release_min)) == paper.makespan(x, paper.lo)
    assert objectives.worst_makespan(instance, schedule).value == paper.makespan(x, paper.hi)
    assert set(np.flatnonzero(objectives.covered_jobs(instance, schedule))) == paper.covered(x)
    assert objectives.regret_upper_bound(instance, schedule) == paper.bound_12(x)
    worst = objectives.relaxed_regret(instance, schedule)
    r = paper.extreme(worst.job)
    assert worst.value == paper.relaxed_regret(x) == paper.makespan(x, r) - paper.lb(r, paper.jobs)
    by_heads = (objectives.relaxed_heads(instance).dates + instance.m * tails(instance, schedule)).max()
    assert instance.units(by_heads) / instance.m == worst.value


@pytest.mark.parametrize("seed", range(0, 120, 6))
def test_theorem_proposition_and_bound_12_hold_over_every_whole_scenario(seed):
    paper = Paper.of(random_instance(seed, most_jobs=4, most_machines=2, least_jobs=3))
    scenarios = list(product(*(range(lo, hi + 1) for lo, hi in zip(paper.lo, paper.hi, strict=True))))
    optimum = {r: paper.optimum(r) for r in scenarios}
    for x in paper.schedules():
        regret = {r: paper.makespan(x, r) - optimum[r] for r in scenarios}
        extreme = {j: regret[tuple(paper.extreme(j))] for j in paper.jobs}
        uncovered = [extreme[j] for j in paper.jobs if j not in paper.covered(x)]
        assert max(regret.values()) == max(extreme.values()) == max(uncovered)
        assert 0 <= max(uncovered) <= paper.bound_12(x)


def test_conditions_match_the_formulas():
    seen = set()
    for seed in range(400):
        instance = random_instance(seed, most_jobs=3)
        paper = Paper.of(instance)
        ours = has_disjoint_intervals(instance), has_late_job(instance), has_late_job(instance, corrected=True)
        assert ours == (paper.condition_23(), paper.condition_24(paper.hi), paper.condition_24(paper.lo))
        seen.add(ours)
    assert len(seen) >= 5


@pytest.mark.parametrize(
    ("name", "condition", "of_pm", "least"),
    [("disjoint", has_disjoint_intervals, 9, 0), ("late-job", has_late_job, 5, 2)],
)
def test_properties_2_and_3_are_false_as_printed(name, condition, of_pm, least):
    instance = rsched.read(DATA / "golden" / f"{name}.csv")
    paper = Paper.of(instance)
    regret = paper.judge("regret")
    assert condition(instance)
    assert regret(rsched.solve(instance, "pm").schedule.sequences) == of_pm
    assert min(map(regret, paper.schedules())) == least


def test_property_3_holds_with_the_earliest_release():
    instances = [random_instance(seed, most_jobs=3, least_jobs=2) for seed in range(400)]
    meeting = [instance for instance in instances if has_late_job(instance, corrected=True)]
    assert len(meeting) > 10
    for instance in meeting:
        assert Paper.of(instance).judge("regret")(rsched.solve(instance, "pm").schedule.sequences) == 0


def test_arrays_become_exact_ticks_and_cannot_be_changed():
    instance = Instance.from_arrays([0.1, 2], np.array([0.3, 2]), [[1.25, None], [float("nan"), 3]])
    assert content(instance) == {"J1": [0.1, 0.3, 1.25, None], "J2": [2, 2, None, 3]}
    assert instance.scale == 20
    with pytest.raises(ValueError, match="read-only"):
        instance.processing[0, 0] = 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([2], [1], [[1]]), "job 'J1': release_min is above release_max"),
        (([-1], [1], [[1]]), r"release_min\[0\]: '-1' is negative"),
        (([0], [1], [[0]]), "not above zero"),
        (([0], [1], [[None]]), "no machine can run it"),
        (([0], [1], [[float("inf")]]), "not a finite number"),
        (([0], [1], [["x"]]), "is not a number"),
        (([0, 0], [1, 1], [[1, 2]]), r"release_min has shape \(2,\)"),
        (([0], [1], [1]), "one row a job"),
        (([0], [1], [[9e12, 0.000001]]), "too large for their precision"),
    ],
)
def test_bad_arrays_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Instance.from_arrays(*arguments)
