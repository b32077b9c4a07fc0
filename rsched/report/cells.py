"""Runs gathered over their replications, as tables and plots show them."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import pandas as pd

from rsched.errors import counted, listing
from rsched.experiment.results import Results
from rsched.report.statistics import DECIMALS, half_width
from rsched.report.table import code, fixed

CELL = ["dataset", "m", "n"]


def gather(runs: pd.DataFrame, keys: Sequence[str], measure: str) -> pd.DataFrame:
    """For each group: the mean `value`, half its 95% interval `ci95`, and counts of `runs`, `failed`, `missing`.

    The repeats of a replication are averaged first, and count as one of the `units` behind the interval.
    """
    marked = runs.assign(failed=runs["status"] == "failed", missing=runs["status"] == "missing")
    cells = marked.groupby(list(keys), sort=False).agg(
        runs=(measure, "count"), failed=("failed", "sum"), missing=("missing", "sum")
    )
    if "repeat" in runs:
        runs = runs.groupby([*keys, "replication"], sort=False, as_index=False)[measure].mean()
    means = runs.groupby(list(keys), sort=False)[measure].agg(value="mean", ci95="std", units="count")
    means["ci95"] = half_width(means["ci95"], means["units"])
    return means.join(cells).reset_index()


def slacks(runs: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """For each group, how far below its mean the true regret may be, `bracket`, and the least possible value, `gap`.

    Only some runs' bounds prove nothing of a mean, so the gap is then unknown.
    """
    done = runs[runs["value"].notna()]
    groups = done.assign(bracket=widths(done), gap=done["value"] - done["lower_bound"]).groupby(list(keys))
    means = groups[["bracket", "gap"]].mean()
    return means.assign(gap=means["gap"].where(groups["gap"].count() == groups.size()))


def own_seconds(runs: pd.DataFrame) -> pd.Series:
    """The algorithm's time without judging. A store of format 1 has only the two together."""
    return runs["algorithm_seconds"].fillna(runs["seconds"])


def widths(runs: pd.DataFrame) -> pd.Series:
    """How far below its value each run's true regret may be; 0 where the value is exact."""
    return (runs["value"] - runs["regret_lower"]).fillna(0)


def floors(cells: pd.DataFrame) -> pd.Series:
    """The least that each cell's mean may be, given its `bracket`. With a run failed or missing, it may be anything."""
    return (cells["value"] - cells["bracket"].fillna(0)).where(cells["failed"] + cells["missing"] == 0, -math.inf)


def is_best(values: pd.DataFrame, floors: pd.DataFrame, *, alone: bool = False) -> pd.DataFrame:
    """Where a value is certain to be no worse than any other in its row, or with `alone` better than all.

    A true value lies between its floor and the one given, so intervals that overlap decide nothing.
    """
    leads = pd.DataFrame({name: floors.drop(columns=name).min(axis=1) - values[name] for name in values})
    leads = leads.fillna(math.inf).round(DECIMALS)
    return ((leads > 0) if alone else (leads >= 0)) & (floors > -math.inf)


def decimals_for(values: pd.Series, least: int) -> int:
    """Enough decimals to show three digits of a typical value."""
    typical = values[values > 0].median()
    return least if math.isnan(typical) else min(max(least, 2 - math.floor(math.log10(typical))), 7)


def regret_notes(runs: pd.DataFrame) -> list[str]:
    """Whose true regrets are known only as intervals."""
    unsure = widths(runs).loc[lambda width: width > 0]
    if unsure.empty:
        return []
    whose = [f"{count} of {label}" for label, count in runs.loc[unsure.index, "label"].value_counts(sort=False).items()]
    return [
        f"≤: In {counted(len(unsure), 'run')} the regret is the upper end of an interval, "
        f"{unsure.mean():.3g} wide on average: {', '.join(whose)}. A larger {code('judging')} budget narrows them."
    ]


def time_notes(runs: pd.DataFrame) -> list[str]:
    """Whose times include the judging of a true regret."""
    mixed = runs[runs["regret_lower"].notna() & runs["algorithm_seconds"].isna() & runs["lower_bound"].isna()]
    if mixed.empty:
        return []
    whose = listing(list(mixed["label"].unique()))
    return [
        f"The times of {whose} include judging, as an earlier rsched stored them. {code('--force')} measures them anew."
    ]


def with_interval(mean: float, half: float, decimals: int = 1) -> str:
    """'12.3', or '12.3 ± 1.4' where there is an interval."""
    return fixed(mean, decimals) + ("" if math.isnan(half) else f" ± {fixed(half, decimals)}")


def cell_text(cell: Any, factor: float = 1, decimals: int = 1) -> str:
    """A row of `gather` as a table shows it."""
    if not cell.runs:
        return "failed" if cell.failed else "missing"
    gaps = [f"{count} {word}" for count, word in ((cell.failed, "failed"), (cell.missing, "missing")) if count]
    return with_interval(cell.value * factor, cell.ci95 * factor, decimals) + (f" ({', '.join(gaps)})" if gaps else "")


def marked_text(cell: Any, factor: float = 1, decimals: int = 1) -> str:
    """`cell_text` for a row that also has `slacks`, with ≤ for a bracket and † for a gap."""
    return ("≤ " if cell.bracket > 0 else "") + cell_text(cell, factor, decimals) + ("†" if cell.gap > 0 else "")


def interval_notes(cells: pd.DataFrame) -> list[str]:
    """What '±' means, if it appears."""
    notes = []
    if (most := cells["units"].max()) > 1:
        notes.append(f"Means over {most:.0f} replications, ± half their 95% confidence interval.")
    if (cells["runs"] > cells["units"]).any():
        notes.append("An algorithm's repeats on one instance are averaged, and count as one value.")
    return notes


def gap_notes(results: Results, failed: int, missing: int) -> list[str]:
    """The command that fills the gaps, if there are any."""
    gaps = [
        f"{counted(int(count), 'run')} {word}" for count, word in ((failed, "failed"), (missing, "missing")) if count
    ]
    return [f"{' and '.join(gaps)}. Fill the gaps with {code(results.command())}."] if gaps else []


def status_notes(results: Results) -> list[str]:
    """`gap_notes` for the whole study, the runs whose judging is still to come, and those with a false bound."""
    statuses = results.runs["status"]
    notes = gap_notes(results, (statuses == "failed").sum(), (statuses == "missing").sum())
    if results.unjudged:
        notes.append(f"{counted(results.unjudged, 'run')} not yet judged. Finish with {code(results.command())}.")
    return notes + [
        f"The lower bound of {label} is false in {counted(count, 'run')}, as another run did better. It is left out."
        for label, count in Counter(results.refuted).items()
    ]
