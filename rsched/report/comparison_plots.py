"""The figures of algorithms on the instances that they share. Each comparison has a panel, or a row of them."""

import json
import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rsched.errors import counted
from rsched.experiment.results import SAMPLED, Results
from rsched.model.objectives import OBJECTIVES
from rsched.model.ticks import Floats
from rsched.report.comparison import Comparison
from rsched.report.figure import literal
from rsched.report.plot_style import Styles, add_legend, panels, set_title, that_fit, tidy, without
from rsched.report.statistics import mean_interval

_PANEL = (3.8, 2.8)  # inches
_MOMENTS = 200  # at which a convergence curve is drawn
_SOONEST = 1e-5  # seconds; the earliest that its axis shows


def profile(comparisons: Sequence[Comparison], styles: Styles) -> Figure:
    """Performance profiles: the share of instances on which each algorithm is within some distance of the best."""
    comparisons = that_fit(comparisons, "comparisons")
    figure, axes = panels(len(comparisons), _PANEL)
    for ax, comparison in zip(axes, comparisons, strict=True):
        values = comparison.values
        excess = pd.DataFrame(
            _excess(comparison, values.to_numpy(), values.min(axis=1).to_numpy()), columns=list(values)
        )
        end = 1.05 * float(excess.max().max()) or 1.0
        for label in excess:
            points, counts = np.unique(excess[label], return_counts=True)
            shares = 100 * np.append(0, counts.cumsum()) / len(excess)
            x, y = np.concatenate([[0], points, [end]]), np.append(shares, 100)
            ax.step(x, y, where="post", linewidth=1.3, markersize=4, markevery=(0.05, 0.2), **styles[label])
        ax.set_xscale("symlog", linthresh=10 ** np.floor(np.log10(end / 10)))
        ax.xaxis.set_major_formatter("{x:g}")
        ax.set(xlim=(0, end), ylim=(0, 102))
        tidy(ax, _excess_title(comparison, "the best"), "% of instances within that")
        set_title(ax, comparison.subject)
    add_legend(figure, _shown(comparisons, styles))
    return figure


def typical_days(comparisons: Sequence[Comparison], styles: Styles) -> Figure:
    """The worst case against each measure of a typical day, which is taken from the best on the same instance."""
    comparisons = that_fit(comparisons, "comparisons")
    figure = Figure(figsize=(8.1, 3 * len(comparisons) + 0.5), layout="constrained")
    points = {label: without(style, "linestyle") for label, style in _shown(comparisons, styles).items()}
    for row, comparison in zip(figure.subfigures(len(comparisons), squeeze=False).flat, comparisons, strict=True):
        worst = comparison.by_unit()
        title = f"The worst case and a typical day: means of {comparison.subject}"
        if len(worst) > 1:
            title += f", with 95% intervals over {counted(len(worst), comparison.unit)}"
        row.suptitle(title, fontsize=9, **literal([title]))
        for ax, (measure, words) in zip(row.subplots(1, len(SAMPLED), sharex=True), SAMPLED.items(), strict=True):
            typical = comparison.others[measure]
            excess = comparison.by_unit(typical.sub(typical.min(axis=1), axis=0))
            for label in worst:
                x, across = np.nan_to_num(mean_interval(worst[label]))
                y, up = np.nan_to_num(mean_interval(excess[label]))
                ax.errorbar(x, y, up, across, markersize=5, elinewidth=0.8, **points[label])
            tidy(ax, OBJECTIVES[comparison.objective].title, f"{words} above the best")
    add_legend(figure, points)
    return figure


def convergence(results: Results, comparisons: Sequence[Comparison], styles: Styles) -> Figure | None:
    """Each algorithm's mean excess over the best known value against time, from when all its runs have a schedule."""
    traced = [(one, one.runs(results).dropna(subset=["value", "trace"])) for one in comparisons]
    drawn = that_fit([(comparison, runs) for comparison, runs in traced if len(runs)], "comparisons")
    if not drawn:
        return None
    figure, axes = panels(len(drawn), (4.6, 3.2) if len(drawn) == 1 else _PANEL)
    assert results.best_values is not None
    for ax, (comparison, runs) in zip(axes, drawn, strict=True):
        _draw_convergence(ax, comparison, runs, results.best_values[runs.index], styles)
    labels = {label for _, runs in drawn for label in runs["label"]}
    add_legend(figure, {label: style for label, style in styles.items() if label in labels})
    return figure


def _draw_convergence(ax: Axes, comparison: Comparison, runs: pd.DataFrame, best: pd.Series, styles: Styles) -> None:
    traces = [json.loads(text) for text in runs["trace"]]
    first = max(min(trace[0]["seconds"] for trace in traces), _SOONEST)
    last = max(trace[-1]["seconds"] for trace in traces)
    moments = np.geomspace(first, 1.2 * max(first, last), _MOMENTS)
    values = np.array([_values_at(trace, moments) for trace in traces])
    excess = pd.DataFrame(_excess(comparison, values, best.to_numpy()), runs.index)
    top = 0.0
    for label, own in runs.groupby("label", sort=False):
        curves = excess.loc[own.index].dropna(axis="columns")
        mean = curves.groupby(own[comparison.unit_column]).mean().mean()
        x = moments[list(curves.columns)]
        ax.step(x, mean, where="post", linewidth=1.2, markersize=3.5, markevery=0.15, clip_on=False, **styles[label])
        top = max(top, mean.max())
    ax.set_xscale("log")
    ax.set_yscale("symlog", linthresh=10 ** np.floor(np.log10((top or 1.0) / 30)))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.set_ylim(bottom=0)
    tidy(ax, "seconds", _excess_title(comparison, "the best known"))
    set_title(ax, comparison.subject)


def _values_at(trace: list[dict[str, float]], moments: Floats) -> Floats:
    """NaN before the first report."""
    values = np.array([math.nan, *(point["value"] for point in trace)])
    return values[np.searchsorted([point["seconds"] for point in trace], moments, "right")]


def _excess(comparison: Comparison, values: Floats, best: Floats) -> Floats:
    """Of each row over its best. A regret can be zero, so its excess is a difference, and not a percentage."""
    if OBJECTIVES[comparison.objective].is_regret:
        return values - best[:, None]
    return 100 * (values / best[:, None] - 1)


def _excess_title(comparison: Comparison, over: str) -> str:
    objective = OBJECTIVES[comparison.objective]
    return f"{objective.short_title} above {over}{'' if objective.is_regret else ' (%)'}"


def _shown(comparisons: Sequence[Comparison], styles: Styles) -> Styles:
    labels = {label for comparison in comparisons for label in comparison.values}
    return {label: style for label, style in styles.items() if label in labels}
