"""Hours, busy machines and started jobs, against a simulation of every minute and of every plan."""

import random
from fractions import Fraction

import pytest

import rsched
from tests.simulated_shop import SimulatedShop
from tests.support import GREEDIES, HEADER

WEEKDAYS = "Mon-Fri 08:00-12:00,13:00-16:00"


def indices(shop, result):
    return [[j for j in jobs if j in shop.waiting] for jobs in result.schedule.sequences]


@pytest.fixture
def day(write):
    """A simulated shop, its instance, a random plan, and that plan as read."""

    def make(seed):
        shop = SimulatedShop(seed)
        instance = rsched.read(write("jobs.csv", shop.jobs_csv()), **shop.options())
        plan = random.Random(seed).choice(list(shop.plans()))
        return shop, instance, plan, rsched.read_plan(write("plan.csv", shop.plan_csv(plan)), instance)

    return make


@pytest.mark.parametrize("objective", ["regret", "makespan"])
@pytest.mark.parametrize("seed", range(60))
def test_the_optimum_and_the_value_of_any_plan(day, seed, objective):
    shop, instance, old, start = day(seed)
    value = shop.judge(objective)
    best = min(map(value, shop.plans()))
    result = rsched.plan(instance, objective=objective, start=start, threads=1)
    assert (result.value, result.lower_bound, result.status) == (best, best, "optimal")
    assert value(indices(shop, result)) == best
    judged = rsched.evaluate(instance, start, objective=objective)
    assert judged.value == value(old)
    if objective == "regret":
        assert (result.regret, judged.regret) == ((best, best), (value(old), value(old)))
    assert result.change.carrying_on == (value(old),) * 2
    assert result.change.gain == (value(old) - best,) * 2
    assert (result.plan == judged.plan) == (not result.change.moved)
    same_machines = (plan for plan in shop.plans() if [*map(set, plan)] == [*map(set, old)])
    assert result.change.reordering == (min(map(value, same_machines)),) * 2
    solved = rsched.solve(instance, objective=objective, start=start)  # which has no second aim
    assert solved.value == value(indices(shop, solved)) == best
    if instance.shop.now is not None:  # without it, `start` is only a schedule to search from
        assert (solved.plan == judged.plan) == (value(old) == best)


@pytest.mark.parametrize("seed", range(120))
def test_every_time_of_the_timetable(day, seed):
    shop, instance, plan, read = day(seed)
    result = rsched.evaluate(instance, read)
    (early, first_end), (late, last_end) = (shop.run(plan, releases) for releases in (shop.lo, shop.hi))
    expected = {j: [shop.start(early[j][0]), shop.start(late[j][0]), early[j][1], late[j][1]] for j in shop.waiting}
    if shop.started is not None:
        expected[0] = [shop.started] * 2 + [shop.first_job_ends()] * 2
    assert {row[2]: row[4:] for row in result.rows()} == {
        f"J{j}": [*map(shop.text, (shop.lo[j], shop.hi[j], *times))] for j, times in expected.items()
    }
    assert (result.early_makespan, result.worst_makespan) == (shop.working(first_end), shop.working(last_end))


@pytest.mark.parametrize("algorithm", GREEDIES)
def test_the_papers_rules_work_in_a_shop_and_the_relaxation_stays_above_the_regret(day, algorithm):
    for seed in range(0, 16, 2):
        shop, instance, *_ = day(seed)
        result = rsched.solve(instance, algorithm)
        assert result.value >= shop.judge("regret")(indices(shop, result))
        assert result.worst_makespan == shop.judge("makespan")(indices(shop, result))


@pytest.mark.parametrize("seed", range(15))
def test_the_calendar_lists_each_closing(day, seed):
    shop, instance, _, read = day(seed)
    closings = {shop.working(t) for t in range(1, 7000) if shop.is_open(t - 1) and not shop.is_open(t)}
    calendar = rsched.evaluate(instance, read).workload.calendar
    end = shop.working(7000)
    assert list(calendar.breaks(Fraction(0), Fraction(end))) == sorted(closings - {end})


def times(write, rows, **options):
    instance = rsched.read(write("f.csv", HEADER + rows), **options)
    return [(row[6], row[8]) for row in rsched.evaluate(instance, {"M1": instance.jobs}).rows()]


def test_a_release_in_a_break_waits_and_a_job_can_end_at_closing_time(write):
    rows = "A,2027-01-08 12:30,2027-01-08 12:30,180,\nB,2027-01-08 15:00,2027-01-08 15:00,300,5\n"
    assert times(write, rows, hours=WEEKDAYS, closed="2027-01-11") == [
        ("2027-01-08 13:00", "2027-01-08 16:00"),
        ("2027-01-12 08:00", "2027-01-12 14:00"),
    ]


def test_hours_follow_the_summer_time_that_the_offsets_show(write):
    rows = (
        "A,2027-03-26T15:00+01:00,2027-03-26T15:00+01:00,120,\nB,2027-03-29T09:30+02:00,2027-03-29T09:30+02:00,60,5\n"
    )
    assert times(write, rows, hours=WEEKDAYS) == [
        ("2027-03-26 15:00+01:00", "2027-03-29 09:00+02:00"),
        ("2027-03-29 09:30+02:00", "2027-03-29 10:30+02:00"),
    ]
    # With no shop, times stay at the first release's offset.
    assert times(write, rows)[1] == ("2027-03-29 08:30+01:00", "2027-03-29 09:30+01:00")


def test_times_without_dates_have_the_same_hours_every_day(write):
    assert times(write, "A,15:00,15:00,90,5\n", hours="08:00-16:00") == [("15:00", "08:30 +1d")]


def test_plain_numbers_can_have_a_busy_machine_and_a_present_time(write):
    assert times(write, "A,0,1,2,\nB,0,9,2,1\n", busy_until="M1=3.25", now=2) == [(3.25, 5.25), (5.25, 7.25)]


def test_the_digest_tells_shops_apart(write):
    path = write("f.csv", HEADER + "A,08:00,09:00,90,5\n")
    shops = [{}, {"hours": "08:00-16:00"}, {"hours": "08:00-15:00"}, {"busy_until": "M1=09:00"}, {"now": "08:30"}]
    assert len({rsched.read(path, **shop).digest for shop in shops + shops}) == len(shops)
