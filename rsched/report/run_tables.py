"""Tables for any grid: one row a run, or one row a cell."""

from rsched.experiment.results import Results
from rsched.model.objectives import OBJECTIVES
from rsched.report.cells import (
    CELL,
    cell_text,
    decimals_for,
    gap_notes,
    gather,
    interval_notes,
    regret_notes,
    status_notes,
)
from rsched.report.table import Table, exact_text


def runs_table(results: Results) -> Table:
    """Every run that the config asks for. The text leaves out the columns that say nothing."""
    data = results.runs.drop(columns="generated")
    shown = data.dropna(axis="columns", how="all").round({"seconds": 4}).round(6)
    if data["label"].equals(data["algorithm"]):
        shown = shown.drop(columns="label")
    rows = [[str(exact_text(cell)) for cell in row] for row in shown.itertuples(index=False, name=None)]
    return Table("runs", "Runs", [("", name) for name in shown.columns], rows, data, status_notes(results), 1)


def grid_tables(results: Results) -> list[Table]:
    """For each objective, every cell's value under each algorithm."""
    tables = []
    for objective, runs in results.runs.groupby("objective", sort=False):
        cells = gather(runs, [*CELL, "label", "objective"], "value")
        labels, decimals = results.labels(cells), decimals_for(cells["value"], 1)
        texts: dict[tuple[str, ...], dict[str, str]] = {}
        for cell in cells.itertuples():
            texts.setdefault((cell.dataset, str(cell.m), str(cell.n)), {})[cell.label] = cell_text(cell, 1, decimals)
        rows = [[*key, *(found.get(label, "") for label in labels)] for key, found in texts.items()]
        notes = interval_notes(cells) + regret_notes(runs)
        notes += gap_notes(results, cells["failed"].sum(), cells["missing"].sum())
        columns = [("", name) for name in (*CELL, *labels)]
        tables.append(Table("grid", f"The {OBJECTIVES[objective].title} by cell", columns, rows, cells, notes, 1))
    return tables
