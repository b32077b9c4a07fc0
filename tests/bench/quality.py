"""`search` and `exact` on the paper's data."""

from statistics import mean

import rsched
from rsched.experiment.datasets import BUILT_IN, Generated
from tests.bench.contest import contest, ours
from tests.bench.measure import guard, show
from tests.support import DATA

ROBUST = sorted((DATA / "robust").glob("ds*.csv"))


def relaxed(_, options):
    exact = contest(options, ROBUST, "relaxed", 10, ("HiGHS", "PyJobShop"))["exact"]
    pre, search = (mean(rsched.solve(rsched.read(path), name).value for path in ROBUST) for name in ("pre", "search"))
    print(f"PRE: mean {pre:.4g}")
    guard("search, 1 s: mean", search, most=17.0)
    guard("exact, 10 s: mean", mean(one.value for one in exact), most=16.5)
    guard("exact, 10 s: mean bound", mean(one.bound for one in exact), least=15.4)
    guard("exact, 10 s: proved", sum(one.proved for one in exact), least=7)


def regret(_, __):
    results = [rsched.solve(rsched.read(path), objective="regret", time_limit=30) for path in ROBUST]
    rows = [[p.stem, *r.regret, r.lower_bound, round(r.seconds, 2)] for p, r in zip(ROBUST, results, strict=True)]
    show(rows, "instance", "regret from", "to", "bound", "seconds")
    print(
        f"exact, 30 s: mean {mean(r.value for r in results):.4g}, {sum(r.status == 'optimal' for r in results)} proved"
    )
    guard("mean width of the interval", mean(r.regret.upper - r.regret.lower for r in results), most=2)
    cells = [
        Generated(dataset, seed, 1, m, 50) for dataset in BUILT_IN.values() for seed in (1, 2) for m in range(5, 21)
    ]
    small = [rsched.solve(cell.build(), objective="regret", time_limit=5) for cell in cells]
    proved, slowest = sum(r.status == "optimal" for r in small), max(r.seconds for r in small)
    print(f"n = 50: {proved} of {len(small)} proved, the slowest in {slowest:.2f} s")
    guard(
        "n = 50, m ≥ 5: single numbers in 5 s", sum(r.regret.lower == r.regret.upper for r in small), least=len(cells)
    )


def cells(_, __):
    """The cells of the paper's Tables 1–4, with the seed of the shipped configs."""
    sizes = {(m, n) for m in (5, 10, 15) for n in range(50, 501, 50)}
    sizes |= {(m, n) for m in range(2, 21, 2) for n in (150, 300, 450)}
    every = [Generated(BUILT_IN[name], 2021, 1, m, n) for name in ("DS1", "DS2") for m, n in sorted(sizes)]
    for objective, least in (("relaxed", 110), ("regret", 109)):
        answers = [ours(cell.build(), objective, 10) for cell in every]
        slowest = sorted(zip(answers, every, strict=True), key=lambda pair: -pair[0].seconds)[:6]
        show([[c.dataset.name, c.m, c.n, *a] for a, c in slowest], "the slowest", "m", "n", objective, "bound", "s")
        guard(f"{objective}, 10 s: proved of {len(every)}", sum(one.proved for one in answers), least=least)
