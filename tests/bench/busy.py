"""Busy shops, on which the true regret is hardest: `exact` beside `latest`, and alone."""

from pathlib import Path
from statistics import mean

import rsched
from rsched.experiment.config import read_config
from rsched.experiment.results import load_results
from tests.bench.measure import command, guard, show

CONFIG = Path(__file__).with_name("busy.yaml")


def busy(folder, _options):
    """Both are judged by the same limits on the scenarios' optima."""
    command("solve", CONFIG, "--out", folder, "--jobs", 1)
    runs = load_results(folder).runs.pivot(index=["dataset", "m", "replication"], columns="algorithm")
    upper, lower = runs["value"], runs["regret_lower"]
    show([[name, upper[name].mean(), runs["algorithm_seconds"][name].mean()] for name in upper], "", "regret", "s")
    print(f"exact is surely better on {(upper['exact'] < lower['latest']).sum()} of {len(runs)}")
    guard("2 s: instances on which latest is surely better", (upper["latest"] < lower["exact"]).sum(), most=4)


def busy_alone(_folder, _options):
    instances = [source.build() for source in dict.fromkeys(run.source for run in read_config(CONFIG).runs())]
    for seconds, most in ((2, 5), (10, 2)):
        results = [rsched.solve(instance, objective="regret", time_limit=seconds) for instance in instances]
        guard(f"{seconds} s: mean of value − bound", mean(one.value - one.lower_bound for one in results), most=most)
    guard("10 s: proved", sum(one.status == "optimal" for one in results), least=9)
