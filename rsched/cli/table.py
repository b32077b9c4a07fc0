"""`rsched table`."""

from pathlib import Path

import click

from rsched.cli import options

_PAPER = tuple("123456")
_NAMES = (*_PAPER, "runs", "grid", "summary", "claims")


@click.command()
@click.argument("names", nargs=-1, metavar="[1-6 | runs | grid | summary | claims]...")
@options.reporting
@click.option(
    "--format",
    "form",
    type=click.Choice(["markdown", "latex", "csv"], case_sensitive=False),
    default="markdown",
)
@click.option("--details", is_flag=True, help="With runs: add settings, seed, versions, hardware and schedule.")
@click.option("--out", type=options.PATH, metavar="DIR", help="Write one file a table there, and print nothing.")
def table(
    names: tuple[str, ...], folder: Path | None, published: bool, algorithms: list[str], form: str, details: bool,
    out: Path | None,
) -> None:  # fmt: skip
    """Print the paper's Tables 1-6, or tables of any grid.

    \b
    runs     one row a run
    grid     one row a cell, one column an algorithm
    summary  algorithms compared on the cells that they share
    claims   the paper's claims, tested on replications

    \b
    Examples:
      rsched table 1 --published
      rsched table runs --results results/smoke --format csv
    """
    from rsched.cli.reports import open_results
    from rsched.errors import InputError, quote, suggest
    from rsched.formats.writing import make_folder, write_file
    from rsched.report.catalogue import tables_named
    from rsched.report.table import EXTENSIONS, render

    names = tuple(name.lower() for name in names) or _PAPER
    for name in names:
        if name not in _NAMES:
            raise InputError(f"unknown table {quote(name)}{suggest(name, _NAMES)}")
    results = open_results(folder, algorithms, needs_runs=not set(names) <= set(_PAPER), details=details)
    groups = [tables_named(results, name, with_published=published) for name in names]
    if out is None:
        click.echo(render([one for group in groups for one in group], form), nl=False)
        return
    make_folder(out)
    for group in groups:
        write_file(out / f"{group[0].name}.{EXTENSIONS[form]}", render(group, form))
