"""The paper's formulas, transcribed one by one in exact fractions, with no shortcut and no code from rsched.

A schedule is a list of job lists, and a scenario a list of release dates. The tests hold rsched to this, and
the benchmark times rsched against it.
"""

from fractions import Fraction
from itertools import permutations, product
from math import ceil


class Paper:
    def __init__(self, lo, hi, p):
        """p[j][i] is None where job j cannot run on machine i."""
        self.lo, self.hi, self.p = lo, hi, p
        self.n, self.m = len(p), len(p[0])
        self.jobs = range(self.n)

    @classmethod
    def of(cls, instance):
        def number(ticks):
            return int(ticks) if instance.scale == 1 else Fraction(int(ticks), instance.scale)

        p = [[number(time) if time else None for time in row] for row in instance.processing]
        return cls([*map(number, instance.release_min)], [*map(number, instance.release_max)], p)

    def machines(self, j):
        return [i for i in range(self.m) if self.p[j][i] is not None]

    def p_min(self, j):
        return min(self.p[j][i] for i in self.machines(j))

    def avg(self, j):
        return Fraction(sum(self.p[j][i] for i in self.machines(j)), len(self.machines(j)))

    def extreme(self, j):
        return [self.hi[t] if t == j else self.lo[t] for t in self.jobs]

    def completion(self, i, sequence, r):  # (1)
        time = 0
        for j in sequence:
            time = self.p[j][i] + max(time, r[j])
        return time

    def makespan(self, x, r):  # (2)
        return max(self.completion(i, x[i], r) for i in range(self.m))

    def covered(self, x):  # (11)
        return {
            j
            for i, sequence in enumerate(x)
            for k, j in enumerate(sequence)
            if k > 0 and self.completion(i, sequence[:k], self.lo) >= self.hi[j]
        }

    def bound_12(self, x):
        rest = set(self.jobs) - self.covered(x)
        return max(self.makespan(x, self.extreme(j)) - self.hi[j] - self.p_min(j) for j in rest)

    def lb0(self, r, jobs):
        return min(r[j] for j in jobs) + Fraction(sum(map(self.p_min, jobs)), self.m)

    def lb1(self, r, jobs):
        return max(r[j] + self.p_min(j) for j in jobs)

    def later(self, j, r, jobs):  # E_j
        return [t for t in jobs if r[t] >= r[j]]

    def lb2(self, r, jobs):  # (16)
        return max(self.lb0(r, self.later(j, r, jobs)) for j in jobs)

    def lb3(self, r, jobs):  # (17)
        sets = (self.later(j, r, jobs) for j in jobs)
        return max(min(r[t] for t in e) + ceil(Fraction(len(e), self.m)) * min(map(self.p_min, e)) for e in sets)

    def lb(self, r, jobs):
        return max(self.lb1(r, jobs), self.lb2(r, jobs), self.lb3(r, jobs))

    def relaxed_regret(self, x):  # (18)
        return max(self.makespan(x, self.extreme(j)) - self.lb(self.extreme(j), self.jobs) for j in self.jobs)

    def condition_23(self):
        return all(self.hi[j] < self.lo[t] or self.hi[t] < self.lo[j] for j, t in permutations(self.jobs, 2))

    def condition_24(self, right):
        def others_done(j):
            rest = [k for k in self.jobs if k != j]
            longest = sum(max(self.p[k][i] for i in self.machines(k)) for k in rest)
            return max((self.hi[k] for k in rest), default=0) + longest

        return any(others_done(j) <= right[j] for j in self.jobs)

    def pm(self):
        x, waiting = [[] for _ in range(self.m)], list(self.jobs)

        def indicator(j):  # (13)
            rivals = [t for t in waiting if t != j and self.lo[t] < self.hi[j]]
            return len(rivals), sum(map(self.avg, rivals)), j

        while waiting:
            v = min(waiting, key=indicator)
            _, i = min((self.completion(i, [*x[i], v], self.extreme(v)), i) for i in self.machines(v))  # (14)
            x[i].append(v)
            waiting.remove(v)
        return x

    def regret_greedy(self, *, extended, myopic, pseudocode):
        """PR, or with `extended`, PRE. Ties go as the text says, or as the `pseudocode` does."""
        x, placed = [[] for _ in range(self.m)], []
        scenarios = [self.extreme(j) for j in self.jobs]
        bounds = None if myopic else [self.lb(r, self.jobs) for r in scenarios]

        def score(v, i):  # (19) or (21)
            return max(
                self.completion(i, [*x[i], v], scenarios[t])
                - (self.lb(scenarios[t], [*placed, v]) if myopic else bounds[t])
                for t in ([*placed, v] if extended else [v])
            )

        def phi(v, i):  # (20) or (22)
            releases = [scenarios[t] for t in placed] if extended else [self.lo]
            gaps = [max(self.completion(i, x[i], r) - self.hi[v], 0) for r in releases]
            return Fraction(sum(gaps), max(len(gaps), 1))

        while len(placed) < self.n:
            scores = {(v, i): score(v, i) for v in self.jobs if v not in placed for i in self.machines(v)}
            if pseudocode:
                least, (v, i) = min((value, pair) for pair, value in scores.items())  # Line 4
                tied = {j for (j, _), value in scores.items() if value == least and i in self.machines(j)}
                if len(tied) > 1:  # Line 5
                    _, v = min((-phi(j, i), j) for j in tied)
            else:
                *_, v, i = min((value, -phi(v, i), v, i) for (v, i), value in scores.items())
            x[i].append(v)
            placed.append(v)
        return x

    def greedy(self, name):
        if name == "pm":
            return self.pm()
        return self.regret_greedy(
            extended=name.startswith("pre"), myopic=name.endswith("myopic"), pseudocode=name.endswith("pseudocode")
        )

    def assignments(self):
        for machine in product(*map(self.machines, self.jobs)):
            yield [[j for j in self.jobs if machine[j] == i] for i in range(self.m)]

    def schedules(self):
        """Every assignment in every order."""
        for x in self.assignments():
            yield from product(*map(permutations, x))

    def optimum(self, r):
        """The least makespan. On one machine, the order of release is known to be best."""
        return min(self.makespan([sorted(jobs, key=r.__getitem__) for jobs in x], r) for x in self.assignments())

    def judge(self, objective):
        """The function that gives a schedule's value under an objective."""
        scenarios = [self.extreme(j) for j in self.jobs]
        if objective == "makespan":
            return lambda x: self.makespan(x, self.hi)
        best = [self.optimum(r) if objective == "regret" else self.lb(r, self.jobs) for r in scenarios]
        return lambda x: max(self.makespan(x, r) - least for r, least in zip(scenarios, best, strict=True))
