"""The grid runner and the store."""

from statistics import median

from rsched.experiment.results import load_results
from tests.bench.measure import command, guard
from tests.support import GREEDIES


def runner(folder, _):
    def solve(name, grids, replications, *more):
        (folder / "c.yaml").write_text(f"replications: {replications}\ngrids: [{grids}]")
        return command("solve", folder / "c.yaml", "--out", folder / name, *more)

    # The paper's five algorithms. A shared machine's speed drifts, so the two take turns and the median counts.
    cells = "m: [5, 10], n: {from: 50, to: 500, step: 50}, datasets: [DS1, DS2]"
    heavy = f"{{{cells}, algorithms: [{', '.join(GREEDIES)}]}}"
    pairs = [[solve("heavy", heavy, 2, "--force", "--jobs", jobs).seconds for jobs in (1, 2)] for _ in range(3)]
    print("Seconds with one worker and with two:", "; ".join(f"{one:.1f} and {two:.1f}" for one, two in pairs))
    guard("speed-up of two workers", median(one / two for one, two in pairs), least=1.5)

    light = "{m: [2, 3, 4, 5, 6], n: {from: 6, to: 30}, datasets: [DS1, DS2], algorithms: [pm, pr, pre, pr-myopic]}"
    process, runs = solve("light", light, 10, "--jobs", 1), load_results(folder / "light").runs
    guard("overhead a run, ms", 1000 * (process.seconds - runs["seconds"].sum()) / len(runs), most=2)

    solve("light", light, 100)
    assert len(load_results(folder / "light").done) == 100_000
    again, summary = solve("light", light, 100), command("table", "summary", "--results", folder / "light")
    for what, process in (("a rerun with nothing to do", again), ("table summary", summary)):
        guard(f"100,000 runs: {what}, s", process.seconds, most=10)
        guard(f"100,000 runs: {what}, MB", process.megabytes, most=500)
