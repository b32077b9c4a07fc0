"""What the paper published, and which of our runs stand beside it."""

from dataclasses import replace
from importlib import resources

import pandas as pd

from rsched.experiment.datasets import BUILT_IN
from rsched.experiment.levels import Levels
from rsched.experiment.results import Results
from rsched.model.objectives import RELAXED
from rsched.report.cells import CELL

CREDIT = "Ławrynowicz and Józefczyk (arXiv:2107.09745)"
# The second reading of a rule, and the rule that it is published as.
PSEUDOCODE = {"pr-pseudocode": "pr", "pre-pseudocode": "pre"}
RULES = {
    "pm": "PM",
    "pr": "PR",
    "pre": "PRE",
    "pr-pseudocode": "PR-pseudocode",
    "pre-pseudocode": "PRE-pseudocode",
    "pr-myopic": "PR-myopic",
    "pre-myopic": "PRE-myopic",
}


def published(measure: str | None = None) -> pd.DataFrame:
    """The values of the paper's Tables 1–6, or for "relaxed_regret" or "seconds" each cell's value once."""
    with resources.files("rsched.report").joinpath("published.csv").open() as file:
        values = pd.read_csv(file)
    return values[values["measure"] == measure].drop_duplicates([*CELL, "algorithm"]) if measure else values


def beside(ours: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    """Our rows with a column `published`, empty where the paper has no value. Both readings get their rule's."""
    values = theirs.set_index([*CELL, "algorithm"])["value"].to_dict()
    keys = ours[[*CELL, "algorithm"]].itertuples(index=False, name=None)
    found = [values.get((*cell, PSEUDOCODE.get(name, name))) for *cell, name in keys]
    return ours.assign(published=pd.Series(found, ours.index, float))


def on_paper_data(results: Results) -> pd.DataFrame:
    """The runs on DS1 and DS2."""
    runs = results.runs
    return runs[runs["generated"] & runs["dataset"].isin(BUILT_IN)]


def paper_data_by_level(results: Results) -> list[tuple[Levels, Results]]:
    """The results, or where DS1 or DS2 is swept, those of each level with the datasets under their plain names."""
    runs = results.runs
    names: dict[Levels, dict[str, str]] = {}
    for dataset in runs.loc[runs["generated"], "dataset"].unique():
        stem, levels = results.dataset_parts(dataset)
        if stem in BUILT_IN:
            names.setdefault(levels, {})[dataset] = stem
    if not any(names):
        return [((), results)]
    parts = ((levels, runs[runs["dataset"].isin(stems)].replace({"dataset": stems})) for levels, stems in names.items())
    return [(levels, replace(results, runs=part)) for levels, part in parts]


def rule_runs(results: Results, objective: str = RELAXED.name) -> pd.DataFrame:
    """The runs of the paper's rules on its data, each once and under its own name, whatever the config calls it."""
    runs = on_paper_data(results)
    runs = runs[runs["algorithm"].isin(RULES) & (runs["objective"] == objective)]
    return runs.drop_duplicates([*CELL, "replication", "algorithm"]).assign(label=lambda rules: rules["algorithm"])


def paper_command(results: Results) -> str:
    """What fills the paper's tables. A folder shows its last config alone, so another config's is left as it is."""
    if (on_paper_data(results)["status"] == "missing").any():
        return results.command()
    return results.command("paper") if results.origin is None else "rsched solve paper && rsched table"
