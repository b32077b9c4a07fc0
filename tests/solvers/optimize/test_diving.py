"""Dives, with no annealing and no tree to help them."""

from itertools import islice

import numpy as np
import pytest

import rsched
from rsched.solvers.optimize.bounds.destructive import DestructiveBound
from rsched.solvers.optimize.bounds.lp import Relaxation
from rsched.solvers.optimize.incumbent import Incumbent
from rsched.solvers.optimize.search.diving import Diver
from tests.solvers.optimize.enumeration import least_value, problem_of, small_shop, stepped
from tests.support import DATA, rows_of

KNOWN = {row["instance"]: row for row in rows_of((DATA / "shop/reference.csv").read_text())}


def dived(problem, steps):
    incumbent = Incumbent(problem)
    relaxation = Relaxation(incumbent)
    diver = Diver(incumbent, relaxation, DestructiveBound(incumbent, relaxation))
    list(islice(stepped(diver.run(np.random.default_rng(0))), steps))
    return incumbent, diver


def test_they_find_nearly_every_small_optimum_and_prove_nothing_false():
    found = 0
    for problem in (problem_of(small_shop(seed), "makespan") for seed in range(72)):
        (incumbent, _), least = dived(problem, 300), least_value(problem)
        assert incumbent.bound <= least <= incumbent.value
        found += incumbent.value == least
    assert found >= 66


@pytest.mark.parametrize("name", ["correlated-m12-n200.csv", "eligible-m12-n200.csv", "unrelated-m12-n200.csv"])
def test_they_come_within_a_minute_of_the_best_known_makespan(name):
    incumbent, _ = dived(problem_of(rsched.read(DATA / "shop" / name), "makespan"), 1500)
    assert incumbent.value <= float(KNOWN[name]["makespan_at_most"]) + 1


def test_their_share_falls_while_they_fail():
    problem = problem_of(rsched.read(DATA / "shop/types-m8-n60-fine.csv"), "makespan")
    assert dived(problem, 1)[1].share_factor() == 1
    assert dived(problem, 3000)[1].share_factor() < 1
