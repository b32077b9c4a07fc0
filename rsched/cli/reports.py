"""Choosing the results that `table` and `plot` report on."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from rsched.errors import InputError

if TYPE_CHECKING:
    from rsched.experiment.results import Results

DEFAULT_FOLDER = Path("results", "paper")

stored_objective = click.option(
    "--objective", metavar="NAME", help="Only the runs for this stored objective: relaxed, regret or makespan."
)


def open_results(folder: Path | None, *, needs_runs: bool, details: bool = False) -> "Results":
    """The results in a folder. The paper's tables can do without runs: they say how to get them."""
    from rsched.experiment.results import load_results

    results = load_results(folder or DEFAULT_FOLDER, details=details)
    if folder and not folder.is_dir():
        raise InputError(f"{folder}: no such folder; `{results.command()}` would create it")
    if needs_runs and results.runs.empty:
        raise InputError(f"{results.folder}: there are no results here; run `{results.command()}`, or use --results")
    return results
