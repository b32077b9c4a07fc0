"""Sets of algorithms with the instances that they share, which is all that they can be compared on."""

from dataclasses import dataclass, replace
from itertools import compress

import pandas as pd

from rsched.errors import InputError, listing, quote, suggest
from rsched.experiment.results import Results
from rsched.report.cells import CELL


@dataclass(frozen=True)
class Comparison:
    """Tables with one row an instance and one column an algorithm.

    Attributes
    ----------
    bounds
        The best lower bound that any run proved for each instance.
    unit
        What is independent: the "replication", as a master's cells are nested, or among files the "instance".
    """

    objective: str
    values: pd.DataFrame
    seconds: pd.DataFrame
    proved: pd.DataFrame
    bounds: pd.Series
    unit: str

    def by_unit(self) -> pd.DataFrame:
        """Each algorithm's mean value on each independent unit."""
        units = self.values.index.get_level_values("replication" if self.unit == "replication" else "dataset")
        return self.values.groupby(units.to_numpy()).mean()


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
    pairs, chosen = runs[["label", "algorithm"]].drop_duplicates().to_numpy(), []
    for name in names:
        if not (labels := [pair[0] for pair in pairs if _folded(name) in map(_folded, pair)]):
            raise InputError(f"{results.folder}: no runs of {quote(name)}{where}{suggest(name, sorted({*pairs.flat}))}")
        chosen += labels
    return replace(results, runs=runs[runs["label"].isin(chosen)] if names else runs, chosen=(*dict.fromkeys(chosen),))


def _folded(name: str) -> str:
    return name.casefold().replace("_", "-")


def comparisons(results: Results) -> list[Comparison]:
    """One for each objective and each set of algorithms that the config runs together, widest first.

    Files are compared apart from generated instances. A file is the same in every replication, so it counts once.
    """
    found = []
    for (objective, generated), runs in results.runs.groupby(["objective", "generated"], sort=False):
        labels = results.labels(runs)
        runs = runs.assign(asked=1.0, proved=(runs["status"] == "optimal").astype(float))
        measures = {"asked": "max", "value": "mean", "seconds": "mean", "proved": "min", "lower_bound": "max"}
        keys = [*CELL, "replication", "label"] if generated else [*CELL, "label"]
        wide = runs.groupby(keys).agg(measures).unstack()
        bounds, own = wide["lower_bound"].max(axis=1), list[Comparison]()
        for together in dict.fromkeys(map(tuple, wide["asked"][labels].notna().to_numpy())):
            # An algorithm with no result at all would leave the others nothing to share.
            members = [label for label in compress(labels, together) if wide["value"][label].notna().any()]
            values = wide["value"][members].dropna()
            if members and len(values) and all(members != list(other.values) for other in own):
                seconds, proved = (wide[name].loc[values.index, members] for name in ("seconds", "proved"))
                unit = "replication" if generated else "instance"
                own.append(Comparison(objective, values, seconds, proved, bounds[values.index], unit))
        found += sorted(own, key=lambda comparison: -len(comparison.values))
    return found
