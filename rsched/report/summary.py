"""`table summary`: algorithms side by side, with paired tests."""

import math
from itertools import combinations

import numpy as np
import pandas as pd

from rsched.errors import InputError, counted
from rsched.experiment.results import OF_REPEATS, SAMPLED, Results
from rsched.formats.best_known import BestKnown
from rsched.report.best_known import against_best_known, for_grid
from rsched.report.cells import decimals_for, is_best, regret_notes, status_notes, time_notes, with_interval
from rsched.report.comparison import Comparison, comparisons, one_label
from rsched.report.statistics import holm, mean_interval, wilcoxon_within
from rsched.report.table import ReportTable, code, fixed

_LEVEL = 0.05


def summary_tables(
    results: Results, best_known: BestKnown | None = None, against: str | None = None
) -> list[ReportTable]:
    """A summary of each comparison, followed by its tests: of every pair, or of one algorithm `against` the rest."""
    tables, known = [], for_grid(results, best_known) if best_known else None
    control = None if against is None else one_label(results, against)
    for comparison in comparisons(results):
        labels, units = list(comparison.values), len(comparison.by_unit())
        pairs = list(combinations(labels, 2))
        if control:
            pairs = [(control, other) for other in labels if other != control and control in labels]
        untested = (
            [f"There is no test: it takes several {comparison.unit}s."] if control and pairs and units < 2 else []
        )
        summary = _summary(results, comparison, untested)
        if known and comparison.unit == "instance":
            summary = against_best_known(summary, comparison, known)
        tables.append(summary.at_levels(comparison.levels))
        if pairs and units > 1:
            tables.append(_tests(comparison, pairs, results.key(comparison.objective)).at_levels(comparison.levels))
    if not tables:
        raise InputError(f"{results.folder}: no instance has a result of every algorithm; run `{results.command()}`")
    return tables


def _summary(results: Results, comparison: Comparison, remarks: list[str]) -> ReportTable:
    values, floors, by_unit = comparison.values, comparison.floors, comparison.by_unit()
    intervals = [mean_interval(by_unit[label]) for label in values]
    sampled = [name for name in SAMPLED if name in comparison.others and results.measure == "value"]
    of_repeats = [name for name in OF_REPEATS if name in comparison.others]
    data = pd.DataFrame(
        {
            "objective": comparison.objective,
            "instances": len(values),
            "mean": [mean for mean, _ in intervals],
            "ci95": [half for _, half in intervals],
            "wins": is_best(values, floors).sum(),
            "sole_wins": is_best(values, floors, alone=True).sum(),
            "gap_to_bound": values.sub(comparison.bounds, axis=0).mean(),
            "proved": comparison.proved.sum().astype(int),
            **{name: comparison.others[name].mean() for name in ("seconds", "algorithm_seconds")},
            "intervals": (floors < values).sum(),
            "mean_lower": comparison.by_unit(floors).mean(),
            **{name: comparison.by_unit(comparison.others[name]).mean() for name in sampled + of_repeats},
        },
        index=values.columns,
    ).reset_index(names="algorithm")
    decimals, rows, has_bounds = decimals_for(by_unit.stack(), 2), [], results.measure == "value"
    for r in data.itertuples():
        mean, gap = "≤ " * (r.intervals > 0) + with_interval(r.mean, r.ci95, decimals), fixed(r.gap_to_bound, decimals)
        bounds = [gap, str(r.proved)] * has_bounds
        rows.append([r.algorithm, mean, str(r.wins), str(r.sole_wins), *bounds, fixed(r.algorithm_seconds, 3)])
        rows[-1] += [fixed(getattr(r, name), decimals_for(data[name], 1)) for name in sampled]
        if of_repeats:
            rows[-1] += [("≤ " if r.intervals else "") + fixed(r.best, decimals), fixed(r.spread, decimals)]
    titles = ["algorithm", "mean", "wins", "sole wins", *["gap to bound", "proved"] * has_bounds, "mean seconds"]
    ranked = {1: ("mean", "mean_lower")} | {k: (name, name) for k, name in enumerate(sampled, len(titles))}
    titles += [SAMPLED[name] for name in sampled] + of_repeats
    best = [
        (row, column)
        for column, ends in ranked.items()
        for row, flag in enumerate(is_best(*(pd.DataFrame([data[end].to_numpy()]) for end in ends)).iloc[0])
        if flag and len(data) > 1
    ]
    caption = f"The {results.title(comparison.objective)} on {counted(len(values), 'shared instance')}"
    notes = _notes(results, comparison, is_sampled=bool(sampled)) + remarks
    columns = [("", title) for title in titles]
    return ReportTable("summary", caption, columns, rows, data, notes, 1, best, key=results.key(comparison.objective))


def _notes(results: Results, comparison: Comparison, *, is_sampled: bool) -> list[str]:
    runs = comparison.runs(results)
    notes = ["Wins: instances on which no algorithm here did better. Sole wins: those on which all others did worse."]
    if unsure := regret_notes(runs):
        notes += [f"{unsure[0]} An interval that overlaps another's is no win."]
    if bounded := int(comparison.bounds.count()):
        notes.append(
            f"Gap: the mean excess over the best proven lower bound, known for {counted(bounded, 'instance')}."
        )
    if (units := len(comparison.by_unit())) > 1:
        notes.append(f"± is half the 95% confidence interval over {counted(units, comparison.unit)}.")
    if "best" in comparison.others:
        notes.append(
            "An algorithm's repeats on one instance are averaged. Best and spread: the least of them and their "
            "standard deviation, each as a mean over the instances. A lone run has no spread, and nor have intervals."
        )
    if runs["proof"].notna().all() and results.measure == "value":
        notes.append("Each run's value and bound have a proof, which has been checked.")
    if is_sampled:
        notes.append(
            f"The makespan, its 95th percentile and a job's flow time are those of {int(runs['scenarios'].max()):,} "
            "typical days an instance, the same for every algorithm."
        )
    return notes + time_notes(runs) + status_notes(results)


def _tests(comparison: Comparison, pairs: list[tuple[str, str]], key: str) -> ReportTable:
    """The test is on ranks, and so the ranks name the winner. A few large losses can give it the worse mean."""
    by_unit, floors, records = comparison.by_unit(), comparison.by_unit(comparison.floors), []
    for first, second in pairs:
        ranks = wilcoxon_within(floors[first] - by_unit[second], by_unit[first] - floors[second])
        records.append((first, second, *mean_interval(by_unit[first] - by_unit[second]), *ranks))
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
        f"Two-sided Wilcoxon signed-rank tests on each {comparison.unit}'s mean, Holm-corrected within this table.",
        *_power_notes(comparison, len(pairs)),
    ]
    if (floors < by_unit).any(axis=None):
        notes.append(
            "The differences are of upper ends. The tests and counts take each interval at its least favourable."
        )
    notes += [
        f"{r.better} is better than {r.versus if r.better == r.algorithm else r.algorithm} by ranks but has the worse "
        "mean: where it loses, it loses by more."
        for r in data[(adjusted < _LEVEL) & (tests["sign"] * tests["difference"] < 0)].itertuples()
    ]
    columns = [("", title) for title in titles]
    return ReportTable("summary", caption, columns, rows, data, notes, 2, key=f"{key} tests", key_columns=2)


def _power_notes(comparison: Comparison, tests: int) -> list[str]:
    """Winning on all of k units gives p = 2 / 2^k, and Holm's first step multiplies that by the number of tests."""

    def needed(tests: int) -> int:
        return math.floor(math.log2(2 * tests / _LEVEL)) + 1

    units, rivals = len(comparison.by_unit()), comparison.values.shape[1] - 1
    if units >= needed(tests):
        return []
    fewer = f", or {needed(rivals)} with {code('--against NAME')}" if needed(rivals) < needed(tests) else ""
    return [
        f"No test can reach 5% with {counted(units, comparison.unit)} and {counted(tests, 'test')}, whatever the "
        f"results. That takes at least {counted(needed(tests), comparison.unit)}{fewer}."
    ]
