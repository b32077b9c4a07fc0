"""Runs gathered over their replications, as tables and plots show them."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from rsched.errors import counted
from rsched.experiment.results import Results
from rsched.report.statistics import half_width
from rsched.report.table import fixed

CELL = ["dataset", "m", "n"]


def gather(runs: pd.DataFrame, keys: Sequence[str], measure: str) -> pd.DataFrame:
    """For each group: the mean `value`, half its 95% interval `ci95`, and counts of `runs`, `failed`, `missing`."""
    marked = runs.assign(failed=runs["status"] == "failed", missing=runs["status"] == "missing")
    cells = marked.groupby(list(keys), sort=False, as_index=False).agg(
        value=(measure, "mean"),
        ci95=(measure, "std"),
        runs=(measure, "count"),
        failed=("failed", "sum"),
        missing=("missing", "sum"),
    )
    return cells.assign(ci95=half_width(cells["ci95"], cells["runs"]))


def decimals_for(values: pd.Series, least: int) -> int:
    """Enough decimals to show three digits of a typical value."""
    typical = values[values > 0].median()
    return least if math.isnan(typical) else min(max(least, 2 - math.floor(math.log10(typical))), 7)


def regret_notes(runs: pd.DataFrame) -> list[str]:
    """A warning where a true regret is known only as an interval."""
    widths = (runs["value"] - runs["regret_lower"]).loc[lambda width: width > 0]
    if widths.empty:
        return []
    return [
        f"In {counted(len(widths), 'run')} the regret is the upper end of an interval, "
        f"{widths.mean():.3g} wide on average."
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


def interval_notes(cells: pd.DataFrame) -> list[str]:
    """What '±' means, if it appears."""
    most = int(cells["runs"].max()) if len(cells) else 0
    return [f"Means over {most} replications, ± half their 95% confidence interval."] if most > 1 else []


def gap_notes(results: Results, failed: int, missing: int) -> list[str]:
    """The command that fills the gaps, if there are any."""
    gaps = [
        f"{counted(int(count), 'run')} {word}" for count, word in ((failed, "failed"), (missing, "missing")) if count
    ]
    return [f"{' and '.join(gaps)}. Fill the gaps with `{results.command()}`."] if gaps else []


def status_notes(results: Results) -> list[str]:
    """`gap_notes` for the whole study."""
    statuses = results.runs["status"]
    return gap_notes(results, (statuses == "failed").sum(), (statuses == "missing").sum())
