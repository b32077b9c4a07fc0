"""Traces of one solve."""

import json
from itertools import pairwise

import pytest

import rsched
from rsched.experiment.shops import SHOPS
from rsched.solvers.trace import MOST_REPORTS
from tests.literal import Paper
from tests.support import DATA, random_instance

OBJECTIVES = ["relaxed", "regret", "makespan"]


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("algorithm", ["search", "exact", "latest", "pm"])
def test_a_trace_improves_up_to_the_result_and_changes_nothing(algorithm, objective):
    instance, choices = SHOPS["types"].instance(1, 1, 5, 60), {"objective": objective, "iterations": 300_000}
    result, plain = (rsched.solve(instance, algorithm, trace=trace, **choices) for trace in (True, False))
    assert (result.schedule, result.lower_bound, plain.trace) == (plain.schedule, plain.lower_bound, None)
    assert result.trace[-1][1:] == (result.value, result.lower_bound)
    assert 0 < result.trace[0].seconds <= result.trace[-1].seconds <= result.seconds
    assert (result.trace[0].value > result.value) == (algorithm != "pm")
    for before, after in pairwise(result.trace):
        assert before.seconds <= after.seconds and before.value >= after.value
        assert before.lower_bound is None or before.lower_bound <= after.lower_bound


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_each_point_is_the_value_of_a_reported_schedule(objective):
    instance = random_instance(13, least_jobs=6, most_jobs=6, most_machines=3)
    value = Paper.of(instance).judge(objective)
    found = [rsched.solve(instance, name, objective=objective) for name in ("first-come", "pm", "pre", "exact")]

    @rsched.register("walk")
    def walk(instance, settings):
        plan = {}
        for result in found:
            plan.update(result.plan)  # one dict, changed after each report
            settings.report(plan)
        return plan

    values = [float(value(result.schedule.sequences)) for result in found]
    improvements = [one for k, one in enumerate(values) if one < min(values[:k], default=float("inf"))]
    assert len(improvements) > 1
    trace = rsched.solve(instance, "walk", objective=objective, trace=True).trace
    assert [point.value for point in trace] == [*improvements, values[-1]]


def test_a_trace_is_bounded_and_keeps_its_first_and_last_points():
    n = 4 * MOST_REPORTS
    instance = rsched.Instance.from_arrays([0] * n, [0] * n, [[1, 1]] * n)

    @rsched.register("shift")
    def shift(instance, settings):
        for k in range(n // 2 + 1):
            settings.report(schedule := rsched.Schedule([range(k), range(k, n)]))
        return schedule

    trace = rsched.solve(instance, "shift", objective="makespan", trace=True).trace
    assert (trace[0].value, trace[-1].value, 10 < len(trace) <= MOST_REPORTS) == (n, n // 2, True)


def test_a_report_is_looked_at_only_for_a_trace():
    @rsched.register("careless")
    def careless(instance, settings):
        settings.report({"M1": []})
        return rsched.Schedule([[0]])

    instance = rsched.Instance.from_arrays([0], [0], [[1]])
    assert rsched.solve(instance, "careless").value == 0
    with pytest.raises(rsched.InputError, match=r"given to settings\.report: job 'J1' is missing"):
        rsched.solve(instance, "careless", trace=True)


def test_the_json_has_a_trace_only_on_request_and_still_opens_as_a_plan(cli):
    instance = DATA / "golden" / "disjoint.csv"
    assert "trace" not in json.loads(cli("solve", instance, "--json").stdout)
    trace = json.loads(cli("solve", instance, "--json", "--trace", "--out", "plan.json").stdout)["trace"]
    assert list(trace[-1]) == ["seconds", "value", "lower_bound"]
    cli("evaluate", instance, "plan.json")
