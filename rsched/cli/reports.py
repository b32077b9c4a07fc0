"""Choosing the results that `table` and `plot` report on."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from rsched.cli.options import PATH, F, names
from rsched.errors import InputError

if TYPE_CHECKING:
    from rsched.experiment.results import Results

DEFAULT_FOLDER = Path("results", "paper")


def reporting(command: F) -> F:
    """Add the options that choose the runs."""
    for option in (
        click.option("--objective", metavar="NAME", help="Only this stored objective: relaxed, regret or makespan."),
        click.option("-a", "--algorithms", multiple=True, callback=names, metavar="A,B", help="Only these, in order."),
        click.option("--published", is_flag=True, help="Show the paper's values beside ours."),
        click.option("--results", "folder", type=PATH, metavar="DIR", help="The runs (default: results/paper)."),
    ):
        command = option(command)
    return command


def open_results(folder: Path | None, *, needs_runs: bool, details: bool = False, traces: bool = False) -> "Results":
    """The results in a folder. The paper's tables can do without runs: they say how to get them."""
    from rsched.experiment.results import load_results

    results = load_results(folder or DEFAULT_FOLDER, details=details, traces=traces)
    if folder and not folder.is_dir():
        raise InputError(f"{folder}: no such folder; `{results.command()}` would create it")
    if needs_runs and results.runs.empty:
        raise InputError(f"{results.folder}: there are no results here; run `{results.command()}`, or use --results")
    return results
