"""Sets of algorithms with the instances that they share, which is all that they can be compared on."""

import math
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import pandas as pd

from rsched.errors import InputError, counted, listing, quote, suggest
from rsched.experiment.levels import Levels, Swept
from rsched.experiment.results import OF_REPEATS, SAMPLED, Results
from rsched.report.cells import CELL, own_seconds, widths


@dataclass(frozen=True)
class Comparison:
    """Tables with one row an instance and one column an algorithm.

    Attributes
    ----------
    floors
        The least that each value may be. It is below the value where a true regret is known only as an interval.
    others
        Tables of `seconds` and `algorithm_seconds`, and of the `SAMPLED` measures if every run has them. Where an
        algorithm has repeats, also those of `OF_REPEATS`.
    bounds
        The best lower bound that any run proved for each instance.
    unit
        What is independent: the "replication", as a master's cells are nested, or among files the "instance".
    levels
        Those of its datasets. Each level of a sweep is compared apart.
    """

    objective: str
    values: pd.DataFrame
    floors: pd.DataFrame
    others: dict[str, pd.DataFrame]
    proved: pd.DataFrame
    bounds: pd.Series
    unit: str
    levels: Levels

    @property
    def unit_column(self) -> str:
        """The column of the runs that names the unit."""
        return "replication" if self.unit == "replication" else "dataset"

    @property
    def subject(self) -> str:
        """Its instances, in a few words."""
        count = counted(len(self.values), "instance" if self.unit == "replication" else "file")
        return Swept(count, self.levels).name()

    def runs(self, results: Results) -> pd.DataFrame:
        """Those that it is made of."""
        runs, index = results.runs, self.values.index
        runs = runs[(runs["objective"] == self.objective) & runs["label"].isin(self.values.columns)]
        return runs[pd.MultiIndex.from_frame(runs[list(index.names)]).isin(index)]

    def by_unit(self, table: pd.DataFrame | None = None) -> pd.DataFrame:
        """Each algorithm's mean on each independent unit, of its values or of a table like them."""
        units = self.values.index.get_level_values(self.unit_column)
        return (self.values if table is None else table).groupby(units.to_numpy()).mean()


def select(results: Results, names: list[str], objective: str | None = None) -> Results:
    """The results of the algorithms or labels named, or all if none are, and for one objective if it is given."""
    runs, where = results.runs, ""
    if runs.empty:
        return results
    if objective is not None:
        stored = list(runs["objective"].unique())
        if objective.lower() not in stored:
            raise InputError(f"{results.folder}: no runs for the objective {quote(objective)}, only {listing(stored)}")
        runs, where = runs[runs["objective"] == objective.lower()], f" for the objective {objective}"
    names = _rejoined(names)
    chosen = [label for name in names for label in _labels_of(replace(results, runs=runs), name, where)]
    return replace(results, runs=runs[runs["label"].isin(chosen)] if names else runs, chosen=(*dict.fromkeys(chosen),))


def _rejoined(names: list[str]) -> list[str]:
    """The names, with a label such as 'mine (a=1, b=2)' whole again after a split at its commas."""
    whole: list[str] = []
    for name in names:
        if whole and whole[-1].count("(") > whole[-1].count(")"):
            whole[-1] += f", {name}"
        else:
            whole.append(name)
    return whole


def one_label(results: Results, name: str) -> str:
    """The label that `--against` means."""
    labels = _labels_of(results, name, " to test against" + " among those of -a" * bool(results.chosen))
    labels = [label for label in labels if label == name] or [*dict.fromkeys(labels)]
    if len(labels) > 1:
        raise InputError(f"--against {quote(name)} has several settings; name one of {listing([*map(quote, labels)])}")
    return labels[0]


def by_measure(results: Results, measure: str) -> Results:
    """The results with one of `SAMPLED` or `OF_REPEATS` in place of the value, about which nothing is proved."""
    runs = results.runs
    status = runs["status"].where(runs["status"].isin(["failed", "missing"]), "feasible")
    least = pd.Series(math.nan, runs.index)
    if measure in OF_REPEATS:
        if "repeat" not in runs:
            raise InputError(f"{results.folder}: no algorithm has repeats; give one `repeats: 5` and solve again")
        values = _of_repeats(runs)[measure].where(runs["value"].notna())
        if measure == "best":
            least = _repeats(runs, "regret_lower").transform("min")
        runs = runs.assign(**{measure: values})[values.notna() | runs["value"].isna()]
    elif runs[measure].isna().all():
        raise InputError(
            f"{results.folder}: no run has a {measure}; give the config `scenarios: 1000` and solve it again"
        )
    runs = runs.assign(value=runs[measure], lower_bound=math.nan, regret_lower=least, status=status)
    return replace(results, runs=runs, measure=measure)


def _repeats(runs: pd.DataFrame, column: str) -> Any:
    return runs.groupby([*CELL, "replication", "label", "objective"])[column]


def _of_repeats(runs: pd.DataFrame) -> dict[str, pd.Series]:
    """For each run, the best and the spread of its repeats. A lone run has no spread, and nor have intervals."""
    is_exact = _repeats(runs.assign(width=widths(runs)), "width").transform("max") == 0
    values = _repeats(runs, "value")
    return {"best": values.transform("min"), "spread": values.transform("std").where(is_exact)}


def _labels_of(results: Results, name: str, where: str) -> list[str]:
    pairs = results.runs[["label", "algorithm"]].drop_duplicates().to_numpy()
    names = {label: (label, algorithm, results.label_parts(label).stem) for label, algorithm in pairs}
    if not (labels := [label for label, own in names.items() if _folded(name) in map(_folded, own)]):
        raise InputError(f"{results.folder}: no runs of {quote(name)}{where}{suggest(name, sorted({*pairs.flat}))}")
    return labels


def _folded(name: str) -> str:
    return name.casefold().replace("_", "-")


def comparisons(results: Results) -> list[Comparison]:
    """One for each objective and each set of algorithms that the config runs together, widest first.

    Files are compared apart from generated instances. A file is the same in every replication, so it counts once.
    """
    found = []
    levels = {dataset: results.dataset_parts(dataset).levels for dataset in results.runs["dataset"].unique()}
    numbers = {one: number for number, one in enumerate(dict.fromkeys(levels.values()))}
    level_numbers = results.runs["dataset"].map({dataset: numbers[one] for dataset, one in levels.items()})
    for (objective, generated, _), runs in results.runs.groupby(["objective", "generated", level_numbers], sort=False):
        labels = results.labels(runs)
        runs = runs.assign(asked=1.0, proved=(runs["status"] == "optimal").astype(float))
        runs = runs.assign(floor=runs["value"] - widths(runs), algorithm_seconds=own_seconds(runs))
        others = ["seconds", "algorithm_seconds", *(name for name in SAMPLED if runs[name].notna().any())]
        if "repeat" in runs and results.measure == "value" and runs["repeat"].max() > 1:
            runs = runs.assign(**_of_repeats(runs))
            others += OF_REPEATS
        measures = {"asked": "max", "proved": "min", "lower_bound": "max"}
        measures |= dict.fromkeys(["value", "floor", *others], "mean")
        keys = [*CELL, "replication", "label"] if generated else [*CELL, "label"]
        wide = runs.groupby(keys).agg(measures).unstack()
        bounds, own = wide["lower_bound"].max(axis=1), list[Comparison]()
        for together in dict.fromkeys(map(tuple, wide["asked"][labels].notna().to_numpy())):
            # An algorithm with no result at all would leave the others nothing to share.
            members = [label for label in compress(labels, together) if wide["value"][label].notna().any()]
            values = wide["value"][members].dropna()
            if members and len(values) and all(members != list(other.values) for other in own):
                shared = {name: wide[name].loc[values.index, members] for name in ("floor", "proved", *others)}
                floors, proved = shared.pop("floor"), shared.pop("proved")
                whole = {k: table for k, table in shared.items() if k not in SAMPLED or table.notna().all(axis=None)}
                unit = "replication" if generated else "instance"
                level = levels[runs["dataset"].iloc[0]]
                own.append(Comparison(objective, values, floors, whole, proved, bounds[values.index], unit, level))
        found += sorted(own, key=lambda comparison: -len(comparison.values))
    return found
