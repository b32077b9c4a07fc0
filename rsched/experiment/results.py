"""A store's runs as a DataFrame."""

import json
import math
import shlex
import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from rsched.experiment.levels import Level, Swept
from rsched.experiment.shipped import shipped_configs
from rsched.experiment.store import ASKED, reading
from rsched.formats.source import PathLike
from rsched.model.objectives import OBJECTIVES

# The measures of typical days, with their words.
SAMPLED = {"mean_makespan": "mean makespan", "p95_makespan": "95% makespan", "mean_flow": "mean flow time"}
# The measures of an algorithm's repeats on one instance, with their words.
OF_REPEATS = {"best": "best over the repeats", "spread": "standard deviation over the repeats"}

_NUMBERS = ("value", "lower_bound", "relaxed_regret", "regret_lower", "seconds")
_COLUMNS = {
    **{name: f"cells.{name}" for name in ("dataset", "m", "n", "replication", "algorithm", "label", "objective")},
    **{name: f"runs.{name}" for name in _NUMBERS},
    "status": "coalesce(runs.status, 'missing')",
    "error": "runs.error",
    "generated": "cells.generated",
}
_LATER_NUMBERS = ("algorithm_seconds", "scenarios", *SAMPLED)
_LATER = (*_LATER_NUMBERS, "proof")  # released programs expect these after the details
_TRACE = "(SELECT points FROM traces WHERE id = runs.id)"
_DETAILS = {
    **{name: f"runs.{name}" for name in ("instance", "settings", "seed", "finished")},
    "environment": "(SELECT environment FROM environments WHERE id = runs.environment)",
    "schedule": "(SELECT schedule FROM schedules WHERE id = runs.id)",
}


@dataclass(frozen=True)
class Results:
    """One row for each run that the folder's last config asked for, whether done, failed or missing.

    Attributes
    ----------
    chosen
        The labels that a report was asked for, in that order, if any were.
    unjudged
        How many runs have ended, and are still to be judged.
    measure
        What the column `value` holds: the objective's "value", or one of `SAMPLED` or `OF_REPEATS`.
    refuted
        The label of each run whose lower bound is left out, as another run's value is below it.
    swept_datasets, swept_labels
        Those that are levels of a sweep, taken apart.
    best_values
        For each run, the least value of any run on its instance, whichever of them a report is about.
    """

    folder: Path
    origin: str | None
    runs: pd.DataFrame
    chosen: tuple[str, ...] = ()
    unjudged: int = 0
    measure: str = "value"
    refuted: tuple[str, ...] = ()
    swept_datasets: Mapping[str, Swept] = field(default_factory=dict)
    swept_labels: Mapping[str, Swept] = field(default_factory=dict)
    best_values: pd.Series | None = None

    def __post_init__(self) -> None:
        if absent := [name for name in _LATER if name not in self.runs]:
            object.__setattr__(self, "runs", self.runs.assign(**dict.fromkeys(absent, math.nan)))

    def title(self, objective: str) -> str:
        """What the values of an objective's runs are, in words."""
        if self.measure == "value":
            return OBJECTIVES[objective].title
        if self.measure in OF_REPEATS:
            return f"{OBJECTIVES[objective].title} ({OF_REPEATS[self.measure]})"
        return f"{SAMPLED[self.measure]} on typical days (objective: {OBJECTIVES[objective].short_title})"

    def key(self, objective: str) -> str:
        """The same for a label."""
        return objective if self.measure == "value" else f"{objective} {self.measure}"

    def labels(self, runs: pd.DataFrame) -> list[str]:
        """Those of some of the runs, in the order chosen, or else in the config's."""
        found = list(runs["label"].unique())
        return [label for label in self.chosen if label in found] or found

    def dataset_parts(self, dataset: str) -> Swept:
        """A dataset's stem and levels."""
        return self.swept_datasets.get(dataset, Swept(dataset))

    def label_parts(self, label: str) -> Swept:
        """A label's stem and levels."""
        return self.swept_labels.get(label, Swept(label))

    def level_columns(self, rows: pd.DataFrame) -> dict[str, pd.Series]:
        """For rows with a dataset and a label: each swept key's values, as numbers if all are."""
        columns = {}
        for owner, swept in (("dataset", self.swept_datasets), ("label", self.swept_labels)):
            for key in dict.fromkeys(level.key for parts in swept.values() for level in parts.levels):
                texts = {name: text for name, parts in swept.items() if (text := parts.level(key)) is not None}
                columns[key] = rows[owner].astype(object).map(numbers_or_texts(texts))
        return columns

    @property
    def done(self) -> pd.DataFrame:
        """The runs that have a value."""
        return self.runs[self.runs["value"].notna()]

    def command(self, origin: str | None = None) -> str:
        """The command that runs a config, by default the stored one, into this folder."""
        known = self.folder.name if self.folder.name in shipped_configs() else "paper"
        return shlex.join(["rsched", "solve", origin or self.origin or known, "--out", str(self.folder)])


def numbers_or_texts(texts: Mapping[str, str]) -> Mapping[str, float | str]:
    """The values as numbers, if all are finite ones."""
    try:
        numbers = {name: float(text) for name, text in texts.items()}
    except ValueError:
        return texts
    is_fit = all(abs(number) < 2**53 for number in numbers.values())
    return numbers if is_fit else texts


def load_results(folder: PathLike, *, details: bool = False, traces: bool = False) -> Results:
    """Read a results folder. `details` adds each run's instance hash, settings, seed, environment and schedule.

    Where the config has them, there are also columns for `repeat` and for each swept key, and with `details` or
    `traces` one for the `trace`, as JSON.
    """
    columns = _COLUMNS | (_DETAILS if details else {}) | {name: f"runs.{name}" for name in _LATER}
    rows, study, unjudged = [], None, 0
    swept_datasets: dict[str, Swept] = {}
    swept_labels: dict[str, Swept] = {}
    with reading(Path(folder)) as database:
        if database:
            study = database.execute("SELECT origin FROM study").fetchone()
            swept_datasets = _swept(database, "dataset")
            swept_labels = _swept(database, "label")
            if database.execute("SELECT 1 FROM cells WHERE repeat > 1").fetchone():
                columns["repeat"] = "cells.repeat"
            if any(parts.level("seed") for parts in swept_labels.values()):
                columns["seed"] = "runs.seed"  # that of the run, which is the level's only in its first replication
            if (details or traces) and database.execute(f"SELECT 1 FROM {ASKED} WHERE {_TRACE} NOT NULL").fetchone():
                columns["trace"] = _TRACE
            query = f"SELECT {', '.join(columns.values())} FROM {ASKED} ORDER BY cells.rowid"
            rows = database.execute(query).fetchall()
            (unjudged,) = database.execute(f"SELECT count(*) FROM {ASKED} WHERE state = 'unjudged'").fetchone()
    types: dict[str, type] = dict.fromkeys((*_NUMBERS, *_LATER_NUMBERS), float) | {"generated": bool}
    types |= {name: int for name in ("m", "n", "replication", "repeat") if name in columns}
    runs = pd.DataFrame(rows, columns=list(columns), dtype=object).astype(types)
    best_values = _best_values(runs)
    is_false = runs["lower_bound"] > best_values
    runs.loc[is_false, ["lower_bound", "status"]] = math.nan, "feasible"
    results = Results(
        Path(folder),
        study[0] if study else None,
        runs,
        unjudged=unjudged,
        refuted=tuple(runs.loc[is_false, "label"]),
        swept_datasets=swept_datasets,
        swept_labels=swept_labels,
        best_values=best_values,
    )
    levels = {key: column for key, column in results.level_columns(runs).items() if key not in runs}
    return replace(results, runs=runs.assign(**levels))


def _swept(database: sqlite3.Connection, owner: str) -> dict[str, Swept]:
    rows = database.execute("SELECT name, stem, levels FROM levels WHERE owner = ? ORDER BY rowid", (owner,))
    return {name: Swept(stem, tuple(Level(*pair) for pair in json.loads(levels))) for name, stem, levels in rows}


def _best_values(runs: pd.DataFrame) -> pd.Series:
    """For each run, the least value on its instance. A file is the same in every replication."""
    draws = runs.assign(replication=runs["replication"] * runs["generated"])
    return draws.groupby(["dataset", "m", "n", "replication", "objective"])["value"].transform("min")
