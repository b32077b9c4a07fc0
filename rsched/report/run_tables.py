"""Tables for any grid: one row a run, or one row for each cell and level."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rsched.experiment.levels import Levels
from rsched.experiment.results import Results
from rsched.report.cells import (
    CELL,
    decimals_for,
    floors,
    gather,
    interval_notes,
    is_best,
    marked_text,
    regret_notes,
    slacks,
    status_notes,
)
from rsched.report.table import ReportTable, exact_text

_GRID_DATA = [*CELL, "label", "objective", "value", "ci95", "runs", "failed", "missing", "bracket", "gap"]


def runs_table(results: Results) -> ReportTable:
    """Every run that the config asks for. The text leaves out the columns that say nothing."""
    data = results.runs.drop(columns="generated")
    shown = data.dropna(axis="columns", how="all")
    levels = results.level_columns(data)
    if "settings" not in data:  # these come with the details
        shown = shown.drop(columns=["scenarios", "proof"], errors="ignore")
    if data["label"].equals(data["algorithm"]):
        shown = shown.drop(columns="label")
    shown = shown.round({name: 4 if name.endswith("seconds") else 6 for name in shown if name not in levels})
    return ReportTable(
        "runs",
        "Runs",
        columns=[("", name) for name in shown.columns],
        rows=[[str(exact_text(cell)) for cell in row] for row in shown.itertuples(index=False, name=None)],
        data=data,
        notes=status_notes(results),
        text_columns=1,
        key_columns=len(shown.columns),  # it takes most of them to tell a run from the next
    )


def grid_tables(results: Results) -> list[ReportTable]:
    """For each objective, every cell's value under each algorithm."""
    return [_grid(replace(results, runs=runs), name) for name, runs in results.runs.groupby("objective", sort=False)]


def _grid(results: Results, objective: str) -> ReportTable:
    runs, keys = results.runs, [*CELL, "label", "objective"]
    cells = gather(runs, keys, "value").join(slacks(runs, keys), on=keys)
    decimals = decimals_for(cells["value"], 1)
    cells = cells.assign(floor=floors(cells), text=[marked_text(cell, 1, decimals) for cell in cells.itertuples()])
    labels = results.labels(cells)
    stems = [*dict.fromkeys(results.label_parts(label).stem for label in labels)]
    dataset_keys = _keys([results.dataset_parts(dataset).levels for dataset in cells["dataset"].unique()])
    label_keys = _keys([results.label_parts(label).levels for label in labels])
    heads, entries = [], []
    for (dataset, m, n), part in cells.groupby(CELL, sort=False):
        swept = results.dataset_parts(dataset)
        head = [swept.stem, *(swept.level(key) or "" for key in dataset_keys), str(m), str(n)]
        for levels, by_stem in _level_rows(results, part).items():
            heads.append([*head, *(dict(levels).get(key, "") for key in label_keys)])
            entries.append([by_stem.get(stem) for stem in stems])

    def of_entries(name: str, absent: object) -> pd.DataFrame:
        return pd.DataFrame([[absent if cell is None else getattr(cell, name) for cell in row] for row in entries])

    texts, titles = of_entries("text", ""), ["dataset", *dataset_keys, "m", "n", *label_keys]
    best = is_best(of_entries("value", math.nan), of_entries("floor", math.nan))
    best[(texts != "").sum(axis=1) < 2] = False
    return ReportTable(
        "grid",
        f"The {results.title(objective)} by cell",
        columns=[("", name) for name in (*titles, *stems)],
        rows=[[*head, *row] for head, row in zip(heads, texts.to_numpy().tolist(), strict=True)],
        data=cells[_GRID_DATA].assign(**results.level_columns(cells)),
        notes=interval_notes(cells) + regret_notes(runs) + _unproved_notes(cells) + status_notes(results),
        text_columns=1,
        best=[(row, len(titles) + column) for row, column in np.argwhere(best.to_numpy()).tolist()],
        key=results.key(objective),
        key_columns=len(titles),
    )


def _keys(all_levels: list[Levels]) -> list[str]:
    return [*dict.fromkeys(level.key for levels in all_levels for level in levels)]


def _level_rows(results: Results, cells: pd.DataFrame) -> dict[Levels, dict[str, Any]]:
    """One cell's rows: for each level of its algorithms, their entries by stem.

    An algorithm that is swept over fewer keys, or over none, stands in every row that agrees with its levels.
    """
    by_keys: dict[frozenset[str], dict[frozenset[object], dict[str, Any]]] = {}
    rows: dict[frozenset[object], Levels] = {}
    for cell in cells.itertuples():
        stem, levels = results.label_parts(cell.label)
        by_keys.setdefault(frozenset(dict(levels)), {}).setdefault(frozenset(levels), {})[stem] = cell
        rows.setdefault(frozenset(levels), levels)
    filled: dict[Levels, dict[str, Any]] = {}
    absorbed = set()
    for own, levels in rows.items():
        filled[levels] = {}
        for keys, entries in by_keys.items():
            agreeing = frozenset(level for level in levels if level.key in keys)
            if agreeing in entries:
                filled[levels] |= entries[agreeing]
                if agreeing != own:
                    absorbed.add(rows[agreeing])
    return {levels: entries for levels, entries in filled.items() if levels not in absorbed}


def _unproved_notes(cells: pd.DataFrame) -> list[str]:
    widest = cells["gap"].max()
    if not widest > 0:
        return []
    return [f"†: not proved to be the least possible, which may be lower by {widest:.3g} at most."]
