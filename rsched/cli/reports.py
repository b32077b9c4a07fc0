"""Opening the results that `table` and `plot` report on."""

from pathlib import Path

from rsched.errors import InputError
from rsched.experiment.results import Results, load_results
from rsched.report.comparison import select

DEFAULT_FOLDER = Path("results", "paper")


def open_results(folder: Path | None, algorithms: list[str], *, needs_runs: bool, details: bool = False) -> Results:
    """The results in a folder. The paper's tables can do without runs: they show every cell as missing."""
    results = load_results(folder or DEFAULT_FOLDER, details=details)
    if folder and not folder.is_dir():
        raise InputError(f"{folder}: no such folder; `{results.command()}` would create it")
    if needs_runs and results.runs.empty:
        raise InputError(f"{results.folder}: there are no results here; run `{results.command()}`, or use --results")
    return select(results, algorithms)
