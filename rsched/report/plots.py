"""`rsched plot`: the figures of a study."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rsched.experiment.results import SAMPLED, Results
from rsched.model.objectives import OBJECTIVES, RELAXED
from rsched.report import figure as colours
from rsched.report.agreement import matched_runs
from rsched.report.cells import CELL, gather, own_seconds, widths
from rsched.report.comparison import comparisons
from rsched.report.comparison_plots import convergence, profile, typical_days
from rsched.report.figure import literal
from rsched.report.names import shorten
from rsched.report.paper import PSEUDOCODE, RULES, beside, published
from rsched.report.plot_style import (
    PANELS_IN_A_ROW,
    Style,
    Styles,
    add_legend,
    draw_line,
    side_by_side,
    styles_for,
    that_fit,
    tidy,
    without,
)
from rsched.report.sweep_plot import by_level, swept_key

_MOST_FILES = 60
_AXES = {"n": "jobs n", "m": "machines m"}

_HOLLOW: Style = {"linestyle": "", "markerfacecolor": "none", "markeredgewidth": 0.7}
_READINGS: Styles = {
    "published": {"color": "black", "marker": "o", "linestyle": ""},
    "ours, ties as in the text": {"color": colours.BLUE},
    "ours, ties as in the pseudocode": {"color": colours.VERMILION, "linestyle": "--"},
}


def study_figures(
    results: Results, *, with_published: bool = False, x: str | None = None
) -> Iterator[tuple[str, Figure]]:
    """Each figure that the results allow, with a name for its file. With `x`, only the value against that key."""
    key = None if x is None else swept_key(results, x)
    for objective in results.done["objective"].unique():
        if key is None or key in _AXES:
            yield from _figures(results, objective, key, with_published=with_published)
        elif figure := by_level(results, objective, key):
            name = re.sub(r"[^\w.+-]", "_", key)
            yield f"{OBJECTIVES[objective].figure}-by-{name}", figure
    if with_published and key is None and not (means := _agreement_means(results)).empty:
        yield "agreement", _agreement(means)


def _figures(
    results: Results, objective: str, only_size: str | None, *, with_published: bool
) -> Iterator[tuple[str, Figure]]:
    runs = results.done[results.done["objective"] == objective]
    stem, title = OBJECTIVES[objective].figure, OBJECTIVES[objective].title
    suffix = "" if objective == RELAXED.name else f"-{stem}"
    styles = styles_for(results.labels(results.done))
    unsure = runs.loc[widths(runs) > 0, "label"].unique()
    marked = styles | {label: styles[label] | {"label": f"{label} (upper end)"} for label in unsure}
    values = _cells(runs, "value")
    times = _cells(runs.assign(seconds=own_seconds), "seconds")
    if with_published and objective == RELAXED.name:
        values = beside(values, published("relaxed_regret"))
        times = beside(times, published("seconds"))
    # With one size in all, the figure against n stays, as it is the only one of the values.
    sizes = [size for size in _AXES if values.groupby("dataset")[size].nunique().max() > 1] or ["n"]
    for size in [only_size] if only_size else sizes:
        yield f"{stem}-by-{size}", _by_size(values, size, title, marked)
    if only_size:
        return
    if not runs["generated"].all():
        yield f"{stem}-by-file", _by_file(runs[~runs["generated"]], title, marked)
    yield f"time{suffix}", _by_size(times, sizes[0], "running time (s)", styles, log=True)
    compared = [comparison for comparison in comparisons(results) if comparison.objective == objective]
    if compared:
        yield f"profile{suffix}", profile(compared, marked)
    if sampled := [comparison for comparison in compared if SAMPLED.keys() <= comparison.others.keys()]:
        yield f"typical-days{suffix}", typical_days(sampled, marked)
    if "trace" in runs and (figure := convergence(results, compared, marked)):
        yield f"convergence{suffix}", figure


def _cells(runs: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Means by size. Files make one family, in which each file counts once."""
    keys = [*CELL, "label", "algorithm"]
    files = gather(runs[~runs["generated"]], keys, measure).assign(dataset="files", status="")
    both = gather(runs[runs["generated"]], keys, measure), gather(files, keys, "value")
    return pd.concat([part for part in both if len(part)], ignore_index=True)


def _by_size(cells: pd.DataFrame, size: str, title: str, styles: Styles, *, log: bool = False) -> Figure:
    other = "m" if size == "n" else "n"
    rows = _panels(cells, size, other)
    columns = max(map(len, rows))
    figure = Figure(figsize=(max(4.6, 2.7 * columns), 2.3 * len(rows) + 0.8), layout="constrained")
    grid = figure.subplots(len(rows), columns, squeeze=False, sharey=log)
    for row, panels in zip(grid, rows, strict=True):
        for ax in row[len(panels) :]:
            ax.set_visible(False)
        for ax, (dataset, value) in zip(row, panels, strict=False):
            _draw_panel(ax, cells[(cells["dataset"] == dataset) & (cells[other] == value)], size, styles)
            tidy(ax, _AXES[size], title if ax is row[0] else "")
            gap = " " if len(dataset) <= 24 else "\n"
            ax.set_title(f"{shorten(dataset, 36)},{gap}{other} = {value}", fontsize=9, **literal([dataset]))
            if log:
                ax.set_yscale("log")
    entries = {label: style for label, style in styles.items() if label in set(cells["label"])}
    if "published" in cells and cells["published"].notna().any():
        entries["published"] = {"color": "grey", "marker": "o"} | _HOLLOW
    add_legend(figure, entries)
    return figure


def _panels(cells: pd.DataFrame, size: str, other: str) -> list[list[tuple[Any, int]]]:
    """Rows of panels, each a dataset and a value of the other size. A dataset has a row, unless all have one panel."""
    rows = []
    for dataset, part in that_fit(list(cells.groupby("dataset", sort=False)), "datasets"):
        points = part.groupby(other)[size].nunique()
        fullest = points.index[points * 2 > points.max()]
        chosen = fullest[np.unique(np.linspace(0, len(fullest) - 1, PANELS_IN_A_ROW).round().astype(int))]
        rows.append([(dataset, value) for value in chosen])
    if any(len(row) > 1 for row in rows):
        return rows
    return [[row[0] for row in rows[k : k + PANELS_IN_A_ROW]] for k in range(0, len(rows), PANELS_IN_A_ROW)]


def _draw_panel(ax: Axes, panel: pd.DataFrame, size: str, styles: Styles) -> None:
    """At a single size the algorithms stand side by side, or their intervals would hide each other."""
    sizes, labels = panel[size].unique(), [label for label in styles if label in set(panel["label"])]
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    if len(sizes) == 1:
        panel = panel.assign(**{size: sizes[0] + panel["label"].map(side_by_side(labels))})
        ax.set(xticks=sizes, xlim=(sizes[0] - 0.5, sizes[0] + 0.5))
    for label, line in panel.sort_values(size).groupby("label"):
        draw_line(ax, line, size, styles[label])
        if "published" in line and PSEUDOCODE.get(label) not in labels:  # once for both readings
            ax.plot(line[size], line["published"], markersize=4.5, **styles[label] | _HOLLOW)


def _agreement_means(results: Results) -> pd.DataFrame:
    """By rule and n, the means over the cells of Tables 1 and 3, from the replications that have them all."""
    cells = published().query("table in (1, 3)")[CELL].drop_duplicates()
    runs = matched_runs(results).astype({"dataset": str}).merge(cells)
    runs = runs[runs.groupby(["algorithm", "replication"])["value"].transform("count") == len(cells)]
    means = runs.groupby(["algorithm", "n", "replication"], as_index=False)[["value", "published"]].mean()
    theirs = means.groupby(["algorithm", "n"], as_index=False)["published"].first()
    return gather(means.assign(status=""), ["algorithm", "n"], "value").merge(theirs)


def _agreement(means: pd.DataFrame) -> Figure:
    """A panel for each rule: its published values, and ours under each reading."""
    rules = list(means.groupby(means["algorithm"].replace(PSEUDOCODE)))
    figure = Figure(figsize=(max(5.6, 2.7 * len(rules)), 3.3), layout="constrained")
    figure.suptitle("Means over the cells of Tables 1 and 3", fontsize=9)
    row, shown = figure.subplots(1, len(rules), squeeze=False, sharey=True)[0], {"published"}
    for ax, (rule, lines) in zip(row, rules, strict=True):
        for algorithm, line in lines.groupby("algorithm"):
            reading = f"ours, ties as in the {'pseudocode' if algorithm in PSEUDOCODE else 'text'}"
            draw_line(ax, line, "n", _READINGS[reading])
            shown.add(reading)
        ax.plot(line["n"], line["published"], markersize=5, **_READINGS["published"])
        tidy(ax, _AXES["n"], RELAXED.title if ax is row[0] else "")
        ax.set_title(RULES[rule], fontsize=11)
    row[0].set_ylim(bottom=0)
    add_legend(figure, {reading: style for reading, style in _READINGS.items() if reading in shown})
    return figure


def _by_file(runs: pd.DataFrame, title: str, styles: Styles) -> Figure:
    names = list(runs["dataset"].unique())
    cells, shown = gather(runs, ["dataset", "label"], "value"), names[:_MOST_FILES]
    figure = Figure(figsize=(6.5, 0.3 * len(shown) + 1.5), layout="constrained")
    ax, labels = figure.subplots(), list(cells["label"].unique())
    for k, label in enumerate(labels):
        own = cells[cells["label"] == label].set_index("dataset").reindex(shown)
        y = np.arange(len(shown)) + 0.6 * (k + 0.5) / len(labels) - 0.3
        ax.errorbar(own["value"], y, xerr=own["ci95"].fillna(0), markersize=4, **without(styles[label], "linestyle"))
    tidy(ax, title + (f" (the first {len(shown)} of {len(names)} files)" if names != shown else ""), "")
    ax.set_yticks(range(len(shown)), [shorten(name, 36) for name in shown], **literal(shown))
    ax.set_ylim(len(shown) - 0.5, -0.5)
    add_legend(figure, {label: without(styles[label], "linestyle") for label in labels})
    return figure
