"""`search` and `exact` beside the peers. Every peer's value is recomputed from its assignment."""

import json
import math
import subprocess
from pathlib import Path
from statistics import mean

import numpy as np

import rsched
from rsched.experiment.datasets import BUILT_IN, Generated
from rsched.model.objectives import OBJECTIVES
from rsched.solvers.optimize.problem import Problem
from tests.bench.measure import show, target
from tests.support import DATA, rows_of

ROBUST = sorted((DATA / "robust").glob("ds*.csv"))


def peer(options, name, instance, objective):
    """The peer's value, or None if it finds no schedule in 10 s, and whether it proves it."""
    problem = Problem.of(instance, *OBJECTIVES[objective].heads(instance))
    data = json.dumps({"heads": problem.heads.tolist(), "times": problem.times.tolist(), "step": problem.step})
    script = Path(__file__).with_name("peers.py")
    answer = json.loads(subprocess.check_output([options.peers, script, name, "10"], input=data, text=True))
    if answer["machines"] is None:
        return None, False
    machines = np.array(answer["machines"])
    proved = math.isfinite(answer["bound"]) and problem.round_up(math.ceil(answer["bound"] - 1e-6)) >= problem.value(
        machines
    )
    return rsched.evaluate(instance, problem.schedule(machines), objective=objective).value, proved


def summarise(name, answers, score=lambda k, value: value):
    found = [score(k, value) for k, (value, _) in enumerate(answers) if value is not None]
    average = f"{mean(found):.4g}" if found else "none"
    print(f"{name}: mean {average} over {len(found)} of {len(answers)} solved, {sum(p for _, p in answers)} proved")


def relaxed(_, options):
    instances = [rsched.read(path) for path in ROBUST]
    pre, search, exact = (
        [rsched.solve(instance, name) for instance in instances] for name in ("pre", "search", "exact")
    )
    peers = {
        name: [peer(options, name, instance, "relaxed") for instance in instances] for name in ("highs", "pyjobshop")
    }
    rows = [
        [path.stem, p.value, s.value, e.value, e.lower_bound, round(e.seconds, 2), h[0], j[0]]
        for path, p, s, e, h, j in zip(ROBUST, pre, search, exact, *peers.values(), strict=True)
    ]
    show(rows, "instance", "PRE", "search", "exact", "bound", "seconds", "HiGHS", "PyJobShop")
    summarise("PRE", [(result.value, False) for result in pre])
    for name, answers in peers.items():
        summarise(name, answers)
    target("search, 1 s: mean", mean(result.value for result in search), most=17.0)
    target("exact, 10 s: mean", mean(result.value for result in exact), most=16.5)
    target("exact, 10 s: mean bound", mean(result.lower_bound for result in exact), least=15.4)
    target("exact, 10 s: proved", sum(result.status == "optimal" for result in exact), least=7)


def regret(_, __):
    results = [rsched.solve(rsched.read(path), objective="regret", time_limit=30) for path in ROBUST]
    rows = [[p.stem, *r.regret, r.lower_bound, round(r.seconds, 2)] for p, r in zip(ROBUST, results, strict=True)]
    show(rows, "instance", "regret from", "to", "bound", "seconds")
    summarise("exact, 30 s", [(result.value, result.status == "optimal") for result in results])
    target("mean width of the interval", mean(r.regret.upper - r.regret.lower for r in results), most=2)
    cells = [
        Generated(dataset, seed, 1, m, 50) for dataset in BUILT_IN.values() for seed in (1, 2) for m in range(5, 21)
    ]
    small = [rsched.solve(cell.build(), objective="regret", time_limit=5) for cell in cells]
    proved, slowest = sum(r.status == "optimal" for r in small), max(r.seconds for r in small)
    print(f"n = 50: {proved} of {len(small)} proved, the slowest in {slowest:.2f} s")
    target(
        "n = 50, m ≥ 5: single numbers in 5 s", sum(r.regret.lower == r.regret.upper for r in small), least=len(cells)
    )


def public(_, options):
    if not options.public:
        print("Skipped: give PUBLIC=folder, with the instances and a reference.csv (instance, best_known).")
        return
    reference = rows_of((options.public / "reference.csv").read_text())
    for prefix, most in (("fr", 0.25), ("u_", 0.12)):
        names = [row["instance"] for row in reference if row["instance"].startswith(prefix)]
        best = [float(row["best_known"]) for row in reference if row["instance"] in names]
        instances = [rsched.read(options.public / name) for name in names]
        ours = [rsched.solve(instance, objective="makespan") for instance in instances]
        theirs = [peer(options, "highs", instance, "makespan") for instance in instances]
        rows = zip(names, best, ours, theirs, strict=True)
        rows = [[name, known, r.value, r.lower_bound, round(r.seconds, 2), h[0]] for name, known, r, h in rows]
        show(rows, "instance", "best known", "exact", "bound", "seconds", "HiGHS")

        def excess(k, value, best=best):
            return 100 * (value / best[k] - 1)

        summarise("HiGHS, % over best known", theirs, excess)
        summarise("exact, % over best known", [(r.value, r.status == "optimal") for r in ours], excess)
        target(f"{prefix}*: mean % over best known", mean(excess(k, r.value) for k, r in enumerate(ours)), most=most)
