"""What proofs cost, and the public instances that their sources left open."""

from statistics import median

import rsched
from rsched.solvers.optimize.warmup import warm_up
from tests.bench.measure import ds1, guard, show, timed
from tests.bench.public import reference
from tests.support import DATA


def proved(instance, path, **options):
    """The result; the seconds to solve and write; and those to check. The checker must agree with the result."""

    def solve():
        rsched.write_proof(result := rsched.solve(instance, proof=True, **options), path)
        return result

    warm_up()
    solving, result = timed(solve)
    checking, verdict = timed(rsched.verify, path, instance)
    assert (verdict.value, verdict.lower_bound, verdict.status) == (result.value, result.lower_bound, result.status)
    return result, solving, checking


def report(runs):
    """Each run is its seconds to solve and to check, and its proof's bytes."""
    _, checks, sizes = zip(*runs, strict=True)
    print(f"Checking: median {median(checks):.2f} s, at most {max(checks):.2f} s")
    print(f"Gzipped: median {median(sizes) / 1000:.0f} kB, at most {max(sizes) / 1000:.0f} kB")
    guard("checking ÷ (5 × the solve + 2 s), at worst", max(c / (5 * s + 2) for s, c, _ in runs), most=1)


def proofs(folder, _):
    """Budgets are in moves, so a run with a proof takes the same steps as one without."""
    instances = {
        path.stem: rsched.read(path) for path in sorted((DATA / "shop").glob("*-m*.csv")) if "m4" not in path.stem
    }
    path, rows, runs = folder / "proof.json.gz", [], []
    warm_up()
    for k, (name, instance) in enumerate((instances | {"ds1-m20-n5000": ds1(20, 5000)}).items()):
        options = {"objective": ("regret", "makespan", "relaxed", "regret")[k % 4], "iterations": 3 * 10**6}
        without, _ = timed(lambda: rsched.solve(instance, **options))  # noqa: B023
        result, solving, checking = proved(instance, path, **options)
        runs.append((solving, checking, path.stat().st_size))
        rows.append([name, result.objective, result.status, *(round(x, 2) for x in (without, *runs[-1]))])
    show(rows, "instance", "objective", "status", "seconds", "with a proof", "checking", "bytes")
    guard("with a proof ÷ without, in all", sum(row[4] for row in rows) / sum(row[3] for row in rows), most=1.2)
    report(runs)


def unsolved(folder, options):
    path, rows, runs = folder / "proof.json.gz", [], []
    for file, row in reference(options, "open"):
        result, solving, checking = proved(rsched.read(file), path, objective="makespan", time_limit=10)
        runs.append((solving, checking, path.stat().st_size))
        size, numbers = f"⟨{result.instance.m},{result.instance.n}⟩", (result.value, result.lower_bound)
        rows.append([file.stem, size, int(row["best_known"]), *numbers, *(round(x, 1) for x in runs[-1])])
    if rows:
        show(rows, "instance", "size", "published", "value", "bound", "seconds", "checking", "bytes")
        print(f"Below the best published value: {sum(row[3] < row[2] for row in rows)}")
        guard(f"closed, of {len(rows)}", sum(row[3] == row[4] for row in rows), least=26)
        guard("above the best published value", sum(row[3] > row[2] for row in rows), most=3)
        guard("bounds above a published value", sum(row[4] > row[2] for row in rows), most=0)
        report(runs)
