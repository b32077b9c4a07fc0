"""What each method adds, from the config `ablation`."""

from rsched.experiment.results import load_results
from tests.bench.measure import command, show


def methods(folder, _options):
    command("solve", "ablation", "--out", folder)
    report(load_results(folder).runs)


def report(runs):
    runs = runs.assign(gap=runs["value"] - runs["lower_bound"], proved=runs["status"] == "optimal")
    gaps = runs.pivot_table("gap", "label", "dataset", sort=False).round(2)
    totals = runs.groupby("label").agg({"proved": "sum", "algorithm_seconds": "mean"}).round(1)
    table = gaps.join(totals)
    show(table.reset_index().to_numpy().tolist(), "mean value − bound", *table.columns)
