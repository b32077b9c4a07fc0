"""`plan` with due dates and downtime, on one thread with its default limit."""

import numpy as np

import rsched
from rsched.experiment.config import read_config
from rsched.shop.sampling import sample_rule
from rsched.shop.search.dispatch import live_finishes
from rsched.shop.workload import Workload
from tests.bench.measure import guard, show
from tests.bench.public import reference
from tests.support import DATA, rows_of


def _planned(path, **options):
    return rsched.plan(rsched.read(path, due="due", weight="weight", **options), threads=1)


def orders(_folder, _options):
    rows, regrets, later = [], [], 0
    for known in rows_of((DATA / "orders" / "reference.csv").read_text()):
        result = _planned(DATA / "orders" / known["instance"], down=known["down"] or None)
        tardiness, value = int(known["tardiness_prototype"]), int(known["regret_prototype"] or known["end_prototype"])
        own = result.due.tardiness, len(result.due.late), result.objective, result.value, result.lower_bound
        rows.append(
            [known["instance"], *own, round(result.sampled.mean_flow, 1), tardiness, value, round(result.seconds, 1)]
        )
        if known["down"]:
            later += result.due.tardiness == tardiness and result.value > value
        else:
            regrets.append(result.value)
    show(
        rows, "list", "tardiness", "late", "objective", "value", "bound", "flow", "known: tardiness", "value", "seconds"
    )
    guard("total weighted tardiness", sum(row[1] for row in rows), most=3100)
    guard("mean regret of the lists with no downtime", np.mean(regrets), most=45)
    guard("lists with downtime that end later than is known to be possible at that tardiness", later, most=0)


def tardiness(_folder, options):
    """OR-Library's wt100: one machine, with published values."""
    rows = []
    for path, known in reference(options, "tardiness"):
        result, published = _planned(path), int(known["best_known"])
        excess = 100 * (result.due.tardiness - published) / max(published, 1)
        rows.append([known["instance"], result.due.tardiness, published, round(excess, 3), round(result.seconds, 1)])
    if not rows:
        return
    show(rows, "instance", "tardiness", "published", "excess %", "seconds")
    guard("at the published value", sum(row[1] <= row[2] for row in rows), least=23)
    guard("worst excess, %", max(row[3] for row in rows), most=0.5)


def live(_folder, _options):
    """The live rule on the instances and the typical days of `make shops` and `make beyond`."""
    rows = []
    for name in ("shops", "beyond"):
        study, figures = read_config(name), []
        for source in dict.fromkeys(run.source for run in study.runs()):
            work = Workload(source.build())
            days = sample_rule(
                work, lambda releases, work=work: live_finishes(work, releases), study.judging.scenarios, study.seed
            )
            figures.append(days[1:])
        rows.append([name, len(figures), *np.mean(figures, axis=0).round(1)])
    show(rows, "config", "instances", "makespan", "95th percentile", "flow time")
