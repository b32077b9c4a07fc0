"""`rsched plot --x KEY`: the value against a swept key."""

import logging
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rsched.errors import InputError, counted, listing, quote, suggest
from rsched.experiment.results import Results, numbers_or_texts
from rsched.model.objectives import OBJECTIVES
from rsched.report.cells import CELL, gather, widths
from rsched.report.figure import literal
from rsched.report.names import shorten
from rsched.report.plot_style import (
    Style,
    Styles,
    add_legend,
    draw_line,
    panels,
    set_title,
    side_by_side,
    styles_for,
    that_fit,
    tidy,
    without,
)

log = logging.getLogger(__name__)

_MOST_CELLS = 12  # that get a panel each; past it, a dataset's cells are averaged
_MOST_TICKS = 8  # levels that are marked on a numeric axis


class _Panel(NamedTuple):
    title: str
    runs: pd.DataFrame


def swept_key(results: Results, name: str) -> str:
    """The key that `--x` means: one that the runs sweep, or a size."""
    if name.lower() == "objective":
        raise InputError("--x: each objective has figures of its own, as their values cannot be compared")
    keys = [key for key, column in results.level_columns(results.done).items() if column.notna().any()]
    keys += ["m", "n"]
    for key in (name, name.lower().replace("-", "_")):
        if key in keys:
            return key
    raise InputError(f"--x: no run in {results.folder} sweeps {quote(name)}{suggest(name, keys)}")


def by_level(results: Results, objective: str, key: str) -> Figure | None:
    """A line for each algorithm, unless no run for the objective has the key.

    Against an algorithm's key, the algorithms that lack it are level lines.
    """
    runs = results.done[results.done["objective"] == objective]
    of_datasets = runs["dataset"].map(lambda name: results.dataset_parts(name).level(key))
    of_labels = runs["label"].map(lambda name: results.label_parts(name).level(key))
    runs = runs[[*CELL, "generated", "replication", "label", "value", "status"]].assign(
        repeat=runs.get("repeat", 1),
        is_unsure=widths(runs) > 0,
        level=of_datasets if of_datasets.notna().any() else of_labels,
        source=runs["dataset"].map(lambda name: results.dataset_parts(name).name(without=[key])),
        line=runs["label"].map(lambda name: results.label_parts(name).name(without=[key])),
    )
    drawn = that_fit([panel for panel in _panels(runs) if panel.runs["level"].notna().any()], "panels")
    if not drawn:
        return None
    shown = pd.concat([panel.runs for panel in drawn])
    swept = set(runs.loc[runs["level"].notna(), "source"])
    if left_out := [source for source in runs["source"].unique() if source not in swept]:
        log.warning("Left out of the figure, as nothing there sweeps %s: %s", key, listing(left_out))
    line_of = dict(zip(shown["label"], shown["line"], strict=True))
    styles = styles_for([*dict.fromkeys(line_of[label] for label in results.labels(shown))])
    for line in shown.loc[shown["is_unsure"], "line"].unique():
        styles[line]["label"] = f"{line} (upper end)"
    levels = numbers_or_texts({text: text for text in shown["level"].dropna().unique()})
    is_numeric = not any(isinstance(level, str) for level in levels.values())
    if not is_numeric:
        styles = {line: without(style, "linestyle") for line, style in styles.items()}
    places = {text: float(level) if is_numeric else k for k, (text, level) in enumerate(levels.items())}
    figure, axes = panels(len(drawn), (3.4, 2.7))
    for ax, panel in zip(axes, drawn, strict=True):
        _draw(ax, panel.runs, places, styles, is_numeric=is_numeric)
        tidy(ax, key, OBJECTIVES[objective].title)
        set_title(ax, panel.title, 56 if len(drawn) == 1 else 36)
    add_legend(figure, styles)
    return figure


def _panels(runs: pd.DataFrame) -> Iterator[_Panel]:
    """One for each cell, or if those are many, for the cells of a dataset that have the same algorithms.

    Files likewise.
    """
    cells = list(runs.groupby(["source", "m", "n"], sort=False))
    if len(cells) <= _MOST_CELLS:
        for (source, m, n), part in cells:
            yield _Panel(f"{source}, m = {m}, n = {n}" if part["generated"].all() else source, part)
        return
    alike: dict[tuple[str | None, frozenset[str]], list[pd.DataFrame]] = {}
    for (source, _, _), part in cells:
        alike.setdefault((source if part["generated"].all() else None, frozenset(part["label"])), []).append(part)
    for (source, _), parts in alike.items():
        title = f"{source}, mean of {counted(len(parts), 'cell')}" if source else counted(len(parts), "file")
        yield _Panel(title, pd.concat(parts))


def _means(runs: pd.DataFrame) -> pd.DataFrame:
    """By line and level, with an interval over replications or files, or if there is just one, over the seeds."""
    unit = ["replication" if runs["generated"].all() else "source"]
    if runs[unit[0]].nunique() == 1:
        unit = ["replication", "repeat"]
    keys = ["line", "level"]
    units = runs.fillna({"level": ""}).groupby([*keys, *unit], sort=False)["value"].mean().reset_index()
    return gather(units[[*keys, "value"]].assign(status=""), keys, "value")


def _draw(ax: Axes, runs: pd.DataFrame, places: dict[str, float], styles: Styles, *, is_numeric: bool) -> None:
    means = _means(runs.astype({"level": object}))
    shifts = side_by_side([line for line in styles if line in set(means["line"])])
    for line, own in means.groupby("line", sort=False):
        if (own["level"] == "").all():
            own = own.drop(columns="level").merge(pd.DataFrame({"level": list(places)}), how="cross")
        x = own["level"].map(places) + (0 if is_numeric else shifts[line] / 2)
        draw_line(ax, own.assign(x=x).dropna(subset="x").sort_values("x"), "x", styles[line])
    if is_numeric and _is_geometric(sorted(places.values())):
        ax.set_xscale("log")
    if not is_numeric or len(places) <= _MOST_TICKS:
        slant: Style = {} if is_numeric else {"rotation": 20, "ha": "right"}
        ax.set_xticks(list(places.values()), [shorten(text, 20) for text in places], **literal(places), **slant)
        ax.set_xticks([], minor=True)


def _is_geometric(levels: list[float]) -> bool:
    """Whether the levels are more evenly spaced on a logarithmic axis."""
    if len(levels) < 3 or levels[0] <= 0:
        return False
    steps, ratios = np.diff(levels), np.diff(np.log(levels))
    return bool(ratios.std() / ratios.mean() < steps.std() / steps.mean())
