"""A machine that is busy or down delays its own jobs, and nothing else. Checked by enumeration."""

import random
from functools import cache
from itertools import permutations, product

import pytest

import rsched
from tests.support import GREEDIES


class Day:
    """Machines come free before, between and after the early and the late end of the best plans."""

    def __init__(self, seed):
        rng = random.Random(seed)
        self.n, self.m = rng.randint(2, 5), rng.randint(2, 3)
        self.lo = [rng.randint(0, 15) for _ in range(self.n)]
        self.hi = [lo + rng.choice([0, rng.randint(1, 40)]) for lo in self.lo]
        self.p = [
            [rng.randint(2, 20) if i == j % self.m or rng.random() < 0.9 else 0 for i in range(self.m)]
            for j in range(self.n)
        ]
        self.busy = {i: rng.choice([rng.randint(1, 60), 30, 500]) for i in rng.sample(range(self.m), rng.randint(1, 2))}
        self.plans = [
            plan
            for machines in product(*([i for i in range(self.m) if row[i]] for row in self.p))
            for plan in product(*(permutations([j for j in range(self.n) if machines[j] == i]) for i in range(self.m)))
        ]
        self.corners = set(product(*zip(self.lo, self.hi, strict=True)))
        self.best = cache(lambda releases: min(self.end(plan, releases) for plan in self.plans))

    def end(self, plan, releases):
        last = 0
        for i, jobs in enumerate(plan):
            free = self.busy.get(i, 0)
            for j in jobs:
                free = max(free, releases[j]) + self.p[j][i]
                last = max(last, free)
        return last

    def value(self, plan, objective):
        if objective == "makespan":
            return self.end(plan, self.hi)
        return max(self.end(plan, releases) - self.best(releases) for releases in self.corners)

    def instance(self, write):
        rows = [["job", "earliest", "latest", *(f"M{i}" for i in range(self.m))]]
        rows += [[f"J{j}", self.lo[j], self.hi[j], *(time or "-" for time in self.p[j])] for j in range(self.n)]
        text = "\n".join(",".join(map(str, row)) for row in rows)
        return rsched.read(write("jobs.csv", text), busy_until={f"M{i}": until for i, until in self.busy.items()})


@pytest.mark.parametrize("seed", range(80))
def test_optima_and_values_are_those_of_enumeration(write, seed):
    day = Day(seed)
    instance, other = day.instance(write), rsched.Schedule(random.Random(seed).choice(day.plans))
    for objective in ("makespan", "regret"):
        best = min(day.value(plan, objective) for plan in day.plans)
        result = rsched.solve(instance, objective=objective, threads=1 + seed % 2)
        assert (result.value, result.lower_bound, day.value(result.schedule.sequences, objective)) == (best,) * 3
        judged = rsched.evaluate(instance, other, objective=objective)
        assert judged.value == day.value(other.sequences, objective)
    assert min(judged.relaxed_regret, judged.regret_bound) >= judged.value == judged.regret.lower
    relaxed = rsched.solve(instance)
    assert relaxed.status == "optimal"
    assert day.value(relaxed.schedule.sequences, "regret") <= relaxed.value <= result.relaxed_regret


@pytest.mark.parametrize("algorithm", [*GREEDIES, "exact"])
def test_a_machine_that_is_down_for_long_is_as_good_as_gone(write, algorithm):
    rows = "J1,0,40,120,120,100\nJ2,0,10,120,130,100\nJ3,20,60,80,90,70\nJ4,30,30,90,80,70\nJ5,50,90,160,150,140"
    path = write("jobs.csv", f"job,earliest,latest,A,B,C\n{rows}")
    down = rsched.solve(rsched.read(path, busy_until="C=5000"), algorithm, objective="regret", iterations=10**5)
    gone = rsched.evaluate(rsched.read(path, ignore="C"), down.plan, objective="regret")
    assert (down.value, down.ends, down.relaxed_regret // 1) == (gone.value, gone.ends, gone.relaxed_regret // 1)
    assert algorithm != "exact" or down.value == 10
