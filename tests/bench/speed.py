"""The greedies, start-up, and deadlines."""

import json
import os
import signal
import time
from unittest.mock import patch

import rsched
from tests.bench.measure import command, ds1, ds1_file, guard, show, timed
from tests.literal import Paper
from tests.support import DATA, GREEDIES, ROOT, start


def greedy(folder, _):
    rows = {}
    for name in GREEDIES:
        # The literal myopic rules would take days at the larger size.
        instance = ds1(5, 20) if name.endswith("myopic") else ds1(10, 150)
        ours, result = timed(rsched.solve, instance, name, repeat=9)
        literal, schedule = timed(Paper.of(instance).greedy, name)
        assert list(map(list, result.schedule.sequences)) == schedule
        rows[name] = [name, instance.m, instance.n, round(1000 * ours, 1), round(1000 * literal), round(literal / ours)]
    show(rows.values(), "algorithm", "m", "n", "rsched (ms)", "literal (ms)", "times faster")
    guard("PRE, times faster than the literal one", rows["pre"][-1], least=500)
    large = ds1_file(folder, 20, 5000)
    for name, most in (("pm", 20), ("pr", 50), ("pre", 80)):
        guard(f"{name} at ⟨15,500⟩, ms", 1000 * timed(rsched.solve, ds1(15, 500), name, repeat=15)[0], most=most)
        process = command("solve", large, "-a", name, "--json")
        guard(f"{name} at ⟨20,5000⟩, whole process, s", process.seconds, most=10)
        guard(f"{name} at ⟨20,5000⟩, MB", process.megabytes, most=500)


def sampling(_, __):
    instance = ds1(20, 500)
    schedule = rsched.solve(instance, "pm").schedule
    seconds, _ = timed(lambda: rsched.evaluate(instance, schedule, scenarios=10_000), repeat=5)
    guard("10,000 typical days of ⟨20,500⟩, s", seconds, most=1)


def startup(folder, _):
    def median(*arguments):
        return sorted(command(*arguments).seconds for _ in range(7))[3]

    with patch.dict(os.environ, NUMBA_CACHE_DIR=str(folder / "kernels")):
        guard("a first solve, which compiles, s", command("solve", DATA / "golden/tiny.csv").seconds, most=30)
    guard("rsched --help, s", median("--help"), most=0.3)
    guard("a cached small solve, whole process, s", median("solve", DATA / "golden/tiny.csv"), most=2.5)
    steps = [["generate"], ["solve"], ["table"], ["table", "--format", "latex"], *[["table", "--published"]] * 2]
    guard("the steps of make paper, s", sum(command(*step, cwd=folder).seconds for step in steps), most=25)


def deadlines(folder, _):
    large = ds1_file(folder, 20, 5000)
    of_pre = rsched.solve(rsched.read(large), "pre").value
    for name in ("search", "exact"):
        process = command("solve", large, "-a", name, "--time-limit", 10, "--json")
        result = json.loads(process.output)
        guard(f"{name} at ⟨20,5000⟩ (bound {result['lower_bound']}), against PRE", result["value"], most=of_pre - 1)
        guard(f"{name} at ⟨20,5000⟩, MB", process.megabytes, most=1000)
    rsched.solve(ds1(2, 5))
    # A steady flow that just fills its machines keeps every release date critical.
    steady = rsched.Instance.from_arrays(range(0, 10**6, 10), range(35, 10**6 + 35, 10), [[20, 20]] * 100_000)
    overruns = [
        rsched.solve(instance, objective=objective, time_limit=limit).seconds - 1.1 * limit
        for instance in (ds1(20, 500), ds1(20, 5000), ds1(20, 100_000), steady)
        for objective in ("relaxed", "regret")
        for limit in (0.1, 2)
    ]
    guard("longest overrun of a time limit + 10%, up to ⟨20,100000⟩, s", max(overruns), most=1)
    for arguments in ([large, "--objective", "regret"], [ROOT / "configs/beyond.yaml", "--out", folder / "stopped"]):
        with start("solve", *arguments) as process:
            time.sleep(4)
            process.send_signal(signal.SIGINT)
            seconds, _ = timed(process.communicate)
        assert process.returncode == 130
        guard(f"Ctrl-C on solve {arguments[0].name}, s", seconds, most=2)
