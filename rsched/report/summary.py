"""`table summary`: algorithms side by side, with paired tests."""

from itertools import combinations

import pandas as pd

from rsched.errors import InputError, counted
from rsched.experiment.results import Results
from rsched.model.objectives import OBJECTIVES
from rsched.report.cells import decimals_for, regret_notes, status_notes, with_interval
from rsched.report.comparison import Comparison, comparisons
from rsched.report.statistics import holm, mean_interval, wilcoxon
from rsched.report.table import Table, fixed


def summary_tables(results: Results) -> list[Table]:
    """A summary of each comparison, followed by its tests where it has several independent units."""
    tables = []
    for comparison in comparisons(results):
        notes = regret_notes(results.runs) if OBJECTIVES[comparison.objective].needs_optima else []
        tables.append(_summary(comparison, notes + status_notes(results)))
        if len(comparison.by_unit()) > 1 and comparison.values.shape[1] > 1:
            tables.append(_tests(comparison))
    if not tables:
        raise InputError(f"{results.folder}: no instance has a result of every algorithm; run `{results.command()}`")
    return tables


def _summary(comparison: Comparison, remarks: list[str]) -> Table:
    values, by_unit = comparison.values, comparison.by_unit()
    is_best = values.eq(values.min(axis=1), axis=0)
    intervals = [mean_interval(by_unit[label]) for label in values]
    data = pd.DataFrame(
        {
            "objective": comparison.objective,
            "instances": len(values),
            "mean": [mean for mean, _ in intervals],
            "ci95": [half for _, half in intervals],
            "wins": is_best.sum(),
            "sole_wins": is_best[is_best.sum(axis=1) == 1].sum(),
            "gap_to_bound": values.sub(comparison.bounds, axis=0).mean(),
            "proved": comparison.proved.sum().astype(int),
            "seconds": comparison.seconds.mean(),
        },
        index=values.columns,
    ).reset_index(names="algorithm")
    decimals = decimals_for(by_unit.stack(), 2)
    rows = [
        [r.algorithm, with_interval(r.mean, r.ci95, decimals), str(r.wins), str(r.sole_wins),
         fixed(r.gap_to_bound, decimals), str(r.proved), fixed(r.seconds, 3)]
        for r in data.itertuples()
    ]  # fmt: skip
    notes = ["Wins: instances on which no algorithm here did better. Sole wins: those on which all others did worse."]
    if bounded := int(comparison.bounds.count()):
        notes.append(
            f"Gap: the mean excess over the best proven lower bound, known for {counted(bounded, 'instance')}."
        )
    if len(by_unit) > 1:
        notes.append(f"± is half the 95% confidence interval over {counted(len(by_unit), comparison.unit)}.")
    caption = f"The {OBJECTIVES[comparison.objective].title} on {counted(len(values), 'shared instance')}"
    titles = ("algorithm", "mean", "wins", "sole wins", "gap to bound", "proved", "mean seconds")
    return Table("summary", caption, [("", title) for title in titles], rows, data, notes + remarks, 1)


def _tests(comparison: Comparison) -> Table:
    by_unit, records = comparison.by_unit(), []
    for first, second in combinations(by_unit, 2):
        differences = by_unit[first] - by_unit[second]
        records.append((first, second, *mean_interval(differences), wilcoxon(differences)))
    data = pd.DataFrame(records, columns=["algorithm", "versus", "difference", "ci95", "p"])
    data = data.assign(p_holm=holm(list(data["p"])), objective=comparison.objective, instances=len(comparison.values))
    decimals = decimals_for(by_unit.stack(), 2)
    rows = [
        [r.algorithm, r.versus, with_interval(r.difference, r.ci95, decimals), f"{r.p:.2g}", f"{r.p_holm:.2g}",
         "not shown" if r.p_holm >= 0.05 else r.algorithm if r.difference < 0 else r.versus]
        for r in data.itertuples()
    ]  # fmt: skip
    caption = f"Paired tests over {counted(len(by_unit), comparison.unit)}"
    titles = ("algorithm", "versus", "difference", "p", "p (Holm)", "better at 5%")
    note = f"Two-sided Wilcoxon signed-rank tests on each {comparison.unit}'s mean, Holm-corrected within this table."
    return Table("summary", caption, [("", title) for title in titles], rows, data, [note], 2)
