"""Proofs as a checker reads them, and what is true of their instances by enumeration."""

import json
from dataclasses import replace
from fractions import Fraction
from itertools import cycle, product

import numpy as np

from rsched import Instance, Settings
from rsched.experiment.shops import FAMILIES, ShopDataset
from rsched.model.shop import Shop
from rsched.shop.workload import Workload
from rsched.solvers.optimize.bounds import bundle, decision, knapsack
from rsched.solvers.optimize.driver import optimise
from rsched.solvers.proofs.assembly import prove
from rsched.solvers.proofs.evidence import Evidence, json_bytes
from tests.literal import Paper
from tests.solvers.optimize.enumeration import PLENTY


def as_read(proof):
    return json.loads(json_bytes(proof, gzipped=False))


def solved(instance, objective, iterations=PLENTY, **settings):
    """The solution and its proof, which must back all of it."""
    evidence = Evidence()
    found = optimise(instance, Settings(objective, iterations=iterations, evidence=evidence, **settings), prove=True)
    backed, proof = prove(instance, objective, found, Evidence.from_bytes(evidence.to_bytes()))
    assert backed.lower_bound == found.lower_bound
    assert np.array_equal(backed.optima, found.optima)
    return found, as_read(proof)


def tight_shop(seed, m=3, n=7):
    """The jobs come nearly at once, so that few bounds are plain."""
    return ShopDataset("test", list(FAMILIES)[seed % 6], load=0.2, window=40, decimals=seed // 6 % 2).instance(
        seed, 1, m, n
    )


def tied_shop(seed):
    """As real lists are: a few times and releases that repeat, equal machines, and perhaps one that is busy."""
    random = np.random.default_rng(seed)
    m, n = random.integers(1, 5), random.integers(2, 13)
    kinds = random.integers(random.integers(1, 3), size=m)
    times = random.choice(random.choice([1, 2, 3, 10, 10, 12, 20, 30], 3), (n, 2))[:, kinds]
    lo = random.choice(random.choice([0, 0, 1, 5, 10], random.integers(1, 3)), n)
    hi = lo + random.choice(random.choice([0, 0, 5, 10], 2), n)
    instance = Instance.from_arrays(lo, hi, times)
    busy = (("M1", Fraction(int(random.choice([1, 10, 30])))),) if random.random() < 0.3 else ()
    return Workload(replace(instance, shop=Shop(busy=busy))).plain


def hobble(patch):
    """Weaken the bound of a node, so that even a small tree must branch."""
    turns, probe = cycle([False, False, True]), knapsack.probe
    patch.setattr(knapsack, "probe", lambda *arguments: next(turns) and probe(*arguments))
    patch.setattr(decision.Visitor, "_descend", _one_round)


def _one_round(visitor, *_, **__):
    if (outcome := bundle.descend(visitor._sacks, visitor._bundle, visitor._scratch, 1, 1.0)) == bundle.REFUTED:
        visitor._decision.log.knapsack(visitor._case, visitor._sacks)
    yield 1
    return outcome


def instance_of(proof):
    lo, hi, times = (np.array(proof["instance"][key]) for key in ("release_min", "release_max", "processing"))
    jobs, machines = (tuple(map(str, range(count))) for count in times.shape)
    return Instance(jobs, machines, lo, hi, times, times > 0, proof["ticks_per_unit"])


def can_be_met(proof, claim):
    """Whether some assignment meets a claim's deadlines."""
    times = np.array(proof["instance"]["processing"])[claim["order"]]
    deadlines = np.array(claim["deadlines"]) * np.gcd.reduce(times, axis=None)
    assignments = np.array(list(product(*map(np.flatnonzero, times))))
    tails = ((assignments[:, :, None] == np.arange(times.shape[1])) * times).cumsum(axis=1)
    return bool((tails.max(axis=2) <= deadlines).all(axis=1).any())


def is_true(proof, statement):
    """Whether the statement holds by the paper's definitions, over all schedules."""
    paper = Paper.of(instance_of(proof))
    judge = paper.judge(statement.objective)
    is_bound = statement.lower_bound is None or statement.lower_bound <= min(map(judge, paper.schedules()))
    return is_bound and statement.at_least <= Fraction(judge(proof["schedule"])) <= statement.value
