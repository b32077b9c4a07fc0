"""A planner's week: 200 jobs on 12 machines of three kinds, with working hours."""

import json
import random
import tracemalloc
from datetime import datetime, timedelta

import rsched
from tests.bench.measure import command, show, target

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
    target("a week is planned and its workbook written, s", max(row[1] for row in rows), most=10)

    counts = ("--count", "Mill=5,Lathe=4,Drill=3")
    bare, with_shop = (
        min(command("solve", jobs, "-a", "pm", "--out", folder / "pm.csv", *options).seconds for _ in range(7))
        for options in (counts, ("--shop", shop))
    )
    target("hours and shop options add, s", with_shop - bare, most=0.2)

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
    target("memory of a year's horizon over a week's", long / short, most=1.1)
