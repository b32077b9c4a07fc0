"""`search`, `exact` and each of their bounds, against enumeration."""

import threading
from itertools import product

import numpy as np
import pytest

import rsched
from rsched.experiment.datasets import BUILT_IN, Generated
from rsched.model.objectives import OBJECTIVES, relaxed_heads
from rsched.solvers.optimize import highs_model
from rsched.solvers.optimize.duals import estimate_prices
from rsched.solvers.optimize.incumbent import Incumbent
from rsched.solvers.optimize.milp import milp
from rsched.solvers.optimize.problem import Problem
from rsched.solvers.optimize.tree import branch_and_bound
from rsched.solvers.registry import ALGORITHMS
from tests.literal import Paper
from tests.support import DATA, GOLDEN, golden, random_instance

PLENTY = 10**9  # iterations: the run ends with its proof, and no test depends on the clock


def relaxed_problem(instance):
    return Problem.of(instance, *relaxed_heads(instance))


def least_value(problem):
    """The optimum over every assignment, each machine's tails summed directly."""
    every = np.array(list(product(*(np.flatnonzero(row) for row in problem.times))))
    values = np.full(len(every), -(2**62))
    for i in range(problem.m):
        on = every == i
        ends = problem.heads + problem.step * (on * problem.times[:, i]).cumsum(axis=1)
        values = np.maximum(values, np.where(on, ends, -(2**62)).max(axis=1))
    return values.min()


def finish(steps):
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(72))
def test_exact_proves_the_optimum_over_all_schedules(seed, objective):
    instance = random_instance(seed, most_jobs=5, most_machines=3)
    paper = Paper.of(instance)
    judge = paper.judge(objective)
    least = min(map(judge, paper.schedules()))
    result = rsched.solve(instance, objective=objective, iterations=PLENTY)
    assert judge(result.schedule.sequences) == least
    assert (result.status, result.value, result.lower_bound) == ("optimal", float(least), float(least))
    assert result.regret == ((float(least),) * 2 if objective == "regret" else None)
    # However early a run is cut short, what it claims is true.
    for name, budget in product(("search", "exact"), (1, 3_000, 12_000, 40_000)):
        early = rsched.solve(instance, name, objective=objective, iterations=budget)
        true = float(judge(early.schedule.sequences))
        assert early.lower_bound <= float(least) <= true
        assert early.regret.lower <= true <= early.regret.upper if early.regret else true == early.value


@pytest.mark.parametrize("seed", range(150))
def test_each_method_alone_is_sound_and_the_tree_is_complete(seed):
    problem = relaxed_problem(random_instance(seed, least_jobs=7, most_jobs=9, most_machines=3))
    least, incumbent = least_value(problem), Incumbent(problem)
    assert incumbent.bound <= least
    assert finish(estimate_prices(problem, incumbent.value)).bound(incumbent.bound) <= least
    for _ in branch_and_bound(incumbent):
        assert incumbent.bound <= least
    assert incumbent.value == incumbent.bound == least


class Mailbox:
    """Stands for the connection to the parent, so that HiGHS runs in this process."""

    def __init__(self, job):
        self.job, self.sent = job, {"bound": [], "assignment": []}

    def recv(self):
        return self.job

    def send(self, message):
        self.sent[message[0]].append(message[1])


@pytest.mark.parametrize("seed", range(60))
def test_the_milp_alone_proves_the_optimum_at_any_scale(seed):
    problem = relaxed_problem(random_instance(seed, least_jobs=6, most_jobs=8, most_machines=3))
    target = Incumbent(problem).value
    mailbox = Mailbox((problem, target, problem.usable_times(target) > 0))
    highs_model.serve(mailbox)
    best = min(map(problem.value, mailbox.sent["assignment"]))
    assert best == problem.round_up(max(mailbox.sent["bound"])) == least_value(problem)


@pytest.mark.parametrize("seed", range(6))
def test_differences_far_below_highs_tolerances_decide(seed):
    times = 10**6 + np.random.default_rng(seed).integers(0, 9, (6, 2)) / 10**6
    instance = rsched.Instance.from_arrays([0] * 6, [0] * 6, times)
    problem = Problem.of(instance, instance.release_max)
    for method in (branch_and_bound, lambda incumbent: milp(incumbent, 100)):
        incumbent = Incumbent(problem)
        finish(method(incumbent))
        assert incumbent.value == incumbent.bound == least_value(problem)


@pytest.mark.parametrize("seed", range(12))
def test_the_tree_and_the_milp_agree_beyond_enumeration(seed):
    problem = relaxed_problem(Generated(BUILT_IN[f"DS{1 + seed % 2}"], seed, 1, 3 + seed % 3, 40).build())
    by_tree, by_milp = Incumbent(problem), Incumbent(problem)
    finish(branch_and_bound(by_tree))
    finish(milp(by_milp, 100))
    assert by_tree.value == by_tree.bound == by_milp.value == by_milp.bound


@pytest.mark.parametrize("seed", range(40))
def test_evaluate_certifies_the_true_regret_of_any_plan(seed):
    instance = random_instance(seed, most_jobs=6, most_machines=3, least_jobs=4)
    plan = rsched.solve(instance, "pm").schedule
    true = float(Paper.of(instance).judge("regret")(plan.sequences))
    assert rsched.evaluate(instance, plan, objective="regret", time_limit=100).regret == (true, true)
    hurried = rsched.evaluate(instance, plan, objective="regret", time_limit=1e-9).regret
    assert hurried.lower <= true <= hurried.upper


@pytest.mark.parametrize("path", [path for path in GOLDEN if "optimum" in golden(path)], ids=lambda path: path.stem)
def test_golden_optima_and_regrets(path):
    instance, expected = rsched.read(path), golden(path)
    optimum = expected.pop("optimum")
    assert rsched.solve(instance, iterations=PLENTY).value == optimum["relaxed_regret"]
    assert rsched.solve(instance, "search", iterations=10**5).value == optimum["relaxed_regret"]
    assert rsched.solve(instance, objective="regret", iterations=PLENTY).value == optimum["regret"]
    for name, values in expected.items():
        assert rsched.solve(instance, name, objective="regret").regret == (values["regret"],) * 2


@pytest.mark.parametrize(("name", "optimum"), [("ds1-m5-n100", 15.8), ("ds2-m10-n150", 6), ("ds2-m5-n500", 20.8)])
def test_exact_closes_instances_of_known_optimum(name, optimum):
    result = rsched.solve(rsched.read(DATA / "robust" / f"{name}.csv"), iterations=PLENTY)
    assert (result.status, result.value) == ("optimal", optimum)


@pytest.fixture(scope="module")
def hard():
    return rsched.read(DATA / "robust" / "ds1-m15-n300.csv")


@pytest.mark.parametrize(("name", "objective"), list(product(("search", "exact"), OBJECTIVES)))
def test_a_seed_and_a_budget_fix_the_schedule(hard, name, objective):
    first, again, other = (
        rsched.solve(hard, name, objective=objective, iterations=150_000, seed=seed).schedule for seed in (1, 1, 2)
    )
    assert first == again != other


def test_search_halves_the_regret_of_pre(hard):
    assert rsched.solve(hard, "search", iterations=300_000).value <= rsched.solve(hard, "pre").value / 2


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_start_is_never_made_worse(hard, objective):
    good = rsched.solve(hard, "search", objective=objective, iterations=500_000)
    cold, warm = (rsched.solve(hard, "search", objective=objective, iterations=1, start=s) for s in (None, good.plan))
    assert warm.relaxed_regret < cold.relaxed_regret
    assert warm.value <= (good.relaxed_regret if objective == "regret" else good.value)


def test_search_stops_when_it_meets_its_bound():
    instance = rsched.Instance.from_arrays([0] * 7, [0] * 7, [[time] * 3 for time in (5, 5, 4, 4, 3, 3, 3)])
    result = rsched.solve(instance, "search", objective="makespan", iterations=10**18)
    assert (result.status, result.value) == ("optimal", 9)


def test_stop_ends_a_run_with_the_best_so_far(hard):
    stop, seen = threading.Event(), []

    def progress(result):
        seen.append(result.value)
        stop.set()

    assert rsched.solve(hard, "search", iterations=10**18, stop=stop, progress=progress).value == seen[0]


@pytest.mark.parametrize("name", list(ALGORITHMS))
@pytest.mark.parametrize("seed", range(12))
def test_every_algorithm_reports_the_value_of_its_schedule(name, seed):
    instance = random_instance(seed, most_jobs=14, most_machines=5)
    result = rsched.solve(instance, name, iterations=20_000)
    assert sorted(job for jobs in result.plan.values() for job in jobs) == sorted(instance.jobs)
    assert result.value == float(Paper.of(instance).relaxed_regret(result.schedule.sequences))


def test_a_users_algorithm_may_pass_on_a_rounded_bound():
    rsched.register("relay")(lambda instance, _: rsched.Solution(inner.schedule, inner.lower_bound))
    for seed in range(8):
        instance = Generated(BUILT_IN["DS1"], seed, 1, 3, 30).build()
        inner = rsched.solve(instance, iterations=PLENTY)
        assert rsched.solve(instance, "relay").status == "optimal"


def test_an_exact_bound_one_tick_short_proves_nothing():
    # As floats, the bound and the value are the same number.
    instance = rsched.Instance.from_arrays([10**11], [10**11], [[0.000001]])
    rsched.register("short")(lambda *_: rsched.Solution(rsched.Schedule([[0]]), lower_bound=10**11))
    assert rsched.solve(instance, "short", objective="makespan").status == "feasible"


def test_a_users_algorithm_is_checked_and_not_believed():
    instance = rsched.read(DATA / "golden" / "disjoint.csv")
    rsched.register("drops")(lambda *_: {"M1": ["J1"]})
    rsched.register("boasts")(lambda *_: rsched.Solution(rsched.Schedule([[0, 1], []]), lower_bound=10))
    with pytest.raises(rsched.InputError, match="job 'J2' is missing"):
        rsched.solve(instance, "drops")
    with pytest.raises(rsched.RschedError, match="lower bound 10, above its value 9"):
        rsched.solve(instance, "boasts")
    with pytest.raises(rsched.InputError, match="built-in"):
        rsched.register("PRE")
