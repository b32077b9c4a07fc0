"""A store's runs as a DataFrame."""

import shlex
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from rsched.experiment.shipped import shipped_configs
from rsched.experiment.store import reading
from rsched.formats.source import PathLike

_NUMBERS = ("value", "lower_bound", "relaxed_regret", "regret_lower", "seconds")
_COLUMNS = {
    **{name: f"cells.{name}" for name in ("dataset", "m", "n", "replication", "algorithm", "label", "objective")},
    **{name: f"runs.{name}" for name in _NUMBERS},
    "status": "coalesce(runs.status, 'missing')",
    "error": "runs.error",
    "generated": "cells.generated",
}
_DETAILS = {
    **{name: f"runs.{name}" for name in ("instance", "settings", "seed", "finished")},
    "environment": "(SELECT environment FROM environments WHERE id = runs.environment)",
    "schedule": "(SELECT schedule FROM schedules WHERE id = runs.id)",
}


@dataclass(frozen=True)
class Results:
    """One row for each run that the folder's last config asked for, whether done, failed or missing.

    `chosen` has the labels that a report was asked for, in that order, if any were.
    """

    folder: Path
    origin: str | None
    runs: pd.DataFrame
    chosen: tuple[str, ...] = ()

    def labels(self, runs: pd.DataFrame) -> list[str]:
        """Those of some of the runs, in the order chosen, or else in the config's."""
        found = list(runs["label"].unique())
        return [label for label in self.chosen if label in found] or found

    @property
    def done(self) -> pd.DataFrame:
        """The runs that have a value."""
        return self.runs[self.runs["value"].notna()]

    def command(self, origin: str | None = None) -> str:
        """The command that runs a config, by default the stored one, into this folder."""
        known = self.folder.name if self.folder.name in shipped_configs() else "paper"
        return shlex.join(["rsched", "solve", origin or self.origin or known, "--out", str(self.folder)])


def load_results(folder: PathLike, *, details: bool = False) -> Results:
    """Read a results folder. `details` adds each run's instance hash, settings, seed, environment and schedule."""
    columns = _COLUMNS | _DETAILS if details else _COLUMNS
    rows, study = [], None
    with reading(Path(folder)) as database:
        if database:
            study = database.execute("SELECT origin FROM study").fetchone()
            rows = database.execute(
                f"SELECT {', '.join(columns.values())} FROM cells LEFT JOIN runs "
                "ON runs.id = (SELECT max(id) FROM runs WHERE key = cells.key) ORDER BY cells.rowid"
            ).fetchall()
    runs = pd.DataFrame(rows, columns=list(columns), dtype=object)
    types = dict.fromkeys(_NUMBERS, float) | dict.fromkeys(("m", "n", "replication"), int) | {"generated": bool}
    return Results(Path(folder), study[0] if study else None, runs.astype(types))
