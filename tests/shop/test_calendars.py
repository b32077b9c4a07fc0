"""Downtime and each machine's own hours, with due dates, against a simulation of every minute and of every plan."""

import json
import random

import pytest

import rsched
from tests.shop.test_shop import indices
from tests.simulated_shop import CalendarShop
from tests.support import DATA, HEADER

CASES = DATA / "plans"
HOURS = ("--hours", "08:00-16:00")
TWO = HEADER + "A,0,10,100,100\nB,0,20,100,100\nC,50,60,100,100\n"


@pytest.fixture
def day(write):
    """A simulated shop, its instance, a random plan, and that plan as read."""

    def make(seed, **changes):
        shop = CalendarShop(seed)
        instance = rsched.read(write("jobs.csv", shop.jobs_csv()), **shop.options() | changes)
        plan = random.Random(seed).choice(list(shop.plans()))
        return shop, instance, plan, rsched.read_plan(write("plan.csv", shop.plan_csv(plan)), instance)

    return make


@pytest.mark.parametrize("seed", range(120))
def test_every_time_of_the_timetable_and_the_tardiness(day, seed):
    shop, instance, plan, read = day(seed)
    result = rsched.evaluate(instance, read)
    (early, first_end), (late, last_end) = (shop.run(plan, releases) for releases in (shop.lo, shop.hi))
    expected = {
        j: [shop.start_on(i, early[j][0]), shop.start_on(i, late[j][0]), early[j][1], late[j][1]]
        for i, jobs in enumerate(plan)
        for j in jobs
    }
    if shop.started is not None:
        expected[0] = [shop.started] * 2 + [shop.first_job_ends()] * 2
    assert {row[2]: row[6:] for row in result.rows()} == {f"J{j}": [*map(shop.text, t)] for j, t in expected.items()}
    assert (result.early_makespan, result.worst_makespan) == (shop.working(first_end), shop.working(last_end))
    tardiness, jobs = shop.tardiness(plan)
    assert (result.due.tardiness, set(result.due.late)) == (tardiness, {f"J{j}" for j in jobs})
    assert set(result.due.always_late) == {f"J{j}" for j in jobs if expected[j][2] > shop.due[j]}


@pytest.mark.parametrize("has_due_dates", [False, True])
@pytest.mark.parametrize("seed", range(60))
def test_the_plan_is_the_best_by_its_aims_and_its_bound_holds(day, seed, has_due_dates):
    shop, instance, _, start = day(seed, **({} if has_due_dates else {"due": None, "ignore": "due"}))
    result = rsched.plan(instance, start=start, threads=1, time_limit=60)
    value = shop.judge(result.objective)  # so a regret is given only where it is the true one

    def aims(plan):
        return shop.tardiness(plan)[0] if has_due_dates else 0, value(plan)

    every = [aims(plan) for plan in shop.plans()]
    assert aims(indices(shop, result)) == min(every)
    assert result.value == value(indices(shop, result))
    assert result.lower_bound == min(its_value for _, its_value in every)


def result(cli, *arguments):
    return json.loads(cli(*arguments, "--json").stdout)


@pytest.mark.parametrize("out", ["p.xlsx", "p.json"])
def test_a_job_that_a_breakdown_stopped_keeps_its_work_for_good(cli, out):
    command = ("plan", CASES / "down.csv", *HOURS, "--out", out)
    first = ("--now", "Mon 09:00", "--start", CASES / "down-plan.csv", "--down", "A=Mon 09:00..Tue 12:00")
    for more in (first, *(("--now", now, "--start", out) for now in ("Tue 12:05", "Wed 09:00", "Thu 09:00"))):
        found = result(cli, *command, *more)
        assert found["timetable"][0]["latest_finish"] == "2027-01-13 09:40"
        assert found["down"] == [{"machine": "A", "from": "2027-01-11 09:00", "until": "2027-01-12 12:00"}]
        assert found["objective"] == "regret"


@pytest.mark.parametrize("out", ["p.xlsx", "p.json"])
@pytest.mark.parametrize(
    ("later", "finish"), [((), "12:00"), (("--now", "Tue 10:00", "--busy-until", "A=free"), "10:00")]
)
def test_no_finish_is_inferred_while_its_machine_was_held(cli, out, later, finish):
    command = ("plan", CASES / "down.csv", *HOURS, "--out", out)
    cli(*command, "--now", "Mon 09:00", "--start", CASES / "down-plan.csv", "--busy-until", "A=Tue 12:00")
    for more in (later or ("--now", "Tue 12:05"), ("--now", "Wed 09:00")):
        assert result(cli, *command, "--start", out, *more)["timetable"][0]["latest_finish"] == f"2027-01-12 {finish}"


@pytest.mark.parametrize("out", ["p.xlsx", "p.json"])
def test_downtime_is_remembered_corrected_and_cancelled(cli, write, out):
    jobs = write("f.csv", TWO)
    cli("plan", jobs, "--down", "M1=120..200;M1=300..400", "--down", "M2=90..100", "--out", out)

    def down(*more):
        found = result(cli, "plan", jobs, "--start", out, *more).get("down", [])
        return sorted(tuple(span.values()) for span in found)

    assert down() == [("M1", 120, 200), ("M1", 300, 400), ("M2", 90, 100)]
    assert down("--down", "M1=120..150") == [("M1", 120, 150), ("M1", 300, 400), ("M2", 90, 100)]
    assert down("--down", "M1=free 300..400", "--down", "M2=free") == [("M1", 120, 200)]
    assert down("--now", 130, "--down", "M1=free") == [("M1", 120, 130), ("M2", 90, 100)]
    judged = cli("evaluate", jobs, out, "--json")
    assert json.loads(judged.stdout)["objective"] == "makespan"
    assert "M2 stays down from 90 until 100; to cancel that, give --down M2=free" in judged.stderr
    assert "the old plan had 'M1' as down, and this one does not" in cli("plan", jobs, "--out", out).stderr
    assert "CSV does not remember downtime" in cli("plan", jobs, "--down", "M1=5..6", "--out", "p.csv").stderr


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        (["plan", "--objective", "regret"], "no regret can be given"),
        (["plan", "--proof", "p.json"], "no proof can be written"),
        (["solve", "--objective", "makespan"], "use rsched plan"),
        (["solve", "-a", "pm"], "use rsched plan"),
        (["evaluate", "plan.csv", "--objective", "relaxed"], "no regret can be given"),
        (["evaluate", "plan.csv", "--proof", "p.json"], "no proof can be written"),
        (["export", "--out", "m.lp"], "the compact model does not hold"),
    ],
)
def test_what_cannot_honour_the_calendars_is_refused(cli, write, command, reason):
    write("plan.csv", "machine,job\nM1,A\nM2,B\nM1,C")
    printed = cli(command[0], write("f.csv", TWO), *command[1:], "--down", "M1=120..200", status=2).stderr
    assert "calendars differ later in the plan, as M1 is off from 120" in printed
    assert reason in printed


def test_neither_a_study_nor_a_proof_ignores_downtime(cli, write):
    cli("solve", write("f.csv", TWO), "--proof", "p.json")
    assert "no proof can be about it" in cli("verify", "p.json", "f.csv", "--down", "M1=120..200", status=2).stderr
    config = write("c.yaml", "grids: [{instances: f.csv, read: {down: {M1: 120..200}}, algorithms: pm}]")
    assert "f.csv: the machines' calendars differ" in cli("solve", config, status=2).stderr


def test_downtime_after_the_plan_takes_nothing_from_it(cli, write):
    jobs, far = write("f.csv", TWO), ("--down", "M1=5000..6000")
    with_it, without = (result(cli, "plan", jobs, "--proof", "p.json", *more) for more in (far, ()))
    assert (with_it["regret"], with_it["schedule"]) == (without["regret"], without["schedule"])
    cli("verify", "p.json", jobs, *far)


def test_a_plan_that_its_due_dates_carry_into_downtime_is_made_again(write):
    jobs = write("f.csv", "job,release,M1,due\nLong,0,100,\nRush,50,10,60\n")
    result = rsched.plan(rsched.read(jobs, due="due", down="M1=120..150"))
    assert (result.objective, result.value, result.due.late, result.relaxed_regret) == ("makespan", 190, (), None)


def test_a_machine_that_is_never_on_gets_no_job(cli, write):
    jobs, plan = write("f.csv", TWO), write("plan.csv", "machine,job\nM1,A\nM2,B\nM1,C")
    assert result(cli, "plan", jobs, "--hours", "M1=none", "--start", plan)["schedule"]["M1"] == []
    assert "job 'A' cannot run on machine 'M1'" in cli("evaluate", jobs, plan, "--hours", "M1=none", status=2).stderr
    printed = cli("plan", write("g.csv", TWO + "D,0,0,5,\n"), "--hours", "M1=none", status=2).stderr
    assert "g.csv: job 'D' can run only on machines that are never on: 'M1'" in printed


WEEK = "job,release,Lathe,Mill\nA,2027-01-11 08:00,60,60\nB,2027-01-15 08:00,60,60\n"  # from Monday to Friday


@pytest.mark.parametrize(
    ("text", "now", "start", "end"),
    [
        ("Thu 08:00..12:00", None, "14 08:00", "14 12:00"),
        ("thu 8:00-12:00", "Tue 09:00", "14 08:00", "14 12:00"),
        ("Thursday", None, "14 00:00", "15 00:00"),
        ("Thu..Fri", None, "14 00:00", "16 00:00"),
        ("Thu 22:00 to 02:00", None, "14 22:00", "15 02:00"),
        ("Mon 09:00..Tue 12:00", "Tue 12:05", "11 09:00", "12 12:00"),
        ("Mon 09:00..12:00", "Fri 09:00", "18 09:00", "18 12:00"),
        ("Fri 15:00..Mon 10:00", "Tue 09:00", "15 15:00", "18 10:00"),
        ("Fri 08:00..12:00", "Mon 09:00", "15 08:00", "15 12:00"),
        ("Fri 15:00..Mon 08:30", "Mon 09:00", "08 15:00", "11 08:30"),
        ("10:00..12:00", "Wed 11:00", "13 10:00", "13 12:00"),
        ("now..Thu 08:00", "Wed 11:00", "13 11:00", "14 08:00"),
        ("2027-01-14", None, "14 00:00", "15 00:00"),
        ("2027-01-14..2027-01-15", None, "14 00:00", "16 00:00"),
        ("2027-01-14 08:00 - 2027-01-15 09:30", None, "14 08:00", "15 09:30"),
        ("14.01.2027 08:00..12:00", None, "14 08:00", "14 12:00"),
    ],
)
def test_a_span_as_a_planner_types_it(write, text, now, start, end):
    instance = rsched.read(write("f.csv", WEEK), down=f"lathe={text}", now=now)
    ((machine, *times),) = instance.shop.down
    assert (machine, *map(instance.moment, times)) == ("Lathe", f"2027-01-{start}", f"2027-01-{end}")


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--down=Lahte=Thu", "--down: unknown machine 'Lahte'; did you mean 'Lathe'?"),
        ("--down=Thu 08:00..12:00", "write a machine and a span"),
        ("--down=Lathe=Thu 08:00", "is not a span such as Thu 08:00..12:00"),
        ("--down=Lathe=Thu 08:00..", "has no end"),
        ("--down=Lathe=Thu 10:00..1:00", "ends before it begins"),
        ("--down=Lathe=Thu 08:00..noon", "has 'noon', which is not a time"),
        ("--down=Lathe=480..960", "has '480', which is not a time"),
        ("--down=Lathe=now..Thu", "needs --now"),
        ("--hours=Lahte=08:00-12:00", "--hours: unknown machine 'Lahte'"),
        ("--hours=Lathe=", "there are no hours"),
    ],
)
def test_a_bad_calendar_is_refused(cli, write, option, message):
    assert message in cli("plan", write("f.csv", WEEK), option, status=2).stderr


def test_a_shop_file_and_the_options_add_up(write):
    shop = write("s.yaml", "hours: [Mon-Fri 08:00-16:00, Mill=Mon 08:00-09:00]\ndown: {Lathe: [Tue, Wed]}")
    found = rsched.read(write("f.csv", WEEK), shop=shop, hours="Lathe=Mon-Fri 08:00-12:00", down={"Lathe": "free Wed"})
    assert found.shop.hours == ("Mon-Fri 08:00-16:00",)
    assert {own.machine: own.written for own in found.shop.own_hours} == {
        "Lathe": ("Mon-Fri 08:00-12:00",),
        "Mill": ("Mon 08:00-09:00",),
    }
    assert [found.moment(down.start) for down in found.shop.down] == ["2027-01-12 00:00"]
