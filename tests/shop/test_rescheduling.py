"""Carrying on, re-ordering alone and moving jobs, against enumeration."""

import pickle
import random
import threading

import pytest

import rsched
from rsched.model.progress import Progress
from rsched.shop import judge
from rsched.shop.rescheduling import moves_between
from rsched.shop.search import flow
from tests.literal import Paper
from tests.shop.test_flow import flow_meter, single_moves, small_day
from tests.support import DATA, HEADER, random_instance


def away(plan, old):
    return sum(j not in old[i] for i, jobs in enumerate(plan) for j in jobs if any(j in kept for kept in old))


@pytest.mark.parametrize("seed", range(24))
def test_the_three_figures_and_what_a_move_must_save(write, seed):
    instance, rng = small_day(seed), random.Random(seed)
    paper, flow_of = Paper.of(instance), flow_meter(instance)
    value, plans, new_job = paper.judge("regret"), list(paper.schedules()), rng.choice([None, 0])
    old = [[j for j in jobs if j != new_job] for jobs in rng.choice(plans)]
    rows = "".join(f"M{i + 1},J{j + 1}\n" for i, jobs in enumerate(old) for j in jobs)
    start = rsched.read_plan(write("old.csv", f"machine,job\n{rows}"), instance, earlier=True)
    staying, least = min(value(plan) for plan in plans if not away(plan, old)), min(map(value, plans))
    new, middle = (rsched.plan(instance, start=start, threads=1, keep_machines=keep) for keep in (False, True))
    for change in (new.change, middle.change):
        figures = change.carrying_on, change.reordering, change.moving
        assert figures == tuple((one, one) for one in (value(start.sequences), staying, least))
    assert (value(middle.schedule.sequences), away(middle.schedule.sequences, old)) == (staying, 0)
    assert (middle.status == "optimal") == (staying == least)

    def cost(plan):
        return flow_of(plan) + new.change.move_threshold * away(plan, old)

    plan = new.schedule.sequences
    assert new.change.move_threshold == pytest.approx(instance.shortest.mean() / 2)
    assert min(cost(other) for other in single_moves(instance, plan) if value(other) == least) >= 0.995 * cost(plan)


@pytest.mark.parametrize("objective", ["relaxed", "makespan"])
@pytest.mark.parametrize("seed", range(30))
def test_on_two_machines_solve_moves_the_fewest_jobs(seed, objective):
    instance = random_instance(seed, most_jobs=6, most_machines=2)
    paper, value = Paper.of(instance), Paper.of(instance).judge(objective)
    plans = list(paper.schedules())
    old = random.Random(seed).choice(plans)
    found = rsched.solve(instance, objective=objective, start=rsched.Schedule(old, Progress()))
    least = min(map(value, plans))
    assert value(found.schedule.sequences) == least
    assert away(found.schedule.sequences, old) == min(away(plan, old) for plan in plans if value(plan) == least)


def test_jobs_that_are_there_run_before_one_that_has_slipped():
    instance = rsched.read(DATA / "plans" / "slipped.csv", hours="Mon-Fri 06:00-22:00", now="2027-03-02 08:00")
    result = rsched.plan(instance, start=rsched.read_plan(DATA / "plans" / "slipped-plan.csv", instance))
    assert result.plan == {"Lathe": ["here1", "here2", "late"], "Mill": ["last"]}
    assert (result.change.gain, result.change.moved) == ((0, 0), (("late", "Lathe", "Lathe"),))


def test_planning_again_with_no_news_changes_nothing():
    instance = rsched.read(DATA / "weeks" / "identical-m4-n30.csv")
    first = rsched.plan(instance, threads=1, time_limit=300)
    assert rsched.plan(instance, start=first, threads=1, time_limit=300).schedule == first.schedule


def test_an_earlier_plan_serves_as_any_schedule_does(write):
    instance = rsched.read(write("f.csv", HEADER + "A,0,0,5,5\nB,0,0,5,5\nC,9,9,5,\n"), now=1)
    old = rsched.read_plan(write("old.csv", "machine,job,started\nM1,A,0\nM2,B,\nM2,Gone,"), instance)
    assert type(old) is rsched.Schedule
    assert {old} == {rsched.Schedule([[0, 2], [1]])} == {rsched.evaluate(instance, old).schedule}
    assert (old.started[0].job, old.added, old.dropped) == ("A", ("C",), ("Gone",))
    assert pickle.loads(pickle.dumps(old)).progress == old.progress
    with pytest.raises(rsched.InputError, match="only an earlier plan has machines to keep"):
        rsched.plan(instance, keep_machines=True)


def test_a_stop_ends_the_search(monkeypatch):
    instance, stop, tried = rsched.read(DATA / "weeks" / "unrelated-m4-n30.csv"), threading.Event(), []
    rsched.plan(small_day(0))  # loads the kernel
    stop.set()
    kernel = flow.try_moves
    monkeypatch.setattr(judge, "_HURRIED_SECONDS", 0)
    monkeypatch.setattr(flow, "try_moves", lambda *given: tried.append(len(given[4])) or kernel(*given))
    poor = rsched.Schedule([range(i, 30, 4) for i in range(4)])
    assert rsched.plan(instance, objective="makespan", time_limit=600, start=poor, stop=stop).change.moved
    assert set(tried) == {0}


def test_one_job_out_of_order_is_one_move():
    instance = rsched.Instance.from_arrays([0] * 6, [0] * 6, [[1, 1]] * 6)
    old, new = rsched.Schedule([[0, 1, 2, 3, 4], [5]]), rsched.Schedule([[1, 2, 3, 0, 5], [4]])
    assert moves_between(instance, old, new, added=["J6"]) == (("J1", "M1", "M1"), ("J5", "M1", "M2"))
