"""Machines that are alike: the 24 small shops, 18 hard and four large ones, and two threads against one."""

import json
from statistics import mean

import rsched
from rsched.experiment.shops import SHOPS, ShopDataset
from rsched.formats.instance import instance_csv
from tests.bench.contest import contest, ours
from tests.bench.measure import command, guard, show
from tests.bench.public import reference
from tests.support import DATA, rows_of

REFERENCE = rows_of((DATA / "shop/reference.csv").read_text())
PATHS = [DATA / "shop" / row["instance"] for row in REFERENCE]


def shop(_, options):
    # No peer has a model of the true regret.
    regrets = contest(options, PATHS, "regret", 10, peers=())["exact"]
    guard("regret, 10 s: mean of value − bound", mean(one.value - one.bound for one in regrets), most=0.6)
    guard("regret, 10 s: the largest", max(one.value - one.bound for one in regrets), most=8)
    guard("regret, 10 s: proved", sum(one.proved for one in regrets), least=18)
    hurried = [ours(rsched.read(path), "regret", 1) for path in PATHS]
    gaps = [one.value - one.bound for one in hurried]
    print(f"regret, 1 s: value − bound is {mean(gaps):.2g} on average, {max(gaps):.3g} at most; {gaps.count(0)} proved")
    makespans = contest(options, PATHS, "makespan", 10)["exact"]
    guard("makespan, 10 s: mean gap, %", mean(one.gap for one in makespans), most=0.05)
    guard("makespan, 10 s: proved", sum(one.proved for one in makespans), least=19)
    outside = [
        one.value < float(row[f"{objective}_at_least"]) or one.bound > float(row[f"{objective}_at_most"])
        for objective, answers in (("regret", regrets), ("makespan", makespans))
        for row, one in zip(REFERENCE, answers, strict=True)
    ]
    guard("results outside the known bounds", sum(outside), most=0)


def hard(_, options):
    if listed := reference(options, "hard"):
        answers = contest(options, [path for path, _ in listed], "regret", 10, peers=())["exact"]
        guard("regret, 10 s: mean of value − bound", mean(one.value - one.bound for one in answers), most=1)
        guard("regret, 10 s: proved", sum(one.proved for one in answers), least=7)
        outside = [
            one.value < float(row["regret_at_least"]) or one.bound > float(row["regret_at_most"])
            for (_, row), one in zip(listed, answers, strict=True)
        ]
        guard("results outside the known bounds", sum(outside), most=0)


def large(folder, options):
    paths = sorted((options.public / "large").glob("*.csv")) if options.public else []
    if not paths:
        for family in ("identical", "related", "types", "unrelated"):
            paths.append(folder / f"{family}-m30-n2000.csv")
            paths[-1].write_text(instance_csv(SHOPS[family].instance(1, 1, 30, 2000)))
    guard(
        "makespan, 10 s: the largest gap, %",
        max(one.gap for one in contest(options, paths, "makespan", 10)["exact"]),
        most=0.5,
    )
    rows = []
    for path in paths:
        process, brief = (
            command("solve", path, "--json", "--objective", *more)
            for more in (["regret"], ["makespan", "--time-limit", 3])
        )
        result = json.loads(process.output)
        rows.append(
            [
                path.stem,
                *result["regret"].values(),
                result["lower_bound"],
                round(max(process.megabytes, brief.megabytes)),
            ]
        )
    show(rows, "instance", "regret from", "to", "bound", "MB")
    guard("regret, 10 s: the widest interval", max(row[2] - row[1] for row in rows), most=10)
    guard("MB", max(row[-1] for row in rows), most=1000)


def threads(_, __):
    """The shops whose proof takes one thread 1 to 6 s, again with other seeds, so that luck chooses none."""
    rows = []
    for path in PATHS:
        for objective in ("makespan", "regret"):
            instance = rsched.read(path)
            if (first := ours(instance, objective, 6)).proved and first.seconds > 1:
                runs = [
                    [ours(instance, objective, 20, seed=seed, threads=count).seconds for count in (1, 2)]
                    for seed in range(1, 5)
                ]
                rows.append([path.stem, objective, *(round(mean(times), 2) for times in zip(*runs, strict=True))])
    show(rows, "instance", "objective", "seconds on one thread", "on two")
    guard("two threads against one, to a proof", sum(row[2] for row in rows) / sum(row[3] for row in rows), least=0.9)
    coarse = SHOPS["correlated"].instance(77, 1, 12, 200)
    fine = ShopDataset("types", "types", decimals=2, load=0.3).instance(77, 1, 8, 60)
    cases = (coarse, "regret"), (fine, "regret"), (coarse, "makespan")
    one, two = (sum(ours(*case, None, iterations=2 * 10**6, threads=k).seconds for case in cases) for k in (1, 2))
    guard("two threads against one, for the same moves", one / two, least=0.9)
