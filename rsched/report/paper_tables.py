"""Tables 1–6 of the paper, from our runs."""

from typing import Any

import pandas as pd

from rsched.errors import counted
from rsched.experiment.results import Results
from rsched.report.cells import CELL, cell_text, gap_notes, gather, interval_notes, paper_runs, published
from rsched.report.table import Bold, Table, fixed

# For each table: what its rows and its column groups run over, and its caption.
_LAYOUTS = {
    1: ("n", "m", "Dependence of the relaxed worst-case regret on n and m (DS1)"),
    2: ("m", "n", "Dependence of the relaxed worst-case regret on n and m (DS1)"),
    3: ("n", "m", "Dependence of the relaxed worst-case regret on n and m (DS2)"),
    4: ("m", "n", "Dependence of the relaxed worst-case regret on n and m (DS2)"),
    5: ("n", "m", "Dependence of the running time on n and m (DS1)"),
    6: ("n", "dataset", "Dependence of the relaxed worst-case regret on n and m = 5"),
}
_DATA = ["table", *CELL, "algorithm", "measure", "value", "ci95", "runs", "failed", "missing", "bold"]


def paper_table(results: Results, number: int, *, with_published: bool = False) -> Table:
    """One of the six tables, with the paper's cells whatever the results hold."""
    row_key, group_key, caption = _LAYOUTS[number]
    cells = _cells(results, number)
    factor, unit = (1000, " (ms)") if number == 5 else (1, "")

    def text(cell: Any) -> str:
        ours = cell_text(cell, factor) + (f" [{fixed(cell.published * factor)}]" if with_published else "")
        return Bold(ours) if cell.bold else ours

    rows = [[str(key), *map(text, row.itertuples())] for key, row in cells.groupby(row_key)]
    first = cells[cells[row_key] == cells[row_key].min()]
    columns = [
        (
            group if group_key == "dataset" else f"{group_key} = {group}",
            name.upper().replace("MYOPIC", "myopic") + unit,
        )
        for group, name in zip(first[group_key], first["algorithm"], strict=True)
    ]
    notes = ["Bold: PM is no worse than PR and PRE."] if number <= 4 else []
    notes += interval_notes(cells)
    if with_published:
        caption += ": ours [published]"
        notes += _published_notes(cells, factor, unit)
    asked = cells[cells["asked"]]
    notes += gap_notes(results, asked["failed"].sum(), asked["missing"].sum())
    if len(asked) < len(cells):
        notes.append(f"{counted(len(cells) - len(asked), 'cell')} missing. Fill them with `{_paper_command(results)}`.")
    data = cells[_DATA + ["published"] * with_published]
    return Table(f"table{number}", f"Table {number}. {caption}", [("", row_key), *columns], rows, data, notes)


def _cells(results: Results, number: int) -> pd.DataFrame:
    layout = published().query("table == @number").rename(columns={"value": "published"})
    ours = gather(paper_runs(results), [*CELL, "algorithm"], layout["measure"].iloc[0])
    cells = layout.merge(ours.astype({"dataset": str, "algorithm": str}), how="left", on=[*CELL, "algorithm"])
    cells["asked"] = cells["runs"].notna()
    cells = cells.fillna({"runs": 0, "failed": 0, "missing": 1}).astype(
        dict.fromkeys(("runs", "failed", "missing"), int)
    )
    values = cells["value"].round(9).groupby([cells[key] for key in CELL])
    is_best = (cells["value"].round(9) == values.transform("min")) & (values.transform("count") == 3)
    return cells.assign(bold=(is_best & (cells["algorithm"] == "pm") & (number <= 4)).astype(int))


def _published_notes(cells: pd.DataFrame, factor: float, unit: str) -> list[str]:
    distances = (cells["value"] - cells["published"]).abs().groupby(cells["algorithm"], sort=False).mean() * factor
    listed = ", ".join(f"{name.upper().replace('MYOPIC', 'myopic')} {fixed(d)}" for name, d in distances.items())
    return [
        "In brackets: the value published by Ławrynowicz and Józefczyk (arXiv:2107.09745), on their own instances.",
        f"Mean absolute distance from the published values{unit}: {listed}.",
    ]


def _paper_command(results: Results) -> str:
    """A folder shows its last config alone, so the paper's goes elsewhere if this one holds another."""
    return results.command("paper") if results.origin is None else "rsched solve paper && rsched table"
