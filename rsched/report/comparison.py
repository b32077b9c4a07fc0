"""Sets of algorithms with the instances that they share, which is all that they can be compared on."""

from dataclasses import dataclass, replace

import pandas as pd

from rsched.errors import InputError, quote, suggest
from rsched.experiment.results import Results
from rsched.report.cells import CELL

_INSTANCE = ["generated", *CELL, "replication"]
_MOST_COMPARISONS = 6  # for one objective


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
        return self.values.groupby(level="replication" if self.unit == "replication" else "dataset").mean()


def select(results: Results, names: list[str]) -> Results:
    """The results of the algorithms or labels named, or all if none are."""
    runs = results.runs
    known = {*runs["label"].unique(), *runs["algorithm"].unique()}
    wanted = {label.casefold(): label for label in known}
    for name in names:
        if name.casefold() not in wanted:
            raise InputError(f"{results.folder}: no runs of {quote(name)}{suggest(name, sorted(known))}")
    chosen = [wanted[name.casefold()] for name in names]
    return (
        replace(results, runs=runs[runs["label"].isin(chosen) | runs["algorithm"].isin(chosen)]) if names else results
    )


def comparisons(results: Results) -> list[Comparison]:
    """One for each objective and each set of algorithms that the config runs together, widest first."""
    found = []
    for objective, runs in results.runs.groupby("objective", sort=False):
        labels = list(runs["label"].unique())
        runs = runs.assign(asked=1.0, proved=(runs["status"] == "optimal").astype(float))
        wide = runs.set_index([*_INSTANCE, "label"])[["asked", "value", "seconds", "proved", "lower_bound"]].unstack()
        bounds, own = wide["lower_bound"].max(axis=1), list[Comparison]()
        for together in wide["asked"][labels].notna().value_counts().index[:_MOST_COMPARISONS]:
            members = [label for label, is_in in zip(labels, together, strict=True) if is_in]
            # An algorithm with no result at all would leave the others nothing to share.
            members = [label for label in members if wide["value"][label].notna().any()]
            values = wide["value"][members].dropna()
            if members and len(values) and all(members != list(other.values) for other in own):
                index = values.index
                many_files = not index.get_level_values("generated").any() and len(index.unique("dataset")) > 1
                seconds, proved = (wide[name].loc[index, members] for name in ("seconds", "proved"))
                unit = "instance" if many_files else "replication"
                own.append(Comparison(objective, values, seconds, proved, bounds[index], unit))
        found += sorted(own, key=lambda comparison: -len(comparison.values))
    return found
