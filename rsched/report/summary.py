"""`table summary`: algorithms side by side, with paired tests."""

from itertools import combinations

import numpy as np
import pandas as pd

from rsched.errors import InputError, counted
from rsched.experiment.results import Results
from rsched.formats.best_known import BestKnown
from rsched.model.objectives import OBJECTIVES
from rsched.report.best_known import against_best_known, for_grid
from rsched.report.cells import decimals_for, regret_notes, status_notes, with_interval
from rsched.report.comparison import Comparison, comparisons
from rsched.report.statistics import DECIMALS, holm, mean_interval, wilcoxon
from rsched.report.table import Table, fixed

_LEVEL = 0.05


def summary_tables(results: Results, best_known: BestKnown | None = None) -> list[Table]:
    """A summary of each comparison, followed by its tests where it has several independent units."""
    tables, known = [], for_grid(results, best_known) if best_known else None
    for comparison in comparisons(results):
        notes = regret_notes(results.runs) if OBJECTIVES[comparison.objective].needs_optima else []
        summary = _summary(comparison, notes + status_notes(results))
        if known and comparison.unit == "instance":
            summary = against_best_known(summary, comparison, known)
        tables.append(summary)
        if len(comparison.by_unit()) > 1 and comparison.values.shape[1] > 1:
            tables.append(_tests(comparison))
    if not tables:
        raise InputError(f"{results.folder}: no instance has a result of every algorithm; run `{results.command()}`")
    return tables


def _summary(comparison: Comparison, remarks: list[str]) -> Table:
    values, by_unit = comparison.values, comparison.by_unit()
    is_best = values.sub(values.min(axis=1), axis=0).round(DECIMALS) == 0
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
    decimals, rows = decimals_for(by_unit.stack(), 2), []
    for r in data.itertuples():
        mean, gap = with_interval(r.mean, r.ci95, decimals), fixed(r.gap_to_bound, decimals)
        rows.append([r.algorithm, mean, str(r.wins), str(r.sole_wins), gap, str(r.proved), fixed(r.seconds, 3)])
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
    """The test is on ranks, and so the ranks name the winner. A few large losses can give it the worse mean."""
    by_unit, records = comparison.by_unit(), []
    for first, second in combinations(by_unit, 2):
        differences = by_unit[first] - by_unit[second]
        records.append((first, second, *mean_interval(differences), *wilcoxon(differences)))
    tests = pd.DataFrame(records, columns=["algorithm", "versus", "difference", "ci95", "p", "won", "lost", "sign"])
    adjusted = np.array(holm(list(tests["p"])))
    data = tests.loc[:, :"p"].assign(
        p_holm=adjusted,
        objective=comparison.objective,
        instances=len(comparison.values),
        won=tests["won"],
        lost=tests["lost"],
        better=tests["algorithm"].where(tests["sign"] < 0, tests["versus"]).where(adjusted < _LEVEL, ""),
    )
    decimals, rows = decimals_for(by_unit.stack(), 2), []
    for r in data.itertuples():
        scores = with_interval(r.difference, r.ci95, decimals), f"{r.won} : {r.lost}", f"{r.p:.2g}", f"{r.p_holm:.2g}"
        rows.append([r.algorithm, r.versus, *scores, r.better or "not shown"])
    caption = f"Paired tests over {counted(len(by_unit), comparison.unit)}"
    titles = ("algorithm", "versus", "difference", "won : lost", "p", "p (Holm)", "better at 5%")
    notes = [
        f"Two-sided Wilcoxon signed-rank tests on each {comparison.unit}'s mean, Holm-corrected within this table."
    ]
    notes += [
        f"{r.better} is better than {r.versus if r.better == r.algorithm else r.algorithm} by ranks but has the worse "
        "mean: where it loses, it loses by more."
        for r in data[(adjusted < _LEVEL) & (tests["sign"] * tests["difference"] < 0)].itertuples()
    ]
    return Table("summary", caption, [("", title) for title in titles], rows, data, notes, 2)
