"""`plan`: the flow time on 24 small weeks, and a week of 200 jobs on 12 machines of three kinds, with working hours."""

import csv
import json
import random
import tracemalloc
from datetime import datetime, timedelta

import numpy as np

import rsched
from rsched.solvers.greedy.first_come import first_come
from tests.bench.measure import command, guard, show
from tests.support import DATA

MONDAY = datetime(2027, 1, 4, 8)
SHOP = """
count: {Mill: 5, Lathe: 4, Drill: 3}
hours: Mon-Fri 08:00-12:00,13:00-16:00
closed: 2027-01-11
busy_until: {Mill 1: 2027-01-04 09:30, Lathe 2: 2027-01-04 10:00}
"""


def jobs_csv(seed, days=4):
    """About 33 hours of work for each machine. Lorries come by day, on any of so many days."""
    rng, lines = random.Random(seed), ["job,earliest,latest,Mill,Lathe,Drill"]
    for j in range(200):
        earliest = MONDAY + timedelta(days=rng.randrange(days), minutes=rng.randrange(-60, 420, 5))
        latest = earliest + timedelta(minutes=rng.choice([0, 30, 60, 120, 240, 1440]))
        base, sure = rng.randint(30, 220), rng.randrange(3)
        times = [round(base * rng.uniform(0.7, 1.4)) if k == sure or rng.random() > 0.25 else "" for k in range(3)]
        lines.append(",".join(map(str, [f"A{1001 + j}", earliest, latest, *times])))
    return "\n".join(lines)


def mean_flow(instance, schedule):
    """On 20,000 days that are drawn apart from those that `plan` saw."""
    days = np.random.default_rng(2027).uniform(instance.release_min, instance.release_max, (20_000, instance.n))
    total = 0
    for i, jobs in enumerate(schedule.sequences):
        free = 0
        for j in jobs:
            free = np.maximum(free, days[:, j]) + instance.processing[j, i]
            total += (free - days[:, j]).mean()
    return total / instance.n / instance.scale


def flow(_folder, _options):
    rows = []
    for known in csv.DictReader((DATA / "weeks" / "reference.csv").read_text().splitlines()):
        instance = rsched.read(DATA / "weeks" / known["instance"])
        result = rsched.plan(instance)
        flows = [round(mean_flow(instance, plan), 1) for plan in (result.schedule, first_come(instance))]
        references = float(known["flow_prototype"]), int(known["regret_at_most"])
        rows.append([known["instance"], *flows, *references, result.value, result.status, round(result.seconds, 1)])
    show(rows, "week", "flow", "first come", "prototype", "known regret", "regret", "status", "seconds")
    ours, first, prototype, known, regret = np.array([row[1:6] for row in rows]).T
    print(f"Mean flow time: {ours.mean():.1f}; first come {first.mean():.1f}; the prototype {prototype.mean():.1f}")
    guard("mean flow time over the prototype's, mean ratio", (ours / prototype).mean(), most=1)
    guard("weeks with a longer flow time than first come, first served", (ours > first).sum(), most=0)
    guard("weeks with more regret than was known to be possible", (regret > known).sum(), most=0)


def week(folder, _):
    jobs, shop, out = (folder / name for name in ("week.csv", "shop.yaml", "plan.xlsx"))
    shop.write_text(SHOP)
    rows = []
    for seed in (1, 2, 3):
        jobs.write_text(jobs_csv(seed))
        command("plan", jobs, "--shop", shop, "--time-limit", 0.1)  # compiles, if need be
        process = command("plan", jobs, "--shop", shop, "--out", out, "--json")
        result = json.loads(process.output)
        rows.append([seed, round(process.seconds, 1), result["value"], result["lower_bound"], result["status"]])
    show(rows, "seed", "seconds", "regret", "bound", "status")
    guard("a week is planned and its workbook written, s", max(row[1] for row in rows), most=10)

    counts = ("--count", "Mill=5,Lathe=4,Drill=3")
    bare, with_shop = (
        min(command("solve", jobs, "-a", "pm", "--out", folder / "pm.csv", *options).seconds for _ in range(7))
        for options in (counts, ("--shop", shop))
    )
    guard("hours and shop options add, s", with_shop - bare, most=0.2)

    def peak(days):
        jobs.write_text(jobs_csv(1, days))
        tracemalloc.start()
        rsched.solve(rsched.read(jobs, shop=shop), "pm").rows()
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most / 2**10

    peak(4)  # imports
    short, long = peak(4), peak(365)
    print(f"Peak allocation to read, plan and time 200 jobs: {short:.0f} kB over a week, {long:.0f} kB over a year")
    guard("memory of a year's horizon over a week's", long / short, most=1.1)
