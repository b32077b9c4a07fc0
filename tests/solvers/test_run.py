"""What `solve` does with any algorithm's answer."""

import numpy as np
import pytest

import rsched
from rsched.experiment.datasets import BUILT_IN, Generated
from rsched.solvers.registry import ALGORITHMS
from tests.literal import Paper
from tests.solvers.optimize.enumeration import PLENTY
from tests.support import DATA, random_instance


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


@pytest.mark.parametrize("threads", [0, -1, 1.5, "2", 10**6])
def test_a_bad_number_of_threads_is_refused(threads):
    with pytest.raises(rsched.InputError, match="threads must be a whole number"):
        rsched.solve(rsched.Instance.from_arrays([0], [0], [[1]]), threads=threads)


@pytest.mark.parametrize("claimed", [0, 1000])
def test_a_users_algorithm_is_not_believed_about_the_scenarios_optima(claimed):
    instance, shown = random_instance(1, least_jobs=5, most_jobs=5), []
    honest = rsched.solve(instance, "pm", objective="regret")

    @rsched.register("flatters")
    def flatters(instance, settings):
        solution = rsched.Solution(honest.schedule, optima=(np.full(instance.n, claimed),) * 2)
        settings.progress(solution)
        settings.report(solution)
        return solution

    result = rsched.solve(instance, "flatters", objective="regret", progress=shown.append, trace=True)
    truth = float(Paper.of(instance).judge("regret")(honest.schedule.sequences))
    assert result.regret == (truth, truth)
    assert shown[0].regret == (0, honest.relaxed_regret)
    assert {point.value for point in result.trace} == {truth}


@pytest.mark.parametrize("bound", [float("nan"), -float("inf"), "3"])
def test_a_bound_that_is_no_finite_number_is_refused(bound):
    rsched.register("odd")(lambda *_: rsched.Solution(rsched.Schedule([[0]]), bound))
    with pytest.raises(rsched.InputError, match="a lower bound is a finite number or None"):
        rsched.solve(rsched.Instance.from_arrays([0], [0], [[1]]), "odd")
