"""`rsched plot`."""

from pathlib import Path
from typing import Any

import click

from rsched.cli import options
from rsched.cli.reports import open_results, reporting
from rsched.errors import InputError


@click.command()
@reporting
@click.option("--x", metavar="KEY", help="Draw only the value against this swept key, or against m or n.")
@click.option("--format", "form", type=click.Choice(["png", "svg", "pdf"], case_sensitive=False), default="png")
@click.option("--out", type=options.PATH, metavar="DIR", help="Default: the folder of the results.")
def plot(folder: Path | None, published: bool, form: str, out: Path | None, **given: Any) -> None:
    """Draw the figures of a grid.

    They show its values, times, performance profile, convergence and typical days.

    \b
    Examples:
      rsched plot --results results/study --published --format pdf
      rsched plot --results results/sensitivity --x widen
    """
    from rsched.formats.writing import make_folder
    from rsched.report.cells import regret_notes, status_notes, time_notes
    from rsched.report.comparison import select
    from rsched.report.figure import save
    from rsched.report.plots import study_figures
    from rsched.report.table import note_text

    results = select(open_results(folder, needs_runs=True, traces=True), given["algorithms"], given["objective"])
    if results.done.empty:
        raise InputError(f"{results.folder}: no run has a result yet; run `{results.command()}`")
    for note in regret_notes(results.runs) + time_notes(results.runs) + status_notes(results):
        click.echo(note_text(note), err=True)
    out = out or results.folder
    for name, figure in study_figures(results, with_published=published, x=given["x"]):
        make_folder(out)
        save(figure, out / f"{name}.{form}")
        click.echo(out / f"{name}.{form}")
