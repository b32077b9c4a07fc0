"""Tables 1–6 of the paper, for its algorithms or any others, under any objective."""

from typing import Any

import pandas as pd

from rsched.errors import counted, listing
from rsched.experiment.results import Results
from rsched.model.objectives import OBJECTIVES, RELAXED
from rsched.report.cells import (
    CELL,
    floors,
    gap_notes,
    gather,
    interval_notes,
    is_best,
    marked_text,
    own_seconds,
    slacks,
    time_notes,
)
from rsched.report.paper import CREDIT, PSEUDOCODE, RULES, beside, on_paper_data, paper_command, published, rule_runs
from rsched.report.statistics import DECIMALS
from rsched.report.table import ReportTable, code, fixed

# For each table: what its rows and its column groups run over, and the end of its caption.
_LAYOUTS = {
    1: ("n", "m", "n and m (DS1)"),
    2: ("m", "n", "n and m (DS1)"),
    3: ("n", "m", "n and m (DS2)"),
    4: ("m", "n", "n and m (DS2)"),
    5: ("n", "m", "n and m (DS1)"),
    6: ("n", "dataset", "n and m = 5"),
}
_TIMES = 5
_WITH_BOLD = (1, 2, 3, 4)
_RIVALS = ("pr", "pre", *PSEUDOCODE)  # of PM, for bold
_DATA = ["table", *CELL, "algorithm", "measure", "value", "ci95", "runs", "failed", "missing", "bold"]


def paper_table(results: Results, number: int, *, with_published: bool = False) -> ReportTable:
    """One of the six tables, with the paper's cells whatever the results hold."""
    objectives = list(on_paper_data(results)["objective"].unique())
    objective = RELAXED if RELAXED.name in objectives or not objectives else OBJECTIVES[objectives[0]]
    layout = published().query("table == @number")
    runs, columns = _runs_and_columns(results, layout, objective.name)
    cells = _cells(runs, layout, columns)
    row_key, group_key, sizes = _LAYOUTS[number]
    factor, unit, subject = (1000, " (ms)", "running time") if number == _TIMES else (1, "", objective.title)
    caption = f"Table {number}. Dependence of the {subject} on {sizes}"
    notes = interval_notes(cells) + _proof_notes(cells) + time_notes(runs) * (number == _TIMES)
    if objective is not RELAXED:
        cells["published"] = float("nan")
        if number == _TIMES:
            caption += f", with the {objective.short_title} as the objective"
        else:
            cells["measure"] = objective.name
        notes += [f"The paper gives no values for the {objective.short_title}."] * with_published
    elif with_published:
        caption += ": ours [published]"
        # The paper's columns have no room for the second reading, but its distances are given too.
        unshown = {name: name for name in PSEUDOCODE if name not in columns and name in set(runs["label"])}
        compared = pd.concat([cells, _cells(runs, layout, unshown)]) if unshown else cells
        notes += _published_notes(compared, factor, unit)
    notes += _gap_notes(results, cells)

    def text(cell: Any) -> str:
        ours = marked_text(cell, factor)
        return ours + (f" [{fixed(cell.published * factor)}]" if with_published and pd.notna(cell.published) else "")

    def places(flags: pd.Series) -> list[tuple[int, int]]:
        by_row = flags.groupby(cells[row_key])
        return list(zip(by_row.ngroup()[flags], by_row.cumcount()[flags] + 1, strict=True))

    rows = [[str(key), *map(text, row.itertuples())] for key, row in cells.groupby(row_key)]
    first = cells[cells[row_key] == cells[row_key].min()]
    heads = [
        (group if group_key == "dataset" else f"{group_key} = {group}", _title(label) + unit)
        for group, label in zip(first[group_key], first["label"], strict=True)
    ]
    data = cells[_DATA + ["published"] * with_published + ["label", "bracket", "gap"]]
    return ReportTable(
        f"table{number}",
        caption,
        columns=[("", row_key), *heads],
        rows=rows,
        data=data,
        notes=notes,
        best=places(_is_best(cells)),
        marked=places(cells["bold"] > 0),
        marked_note=_bold_notes(cells),
        key="" if objective is RELAXED else objective.name,
    )


def _title(label: str) -> str:
    return RULES.get(label, label)


def _runs_and_columns(results: Results, layout: pd.DataFrame, objective: str) -> tuple[pd.DataFrame, dict[str, str]]:
    """Labels with their algorithms: those chosen, or the paper's, unless the config has others in place of its own."""
    runs = on_paper_data(results).query("objective == @objective")
    stored = set(runs["algorithm"])
    if not results.chosen and (stored >= {"pm", "pr", "pre"} or stored <= set(RULES) - set(PSEUDOCODE)):
        return rule_runs(results, objective), {name: name for name in layout["algorithm"]}
    algorithms = dict(results.runs[["label", "algorithm"]].drop_duplicates().to_numpy())
    return runs, {label: algorithms[label] for label in results.chosen or runs["label"].unique()}


def _cells(runs: pd.DataFrame, layout: pd.DataFrame, columns: dict[str, str]) -> pd.DataFrame:
    """A row for each cell and column. `bracket` is how far below its value a regret may be, and `gap` the optimum."""
    number, keys = layout["table"].iloc[0], [*CELL, "label"]
    names = pd.DataFrame(list(columns.items()), columns=["label", "algorithm"], dtype=object)
    cells = layout[["table", *CELL, "measure"]].drop_duplicates().merge(names, how="cross")
    ours = gather(runs.assign(seconds=own_seconds), keys, "seconds" if number == _TIMES else "value").set_index(keys)
    ours = ours.join(slacks(runs, keys))
    if number == _TIMES:
        ours["gap"] = float("nan")
    if number == _TIMES or runs["regret_lower"].isna().all():
        ours["bracket"] = float("nan")
    cells = beside(cells.astype({"dataset": object}).join(ours, on=keys), layout)
    cells["asked"] = cells["runs"].notna()
    counts = {"runs": 0, "failed": 0, "missing": 1}
    cells = cells.fillna(counts).astype(dict.fromkeys(counts, int))
    return cells.assign(bold=(_pm_is_best(cells) & (number in _WITH_BOLD)).astype(int))


def _is_best(cells: pd.DataFrame) -> pd.Series:
    wide = cells.assign(floor=floors(cells)).pivot(index=CELL, columns="label")
    best = is_best(wide["value"], wide["floor"]) & (cells["label"].nunique() > 1)
    return cells.join(best.stack().rename("best"), on=[*CELL, "label"])["best"]


def _pm_is_best(cells: pd.DataFrame) -> pd.Series:
    """Where that is certain: each rival has a value, and the lower end of its bracket is not below PM's value."""
    rivals = (cells["value"] - cells["bracket"].fillna(0)).fillna(-1).where(cells["algorithm"].isin(_RIVALS))
    least = rivals.groupby([cells[key] for key in CELL]).transform("min")
    return (cells["algorithm"] == "pm") & (cells["value"].round(DECIMALS) <= least.round(DECIMALS))


def _titles(cells: pd.DataFrame) -> list[str]:
    return [_title(label) for label in cells["label"].unique()]


def _bold_notes(cells: pd.DataFrame) -> list[str]:
    rivals = _titles(cells[cells["algorithm"].isin(_RIVALS)])
    if cells["table"].iloc[0] not in _WITH_BOLD or not rivals or "pm" not in set(cells["algorithm"]):
        return []
    return [f"Bold: PM is no worse than {' and '.join(filter(None, [', '.join(rivals[:-1]), rivals[-1]]))}."]


def _proof_notes(cells: pd.DataFrame) -> list[str]:
    notes = []
    if (widest := cells["bracket"].max()) > 0:
        notes.append(f"≤: not proved exactly; the schedule's regret may be lower, by {widest:.3g} at most.")
    for label, own in cells[cells["runs"] > 0].groupby("label", sort=False):
        if own["gap"].notna().all():
            widest = own["gap"].max()
            but = f", but for those marked †, which may be above it by {widest:.3g} at most" if widest else ""
            notes.append(f"Each value of {_title(label)} is proved to be the least possible{but}.")
        elif own["gap"].max() > 0:
            notes.append(f"†: the lower bound that {_title(label)} gave is below its value.")
    return notes


def _published_notes(cells: pd.DataFrame, factor: float, unit: str) -> list[str]:
    distances = (cells["value"] - cells["published"]).abs().groupby(cells["label"].to_numpy(), sort=False).mean()
    listed = [f"{_title(label)} {fixed(distance * factor)}" for label, distance in distances.dropna().items()]
    if not listed:
        return ["The paper gives no values for these algorithms here."]
    return [
        f"In brackets: the value published by {CREDIT}, on their own instances.",
        f"Mean absolute distance from the published values{unit}: {listing(listed)}.",
    ]


def _gap_notes(results: Results, cells: pd.DataFrame) -> list[str]:
    asked, unasked = cells[cells["asked"]], cells[~cells["asked"]]
    notes = gap_notes(results, asked["failed"].sum(), asked["missing"].sum())
    if len(unasked):
        is_papers = unasked["published"].notna().all()
        advice = f"Fill them with {code(paper_command(results))}" if is_papers else "The config does not ask for them"
        notes.append(f"{counted(len(unasked), 'cell')} missing. {advice}.")
    return notes
